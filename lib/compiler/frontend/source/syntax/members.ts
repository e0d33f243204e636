// Reading and writing properties and elements.
import { byteOffsetOf } from '../../../../arrays';
import { VIEWS, lanesOf, readElement, writeElement } from '../builtins/arrays';
import { builtinName, descriptorOf } from '../builtins/identity';
import { readItemProperty, writeItemProperty } from '../outside/columns';
import type { Compilation } from '../compilation';
import { constantNumber } from '../terms/constants';
import { externalsOf, termOf } from '../outside/externals';
import { rootOf } from '../outside/heap';
import { lengthOfList, present, readItem, setCell, truncate, writeItem } from '../builtins/lists';
import { findPath } from './names';
import { fromUser } from '../refusals';
import { readHandle } from '../random';
import { handlesOf } from '../random/generators';
import { characterAt, textLength, textOf } from '../builtins/strings';
import {
  ABSENT,
  UNDEFINED,
  constantOf,
  describeTerm,
  elementBytes,
  isList,
  isNullish,
  isText,
  sampleOf,
} from '../terms';
import type { ArrayTerm, GroupTerm, RegisterTerm, Term } from '../terms';
import {
  asDouble,
  cases,
  errorHere,
  integerTerm,
  leaveBy,
  narrowed,
  numberTerm,
  refuseUnset,
} from '../terms/values';
import { bufferTerm } from '../builtins/views';

/** A property's name, or the value in its brackets. */
export type Key = string | symbol | Term;

const isName = (key: Key): key is string | symbol => typeof key !== 'object';

/** A string or a symbol becomes a name, and the name of an index a number. */
function normalised(c: Compilation, object: Term, given: Key): Key {
  let key = isName(given) ? given : narrowed(c, given);
  if (!isName(key) && key.kind === 'constant' && typeof key.value === 'symbol') key = key.value;
  if (!isName(key)) key = textOf(key) ?? key;
  const isIndexed = object.kind === 'array' || isList(object) || isText(object);
  if (isIndexed && typeof key === 'string' && String(Number(key)) === key)
    return numberTerm(c, Number(key));
  if (isIndexed || isName(key)) return key;
  return String(
    constantNumber(
      c,
      key,
      "an object's key",
      'For an index that is known only at run time, use a typed array or a list',
    ),
  );
}

/** What an array's prototype has. No array of the call may have anything else there. */
function inherited(c: Compilation, array: ArrayTerm, key: string | symbol): Term {
  const { prototype, input } = array;
  const member = descriptorOf(prototype, key);
  if (member === undefined && input) return externalsOf(c).get(input, key, array);
  c.inputs.arrayMembers.add(key);
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only compiled
  return member?.get ? c.walk.call(constantOf(member.get), array, []) : termOf(c, member?.value);
}

function byteOffset(c: Compilation, array: ArrayTerm): Term {
  const { b, workspace } = c;
  c.escape(array);
  const start = workspace.run(
    'host',
    (call, root) => byteOffsetOf(rootOf(call, root)),
    asDouble(b, array.root),
  );
  const whole = b.zext(b.op('truncate', 'int', [start]), 48);
  return integerTerm(b, b.add(whole, b.zext(b.max(array.offset, 0), 48)));
}

function arrayProperty(c: Compilation, array: ArrayTerm, key: string | symbol): Term {
  const { b } = c;
  const { name, length, held } = array;
  const isTyped = name.endsWith('Array');
  const isBuiltin =
    key === 'byteLength' ||
    (key === 'length'
      ? isTyped
      : (key === 'buffer' || key === 'byteOffset') && name !== 'ArrayBuffer');
  if (!isBuiltin) return inherited(c, array, key);
  c.inputs.arrayMembers.add(key);
  if (key === 'length') return integerTerm(b, length);
  if (key === 'byteLength') return integerTerm(b, b.mul(length, elementBytes(name)));
  if (held) c.refuse('an SVRNG vector has no buffer here. Copy it to a typed array');
  const { input } = array;
  if (input) {
    // It cannot change during the call, and reading it beforehand spares a host call.
    const value = fromUser((): unknown => Reflect.get(input.sample as object, key));
    const origin = { from: 'property', parent: input, key } as const;
    return externalsOf(c).once(
      `${String(key)} ${input.id}`,
      origin,
      `${input.name}.${String(key)}`,
      value,
    );
  }
  return key === 'buffer' ? bufferTerm(c, array) : byteOffset(c, array);
}

function registerProperty(c: Compilation, register: RegisterTerm, key: string | symbol): Term {
  const { wrapper, type, value } = register;
  if (wrapper && key === 'register') return { ...register, wrapper: undefined };
  if (!wrapper && key === 'type') return constantOf(type);
  const view = wrapper || !Object.hasOwn(VIEWS, key) ? undefined : VIEWS[key as string];
  if (view) return lanesOf(c, value, view);
  return c.refuse(
    `${describeTerm(register)} has no property ${String(key)} that can be compiled. Read a lane as in v.f32[0] or v.lane(0)`,
  );
}

function fromPrototype(c: Compilation, prototype: object, key: string | symbol, self: Term): Term {
  if (key === '__proto__') c.refuse('`__proto__` cannot be compiled. Use instanceof');
  const member = descriptorOf(prototype, key);
  if (member === undefined) return UNDEFINED;
  if (builtinName(member.value) !== undefined) return constantOf(member.value);
  const externals = externalsOf(c);
  return externals.get(externals.inputFor(prototype, 'a prototype'), key, self);
}

function groupProperty(c: Compilation, group: GroupTerm, key: string | symbol): Term {
  const own =
    group.form === 'object' && typeof key === 'string' ? group.cells.get(key)?.term : undefined;
  const term = present(c, own ?? ABSENT, () => fromPrototype(c, group.prototype, key, group));
  return term.kind === 'unusable' ? c.refuse(term.problem) : term;
}

function missing(c: Compilation, object: Term, key: Key, verb: string, gerund: string): never {
  refuseUnset(c, object);
  const detail = isName(key) ? ` (${gerund} '${String(key)}')` : '';
  return leaveBy(
    c,
    errorHere(c, TypeError, `Cannot ${verb} properties of ${describeTerm(object)}${detail}`),
  );
}

function readPlain(c: Compilation, object: Term, given: Key): Term {
  if (isNullish(object)) return missing(c, object, given, 'read', 'reading');
  const key = normalised(c, object, given);
  if (object.kind === 'unusable') {
    return object.path === undefined || typeof key === 'object'
      ? c.refuse(object.problem)
      : findPath(c, `${object.path}.${String(key)}`);
  }
  if (!isName(key)) {
    if (object.kind !== 'array')
      return isText(object) ? characterAt(c, object, key) : readItem(c, object, key);
    if (!object.name.endsWith('Array'))
      c.mistyped(object, 'a typed array', 'Make a typed array over its buffer');
    return readElement(c, object, key);
  }
  if (object.kind === 'array') return arrayProperty(c, object, key);
  if (object.kind === 'register') return registerProperty(c, object, key);
  if (isText(object))
    return key === 'length'
      ? integerTerm(c.b, textLength(c, object))
      : fromPrototype(c, String.prototype, key, object);
  if (isList(object) && key === 'length') return lengthOfList(c, object);
  if (object.kind === 'group') return groupProperty(c, object, key);
  if (object.kind === 'item') return readItemProperty(c, object, key);
  if (object.kind === 'closure') {
    return key === 'call' || key === 'apply'
      ? fromPrototype(c, Function.prototype, key, object)
      : c.mistyped(object, 'an object');
  }
  const property = handlesOf(object) && typeof key === 'string' && readHandle(c, object, key);
  if (property) return property;
  const externals = externalsOf(c);
  if (object.kind === 'input') return externals.get(object.input, key, object);
  const value = sampleOf(object);
  if (Object(value) === value)
    return externals.get(externals.inputFor(value as object, describeTerm(object)), key, object);
  // A number has no `length`, which is how some functions tell it from an array.
  if (object.kind === 'number' && !(key in Number.prototype)) return UNDEFINED;
  return c.mistyped(object, 'an array, a list, a register or an object');
}

/** A choice between strings, as a key, is a choice between properties. */
const choosesNames = (key: Key): key is Term =>
  !isName(key) && key.kind === 'union' && key.options.every(({ term }) => isText(term));

export function readMember(c: Compilation, object: Term, key: Key): Term {
  if (choosesNames(key)) return cases(c, key, (name) => readMember(c, object, name));
  return cases(c, object, (one) => readPlain(c, one, key));
}

function writePlain(c: Compilation, object: Term, given: Key, term: Term): void {
  if (isNullish(object)) missing(c, object, given, 'set', 'setting');
  if (object.kind === 'unusable') c.refuse(object.problem);
  const key = normalised(c, object, given);
  const externals = externalsOf(c);
  if (!isName(key) && object.kind === 'array' && object.name.endsWith('Array')) {
    writeElement(c, object, key, term);
  } else if (!isName(key) && isList(object)) {
    writeItem(c, object, key, term);
  } else if (object.kind === 'group' && key === 'length' && isList(object)) {
    truncate(c, object, term);
  } else if (
    typeof key !== 'string' ||
    key === '__proto__' ||
    isList(object) ||
    isText(object) ||
    handlesOf(object)
  ) {
    c.refuse(
      `this cannot be assigned in ${describeTerm(object)}. Keep what changes in a typed array or an object, or return it`,
    );
  } else if (object.kind === 'group') {
    const isOwn = (object.cells.get(key)?.term ?? ABSENT) !== ABSENT || !(key in object.prototype);
    if (
      isOwn ||
      !externals.callSetter(externals.inputFor(object.prototype, 'a prototype'), key, object, term)
    )
      setCell(c, object, key, term);
  } else if (object.kind === 'item') {
    writeItemProperty(c, object, key, term);
  } else if (object.kind === 'input' || typeof sampleOf(object) === 'function') {
    externals.set(
      object.kind === 'input'
        ? object.input
        : externals.inputFor(sampleOf(object) as object, 'a function'),
      key,
      term,
    );
  } else {
    c.refuse(
      `${describeTerm(object)} cannot be given a property here. Keep what changes in a typed array or an object, or return it`,
    );
  }
}

export function writeMember(c: Compilation, object: Term, key: Key, term: Term): void {
  const write = (one: Term, name: Key): Term => (writePlain(c, one, name, term), UNDEFINED);
  if (choosesNames(key)) cases(c, key, (name) => cases(c, object, (one) => write(one, name)));
  else cases(c, object, (one) => write(one, key));
}

/** Refuses a list or an array whose iterator is not the language's own. */
export function requireOwnIterator(c: Compilation, term: Term): void {
  if (term.kind === 'group' || isText(term)) return;
  if (
    builtinName(sampleOf(readMember(c, term, Symbol.iterator)))?.endsWith('Array.prototype.values')
  )
    return;
  c.refuse(
    `${describeTerm(term)} has an iterator of its own, which cannot be compiled. Loop over its indices`,
  );
}
