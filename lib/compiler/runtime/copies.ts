// The memory that a call on another thread uses. Node-API cannot keep an array from being transferred or
// shrunk, so any that is not shared is copied. Arrays that overlap lie in one copy, as they did.
import { types } from 'node:util';
import { addon } from '../../addon';
import { arrayKind, bufferOf, builtinClass, byteLengthOf } from '../../arrays';
import { byteOffsetOf, elementBytesOf, lengthOf } from '../../arrays';
import type { TypedArray } from '../../arrays';
import type { Bytes } from '../frontend/source/outside/heap';

const LINE = 64;
/** A smaller copy is not worth aligning. */
const LEAST_ALIGNED = 1024;

/** Some bytes of a buffer, and the arrays that lie in them. */
interface Region {
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  end: number;
  readonly arrays: TypedArray[];
}

function regionsOf(buffer: ArrayBufferLike, arrays: TypedArray[]): Region[] {
  const regions: Region[] = [];
  for (const array of arrays.sort((a, b) => byteOffsetOf(a) - byteOffsetOf(b))) {
    const start = byteOffsetOf(array);
    if (start >= (regions.at(-1)?.end ?? 0))
      regions.push({ buffer, start, end: start, arrays: [] });
    const last = regions[regions.length - 1];
    last.end = Math.max(last.end, start + byteLengthOf(array));
    last.arrays.push(array);
  }
  return regions;
}

/** Undefined if the buffer has lost those bytes. */
function bytesIn({ buffer, start, end }: Region): Uint8Array | undefined {
  try {
    return new Uint8Array(buffer, start, end - start);
  } catch {
    return undefined;
  }
}

export class Copies {
  /** The copy of each region. */
  readonly memory: Uint8Array[] = [];
  private readonly regions: Region[] = [];
  private readonly copies = new Map<TypedArray, TypedArray>();

  /** With `isWhole`, the code may get from an array to the rest of its buffer. */
  constructor(arrays: Iterable<TypedArray>, isWhole = false) {
    const byBuffer = new Map<ArrayBufferLike, TypedArray[]>();
    for (const array of arrays) {
      const buffer = bufferOf(array);
      if (types.isSharedArrayBuffer(buffer)) continue;
      if (!byBuffer.get(buffer)?.push(array)) byBuffer.set(buffer, [array]);
    }
    for (const [buffer, all] of byBuffer) {
      if (isWhole) all.push(new Uint8Array(buffer));
      for (const region of regionsOf(buffer, all)) this.copy(region, isWhole);
    }
  }

  private copy(region: Region, isWhole: boolean): void {
    const { start, end } = region;
    const isAligned = !isWhole && end - start >= LEAST_ALIGNED;
    const buffer = new ArrayBuffer((start % 8) + end - start + (isAligned ? LINE : 0));
    const at = (start % 8) + (isAligned ? addon.bytesToAlign(new Uint8Array(buffer)) : 0);
    const memory = new Uint8Array(buffer, at, end - start);
    memory.set(bytesIn(region) as Uint8Array);
    this.regions.push(region);
    this.memory.push(memory);
    for (const array of region.arrays) {
      const Kind = builtinClass(arrayKind(array) as string);
      const copy = new Kind(buffer, at + byteOffsetOf(array) - start, lengthOf(array));
      const owner: unknown = Object.getOwnPropertyDescriptor(array, 'owner')?.value;
      if (owner) (copy as Bytes).owner = owner === region.buffer ? buffer : owner;
      this.copies.set(array, copy);
    }
  }

  /** What the call is to use for the array. */
  readonly of = (array: TypedArray): TypedArray => this.copies.get(array) ?? array;

  /** The buffer that this one is a whole copy of. */
  originalOf(buffer: unknown): ArrayBufferLike | undefined {
    return this.regions[this.memory.findIndex((copy) => copy.buffer === buffer)]?.buffer;
  }

  /** While the call is being finished. It writes all that has changed, or else throws and writes nothing. */
  writeBack(changed: readonly number[]): void {
    const originals = changed.map((index) => bytesIn(this.regions[index]));
    if (originals.includes(undefined))
      throw new TypeError('an array was detached or shrunk before a call could write to it');
    changed.forEach((index, at) => {
      const size = this.regions[index].arrays.reduce(
        (least, array) => Math.min(least, elementBytesOf(array)),
        8,
      );
      addon.jobs.writeBack(index, originals[at] as Uint8Array, size);
    });
  }
}
