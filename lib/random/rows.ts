// The distributions that give a row for each draw. native/rng/distribution.h describes their tables.
import { arrayKind, lengthOf } from '../arrays';
import { outOfRange, refusal } from '../errors';
import { Law } from '../random-core/kinds';
import { factorOf } from './covariance';
import { numbersIn } from './numbers';
import { integerOutput, isList, realOutput } from './outputs';
import type { Plan } from './plans';
import { CHANCE, COUNT, REAL, SCALE } from './rules';
import type { Rule } from './rules';

/** As in native/rng/distribution.h. */
const WIDEST_ROW = 2 ** 20;

interface Table {
  readonly width: number;
  /** The rank, or what the counts in a row add up to. */
  readonly number: number;
  readonly entries: Float64Array;
  /** For counts, the largest. */
  readonly most?: number;
}

interface RowRecipe {
  readonly law: Law;
  readonly parameters: number;
  readonly table: (caller: string, first: unknown, second: unknown) => Table;
}

function rowOf(caller: string, name: string, list: unknown, rule: Rule): Float64Array {
  const numbers = numbersIn(caller, name, list, rule);
  if (numbers.length > 0 && numbers.length <= WIDEST_ROW) return numbers;
  throw outOfRange(caller, name, `an array of 1 to ${WIDEST_ROW} numbers`, list);
}

function countOf(caller: string, name: string, value: unknown): number {
  const [test, expected] = COUNT;
  if (test(value)) return value;
  throw refusal(caller, name, expected, value);
}

/** Each share, and the sum of those after it. */
function withSums(shares: Float64Array): Float64Array {
  const entries = new Float64Array(2 * shares.length);
  for (let i = shares.length - 1, sum = 0; i >= 0; sum += shares[i--])
    entries.set([shares[i], sum], 2 * i);
  return entries;
}

function matrixOf(caller: string, covariance: unknown, size: number): Float64Array {
  const nested = Array.isArray(covariance) && isList(covariance[0]);
  const rows = nested
    ? Array.from(covariance, (row, i) => numbersIn(caller, `covariance[${i}]`, row, REAL))
    : [numbersIn(caller, 'covariance', covariance, REAL)];
  const each = nested ? size : size * size;
  if (rows.length * each !== size * size || rows.some(({ length }) => length !== each))
    throw outOfRange(
      caller,
      'covariance',
      `${size} rows of ${size} numbers, or one array of them all`,
      covariance,
    );
  const matrix = new Float64Array(size * size);
  rows.forEach((row, i) => {
    matrix.set(row, i * each);
  });
  return matrix;
}

const normalTable: RowRecipe['table'] = (caller, mean, covariance) => {
  const means = rowOf(caller, 'mean', mean, REAL);
  const width = means.length;
  const matrix = matrixOf(caller, covariance, width);
  const kind = arrayKind(Array.isArray(covariance) ? covariance[0] : covariance);
  const factor = factorOf(matrix, width, kind === 'Float32Array' ? 'float' : 'double');
  if (!factor)
    throw outOfRange(caller, 'covariance', 'symmetric and positive semidefinite', covariance);
  const { rank, weights } = factor;
  const entries = new Float64Array(width * (2 + rank));
  means.forEach((centre, i) => {
    const row = weights.subarray(i * width, i * width + rank);
    entries.set([centre, row.findLastIndex((weight) => weight !== 0) + 1], i * (2 + rank));
    entries.set(row, i * (2 + rank) + 2);
  });
  return { width, number: rank, entries };
};

const dirichletTable: RowRecipe['table'] = (caller, alpha) => {
  const entries = rowOf(caller, 'alpha', alpha, SCALE);
  if (entries.some((shape) => shape > 0)) return { width: entries.length, number: 0, entries };
  throw outOfRange(caller, 'alpha', 'above 0 for some item', alpha);
};

/** As in NumPy, the last chance is what the others leave. */
const multinomialTable: RowRecipe['table'] = (caller, n, pvals) => {
  const number = countOf(caller, 'n', n);
  const chances = rowOf(caller, 'pvals', pvals, CHANCE);
  const width = chances.length;
  const rest = 1 - chances.subarray(0, -1).reduce((sum, chance) => sum + chance, 0);
  const rounding = arrayKind(pvals) === 'Float32Array' ? 1e-6 : 1e-12 + width * Number.EPSILON;
  if (rest < -rounding)
    throw outOfRange(caller, 'pvals', 'chances that add up to at most 1', pvals);
  // Where they agree, the given one is the more exact.
  if (Math.abs(rest - chances[width - 1]) > rounding) chances[width - 1] = Math.max(rest, 0);
  return { width, number, entries: withSums(chances), most: number };
};

const urnTable: RowRecipe['table'] = (caller, colors, nsample) => {
  const counts = rowOf(caller, 'colors', colors, COUNT);
  const number = countOf(caller, 'nsample', nsample);
  const entries = withSums(counts);
  const total = entries[0] + entries[1];
  if (!Number.isSafeInteger(total))
    throw outOfRange(caller, 'the sum of colors', 'a safe integer', total);
  if (number > total)
    throw outOfRange(caller, 'nsample', `at most the sum of colors, ${total}`, number);
  const most = Math.min(
    number,
    counts.reduce((a, b) => Math.max(a, b)),
  );
  return { width: counts.length, number, entries, most };
};

export const ROW_RECIPES = {
  multivariateNormal: { law: Law.MultivariateNormal, parameters: 2, table: normalTable },
  dirichlet: { law: Law.Dirichlet, parameters: 1, table: dirichletTable },
  multinomial: { law: Law.Multinomial, parameters: 2, table: multinomialTable },
  multivariateHypergeometric: {
    law: Law.MultivariateHypergeometric,
    parameters: 2,
    table: urnTable,
  },
} satisfies Record<string, RowRecipe>;

export type RowName = keyof typeof ROW_RECIPES;

/** With no output among the arguments, it plans to fill a new one of one row. */
export function planRows(
  caller: string,
  { law, parameters, table }: RowRecipe,
  args: readonly unknown[],
): Plan {
  const { width, number, entries, most } = table(caller, args[0], args[1]);
  const given = args[parameters] === undefined ? new Float64Array(width) : args[parameters];
  const out =
    most === undefined ? realOutput(caller, given) : integerOutput(caller, given, 0, most);
  if (lengthOf(out) % width !== 0)
    throw outOfRange(caller, 'out', `whole rows of ${width} values`, out);
  return [out, law, width, number, entries];
}
