// One call of a kernel or fold: its checks, its arguments into the exchange, and the native run.
import type { NativeKernel } from '../../../../types/addon/kernel';
import type { VectorType } from '../../../../types/catalog';
import { addon } from '../../../addon';
import * as builtins from '../../../arrays';
import type { TypedArray } from '../../../arrays';
import { describe, outOfRange, refuseDead, wrongType } from '../../../errors';
import { writerFor } from '../../../intrinsics/arguments';
import type { Writer } from '../../../intrinsics/arguments';
import { argumentError, vectorArray } from '../../../intrinsics/refusals';
import { sizeOf } from '../../../intrinsics/sizes';
import { words } from '../../../intrinsics/stage';
import { arraysFor, isVector } from '../../../intrinsics/vectors';
import { THREADS } from '../../ir/layout';
import type { Manner } from '../../manner';
import { Copies } from '../copies';
import { startJob } from '../jobs';
import { failureOf } from '../outcomes';
import type { Exchange } from './exchange';
import type { Pad, Signature } from './signature';
import type { KernelParameter } from './types';

interface ArrayParameter {
  readonly name: string;
  readonly type: VectorType;
  readonly bytes: number;
  /** The one kind of array that it takes; undefined for any of integers. */
  readonly kind: string | undefined;
  /** Its integer register holds half floats, so it takes a `Float16Array` too. */
  readonly halves: boolean;
}

interface Argument {
  /** Its place among the call's arguments. */
  readonly argument: number;
  /** Its word in the exchange. */
  readonly word: number;
}

interface Scalar extends Argument {
  readonly type: KernelParameter;
  readonly write: Writer;
}

// Constants of this module, unlike imports, are built into optimised code.
const { arrayKind, builtinClass, byteLengthOf, lengthOf } = builtins;
const THREADS_WORD = THREADS / 4;

/** What a long call enters from time to time, so that the engine can stop it. */
const poll = (): void => undefined;

function streamOf(name: string, type: VectorType, halves: boolean): ArrayParameter {
  const arrays = arraysFor(type);
  const kind = arrays === 'integer' ? undefined : arrays;
  return { name, type, bytes: sizeOf(type), kind, halves };
}

function takes({ kind, halves }: ArrayParameter, given: string | undefined): boolean {
  if (kind !== undefined) return given === kind;
  return given !== undefined && (given[0] !== 'F' || (halves && given === 'Float16Array'));
}

/** Spreading costs a fifth of a short call. */
function runOn(run: NativeKernel, arrays: readonly TypedArray[]): number | undefined {
  if (arrays.length === 1) return run(arrays[0], poll);
  if (arrays.length === 2) return run(arrays[0], arrays[1], poll);
  return arrays.length === 3 ? run(arrays[0], arrays[1], arrays[2], poll) : run(...arrays, poll);
}

const nameOf = (argument: number): string => `argument ${argument + 1}`;

const isWhole = (pad: Pad): boolean => typeof pad === 'bigint' || Number.isSafeInteger(pad);

/** Eight bytes of the array's elements that all hold `pad`, or undefined if they cannot. */
function padWords(pad: Pad, array: TypedArray): Int32Array | undefined {
  const elementBytes = byteLengthOf(array) / lengthOf(array);
  const kind = arrayKind(array) as string;
  if (kind.startsWith('Float')) {
    const lanes = new (builtinClass(kind))(8 / elementBytes) as Float64Array;
    return new Int32Array(lanes.fill(Number(pad)).buffer);
  }
  if (!isWhole(pad)) return undefined;
  const bits = 8 * elementBytes;
  const value = BigInt(pad);
  const lane = BigInt.asUintN(bits, value);
  if (lane !== value && BigInt.asIntN(bits, value) !== value) return undefined;
  const everyLane = (2n ** 64n - 1n) / (2n ** BigInt(bits) - 1n);
  return new Int32Array(BigUint64Array.of(lane * everyLane).buffer);
}

export class Caller {
  private readonly streams: ArrayParameter[];
  private readonly inputs: Argument[] = [];
  private readonly scalars: Scalar[] = [];
  /** For each input, its padding for each kind of array that has come up. */
  private readonly padding: Record<string, Int32Array | undefined>[];
  private readonly argumentCount: number;

  constructor(
    private readonly signature: Signature,
    exchange: Exchange,
    outputs: ReadonlyMap<string, VectorType>,
    halves: readonly boolean[],
    private readonly run: NativeKernel,
  ) {
    const { caller, parameters } = signature;
    const first = caller === 'kernel' ? 1 : 0;
    this.argumentCount = first + parameters.length;
    this.streams = [...outputs].map(([name, type], index) => streamOf(name, type, halves[index]));
    parameters.forEach((type, index) => {
      const slot = { argument: first + index, word: exchange.parameters[index] };
      if (isVector(type)) {
        this.streams.push(streamOf(nameOf(slot.argument), type, halves[this.streams.length]));
        this.inputs.push(slot);
      } else {
        this.scalars.push({ ...slot, type, write: writerFor(type) });
      }
    });
    this.padding = this.inputs.map(() => ({}));
    for (const [input, pad] of (signature.pads ?? []).entries()) {
      const stream = this.streams[outputs.size + input];
      if (stream.kind === undefined && !stream.halves && !isWhole(pad)) {
        throw outOfRange(caller, 'pad', `an integer for a ${stream.type}`, pad);
      }
    }
  }

  /** Room for an array of each stream. The outputs go first. */
  newArrays(): unknown[] {
    return new Array<unknown>(this.streams.length);
  }

  /** No user code runs from here on, so nothing else can use the stage meanwhile. */
  private fillStage(given: unknown[], args: readonly unknown[], threads = 1): TypedArray[] {
    const { streams, inputs, scalars } = this;
    if (args.length !== this.argumentCount) throw this.countError(args.length);
    const outputs = streams.length - inputs.length;
    for (let index = 0; index < streams.length; index++) {
      if (index >= outputs) given[index] = args[inputs[index - outputs].argument];
      if (!takes(streams[index], arrayKind(given[index]))) throw this.kindError(given, index);
    }
    for (let index = 0; index < scalars.length; index++) {
      const { argument, word, write } = scalars[index];
      if (!write(args[argument], word)) throw this.scalarError(scalars[index], args[argument]);
    }
    const arrays = given as TypedArray[];
    const bytes = byteLengthOf(arrays[0]);
    if (bytes === 0) this.refuseDead(arrays);
    if ((bytes & (streams[0].bytes - 1)) !== 0) this.writePadding(arrays);
    words[THREADS_WORD] = threads;
    return arrays;
  }

  call(given: unknown[], args: readonly unknown[], threads?: number): void {
    const arrays = this.fillStage(given, args, threads);
    const code = runOn(this.run, arrays);
    if (code !== undefined) throw code < 0 ? failureOf(code) : this.misfitError(arrays, code);
  }

  /** For `async` and `prepare`. `read` gives the result, while a fold's state is in the stage. */
  detach(given: unknown[], args: readonly unknown[], manner: Manner, read: () => unknown): unknown {
    const { run } = this;
    const arrays = this.fillStage(given, args, manner.threads);
    const misfit = addon.jobs.probe(run, arrays);
    if (misfit >= 0) throw this.misfitError(arrays, misfit);
    if (manner.mode === 'prepare') return undefined;
    const copies = new Copies(arrays);
    return startJob({
      run,
      arrays: arrays.map(copies.of),
      copies,
      host: poll,
      signal: manner.signal,
      read: (code) => (code < 0 ? failureOf(code) : read()),
    }).then((result) => {
      if (result instanceof Error) throw result;
      return result;
    });
  }

  private misfitError(arrays: readonly TypedArray[], misfit: number): Error {
    const [first, second] = [(misfit >> 8) & 0xff, misfit & 0xff];
    return misfit >> 16 ? this.overlapError(first, second) : this.lengthError(arrays, second);
  }

  /** A dead array counts as empty, so it shows only when the first is empty or the lengths differ. */
  private refuseDead(arrays: readonly TypedArray[]): void {
    for (const [index, { name }] of this.streams.entries()) {
      refuseDead(this.signature.caller, name, arrays[index]);
    }
  }

  private writePadding(arrays: readonly TypedArray[]): void {
    const { streams, inputs } = this;
    const { caller, pads } = this.signature;
    for (let index = 1; index < streams.length; index++) {
      const bytes = (byteLengthOf(arrays[0]) * streams[index].bytes) / streams[0].bytes;
      if (byteLengthOf(arrays[index]) !== bytes) throw this.lengthError(arrays, index);
    }
    if (pads === undefined && caller === 'fold') {
      throw new RangeError(
        `fold: ${this.extent(arrays, 0)}, so the last is partial. Give fold the option pad: an ` +
          'element that leaves the state as it is, such as { pad: 0 } for a sum',
      );
    }
    for (let input = 0; input < inputs.length; input++) {
      const index = streams.length - inputs.length + input;
      const array = arrays[index];
      const pad = pads?.[input] ?? 0;
      const pattern = (this.padding[input][arrayKind(array) as string] ??= padWords(pad, array));
      if (pattern === undefined) {
        const expected = `an element of ${streams[index].name}, ${describe(array)}`;
        throw outOfRange(caller, 'pad', expected, pad);
      }
      words[inputs[input].word] = pattern[0];
      words[inputs[input].word + 1] = pattern[1];
    }
  }

  private kindError(arrays: readonly unknown[], index: number): Error {
    const { name, type, halves } = this.streams[index];
    const expected = `${vectorArray(type, halves)}, for a ${type}`;
    return wrongType(this.signature.caller, name, expected, arrays[index]);
  }

  private scalarError({ argument, type }: Scalar, value: unknown): Error {
    return argumentError(this.signature.caller, { name: nameOf(argument), type }, value) as Error;
  }

  private extent(arrays: readonly TypedArray[], index: number): string {
    const { name, type, bytes } = this.streams[index];
    const vectors = byteLengthOf(arrays[index]) / bytes;
    return `${name}, ${describe(arrays[index])}, holds ${vectors} ${type} registers`;
  }

  private lengthError(arrays: readonly TypedArray[], index: number): Error {
    this.refuseDead(arrays);
    return new RangeError(
      `${this.signature.caller}: the arrays' lengths do not fit together: ` +
        `${this.extent(arrays, 0)}, but ${this.extent(arrays, index)}`,
    );
  }

  private overlapError(output: number, other: number): Error {
    return new RangeError(
      `kernel: ${this.streams[output].name} overlaps ${this.streams[other].name}. An output may ` +
        'be exactly one of the inputs, but must share no memory with any other array',
    );
  }

  private countError(count: number): Error {
    const { caller, parameters } = this.signature;
    const names = [...(caller === 'kernel' ? ['out'] : []), ...parameters];
    return new TypeError(`${caller}: takes (${names.join(', ')}); got ${count} arguments`);
  }
}
