// Calls: helpers are inlined, and the library's functions become IR.
import type * as ast from 'acorn';
import { parallel } from '../../../../parallel';
import { COMPILABLE } from '../../../../random-core/compilable';
import { arrayClassName, builtinName, descriptorOf } from '../builtins/identity';
import * as classes from '../intrinsics/classes';
import { truthOf } from './comparisons';
import type { Compilation } from '../compilation';
import {
  construct,
  initialise,
  initialiseFields,
  isArrayConstructor,
  newArrayList,
} from './construct';
import {
  evaluateAll,
  objectOf,
  promisedPath,
  propertiesOf,
  spread,
  unlessMissing,
} from './expressions';
import { wrapperOf } from '../outside/externals';
import { intrinsicOf, isMacro } from '../intrinsics/identity';
import { callIntrinsic } from '../intrinsics';
import { BUILTINS, refuseBuiltin } from '../builtins/library';
import { isFixed, newList } from '../builtins/lists';
import { callMacro } from '../intrinsics/macros';
import { readMember, requireOwnIterator } from './members';
import type { Key } from './members';
import {
  arrayCopying,
  arrayFromItems,
  arrayOfLength,
  callBufferMethod,
  helper,
} from '../builtins/methods';
import { iterable } from './iterables';
import { lookUp } from './names';
import { definitions } from '../outside/outer';
import { callParallel } from './parallel';
import { parse, sourceText } from './parse';
import { keyOf } from './patterns';
import { callGenerator } from '../random';
import { callFunction } from './recursion';
import { callArrayMethod, callListMethod, callStringMethod } from '../builtins/calls';
import { keepsName } from './check';
import {
  UNDEFINED,
  constantOf,
  describeTerm,
  isCallable,
  isList,
  isMade,
  isNullish,
  isText,
  prototypeOfMade,
  sampleOf,
} from '../terms';
import type { Scope, Term } from '../terms';
import {
  allCases,
  cases,
  errorHere,
  leaveBy,
  narrowed,
  numberTerm,
  refuseUnset,
} from '../terms/values';
import { accessBuffer, accessView } from '../builtins/views';

/** Undefined if it cannot be compiled for this `this`. */
function callBuiltinMethod(
  c: Compilation,
  name: string,
  f: object,
  self: Term,
  args: readonly Term[],
): Term | undefined {
  const [owner, method] = [
    name.slice(0, name.lastIndexOf('.')),
    name.slice(name.lastIndexOf('.') + 1),
  ];
  const [first = UNDEFINED, ...rest] = args;
  const array = self.kind === 'array' ? self : undefined;
  switch (owner) {
    case 'Function.prototype':
      if (method === 'call') return invoke(c, self, first, rest);
      return method === 'apply' ? callSpread(c, self, first, rest.at(0) ?? UNDEFINED) : undefined;
    case 'TypedArray.prototype':
      return array?.name.endsWith('Array') ? callArrayMethod(c, method, array, args) : undefined;
    case 'Buffer.prototype':
      return array?.name === 'Uint8Array'
        ? (accessBuffer(c, method, f, array, args) ?? callBufferMethod(c, method, array, args))
        : undefined;
    case 'DataView.prototype':
      return array?.name === 'DataView' && /^[gs]et/.test(method)
        ? accessView(c, method, array, args, (term) => truthOf(c, term))
        : undefined;
    case 'Array.prototype':
      // A rest in a pattern slices a typed array as if it were a list.
      return isList(self) || (method === 'slice' && array?.name.endsWith('Array'))
        ? callListMethod(c, method, self, args)
        : undefined;
    case 'String.prototype':
      return isText(self) ? callStringMethod(c, method, self, args) : undefined;
    case 'TypedArray': {
      const kind = sampleOf(self);
      const type = {
        name: arrayClassName(kind) ?? '',
        prototype: Reflect.get(Object(kind), 'prototype') as object,
      };
      if (type.name === '') return undefined;
      return method === 'of'
        ? arrayCopying(c, type, c.flow.list(args))
        : arrayFromItems(c, type, args);
    }
    default:
      if (name === 'Buffer.alloc' && args.length === 1 && first.kind === 'number')
        return arrayOfLength(
          c,
          { name: 'Uint8Array', prototype: Buffer.prototype as object },
          first,
        );
      if (/^Object\.(keys|values|entries)$/.test(name))
        return cases(c, first, (object) => propertiesOf(c, object, method));
      if (name === 'Array') return newArrayList(c, args);
      return name === 'Array.of' ? newList(c, args) : undefined;
  }
}

function callLibrary(
  c: Compilation,
  f: object,
  self: Term,
  given: readonly Term[],
): Term | undefined {
  const intrinsic = intrinsicOf(f);
  if (intrinsic) return allCases(c, given, (args) => callIntrinsic(c, intrinsic, args));
  if (isMacro(f)) return allCases(c, given, (args) => callMacro(c, f, args));
  if (f === parallel) return callParallel(c, given);
  const compilable = COMPILABLE.get(f);
  if (compilable) return allCases(c, given, (args) => callGenerator(c, f, compilable, self, args));
  const name = builtinName(f);
  if (name === undefined) return undefined;
  return (
    BUILTINS[name]?.(c, given) ??
    cases(c, self, (one) => callBuiltinMethod(c, name, f, one, given) ?? refuseBuiltin(c, name))
  );
}

function callPlain(c: Compilation, target: Term, self: Term, args: readonly Term[]): Term {
  if (target.kind === 'closure')
    return callFunction(
      c,
      { node: target.node, unit: target.scope.activation.unit, parent: target.scope },
      self,
      args,
    );
  const given = sampleOf(target);
  refuseUnset(c, target);
  if (isNullish(target))
    leaveBy(c, errorHere(c, TypeError, `${describeTerm(target)} is not a function`));
  if (typeof given !== 'function') c.mistyped(target, 'a function');
  const input = target.kind === 'input' ? target.input : undefined;
  const result = input ? undefined : callLibrary(c, given, self, args);
  if (result) return result;
  const definition = definitions.get(given);
  if (!definition && 'backend' in given)
    c.refuse('a kernel cannot be called here. Call its body in a loop over the arrays');
  const f = definition?.f ?? given;
  const source =
    parse(f) ??
    c.refuse(
      'a bound or native function, or a proxy, has no source to compile. Wrap the call in an arrow function that calls the original',
    );
  if (source.classNode)
    c.refuse('this is a class, and cannot be called. Use `new`, or a plain function');
  const { uses } = c.scope.activation.unit;
  const unit = {
    f,
    source,
    input,
    reassociate: definition?.reassociate,
    uses: definition?.uses ? [definition.uses, ...uses] : uses,
  };
  return callFunction(c, { node: source.node, unit, parent: undefined }, self, args);
}

export const invoke = (c: Compilation, target: Term, self: Term, args: readonly Term[]): Term =>
  cases(c, target, (one) => callPlain(c, one, self, args));

/** With the items of one list as its arguments. `Math.max` and `Math.min` take any number of them. */
function callSpread(c: Compilation, target: Term, self: Term, given: Term): Term {
  const items = narrowed(c, given);
  if (
    builtinName(sampleOf(target)) === 'Array.prototype.push' &&
    !isFixed(c, items) &&
    (isList(items) || items.kind === 'array')
  ) {
    requireOwnIterator(c, items);
    helper(c, 'append', self, items, numberTerm(c, 0), readMember(c, items, 'length'));
    return readMember(c, self, 'length');
  }
  const first = { 'Math.max': -Infinity, 'Math.min': Infinity }[
    builtinName(sampleOf(target)) ?? ''
  ];
  if (first === undefined || (items.kind !== 'array' && !isList(items)))
    return invoke(c, target, self, isNullish(items) ? [] : spread(c, items));
  requireOwnIterator(c, items);
  return helper(c, 'extreme', items, target, numberTerm(c, first));
}

/** Whether it is esbuild's helper, which only sets a function's name. One that cannot be seen is taken to be. */
function namesFunction(c: Compilation, node: ast.CallExpression, scope: Scope): boolean {
  const callee = node.callee as ast.Identifier;
  const { uses } = scope.activation.unit;
  if (!keepsName(node) || scope.find(callee.name)) return false;
  if (
    uses.length > 0 &&
    !c.outer.listed(uses, callee.name) &&
    node.arguments[0].type !== 'Identifier'
  )
    return true;
  const found = lookUp(c, callee, scope);
  const f = sampleOf(found);
  return typeof f === 'function'
    ? /["'`]name["'`][^]*configurable/.test(sourceText(f))
    : found.kind === 'unusable' && found.path !== undefined;
}

/** What `super.name` is, in a method of `self`. */
function superMember(c: Compilation, self: Term, key: Key, { activation }: Scope): Term {
  const { f, source } = activation.unit;
  const isHome = (holder: object): boolean =>
    Object.values(Object.getOwnPropertyDescriptors(holder)).some(
      ({ value }) => value === f || definitions.get(value as object)?.f === f,
    );
  let home = isMade(self) ? prototypeOfMade(self) : (sampleOf(self) ?? null);
  if (source.classNode) home = Reflect.get(f, 'prototype') as object;
  else while (home && !isHome(home)) home = Object.getPrototypeOf(home) as object | null;
  const member =
    home && typeof key === 'string'
      ? descriptorOf(Object.getPrototypeOf(home) as object, key)
      : undefined;
  return typeof member?.value === 'function'
    ? constantOf(member.value)
    : c.refuse('`super` can be used only to call a method. Call a plain function');
}

function callMethod(
  c: Compilation,
  node: ast.CallExpression,
  callee: ast.MemberExpression,
  scope: Scope,
  finish: (target: Term, self: Term) => Term,
): Term {
  const { object, property, computed } = callee;
  const argumentsOf = (): Term[] => {
    const terms = evaluateAll(c, node.arguments, scope);
    c.at(node, scope);
    return terms;
  };
  if (object.type === 'Super')
    return finish(
      superMember(c, scope.activation.self, keyOf(c, property, computed, scope), scope),
      scope.activation.self,
    );
  // A list that is filled at once never has holes.
  const isNew =
    (object.type === 'NewExpression' || object.type === 'CallExpression') &&
    object.callee.type === 'Identifier' &&
    object.arguments.length === 1;
  if (
    isNew &&
    !computed &&
    (property as ast.Identifier).name === 'fill' &&
    node.arguments.length === 1 &&
    isArrayConstructor(lookUp(c, object.callee as ast.Identifier, scope))
  ) {
    const [lengths, [filler]] = [evaluateAll(c, object.arguments, scope), argumentsOf()];
    return allCases(c, lengths, (terms) =>
      newArrayList(c, terms[0].kind === 'number' ? terms : [filler], narrowed(c, filler)),
    );
  }
  const whole = objectOf(c, callee, scope);
  const key = keyOf(c, property, computed, scope);
  return cases(c, whole, (self) => {
    c.at(callee, scope);
    const wrapper =
      self.kind === 'register'
        ? self.wrapper
        : wrapperOf(
            typeof sampleOf(self) === 'function' &&
              Reflect.get(sampleOf(self) as object, 'prototype'),
          );
    const name = typeof key === 'object' && key.kind === 'constant' ? key.value : key;
    if (!wrapper || typeof name !== 'string') return finish(readMember(c, self, key), self);
    return allCases(c, argumentsOf(), (args) =>
      self.kind === 'register'
        ? classes.callMethod(c, self, wrapper, name, args)
        : classes.callStatic(c, wrapper, name, args),
    );
  });
}

export function call(c: Compilation, node: ast.CallExpression, scope: Scope): Term {
  const { callee, arguments: args } = node;
  const finish = (given: Term, self: Term): Term => {
    if (given.kind === 'unusable') c.refuse(given.problem);
    const target = node.optional ? unlessMissing(c, given) : given;
    const whole =
      args.length === 1 && args[0].type === 'SpreadElement'
        ? iterable(c, args[0].argument, scope)
        : undefined;
    const takesItems =
      args.at(0)?.type === 'CallExpression' &&
      builtinName(sampleOf(target))?.endsWith('Array.from');
    const first = takesItems ? [iterable(c, args[0], scope)] : [];
    const terms = whole ? [] : [...first, ...evaluateAll(c, args.slice(first.length), scope)];
    c.at(node, scope);
    return whole ? callSpread(c, target, self, whole) : invoke(c, target, self, terms);
  };
  if (callee.type === 'Super') {
    const { unit, self } = scope.activation;
    initialise(c, Object.getPrototypeOf(unit.f), self, evaluateAll(c, args, scope));
    initialiseFields(c, scope);
    return self;
  }
  if (callee.type === 'MemberExpression') {
    const promised = promisedPath(c, callee, scope);
    return promised ? finish(promised, UNDEFINED) : callMethod(c, node, callee, scope, finish);
  }
  if (namesFunction(c, node, scope)) {
    const named = c.walk.evaluate(args[0], scope);
    if (isCallable(named)) return named;
  }
  return finish(c.walk.evaluate(callee, scope), UNDEFINED);
}

export function newExpression(c: Compilation, node: ast.NewExpression, scope: Scope): Term {
  const target = c.walk.evaluate(node.callee, scope);
  const terms = evaluateAll(c, node.arguments, scope);
  c.at(node, scope);
  return cases(c, target, (one) => construct(c, one, terms));
}
