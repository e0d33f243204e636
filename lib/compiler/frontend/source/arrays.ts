// Typed arrays: their elements, scratch, and the lanes of registers.
import { describe } from '../../../errors';
import { intrinsicNamed } from '../../../intrinsics/catalog';
import { lowBits } from '../../ir/fold';
import { BYTES, known, vectorOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { signed, unsigned } from './bigints';
import type { Compilation } from './compilation';
import { clampToByte, fromHalf, toHalf } from './floats';
import { lowWord, numeric, requireInteger, toFloat } from './numbers';
import { elementBytes, numberOf } from './terms';
import type { ArrayTerm, Term } from './terms';

export const MOST_SCRATCH_BYTES = 2 ** 20;
const LINE = 64;
const MOST_LINES_UNROLLED = 8;

/** A register's lane properties, and the arrays that they give. */
export const VIEWS: Readonly<Record<string, string | undefined>> = {
  i8: 'Int8Array',
  u8: 'Uint8Array',
  i16: 'Int16Array',
  u16: 'Uint16Array',
  i32: 'Int32Array',
  u32: 'Uint32Array',
  i64: 'BigInt64Array',
  u64: 'BigUint64Array',
  f32: 'Float32Array',
  f64: 'Float64Array',
};

const typeIn = (name: string): 'f32' | 'f64' | 'int' =>
  name === 'Float32Array' ? 'f32' : name === 'Float64Array' ? 'f64' : 'int';

/** `raw` is a float, or an integer with zeros above the element's bits. */
function elementTerm({ b }: Compilation, name: string, raw: Value): Term {
  if (name.startsWith('Big')) return (name === 'BigInt64Array' ? signed : unsigned)(b, raw);
  if (name === 'Float16Array') return numberOf(fromHalf(b, raw));
  if (raw.type === 'f32') return numberOf(b.op('convert', 'f64', [raw]));
  return numberOf(name.startsWith('Int') ? b.sext(raw, 8 * elementBytes(name)) : raw);
}

function rawElement(c: Compilation, name: string, term: Term): Value {
  const { b } = c;
  if (name.startsWith('Big')) {
    if (term.kind === 'boolean') return term.value;
    return term.kind === 'bigint'
      ? term.lo
      : c.mistyped(term, 'a bigint', 'Convert it with BigInt()');
  }
  const value = numeric(c, term);
  if (name === 'Float16Array') return toHalf(b, toFloat(c, value));
  if (name === 'Float32Array') return b.op('convert', 'f32', [toFloat(c, value)]);
  if (name === 'Float64Array') return toFloat(c, value);
  if (name !== 'Uint8ClampedArray') return lowBits(lowWord(c, value), 8 * elementBytes(name));
  return value.type === 'int' ? b.max(b.min(value, 255), 0) : clampToByte(b, value);
}

export const addressIn = ({ b }: Compilation, array: ArrayTerm, index: Value): Value =>
  b.add(array.address, b.mul(index, elementBytes(array.name)));

function checkedAddress(c: Compilation, array: ArrayTerm, index: Term, writes: boolean): Value {
  if (index.kind !== 'number')
    c.mistyped(
      index,
      'a number, to index an array',
      index.kind === 'bigint' ? 'Convert it with Number()' : undefined,
    );
  const line = c.line();
  const check = (condition: Value): void => {
    c.exits.require(condition, [array, index], (given: unknown, at: unknown) => {
      const problem = `the index must be an integer within ${describe(given)}; got ${describe(at)}`;
      return new RangeError(`${problem}\n${line()}`);
    });
  };
  const integer = requireInteger(c, c.b.resolve(index.value), check);
  check(c.b.ltu(integer, array.length));
  return addressIn(c, inMemory(c, array, writes), integer);
}

export const loadElement = (c: Compilation, name: string, address: Value): Term =>
  elementTerm(c, name, c.b.load(typeIn(name), address, elementBytes(name)));

export function readElement(c: Compilation, array: ArrayTerm, index: Term): Term {
  const { name, held, length } = array;
  const lane = held && index.kind === 'number' ? (known(c.b.resolve(index.value)) ?? -1) : -1;
  if (!held || lane < 0 || lane >= length.n)
    return loadElement(c, name, checkedAddress(c, array, index, false));
  const perRegister = LINE / elementBytes(name);
  return laneOf(c, held[Math.floor(lane / perRegister)], name, lane % perRegister);
}

export function writeElement(c: Compilation, array: ArrayTerm, index: Term, term: Term): void {
  const raw = rawElement(c, array.name, term);
  c.b.store(checkedAddress(c, array, index, true), raw, elementBytes(array.name));
}

/** It lives in the frame, so each place in the code has one, however often that runs. */
function reserve(c: Compilation, name: string, length: number): [ArrayTerm, lines: number] {
  const { b, frame } = c;
  const lines = Math.ceil((length * elementBytes(name)) / LINE);
  if (frame.bytes + lines * LINE > MOST_SCRATCH_BYTES + 4096) {
    c.refuse(
      `a function may have at most ${MOST_SCRATCH_BYTES} bytes of scratch. Pass a larger array as an argument`,
      RangeError,
    );
  }
  const address = b.address('stack', frame.reserve(lines * LINE, LINE));
  return [
    { kind: 'array', name, address, length: b.int(length), index: b.int(-1), madeAt: b.depth },
    lines,
  ];
}

export function newScratch(c: Compilation, name: string, length: number): ArrayTerm {
  const { b } = c;
  const [array, lines] = reserve(c, name, length);
  const clear = (offset: Value): Value[] => {
    b.store(b.add(array.address, offset), b.constant('v512', new Uint8Array(LINE)));
    return [b.add(offset, LINE)];
  };
  if (lines > MOST_LINES_UNROLLED)
    b.iterate([b.int(0)], (offset) => b.lt(offset, lines * LINE), clear);
  else for (let line = 0; line < lines; line++) clear(b.int(line * LINE));
  return array;
}

/** Between places that do not overlap. */
export function copyBytes({ b }: Compilation, to: Value, from: Value, bytes: number): void {
  const move = (offset: Value, size: number): void => {
    const type = size > 8 ? vectorOf(size) : 'int';
    b.store(b.add(to, offset), b.load(type, b.add(from, offset), size), size);
  };
  let done = bytes > MOST_LINES_UNROLLED * LINE ? bytes - (bytes % LINE) : 0;
  const line = (offset: Value): Value[] => (move(offset, LINE), [b.add(offset, LINE)]);
  if (done > 0) b.iterate([b.int(0)], (offset) => b.lt(offset, done), line);
  for (let size = LINE; done < bytes; size /= 2) {
    for (; bytes - done >= size; done += size) move(b.int(done), size);
  }
}

/** An array whose size is a power of two, in the widest registers that it fills, with zeros after it. */
export function registersOf({ b }: Compilation, array: ArrayTerm): readonly Value[] {
  const bytes = array.length.n * elementBytes(array.name);
  const each = Math.min(bytes, LINE);
  return (
    array.held ??
    Array.from({ length: bytes / each }, (_, at) =>
      b.load(vectorOf(Math.max(each, 16)), b.add(array.address, at * each), each),
    )
  );
}

/** The array, or a copy in scratch if it is held in registers. */
export function inMemory(c: Compilation, array: ArrayTerm, writes = false): ArrayTerm {
  const { held, name, length } = array;
  if (held === undefined) return array;
  c.writesLanes ||= writes;
  const [copy] = reserve(c, name, length.n);
  held.forEach((register, at) => c.b.store(c.b.add(copy.address, at * LINE), register));
  return copy;
}

/** A fresh array of the values at an address. */
export function heldLanes(c: Compilation, name: string, count: number, address: Value): ArrayTerm {
  const { b } = c;
  const [length, index] = [b.int(count), b.int(-1)];
  const source: ArrayTerm = { kind: 'array', name, address, length, index, madeAt: -1 };
  const array = { ...source, address: b.int(0), held: registersOf(c, source) };
  return c.holdsLanes ? array : inMemory(c, array);
}

/** A register's lanes, as a fresh array. */
export function lanesOf(c: Compilation, vector: Value, name: string): ArrayTerm {
  const [array] = reserve(c, name, BYTES[vector.type] / elementBytes(name));
  c.b.store(array.address, vector);
  return array;
}

/** One lane, without a trip through memory. */
export function laneOf(c: Compilation, vector: Value, name: string, index: number): Term {
  const { b } = c;
  const bytes = elementBytes(name);
  const offset = index * bytes;
  let piece = b.view('v128', b.pieces(vector, 16)[offset >> 4]);
  if (offset % 16 > 0)
    piece = b.intrinsic(intrinsicNamed('_mm_bsrli_si128'), [piece, b.int(offset % 16)]);
  const type = typeIn(name);
  return elementTerm(
    c,
    name,
    type === 'int' ? b.zext(b.transfer(type, piece), 8 * bytes) : b.view(type, piece),
  );
}
