// The variables that a list of statements declares, and running those statements.
import type * as ast from 'acorn';
import type { Compilation } from '../compilation';
import { closureOf } from './expressions';
import { namesIn } from './check';
import { UNSET } from '../terms';
import type { Scope } from '../terms';

/** Gives the scope a cell for each `let`, `const` and function that these statements declare. */
export function declare(c: Compilation, statements: readonly ast.AnyNode[], scope: Scope): void {
  for (const statement of statements) {
    if (statement.type === 'VariableDeclaration' && statement.kind !== 'var') {
      for (const name of namesIn(statement))
        scope.cells.set(name, c.flow.cell(name, UNSET, statement.kind === 'const'));
    } else if (statement.type === 'FunctionDeclaration' && statement.id) {
      const { name } = statement.id;
      scope.cells.set(name, c.flow.cell(name, closureOf(c, statement, scope)));
    }
  }
}

export function run(c: Compilation, statements: readonly ast.AnyNode[], scope: Scope): void {
  for (let index = 0; index < statements.length && !c.b.dead; index++)
    c.walk.execute(statements[index], scope);
}

export function executeAll(c: Compilation, statements: readonly ast.AnyNode[], scope: Scope): void {
  declare(c, statements, scope);
  run(c, statements, scope);
}
