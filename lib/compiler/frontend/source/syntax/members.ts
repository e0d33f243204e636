// Reading and writing properties and elements.
import { byteOffsetOf } from '../../../../arrays';
import { adopt, copyOf } from '../arena/adopted';
import { keysOf, readField, writeField } from '../arena/objects';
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
import { characterAt, onlyCodePoint, textLength, textOf } from '../builtins/strings';
import {
  ABSENT,
  UNDEFINED,
  constantOf,
  describeTerm,
  elementBytes,
  isList,
  isMade,
  isNullish,
  isText,
  prototypeOfMade,
  sampleOf,
} from '../terms';
import type { ArrayTerm, Made, RegisterTerm, Term } from '../terms';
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
import { bufferTerm, requireBuffer } from '../builtins/views';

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
  requireBuffer(c, array);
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

/** Of an object or a list that the function has made. */
export function ownProperty(c: Compilation, object: Made, key: string | symbol): Term {
  if (isList(object) || typeof key !== 'string') return ABSENT;
  if (object.kind === 'reference') return readField(c, object, key);
  return object.cells.get(key)?.term ?? ABSENT;
}

function madeProperty(c: Compilation, object: Made, key: string | symbol): Term {
  const inherited = (): Term => fromPrototype(c, prototypeOfMade(object), key, object);
  const term = present(c, ownProperty(c, object, key), inherited);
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
  if (isMade(object)) return madeProperty(c, object, key);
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

/** The names of an object's own properties. Those of an object from outside are checked on entry. */
export function ownKeys(c: Compilation, term: Term): string[] {
  if (isNullish(term)) return [];
  if (term.kind === 'group' && term.form === 'object') return [...term.cells.keys()];
  if (term.kind === 'reference' && !isList(term)) return keysOf(c, term);
  if (term.kind !== 'input' || isList(term) || isText(term)) return c.mistyped(term, 'an object');
  const { input } = term;
  const keys = Object.keys(input.sample as object);
  const listed = externalsOf(c).once(
    `keys ${input.id}`,
    { from: 'keys', parent: input },
    input.name,
    JSON.stringify(keys),
  );
  textOf(listed);
  if ([...input.writes].some((key) => !keys.includes(key as string)))
    c.refuse('an object that has gained a property cannot be copied. Name each property');
  return keys;
}

/** A choice between strings, as a key, is a choice between properties. */
const choosesNames = (key: Key): key is Term =>
  !isName(key) && key.kind === 'union' && key.options.every(({ term }) => isText(term));

/** A character as a key chooses among the object's own names. `use` is given undefined for any other. */
function byCharacter(c: Compilation, object: Term, key: Term, use: (name?: string) => Term): Term {
  const { b, flow } = c;
  const end = flow.open();
  for (const name of ownKeys(c, object)) {
    const point = onlyCodePoint(c, constantOf(name));
    if (point === undefined) continue;
    flow.when(b.eq(onlyCodePoint(c, key) as typeof point, point), () => {
      flow.jump(end, use(name));
    });
  }
  flow.attempt(() => {
    flow.jump(end, use());
  });
  return flow.reached(flow.close(end));
}

function isKeyedByCharacter(object: Term, key: Key): key is Term {
  if (isName(key) || key.kind !== 'character') return false;
  const prototype: unknown = isMade(object)
    ? prototypeOfMade(object)
    : object.kind === 'input' && Object.getPrototypeOf(object.input.sample);
  return prototype === null || (prototype !== false && Object.getPrototypeOf(prototype) === null);
}

export function readMember(c: Compilation, object: Term, key: Key): Term {
  if (choosesNames(key)) return cases(c, key, (name) => readMember(c, object, name));
  return cases(c, object, (one) =>
    isKeyedByCharacter(one, key)
      ? byCharacter(c, one, key, (name) =>
          name === undefined ? UNDEFINED : readPlain(c, one, name),
        )
      : readPlain(c, one, key),
  );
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
  } else if (key === 'length' && isList(object) && (adopt(c, object), isMade(copyOf(c, object)))) {
    truncate(c, copyOf(c, object) as Made, term);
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
  } else if (isMade(object)) {
    const prototype = prototypeOfMade(object);
    const isOwn = !(key in prototype) || ownProperty(c, object, key) !== ABSENT;
    if (
      !isOwn &&
      externals.callSetter(externals.inputFor(prototype, 'a prototype'), key, object, term)
    )
      return;
    if (object.kind === 'group') setCell(c, object, key, term);
    else writeField(c, object, key, term);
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
  const write = (one: Term, name?: Key): Term => {
    if (name === undefined)
      leaveBy(c, errorHere(c, RangeError, 'a character cannot add a property to an object'));
    if (isKeyedByCharacter(one, name)) return byCharacter(c, one, name, (own) => write(one, own));
    writePlain(c, one, name, term);
    return UNDEFINED;
  };
  if (choosesNames(key)) cases(c, key, (name) => cases(c, object, (one) => write(one, name)));
  else cases(c, object, (one) => write(one, key));
}

/** Refuses a list or an array whose iterator is not the language's own. */
export function requireOwnIterator(c: Compilation, term: Term): void {
  if (isMade(term) || isText(term)) return;
  if (
    builtinName(sampleOf(readMember(c, term, Symbol.iterator)))?.endsWith('Array.prototype.values')
  )
    return;
  c.refuse(
    `${describeTerm(term)} has an iterator of its own, which cannot be compiled. Loop over its indices`,
  );
}
