// From a program that has been through the passes to machine code that can be called.
import type { NativeFunction } from '../../../types/addon/kernel';
import { addon } from '../../addon';
import { words } from '../../intrinsics/stage';
import { featureWords } from '../backend/program';
import type { Layout } from '../ir/layout';
import type { Program } from '../ir/program';
import type { Target } from '../target';
import { hostTarget, modelledIn } from './host';
import { announce } from './perf-map';

export interface LoadOptions {
  /** How many arrays a call takes. */
  readonly arrays: number;
  /** The places among them of those that are lists of rows, as `NativeFunction` describes. */
  readonly lists?: readonly number[];
  /** The thread's MXCSR has its default modes when the code starts. */
  readonly startsDefault: boolean;
  /** For profilers. */
  readonly name: string;
  /** Any that this CPU can run. The default is the process's own. */
  readonly target?: Target;
}

export interface Loaded {
  readonly run: NativeFunction;
  readonly modelled: readonly string[];
  readonly disassemble: () => string;
}

/** An offset and a word for each word that holds something. */
function initialWords(context: Layout): number[] {
  if (context.contents.size === 0) return [];
  const image = new Uint32Array(Math.ceil(context.bytes / 4));
  context.writeTo(new Uint8Array(image.buffer));
  const pairs: number[] = [];
  for (const [offset, { length }] of context.contents) {
    for (let at = offset >> 2; 4 * at < offset + length; at++) pairs.push(4 * at, image[at]);
  }
  return pairs;
}

/** Undefined if the system refuses executable memory. */
export function load(program: Program, options: LoadOptions): Loaded | undefined {
  const { arrays, lists = [], startsDefault, name, target = hostTarget } = options;
  const { context, exchangeBytes, resultBytes } = program;
  const resultsAt = context.reserve(resultBytes, 64);
  const { code, stackBytes, disassemble } = target.generate(program, { resultsAt, startsDefault });
  // In the order that native/kernel/function.cc reads them.
  const description = Uint32Array.from([
    ...featureWords(),
    ...[arrays, stackBytes, context.bytes, exchangeBytes, resultsAt, resultBytes],
    ...[lists.length, ...lists],
    ...initialWords(context),
  ]);
  const run = addon.loadFunction(description, code, words);
  if (run === undefined) return undefined;
  announce(run.address, code.length, name);
  return { run, modelled: modelledIn(program), disassemble };
}
