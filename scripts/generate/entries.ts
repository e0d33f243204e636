// The catalog for run time. Its size decides how long a first kernel waits, so each distinct value
// is stored once, down to a single parameter or operand.
import type { Definition } from '../../catalog';
import type { EntryTable } from '../../types/signatures';

const ELSEWHERE = ['id', 'name', 'recipe'];

/** Values in the order of their first appearance. */
class Pool {
  readonly texts = new Map<string, number>();

  indexOf(text: string): number {
    this.texts.set(text, this.texts.get(text) ?? this.texts.size);
    return this.texts.get(text) as number;
  }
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
  const roots = catalog.map((definition) =>
    store(
      Object.fromEntries(Object.entries(definition).filter(([key]) => !ELSEWHERE.includes(key))),
    ),
  );
  const table: EntryTable = {
    shapes: [...shapes.texts.keys()],
    values: [...values.texts.keys()],
    roots,
  };
  return JSON.stringify(table);
}
