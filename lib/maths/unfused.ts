// The lanes of `Math`'s functions in compiled code, which must have the same bits with and without FMA.
// Emulating it would take a hundred times as long. So a product is rounded before it is added, and the
// instruction serves only where the result is exact, and so can be had cheaply without it.
import { Lanes } from './lanes';
import type { Operand, Pair } from './lanes';
import type { Machine, Vector } from './machine';

/** Veltkamp's constant, which splits a double into two halves of 26 bits. */
const SPLITTER = 2 ** 27 + 1;
const LOW_HALF = 2n ** 27n - 1n;

function halvesOf(x: number): [number, number] {
  const high = x * SPLITTER - (x * SPLITTER - x);
  return [high, x - high];
}

export class UnfusedLanes extends Lanes {
  /** Their multiples of a step must fit in 26 bits. */
  override readonly moderateAngles = 2 ** 24;

  constructor(
    machine: Machine,
    width: number,
    private readonly hasFma: boolean,
  ) {
    super(machine, width, 64);
  }

  override fma(a: Operand, b: Operand, c: Operand): Vector {
    return this.add(this.mul(a, b), c);
  }

  override fms(a: Operand, b: Operand, c: Operand): Vector {
    return this.sub(this.mul(a, b), c);
  }

  override fnma(a: Operand, b: Operand, c: Operand): Vector {
    return this.sub(c, this.mul(a, b));
  }

  /** Estrin's scheme, since a chain of unfused steps takes twice as long. The first term comes last, for accuracy. */
  override series(x: Vector, count: number, term: (power: number) => Operand): Vector {
    const power = (n: number): Vector => (n === 1 ? x : this.mul(power(n / 2), power(n / 2)));
    const sum = (first: number, length: number): Operand => {
      if (length === 1) return term(first);
      const half = 2 ** (31 - Math.clz32(length - 1));
      return this.fma(sum(first + half, length - half), power(half), sum(first, half));
    };
    return this.fma(sum(1, count - 1), x, term(0));
  }

  /** Unlike a split by rounding, it cannot overflow. */
  private truncated(a: Operand): Pair {
    const high = this.float('and', a, ~LOW_HALF);
    return [high, this.sub(a, high)];
  }

  private rounded(a: Operand): readonly [Operand, Operand] {
    if (typeof a === 'number') return halvesOf(a);
    const spread = this.mul(a, SPLITTER);
    const high = this.sub(spread, this.sub(spread, a));
    return [high, this.sub(a, high)];
  }

  /** Dekker's product. `b` must be below 2^995. */
  override productError(a: Operand, b: Operand, product: Vector): Vector {
    if (this.hasFma) return super.fms(a, b, product);
    const [[aHigh, aLow], [bHigh, bLow]] = [this.truncated(a), this.rounded(b)];
    const first = this.fma(aLow, bHigh, this.fms(aHigh, bHigh, product));
    return this.fma(aLow, bLow, this.fma(aHigh, bLow, first));
  }

  override productSum(a: Operand, b: Operand, c: Operand): Pair {
    const product = this.mul(a, b);
    const high = this.add(c, product);
    const lost = this.add(this.sub(c, high), product);
    return [high, this.add(lost, this.productError(a, b, product))];
  }

  /** Within a factor of 2, the first difference is exact, and so this is rounded once. */
  override residue(a: Operand, b: Operand, c: Operand, isClose = true): Vector {
    if (this.hasFma && isClose) return super.fnma(a, b, c);
    const product = this.mul(a, b);
    return this.sub(this.sub(c, product), this.productError(a, b, product));
  }

  override cancelling(a: Operand, b: Operand, c: Operand): Vector {
    const product = this.mul(a, b);
    return this.add(this.add(c, product), this.productError(a, b, product));
  }

  override leading(a: Operand, b: Operand, c: Operand): Vector {
    const product = this.mul(a, b);
    return this.add(product, this.add(c, this.productError(a, b, product)));
  }

  override lessMultiple(n: Vector, step: number, x: Vector): Vector {
    return halvesOf(step).reduce<Vector>((rest, part) => this.scaled(n, -part, rest), x);
  }

  override scaled(a: Operand, b: Operand, c: Operand): Vector {
    return this.hasFma ? super.fma(a, b, c) : this.fma(a, b, c);
  }

  override lessOne(a: Vector, short: Vector): Vector {
    if (this.hasFma) return super.fms(a, short, 1);
    const [high, low] = this.truncated(a);
    return this.fma(low, short, this.fms(high, short, 1));
  }
}
