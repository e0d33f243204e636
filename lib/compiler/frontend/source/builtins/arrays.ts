// Typed arrays: their elements, scratch, and the lanes of registers.
import { describe } from '../../../../errors';
import { intrinsicNamed } from '../../../../intrinsics/catalog';
import type { Builder } from '../../../ir/builder';
import { lowBits } from '../../../ir/fold';
import { BYTES, known, vectorOf } from '../../../ir/nodes';
import type { Safety, Value } from '../../../ir/nodes';
import type { Compilation } from '../compilation';
import { fromHalf, toHalf } from './halves';
import { check } from '../outside/exits';
import { allocate, typeNamed } from '../outside/heap';
import type { ArrayType } from '../outside/heap';
import { RESTART } from '../hints';
import { elementBytes, numberOf } from '../terms';
import type { ArrayTerm, BigIntTerm, NumberTerm, Term } from '../terms';
import {
  cases,
  doubleTerm,
  integerTerm,
  narrowed,
  numeric,
  primitiveOf,
  signed,
  toDouble,
  unsigned,
} from '../terms/values';

/** What does not fit in a stack frame goes on the heap. A recursive function has many frames. */
const MOST_SCRATCH_BYTES = 2 ** 20;
const MOST_RECURSIVE_SCRATCH_BYTES = 1024;
const LINE = 64;
const MOST_LINES_UNROLLED = 8;

/** For an access within a length that is a constant. */
export const FIXED_SIZE = 'its size is fixed';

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

export const typeIn = (name: string): 'f32' | 'f64' | 'int' =>
  name === 'Float32Array' ? 'f32' : name === 'Float64Array' ? 'f64' : 'int';

/** `raw` is a float, or an integer with zeros above the element's bits. */
export function elementTerm(b: Builder, name: string, raw: Value): Term {
  if (name.startsWith('Big')) return (name === 'BigInt64Array' ? signed : unsigned)(b, raw);
  if (name === 'Float16Array') return doubleTerm(b, fromHalf(b, raw));
  if (raw.type !== 'int')
    return doubleTerm(b, raw.type === 'f32' ? b.op('convert', 'f64', [raw]) : raw);
  return integerTerm(b, name.startsWith('Int') ? b.sext(raw, 8 * elementBytes(name)) : raw);
}

function bigIntIn(c: Compilation, term: Term): Term {
  if (term.kind === 'boolean') return unsigned(c.b, term.value);
  return term.kind === 'bigint' ? term : c.mistyped(term, 'a bigint', 'Convert it with BigInt()');
}

/** The bits that an array of this kind stores for the term. */
export function rawElement(c: Compilation, name: string, term: Term): Value {
  const { b } = c;
  if (name.startsWith('Big')) {
    const { value } = cases(c, term, (one) => bigIntIn(c, one)) as BigIntTerm;
    return b.js('bigint.low', [value]);
  }
  const value = numeric(c, term);
  if (name === 'Float16Array') return toHalf(b, toDouble(b, value));
  if (name === 'Float32Array') return b.op('convert', 'f32', [toDouble(b, value)]);
  if (name === 'Float64Array') return toDouble(b, value);
  if (name === 'Uint8ClampedArray') return b.js('number.toByte', [value]);
  return lowBits(b.js('number.toWord', [value]), 8 * elementBytes(name));
}

/** Checks that the index is an integer below `length`. Gives it, and the condition that has been checked. */
export function checkedIndex(
  c: Compilation,
  whole: Term,
  length: Value,
  given: Term,
): [Value, Safety] {
  const { b, position } = c;
  const term = narrowed(c, given);
  if (term.kind !== 'number' && term.kind !== 'union') {
    c.mistyped(
      term,
      'a number, to index an array',
      term.kind === 'bigint' ? 'Convert it with Number()' : undefined,
    );
  }
  // Anything but a number is the name of a property, and no index.
  const index = cases(c, term, (one) => (one.kind === 'number' ? one : numberOf(b.number(NaN))));
  const { value } = index as NumberTerm;
  const error = (array: unknown, at: unknown): Error => {
    const within = typeof array === 'number' ? `a length of ${array}` : describe(array);
    return new RangeError(
      `the index must be an integer within ${within}; got ${describe(at)}\n${position.describe()}`,
    );
  };
  check(c, b.js('number.isInteger', [value]), [whole, index], error);
  const integer = b.js('number.toInteger', [value]);
  const inside = b.ltu(integer, length);
  check(c, inside, [whole, index], error);
  return [integer, inside];
}

export function loadElement(c: Compilation, name: string, address: Value, safety: Safety): Term {
  const { b } = c;
  return elementTerm(
    b,
    name,
    b.access(safety, () => b.load(typeIn(name), address, elementBytes(name))),
  );
}

export function readElement(c: Compilation, array: ArrayTerm, index: Term): Term {
  const { name, held, length } = array;
  const lane = held ? Number(primitiveOf(c, index)) : NaN;
  if (held && index.kind === 'number' && Number.isInteger(lane) && lane >= 0 && lane < length.n) {
    const perRegister = LINE / elementBytes(name);
    return laneOf(c, held[Math.floor(lane / perRegister)], name, lane % perRegister);
  }
  const [at, safety] = checkedIndex(c, array, length, index);
  return loadElement(c, name, addressIn(c, inMemory(c, array), at), safety);
}

export function writeElement(c: Compilation, array: ArrayTerm, index: Term, term: Term): void {
  const { b } = c;
  const raw = rawElement(c, array.name, term);
  const [at, safety] = checkedIndex(c, array, array.length, index);
  const address = addressIn(c, inMemory(c, array, true), at);
  b.access(safety, () => b.store(address, raw, elementBytes(array.name)));
}

export const addressIn = ({ b }: Compilation, array: ArrayTerm, index: Value): Value =>
  b.element(array.address, index, elementBytes(array.name));

/** An array of a constant length, with any contents. In a stack frame each place in the code has one, however often that runs. */
export function reserve(
  c: Compilation,
  type: ArrayType,
  length: number,
  isCleared = false,
): ArrayTerm {
  const { b, func, level, site } = c;
  const bytes = LINE * Math.ceil((length * elementBytes(type.name)) / LINE);
  const most = c.callDepth ? MOST_RECURSIVE_SCRATCH_BYTES : MOST_SCRATCH_BYTES + 4096;
  const { inArena, onHeap } = c.hints;
  if (inArena.has(site) || onHeap.has(site) || func.frame.bytes + bytes > most)
    return allocate(c, type, b.number(length), isCleared);
  c.stacked.add(site);
  return {
    kind: 'array',
    name: type.name,
    prototype: type.prototype,
    address: b.address('stack', func.frame.reserve(bytes, LINE)),
    length: b.int(length),
    root: b.int(-1),
    offset: b.int(-1),
    scratch: { sites: [site], depth: b.depth, level },
  };
}

/** An array of zeros. */
export function newArray(c: Compilation, type: ArrayType, length: number): ArrayTerm {
  const { b } = c;
  const array = reserve(c, type, length, true);
  const lines = known(array.root) === -1 ? Math.ceil((length * elementBytes(type.name)) / LINE) : 0;
  b.access(FIXED_SIZE, () => {
    if (lines > MOST_LINES_UNROLLED)
      b.runtime('fill', array.address, b.int(0), b.int(lines * LINE));
    else
      for (let line = 0; line < lines; line++)
        b.store(b.add(array.address, line * LINE), b.constant('v512', new Uint8Array(LINE)));
  });
  return array;
}

/** Between places that do not overlap, and that have room. */
export function copyBytes({ b }: Compilation, to: Value, from: Value, bytes: number): void {
  if (bytes > MOST_LINES_UNROLLED * LINE) {
    b.runtime('move', to, from, b.int(bytes));
    return;
  }
  b.access(FIXED_SIZE, () => {
    for (let [done, size] = [0, LINE]; done < bytes; size /= 2) {
      const type = size > 8 ? vectorOf(size) : 'int';
      for (; bytes - done >= size; done += size)
        b.store(b.add(to, done), b.load(type, b.add(from, done), size), size);
    }
  });
}

/** An array whose size is a power of two, in the widest registers that it fills, with zeros after it. */
export function registersOf(c: Compilation, array: ArrayTerm): readonly Value[] {
  if (array.held) return array.held;
  const { b } = c;
  const { address, length, name } = inMemory(c, array);
  const bytes = b.resolve(length).n * elementBytes(name);
  const each = Math.min(bytes, LINE);
  const load = (_: unknown, at: number): Value =>
    b.load(vectorOf(Math.max(each, 16)), b.add(address, at * each), each);
  return b.access(FIXED_SIZE, () => Array.from({ length: bytes / each }, load));
}

function inScratch(
  c: Compilation,
  type: ArrayType,
  length: number,
  registers: readonly Value[],
): ArrayTerm {
  const { b } = c;
  const array = reserve(c, type, length);
  const each = Math.min(length * elementBytes(type.name), LINE);
  b.access(FIXED_SIZE, () =>
    registers.map((register, at) => b.store(b.add(array.address, at * LINE), register, each)),
  );
  return array;
}

/** The array with an address that the current function can use: a copy, if it is held in registers. */
export function inMemory(c: Compilation, array: ArrayTerm, writes = false): ArrayTerm {
  const { held, length, scratch } = array;
  if (scratch && scratch.level < c.level) c.escape(array);
  if (held === undefined) return array;
  if (!writes) return inScratch(c, array, length.n, held);
  c.hints.writesLanes = true;
  throw RESTART;
}

/** A fresh array of the values at an address. */
export function heldLanes(c: Compilation, name: string, count: number, address: Value): ArrayTerm {
  const { b } = c;
  const [length, none] = [b.int(count), b.int(-1)];
  const source: ArrayTerm = {
    kind: 'array',
    ...typeNamed(name),
    address,
    length,
    root: none,
    offset: none,
  };
  const array = { ...source, address: b.int(0), held: registersOf(c, source) };
  return c.hints.writesLanes ? inMemory(c, array) : array;
}

/** A register's lanes, as a fresh array. */
export const lanesOf = (c: Compilation, vector: Value, name: string): ArrayTerm =>
  inScratch(c, typeNamed(name), BYTES[vector.type] / elementBytes(name), [vector]);

/** One lane, without a trip through memory. */
export function laneOf({ b }: Compilation, vector: Value, name: string, index: number): Term {
  const bytes = elementBytes(name);
  const offset = index * bytes;
  let piece = b.view('v128', b.pieces(vector, 16)[offset >> 4]);
  if (offset % 16 > 0)
    piece = b.intrinsic(intrinsicNamed('_mm_bsrli_si128'), [piece, b.int(offset % 16)]);
  const type = typeIn(name);
  return elementTerm(
    b,
    name,
    type === 'int' ? b.zext(b.transfer(type, piece), 8 * bytes) : b.view(type, piece),
  );
}

/** An array's length, if it is known now. */
export const knownLength = ({ b }: Compilation, { length }: ArrayTerm): number | undefined =>
  known(b.resolve(length));
