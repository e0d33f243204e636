// Finding intrinsics by pattern, and what a mistyped name may have meant.
import { distance } from 'fastest-levenshtein';
import picomatch from 'picomatch';
import { whyAbsent } from '../intrinsics/absent';
import { signatureTable } from '../intrinsics/catalog';

const LONGEST_NAME = 64;
const SUGGESTIONS = 3;

/** An alias that matches gives the name that it stands for. */
export function namesMatching(glob: string): string[] {
  const matches = picomatch(glob, { nocase: true });
  const { names, aliases } = signatureTable;
  const aliased = new Set(
    Object.entries(aliases).flatMap(([alias, id]) => (matches(alias) ? id : [])),
  );
  return names.filter((name, id) => matches(name) || aliased.has(id));
}

/** A clause to end a message with, or nothing if no name is near. */
export function suggestion(typo: string, others: readonly string[] = []): string {
  const reason = whyAbsent(typo.slice(0, LONGEST_NAME));
  if (reason !== undefined) return `; ${reason}`;
  const wanted = typo.slice(0, LONGEST_NAME).toLowerCase();
  const near = [...signatureTable.names, ...others]
    .map((name) => ({ name, edits: distance(wanted, name) }))
    .filter(({ edits }) => edits <= Math.max(2, wanted.length / 4))
    .sort((a, b) => a.edits - b.edits)
    .slice(0, SUGGESTIONS);
  return near.length === 0 ? '' : `; did you mean ${near.map(({ name }) => name).join(', ')}?`;
}
