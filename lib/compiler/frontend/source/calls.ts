// Calls: helpers are inlined, and the library's functions become IR.
import type * as ast from 'acorn';
import { intrinsicWithId } from '../../../intrinsics/catalog';
import { functions } from '../../../intrinsics/functions';
import type { IntrinsicFunction } from '../../../intrinsics/functions';
import { COMPILABLE } from '../../../random-core/compilable';
import { newScratch, writeElement } from './arrays';
import * as classes from './classes';
import type { Compilation } from './compilation';
import { constantNumber, numberTerm, wrapperOf } from './constants';
import { evaluate, evaluateAll, keyOf, reached } from './expressions';
import { callIntrinsic } from './intrinsics';
import { callMacro, callNative } from './library';
import { NO_METHODS, itemsOf, readMember } from './members';
import { definitions } from './outer';
import { isNative, parse, sourceText } from './parse';
import type { FunctionNode, Source } from './parse';
import { UNSET, assignItems } from './patterns';
import { callGenerator } from './random';
import { Scope } from './scope';
import type { Activation, Unit } from './scope';
import { executeAll, leave } from './statements';
import { checkSyntax, hoistedIn, keepsName, namesIn } from './syntax';
import { UNDEFINED, describeTerm } from './terms';
import type { Term } from './terms';

const DEEPEST_CALL = 64;
const ARRAY_CLASS = /^(Big(Int|Uint)64|(Int|Uint)(8|16|32)|Uint8Clamped|Float(16|32|64))Array$/;

/** The helpers that have been parsed and checked. */
const sources = new WeakMap<object, Source>();

/** Runs a function's body, which ends in a jump to its activation's label or in an exit. */
export function runBody(
  c: Compilation,
  node: FunctionNode,
  scope: Scope,
  terms: readonly Term[],
): void {
  const { flow } = c;
  const { params, body } = node;
  for (const name of params.flatMap(namesIn)) scope.cells.set(name, flow.cell(name, UNSET));
  flow.attempt(() => {
    assignItems(
      c,
      params,
      scope,
      terms.map((term) => () => term),
      true,
    );
    if (body.type !== 'BlockStatement') {
      leave(c, body, scope);
      return;
    }
    const inner = scope.child();
    for (const name of hoistedIn(body)) {
      inner.cells.set(name, flow.cell(name, scope.cells.get(name)?.term ?? UNDEFINED));
    }
    executeAll(c, body.body, inner);
    if (!c.b.dead) leave(c, undefined, scope);
  });
}

function inline(
  c: Compilation,
  node: FunctionNode,
  parent: Scope | undefined,
  unit: Unit,
  terms: readonly Term[],
): Term {
  const site = { node: c.node, scope: c.scope };
  const { depth, path } = site.scope.activation;
  if (depth >= DEEPEST_CALL) {
    c.refuse(
      `helpers are inlined, so they cannot call themselves, nor nest more than ${DEEPEST_CALL} deep. Write the recursion as a loop`,
    );
  }
  const returns = c.flow.open();
  const activation: Activation = {
    unit,
    returns,
    site,
    depth: depth + 1,
    path: `${path}/${site.node.end}`,
  };
  runBody(c, node, new Scope(parent, activation), terms);
  return reached(c, c.flow.close(returns));
}

function callOuter(c: Compilation, f: object, terms: readonly Term[]): Term {
  let source = sources.get(f);
  const { uses } = c.scope.activation.unit;
  if (source === undefined) {
    const id = functions.indexOf(f as IntrinsicFunction);
    if (id >= 0) return callIntrinsic(c, intrinsicWithId(id), terms);
    const definition = definitions.get(f);
    if (definition) {
      const unit = { ...definition, uses: definition.uses ? [definition.uses, ...uses] : uses };
      return inline(c, unit.source.node, undefined, unit, terms);
    }
    const result = isNative(f) ? callNative(c, f, terms) : callMacro(c, f, terms);
    if (result) return result;
    if ('backend' in f)
      c.refuse('a kernel cannot be called here. Call its body in a loop over the arrays');
    source = parse(f) ?? c.refuse('this is a class, and cannot be called. Use a plain function');
    checkSyntax(source, () => c.places().map((place) => place.replace(/^In/, 'Called in')));
    sources.set(f, source);
  }
  return inline(c, source.node, undefined, { f, source, uses }, terms);
}

const functionIn = (term: Term): object | undefined =>
  term.kind === 'outer' && typeof term.value === 'function' ? term.value : undefined;

function arrayClassIn(term: Term): string | undefined {
  const f = functionIn(term);
  const name = f && isNative(f) ? String(Reflect.get(f, 'name')) : '';
  return ARRAY_CLASS.test(name) ? name : undefined;
}

function filledScratch(c: Compilation, name: string, terms: readonly Term[]): Term {
  const array = newScratch(c, name, terms.length);
  terms.forEach((term, index) => {
    writeElement(c, array, numberTerm(c, index), term);
  });
  return array;
}

/** Whether it is esbuild's helper, which only sets a function's name. One that cannot be seen is taken to be. */
function namesFunction(callee: Term, [first]: readonly Term[]): boolean {
  const f = functionIn(callee);
  const setsName = f ? /["'`]name["'`]/.test(sourceText(f)) : callee.kind === 'unusable';
  return setsName && (first.kind === 'closure' || functionIn(first) !== undefined);
}

export function call(c: Compilation, node: ast.CallExpression, scope: Scope): Term {
  const { callee } = node;
  const argumentsOf = (): Term[] => {
    const terms = evaluateAll(c, node.arguments, scope);
    c.at(node, scope);
    return terms;
  };
  let target: Term;
  let self: Term | undefined;
  if (callee.type === 'MemberExpression') {
    self = evaluate(c, callee.object, scope);
    const key = keyOf(c, callee.property, callee.computed, scope);
    c.at(callee, scope);
    if (typeof key === 'string') {
      if (self.kind === 'register' && self.wrapper)
        return classes.callMethod(c, self, self.wrapper, key, argumentsOf());
      const wrapper = wrapperOf(Reflect.get(functionIn(self) ?? {}, 'prototype'));
      if (wrapper) return classes.callStatic(c, wrapper, key, argumentsOf());
      const name = key === 'of' ? arrayClassIn(self) : undefined;
      if (name) return filledScratch(c, name, argumentsOf());
      if (self.kind === 'outer' && Array.isArray(self.value))
        c.refuse(`${key} cannot be compiled. ${NO_METHODS}`);
    }
    target = readMember(c, self, key);
  } else {
    target = evaluate(c, callee, scope);
  }
  const terms = argumentsOf();
  if (target.kind === 'closure')
    return inline(c, target.node, target.scope, target.scope.activation.unit, terms);
  if (keepsName(node) && namesFunction(target, terms)) return terms[0];
  const f = functionIn(target) ?? c.mistyped(target, 'a function');
  const compilable = COMPILABLE.get(f);
  return compilable ? callGenerator(c, f, compilable, self, terms) : callOuter(c, f, terms);
}

export function construct(c: Compilation, node: ast.NewExpression, scope: Scope): Term {
  const target = evaluate(c, node.callee, scope);
  const terms = evaluateAll(c, node.arguments, scope);
  c.at(node, scope);
  const f = functionIn(target) ?? c.mistyped(target, 'a class');
  const wrapper = wrapperOf(Reflect.get(f, 'prototype'));
  if (wrapper) return classes.construct(c, wrapper, terms);
  const name = arrayClassIn(target);
  if (name === undefined || terms.length > 1) {
    c.refuse(
      'only vector classes, and typed arrays of a constant length, can be made here. ' +
        'Write a list as [a, b, c], and pass anything larger as a typed array',
    );
  }
  const given = terms.at(0) ?? numberTerm(c, 0);
  const items = itemsOf(c, given);
  if (items)
    return filledScratch(
      c,
      name,
      items.map((read) => read()),
    );
  if (given.kind !== 'number')
    c.refuse(
      `${describeTerm(given)} cannot be copied into scratch. Give it a constant length, and fill it in a loop`,
    );
  const length = constantNumber(
    c,
    given,
    'the length of scratch',
    'Pass an array of any other length as an argument',
  );
  if (!Number.isSafeInteger(length) || length < 0)
    c.refuse(`the length of scratch must be an integer, 0 or more; got ${length}`, RangeError);
  return newScratch(c, name, length);
}
