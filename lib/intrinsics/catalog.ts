// The catalog at run time. It is large, so it is read on first use and each entry parsed on demand.
import type { Intrinsic } from '../../types/catalog';
import type { SignatureTable } from '../../types/signatures';

/* eslint-disable @typescript-eslint/no-require-imports -- the build writes these files */
export const signatureTable = require('../generated/signatures.json') as SignatureTable;
const readEntries = (): string[] => require('../generated/catalog.json') as string[];
/* eslint-enable @typescript-eslint/no-require-imports */

let entries: (string | Intrinsic)[] | undefined;
let ids: Map<string, number> | undefined;

export function intrinsicWithId(id: number): Intrinsic {
  entries ??= [...readEntries()];
  const entry = entries[id];
  return typeof entry === 'string' ? (entries[id] = JSON.parse(entry) as Intrinsic) : entry;
}

/** An alias has the id of the intrinsic that it stands for. */
export function idOf(name: string): number | undefined {
  const { names, aliases } = signatureTable;
  ids ??= new Map([...names.map((known, id) => [known, id] as const), ...Object.entries(aliases)]);
  return ids.get(name);
}

export function findIntrinsic(name: string): Intrinsic | undefined {
  const id = idOf(name);
  return id === undefined ? undefined : intrinsicWithId(id);
}

export function instructionOf({ encoding, wraps }: Intrinsic): string {
  return encoding?.mnemonic ?? wraps ?? 'composite';
}

export function allIntrinsics(): Intrinsic[] {
  return signatureTable.names.map((_, id) => intrinsicWithId(id));
}
