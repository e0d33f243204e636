// Expressions, other than calls and those that branch.
import type * as ast from 'acorn';
import { BYTES } from '../../../ir/nodes';
import { boxedIfNeeded } from '../arena/objects';
import { VIEWS, laneOf } from '../builtins/arrays';
import { logical } from './branches';
import { isMissing } from './comparisons';
import type { Compilation } from '../compilation';
import { itemsOf, newList, setCell } from '../builtins/lists';
import { ownKeys, ownProperty, readMember, requireOwnIterator, writeMember } from './members';
import { findListed, findPromised, lookUp } from './names';
import { binary, stepped } from './operators';
import { sourceText } from './parse';
import type { FunctionNode } from './parse';
import { keyOf, referenceTo } from './patterns';
import { textOf } from '../builtins/strings';
import { coverageCounterIn, pathOf, problemWith } from './check';
import { ABSENT, UNDEFINED, constantOf, elementBytes, isList, isMade } from '../terms';
import type { ClosureTerm, GroupTerm, Label, Made, Scope, Term } from '../terms';
import { cases, narrowed, primitiveOf } from '../terms/values';

export function spread(c: Compilation, term: Term): Term[] {
  if (term.kind === 'array' || isList(term)) requireOwnIterator(c, term);
  const items = itemsOf(c, term) ?? c.mistyped(term, 'a fixed list', 'Loop over its items');
  return items.map((read) => read());
}

/** The items of a list literal, or the arguments of a call. */
export function evaluateAll(
  c: Compilation,
  nodes: readonly (ast.AnyNode | null)[],
  scope: Scope,
): Term[] {
  return nodes.flatMap((node) => {
    if (node?.type !== 'SpreadElement') return node ? c.walk.evaluate(node, scope) : ABSENT;
    const term = c.walk.evaluate(node.argument, scope);
    c.at(node, scope);
    return spread(c, narrowed(c, term));
  });
}

export function closureOf(c: Compilation, node: FunctionNode, outer: Scope): ClosureTerm {
  const name = node.type === 'FunctionExpression' ? node.id?.name : undefined;
  const scope = name === undefined ? outer : outer.child();
  const closure: ClosureTerm = { kind: 'closure', node, scope, serial: c.flow.nextSerial() };
  if (name !== undefined) scope.cells.set(name, c.flow.cell(name, closure, true));
  return closure;
}

export function assignment(c: Compilation, node: ast.AssignmentExpression, scope: Scope): Term {
  const operator = node.operator.slice(0, -1);
  const { read, write } = referenceTo(c, node.left, scope);
  const old = operator === '' ? undefined : read();
  const isLogical = operator === '&&' || operator === '||' || operator === '??';
  const store = (): Term => {
    const right = c.walk.evaluate(node.right, scope);
    c.at(node, scope);
    const term = old && !isLogical ? binary(c, operator, old, right) : right;
    write(term);
    return term;
  };
  return old && isLogical ? logical(c, operator, old, store) : store();
}

function isCoverageCounter(c: Compilation, node: ast.UpdateExpression, scope: Scope): boolean {
  const name = coverageCounterIn(node);
  const { f, uses } = scope.activation.unit;
  if (name === undefined || scope.find(name) || c.outer.listed(uses, name)) return false;
  const found = uses.length > 0 ? undefined : c.outer.variable(f, name);
  return (
    typeof found !== 'object' ||
    (typeof found.value === 'function' && /[cC]overage/.test(sourceText(found.value)))
  );
}

export function update(c: Compilation, node: ast.UpdateExpression, scope: Scope): Term {
  if (isCoverageCounter(c, node, scope)) return UNDEFINED;
  const { read, write } = referenceTo(c, node.argument, scope);
  const given = read();
  c.at(node, scope);
  const [before, after] = stepped(c, node.operator, given);
  write(after);
  return node.prefix ? after : before;
}

/** Where each open chain of `?.` ends. */
export class Chains {
  readonly ends: Label[] = [];
}

export function chain(c: Compilation, node: ast.ChainExpression, scope: Scope): Term {
  const { flow } = c;
  const { ends } = c.state(Chains);
  const end = flow.open();
  ends.push(end);
  try {
    flow.attempt(() => {
      flow.jump(end, c.walk.evaluate(node.expression, scope));
    });
  } finally {
    ends.pop();
  }
  return flow.reached(flow.close(end));
}

/** For `?.`: leaves the chain if the term is missing. */
export function unlessMissing(c: Compilation, term: Term): Term {
  const { flow } = c;
  flow.when(isMissing(c, term), () => {
    flow.jump(c.state(Chains).ends.at(-1) as Label);
  });
  return narrowed(c, flow.reached(term));
}

/** A path such as `lib_1.TABLE` that `uses` vouches for, so that its first name need not be looked up. */
export function promisedPath(
  c: Compilation,
  node: ast.MemberExpression,
  scope: Scope,
): Term | undefined {
  const { activation } = scope;
  const path = activation.unit.uses.length > 0 ? pathOf(node) : undefined;
  const root = path?.slice(0, path.indexOf('.'));
  if (path === undefined || root === undefined || scope.find(root)) return undefined;
  return (c.outer.listed(activation.unit.uses, root) ? findListed : findPromised)(
    c,
    activation,
    path,
  );
}

/** What a property is read from. A name that has not been found may yet have properties that can be. */
export function objectOf(
  c: Compilation,
  { object, optional }: ast.MemberExpression,
  scope: Scope,
): Term {
  let term: Term;
  if (object.type === 'Identifier') term = lookUp(c, object, scope);
  else
    term =
      object.type === 'MemberExpression'
        ? member(c, object, scope)
        : c.walk.evaluate(object, scope);
  if (term.kind === 'unusable' && term.path === undefined) c.refuse(term.problem);
  return optional ? unlessMissing(c, term) : term;
}

/** A lane at a constant index needs no array. */
function lane(c: Compilation, node: ast.MemberExpression, scope: Scope): Term | undefined {
  const inner = node.object;
  const view =
    inner.type === 'MemberExpression' && !inner.computed && (inner.property as ast.Identifier).name;
  if (!view || !Object.hasOwn(VIEWS, view) || node.optional || promisedPath(c, inner, scope))
    return undefined;
  const name = VIEWS[view] as string;
  const owner = objectOf(c, inner, scope);
  const isRegister = owner.kind === 'register' && !owner.wrapper;
  const lanes = (): Term => (c.at(inner, scope), readMember(c, owner, view));
  const object = isRegister ? undefined : lanes();
  const key = keyOf(c, node.property, node.computed, scope);
  const index =
    typeof key === 'object' && key.kind === 'number' ? Number(primitiveOf(c, key)) : NaN;
  if (
    isRegister &&
    Number.isInteger(index) &&
    index >= 0 &&
    index * elementBytes(name) < BYTES[owner.value.type]
  ) {
    return laneOf(c, owner.value, name, index);
  }
  const whole = object ?? lanes();
  c.at(node, scope);
  return readMember(c, whole, key);
}

export function member(c: Compilation, node: ast.MemberExpression, scope: Scope): Term {
  c.count();
  const found = promisedPath(c, node, scope) ?? lane(c, node, scope);
  if (found) return found;
  const object = objectOf(c, node, scope);
  const key = keyOf(c, node.property, node.computed, scope);
  c.at(node, scope);
  return readMember(c, object, key);
}

/** As `Object.assign`. With `defines`, as a spread in a literal. */
export function copyProperties(c: Compilation, target: Term, given: Term, defines: boolean): void {
  cases(c, given, (source) => {
    for (const key of ownKeys(c, source)) {
      const term = (isMade(source) ? ownProperty : readMember)(c, source as Made, key);
      cases(c, term, (one) => {
        if (one === ABSENT) return UNDEFINED;
        if (defines) setCell(c, target as GroupTerm, key, one);
        else writeMember(c, target, key, one);
        return UNDEFINED;
      });
    }
    return UNDEFINED;
  });
}

/** `Object.keys`, `values` or `entries`, as a fixed list. */
export function propertiesOf(c: Compilation, object: Term, which: string): Term {
  const { flow } = c;
  // An object has the names of indices first, and in their order.
  const keys = Object.keys(Object.fromEntries(ownKeys(c, object).map((key) => [key, 0])));
  const items = keys.flatMap((key) => {
    const term = isMade(object) ? narrowed(c, ownProperty(c, object, key)) : undefined;
    if (term === ABSENT) return [];
    if (term && flow.types.optionsOf(term).some((option) => option.term === ABSENT))
      c.refuse(`this object has ${key} only on some paths. Give it every property at the start`);
    if (which === 'keys') return constantOf(key);
    const value = readMember(c, object, key);
    return which === 'values' ? value : newList(c, [constantOf(key), value]);
  });
  return newList(c, items);
}

export function record(c: Compilation, node: ast.ObjectExpression, scope: Scope): Term {
  const group = c.flow.group({ form: 'object', prototype: Object.prototype, sites: [node] }, []);
  for (const property of node.properties) {
    c.at(property, scope);
    if (property.type === 'SpreadElement') {
      copyProperties(c, group, c.walk.evaluate(property.argument, scope), true);
      continue;
    }
    const problem = problemWith(property);
    if (problem !== undefined) c.refuse(problem);
    const given = keyOf(c, property.key, property.computed, scope);
    const key =
      typeof given === 'object' ? (textOf(given) ?? primitiveOf(c, given)?.toString()) : given;
    if (typeof key !== 'string' || key === '__proto__')
      c.refuse("an object's keys must be plain names. For indices, use a list");
    setCell(c, group, key, c.walk.evaluate(property.value, scope));
  }
  c.at(node, scope);
  return boxedIfNeeded(c, group);
}

export function template(
  c: Compilation,
  { quasis, expressions }: ast.TemplateLiteral,
  scope: Scope,
): Term {
  const texts = quasis.map(({ value }) => constantOf(value.cooked ?? ''));
  if (expressions.length === 0) return texts[0];
  return {
    kind: 'message',
    parts: [
      texts[0],
      ...expressions.flatMap((part, at) => [c.walk.evaluate(part, scope), texts[at + 1]]),
    ],
  };
}
