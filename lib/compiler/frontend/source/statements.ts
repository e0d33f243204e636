// Statements, other than loops.
import type * as ast from 'acorn';
import type { Compilation } from './compilation';
import { branch, closureOf, evaluate, perform } from './expressions';
import { loop } from './loops';
import { equals } from './operators';
import { UNSET, assign } from './patterns';
import type { Scope } from './scope';
import { namesIn } from './syntax';
import { UNDEFINED } from './terms';
import type { Term } from './terms';
import { throwError } from './throw';

/** Gives the scope a cell for each `let`, `const` and function that these statements declare. */
export function declare(c: Compilation, statements: readonly ast.AnyNode[], scope: Scope): void {
  for (const statement of statements) {
    if (statement.type === 'VariableDeclaration' && statement.kind !== 'var') {
      for (const name of namesIn(statement)) {
        scope.cells.set(name, c.flow.cell(name, UNSET, statement.kind === 'const'));
      }
    } else if (statement.type === 'FunctionDeclaration' && statement.id) {
      const { name } = statement.id;
      scope.cells.set(name, c.flow.cell(name, closureOf(c, statement, scope)));
    }
  }
}

function run(c: Compilation, statements: readonly ast.AnyNode[], scope: Scope): void {
  for (let index = 0; index < statements.length && !c.b.dead; index++)
    execute(c, statements[index], scope);
}

export function executeAll(c: Compilation, statements: readonly ast.AnyNode[], scope: Scope): void {
  declare(c, statements, scope);
  run(c, statements, scope);
}

/** `return`. Each arm of a conditional returns by itself, so that they may be of different kinds. */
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
    const term = node ? evaluate(c, node, scope) : UNDEFINED;
    if (node) c.at(node, scope);
    if (returns) c.flow.jump(returns, term);
    else c.exits.return(term);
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

function switchStatement(
  c: Compilation,
  { discriminant, cases }: ast.SwitchStatement,
  outer: Scope,
): void {
  const { flow } = c;
  const value = evaluate(c, discriminant, outer);
  const breaks = flow.open();
  const scope = outer.child({ names: [], breaks, takesPlainBreak: true });
  declare(
    c,
    cases.flatMap(({ consequent }) => consequent),
    scope,
  );
  // Each case starts where a label ends, and the first case's label is the innermost.
  const labels = cases.map(() => flow.open()).reverse();
  cases.forEach(({ test }, index) => {
    if (!test) return;
    flow.attempt(() => {
      const term = evaluate(c, test, scope);
      c.at(test, scope);
      flow.when(equals(c, value, term, true), () => {
        flow.jump(labels[index]);
      });
    });
  });
  flow.jump(labels[cases.findIndex(({ test }) => !test)] ?? breaks);
  cases.forEach(({ consequent }, index) => {
    flow.close(labels[index]);
    flow.attempt(() => {
      run(c, consequent, scope);
    });
  });
  flow.close(breaks);
}

function throwsAtEnd(node: ast.AnyNode | undefined): boolean {
  return node?.type === 'BlockStatement'
    ? throwsAtEnd(node.body.at(-1))
    : node?.type === 'ThrowStatement';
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
  switch (node.type) {
    case 'ExpressionStatement':
      perform(c, node.expression, scope);
      break;
    case 'VariableDeclaration':
      for (const { id, init } of node.declarations) {
        const term = init ? evaluate(c, init, scope) : UNDEFINED;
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
      throwError(c, node.argument, scope);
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
    default:
  }
}
