// Conditions, and the expressions and statements that branch on them.
import type * as ast from 'acorn';
import type { Value } from '../../../ir/nodes';
import { BOOLEAN } from '../../../ir/ranges';
import { isMissing, truthOf } from './comparisons';
import type { Compilation } from '../compilation';
import { pinned } from '../terms/constants';
import { blame } from '../refusals';
import { UNDEFINED, booleanOf } from '../terms';
import type { Label, Scope, Term } from '../terms';
import { narrowed } from '../terms/values';

function conditionOf(c: Compilation, node: ast.AnyNode, scope: Scope): Value {
  // The search for more refusals goes on in both arms.
  if (c.hints.refused.has(node)) return c.b.input('int', -node.start, BOOLEAN);
  try {
    const term = c.walk.evaluate(node, scope);
    c.at(node, scope);
    return truthOf(c, term);
  } catch (error) {
    throw scope.activation.unit.isBuiltin ? error : blame(error, node);
  }
}

/**
 * Jumps to the label if the expression's truth is `truth`. `&&` and `||` become jumps, and make no value.
 * With `pins`, a condition is made a constant if it can be.
 */
export function jumpIf(
  c: Compilation,
  node: ast.AnyNode,
  scope: Scope,
  truth: boolean,
  label: Label,
  pins = false,
): void {
  const { b, flow } = c;
  if (b.dead) return;
  if (node.type === 'UnaryExpression' && node.operator === '!') {
    jumpIf(c, node.argument, scope, !truth, label, pins);
  } else if (node.type === 'LogicalExpression' && node.operator !== '??') {
    const decides = node.operator === '||';
    const skip = decides === truth ? undefined : flow.open();
    jumpIf(c, node.left, scope, decides, skip ?? label, pins);
    jumpIf(c, node.right, scope, truth, label, pins);
    if (skip) flow.close(skip);
  } else if (node.type === 'SequenceExpression') {
    flow.attempt(() => {
      for (const part of node.expressions.slice(0, -1)) perform(c, part, scope);
    });
    jumpIf(c, node.expressions[node.expressions.length - 1], scope, truth, label, pins);
  } else {
    flow.attempt(() => {
      const given = conditionOf(c, node, scope);
      const condition = (pins ? pinned(c, given) : undefined) ?? given;
      flow.when(truth ? condition : b.not(condition), () => {
        flow.jump(label);
      });
    });
  }
}

function hasLogic(node: ast.AnyNode): boolean {
  if (node.type === 'SequenceExpression')
    return hasLogic(node.expressions[node.expressions.length - 1]);
  return node.type === 'UnaryExpression'
    ? hasLogic(node.argument)
    : node.type === 'LogicalExpression';
}

/** Runs one of two arms, and gives its value. The builder is left dead if neither reaches its end. */
export function branch(
  c: Compilation,
  test: ast.AnyNode,
  scope: Scope,
  [first, second]: readonly (() => Term)[],
  cold = false,
): Term {
  const { flow } = c;
  const condition = hasLogic(test) ? undefined : conditionOf(c, test, scope);
  const end = flow.open();
  const arm = (run: () => Term) => (): void => {
    flow.jump(end, run());
  };
  if (condition) {
    flow.when(condition, arm(first), cold);
  } else {
    const otherwise = flow.open();
    jumpIf(c, test, scope, false, otherwise);
    flow.attempt(arm(first));
    flow.close(otherwise);
  }
  flow.attempt(arm(second));
  return flow.close(end);
}

/** `left`, unless the operator goes on to `right`. */
export function logical(c: Compilation, operator: string, left: Term, right: () => Term): Term {
  const { b, flow } = c;
  const truth = operator === '??' ? isMissing(c, left) : truthOf(c, left);
  const isDecided = operator !== '??' && left.kind === 'boolean';
  const kept = (): Term =>
    isDecided ? booleanOf(b.int(operator === '&&' ? 0 : 1)) : narrowed(c, left);
  return flow.choose(operator === '||' ? b.not(truth) : truth, right, kept);
}

/** An expression whose value is not used. Minifiers turn `if` into these, with arms of any kinds. */
export function perform(c: Compilation, node: ast.AnyNode, scope: Scope): void {
  const { flow } = c;
  const run = (part?: ast.AnyNode) => (): Term => (part && perform(c, part, scope), UNDEFINED);
  if (node.type === 'SequenceExpression') {
    for (const part of node.expressions) perform(c, part, scope);
  } else if (node.type === 'LogicalExpression' && node.operator !== '??') {
    const arms = [run(node.right), run()];
    flow.reached(branch(c, node.left, scope, node.operator === '&&' ? arms : arms.reverse()));
  } else if (node.type === 'ConditionalExpression') {
    flow.reached(branch(c, node.test, scope, [run(node.consequent), run(node.alternate)]));
  } else {
    c.walk.evaluate(node, scope);
  }
}
