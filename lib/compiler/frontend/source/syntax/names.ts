// What a name stands for: a variable of the function, or an outer value.
import { compileFunction } from 'node:vm';
import type * as ast from 'acorn';
import type { Compilation } from '../compilation';
import { externalsOf, termOf } from '../outside/externals';
import { byName } from '../outside/outer';
import { hasUseStrict } from './check';
import { UNSET, unusable } from '../terms';
import type { Activation, Scope, Term } from '../terms';
import { narrowed } from '../terms/values';

/** A name or a path that is listed in `uses`, which is then read at each call. */
export function findListed(c: Compilation, { unit }: Activation, path: string): Term | undefined {
  const found = c.outer.listed(unit.uses, path);
  if (found === undefined) return undefined;
  const { uses, list, index, value } = found;
  return externalsOf(c).once(`uses ${list} ${index}`, { from: 'uses', uses, index }, path, value);
}

/** What can be had without the inspector, where there is `uses`: its entries, and the globals and exports that need none. */
export function findPromised(
  c: Compilation,
  activation: Activation,
  path: string,
): Term | undefined {
  const { uses, isBuiltin } = activation.unit;
  const found = findListed(c, activation, path);
  // The user's own function may well be called `parallel`, so that name counts only if nothing else is found.
  const isPromised = (isBuiltin === true || uses.length > 0) && !/\bparallel$/.test(path);
  const usual = !found && isPromised ? byName(path) : undefined;
  return found ?? (usual && termOf(c, usual.value, path));
}

function notFound(c: Compilation, path: string, isHidden: boolean): Term {
  const remedy = `List it in the option uses: compile(f, { uses: () => [${path}] })`;
  if (isHidden)
    return unusable(
      `${path} is the name of a function expression around this one, which cannot be read. ${remedy}`,
    );
  if (c.outer.sees(c.scope.activation.unit.f))
    return unusable(`${path} is not defined. Declare it, or pass it as an argument`);
  const problem = `${path} cannot be found, since this runtime does not show a function's outer variables. ${remedy}`;
  return { kind: 'unusable', problem, path };
}

/** A property of something that could not be found. */
export function findPath(c: Compilation, path: string): Term {
  const found = byName(path);
  return (
    findListed(c, c.scope.activation, path) ??
    (found ? termOf(c, found.value, path) : notFound(c, path, false))
  );
}

function findOuter(c: Compilation, name: string): Term {
  const { activation } = c.scope;
  const { f, source, input } = activation.unit;
  const promised = findPromised(c, activation, name);
  // The text of a declaration cannot be told from that of an expression, whose name is its own.
  if (source.node.id?.name === name || source.classNode?.id?.name === name) {
    return promised ?? (input ? { kind: 'input', input } : termOf(c, f));
  }
  if (promised) return promised;
  if (name === 'undefined') return termOf(c, undefined);
  const found = c.outer.variable(f, name);
  if (typeof found !== 'object') return notFound(c, name, found === 'hidden');
  const isUnset = found.value === undefined || found.value === null;
  if (isUnset && input === undefined)
    return { kind: 'constant', value: found.value, variable: name };
  if (input === undefined || found.isGlobal) return termOf(c, found.value, name);
  return externalsOf(c).once(
    `variable ${input.id} ${name}`,
    { from: 'variable', parent: input, name },
    name,
    found.value,
  );
}

/** A name that has not been found gives an unusable term, which the caller must refuse or look into. */
export function lookUp(c: Compilation, node: ast.Identifier, scope: Scope): Term {
  c.at(node, scope);
  const cell = scope.find(node.name);
  if (cell)
    return cell.term.kind === 'unusable' ? c.refuse(cell.term.problem) : narrowed(c, cell.term);
  if (node.name === 'arguments') c.refuse('`arguments` is not supported. Name the parameters');
  return findOuter(c, node.name);
}

export function readVariable(c: Compilation, node: ast.Identifier, scope: Scope): Term {
  const term = lookUp(c, node, scope);
  return term.kind === 'unusable' ? c.refuse(term.problem) : term;
}

export function writeVariable(
  c: Compilation,
  node: ast.Identifier,
  scope: Scope,
  term: Term,
  declares: boolean,
): void {
  c.at(node, scope);
  const cell = scope.find(node.name);
  if (cell === undefined) {
    c.refuse(
      `${node.name} is an outer variable, and cannot be assigned. Return the value, or keep it in a typed array or an object`,
    );
  }
  if (!declares && cell.constant) c.refuse(`${node.name} is a constant. Declare it with let`);
  if (!declares && cell.term === UNSET) c.refuse(UNSET.problem);
  c.flow.set(cell, term);
}

/** Whether the code is in strict mode, or undefined if its text and its engine do not tell. */
export function isStrict(c: Compilation, scope: Scope): boolean | undefined {
  for (let at: Scope | undefined = scope; at; at = at.parent)
    if (hasUseStrict(at.activation.node)) return true;
  const { f, source, uses, isBuiltin } = scope.activation.unit;
  if (isBuiltin === true || source.classNode) return true;
  // V8 gives these to a sloppy `function` only, in the versions that give them at all.
  const isMarked = (g: object): boolean => Object.hasOwn(g, 'caller');
  if (source.text.startsWith('function') && isMarked(compileFunction(''))) return !isMarked(f);
  return (uses.length === 0 && c.outer.isInModule(f)) || undefined;
}
