// Floating-point lanes. A fraction has at most 52 bits, so a JavaScript number holds it exactly.
import type { Chance } from './chance';

const POWERS = Array.from({ length: 54 }, (_, power) => 2 ** power);

/** Exponents around which something changes: rounding to an integer, and each narrower type's range. */
const LANDMARKS = [
  -150, -149, -127, -126, -25, -24, -15, -14, -2, -1, 0, 1, 7, 10, 15, 16, 22, 23, 24, 30, 31, 32,
  51, 52, 53, 62, 63, 64, 127, 128,
];
const CONVERSION_LIMITS = [30, 31, 31, 32, 62, 63, 63, 64];

/** Where the 32- and 64-bit integers end, with the values on either side. */
export function conversionLimits(bytes: number): number[] {
  const round = bytes === 4 ? Math.fround : Number;
  const sizes = [31, 32, 63, 64].flatMap((power) => {
    const step = 2 ** (power - (bytes === 4 ? 23 : 52));
    return [0, step, -step / 2, 0.5, -0.5, 1, -1].map((offset) => round(2 ** power + offset));
  });
  return [...new Set(sizes)].flatMap((size) => [size, -size]);
}

/** Writes lanes of one format. */
export class Floats {
  readonly #fractionBits: number;
  /** The exponent field of infinities and NaNs. */
  readonly #top: number;
  readonly #bias: number;
  /** How many bits a conversion to the next narrower format drops. */
  readonly #narrowing: number;

  constructor(
    private readonly chance: Chance,
    private readonly view: DataView,
    private readonly bytes: number,
    fractionBits: number,
    narrowing?: number,
  ) {
    this.#fractionBits = fractionBits;
    this.#top = POWERS[8 * bytes - 1 - this.#fractionBits] - 1;
    this.#bias = this.#top >> 1;
    this.#narrowing = narrowing ?? (bytes === 8 ? 29 : bytes === 4 ? 13 : 1);
  }

  /** Not for half floats. */
  exactly(at: number, value: number): void {
    if (this.bytes === 4) this.view.setFloat32(at, value, true);
    else this.view.setFloat64(at, value, true);
  }

  /** 1, which raises no flag in nearly any operation. */
  plain(at: number): void {
    this.#put(at, 0, this.#bias, 0);
  }

  /** One of the classes that instructions treat apart, each as likely as the next. */
  special(at: number): void {
    const kind = this.chance.below(8);
    if (kind < 2) this.#signed(at, 0, kind === 0 ? 0 : this.#fraction() || 1);
    else if (kind === 2) this.#signed(at, this.#top, 0);
    else if (kind < 5) this.nan(at);
    else if (kind === 5) this.#signed(at, this.#bias, 0);
    else if (kind === 6) this.#signed(at, this.chance.oneIn(2) ? 1 : this.#top - 1, this.#edge());
    else this.ordinary(at);
  }

  /** Quiet or signalling, of either sign, with any payload. */
  nan(at: number): void {
    const quiet = POWERS[this.#fractionBits - 1];
    const payload = this.chance.oneIn(4)
      ? this.chance.below(4)
      : this.#random(this.#fractionBits - 1);
    this.#signed(at, this.#top, this.chance.oneIn(2) ? quiet + payload : payload || 1);
  }

  ordinary(at: number): void {
    const exponent = this.#bias - 4 + this.chance.below(14);
    this.#signed(
      at,
      exponent,
      this.chance.oneIn(3) ? this.#fraction() : this.#random(this.#fractionBits),
    );
  }

  /** At or next to a conversion's limit, or a tie in rounding to an integer or a narrower format. */
  boundary(at: number): void {
    const { chance } = this;
    const kind = chance.below(4);
    if (kind === 0) {
      this.#signed(at, this.#finite(this.#bias + chance.pick(CONVERSION_LIMITS)), this.#edge());
      return;
    }
    const power =
      kind === 1 ? chance.below(Math.min(this.#fractionBits, 33)) : chance.pick(LANDMARKS);
    const dropped = this.#fractionBits - power;
    const toInteger = dropped > 0 && dropped <= this.#fractionBits && kind !== 2;
    const fraction = chance.oneIn(4)
      ? this.#edge()
      : this.#tie(toInteger ? dropped : this.#narrowing);
    this.#signed(at, this.#finite(this.#bias + power), fraction);
  }

  /** From the whole range, and often from its ends. */
  wide(at: number): void {
    const near = this.chance.below(this.#fractionBits + 3);
    const kind = this.chance.below(4);
    const exponent =
      kind === 0 ? near >> 2 : kind === 1 ? this.#top - (near >> 2) : this.chance.below(this.#top);
    this.#signed(at, this.#finite(exponent), this.#fraction());
  }

  /** A second operand that makes something happen with the first, which is at `other`. */
  partner(at: number, other: number): void {
    const { chance } = this;
    const exponent = this.#exponentAt(other);
    const jitter = chance.below(3) - 1;
    const kind = chance.below(8);
    if (kind < 3) {
      // Equal, opposite or one step away: comparisons and cancellation.
      const step = kind === 0 ? jitter : 0;
      this.#signed(at, exponent, this.#wrap(this.#fractionAt(other) + step));
    } else if (kind < 5) {
      // Half a unit in the last place: their sum is a tie.
      const half = this.#finite(exponent - this.#fractionBits - 1);
      this.#signed(at, half, chance.oneIn(4) ? this.#edge() : 0);
    } else {
      // Their product or quotient lands where the format's range ends.
      const end = chance.oneIn(3)
        ? this.#top - 1
        : chance.oneIn(2)
          ? 1
          : -chance.below(this.#fractionBits);
      const gap = kind === 5 ? exponent - end : end - exponent;
      // Just short of a power of two, it shows whether underflow is judged before or after rounding.
      const fraction = chance.oneIn(3) ? this.#fraction() : this.#cofactor(other, kind === 5);
      const scale = this.#bias + gap + (chance.oneIn(2) ? jitter : kind === 5 ? 0 : -1);
      this.#signed(at, this.#finite(scale), fraction);
    }
  }

  /** About as large as the product of two lanes, so that a fused sum cancels to its rounding error. */
  product(at: number, first: number, second: number): void {
    const one = POWERS[this.#fractionBits];
    const significand = (1 + this.#fractionAt(first) / one) * (1 + this.#fractionAt(second) / one);
    const carry = significand >= 2 ? 1 : 0;
    const exponent = this.#exponentAt(first) + this.#exponentAt(second) - this.#bias + carry;
    this.#signed(at, this.#finite(exponent), Math.floor((significand / (1 + carry) - 1) * one));
  }

  /** A fraction that takes the one at `other` to about a power of two, as a divisor or a factor. */
  #cofactor(other: number, divisor: boolean): number {
    const one = POWERS[this.#fractionBits];
    const fraction = this.#fractionAt(other);
    const near = divisor ? fraction : Math.floor((2 / (1 + fraction / one) - 1) * one);
    return Math.min(one - 1, near + this.chance.below(2));
  }

  #finite(exponent: number): number {
    return Math.max(0, Math.min(this.#top - 1, exponent));
  }

  #wrap(fraction: number): number {
    const limit = POWERS[this.#fractionBits];
    return fraction < 0 ? fraction + limit : fraction >= limit ? fraction - limit : fraction;
  }

  #random(bits: number): number {
    if (bits <= 32) return bits === 0 ? 0 : this.chance.bits() >>> (32 - bits);
    return (this.chance.bits() >>> (64 - bits)) * 2 ** 32 + (this.chance.bits() >>> 0);
  }

  /** A power of two, or within two steps of one. */
  #edge(): number {
    return this.chance.oneIn(3) ? 0 : this.#wrap(this.chance.below(4) - 2 || 1);
  }

  /** Halfway between two values that lack the low `dropped` bits, or one step off. */
  #tie(dropped: number): number {
    const kept = this.#fractionBits - dropped;
    const kind = this.chance.below(4);
    const upper = kind === 0 ? POWERS[kept] - 1 : kind === 1 ? 0 : this.#random(kept);
    const step = this.chance.oneIn(3) ? this.chance.below(3) - 1 : 0;
    return this.#wrap(upper * POWERS[dropped] + POWERS[dropped - 1] + step);
  }

  #fraction(): number {
    const bits = this.#fractionBits;
    const cut = 1 + this.chance.below(bits);
    const kind = this.chance.below(6);
    if (kind < 2) return this.#edge();
    if (kind === 2) return this.#tie(cut);
    if (kind === 3) return this.#random(cut);
    return kind === 4 ? this.#random(bits - cut) * POWERS[cut] : this.#random(bits);
  }

  #exponentAt(at: number): number {
    const upper = this.view.getUint16(at + this.bytes - 2, true);
    return (upper >> (this.#fractionBits % 16)) & this.#top;
  }

  #fractionAt(at: number): number {
    const { view } = this;
    if (this.bytes === 2) return view.getUint16(at, true) % POWERS[this.#fractionBits];
    if (this.bytes === 4) return view.getUint32(at, true) & 0x7fffff;
    return (view.getUint32(at + 4, true) & 0xfffff) * 2 ** 32 + view.getUint32(at, true);
  }

  #signed(at: number, exponent: number, fraction: number): void {
    this.#put(at, this.chance.below(2), exponent, fraction);
  }

  #put(at: number, sign: number, exponent: number, fraction: number): void {
    const { view } = this;
    if (this.bytes === 2) {
      view.setUint16(at, (sign << 15) | (exponent << this.#fractionBits) | fraction, true);
    } else if (this.bytes === 4) {
      view.setInt32(at, (sign << 31) | (exponent << 23) | fraction, true);
    } else {
      view.setUint32(at, fraction, true);
      view.setInt32(at + 4, (sign << 31) | (exponent << 20) | (fraction / 2 ** 32), true);
    }
  }
}
