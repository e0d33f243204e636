// Statements, other than loops and `switch`.
import type * as ast from 'acorn';
import { branch, perform } from './branches';
import type { Compilation } from '../compilation';
import { executeAll } from './declarations';
import { returnFromCall } from '../outside/exits';
import { loop } from './loops';
import { isStrict } from './names';
import { assign } from './patterns';
import { ALREADY_REFUSED, blame } from '../refusals';
import { switchStatement } from './switch';
import { blockFunctionsIn, namesIn, problemWith } from './check';
import { UNDEFINED, unusable } from '../terms';
import type { Scope, Term } from '../terms';
import { throwError } from './throw';

export const IN_A_BLOCK = unusable(
  "this name is that of a function in a block, which only sloppy mode shows outside it. Declare it with const, or add 'use strict'",
);

const SKIPPED = unusable(ALREADY_REFUSED);

/** `return`. Each arm of a conditional returns by itself, so that they need no union. */
export function leave(c: Compilation, node: ast.AnyNode | null | undefined, scope: Scope): void {
  const { returns } = scope.activation;
  if (node?.type === 'SequenceExpression') {
    for (const part of node.expressions.slice(0, -1)) perform(c, part, scope);
    leave(c, node.expressions.at(-1), scope);
  } else if (node?.type === 'ConditionalExpression' && returns === undefined) {
    const arms = [node.consequent, node.alternate].map(
      (arm) => (): Term => (leave(c, arm, scope), UNDEFINED),
    );
    branch(c, node.test, scope, arms);
  } else {
    const term = node ? c.walk.evaluate(node, scope) : UNDEFINED;
    if (node) c.at(node, scope);
    if (returns) c.flow.jump(returns, term);
    else returnFromCall(c, term);
  }
}

function jump(
  c: Compilation,
  node: ast.BreakStatement | ast.ContinueStatement,
  scope: Scope,
): void {
  const name = node.label?.name;
  for (let target = scope.targets; target; target = target.outer) {
    const label = node.type === 'BreakStatement' ? target.breaks : target.continues;
    if (label && (name === undefined ? target.takesPlainBreak : target.names.includes(name))) {
      c.flow.jump(label);
      return;
    }
  }
}

function throwsAtEnd(node: ast.AnyNode | undefined): boolean {
  return node?.type === 'BlockStatement'
    ? throwsAtEnd(node.body.at(-1))
    : node?.type === 'ThrowStatement';
}

/** In sloppy mode, a function in a block is also assigned to a `var` where its declaration stands. */
function blockFunction(c: Compilation, node: ast.FunctionDeclaration, scope: Scope): void {
  const { activation } = scope;
  const { name } = node.id;
  if (!blockFunctionsIn(activation.node).includes(node)) return;
  const own =
    scope.cells.get(name) ?? c.refuse('a function cannot be declared here. Put it in a block');
  const strict = isStrict(c, scope);
  let outermost = scope;
  while (outermost.parent?.parent?.activation === activation) outermost = outermost.parent;
  const hoisted = strict ? undefined : outermost.cells.get(name);
  if (hoisted) c.flow.set(hoisted, strict === false ? own.term : IN_A_BLOCK);
}

/** A statement that has been refused already gives no values, but lets the search for more go on. */
function skip(c: Compilation, node: ast.AnyNode, scope: Scope): void {
  const { returns } = scope.activation;
  const target =
    node.type === 'ExpressionStatement' && node.expression.type === 'AssignmentExpression'
      ? node.expression.left
      : node;
  for (const name of namesIn(target)) {
    const cell = scope.find(name);
    if (cell && (node === target || cell.term === UNDEFINED)) c.flow.set(cell, SKIPPED);
  }
  if (node.type === 'ReturnStatement' && returns) c.flow.jump(returns, SKIPPED);
}

function dispatch(c: Compilation, node: ast.AnyNode, scope: Scope, names: readonly string[]): void {
  switch (node.type) {
    case 'ExpressionStatement':
      if (node.directive === undefined) perform(c, node.expression, scope);
      break;
    case 'VariableDeclaration':
      if (node.kind.includes('using')) c.refuse(problemWith(node) as string);
      for (const { id, init } of node.declarations) {
        const term = init ? c.walk.evaluate(init, scope) : UNDEFINED;
        if (init || node.kind !== 'var') assign(c, id, scope, () => term, true);
      }
      break;
    case 'BlockStatement':
      executeAll(c, node.body, scope.child());
      break;
    case 'IfStatement': {
      const arms = [node.consequent, node.alternate].map(
        (arm) => (): Term => (arm && execute(c, arm, scope), UNDEFINED),
      );
      branch(c, node.test, scope, arms, throwsAtEnd(node.consequent));
      break;
    }
    case 'ReturnStatement':
      leave(c, node.argument, scope);
      break;
    case 'ThrowStatement':
      c.flow.attempt(() => throwError(c, node.argument, scope));
      break;
    case 'EmptyStatement':
      break;
    case 'BreakStatement':
    case 'ContinueStatement':
      jump(c, node, scope);
      break;
    case 'SwitchStatement':
      switchStatement(c, node, scope);
      break;
    case 'LabeledStatement': {
      const all = [...names, node.label.name];
      const breaks = c.flow.open();
      c.flow.attempt(() => {
        execute(c, node.body, scope.child({ names: all, breaks, takesPlainBreak: false }), all);
      });
      c.flow.close(breaks);
      break;
    }
    case 'ForStatement':
    case 'ForOfStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
      loop(c, node, scope, names);
      break;
    case 'FunctionDeclaration':
      blockFunction(c, node as ast.FunctionDeclaration, scope);
      break;
    default:
      c.refuse(problemWith(node) ?? 'this statement cannot be compiled. Do it before the call');
  }
}

/** `names` are the statement's labels. */
export function execute(
  c: Compilation,
  node: ast.AnyNode,
  scope: Scope,
  names: readonly string[] = [],
): void {
  c.at(node, scope);
  c.count();
  try {
    if (c.hints.refused.has(node)) skip(c, node, scope);
    else dispatch(c, node, scope, names);
  } catch (error) {
    throw scope.activation.unit.isBuiltin ? error : blame(error, node);
  }
}
