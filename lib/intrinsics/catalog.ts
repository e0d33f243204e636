// The catalog at run time. It is large, so it is read on first use and each entry parsed on demand.
import type { Intrinsic } from '../../types/catalog';
import type { EntryTable, SignatureTable } from '../../types/signatures';
import { mathsEntries } from '../maths/load';

/* eslint-disable @typescript-eslint/no-require-imports -- the build writes these files */
export const signatureTable = require('../generated/signatures.json') as SignatureTable;
const readEntries = (): EntryTable => require('../generated/catalog.json') as EntryTable;
/* eslint-enable @typescript-eslint/no-require-imports */

let table: EntryTable | undefined;
const entries = new Map<number, Intrinsic>();
const parsed = new Map<number, unknown>();
let ids: Map<string, number> | undefined;

function unpack(from: EntryTable, index: number): unknown {
  const text = from.values[index];
  if (text[0] !== '[' && text[0] !== '{') return JSON.parse(text);
  const indices = (text.match(/\w+/g) ?? []).map((digits) => parseInt(digits, 36));
  const valueAt = (at: number): unknown =>
    parsed.get(at) ?? parsed.set(at, unpack(from, at)).get(at);
  if (text[0] === '[') return indices.map(valueAt);
  const [shape, ...fields] = indices;
  const keys = from.shapes[shape].split(',');
  return Object.fromEntries(fields.map((field, at) => [keys[at], valueAt(field)]));
}

export function intrinsicWithId(id: number): Intrinsic {
  const known = entries.get(id);
  if (known) return known;
  const entry = id < signatureTable.names.length ? parseEntry(id) : mathsEntries().entryWithId(id);
  entries.set(id, entry);
  return entry;
}

function parseEntry(id: number): Intrinsic {
  table ??= readEntries();
  const fields = unpack(table, table.roots[id]) as object;
  return { id, name: signatureTable.names[id], ...fields } as Intrinsic;
}

/** Maths functions are no instructions, so `idOf` and `allIntrinsics` leave them out. */
export function mathsIdOf(name: string): number | undefined {
  const index = signatureTable.maths.indexOf(name);
  return index < 0 ? undefined : signatureTable.names.length + index;
}

/** An alias has the id of the intrinsic that it stands for. */
export function idOf(name: string): number | undefined {
  const { names, aliases } = signatureTable;
  if (ids === undefined) {
    // A first compilation waits for this, and a pair for each name would take several times as long.
    ids = new Map(Object.entries(aliases));
    for (let id = 0; id < names.length; id++) ids.set(names[id], id);
  }
  return ids.get(name);
}

export function findIntrinsic(name: string): Intrinsic | undefined {
  const id = idOf(name);
  return id === undefined ? undefined : intrinsicWithId(id);
}

export function intrinsicNamed(name: string): Intrinsic {
  const intrinsic = findIntrinsic(name);
  if (intrinsic === undefined) throw new Error(`no intrinsic is named ${name}`);
  return intrinsic;
}

export function instructionOf({ encoding, wraps }: Intrinsic): string {
  return encoding?.mnemonic ?? wraps ?? 'composite';
}

export function allIntrinsics(): Intrinsic[] {
  return signatureTable.names.map((_, id) => intrinsicWithId(id));
}
