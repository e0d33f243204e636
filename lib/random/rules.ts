// What a parameter may be. The single-value paths share the predicates.
import { isIndex } from './seeding';

export const isReal = Number.isFinite as (x: unknown) => x is number;
export const isScale = (x: unknown): x is number => isReal(x) && x >= 0;
export const isPositive = (x: unknown): x is number => isReal(x) && x > 0;
export const isChance = (x: unknown): x is number => isScale(x) && x <= 1;
export const isRate = (x: unknown): x is number => isScale(x) && x <= 2 ** 52;
export const isBound = (x: unknown): x is number =>
  Number.isInteger(x) && Math.abs(x as number) <= 2 ** 53;

export type Rule = readonly [test: (x: unknown) => x is number, expected: string];

const within = (test: (x: number) => boolean, expected: string): Rule => [
  (x): x is number => typeof x === 'number' && test(x),
  expected,
];

export const REAL: Rule = [isReal, 'a finite number'];
export const SCALE: Rule = [isScale, 'a finite number, 0 or more'];
export const POSITIVE: Rule = [isPositive, 'a finite number above 0'];
export const CHANCE: Rule = [isChance, 'a number from 0 to 1'];
export const RATE: Rule = [isRate, 'a number from 0 to 2^52'];
export const COUNT: Rule = [isIndex, 'a non-negative safe integer'];
export const POSSIBLE = within((x) => x > 0 && x <= 1, 'a number above 0, and at most 1');
export const UNCERTAIN = within((x) => x >= 0 && x < 1, 'a number from 0, and below 1');
export const ABOVE_ONE = within((x) => x > 1 && x < Infinity, 'a finite number above 1');
export const LOWER = within((x) => x < Infinity, 'a finite number or -Infinity');
export const UPPER = within((x) => x > -Infinity, 'a finite number or Infinity');
