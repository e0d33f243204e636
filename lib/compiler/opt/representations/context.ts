// What the rules of this pass work with.
import type { Demands } from '../../analysis/demands';
import type { Builder } from '../../ir/builder';
import type { ExitTable } from '../../ir/exits';
import type { Value } from '../../ir/nodes';
import type { Range } from '../../ir/ranges';

/** What may be taken for granted, and guarded on entry. A call that fails a guard gets other code. */
export interface Speculation {
  /** For a number at this offset among the inputs: the integers that it is likely to be one of. */
  rangeOf(offset: number): Range | undefined;
  /** Whether to speculate on what is computed from the inputs, such as that `rows.length / width` is an integer. */
  readonly derived: boolean;
}

export interface Context {
  readonly b: Builder;
  readonly exits: ExitTable;
  readonly demands: Demands;
  /** Guards the condition on entry, if that can be done. Returns whether it now holds. */
  speculate(condition: Value): boolean;
  /** Within a loop's speculative version: leaves for the general one, which does this iteration again. */
  restartUnless: ((condition: Value) => void) | undefined;
}

/** Throws a `RangeError` with the current line unless the condition holds. */
export function requireRange({ b, exits }: Context, condition: Value, problem: string): void {
  const { position } = b;
  b.guard(condition, () =>
    exits.throwing(() => new RangeError(`${problem}\n${position?.describe() ?? ''}`)),
  );
}
