// Figures as the docs write them.
import type { Row } from './results';

/** Two digits, since runs differ by more than that; but three from 1 to 2, where ratios crowd. */
export function rounded(value: number): string {
  if (!Number.isFinite(value)) throw new Error('a suite gave no figure where the docs have one');
  if (value >= 100) return Number(value.toPrecision(2)).toLocaleString('en');
  if (value < 0.1) return value.toPrecision(2);
  return value.toFixed(value < 1.995 ? 2 : Number(value < 9.95));
}

/** Text whose numbers are rounded. */
export const prose = (parts: TemplateStringsArray, ...values: (number | string)[]): string =>
  String.raw({ raw: parts }, ...values.map(spelt)).replace(/\n +/g, '\n');

const spelt = (cell: number | string): string => (typeof cell === 'number' ? rounded(cell) : cell);

export function table(heading: Row, rows: readonly (readonly (number | string)[])[]): string {
  const [first, ...others] = [heading, ...rows].map((row) => `| ${row.map(spelt).join(' | ')} |`);
  return [first, `|${'---|'.repeat(heading.length)}`, ...others].join('\n');
}

/** A table's rows, from its first column and the others. */
export const rowsOf = (names: Row, columns: readonly number[][]): (number | string)[][] =>
  names.map((name, at) => [name, ...columns.map((column) => column[at])]);

export const list = (names: Row, values: readonly number[]): string =>
  names.map((name, at) => `${name} ${rounded(values[at])}`).join('; ');

// These two pass over rows that have no figure.

export function geometricMean(values: readonly number[]): number {
  const logs = values.filter(Number.isFinite).map(Math.log);
  return Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
}

export function range(values: readonly number[]): string {
  const finite = values.filter(Number.isFinite);
  const ends = [Math.min(...finite), Math.max(...finite)].map(rounded);
  return [...new Set(ends)].join(' to ');
}
