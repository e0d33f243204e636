// Small pieces that rules are made of. They work at any width.
import type { Builder } from '../ir/builder';
import { BYTES, isOnes, isZero, vectorOf } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Emitter } from './emitter';

export const bytesIn = (vector: Value): number => BYTES[vector.type];

/** A constant with these integers in lanes of `lane` bytes. */
export function lanesOf(
  b: Builder,
  bytes: number,
  lane: number,
  make: (index: number) => number | bigint,
): Value {
  const data = new Uint8Array(bytes);
  const word = new BigInt64Array(1);
  const low = new Uint8Array(word.buffer, 0, lane);
  for (let index = 0; index < bytes / lane; index++) {
    word[0] = BigInt(make(index));
    data.set(low, index * lane);
  }
  return b.constant(vectorOf(bytes), data);
}

export const splat = (b: Builder, bytes: number, lane: number, value: number | bigint): Value =>
  lanesOf(b, bytes, lane, () => value);

/** As `splat`, as wide as `like`. */
export const all = (x: Emitter, like: Value, lane: number, value: number | bigint): Value =>
  splat(x.b, bytesIn(like), lane, value);

export function allFloats(x: Emitter, like: Value, lane: number, value: number): Value {
  const floats = new (lane === 4 ? Float32Array : Float64Array)(bytesIn(like) / lane).fill(value);
  return x.b.constant(like.type, new Uint8Array(floats.buffer));
}

export const zeros = (b: Builder, bytes: number): Value =>
  b.constant(vectorOf(bytes), new Uint8Array(bytes));

export const signBit = (lane: number): bigint => 1n << BigInt(8 * lane - 1);

export const floatSuffix = (lane: number): string => (lane === 4 ? 'ps' : 'pd');

/** The low bytes of a vector, with zeros above them if it has too few. */
export function resize(x: Emitter, vector: Value, bytes: number): Value {
  const { b } = x;
  const size = bytesIn(vector);
  if (bytes <= size) return b.view(vectorOf(bytes), vector);
  if (size === 8) return resize(x, x.op('move_epi64', b.view('v128', vector)), bytes);
  return resize(x, b.join([vector, zeros(b, size)]), bytes);
}

/** Applies `make` to each piece of vectors of one size, and joins the results. */
export function byPieces(
  x: Emitter,
  vectors: readonly Value[],
  make: (...pieces: Value[]) => Value,
  bytes = Math.min(x.target.integerBytes, 32),
): Value {
  const columns = vectors.map((vector) => x.b.pieces(vector, bytes));
  return x.b.join(columns[0].map((_, index) => make(...columns.map((pieces) => pieces[index]))));
}

/** `andnot` is `~a & b`. */
export function logic(x: Emitter, op: 'and' | 'andnot' | 'or' | 'xor', a: Value, c: Value): Value {
  const { target } = x;
  if (bytesIn(a) > target.vectorBytes) {
    return byPieces(x, [a, c], (p, q) => logic(x, op, p, q), target.vectorBytes);
  }
  for (const [p, q] of [
    [a, c],
    [c, a],
  ]) {
    if (op === 'andnot') break;
    if (isZero(p)) return op === 'and' ? p : q;
    if (isOnes(p) && op !== 'xor') return op === 'and' ? q : p;
  }
  if (op === 'andnot' && (isZero(a) || isZero(c))) return c;
  const inverted = op === 'and' ? [a, c].findIndex((value) => inverseOf(value)) : -1;
  if (inverted >= 0)
    return logic(x, 'andnot', inverseOf([a, c][inverted]) as Value, [c, a][inverted]);
  return x.op(`${op}_${bytesIn(a) > target.integerBytes ? 'ps' : 'si'}`, a, c);
}

/** What this vector is the bitwise inverse of, if it was made so. */
export function inverseOf({ intrinsic, args }: Value): Value | undefined {
  const isXor = intrinsic?.meaning === 'Xor' && intrinsic.mask === undefined;
  return isXor && isOnes(args[1]) ? args[0] : undefined;
}

export const invert = (x: Emitter, a: Value): Value => logic(x, 'xor', a, all(x, a, 8, -1));

/** `set` where the lanes of `mask` are all ones, and `clear` where they are all zeros. */
export function blend(x: Emitter, mask: Value, set: Value, clear: Value, lane: number): Value {
  const { target } = x;
  if (bytesIn(mask) === 64 && target.has('avx512f'))
    return x.op('ternarylogic_epi32', mask, set, clear, 0xca);
  const piece = (m: Value, p: Value, q: Value): Value => {
    const inverse = inverseOf(m);
    if (inverse) return piece(inverse, q, p);
    if (isOnes(m) || p === q) return p;
    if (isZero(m)) return q;
    if (isZero(q)) return logic(x, 'and', m, p);
    if (isZero(p)) return logic(x, 'andnot', m, q);
    if (target.neon) return target.neon.select(x.b, m, p, q);
    if (m.data && lane >= 4 && target.has('avx')) {
      const chosen = m.data.reduce(
        (bits, byte, at) => (at % 4 === 0 && byte ? bits | (1 << (at / 4)) : bits),
        0,
      );
      return x.op('blend_ps', q, p, chosen);
    }
    if (target.has('avx')) return x.op(`blendv_${lane < 4 ? 'epi8' : floatSuffix(lane)}`, q, p, m);
    return logic(x, 'or', logic(x, 'and', m, p), logic(x, 'andnot', m, q));
  };
  return byPieces(
    x,
    [mask, set, clear],
    piece,
    lane < 4 ? undefined : Math.min(target.vectorBytes, 32),
  );
}

/** Bytes `offset` onward, of which at least `count` are right, at the low end of a vector of `bytes`. */
export function part(
  x: Emitter,
  vector: Value,
  offset: number,
  count: number,
  bytes: number,
): Value {
  const { b } = x;
  const size = Math.max(count, 16);
  const piece = b.pieces(b.view(vectorOf(Math.max(bytesIn(vector), 16)), vector), size)[
    Math.floor(offset / size)
  ];
  const low = offset % size === 0 ? piece : x.op('bsrli_si', piece, offset % size);
  return b.view(vectorOf(bytes), low);
}

/** The low `count` bytes of each vector, end to end. Anything may follow them. */
export function concatenate(x: Emitter, parts: readonly Value[], count: number): Value {
  const { b } = x;
  if (count >= 16) return b.join(parts.map((one) => b.view(vectorOf(count), one)));
  if (parts.length === 1) return b.view('v128', parts[0]);
  const pairs = Array.from({ length: parts.length / 2 }, (_, index) => {
    const [low, high] = parts.slice(2 * index, 2 * index + 2).map((one) => b.view('v128', one));
    return x.op(`unpacklo_epi${8 * count}`, low, high);
  });
  return concatenate(x, pairs, 2 * count);
}

/** The first `count` bytes, then zeros up to `bytes`. */
export function keepLow(x: Emitter, vector: Value, count: number, bytes: number): Value {
  const { b } = x;
  if (count >= 8) return resize(x, b.view(vectorOf(count), vector), bytes);
  const kept = lanesOf(b, 16, count, (index) => (index === 0 ? -1 : 0));
  return resize(x, logic(x, 'and', b.view('v128', vector), kept), bytes);
}
