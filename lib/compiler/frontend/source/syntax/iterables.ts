// What can be iterated: lists, typed arrays, and their `keys`, `values` and `entries` where those are used at once.
import type * as ast from 'acorn';
import { isFixed, newList, push } from '../builtins/lists';
import { countOf, helper } from '../builtins/methods';
import { copyOf } from '../arena/adopted';
import { knownLength } from '../builtins/arrays';
import type { Compilation } from '../compilation';
import { ABSENT, UNDEFINED, isList, sampleOf } from '../terms';
import type { Made, Scope, Term } from '../terms';
import { cases, integerTerm, narrowed, numberTerm } from '../terms/values';
import { spread } from './expressions';
import { iterated } from './loops';
import { requireOwnIterator } from './members';

/** Up to this length, the items of a list from outside or of a typed array are spread into variables. */
const LONGEST_SPREAD = 16;

/** For what is about to be iterated to its end. An iterator becomes a list of its items. */
export function iterable(c: Compilation, node: ast.AnyNode, scope: Scope): Term {
  const [whole, method] = iterated(c, node, scope);
  return method === 'keys' || method === 'entries'
    ? helper(c, method, newList(c, []), whole)
    : whole;
}

function isShort(c: Compilation, term: Term): boolean {
  if (term.kind === 'union') return false;
  if (term.kind === 'array') return (knownLength(c, term) ?? Infinity) <= 4 * LONGEST_SPREAD;
  if (!isList(term) || isFixed(c, term)) return true;
  const { length } = (sampleOf(term) ?? []) as unknown[];
  return copyOf(c, term).kind === 'input' && length <= LONGEST_SPREAD;
}

export function listLiteral(c: Compilation, node: ast.ArrayExpression, scope: Scope): Term {
  const items: Term[] = [];
  let list: Made | undefined;
  const add = (term: Term): void => {
    if (list) push(c, list, term);
    else items.push(term);
  };
  for (const element of node.elements) {
    const isSpread = element?.type === 'SpreadElement';
    let term: Term = ABSENT;
    if (isSpread) term = narrowed(c, iterable(c, element.argument, scope));
    else if (element) term = c.walk.evaluate(element, scope);
    c.at(node, scope);
    if (!isSpread) add(term);
    else if (isShort(c, term)) spread(c, term).forEach(add);
    else {
      cases(c, term, (one) => {
        if (one.kind !== 'array' && !isList(one)) c.mistyped(one, 'a list or a typed array');
        requireOwnIterator(c, one);
        return UNDEFINED;
      });
      list ??= newList(c, items);
      helper(c, 'append', list, term, numberTerm(c, 0), integerTerm(c.b, countOf(c, term)));
    }
  }
  c.at(node, scope);
  return list ?? newList(c, items);
}
