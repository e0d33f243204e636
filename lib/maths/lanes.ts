// The operations that algorithms are written in. They hide the register's width and its lanes' type,
// and none lets a lane affect another, so an algorithm gives the same bits at every width.
//
// Every lane goes down every path, and a valid argument must raise no invalid flag on any of them. So
// a path that a lane does not need is given a clamped value, or a quiet NaN, which arithmetic passes on
// in silence. Only `atMost`, `atLeast` and `clamp` signal for one.
import { intrinsicNamed } from '../intrinsics/catalog';
import { DOUBLE } from './fitted/double';
import { FLOAT } from './fitted/float';
import type { Machine, Vector } from './machine';

/** A number stands for that value in every lane, and a bigint for those bits. */
export type Operand = Vector | number | bigint;

/** An unevaluated sum, which holds about twice as many bits as one number. */
export type Pair = readonly [high: Vector, low: Vector];

/** Those with `!` hold for a NaN. None signals for a quiet one. */
const PREDICATES = { '==': 0, nan: 3, '!=': 4, '<': 17, '<=': 18, '!<': 21, '>=': 29, '>': 30 };
const ROUNDINGS = { nearest: 8, down: 9, up: 10, zero: 11, current: 12, signalling: 4 };

export class Lanes {
  readonly fitted: typeof DOUBLE;
  /** Of the significand, with its leading bit. */
  readonly precision: number;
  readonly largest: number;
  readonly signBit: bigint;
  /** Up to here, an angle is reduced by Cody and Waite's method. */
  readonly moderateAngles: number;
  private readonly prefix: string;
  private readonly suffix: string;

  constructor(
    readonly machine: Machine,
    /** The register's size and a lane's, in bits. */
    readonly width: number,
    readonly bits: 32 | 64,
  ) {
    this.fitted = this.pick(FLOAT, DOUBLE);
    this.precision = this.pick(24, 53);
    this.largest = this.pick(2 ** 128 - 2 ** 104, Number.MAX_VALUE);
    this.signBit = 1n << BigInt(bits - 1);
    this.moderateAngles = this.pick(2 ** 14, 2 ** 30);
    this.prefix = width === 128 ? '_mm_' : `_mm${width}_`;
    this.suffix = this.pick('ps', 'pd');
  }

  pick<T>(float: T, double: T): T {
    return this.bits === 32 ? float : double;
  }

  of(operand: Operand): Vector {
    if (typeof operand === 'object') return operand;
    const count = this.width / this.bits;
    if (typeof operand === 'number') return this.floats(Array<number>(count).fill(operand));
    const words =
      this.bits === 32
        ? new Int32Array(count).fill(Number(BigInt.asIntN(32, operand)))
        : new BigInt64Array(count).fill(operand);
    return this.machine.constant(new Uint8Array(words.buffer));
  }

  private floats(values: readonly number[]): Vector {
    const floats = this.bits === 32 ? new Float32Array(values) : new Float64Array(values);
    return this.machine.constant(new Uint8Array(floats.buffer));
  }

  named(name: string, ...args: (Vector | number)[]): Vector {
    return this.machine.call(intrinsicNamed(name), args);
  }

  /** Calls `_mm*_stem` at this width. */
  call(stem: string, operands: readonly Operand[], ...immediates: number[]): Vector {
    return this.named(this.prefix + stem, ...operands.map((one) => this.of(one)), ...immediates);
  }

  float(stem: string, ...operands: Operand[]): Vector {
    return this.call(`${stem}_${this.suffix}`, operands);
  }

  integer(stem: string, ...operands: Operand[]): Vector {
    return this.call(`${stem}_epi${this.bits}`, operands);
  }

  shift(stem: 'slli' | 'srli', a: Vector, count: number): Vector {
    return count === 0 ? a : this.call(`${stem}_epi${this.bits}`, [a], count);
  }

  add(a: Operand, b: Operand): Vector {
    return this.float('add', a, b);
  }

  sub(a: Operand, b: Operand): Vector {
    return this.float('sub', a, b);
  }

  mul(a: Operand, b: Operand): Vector {
    return this.float('mul', a, b);
  }

  div(a: Operand, b: Operand): Vector {
    return this.float('div', a, b);
  }

  /** a * b + c */
  fma(a: Operand, b: Operand, c: Operand): Vector {
    return this.float('fmadd', a, b, c);
  }

  /** a * b - c */
  fms(a: Operand, b: Operand, c: Operand): Vector {
    return this.float('fmsub', a, b, c);
  }

  /** c - a * b */
  fnma(a: Operand, b: Operand, c: Operand): Vector {
    return this.float('fnmadd', a, b, c);
  }

  /** a * b + c, where the product is exact. */
  scaled(a: Operand, b: Operand, c: Operand): Vector {
    return this.fma(a, b, c);
  }

  /** As `productSum`, where the product is exact. */
  scaledSum(a: Operand, b: Operand, c: Operand): Pair {
    const high = this.scaled(a, b, c);
    return [high, this.scaled(a, b, this.sub(c, high))];
  }

  // The next seven need the product whole. Lanes that do not fuse spell each in the cheapest way that will do.

  /** a * b - product, where `product` is a * b rounded. */
  productError(a: Operand, b: Operand, product: Vector): Vector {
    return this.fms(a, b, product);
  }

  /** a * b + c, where c minus the result is exact, as it is if they are within a factor of 2. */
  productSum(a: Operand, b: Operand, c: Operand): Pair {
    return this.scaledSum(a, b, c);
  }

  /** c - a * b, where they nearly cancel. They are close if they are surely within a factor of 2. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- a subclass uses it
  residue(a: Operand, b: Operand, c: Operand, _isClose = true): Vector {
    return this.fnma(a, b, c);
  }

  /** a * b + c, where they nearly cancel. */
  cancelling(a: Operand, b: Operand, c: Operand): Vector {
    return this.fma(a, b, c);
  }

  /** a * b + c, where `c` is much the smaller. */
  leading(a: Operand, b: Operand, c: Operand): Vector {
    return this.fma(a, b, c);
  }

  /** x - n * step, where they nearly cancel and `n` has at most 26 bits. */
  lessMultiple(n: Vector, step: number, x: Vector): Vector {
    return this.fnma(n, step, x);
  }

  /** a * short - 1, which is exact, where `short` has a few bits. */
  lessOne(a: Vector, short: Vector): Vector {
    return this.fms(a, short, 1);
  }

  /** A NaN in `a` stays. */
  atMost(a: Operand, limit: Operand): Vector {
    return this.float('min', limit, a);
  }

  /** A NaN in `a` stays. */
  atLeast(a: Operand, limit: Operand): Vector {
    return this.float('max', limit, a);
  }

  clamp(a: Operand, least: Operand, most: Operand): Vector {
    return this.atLeast(this.atMost(a, most), least);
  }

  isInfinite(a: Vector): Vector {
    return this.test(this.abs(a), '==', Infinity);
  }

  /** `a`, with a quiet NaN where the mask is set. */
  nanWhere(mask: Vector, a: Vector): Vector {
    return this.select(mask, this.pick(0x7fc00000n, 0x7ff8000000000000n), a);
  }

  finiteOrNaN(a: Vector): Vector {
    return this.nanWhere(this.isInfinite(a), a);
  }

  /** `a + b` where either is NaN, and elsewhere `usual`. */
  propagateNaN(a: Vector, b: Vector, usual: Vector): Vector {
    const unordered = this.test(a, 'nan', b);
    return this.select(unordered, this.add(this.select(unordered, a, 0), b), usual);
  }

  abs(a: Vector): Vector {
    return this.float('and', a, this.signBit - 1n);
  }

  negate(a: Vector): Vector {
    return this.float('xor', a, this.signBit);
  }

  /** `a`, negated where `sign` has its sign bit set. */
  timesSign(a: Operand, sign: Vector): Vector {
    return this.float('xor', a, this.float('and', sign, this.signBit));
  }

  round(a: Vector, direction: keyof typeof ROUNDINGS): Vector {
    return this.call(`roundscale_${this.suffix}`, [a], ROUNDINGS[direction]);
  }

  /** a * 2^floor(n), rounded once. */
  scale(a: Operand, n: Operand): Vector {
    return this.float('scalef', a, n);
  }

  /** floor(log2(|a|)), also of a denormal. */
  exponent(a: Vector): Vector {
    return this.float('getexp', a);
  }

  /** From 1 up to 2. It is NaN for a number below zero. */
  mantissa(a: Vector): Vector {
    return this.call(`getmant_${this.suffix}`, [a], 0, 2);
  }

  /** Adding this rounds a small number to a multiple of 2^-fraction, counted in the sum's low bits. */
  rounder(fraction = 0): number {
    return 1.5 * 2 ** (this.precision - 1 - fraction);
  }

  test(a: Operand, predicate: keyof typeof PREDICATES, b: Operand): Vector {
    return this.call(`cmp_${this.suffix}_mask`, [a, b], PREDICATES[predicate]);
  }

  select(mask: Vector, set: Operand, clear: Operand): Vector {
    return this.float('mask_mov', clear, mask, set);
  }

  /** As `select`, where the mask is so seldom set that `slow` is worth a branch. */
  rarely(mask: Vector, slow: () => Operand, usual: Vector): Vector {
    return this.machine.ifAny(mask, () => this.select(mask, slow(), usual), usual);
  }

  /** One of 16 numbers, by the low four bits of each lane. */
  lookUp(table: readonly number[], index: Vector): Vector {
    const { width } = this;
    const wide = width === 512 ? index : this.named(`_mm512_zextsi${width}_si512`, index);
    const part = (from: number): Vector => this.floats(table.slice(from, from + 8));
    const found =
      this.bits === 32
        ? this.named('_mm512_permutexvar_ps', wide, this.floats(table))
        : this.named('_mm512_permutex2var_pd', part(0), wide, part(8));
    return width === 512 ? found : this.named(`_mm512_castsi512_si${width}`, found);
  }

  /** The lowest power comes first. */
  polynomial(x: Vector, terms: readonly Operand[]): Vector {
    return this.series(x, terms.length, (power) => terms[power]);
  }

  /** Horner's rule. A long one runs as two chains in x^2, which halves its latency. */
  series(x: Vector, count: number, term: (power: number) => Operand): Vector {
    const chain = (y: Vector, last: number, stride: number, first: number): Vector => {
      let power = last - ((last - first) % stride);
      let sum = this.of(term(power));
      while ((power -= stride) >= first) sum = this.fma(sum, y, term(power));
      return sum;
    };
    if (count < 8) return chain(x, count - 1, 1, 0);
    const square = this.mul(x, x);
    const rest = this.fma(chain(square, count - 1, 2, 2), x, chain(square, count - 1, 2, 1));
    return this.fma(rest, x, term(0));
  }
}
