// Running a function's body in place of a call.
import type { Compilation } from '../compilation';
import { executeAll } from './declarations';
import { isStrict } from './names';
import type { FunctionNode } from './parse';
import { assignItems } from './patterns';
import { IN_A_BLOCK, leave } from './statements';
import { blockFunctionsIn, hoistedIn, namesIn, problemWith } from './check';
import { Scope, UNDEFINED, UNSET } from '../terms';
import type { Term, Unit } from '../terms';

/** A function that can be inlined. `parent` is the scope that a closure was made in. */
export interface Callee {
  readonly node: FunctionNode;
  readonly unit: Unit;
  readonly parent: Scope | undefined;
}

const DEEPEST_CALL = 64;

/** Runs a function's body, which ends in a jump to its activation's label or in an exit. */
export function runBody(c: Compilation, scope: Scope, before?: () => void): void {
  const { flow } = c;
  const { node, args } = scope.activation;
  const { params, body } = node;
  const problem = problemWith(node);
  if (problem !== undefined) c.refuse(problem);
  for (const name of params.flatMap(namesIn)) scope.cells.set(name, flow.cell(name, UNSET));
  flow.attempt(() => {
    before?.();
    assignItems(
      c,
      params,
      scope,
      args.map((term) => () => term),
      true,
    );
    if (body.type !== 'BlockStatement') {
      leave(c, body, scope);
      return;
    }
    const inner = scope.child();
    const inBlocks = blockFunctionsIn(node);
    const strict = inBlocks.length === 0 || isStrict(c, scope);
    for (const { id } of strict ? [] : inBlocks)
      inner.cells.set(id.name, flow.cell(id.name, strict === false ? UNDEFINED : IN_A_BLOCK));
    for (const name of hoistedIn(body))
      inner.cells.set(name, flow.cell(name, scope.cells.get(name)?.term ?? UNDEFINED));
    executeAll(c, body.body, inner);
    if (!c.b.dead) leave(c, undefined, scope);
  });
}

/** Leaves the builder dead if the function never returns. `before` runs in its scope, before its parameters are bound. */
export function inline(
  c: Compilation,
  { node, unit, parent }: Callee,
  self: Term,
  args: readonly Term[],
  before?: (scope: Scope) => void,
): Term {
  const site = { node: c.node, scope: c.scope };
  const { depth, path } = site.scope.activation;
  if (depth >= DEEPEST_CALL) {
    c.refuse(
      `helpers are inlined, and cannot nest more than ${DEEPEST_CALL} deep. In a recursion, pass the same functions on, and no counter that must be a constant`,
    );
  }
  const returns = c.flow.open();
  const own = node.type === 'ArrowFunctionExpression' ? parent?.activation.self : self;
  const activation = {
    unit,
    node,
    self: own ?? ARROWS_THIS,
    args,
    returns,
    site,
    depth: depth + 1,
    path: `${path}/${site.node.end}`,
  };
  const scope = new Scope(parent, activation);
  runBody(
    c,
    scope,
    before &&
      (() => {
        before(scope);
      }),
  );
  const result = c.flow.close(returns);
  c.at(site.node, site.scope);
  return result;
}

export const ARROWS_THIS: Term = {
  kind: 'unusable',
  problem:
    "an arrow function's `this` cannot be reached. Write a method or a `function`, as in update = compile(function () { ... }), or pass the object",
};
