// One call of a kernel or fold: its checks, its arguments into the exchange, and the native run.
import type { NativeKernel } from '../../types/addon/kernel';
import type { VectorType } from '../../types/catalog';
import { arrayKind, byteLengthOf, lengthOf } from '../arrays';
import type { TypedArray } from '../arrays';
import { describe, outOfRange, wrongType } from '../errors';
import { writerFor } from '../intrinsics/arguments';
import type { Writer } from '../intrinsics/arguments';
import { MXCSR, PARAMETERS } from '../intrinsics/frame';
import { argumentError, vectorArray } from '../intrinsics/refusals';
import { sizeOf } from '../intrinsics/sizes';
import { words } from '../intrinsics/stage';
import { isVector } from './signature';
import type { Pad, Signature } from './signature';
import type { KernelParameter } from './types';

interface Stream {
  readonly name: string;
  readonly type: VectorType;
  readonly bytes: number;
  /** The one kind of array that it takes; undefined for any of integers. */
  readonly kind: string | undefined;
}

interface Slot {
  /** Its place among the call's arguments. */
  readonly argument: number;
  /** Its word in the exchange. */
  readonly word: number;
}

interface Scalar extends Slot {
  readonly type: KernelParameter;
  readonly write: Writer;
}

function streamOf(name: string, type: VectorType): Stream {
  const kind = type.endsWith('i') ? undefined : vectorArray(type).slice('a '.length);
  return { name, type, bytes: sizeOf(type), kind };
}

const nameOf = (argument: number): string => `argument ${argument + 1}`;

/** Eight bytes of elements that all hold `pad`, or undefined if they cannot. */
function padWords(pad: Pad, { kind }: Stream, elementBytes: number): Int32Array | undefined {
  if (kind !== undefined) {
    const lanes = elementBytes === 4 ? new Float32Array(2) : new Float64Array(1);
    return new Int32Array(lanes.fill(pad as number).buffer);
  }
  const bits = 8 * elementBytes;
  const value = BigInt(pad);
  const lane = BigInt.asUintN(bits, value);
  if (lane !== value && BigInt.asIntN(bits, value) !== value) return undefined;
  const everyLane = (2n ** 64n - 1n) / (2n ** BigInt(bits) - 1n);
  return new Int32Array(BigUint64Array.of(lane * everyLane).buffer);
}

export class Caller {
  /** MXCSR, then what `Signature.offsets` places, then a fold's state. */
  readonly exchange: Int32Array;
  private readonly streams: Stream[];
  private readonly inputs: Slot[] = [];
  private readonly scalars: Scalar[] = [];
  /** For each input, the element size that its padding in the exchange was made for. */
  private readonly padded: number[] = [];
  private readonly argumentCount: number;

  constructor(
    private readonly signature: Signature,
    outputs: ReadonlyMap<string, VectorType>,
    exchangeBytes: number,
    private readonly run: NativeKernel,
  ) {
    const { caller, parameters, offsets } = signature;
    const first = caller === 'kernel' ? 1 : 0;
    this.argumentCount = first + parameters.length;
    this.exchange = new Int32Array(new ArrayBuffer(exchangeBytes));
    this.streams = [...outputs].map(([name, type]) => streamOf(name, type));
    parameters.forEach((type, index) => {
      const slot = { argument: first + index, word: offsets[index] / 4 };
      if (isVector(type)) {
        this.streams.push(streamOf(nameOf(slot.argument), type));
        this.inputs.push(slot);
      } else {
        this.scalars.push({ ...slot, type, write: writerFor(type) });
      }
    });
  }

  /** `arrays` comes with the outputs, and gets the inputs. */
  call(arrays: unknown[], args: readonly unknown[]): void {
    const { exchange, signature } = this;
    if (args.length !== this.argumentCount) throw this.countError(args.length);
    for (const { argument } of this.inputs) arrays.push(args[argument]);
    this.checkArrays(arrays);
    for (const { argument, word, type, write } of this.scalars) {
      if (!write(args[argument], PARAMETERS)) {
        throw argumentError(
          signature.caller,
          { name: nameOf(argument), type },
          args[argument],
        ) as Error;
      }
      exchange[word] = words[PARAMETERS];
      exchange[word + 1] = words[PARAMETERS + 1];
    }
    if (byteLengthOf(arrays[0]) % this.streams[0].bytes !== 0) this.preparePadding(arrays);
    exchange[0] = words[MXCSR];
    const overlap = this.run(exchange, ...arrays);
    if (overlap !== undefined) throw this.overlapError(overlap >> 8, overlap & 0xff);
    words[MXCSR] = exchange[0];
  }

  private checkArrays(arrays: unknown[]): asserts arrays is TypedArray[] {
    const { streams } = this;
    for (let index = 0; index < streams.length; index++) {
      const { name, type, kind } = streams[index];
      const given = arrayKind(arrays[index]);
      if (given === undefined || (kind === undefined ? given[0] === 'F' : given !== kind)) {
        const expected = `${vectorArray(type)}, for a ${type}`;
        throw wrongType(this.signature.caller, name, expected, arrays[index]);
      }
    }
    const vectors = byteLengthOf(arrays[0] as TypedArray) / streams[0].bytes;
    for (let index = 1; index < streams.length; index++) {
      if (byteLengthOf(arrays[index] as TypedArray) !== vectors * streams[index].bytes) {
        throw this.lengthError(arrays as TypedArray[], index);
      }
    }
  }

  private preparePadding(arrays: readonly TypedArray[]): void {
    const { caller, pads } = this.signature;
    if (pads === undefined) {
      if (caller === 'kernel') return;
      throw new RangeError(
        `fold: ${this.extent(arrays, 0)}, so the last is partial. Give fold the option pad: an ` +
          'element that leaves the state as it is, such as { pad: 0 } for a sum',
      );
    }
    const outputs = arrays.length - pads.length;
    pads.forEach((pad, input) => {
      const array = arrays[outputs + input];
      const stream = this.streams[outputs + input];
      const elementBytes = byteLengthOf(array) / lengthOf(array);
      if (this.padded[input] === elementBytes) return;
      const pattern = padWords(pad, stream, elementBytes);
      if (pattern === undefined) {
        throw outOfRange(caller, 'pad', `an element of ${stream.name}, ${describe(array)}`, pad);
      }
      this.exchange.set(pattern, this.inputs[input].word);
      this.padded[input] = elementBytes;
    });
  }

  private extent(arrays: readonly TypedArray[], index: number): string {
    const { name, type, bytes } = this.streams[index];
    const vectors = byteLengthOf(arrays[index]) / bytes;
    return `${name}, ${describe(arrays[index])}, holds ${vectors} ${type} registers`;
  }

  private lengthError(arrays: readonly TypedArray[], index: number): Error {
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
