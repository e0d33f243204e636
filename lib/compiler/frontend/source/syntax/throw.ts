// `throw`. The machine code only leaves with the values in the message, and JavaScript makes the error.
import type * as ast from 'acorn';
import { perform } from './branches';
import { builtinName } from '../builtins/identity';
import type { Compilation } from '../compilation';
import { failure } from '../outside/exits';
import { evaluateAll } from './expressions';
import { isText } from '../terms';
import type { Scope, Term } from '../terms';
import { leaveBy } from '../terms/values';

type Maker = (values: readonly unknown[]) => unknown;

/** Adds the terms that it needs to `terms`. */
function makerOf(term: Term, terms: Term[]): Maker {
  if (term.kind === 'message') {
    const parts = term.parts.map((part) => makerOf(part, terms));
    return (values) => parts.map((part) => String(part(values))).join('');
  }
  const index = terms.push(term) - 1;
  return (values) => values[index];
}

function isErrorClass(f: unknown): f is ErrorConstructor {
  if (typeof f !== 'function') return false;
  return builtinName(f)?.endsWith('Error') ?? isErrorClass(Object.getPrototypeOf(f));
}

export function throwError(c: Compilation, given: ast.Expression, scope: Scope): never {
  let node = given;
  for (; node.type === 'SequenceExpression'; node = node.expressions[node.expressions.length - 1]) {
    for (const part of node.expressions.slice(0, -1)) perform(c, part, scope);
  }
  // Minifiers drop the `new`, which JavaScript's own errors can do without.
  const made = node.type === 'NewExpression' || node.type === 'CallExpression' ? node : undefined;
  const thrown = c.walk.evaluate(made?.callee ?? node, scope);
  const kind = made && thrown.kind === 'constant' ? thrown.value : undefined;
  c.at(node, scope);
  if (made ? !isErrorClass(kind) : !isText(thrown)) {
    c.refuse(
      "only a new error can be thrown. Write throw new RangeError('text'), or use another class of error",
    );
  }
  const terms: Term[] = [];
  const parts = (made ? evaluateAll(c, made.arguments, scope) : [thrown]).map((term) =>
    makerOf(term, terms),
  );
  const error = (...values: unknown[]): unknown => {
    const args = parts.map((part) => part(values));
    return made ? new (kind as ErrorConstructor)(...(args as [string])) : args[0];
  };
  c.at(node, scope);
  return leaveBy(c, failure(c, terms, error, true));
}
