// The catalog at run time. It is large, so it is read on first use and each entry parsed on demand.
import type { Intrinsic } from '../../types/catalog';
import type { EntryTable, SignatureTable, TextList } from '../../types/signatures';
import { mathsEntries } from '../maths/load';

/* eslint-disable @typescript-eslint/no-require-imports -- the build writes these files */
export const signatureTable = require('../generated/signatures.json') as SignatureTable;
const readEntries = (): EntryTable => require('../generated/catalog.json') as EntryTable;
/* eslint-enable @typescript-eslint/no-require-imports */

const MOST_SEARCHES = 100;

let table: EntryTable | undefined;
const entries = new Map<number, Intrinsic>();
const parsed = new Map<number, unknown>();
let ids: Map<string, number> | undefined;
let searches = 0;

function textAt({ text, bounds, width }: TextList, index: number): string {
  const at = index * width;
  const start = parseInt(bounds.slice(at, at + width), 36);
  return text.slice(start, parseInt(bounds.slice(at + width, at + 2 * width), 36));
}

const indicesIn = (text: string): number[] =>
  text === '' ? [] : text.split(',').map((digits) => parseInt(digits, 36));

function unpack(from: EntryTable, index: number): unknown {
  const text = textAt(from.values, index);
  if (text[0] !== '[' && text[0] !== '{') return JSON.parse(text);
  const indices = indicesIn(text.slice(1));
  if (text[0] === '[') return indices.map((at) => valueAt(from, at));
  const object: Record<string, unknown> = {};
  const keys = textAt(from.shapes, indices[0]).split(',');
  for (let at = 1; at < indices.length; at++) object[keys[at - 1]] = valueAt(from, indices[at]);
  return object;
}

const valueAt = (from: EntryTable, index: number): unknown =>
  parsed.get(index) ?? parsed.set(index, unpack(from, index)).get(index);

export function intrinsicWithId(id: number): Intrinsic {
  const known = entries.get(id);
  if (known) return known;
  const entry = id < signatureTable.names.length ? parseEntry(id) : mathsEntries().entryWithId(id);
  entries.set(id, entry);
  return entry;
}

function parseEntry(id: number): Intrinsic {
  const from = (table ??= readEntries());
  const parts = indicesIn(textAt(from.roots, id)).map((at) => valueAt(from, at));
  return Object.assign({ id, name: signatureTable.names[id] }, ...parts) as Intrinsic;
}

/** Maths functions are no instructions, so `idOf` and `allIntrinsics` leave them out. */
export function mathsIdOf(name: string): number | undefined {
  const index = signatureTable.maths.indexOf(name);
  return index < 0 ? undefined : signatureTable.names.length + index;
}

/** An alias has the id of the intrinsic that it stands for. */
export function idOf(name: string): number | undefined {
  const { names, aliases } = signatureTable;
  // A first compilation asks for a few names, and searches for those sooner than it makes a map.
  if (++searches <= MOST_SEARCHES) {
    const id = names.indexOf(name);
    if (id >= 0) return id;
    return Object.hasOwn(aliases, name) ? aliases[name] : undefined;
  }
  if (ids === undefined) {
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
