// Reading and writing properties and elements.
import { known } from '../../ir/nodes';
import { VIEWS, lanesOf, readElement, writeElement } from './arrays';
import type { Compilation } from './compilation';
import { constantNumber, numberTerm, termOf } from './constants';
import { AMBIGUOUS_GROUP } from './flow';
import { readHandle } from './random';
import { handlesOf } from './random/generators';
import { UNDEFINED, describeTerm, elementBytes, numberOf } from './terms';
import type { ArrayTerm, Term, UnusableTerm } from './terms';

/** A property's name, or the value in its brackets. */
export type Key = string | Term;

const LIST_ADVICE =
  'A list lives in registers. For an index that is known only at run time, use a typed array';

export const NO_METHODS =
  'Lists have a fixed length, and neither they nor typed arrays have methods here. Write a loop over ' +
  'indices; give intrinsics an offset in place of a subarray; collect results in an output array, with a count';

function nameOf(c: Compilation, key: Key): string {
  if (typeof key === 'string') return key;
  if (key.kind === 'outer' && typeof key.value === 'string') return key.value;
  return String(constantNumber(c, key, 'the index of a list', LIST_ADVICE));
}

/** An outer value by its name, which may be a property of something that could not be found. */
export function findOuter(c: Compilation, path: string): Term {
  const { f, source, uses } = c.scope.activation.unit;
  const found = c.outer.find(f, uses, path);
  if (found) return termOf(c, found.value);
  if (source.node.id?.name === path) return termOf(c, f);
  const problem = c.outer.sees(f)
    ? `${path} is not defined. Declare it, or pass it as an argument`
    : `${path} cannot be found, since this runtime does not show a function's outer variables. ` +
      `List it in the option uses: compile(f, { uses: () => [${path}] })`;
  return { kind: 'unusable', problem, path } satisfies UnusableTerm;
}

function arrayProperty(c: Compilation, array: ArrayTerm, name: string): Term {
  const size = elementBytes(array.name);
  if (name === 'length') return numberOf(array.length);
  if (name === 'byteLength') return numberOf(c.b.mul(array.length, size));
  if (name === 'BYTES_PER_ELEMENT') return numberTerm(c, size);
  c.refuse(`an array's ${name} cannot be compiled. ${NO_METHODS}`);
}

export function readMember(c: Compilation, object: Term, key: Key): Term {
  if (object.kind === 'array' && typeof key !== 'string') return readElement(c, object, key);
  if (object.kind === 'unusable') {
    if (object.path === undefined) c.refuse(object.problem);
    return findOuter(c, `${object.path}.${nameOf(c, key)}`);
  }
  const name = nameOf(c, key);
  if (object.kind === 'array') return arrayProperty(c, object, name);
  if (object.kind === 'group') {
    const { cells, isList } = object;
    if (isList && name === 'length') return numberTerm(c, cells.length);
    const cell = isList ? cells[name as never] : cells.find((one) => one.name === name);
    if (typeof cell === 'object') return cell.term;
    if (name in Array.prototype) c.refuse(`${name} cannot be compiled. ${NO_METHODS}`);
    return UNDEFINED;
  }
  if (object.kind === 'register') {
    if (object.wrapper && name === 'register') return { ...object, wrapper: undefined };
    const view = object.wrapper || !Object.hasOwn(VIEWS, name) ? undefined : VIEWS[name];
    if (view) return lanesOf(c, object.value, view);
    c.refuse(
      `${describeTerm(object)} has no property ${name} that can be compiled. Read a lane as in v.f32[0] or v.lane(0)`,
    );
  }
  const property = handlesOf(object) && readHandle(c, object, name);
  if (property) return property;
  const value = object.kind === 'outer' ? object.value : undefined;
  if (Object(value) !== value) c.mistyped(object, 'an array, a list, a register or an object');
  return termOf(c, c.outer.property(value as object, name));
}

export function writeMember(c: Compilation, object: Term, key: Key, term: Term): void {
  if (object.kind === 'array' && typeof key !== 'string') {
    writeElement(c, object, key, term);
    return;
  }
  if (object.kind === 'unusable') c.refuse(object.problem);
  if (object.kind !== 'group') {
    c.refuse(
      `${describeTerm(object)} cannot be changed here, since outer values are constants. ` +
        'Keep what changes in a typed array, or return it',
    );
  }
  const name = nameOf(c, key);
  const cell = object.cells.find((one) => one.name === name);
  if (cell === undefined) {
    c.refuse(
      `${describeTerm(object)} has no item ${name}, and cannot grow. Give it all its items where it is made`,
    );
  }
  if (object.frozen) c.refuse(AMBIGUOUS_GROUP);
  c.flow.set(cell, term);
}

/** The items of something whose length is known now, each read when it is asked for. */
export function itemsOf(c: Compilation, term: Term): (() => Term)[] | undefined {
  let length: unknown;
  if (term.kind === 'array') length = known(term.length);
  else if (term.kind === 'group' && term.isList) length = term.cells.length;
  else if (term.kind === 'outer' && Array.isArray(term.value))
    length = c.outer.property(term.value, 'length');
  if (typeof length !== 'number') return undefined;
  c.count(length);
  return Array.from({ length }, (_, index) => () => readMember(c, term, numberTerm(c, index)));
}
