// The catalog for run time. Most fields have few distinct values, so each is stored once, and the
// whole loads in a quarter of the time that a text for each intrinsic would.
import type { Definition } from '../../catalog';
import type { EntryTable } from '../../types/signatures';

const ELSEWHERE = ['id', 'name', 'recipe'];

export function entriesFile(catalog: readonly Definition[]): string {
  const fields = [...new Set(catalog.flatMap((definition) => Object.keys(definition)))].filter(
    (field) => !ELSEWHERE.includes(field),
  );
  const places = new Map<string, number>([['', 0]]);
  const rows = catalog.map((definition) =>
    fields
      .map((field) => {
        const value: unknown = Reflect.get(definition, field);
        const text = value === undefined ? '' : JSON.stringify(value);
        places.set(text, places.get(text) ?? places.size);
        return places.get(text) || '';
      })
      .join(),
  );
  const table: EntryTable = { fields, values: [...places.keys()], rows };
  return JSON.stringify(table);
}
