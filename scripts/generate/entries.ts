// The catalog for run time. Its size decides how long a first kernel waits, so each distinct value
// is stored once, down to a single parameter or operand.
import type { Definition } from '../../catalog';
import type { EntryTable, TextList } from '../../types/signatures';

const ELSEWHERE = ['id', 'name', 'recipe'];

/** Fields that vary together, and so are stored together. The last part of an entry has all others. */
const PARTS = [
  'operation family topic meaning scalar lanewise mxcsr control anyNaN commutes wraps errorBound summary',
  'width returns lane resultLane lanes features unit',
  'masking mask merge sources unmasked immediate rounding unrounded half',
].map((part) => part.split(' '));

function partsOf(definition: Definition): object[] {
  const fields = Object.entries(definition).filter(([key]) => !ELSEWHERE.includes(key));
  const partOf = (key: string): number => PARTS.findIndex((part) => part.includes(key));
  return [...PARTS.keys(), -1].map((part) =>
    Object.fromEntries(fields.filter(([key]) => partOf(key) === part)),
  );
}

/** Values in the order of their first appearance. */
class Pool {
  readonly texts = new Map<string, number>();

  indexOf(text: string): number {
    this.texts.set(text, this.texts.get(text) ?? this.texts.size);
    return this.texts.get(text) as number;
  }
}

function listOf(texts: readonly string[]): TextList {
  const ends = [0];
  for (const { length } of texts) ends.push(ends[ends.length - 1] + length);
  const { length: width } = ends[ends.length - 1].toString(36);
  const bounds = ends.map((end) => end.toString(36).padStart(width, '0')).join('');
  return { text: texts.join(''), bounds, width };
}

export function entriesFile(catalog: readonly Definition[]): string {
  const [shapes, values] = [new Pool(), new Pool()];
  const store = (value: unknown): number => {
    if (typeof value !== 'object' || value === null) return values.indexOf(JSON.stringify(value));
    if (Array.isArray(value)) return values.indexOf(`[${digits(value.map(store))}`);
    const entries = Object.entries(value).filter(([, field]) => field !== undefined);
    const shape = shapes.indexOf(entries.map(([key]) => key).join());
    return values.indexOf(`{${digits([shape, ...entries.map(([, field]) => store(field))])}`);
  };
  const digits = (indices: readonly number[]): string =>
    indices.map((index) => index.toString(36)).join();
  const roots = catalog.map((definition) => digits(partsOf(definition).map(store)));
  const table: EntryTable = {
    shapes: listOf([...shapes.texts.keys()]),
    values: listOf([...values.texts.keys()]),
    roots: listOf(roots),
  };
  return JSON.stringify(table);
}
