// Declaring and assigning variables, with destructuring.
import type * as ast from 'acorn';
import type { Compilation } from '../compilation';
import { isFixed, itemsOf, lengthOfList, newList } from '../builtins/lists';
import { readMember, requireOwnIterator, writeMember } from './members';
import type { Key } from './members';
import { readVariable, writeVariable } from './names';
import { problemWith } from './check';
import { UNDEFINED, constantOf, isList, isUndefined } from '../terms';
import type { NumberTerm, Scope, Term } from '../terms';
import { cases, integerTerm, narrowed, numberTerm } from '../terms/values';

/** Something that can be read and assigned, with its object and key evaluated once. */
export interface Reference {
  readonly read: () => Term;
  readonly write: (term: Term) => void;
}

export function keyOf(c: Compilation, node: ast.AnyNode, computed: boolean, scope: Scope): Key {
  if (!computed && node.type === 'Identifier') return node.name;
  if (!computed && node.type === 'Literal') return String(node.value);
  if (computed) return c.walk.evaluate(node, scope);
  c.at(node, scope);
  return c.refuse(problemWith(node) as string);
}

export function referenceTo(
  c: Compilation,
  node: ast.AnyNode,
  scope: Scope,
  declares = false,
): Reference {
  if (node.type === 'Identifier') {
    return {
      read: () => readVariable(c, node, scope),
      write: (term) => {
        writeVariable(c, node, scope, term, declares);
      },
    };
  }
  if (node.type !== 'MemberExpression') {
    return {
      read: () => UNDEFINED,
      write: (term) => {
        cases(
          c,
          term,
          (one) => (destructure(c, node as ast.Pattern, scope, one, declares), UNDEFINED),
        );
      },
    };
  }
  const object = c.walk.evaluate(node.object, scope);
  const key = keyOf(c, node.property, node.computed, scope);
  return {
    read: () => (c.at(node, scope), readMember(c, object, key)),
    write: (term) => {
      c.at(node, scope);
      writeMember(c, object, key, term);
    },
  };
}

/** Assigns what `read` gives, or the pattern's default in place of undefined. */
export function assign(
  c: Compilation,
  pattern: ast.AnyNode,
  scope: Scope,
  read: () => Term,
  declares: boolean,
): void {
  const hasDefault = pattern.type === 'AssignmentPattern';
  const reference = referenceTo(c, hasDefault ? pattern.left : pattern, scope, declares);
  c.at(pattern, scope);
  const term = read();
  if (!hasDefault) {
    reference.write(term);
    return;
  }
  if (term.kind === 'unusable') c.refuse(term.problem);
  reference.write(
    cases(c, term, (one) => (isUndefined(one) ? c.walk.evaluate(pattern.right, scope) : one)),
  );
}

/** Takes the items of a list, or the arguments of a call. */
export function assignItems(
  c: Compilation,
  patterns: readonly (ast.Pattern | null)[],
  scope: Scope,
  items: readonly (() => Term)[],
  declares: boolean,
): void {
  patterns.forEach((pattern, index) => {
    const rest = (): Term =>
      newList(
        c,
        items.slice(index).map((read) => read()),
        pattern as ast.Node,
      );
    if (pattern?.type === 'RestElement') assign(c, pattern.argument, scope, rest, declares);
    else if (pattern) assign(c, pattern, scope, items.at(index) ?? (() => UNDEFINED), declares);
  });
}

function itemsFor(c: Compilation, { elements }: ast.ArrayPattern, term: Term): (() => Term)[] {
  const { b, flow } = c;
  const isArray = term.kind === 'array' && term.name.endsWith('Array');
  if (!isArray && !isList(term)) c.mistyped(term, 'a list or a typed array');
  requireOwnIterator(c, term);
  if (isFixed(c, term)) return itemsOf(c, term) ?? c.mistyped(term, 'a fixed list');
  return elements.map((element, index) => () => {
    if (element?.type === 'RestElement') {
      const slice = constantOf(Reflect.get(Array.prototype, 'slice'));
      return c.walk.call(slice, term, [numberTerm(c, index)]);
    }
    const read = (): Term => readMember(c, term, numberTerm(c, index));
    if (element?.type !== 'AssignmentPattern') return read();
    const length = (
      term.kind === 'array' ? integerTerm(b, term.length) : lengthOfList(c, term)
    ) as NumberTerm;
    return flow.choose(b.js('compare.lt', [b.number(index), length.value]), read, () => UNDEFINED);
  });
}

function destructure(
  c: Compilation,
  pattern: ast.Pattern,
  scope: Scope,
  given: Term,
  declares: boolean,
): void {
  c.at(pattern, scope);
  const term = narrowed(c, given);
  if (pattern.type === 'ArrayPattern') {
    const last = pattern.elements.at(-1);
    const isRestMade = last?.type === 'RestElement' && !isFixed(c, term);
    const patterns = isRestMade ? pattern.elements.with(-1, last.argument) : pattern.elements;
    assignItems(c, patterns, scope, itemsFor(c, pattern, term), declares);
    return;
  }
  for (const property of (pattern as ast.ObjectPattern).properties) {
    c.at(property, scope);
    if (property.type === 'RestElement')
      c.refuse('the rest of an object cannot be taken. Name each property');
    const key = keyOf(c, property.key, property.computed, scope);
    assign(c, property.value, scope, () => readMember(c, term, key), declares);
  }
}
