// Lexical scopes, and the inlined call that each belongs to.
import type * as ast from 'acorn';
import type { Label } from './flow';
import type { Uses } from './outer';
import type { Source } from './parse';
import type { Cell } from './terms';

/** A function whose text has been parsed, with what is needed to find its outer values. */
export interface Unit {
  readonly f: object;
  readonly source: Source;
  readonly uses: readonly Uses[];
}

export interface Activation {
  readonly unit: Unit;
  /** Where `return` goes. The compiled function itself has none. */
  readonly returns: Label | undefined;
  /** The call that it was inlined at. */
  readonly site: { readonly node: ast.Node; readonly scope: Scope } | undefined;
  readonly depth: number;
  /** The same text for the same chain of calls. */
  readonly path: string;
}

/** A statement that `break` or `continue` can name. */
export interface JumpTarget {
  readonly names: readonly string[];
  readonly breaks: Label;
  readonly continues?: Label;
  /** A `break` with no name may leave it. */
  readonly takesPlainBreak: boolean;
  readonly outer: JumpTarget | undefined;
}

export class Scope {
  readonly cells = new Map<string, Cell>();

  constructor(
    readonly parent: Scope | undefined,
    readonly activation: Activation,
    readonly targets?: JumpTarget,
  ) {}

  child(target?: Omit<JumpTarget, 'outer'>): Scope {
    return new Scope(
      this,
      this.activation,
      target ? { ...target, outer: this.targets } : this.targets,
    );
  }

  find(name: string): Cell | undefined {
    return this.cells.get(name) ?? this.parent?.find(name);
  }
}
