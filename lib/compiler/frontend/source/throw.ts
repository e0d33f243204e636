// `throw`. The machine code only leaves with the values in the message, and JavaScript makes the error.
import type * as ast from 'acorn';
import { requireExact } from './bigints';
import type { Compilation } from './compilation';
import { evaluate } from './expressions';
import { isNative } from './parse';
import type { Scope } from './scope';
import type { Term } from './terms';

type Maker = (values: readonly unknown[]) => unknown;

function hasText(node: ast.AnyNode): boolean {
  if (node.type === 'BinaryExpression')
    return node.operator === '+' && (hasText(node.left) || hasText(node.right));
  return (
    node.type === 'TemplateLiteral' || (node.type === 'Literal' && typeof node.value === 'string')
  );
}

/** Adds the terms that the message needs to `terms`. */
function messageOf(c: Compilation, node: ast.AnyNode, scope: Scope, terms: Term[]): Maker {
  if (node.type === 'TemplateLiteral') {
    const parts = node.expressions.map((part) => messageOf(c, part, scope, terms));
    const texts = node.quasis.map(({ value }) => value.cooked ?? '');
    return (values) =>
      parts.reduce((text, part, at) => text + String(part(values)) + texts[at + 1], texts[0]);
  }
  if (node.type === 'BinaryExpression' && hasText(node)) {
    const [left, right] = [node.left, node.right].map((side) => messageOf(c, side, scope, terms));
    return (values) => String(left(values)) + String(right(values));
  }
  const term = evaluate(c, node, scope);
  c.at(node, scope);
  if (term.kind === 'bigint') requireExact(c, term);
  if (term.kind === 'array' || term.kind === 'group') c.mistyped(term, 'text or a single value');
  const index = terms.push(term) - 1;
  return (values) => values[index];
}

function isErrorClass(f: unknown): f is ErrorConstructor {
  if (typeof f !== 'function') return false;
  return isNative(f) ? f.name.endsWith('Error') : isErrorClass(Object.getPrototypeOf(f));
}

export function throwError(c: Compilation, given: ast.Expression, scope: Scope): void {
  let node = given;
  for (; node.type === 'SequenceExpression'; node = node.expressions[node.expressions.length - 1]) {
    for (const part of node.expressions.slice(0, -1)) evaluate(c, part, scope);
  }
  const terms: Term[] = [];
  // Minifiers drop the `new`, which JavaScript's own errors can do without.
  const made = node.type === 'NewExpression' || node.type === 'CallExpression' ? node : undefined;
  const callee = made && evaluate(c, made.callee, scope);
  const kind = callee?.kind === 'outer' ? callee.value : undefined;
  if (callee?.kind === 'unusable') c.refuse(callee.problem);
  if (!made || !isErrorClass(kind)) {
    c.at(node, scope);
    c.refuse(
      "only a new error can be thrown. Write throw new RangeError('text'), or use another class of error",
    );
  }
  const parts = made.arguments.map((arg) => messageOf(c, arg, scope, terms));
  c.exits.throw(
    terms,
    (...values: unknown[]) => new kind(...(parts.map((part) => part(values)) as [string])),
  );
}
