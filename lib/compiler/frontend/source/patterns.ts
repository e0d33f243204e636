// Declaring and assigning variables, with destructuring.
import type * as ast from 'acorn';
import type { Compilation } from './compilation';
import { numberTerm } from './constants';
import { evaluate, keyOf } from './expressions';
import { findOuter, itemsOf, readMember, writeMember } from './members';
import type { Key } from './members';
import type { Scope } from './scope';
import { UNDEFINED, isUndefined, unusable } from './terms';
import type { Term } from './terms';

/** Something that can be read and assigned, with its object and key evaluated once. */
export interface Reference {
  readonly read: () => Term;
  readonly write: (term: Term) => void;
}

export const UNSET = unusable('this variable has no value yet. Move its declaration up');

export function readVariable(c: Compilation, node: ast.Identifier, scope: Scope): Term {
  c.at(node, scope);
  const cell = scope.find(node.name);
  if (cell)
    return cell.term.kind === 'unusable' && !cell.term.path
      ? c.refuse(cell.term.problem)
      : cell.term;
  if (node.name === 'arguments') c.refuse('`arguments` is not supported. Name the parameters');
  return findOuter(c, node.name);
}

function writeVariable(
  c: Compilation,
  node: ast.Identifier,
  scope: Scope,
  term: Term,
  declares: boolean,
): void {
  c.at(node, scope);
  const cell = scope.find(node.name);
  if (cell === undefined) {
    c.refuse(
      `${node.name} is an outer variable, and cannot be assigned. Return the value, or keep it in a typed array`,
    );
  }
  if (!declares && cell.constant) c.refuse(`${node.name} is a constant. Declare it with let`);
  if (!declares && cell.term === UNSET) c.refuse(UNSET.problem);
  c.flow.set(cell, term);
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
        destructure(c, node as ast.Pattern, scope, term, declares);
      },
    };
  }
  const object = evaluate(c, node.object, scope);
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
  if (hasDefault && term.kind === 'unusable') c.refuse(term.problem);
  reference.write(hasDefault && isUndefined(term) ? evaluate(c, pattern.right, scope) : term);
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
    const rest = (): Term => c.flow.list(items.slice(index).map((read) => read()));
    if (pattern?.type === 'RestElement') assign(c, pattern.argument, scope, rest, declares);
    else if (pattern) assign(c, pattern, scope, items.at(index) ?? (() => UNDEFINED), declares);
  });
}

function destructure(
  c: Compilation,
  pattern: ast.Pattern,
  scope: Scope,
  term: Term,
  declares: boolean,
): void {
  c.at(pattern, scope);
  if (pattern.type === 'ArrayPattern') {
    const { elements } = pattern;
    const byIndex =
      term.kind === 'array' && elements.every((one) => !/^(Rest|Assignment)/.test(one?.type ?? ''));
    const items = byIndex
      ? elements.map((_, index) => () => readMember(c, term, numberTerm(c, index)))
      : itemsOf(c, term);
    assignItems(c, elements, scope, items ?? c.mistyped(term, 'a fixed list'), declares);
    return;
  }
  for (const property of (pattern as ast.ObjectPattern).properties) {
    c.at(property, scope);
    if (property.type === 'RestElement')
      c.refuse('the rest of an object cannot be taken. Name each property');
    const key: Key = keyOf(c, property.key, property.computed, scope);
    assign(c, property.value, scope, () => readMember(c, term, key), declares);
  }
}
