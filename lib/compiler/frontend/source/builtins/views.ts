// Views of an array's memory: `subarray`, typed arrays and `DataView`s over a buffer, and the getters and
// setters of `DataView` and `Buffer`.
import { bufferOf } from '../../../../arrays';
import type { CallState } from '../../../ir/exits';
import { MOST_BYTES } from '../../../ir/layout';
import type { Value } from '../../../ir/nodes';
import { elementTerm, inMemory, rawElement, typeIn } from './arrays';
import type { Compilation } from '../compilation';
import { check } from '../outside/exits';
import type { Failure } from '../outside/exits';
import { fromHost, rootOf } from '../outside/heap';
import type { ArrayType, Bytes } from '../outside/heap';
import { UNDEFINED, elementBytes, isUndefined, numberOf } from '../terms';
import type { ArrayTerm, NumberTerm, Term } from '../terms';
import { TOWARD_ZERO } from '../../../ir/javascript';
import { asDouble, cases, integerTerm, numberTerm, numeric } from '../terms/values';

export function requireBuffer(c: Compilation, array: ArrayTerm): void {
  c.expose(array);
  if (array.scratch)
    c.refuse('an array that is kept in a new list or object has no buffer here. Use subarray');
}

/** All of the `ArrayBuffer` that the array lies in. */
export function bufferTerm(c: Compilation, array: ArrayTerm): ArrayTerm {
  requireBuffer(c, array);
  const type = { name: 'ArrayBuffer', prototype: ArrayBuffer.prototype };
  const whole = (call: CallState, root: number): Bytes => {
    const owner = bufferOf(rootOf(call, root));
    return Object.assign(new Uint8Array(owner), { owner });
  };
  return fromHost(c, type, whole, asDouble(c.b, array.root));
}

/** ToIntegerOrInfinity. One that is not from 0 to `limit` is held within `-limit` and `limit`, and given to `adjust`. */
export function clampedInteger(
  c: Compilation,
  term: Term,
  usual: Value,
  limit: Value,
  adjust = (clamped: Value): Value => clamped,
): Value {
  const { b, flow } = c;
  const convert = (one: Term): Term => {
    if (isUndefined(one)) return integerTerm(b, usual);
    const whole = b.js('number.round', [numeric(c, one)], TOWARD_ZERO);
    const isBeyond = (x: Value, y: Value): Value => b.js('compare.lt', [x, y]);
    const huge = (): Term => {
      const sign = b.sub(isBeyond(b.number(0), whole), isBeyond(whole, b.number(0)));
      return integerTerm(b, adjust(b.mul(sign, limit)));
    };
    const small = (): Term => {
      const index = b.js('number.toInteger', [whole]);
      const clamp = (): Value => adjust(b.max(b.min(index, limit), b.sub(0, limit)));
      const isOutside = b.not(b.ltu(index, b.add(limit, 1)));
      return integerTerm(
        b,
        b.choose(isOutside, clamp, () => index, true),
      );
    };
    return flow.choose(b.not(b.js('number.isInteger', [whole])), huge, small, true);
  };
  return b.js('number.toInteger', [(cases(c, term, convert) as NumberTerm).value]);
}

/** A place in an array of this length, as `slice` takes it: from the end if it is negative. */
export function relativeIndex(c: Compilation, term: Term, usual: Value, length: Value): Value {
  const { b } = c;
  return clampedInteger(c, term, usual, length, (index) =>
    b.max(b.select(b.lt(index, 0), b.add(index, length), index), 0),
  );
}

/** The start and the count of the part from `from` to `to`. */
export function partBetween(
  c: Compilation,
  length: Value,
  from: Term = UNDEFINED,
  to: Term = UNDEFINED,
): [Value, Value] {
  const { b } = c;
  const start = relativeIndex(c, from, b.int(0), length);
  const count = b.sub(relativeIndex(c, to, length, length), start);
  // A branch, unlike a maximum, is something that loop predication can remove.
  return [
    start,
    b.choose(
      b.lt(count, 0),
      () => b.int(0),
      () => count,
      true,
    ),
  ];
}

/** The part has been checked to lie within the array. */
export function viewOf(
  c: Compilation,
  given: ArrayTerm,
  { name, prototype }: ArrayType,
  byte: Value,
  length: Value,
): ArrayTerm {
  const { b } = c;
  const { address, root, offset, scratch } = inMemory(c, given, true);
  return {
    kind: 'array',
    name,
    prototype,
    address: b.add(address, byte),
    length,
    root,
    offset: b.add(b.max(offset, 0), byte),
    scratch,
  };
}

export function subarray(c: Compilation, array: ArrayTerm, from?: Term, to?: Term): ArrayTerm {
  const [start, count] = partBetween(c, array.length, from, to);
  return viewOf(c, array, array, c.b.mul(start, elementBytes(array.name)), count);
}

/** `new Kind(buffer, byteOffset, length)`. What does not fit gets the engine's own error. */
export function viewOfBuffer(
  c: Compilation,
  Kind: object,
  type: ArrayType,
  terms: readonly Term[],
): ArrayTerm {
  const { b } = c;
  const [buffer, from = UNDEFINED, count = UNDEFINED] = terms as [ArrayTerm, Term?, Term?];
  const size = elementBytes(type.name);
  const limit = b.int(MOST_BYTES);
  const byte = clampedInteger(c, from, b.int(0), limit);
  const rest = b.sub(buffer.length, byte);
  const length = clampedInteger(c, count, b.binary('sar', rest, Math.log2(size)), limit);
  const conditions = [
    b.le(0, byte),
    b.eq(b.and(isUndefined(count) ? b.or(byte, rest) : byte, size - 1), 0),
    b.le(0, length),
    b.le(b.mul(length, size), rest),
  ];
  const error = (...args: unknown[]): unknown => Reflect.construct(Kind as () => unknown, args);
  for (const condition of conditions) check(c, condition, terms, error);
  return viewOf(c, buffer, type, byte, length);
}

function swapped(c: Compilation, bits: Value, bytes: number): Value {
  const { b } = c;
  if (bytes === 1) return bits;
  const swap = (value: Value, width: number, mask: bigint): Value =>
    b.or(b.and(b.binary('shr', value, width), mask), b.binary('shl', b.and(value, mask), width));
  if (bytes === 2) return swap(bits, 8, 0xffn);
  if (bytes === 4) return swap(swap(bits, 8, 0x00ff00ffn), 16, 0xffffn);
  return swap(swap(swap(bits, 8, 0x00ff00ff00ff00ffn), 16, 0x0000ffff0000ffffn), 32, 0xffffffffn);
}

/** One value in bytes: the kind of array that would hold it, and whether its bytes are in the usual order. */
export interface Field {
  readonly name: string;
  readonly littleEndian: Value;
}

function addressOf(
  c: Compilation,
  array: ArrayTerm,
  { name }: Field,
  at: Value,
  terms: readonly Term[],
  error: Failure,
  writes: boolean,
): [Value, Value] {
  const { b } = c;
  // A `DataView` takes NaN for 0.
  const unusual = (): Value => {
    const isNaN = b.not(b.js('compare.eq', [at, at]));
    check(c, array.name === 'DataView' ? isNaN : b.int(0), terms, error);
    return b.int(0);
  };
  const isInteger = b.js('number.isInteger', [at]);
  const index = b.choose(b.not(isInteger), unusual, () => b.js('number.toInteger', [at]), true);
  const inside = b.ltu(index, b.max(b.sub(array.length, elementBytes(name) - 1), 0));
  check(c, inside, terms, error);
  return [b.element(inMemory(c, array, writes).address, index, 1), inside];
}

function loadField(c: Compilation, field: Field, [address, safety]: [Value, Value]): Term {
  const { b } = c;
  const { name, littleEndian } = field;
  const [type, bytes] = [typeIn(name), elementBytes(name)];
  const load = (as: typeof type): Value => b.access(safety, () => b.load(as, address, bytes));
  const reversed = (): Value => {
    const bits = swapped(c, load('int'), bytes);
    return type === 'int' ? bits : b.transfer(type, bits);
  };
  return elementTerm(
    b,
    name,
    b.choose(littleEndian, () => load(type), reversed),
  );
}

function storeField(
  c: Compilation,
  { name, littleEndian }: Field,
  [address, safety]: [Value, Value],
  raw: Value,
): void {
  const { b } = c;
  const bytes = elementBytes(name);
  const store = (value: Value): Value[] => (
    b.access(safety, () => b.store(address, value, bytes)),
    []
  );
  const bits = (): Value => (raw.type === 'int' ? raw : b.transfer('int', raw));
  b.chooseAll(
    littleEndian,
    () => store(raw),
    () => store(swapped(c, bits(), bytes)),
  );
}

const outsideView = (): Error => new RangeError('Offset is outside the bounds of the DataView');

/** A getter or a setter of `DataView`, such as `getUint16`. */
export function accessView(
  c: Compilation,
  method: string,
  view: ArrayTerm,
  [at = UNDEFINED, ...rest]: readonly Term[],
  truthOf: (term: Term) => Value,
): Term {
  const { b } = c;
  const sets = method.startsWith('set');
  const field = {
    name: `${method.slice(3)}Array`,
    littleEndian: truthOf(rest.at(+sets) ?? UNDEFINED),
  };
  const index = b.js(
    'number.round',
    [numeric(c, isUndefined(at) ? numberTerm(c, 0) : at)],
    TOWARD_ZERO,
  );
  const raw = sets ? rawElement(c, field.name, rest.at(0) ?? UNDEFINED) : undefined;
  const place = addressOf(c, view, field, index, [], outsideView, sets);
  if (raw === undefined) return loadField(c, field, place);
  storeField(c, field, place, raw);
  return UNDEFINED;
}

const BUFFER_FIELD = /^(read|write)(Big)?(U?Int(?:8|16|32|64)|Float|Double)(LE|BE)?$/;

/** A method of `Buffer` such as `readUInt32LE`, or undefined for any other. `f` makes its own errors. */
export function accessBuffer(
  c: Compilation,
  method: string,
  f: object,
  buffer: ArrayTerm,
  terms: readonly Term[],
): Term | undefined {
  const { b } = c;
  const [, verb, big = '', kind, order] =
    BUFFER_FIELD.exec(method) ?? ([] as (string | undefined)[]);
  if (kind === undefined) return undefined;
  const element = { Float: 'Float32', Double: 'Float64' }[kind] ?? kind.replace('UI', 'Ui');
  const field = { name: `${big}${element}Array`, littleEndian: b.int(+(order !== 'BE')) };
  const writes = verb === 'write';
  const [given, bytes] = [terms.at(+writes) ?? UNDEFINED, elementBytes(field.name)];
  const at = numeric(c, isUndefined(given) ? numberTerm(c, 0) : given);
  const all = [integerTerm(b, buffer.length), ...terms];
  const error = (length: number, ...args: unknown[]): unknown =>
    Reflect.apply(f as () => unknown, Buffer.alloc(length), args);
  if (!writes) return loadField(c, field, addressOf(c, buffer, field, at, all, error, false));
  const term = terms.at(0) ?? UNDEFINED;
  if (!element.startsWith('Float')) {
    const top = 2n ** BigInt(8 * bytes - (kind.startsWith('U') ? 0 : 1));
    const value = term.kind === 'bigint' ? term.value : numeric(c, term);
    const [lo, hi] = [kind.startsWith('U') ? 0n : -top, top - 1n].map((end) =>
      big ? b.bigint(end) : b.number(Number(end)),
    );
    check(
      c,
      b.not(b.or(b.js('compare.lt', [value, lo]), b.js('compare.lt', [hi, value]))),
      all,
      error,
    );
  }
  storeField(
    c,
    field,
    addressOf(c, buffer, field, at, all, error, true),
    rawElement(c, field.name, term),
  );
  return numberOf(b.js('number.add', [at, b.number(bytes)]));
}
