// Integer lanes, masks and shift counts. A 64-bit value is written as two 32-bit halves.
import type { Chance } from './chance';

/** Powers of two where a narrower type saturates, or a float runs out of digits. */
const LANDMARKS = [7, 8, 15, 16, 24, 31, 32, 53, 63];
const PRECISIONS = [24, 53];

/** As [low, high]: each count that an implementation may clamp, wrap or truncate wrongly. */
export function shiftCounts(width: number): (readonly [number, number])[] {
  const small = [0, 1, 2, 3, width / 2, width - 2, width - 1, width, width + 1, 2 * width];
  const low = [...small, 127, 128, 255, 256, 257, 0x10001, 2 ** 31, 2 ** 31 + 1];
  return [...low.map((count) => [count, 0] as const), [0, 1], [1, 1], [1, 2 ** 31], [-1, -1]];
}

/** Writes lanes of one size. */
export class Integers {
  readonly #bits: number;

  constructor(
    private readonly chance: Chance,
    private readonly view: DataView,
    bytes: number,
  ) {
    this.#bits = 8 * bytes;
  }

  plain(at: number): void {
    this.put(at, 1, 0);
  }

  /** Zero, the ends of the signed and unsigned ranges, and their neighbours. */
  special(at: number): void {
    const step = this.chance.oneIn(2) ? 0 : this.chance.below(4) - 2 || 1;
    if (this.chance.oneIn(2)) this.put(at, step, step >> 31);
    else this.#nearPower(at, this.#bits - 1, step, false);
  }

  /** So few values that lanes often match. */
  small(at: number): void {
    this.put(at, this.chance.below(4), 0);
  }

  random(at: number): void {
    this.put(at, this.chance.bits(), this.#bits === 64 ? this.chance.bits() : 0);
  }

  /** Next to a power of two, or a tie in converting to a float. */
  boundary(at: number): void {
    const { chance } = this;
    const precision = chance.pick(PRECISIONS);
    if (precision < this.#bits && chance.oneIn(2)) {
      // One more digit than fits, the last of them set, then moved to anywhere in the lane.
      const odd = chance.below(8) | 1;
      const shift = chance.below(this.#bits - precision);
      const tie = ((1n << BigInt(precision)) + BigInt(odd)) << BigInt(shift);
      const value = BigInt.asUintN(
        64,
        (tie + BigInt(chance.below(4) >> 1)) * (chance.oneIn(3) ? -1n : 1n),
      );
      this.put(at, Number(value & 0xffffffffn), Number(value >> 32n));
      return;
    }
    const power = chance.oneIn(2) ? chance.pick(LANDMARKS) % this.#bits : chance.below(this.#bits);
    this.#nearPower(at, power, chance.below(3) - 1, chance.oneIn(3));
  }

  /** Of any magnitude. */
  wide(at: number): void {
    const { chance } = this;
    const drop = 64 - this.#bits + chance.below(this.#bits);
    const flip = -chance.below(2);
    const high = drop < 32 ? chance.bits() >>> drop : 0;
    this.put(at, (chance.bits() >>> Math.max(0, drop - 32)) ^ flip, high ^ flip);
  }

  /** One bit set, or with `flip` at -1, one bit clear. */
  bit(at: number, index: number, flip: number): void {
    this.put(at, (index < 32 ? 1 << index : 0) ^ flip, (index < 32 ? 0 : 1 << (index - 32)) ^ flip);
  }

  put(at: number, low: number, high: number): void {
    const { view } = this;
    if (this.#bits === 8) view.setUint8(at, low);
    else if (this.#bits === 16) view.setUint16(at, low, true);
    else view.setInt32(at, low, true);
    if (this.#bits === 64) view.setInt32(at + 4, high, true);
  }

  #nearPower(at: number, power: number, step: number, invert: boolean): void {
    const low = (power < 32 ? (1 << power) >>> 0 : 0) + step;
    const high = (power < 32 ? 0 : 1 << (power - 32)) - (low < 0 ? 1 : 0);
    this.put(at, invert ? ~low : low, invert ? ~high : high);
  }
}
