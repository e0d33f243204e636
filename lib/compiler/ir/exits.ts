// The table of a program's exits. An exit leaves some values, and its outcome turns them into the
// call's result or its error.
import type { Exit, Type, Value } from './nodes';

/** By their numbers: the arrays of a call, the values of its inputs, and the items of its lists. */
export interface CallState {
  readonly arrays: readonly unknown[];
  readonly values: readonly unknown[];
  readonly items: readonly (readonly unknown[])[];
  /** By the lane: what a task has thrown for another thread. */
  readonly errors?: readonly unknown[];
}

/** A vector comes as its 32-bit words, and an `int` as a number. */
export type Outcome = (values: unknown[], call: CallState) => unknown;

/** A speculation has failed, before anything was written: one about an input, or about what follows from them. */
export type Deoptimisation = 'input' | 'derived';

export interface ExitEntry {
  readonly outcome: Outcome | Deoptimisation;
  /** For the commonest outcomes, which need not be called: its one value, or undefined. */
  gives?: 'number' | 'nothing';
  /** How each value is left, once its representation has been chosen. A bigint takes two words. */
  readonly formats: readonly Type[];
}

export class ExitTable {
  readonly entries: ExitEntry[] = [];
  private readonly codes = new Map<string, number>();

  add(outcome: ExitEntry['outcome'], args: readonly Value[] = []): Exit {
    const code = this.entries.push({ outcome, formats: args.map(({ type }) => type) }) - 1;
    return { kind: 'exit', code, args };
  }

  /** The code of a like exit with these formats. Two copies of one exit may differ in them. */
  withFormats(code: number, formats: readonly Type[]): number {
    const entry = this.entries[code];
    if (formats.every((type, at) => type === entry.formats[at])) return code;
    const key = [code, ...formats].join();
    const found = this.codes.get(key) ?? this.entries.push({ ...entry, formats }) - 1;
    this.codes.set(key, found);
    return found;
  }

  get speculates(): boolean {
    return this.entries.some(({ outcome }) => typeof outcome !== 'function');
  }

  throwing(error: () => unknown): Exit {
    return this.add(() => {
      throw error();
    });
  }
}
