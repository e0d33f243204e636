// The table for value numbering. Every pass looks up every value, so keys are hashed, and never spelled out.
import type { Type, Value } from './nodes';

interface Entry {
  /** An operation's name, or an intrinsic's id. */
  readonly operation: string | number;
  /** What else must be the same, such as the count of writes before a load. */
  readonly epoch: number | undefined;
  value: Value;
  readonly next: Entry | undefined;
}

/** Small enough for V8 to keep unboxed. */
const HASH_MASK = 2 ** 30 - 1;

function hashOf(args: readonly Value[], n: number, epoch = 0): number {
  let hash = n + epoch * 61;
  for (let at = 0; at < args.length; at++)
    hash = ((hash & 0xffff) * 8191 + args[at].id) & HASH_MASK;
  return hash;
}

export class Numbering {
  private readonly entries = new Map<number, Entry>();

  private entryFor(
    operation: string | number,
    type: Type,
    args: readonly Value[],
    n: number,
    epoch: number | undefined,
  ): Entry | undefined {
    for (let entry = this.entries.get(hashOf(args, n, epoch)); entry; entry = entry.next) {
      const { value } = entry;
      if (entry.operation !== operation || entry.epoch !== epoch) continue;
      if (value.n !== n || value.type !== type || value.args.length !== args.length) continue;
      let at = 0;
      while (at < args.length && value.args[at] === args[at]) at++;
      if (at === args.length) return entry;
    }
    return undefined;
  }

  /** The last such value that was added, whether or not it is still in scope. */
  find(
    operation: string | number,
    type: Type,
    args: readonly Value[],
    n = 0,
    epoch?: number,
  ): Value | undefined {
    return this.entryFor(operation, type, args, n, epoch)?.value;
  }

  /** A value that has gone out of scope is replaced, so that no chain grows with the function. */
  add(operation: string | number, value: Value, epoch: number | undefined): void {
    const { type, args, n } = value;
    const entry = this.entryFor(operation, type, args, n, epoch);
    const hash = hashOf(args, n, epoch);
    if (entry) entry.value = value;
    else this.entries.set(hash, { operation, epoch, value, next: this.entries.get(hash) });
  }
}
