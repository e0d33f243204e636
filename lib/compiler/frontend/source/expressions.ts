// Expressions.
import type * as ast from 'acorn';
import { BYTES } from '../../ir/nodes';
import { VIEWS, laneOf } from './arrays';
import { call, construct } from './calls';
import type { Compilation } from './compilation';
import { primitiveOf, termOf } from './constants';
import { UNREACHABLE } from './flow';
import type { Label } from './flow';
import { itemsOf, readMember } from './members';
import type { Key } from './members';
import { binary, isNullish, truthOf, unary } from './operators';
import type { FunctionNode } from './parse';
import { readVariable, referenceTo } from './patterns';
import type { Scope } from './scope';
import { isCoverageCounter } from './syntax';
import { UNDEFINED, booleanOf, elementBytes, numberOf } from './terms';
import type { ClosureTerm, Term } from './terms';
import { numeric } from './numbers';

export function keyOf(c: Compilation, node: ast.AnyNode, computed: boolean, scope: Scope): Key {
  if (!computed && node.type === 'Identifier') return node.name;
  const term = evaluate(c, node, scope);
  return term.kind === 'outer' && typeof term.value === 'string' ? term.value : term;
}

/** The items of a list literal, or the arguments of a call. */
export function evaluateAll(
  c: Compilation,
  nodes: readonly (ast.AnyNode | null)[],
  scope: Scope,
): Term[] {
  return nodes.flatMap((node) => {
    if (node?.type !== 'SpreadElement') return node ? evaluate(c, node, scope) : UNDEFINED;
    const term = evaluate(c, node.argument, scope);
    c.at(node, scope);
    return (itemsOf(c, term) ?? c.mistyped(term, 'a fixed list')).map((read) => read());
  });
}

export function closureOf(c: Compilation, node: FunctionNode, outer: Scope): ClosureTerm {
  const name = node.type === 'FunctionExpression' ? node.id?.name : undefined;
  const scope = name === undefined ? outer : outer.child();
  const closure: ClosureTerm = { kind: 'closure', node, scope, serial: c.flow.nextSerial() };
  if (name !== undefined) scope.cells.set(name, c.flow.cell(name, closure, true));
  return closure;
}

/** Jumps to the label if the expression's truth is `truth`. `&&` and `||` become jumps, and make no value. */
export function jumpIf(
  c: Compilation,
  node: ast.AnyNode,
  scope: Scope,
  truth: boolean,
  label: Label,
): void {
  const { b, flow } = c;
  if (b.dead) return;
  if (node.type === 'UnaryExpression' && node.operator === '!') {
    jumpIf(c, node.argument, scope, !truth, label);
  } else if (node.type === 'LogicalExpression' && node.operator !== '??') {
    const decides = node.operator === '||';
    const skip = decides === truth ? undefined : flow.open();
    jumpIf(c, node.left, scope, decides, skip ?? label);
    jumpIf(c, node.right, scope, truth, label);
    if (skip) flow.close(skip);
  } else if (node.type === 'SequenceExpression') {
    flow.attempt(() => evaluateAll(c, node.expressions.slice(0, -1), scope));
    jumpIf(c, node.expressions[node.expressions.length - 1], scope, truth, label);
  } else {
    flow.attempt(() => {
      const condition = conditionOf(c, node, scope);
      flow.when(truth ? condition : b.not(condition), () => {
        flow.jump(label);
      });
    });
  }
}

function conditionOf(c: Compilation, node: ast.AnyNode, scope: Scope): ReturnType<typeof truthOf> {
  const term = evaluate(c, node, scope);
  c.at(node, scope);
  return truthOf(c, term);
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

export function reached(c: Compilation, term: Term): Term {
  if (c.b.dead) throw UNREACHABLE;
  return term;
}

/** `left`, unless the operator goes on to `right`. */
function logical(c: Compilation, operator: string, left: Term, right: () => Term): Term {
  const { b, flow } = c;
  if (operator === '??') {
    if (left.kind === 'unusable') c.refuse(left.problem);
    return isNullish(left) ? right() : left;
  }
  const truth = truthOf(c, left);
  const end = flow.open();
  const goesOn = operator === '&&' ? truth : b.not(truth);
  flow.when(goesOn, () => {
    flow.jump(end, right());
  });
  flow.jump(end, left.kind === 'boolean' ? booleanOf(b.int(operator === '&&' ? 0 : 1)) : left);
  return reached(c, flow.close(end));
}

/** An expression whose value is not used. Minifiers turn `if` into these, with arms of any kinds. */
export function perform(c: Compilation, node: ast.AnyNode, scope: Scope): void {
  const run = (part?: ast.AnyNode) => (): Term => (part && perform(c, part, scope), UNDEFINED);
  if (node.type === 'SequenceExpression') {
    for (const part of node.expressions) perform(c, part, scope);
  } else if (node.type === 'LogicalExpression' && node.operator !== '??') {
    const arms = [run(node.right), run()];
    reached(c, branch(c, node.left, scope, node.operator === '&&' ? arms : arms.reverse()));
  } else if (node.type === 'ConditionalExpression') {
    reached(c, branch(c, node.test, scope, [run(node.consequent), run(node.alternate)]));
  } else {
    const term = evaluate(c, node, scope);
    if (term.kind === 'unusable' && term.path !== undefined) c.refuse(term.problem);
  }
}

function assignment(c: Compilation, node: ast.AssignmentExpression, scope: Scope): Term {
  const operator = node.operator.slice(0, -1);
  const { read, write } = referenceTo(c, node.left, scope);
  const old = operator === '' ? undefined : read();
  const isLogical = operator === '&&' || operator === '||' || operator === '??';
  const store = (): Term => {
    const right = evaluate(c, node.right, scope);
    if (right.kind === 'unusable' && node.right.type === 'Identifier') c.refuse(right.problem);
    c.at(node, scope);
    const term = old && !isLogical ? binary(c, operator, old, right) : right;
    write(term);
    return term;
  };
  return old && isLogical ? logical(c, operator, old, store) : store();
}

function update(c: Compilation, node: ast.UpdateExpression, scope: Scope): Term {
  if (isCoverageCounter(node)) return UNDEFINED;
  const { read, write } = referenceTo(c, node.argument, scope);
  const given = read();
  c.at(node, scope);
  const old = given.kind === 'bigint' ? given : numberOf(numeric(c, given));
  const term = binary(c, node.operator[0], old, termOf(c, old.kind === 'bigint' ? 1n : 1));
  write(term);
  return node.prefix ? term : old;
}

function member(c: Compilation, node: ast.MemberExpression, scope: Scope): Term {
  const inner = node.object;
  const view =
    inner.type === 'MemberExpression' && !inner.computed && (inner.property as ast.Identifier).name;
  const name = view && Object.hasOwn(VIEWS, view) ? VIEWS[view] : undefined;
  const owner = name && evaluate(c, (inner as ast.MemberExpression).object, scope);
  const register = owner && owner.kind === 'register' && !owner.wrapper ? owner : undefined;
  const objectOf = (): Term =>
    owner ? (c.at(inner, scope), readMember(c, owner, view as string)) : evaluate(c, inner, scope);
  const object = register ? undefined : objectOf();
  const key = keyOf(c, node.property, node.computed, scope);
  // A lane at a constant index needs no array.
  const index =
    register && typeof key !== 'string' && key.kind === 'number'
      ? Number(primitiveOf(c, key))
      : NaN;
  if (
    register &&
    name &&
    Number.isInteger(index) &&
    index >= 0 &&
    index * elementBytes(name) < BYTES[register.value.type]
  ) {
    return laneOf(c, register.value, name, index);
  }
  const whole = object ?? objectOf();
  c.at(node, scope);
  return readMember(c, whole, key);
}

function record(c: Compilation, node: ast.ObjectExpression, scope: Scope): Term {
  const fields = new Map<string, Term>();
  for (const property of node.properties) {
    c.at(property, scope);
    if (property.type === 'SpreadElement')
      c.refuse('an object cannot be spread. Name each property');
    const key = keyOf(c, property.key, property.computed, scope);
    if (typeof key !== 'string' || key === '__proto__')
      c.refuse("an object's keys must be plain names. For indices, use a list");
    fields.set(key, evaluate(c, property.value, scope));
  }
  return c.flow.group(false, [...fields]);
}

export function evaluate(c: Compilation, node: ast.AnyNode, scope: Scope): Term {
  c.at(node, scope);
  c.count();
  switch (node.type) {
    case 'Identifier':
      return readVariable(c, node, scope);
    case 'Literal':
      return termOf(c, node.value);
    case 'MemberExpression':
      return member(c, node, scope);
    case 'CallExpression':
      return call(c, node, scope);
    case 'NewExpression':
      return construct(c, node, scope);
    case 'BinaryExpression': {
      const [left, right] = [evaluate(c, node.left, scope), evaluate(c, node.right, scope)];
      c.at(node, scope);
      return binary(c, node.operator, left, right);
    }
    case 'UnaryExpression': {
      if (node.operator === 'void') return (perform(c, node.argument, scope), UNDEFINED);
      const operand = evaluate(c, node.argument, scope);
      c.at(node, scope);
      return unary(c, node.operator, operand);
    }
    case 'LogicalExpression':
      return logical(c, node.operator, evaluate(c, node.left, scope), () =>
        evaluate(c, node.right, scope),
      );
    case 'ConditionalExpression': {
      const arms = [node.consequent, node.alternate].map((arm) => () => evaluate(c, arm, scope));
      return reached(c, branch(c, node.test, scope, arms));
    }
    case 'AssignmentExpression':
      return assignment(c, node, scope);
    case 'UpdateExpression':
      return update(c, node, scope);
    case 'SequenceExpression':
      for (const part of node.expressions.slice(0, -1)) perform(c, part, scope);
      return evaluate(c, node.expressions[node.expressions.length - 1], scope);
    case 'ArrayExpression':
      return c.flow.list(evaluateAll(c, node.elements, scope));
    case 'ObjectExpression':
      return record(c, node, scope);
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return closureOf(c, node, scope);
    default:
      return c.refuse(
        'this expression cannot be compiled. Compute it before the call, and pass it in',
      );
  }
}
