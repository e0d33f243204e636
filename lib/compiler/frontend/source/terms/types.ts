// The types of terms. Two terms of one type can share a variable, and each type has a number, which is
// its tag in a union.
import type { Option, Term } from '.';

/** A trie over the parts of a type, which are compared by identity. */
interface Node {
  tag?: number;
  readonly next: Map<unknown, Node>;
}

function keyOf(term: Term): readonly unknown[] {
  switch (term.kind) {
    case 'register':
      return [term.type, term.wrapper?.make];
    case 'array':
      return [term.name, term.prototype, term.held && term.length.n];
    case 'group':
      return [term.form, term.prototype, ...term.cells.keys()];
    case 'reference':
      return [term.shape];
    case 'constant':
      return [term.value];
    case 'input':
      return [term.input];
    case 'item':
      return [term.column];
    case 'closure':
    case 'message':
    case 'unusable':
      return [term];
    default:
      return [];
  }
}

export class Types {
  private readonly root: Node = { next: new Map() };
  private count = 0;

  tagOf(term: Term): number {
    let node = this.root;
    for (const part of [term.kind, ...keyOf(term)]) {
      const next = node.next.get(part) ?? { next: new Map<unknown, Node>() };
      node.next.set(part, next);
      node = next;
    }
    return (node.tag ??= this.count++);
  }

  optionsOf(term: Term): readonly Option[] {
    return term.kind === 'union' ? term.options : [{ tag: this.tagOf(term), term }];
  }
}
