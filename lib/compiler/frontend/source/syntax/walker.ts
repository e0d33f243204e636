// The walk over a function's syntax: which rule each kind of expression has.
import type * as ast from 'acorn';
import { branch, logical, perform } from './branches';
import { call, invoke, newExpression } from './calls';
import type { Compilation, Walker } from '../compilation';
import { assignment, chain, closureOf, member, record, template, update } from './expressions';
import { termOf } from '../outside/externals';
import { listLiteral } from './iterables';
import { isStrict, lookUp, readVariable } from './names';
import { binary, unary } from './operators';
import { execute } from './statements';
import { problemWith } from './check';
import { UNDEFINED, constantOf, isNullish } from '../terms';
import type { Scope, Term } from '../terms';

function thisOf(c: Compilation, scope: Scope): Term {
  const { self } = scope.activation;
  if (self.kind === 'unusable') c.refuse(self.problem);
  if (isNullish(self) && isStrict(c, scope) !== true)
    c.refuse('`this` is missing here. Call the function as a method, or pass the object');
  return self;
}

function unaryExpression(c: Compilation, node: ast.UnaryExpression, scope: Scope): Term {
  const { operator, argument } = node;
  if (operator === 'void') return (perform(c, argument, scope), UNDEFINED);
  if (operator === 'delete') c.refuse(problemWith(node) as string);
  if (operator === 'typeof' && argument.type === 'Identifier' && !scope.find(argument.name)) {
    const term = lookUp(c, argument, scope);
    if (term.kind === 'unusable' && term.problem.includes('is not defined'))
      return constantOf('undefined');
  }
  const operand = evaluate(c, argument, scope);
  c.at(node, scope);
  return unary(c, operator, operand);
}

function evaluate(c: Compilation, node: ast.AnyNode, scope: Scope): Term {
  c.at(node, scope);
  c.count();
  switch (node.type) {
    case 'Identifier':
      return readVariable(c, node, scope);
    case 'Literal':
      return node.regex ? c.refuse(problemWith(node) as string) : termOf(c, node.value);
    case 'MemberExpression': {
      const term = member(c, node, scope);
      return term.kind === 'unusable' ? c.refuse(term.problem) : term;
    }
    case 'CallExpression':
      return call(c, node, scope);
    case 'NewExpression':
      return newExpression(c, node, scope);
    case 'BinaryExpression': {
      if (node.operator === 'in') c.refuse(problemWith(node) as string);
      const [left, right] = [evaluate(c, node.left, scope), evaluate(c, node.right, scope)];
      c.at(node, scope);
      return binary(c, node.operator, left, right);
    }
    case 'UnaryExpression':
      return unaryExpression(c, node, scope);
    case 'LogicalExpression':
      return logical(c, node.operator, evaluate(c, node.left, scope), () =>
        evaluate(c, node.right, scope),
      );
    case 'ConditionalExpression': {
      const arms = [node.consequent, node.alternate].map((arm) => () => evaluate(c, arm, scope));
      return c.flow.reached(branch(c, node.test, scope, arms));
    }
    case 'AssignmentExpression':
      return assignment(c, node, scope);
    case 'UpdateExpression':
      return update(c, node, scope);
    case 'SequenceExpression':
      for (const part of node.expressions.slice(0, -1)) perform(c, part, scope);
      return evaluate(c, node.expressions[node.expressions.length - 1], scope);
    case 'ArrayExpression':
      return listLiteral(c, node, scope);
    case 'ObjectExpression':
      return record(c, node, scope);
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return closureOf(c, node, scope);
    case 'ThisExpression':
      return thisOf(c, scope);
    case 'ChainExpression':
      return chain(c, node, scope);
    case 'TemplateLiteral':
      return template(c, node, scope);
    default:
      return c.refuse(
        problemWith(node) ??
          'this expression cannot be compiled. Compute it before the call, and pass it in',
      );
  }
}

export const walkerFor = (c: Compilation): Walker => ({
  evaluate: (node, scope) => evaluate(c, node, scope),
  execute: (node, scope, labels) => {
    execute(c, node, scope, labels);
  },
  call: (target, self, args) => invoke(c, target, self, args),
});
