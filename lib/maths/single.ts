// A single call. The algorithm is recorded once, as steps between slots of memory, and replayed on a
// stage of its own. That has its own MXCSR, so a call that is cut short cannot change the thread's modes.
import type { Intrinsic } from '../../types/catalog';
import { byteLengthOf, elementBytesOf } from '../arrays';
import type { TypedArray } from '../arrays';
import { intrinsicWithId } from '../intrinsics/catalog';
import * as frame from '../intrinsics/frame';
import { functions } from '../intrinsics/functions';
import { argumentError, boundsError, countError, offsetError } from '../intrinsics/refusals';
import { readRegister } from '../intrinsics/results';
import { sizeOf } from '../intrinsics/sizes';
import { openStage, words as threadWords } from '../intrinsics/stage';
import { functionWithId, storeOf } from './entries';
import { expand, ignoredModes } from './expand';
import type { MathsFunction } from './functions';
import type { Machine, Vector } from './machine';

// Constants of this module, unlike imports, are built into optimised code.
const { ID, MXCSR, MXCSR_STICKY_FLAGS, PARAMETERS, RESULT, SLOT } = frame;
const [words, { call }] = openStage();

type Slot = Int32Array;
type Step = () => void;

function toStage(slot: Slot, at: number): void {
  for (let word = 0; word < slot.length; word++) words[at + word] = slot[word];
}

function fromStage(slot: Slot, at: number): void {
  for (let word = 0; word < slot.length; word++) slot[word] = words[at + word];
}

const slotFor = (bytes: number): Slot => new Int32Array(Math.ceil(bytes / 4));

class Recorder implements Machine {
  steps: Step[] = [];

  call({ id, returns }: Intrinsic, args: readonly (Vector | number)[]): Slot {
    const slots = args.map((arg) => (typeof arg === 'number' ? Int32Array.of(arg) : (arg as Slot)));
    const bytes = sizeOf(returns);
    const result = slotFor(bytes);
    this.steps.push(() => {
      for (let at = 0; at < slots.length; at++) toStage(slots[at], PARAMETERS + SLOT * at);
      words[ID] = id;
      call();
      fromStage(result, RESULT);
      if (bytes < 4) result[0] &= (1 << (8 * bytes)) - 1;
    });
    return result;
  }

  constant(bytes: Uint8Array): Slot {
    return new Int32Array(bytes.buffer);
  }

  ifAny(mask: Vector, mended: () => Vector, usual: Vector): Slot {
    const outer = this.steps;
    const inner: Step[] = (this.steps = []);
    const other = mended() as Slot;
    const result = new Int32Array(other.length);
    this.steps = outer;
    outer.push(() => {
      const any = (mask as Slot)[0] !== 0;
      if (any) for (const step of inner) step();
      result.set(any ? other : (usual as Slot));
    });
    return result;
  }
}

interface Recording {
  /** By parameter. A pointer's is empty. */
  readonly inputs: readonly Slot[];
  readonly steps: readonly Step[];
  readonly results: readonly Slot[];
  readonly ignored: number;
}

const recordings = new Map<MathsFunction, Recording>();

function record(f: MathsFunction): Recording {
  const recorder = new Recorder();
  const inputs = f.parameters.map(({ type }) => slotFor(type === 'pointer' ? 0 : sizeOf(type)));
  const given = inputs.filter(({ length }) => length > 0);
  const results = expand(recorder, f, given) as Slot[];
  const recording = { inputs, steps: recorder.steps, results, ignored: ignoredModes(f) };
  recordings.set(f, recording);
  return recording;
}

/** The offset that follows the C parameters, once the second result is known to fit there. */
function offsetIn(entry: Intrinsic, args: readonly unknown[]): number {
  const array = args[0] as TypedArray;
  const [offset = 0] = args.slice(entry.parameters.length) as number[];
  if (!Number.isSafeInteger(offset) || offset < 0) throw offsetError(entry.id, offset);
  const start = offset * elementBytesOf(array);
  const room = byteLengthOf(array) - start;
  if (room >= sizeOf(entry.returns)) return offset;
  const size = entry.memory?.elementBytes ?? 1;
  throw boundsError(entry, 0, array, start + Math.max(Math.floor(room / size), 0) * size);
}

export function callOnce(id: number, args: readonly unknown[]): unknown {
  const f = functionWithId(id);
  const entry = intrinsicWithId(id);
  const { inputs, steps, results, ignored } = recordings.get(f) ?? record(f);
  f.parameters.forEach((parameter, at) => {
    // The check leaves the value's bytes in the thread's stage.
    const error = argumentError(f.name, parameter, args[at]);
    if (error) throw error;
    const input = inputs[at];
    for (let word = 0; word < input.length; word++) input[word] = threadWords[PARAMETERS + word];
  });
  const offset = entry.memory && offsetIn(entry, args);
  if (args.length > inputs.length + (entry.memory ? 1 : 0)) throw countError(entry, args.length);
  words[MXCSR] = threadWords[MXCSR] & ~ignored;
  for (const step of steps) step();
  threadWords[MXCSR] |= words[MXCSR] & MXCSR_STICKY_FLAGS;
  const [result, second] = results.map((slot) => {
    threadWords.set(slot, RESULT);
    return readRegister(f.returns, slot.byteLength);
  });
  if (entry.memory) functions[storeOf(f).id](args[0], second, offset);
  return result;
}
