// The program that native/kernel/program.cc reads: a frame, and steps over places in memory.
import type { Intrinsic } from '../../../types/catalog';
import { cpu } from '../../cpu';
import { featureBits } from '../../features';
import { shortcutOf } from './blocks/shortcuts';
import type { Streams } from '../ir/iteration';
import type { Program } from '../ir/program';

export type Place =
  | { readonly space: 'frame'; readonly offset: number }
  /** A slot has `stride` bytes for each iteration of a block. `slot` is where it would start in a block of one iteration. */
  | {
      readonly space: 'scratch';
      readonly slot: number;
      readonly stride: number;
      readonly offset: number;
    }
  | { readonly space: 'stream'; readonly stream: number; readonly offset: number };

export type Action =
  | {
      readonly kind: 'call';
      readonly intrinsic: Intrinsic;
      /** The bits of MXCSR that are clear while it runs. */ readonly ignoredModes?: number;
    }
  | { readonly kind: 'copy'; readonly bytes: number }
  /** An integer of `bytes` becomes one of eight. */
  | { readonly kind: 'extend'; readonly bytes: number; readonly signed: boolean };

export interface Step {
  readonly action: Action;
  readonly result: Place;
  /** A number is an immediate. */
  readonly args: readonly (Place | number)[];
}

export interface Schedule {
  /** For each iteration of a block. */
  readonly scratchBytes: number;
  readonly blockIterations: number;
  /** These run once for a call. */
  readonly setup: readonly Step[];
  /** Each of these runs over a whole block. */
  readonly wide: readonly Step[];
  /** Then all of these run, iteration by iteration. */
  readonly serial: readonly Step[];
}

const [COPY, EXTEND] = [0xffffffff, 0xfffffffe];

export const inFrame = (offset: number): Place => ({ space: 'frame', offset });

export function featureWords(): number[] {
  const features = featureBits(cpu.features);
  return [features % 2 ** 32, features / 2 ** 32];
}

function wordsOf(action: Action): number[] {
  if (action.kind === 'call')
    return [action.intrinsic.id, shortcutOf(action.intrinsic) | ((action.ignoredModes ?? 0) << 16)];
  return action.kind === 'copy' ? [COPY, action.bytes] : [EXTEND, action.bytes, +action.signed];
}

export function encodeProgram(program: Program, streams: Streams, schedule: Schedule): Uint32Array {
  const { context: frame, exchangeBytes } = program;
  const { scratchBytes, blockIterations, setup, wide, serial } = schedule;
  const tail = [exchangeBytes, scratchBytes * blockIterations, blockIterations];
  const put = (place: Place | number): number => {
    if (typeof place === 'number') return tail.push(place);
    if (place.space === 'frame') return tail.push(1, place.offset);
    if (place.space === 'stream') return tail.push(3 + place.stream, place.offset);
    return tail.push(2, place.slot * blockIterations + place.offset, place.stride);
  };
  for (const steps of [setup, wide, serial]) {
    tail.push(steps.length);
    for (const { action, result, args } of steps) {
      tail.push(...wordsOf(action));
      [result, ...args].forEach(put);
    }
  }
  const { sizes, outputs } = streams;
  const frameWords = Math.ceil(frame.bytes / 4);
  const head = [...featureWords(), sizes.length, ...sizes, outputs, frameWords];
  const words = new Uint32Array(head.length + frameWords + tail.length);
  words.set(head);
  words.set(tail, head.length + frameWords);
  frame.writeTo(new Uint8Array(words.buffer, 4 * head.length));
  return words;
}

/** The program that goes with a kernel's machine code, which has no steps. */
export const programForCode = (program: Program, streams: Streams): Uint32Array =>
  encodeProgram(program, streams, {
    scratchBytes: 0,
    blockIterations: 1,
    setup: [],
    wide: [],
    serial: [],
  });
