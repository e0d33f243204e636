// The fields of an A64 instruction: how an operand becomes bits of its one word.

export type Operand = number | bigint;

/** Gives undefined for a value that the field cannot hold. Some fields depend on another operand. */
export type Field = (value: Operand, operands: readonly Operand[]) => number | undefined;

export interface Form {
  /**
   * As an assembler reads it, with `$0` for the first operand. Register 31 is the zero register after
   * `x` or `w`, and the stack pointer after `X`. `?$0` is a condition.
   */
  readonly syntax: string;
  readonly bits: number;
  readonly fields: readonly Field[];
  /** Its first operand is read as well as written. */
  readonly accumulates: boolean;
}

/** Adds a form to the table. */
export type Define = (
  name: string,
  syntax: string,
  bits: number,
  fields: readonly Field[],
  accumulates?: boolean,
) => void;

export const ranged =
  (least: number, most: number, bits: (value: number) => number | undefined): Field =>
  (value) =>
    typeof value === 'number' && value >= least && value <= most ? bits(value) : undefined;

export const unsigned = (at: number, width: number, scale = 1): Field =>
  ranged(0, (2 ** width - 1) * scale, (value) =>
    value % scale === 0 ? (value / scale) << at : undefined,
  );

export const signed = (at: number, width: number, scale = 1): Field =>
  ranged(-(2 ** (width - 1)) * scale, (2 ** (width - 1) - 1) * scale, (value) =>
    value % scale === 0 ? ((value / scale) & (2 ** width - 1)) << at : undefined,
  );

/** The places of registers. */
export const [D, N, M, A] = [0, 5, 16, 10].map((at) => unsigned(at, 5));

/** In the order of their codes. Each is followed or preceded by its opposite. */
export const CONDITIONS = 'eq ne hs lo mi pl vs vc hi ls ge lt gt le'.split(' ');

export const condition = (at: number, flip = 0): Field =>
  ranged(0, CONDITIONS.length - 1, (code) => (code ^ flip) << at);

/** Twelve bits, which may be shifted left by twelve. */
export const ADDEND = ranged(0, 0xfff000, (value) => {
  if (value < 0x1000) return value << 10;
  return value % 0x1000 === 0 ? (1 << 22) | (value >> 2) : undefined;
});

/** A run of ones, rotated within an element of 2 to 64 bits that is repeated to fill the register. */
export const bitmask =
  (width: number): Field =>
  (value) => {
    let element = BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, '0');
    while (element.length > 2 && element === element.slice(element.length / 2).repeat(2))
      element = element.slice(element.length / 2);
    const size = element.length;
    const ones = element.replaceAll('0', '').length;
    if (ones === 0 || ones === size) return undefined;
    const rotation = element.repeat(2).indexOf('1'.repeat(ones).padStart(size, '0'));
    if (rotation < 0) return undefined;
    return (+(size === 64) << 22) | (rotation << 16) | ((((-2 * size) & 63) + ones - 1) << 10);
  };
