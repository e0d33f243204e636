// What `explain` gives: the passes' remarks in the order of the source, as a list that prints as text.
import type { Position } from './ir/nodes';
import type { Remark } from './ir/remarks';
import type { Finding } from './types';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** A position in a helper counts its lines from that helper's first. */
function findingOf({ kind, position, message, cause }: Remark, title: string): Finding {
  const elsewhere = (at: Position | undefined, usual: string): string =>
    at && at.title !== usual ? ` of ${at.title}` : '';
  const isApart =
    cause && position && (cause.line !== position.line || cause.title !== position.title);
  const where = [
    position && position.title !== title ? [`in ${position.title}`] : [],
    isApart ? [`at line ${cause.line}${elsewhere(cause, position.title)}`] : [],
  ];
  return { kind, line: position?.line ?? 1, message: [...where.flat(), message].join(', ') };
}

export function explanationOf(remarks: readonly Remark[], title: string): Finding[] {
  const all = remarks.map((remark) => findingOf(remark, title)).sort((a, b) => a.line - b.line);
  const lines = new Map(all.map((one) => [`line ${one.line}: ${one.kind}: ${one.message}`, one]));
  const text = { value: () => [...lines.keys()].join('\n') || 'nothing to explain' };
  return Object.defineProperties([...lines.values()], { toString: text, [INSPECT]: text });
}
