// Values from outside: arguments, outer values and their properties. A property is read once, when the
// call starts, and is a variable from then on. Each assignment also goes to the workspace, from where
// the runtime writes the last one back.
import { types } from 'node:util';
import { arrayKind, isDead } from '../../../../arrays';
import type { TypedArray } from '../../../../arrays';
import { SHAPE } from '../../../../classes/shape';
import type { Shape } from '../../../../classes/shape';
import { describe, refuseDead } from '../../../../errors';
import { sizeOf } from '../../../../intrinsics/sizes';
import { isVector } from '../../../../intrinsics/vectors';
import { parallel } from '../../../../parallel';
import { COMPILABLE, handleClassOf } from '../../../../random-core/compilable';
import { Register } from '../../../../registers/register';
import { constantOf as operandFrom } from '../../../ir/evaluate';
import { arrayAt } from '../../../ir/layout';
import { typeFor, upTo } from '../../../ir/nodes';
import type { Value } from '../../../ir/nodes';
import { BOOLEAN } from '../../../ir/ranges';
import { builtinName, descriptorOf, isBuiltinObject } from '../builtins/identity';
import type { Compilation } from '../compilation';
import { learn } from '../hints';
import { GivenHandle, send } from './exits';
import { MOST_ARRAYS, MOST_EXCHANGE_BYTES } from './inputs';
import type { Input, Origin, VectorClass, Wrapper, WriteBack } from './inputs';
import { intrinsicOf, isMacro } from '../intrinsics/identity';
import { definitions, ownExports } from './outer';
import { parse } from '../syntax/parse';
import { isAsFirstListed } from './listed';
import { fromUser } from '../refusals';
import { isPassive } from './getters';
import {
  bigIntOf,
  booleanOf,
  constantOf,
  describeTerm,
  elementBytes,
  isMade,
  numberOf,
  unusable,
} from '../terms';
import type { ArrayTerm, Cell, Term } from '../terms';
import { integerTerm } from '../terms/values';

const LONGEST_LIST = 2 ** 32 - 1;

/** The class and shape of one of the library's own vector classes, given its prototype. */
export function wrapperOf(prototype: unknown): Wrapper | undefined {
  if (typeof prototype !== 'object' || prototype === null || !Object.hasOwn(prototype, SHAPE))
    return undefined;
  return {
    make: prototype.constructor as VectorClass,
    shape: Reflect.get(prototype, SHAPE) as Shape,
  };
}

export function registerIn(
  value: object,
): { register: Register; wrapper: Wrapper | undefined } | undefined {
  const wrapper = wrapperOf(Object.getPrototypeOf(value));
  const register: unknown = wrapper ? Reflect.get(value, 'register') : value;
  return register instanceof Register && isVector((register as Register).type)
    ? { register: register as Register, wrapper }
    : undefined;
}

function memoryKind(value: object): string | undefined {
  if (types.isDataView(value)) return 'DataView';
  return types.isAnyArrayBuffer(value) ? 'ArrayBuffer' : arrayKind(value);
}

/** The next of the call's arrays. */
export function nextArray(c: Compilation): number {
  if (c.inputs.arrayCount < MOST_ARRAYS) return c.inputs.arrayCount++;
  return c.refuse(
    `a function may use at most ${MOST_ARRAYS} arrays. Join some of them into one`,
    RangeError,
  );
}

const propertyName = (owner: string, key: PropertyKey): string =>
  typeof key === 'string' && /^[a-z_$][\w$]*$/i.test(key)
    ? `${owner}.${key}`
    : `${owner}[${String(key)}]`;

export class Externals {
  /** The term of each object that has been met, and the input that reached it first. */
  private readonly objects = new Map<unknown, Input>();
  private readonly constants = new Map<unknown, Term>();
  private readonly fields = new Map<Input, Map<PropertyKey, Cell>>();
  private readonly writeBacks = new Map<Cell, WriteBack>();
  private readonly lengths = new Map<Input, [Input, Value]>();
  private readonly memo = new Map<string, Term>();

  constructor(private readonly c: Compilation) {}

  /** A value that is the same at every call. Its properties need not be. */
  constant(value: unknown, name = 'an outer value'): Term {
    const { b } = this.c;
    if (typeof value === 'number') return numberOf(b.number(value));
    if (typeof value === 'bigint') return bigIntOf(b.bigint(value));
    if (typeof value === 'boolean') return booleanOf(b.int(+value));
    if (typeof value !== 'object' || value === null || handleClassOf(value))
      return constantOf(value);
    const found = types.isProxy(value) ? undefined : registerIn(value);
    if (found) {
      const { register, wrapper } = found;
      const { type } = register;
      return {
        kind: 'register',
        type,
        value: operandFrom(b, 'compile', { name, type }, register),
        wrapper,
      };
    }
    const term = this.constants.get(value) ?? this.read({ from: 'constant', value }, name, value);
    this.constants.set(value, term);
    return term;
  }

  /** The input for a constant object or function, whose properties are to be read. */
  inputFor(value: object, name: string): Input {
    const known = this.constants.get(value);
    if (known?.kind === 'input') return known.input;
    const input = this.c.inputs.add({ from: 'constant', value }, name, value);
    const term =
      typeof value === 'function'
        ? ({ kind: 'input', input } as const)
        : this.objectTerm(input, value);
    this.constants.set(value, term);
    return (term as { input: Input }).input;
  }

  /** The input that has reached this object first, if one has. */
  inputOf(object: unknown): Input | undefined {
    return this.objects.get(object);
  }

  /** Adds an input, and gives its term. */
  read(origin: Origin, name: string, sample: unknown): Term {
    return this.termOf(this.c.inputs.add(origin, name, sample));
  }

  /** As `read`, but only the first time for a key. */
  once(key: string, origin: Origin, name: string, sample: unknown): Term {
    const term = this.memo.get(key) ?? this.read(origin, name, sample);
    this.memo.set(key, term);
    return term;
  }

  /** Room in the exchange. Without it, the input has to be a constant. */
  private place(input: Input, bytes: number): number | undefined {
    const { inputs, hints } = this.c;
    const offset = input.isOuter && hints.outerConstants ? undefined : inputs.reserve(bytes);
    if (offset !== undefined || input.origin.from !== 'argument') return offset;
    const problem = `the arguments take more than ${MOST_EXCHANGE_BYTES} bytes. Pass them in a typed array`;
    return this.c.refuse(problem, RangeError);
  }

  private primitive(input: Input, is: 'number' | 'boolean' | 'bigint'): Term {
    const { b, inputOf } = this.c;
    const { sample } = input;
    const isHuge = typeof sample === 'bigint' && (sample < -(2n ** 63n) || sample >= 2n ** 64n);
    if (isHuge && !input.isOuter) {
      return this.refused(
        input,
        `${input.name} must be a bigint that fits in 64 bits; got ${describe(sample)}. Cut it down with BigInt.asUintN(64, x)`,
      );
    }
    const offset = isHuge ? undefined : this.place(input, is === 'bigint' ? 16 : 8);
    if (offset === undefined) return this.constant(sample);
    input.expects = { is, offset };
    const value = is === 'boolean' ? b.input('int', offset, BOOLEAN) : b.input(is, offset);
    inputOf.set(value, input);
    return { kind: is, value };
  }

  private refused(input: Input, problem: string): Term {
    input.expects = { is: 'any' };
    return unusable(problem);
  }

  private array(input: Input, name: string): ArrayTerm {
    const { b } = this.c;
    const index = nextArray(this.c);
    input.expects = { is: 'array', index, name };
    return {
      kind: 'array',
      name,
      prototype: Object.getPrototypeOf(input.sample) as object,
      address: b.input('int', arrayAt(index)),
      length: b.length(arrayAt(index) + 8, elementBytes(name)),
      root: b.int(index),
      offset: b.int(-1),
      input,
    };
  }

  private objectTerm(input: Input, sample: object): Term {
    const first = this.objects.get(sample);
    const prototype = Object.getPrototypeOf(sample) as object | null;
    if (first) input.expects = { is: 'same', as: first };
    else if (input.origin.from !== 'constant')
      input.expects = { is: Array.isArray(sample) ? 'list' : 'object', prototype };
    if (!first) this.objects.set(sample, input);
    return { kind: 'input', input: first ?? input };
  }

  private object(input: Input, sample: object): Term {
    if (types.isProxy(sample)) {
      return this.refused(
        input,
        `${input.name} is a proxy, whose traps cannot be compiled. Pass its target, or a copy`,
      );
    }
    const name = memoryKind(sample);
    if (name?.endsWith('Array') && isDead(sample as TypedArray)) {
      fromUser(() => {
        refuseDead(this.c.program.main.name, input.name, sample);
      });
    }
    if (name !== undefined) return this.array(input, name);
    const [handles, prototype] = [handleClassOf(sample), Object.getPrototypeOf(sample) as object];
    if (handles) {
      input.expects = { is: 'handle', handles, prototype };
      return constantOf(new GivenHandle(input, handles, prototype));
    }
    const found = registerIn(sample);
    if (found === undefined) return this.objectTerm(input, sample);
    const [{ type }, { wrapper }] = [found.register, found];
    const offset = isAsFirstListed(input) ? undefined : this.place(input, sizeOf(type));
    if (offset === undefined) return this.constant(sample);
    input.expects = { is: 'register', offset, type, wrapper };
    return { kind: 'register', type, value: this.c.b.input(typeFor(type), offset), wrapper };
  }

  /** A function that may be made anew for each call is known by its text, and any other by its identity. */
  private function(input: Input, f: object): Term {
    const { origin, isOuter } = input;
    const isMethod =
      origin.from === 'property' && !Object.hasOwn(origin.parent.sample as object, origin.key);
    const isOwn =
      builtinName(f) !== undefined ||
      intrinsicOf(f) !== undefined ||
      isMacro(f) ||
      f === parallel ||
      COMPILABLE.has(f) ||
      definitions.has(f);
    const source = isOuter || isMethod || isOwn || Object.keys(f).length > 0 ? undefined : parse(f);
    if (source === undefined || source.classNode) return constantOf(f);
    input.expects = { is: 'function', text: source.text };
    return { kind: 'input', input };
  }

  private termOf(input: Input): Term {
    const { sample } = input;
    const type = typeof sample;
    if (type === 'number' || type === 'boolean' || type === 'bigint')
      return this.primitive(input, type);
    if (type === 'function') return this.function(input, sample as object);
    if (type === 'object' && sample !== null) return this.object(input, sample as object);
    if (type !== 'string') return constantOf(sample);
    input.expects = { is: 'string' };
    return { kind: 'input', input };
  }

  /** Of a list or a string: the input that is its length, and that as an `int`. */
  lengthOf(owner: Input): [Input, Value] {
    const { b, inputs, inputOf } = this.c;
    let found = this.lengths.get(owner);
    if (found) return found;
    const sample = (owner.sample as ArrayLike<unknown>).length;
    const input = inputs.add(
      { from: 'property', parent: owner, key: 'length' },
      `${owner.name}.length`,
      sample,
    );
    const offset = inputs.reserve(8);
    found = [
      input,
      offset === undefined ? b.int(sample) : b.input('int', offset, upTo(LONGEST_LIST)),
    ];
    if (offset !== undefined) {
      input.expects = { is: 'length', offset };
      inputOf.set(found[1], input);
    }
    this.lengths.set(owner, found);
    return found;
  }

  private cellFor(owner: Input, key: PropertyKey, first: () => Term): Cell {
    const cells = this.fields.get(owner) ?? new Map<PropertyKey, Cell>();
    this.fields.set(owner, cells);
    const cell = cells.get(key) ?? this.c.flow.field(String(key), first());
    cells.set(key, cell);
    return cell;
  }

  private field(owner: Input, key: PropertyKey): Cell {
    return this.cellFor(owner, key, () => {
      const object = owner.sample as object;
      const name = propertyName(owner.name, key);
      const value = fromUser((): unknown => Reflect.get(object, key));
      const own = Object.getOwnPropertyDescriptor(object, key);
      const isFixed =
        (own?.writable === false && own.configurable === false) ||
        object === ownExports() ||
        isBuiltinObject(object);
      if (owner.origin.from === 'constant' && isFixed) return this.constant(value, name);
      owner.reads.add(key);
      return this.read({ from: 'property', parent: owner, key }, name, value);
    });
  }

  private accessor(owner: Input, key: PropertyKey, from: 'getter' | 'setter', f: object): Term {
    return this.once(
      `${from} ${owner.id} ${String(key)}`,
      { from, parent: owner, key },
      propertyName(owner.name, key),
      f,
    );
  }

  /** `self` is what a getter is called on. */
  get(owner: Input, key: PropertyKey, self: Term): Term {
    const object = owner.sample as object;
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only compiled
    const getter = this.fields.get(owner)?.has(key) ? undefined : descriptorOf(object, key)?.get;
    const isInherited = isMade(self) || self.kind === 'item';
    if (!getter || object === ownExports() || (!isInherited && isPassive(getter, owner.isOuter)))
      return this.field(owner, key).term;
    return this.c.walk.call(this.accessor(owner, key, 'getter', getter), self, []);
  }

  /** Returns false if the property has no setter. */
  callSetter(owner: Input, key: PropertyKey, self: Term, term: Term): boolean {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only compiled
    const { set, get, writable } = descriptorOf(owner.sample as object, key) ?? {};
    if (set) this.c.walk.call(this.accessor(owner, key, 'setter', set), self, [term]);
    else if (get || writable === false)
      this.c.refuse(
        `${propertyName(owner.name, key)} is read-only. Keep what changes in a typed array, or return it`,
      );
    return set !== undefined;
  }

  set(owner: Input, key: PropertyKey, term: Term): void {
    const { c } = this;
    const { b, flow, workspace, inputs } = c;
    if (this.callSetter(owner, key, { kind: 'input', input: owner }, term)) return;
    const object = owner.sample as object;
    if (!Object.hasOwn(object, key) && !Object.isExtensible(object))
      c.refuse(`${owner.name} cannot take a new property. Return the value`);
    for (const option of flow.types.optionsOf(term)) {
      if (option.term.kind === 'group') learn(c.hints.boxed, option.term.sites);
      else if (option.term.kind !== 'closure') continue;
      c.refuse(
        `${describeTerm(option.term)} that is made here cannot be kept in a property. Return it`,
      );
    }
    const cell = this.field(owner, key);
    let writeBack = this.writeBacks.get(cell);
    if (writeBack === undefined) {
      writeBack = { object: owner, key, offset: workspace.reserve(4), assignments: [] };
      this.writeBacks.set(cell, writeBack);
      inputs.writeBacks.push(writeBack);
      owner.writes.add(key);
    }
    const count = writeBack.assignments.push(
      send(c, term, 'end') as WriteBack['assignments'][number],
    );
    workspace.store(workspace.addressOf(writeBack.offset), b.int(count), 4);
    flow.set(cell, term);
  }

  /** Whether two inputs are one object, or equal strings. */
  areEqual(parent: Input, other: Input): Term {
    const name = `${parent.name} === ${other.name}`;
    return this.once(
      `${parent.id} ${other.id}`,
      { from: 'equality', parent, other },
      name,
      parent.sample === other.sample,
    );
  }
}

export const externalsOf = (c: Compilation): Externals => c.state(Externals);

export const termOf = (c: Compilation, value: unknown, name?: string): Term =>
  externalsOf(c).constant(value, name);

export const lengthTerm = (c: Compilation, owner: Input): Term =>
  integerTerm(c.b, externalsOf(c).lengthOf(owner)[1]);
