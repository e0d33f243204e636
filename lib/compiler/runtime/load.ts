// From a program that has been through the passes to machine code that can be called.
import type { NativeFunction } from '../../../types/addon/kernel';
import { addon } from '../../addon';
import { words } from '../../intrinsics/stage';
import { programForCode } from '../backend/program';
import { generate } from '../backend/x64';
import type { Program } from '../ir/program';
import { hostTarget, modelledIn } from './host';

export interface LoadOptions {
  /** How many arrays a call takes. */
  readonly arrays: number;
  /** The thread's MXCSR has its default modes when the code starts. */
  readonly startsDefault: boolean;
  /** For profilers. */
  readonly name: string;
}

export interface Loaded {
  readonly run: NativeFunction;
  readonly modelled: readonly string[];
  readonly disassemble: () => string;
}

/** Undefined if the system refuses executable memory. */
export function load(program: Program, { arrays, startsDefault }: LoadOptions): Loaded | undefined {
  const { resultBytes } = program;
  const resultsAt = program.context.reserve(resultBytes, 64);
  const { code, disassemble } = generate(program, hostTarget, { resultsAt, startsDefault });
  const steps = programForCode(program);
  const run = addon.loadFunction(steps, code, words, arrays, resultsAt, resultBytes);
  return run && { run, modelled: modelledIn(program.main.body), disassemble };
}
