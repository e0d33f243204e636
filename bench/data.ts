// Inputs that look random and are the same in every run.

/** An unsigned 32-bit hash of an index. */
export function noise(index: number): number {
  const mixed = Math.imul(index ^ (index >>> 15) ^ 0x9e3779b9, 0x2c1b3c6d);
  const again = Math.imul(mixed ^ (mixed >>> 12), 0x297a2d39);
  return (again ^ (again >>> 15)) >>> 0;
}

/** Integers from 0 up to `limit`. Each `salt` gives others. */
export const integers = (length: number, limit = 2 ** 32, salt = 0): number[] =>
  Array.from({ length }, (_, at) => noise(at + salt * 2 ** 24) % limit);

/** Numbers from 0 up to 1. */
export const fractions = (length: number, salt = 0): number[] =>
  integers(length, 2 ** 32, salt).map((word) => word / 2 ** 32);

const WORDS = 'the quick brown fox and a lazy dog met at one café in 東京 for tea 🍵'.split(' ');

/** Mostly ASCII, with characters of every length in UTF-8. */
export const prose = (words: number, salt = 0): string =>
  integers(words, WORDS.length, salt)
    .map((at) => WORDS[at])
    .join(' ');
