// `new`: typed arrays, views, lists, vector classes, and instances of the user's own classes.
import type * as ast from 'acorn';
import { boxedIfNeeded } from '../arena/objects';
import { arrayClassName, builtinName } from '../builtins/identity';
import * as classes from '../intrinsics/classes';
import type { Compilation } from '../compilation';
import { wrapperOf } from '../outside/externals';
import { typeNamed } from '../outside/heap';
import { inline } from './inlining';
import { refuseBuiltin } from '../builtins/library';
import { listOfLength, newList, setCell } from '../builtins/lists';
import { requireOwnIterator } from './members';
import { arrayCopying, arrayOfLength } from '../builtins/methods';
import { parse } from './parse';
import { keyOf } from './patterns';
import { Scope, UNDEFINED, isList, isUndefined, isText, sampleOf } from '../terms';
import type { ArrayTerm, GroupTerm, Term } from '../terms';
import { allCases, numberTerm } from '../terms/values';
import { bufferTerm, viewOfBuffer } from '../builtins/views';

const isBuffer = (term: Term | undefined): term is ArrayTerm =>
  term?.kind === 'array' && term.name === 'ArrayBuffer';

function newTypedArray(c: Compilation, f: object, name: string, terms: readonly Term[]): Term {
  const type = { name, prototype: Reflect.get(f, 'prototype') as object };
  const given = terms.at(0) ?? UNDEFINED;
  if (isBuffer(given)) return viewOfBuffer(c, f, type, terms);
  const other = given as Term;
  if (name === 'DataView')
    c.mistyped(
      other,
      'an ArrayBuffer',
      'Pass the buffer of a typed array, with its byteOffset and byteLength',
    );
  if (isList(other)) requireOwnIterator(c, other);
  if (isList(other) || (other.kind === 'array' && other.name.endsWith('Array')))
    return arrayCopying(c, type, other);
  return arrayOfLength(c, type, isUndefined(other) ? numberTerm(c, 0) : other);
}

/** `new Array(...)`. With `filler`, it is filled at once. */
export function newArrayList(c: Compilation, terms: readonly Term[], filler?: Term): Term {
  const [first] = terms;
  return terms.length === 1 && first.kind === 'number'
    ? listOfLength(c, first.value, filler)
    : newList(c, terms);
}

/** The fields that a class declares. `scope` is its constructor's. */
export function initialiseFields(c: Compilation, scope: Scope): void {
  const { unit, self } = scope.activation;
  const fields =
    unit.source.classNode?.body.body.filter(
      (one) => one.type === 'PropertyDefinition' && !one.static,
    ) ?? [];
  // They cannot see the constructor's parameters.

  const own = new Scope(undefined, scope.activation);
  for (const { key, computed, value } of fields as ast.PropertyDefinition[]) {
    const name = keyOf(c, key, computed, own);
    if (typeof name !== 'string') c.refuse("a field's name must be a plain one");
    setCell(c, self as GroupTerm, name, value ? c.walk.evaluate(value, own) : UNDEFINED);
  }
}

/** Runs a constructor on an object that has been made already. */
export function initialise(c: Compilation, f: unknown, self: Term, terms: readonly Term[]): void {
  const source = typeof f === 'function' ? parse(f) : undefined;
  if (source === undefined || !Object.hasOwn(f as object, 'prototype')) {
    c.refuse(
      `a class that extends ${builtinName(f) ?? 'this'} cannot be made here. Make it before the call, and pass it in`,
    );
  }
  const { node, classNode } = source;
  const unit = { f: f as object, source, uses: c.scope.activation.unit.uses };
  const isImplicit = classNode?.start === node.start;
  const result = inline(c, { node, unit, parent: undefined }, self, terms, (scope) => {
    if (classNode?.superClass && isImplicit) initialise(c, Object.getPrototypeOf(f), self, terms);
    if (!classNode?.superClass || isImplicit) initialiseFields(c, scope);
  });
  const isOther = ({ term }: { term: Term }): boolean =>
    term !== self &&
    !isText(term) &&
    /^(group|reference|array|input|item|closure|register)$/.test(term.kind);
  if (c.flow.types.optionsOf(c.flow.reached(result)).some(isOther))
    c.refuse('a constructor cannot return another object here. Call a plain function');
}

export function construct(c: Compilation, target: Term, given: readonly Term[]): Term {
  const f = target.kind === 'constant' ? target.value : undefined;
  if (typeof f !== 'function') c.mistyped(target, 'a class from outside the function');
  const prototype = Reflect.get(f, 'prototype') as object;
  const [wrapper, name] = [wrapperOf(prototype), builtinName(f)];
  if (!wrapper && name === undefined) {
    const self = c.flow.group({ form: 'object', prototype, sites: [c.site] }, []);
    initialise(c, f, self, given);
    return boxedIfNeeded(c, self);
  }
  return allCases(c, given, (terms) => {
    if (wrapper) return classes.construct(c, wrapper, terms);
    if (name === 'Array') return newArrayList(c, terms);
    if (name === 'ArrayBuffer' && terms.length === 1)
      return bufferTerm(c, arrayOfLength(c, typeNamed('Uint8Array'), terms[0]));
    if (name === 'DataView' || arrayClassName(f) !== undefined)
      return newTypedArray(c, f, name as string, terms);
    return refuseBuiltin(c, name as string);
  });
}

export const isArrayConstructor = (term: Term): boolean => builtinName(sampleOf(term)) === 'Array';
