// `switch`. Cases that fall into each other make a section, and sections follow one another as branches,
// so that a long switch is not deeply nested and the back end can make it a jump table.
import type * as ast from 'acorn';
import type { Builder } from '../../../ir/builder';
import type { Value } from '../../../ir/nodes';
import { equals } from './comparisons';
import type { Compilation } from '../compilation';
import { declare, run } from './declarations';
import { pathOf } from './check';
import type { Label, Scope } from '../terms';
import { narrowed, primitiveOf } from '../terms/values';

function leaves(node: ast.AnyNode | undefined): boolean {
  if (node?.type === 'BlockStatement') return leaves(node.body.at(-1));
  return /^(Break|Continue|Return|Throw)Statement$/.test(node?.type ?? '');
}

/** Whether it can be evaluated out of its turn. */
const isPlain = (test: ast.AnyNode): boolean =>
  test.type === 'Literal' ||
  (test.type === 'UnaryExpression'
    ? isPlain(test.argument)
    : test.type !== 'SequenceExpression' && pathOf(test) !== undefined);

/** As a balanced tree. */
function anyOf(b: Builder, conditions: readonly Value[]): Value {
  if (conditions.length <= 1) return conditions.at(0) ?? b.int(0);
  const half = conditions.length >> 1;
  return b.or(anyOf(b, conditions.slice(0, half)), anyOf(b, conditions.slice(half)));
}

function sectionsOf(cases: readonly ast.SwitchCase[]): ast.SwitchCase[][] {
  const sections: ast.SwitchCase[][] = [[]];
  for (const one of cases) {
    sections[sections.length - 1].push(one);
    if (leaves(one.consequent.at(-1))) sections.push([]);
  }
  return sections.filter(({ length }) => length > 0);
}

/** `isEntered` says that some case of it is known to match, unless it has the default. */
function runSection(
  c: Compilation,
  cases: readonly ast.SwitchCase[],
  scope: Scope,
  matches: (test: ast.AnyNode) => Value,
  breaks: Label,
  isEntered: boolean,
): void {
  const { flow } = c;
  // Each body starts where a label ends, and the first's label is the innermost.
  const bodies = cases.filter((one, at) => one.consequent.length > 0 || at === cases.length - 1);
  const labels = bodies.map(() => flow.open()).reverse();
  const labelOf = (one: ast.SwitchCase): Label =>
    labels[bodies.findIndex(({ start }) => start >= one.start)];
  const fallback = cases.find(({ test }) => !test) ?? (isEntered ? cases.at(-1) : undefined);
  const last = fallback ? labelOf(fallback) : breaks;
  for (const one of cases) {
    const { test } = one;
    if (!test || (isEntered && labelOf(one) === last)) continue;
    flow.attempt(() => {
      flow.when(matches(test), () => {
        flow.jump(labelOf(one));
      });
    });
  }
  flow.jump(last);
  bodies.forEach(({ consequent }, index) => {
    flow.close(labels[index]);
    flow.attempt(() => {
      run(c, consequent, scope);
    });
  });
  flow.jump(breaks);
}

export function switchStatement(
  c: Compilation,
  { discriminant, cases }: ast.SwitchStatement,
  outer: Scope,
): void {
  const { b, flow, walk } = c;
  const value = walk.evaluate(discriminant, outer);
  const breaks = flow.open();
  const scope = outer.child({ names: [], breaks, takesPlainBreak: true });
  declare(
    c,
    cases.flatMap(({ consequent }) => consequent),
    scope,
  );
  const matches = (test: ast.AnyNode): Value => {
    const term = walk.evaluate(test, scope);
    c.at(test, scope);
    return equals(c, value, term, true);
  };
  const tests = cases.flatMap(({ test }) => test ?? []);
  const constantOf = (test: ast.AnyNode): unknown => {
    const term = narrowed(c, walk.evaluate(test, scope));
    return term.kind === 'constant' ? term.value : primitiveOf(c, term);
  };
  // If the cases are different constants, their order does not matter.
  const constants = new Set(tests.every(isPlain) ? tests.map(constantOf) : []);
  if (constants.size < tests.length || constants.has(undefined)) {
    runSection(c, cases, scope, matches, breaks, false);
  } else {
    const sections = sectionsOf(cases);
    const usual = sections.find((section) => section.some(({ test }) => !test));
    for (const section of sections) {
      if (section === usual || b.dead) continue;
      const condition = anyOf(
        b,
        section.map(({ test }) => matches(test as ast.AnyNode)),
      );
      flow.when(condition, () => {
        runSection(c, section, scope, matches, breaks, true);
      });
    }
    if (usual && !b.dead) runSection(c, usual, scope, matches, breaks, true);
  }
  flow.close(breaks);
}
