// How terms get back to JavaScript: as the values of an exit, or through the workspace. Each has a
// reader, which makes the JavaScript value from them.
import { builtinClass } from '../../../../arrays';
import { DESCRIPTION } from '../../../../errors';
import type { HandleClass } from '../../../../random-core/compilable';
import { Register } from '../../../../registers/register';
import type { CallState } from '../../../ir/exits';
import { BYTES, known, resultBytes } from '../../../ir/nodes';
import type { Exit, Value } from '../../../ir/nodes';
import { arenaOf } from '../arena/allocation';
import type { Compilation } from '../compilation';
import { arrayFrom, onHeap, rootOf } from './heap';
import { HOLE } from './inputs';
import type { Input } from './inputs';
import { ABSENT, isList, isUndefined } from '../terms';
import type { ArrayTerm, GroupTerm, ReferenceTerm, RegisterTerm, Term } from '../terms';
import { asDouble, narrowed, primitiveOf, toDouble } from '../terms/values';
import type { HostContext } from './workspace';

/** Stands for a generator that is an input, as the value of a constant term. */
export class GivenHandle {
  readonly [DESCRIPTION]: string;

  constructor(
    readonly input: Input,
    readonly handles: HandleClass,
    readonly prototype: object,
  ) {
    this[DESCRIPTION] = handles.description;
  }
}

/** `made` has the objects so far, so that one which comes twice stays one. */
type Read = (values: readonly unknown[], call: CallState, made?: Map<unknown, unknown>) => unknown;

/** For a `message`, the kind and length of scratch are enough. A `task` reads while the code runs. */
type Purpose = 'message' | 'task' | 'end';

export const MOST_RESULT_BYTES = 4096;
const MOST_NESTING = 200;

function listFrom(data: Float64Array, length: number, holey: boolean): number[] {
  const list = new Array<number>(length);
  const words = holey ? new Int32Array(data.buffer, data.byteOffset, 2 * length) : undefined;
  for (let at = 0; at < length; at++) if (words?.[2 * at + 1] !== HOLE) list[at] = data[at];
  return list;
}

/** Calls no setter of a prototype. */
export function defineOwn(object: Record<string, unknown>, name: string, value: unknown): void {
  if (!(name in object)) object[name] = value;
  else
    Object.defineProperty(object, name, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
}

class Readers {
  readonly values: Value[] = [];
  private readonly groups = new Map<GroupTerm, Read>();
  private nesting = 0;

  constructor(
    private readonly c: Compilation,
    private readonly purpose: Purpose,
  ) {}

  private put(value: Value): (values: readonly unknown[]) => number {
    const constant = known(value);
    if (constant !== undefined) return () => constant;
    const at = this.values.push(value) - 1;
    return (values) => values[at] as number;
  }

  private array(given: ArrayTerm): Read {
    const { c, purpose } = this;
    const whole = purpose !== 'message';
    const { b } = c;
    let term = given;
    if (purpose === 'end') c.expose(term);
    if (whole) c.escape(term);
    if (whole && term.held) {
      const copy = onHeap(c, term, asDouble(b, term.length));
      b.access('a new array has room', () =>
        given.held?.map((register, at) =>
          b.store(
            b.add(copy.address, 64 * at),
            register,
            Math.min(64, given.length.n * builtinClass(given.name).BYTES_PER_ELEMENT),
          ),
        ),
      );
      term = copy;
    }
    const { name, prototype } = term;
    const [root, offset] = [term.root, term.offset].map((part) => this.put(part));
    const length =
      known(term.offset) === -1 && known(term.root) !== -1 && !term.scratch
        ? () => 0
        : this.put(term.length);
    return (values, call) => {
      if (root(values) >= 0 || whole)
        return arrayFrom(call, { name, prototype }, root(values), offset(values), length(values));
      return new (builtinClass(name.endsWith('Array') ? name : 'Uint8Array'))(length(values));
    };
  }

  private register({ type, wrapper, value }: RegisterTerm): Read {
    const at = this.values.push(value) - 1;
    const read: Read = (values) => new Register(type, values[at] as number[]);
    if (wrapper === undefined) return read;
    const { prototype } = wrapper.make;
    // The class's constructor is not run, since it may call an intrinsic.
    return (values, call) =>
      Object.freeze(
        Object.assign(Object.create(prototype) as object, { register: read(values, call) }),
      );
  }

  private growing({ cells, form }: GroupTerm): Read {
    const data = cells.get('data')?.term as ArrayTerm;
    this.c.escape(data);
    const [root, offset] = [data.root, data.offset].map((part) => this.put(part));
    const length = this.of(cells.get('length')?.term as Term);
    return (values, call) => {
      const place = root(values);
      const { buffer, byteOffset } = place < 0 ? arenaOf(call).bytesAt(place) : rootOf(call, place);
      const start = byteOffset + Math.max(offset(values), 0);
      const count = length(values, call) as number;
      return listFrom(new Float64Array(buffer, start, count), count, form === 'holey');
    };
  }

  private reference(term: ReferenceTerm): Read {
    const { c, purpose } = this;
    const example = isList(term) ? [] : {};
    if (purpose === 'message') return () => example;
    if (purpose === 'task')
      c.mistyped(term, 'a typed array or a list of numbers', 'Use its indices');
    const read = this.put(term.value);
    return (values, call) => arenaOf(call).objectAt(read(values));
  }

  private group(group: GroupTerm): Read {
    const { form, prototype, cells, serial } = group;
    this.c.count(cells.size);
    let items: (readonly [string, Read])[] = [];
    const list = form === 'growing' || form === 'holey' ? this.growing(group) : undefined;
    const read: Read = (values, call, made = new Map()) => {
      if (made.has(serial)) return made.get(serial);
      const object = (list?.(values, call) ??
        (form === 'fixed' ? [] : Object.create(prototype))) as Record<string, unknown>;
      made.set(serial, object);
      for (const [name, item] of items) {
        const value = item(values, call, made);
        if (value === ABSENT.value) continue;
        if (form === 'object') defineOwn(object, name, value);
        else object[name] = value;
      }
      return object;
    };
    this.groups.set(group, read);
    if (!list) items = [...cells].map(([name, { term }]) => [name, this.of(term)] as const);
    return read;
  }

  private inputValue({ id }: Input): Read {
    this.c.inputs.keepsValues = true;
    return (_, call) => call.values[id];
  }

  private reader(term: Term): Read {
    const { c } = this;
    const primitive = primitiveOf(c, term);
    if (primitive !== undefined) return () => primitive;
    switch (term.kind) {
      case 'number':
      case 'bigint':
        return this.put(term.value);
      case 'boolean':
      case 'character': {
        const read = this.put(term.value);
        return term.kind === 'boolean'
          ? (values) => read(values) !== 0
          : (values) => String.fromCodePoint(read(values));
      }
      case 'register':
        return this.register(term);
      case 'array':
        return this.array(term);
      case 'group':
        return this.groups.get(term) ?? this.group(term);
      case 'reference':
        return this.reference(term);
      case 'constant': {
        const { value } = term;
        return value instanceof GivenHandle ? this.inputValue(value.input) : () => value;
      }
      case 'input':
        return this.inputValue(term.input);
      case 'item': {
        const [{ id }, index] = [term.column, this.put(term.value)];
        return (values, call) => call.items[id][index(values)];
      }
      case 'union': {
        const tag = this.put(term.tag);
        const reads = new Map(term.options.map((option) => [option.tag, this.of(option.term)]));
        return (values, call, made) => reads.get(tag(values))?.(values, call, made);
      }
      default:
        return c.mistyped(
          term,
          'a number, a register, an array, or a list or an object of such values',
        );
    }
  }

  of(term: Term): Read {
    if (++this.nesting > MOST_NESTING)
      this.c.refuse('a result is nested too deeply. Write it to an array argument');
    const read = this.reader(narrowed(this.c, term));
    this.nesting--;
    return read;
  }
}

function exitWith(
  c: Compilation,
  terms: readonly Term[],
  whole: boolean,
  finish: (reads: Read[]) => Read,
): Exit {
  const readers = new Readers(c, whole ? 'end' : 'message');
  const outcome = finish(terms.map((term) => readers.of(term)));
  const bytes = readers.values.reduce((sum, { type }) => sum + resultBytes(type), 0);
  if (bytes > MOST_RESULT_BYTES) {
    c.refuse(
      `a result may take at most ${MOST_RESULT_BYTES} bytes. Write it to an array argument`,
      RangeError,
    );
  }
  c.resultBytes = Math.max(c.resultBytes, bytes);
  return c.exits.add(outcome, readers.values);
}

export type Failure = (...values: never[]) => unknown;

/** Throws what `error` makes of the terms' values. */
export function failure(
  c: Compilation,
  terms: readonly Term[],
  error: Failure,
  whole = false,
): Exit {
  return exitWith(c, terms, whole, (reads) => (values, call) => {
    throw error(...(reads.map((read) => read(values, call)) as never[]));
  });
}

/** Fails so unless the condition holds. */
export function check(
  c: Compilation,
  condition: Value,
  terms: readonly Term[],
  error: Failure,
): void {
  c.b.guard(condition, () => failure(c, terms, error));
}

export function returnFromCall(c: Compilation, term: Term): void {
  const exit = exitWith(c, [term], true, ([read]) => read);
  const isNumber = term.kind === 'number' && exit.args.length === 1;
  c.exits.entries[exit.code].gives = isNumber
    ? 'number'
    : isUndefined(term)
      ? 'nothing'
      : undefined;
  c.b.exit(exit);
}

/** A number that must be an integer from `lo` to `hi`. */
export function integerWithin(
  c: Compilation,
  value: Value,
  [lo, hi]: readonly [number | Value, number | Value],
  error: (value: number) => unknown,
): Value {
  const { b } = c;
  const terms = [{ kind: 'number', value }] as const;
  check(c, b.js('number.isInteger', [value]), terms, error);
  const integer = b.js('number.toInteger', [value]);
  check(c, b.le(lo, integer), terms, error);
  check(c, b.le(integer, hi), terms, error);
  return b.resolve(integer);
}

/** Stores the term in the workspace. Gives what reads it back, during a task or after the call. */
export function send(
  c: Compilation,
  term: Term,
  purpose: Purpose = 'task',
): (call: HostContext) => unknown {
  const { b, workspace } = c;
  const readers = new Readers(c, purpose);
  const read = readers.of(term);
  const loads = readers.values.map((value): ((view: DataView) => unknown) => {
    const { type } = value;
    const at = workspace.reserve(BYTES[type]);
    const store = (word: Value, offset = 0): void => {
      workspace.store(workspace.addressOf(at + offset), word);
    };
    if (type === 'bigint') {
      store(b.js('bigint.low', [value]));
      store(b.js('bigint.high', [value]), 8);
      return (view) => (view.getBigInt64(at + 8, true) << 64n) + view.getBigUint64(at, true);
    }
    store(type === 'number' ? toDouble(b, value) : value);
    if (type === 'number') return (view) => view.getFloat64(at, true);
    if (type === 'int')
      return (view) => view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
    return (view) => Array.from(new Int32Array(view.buffer, view.byteOffset + at, BYTES[type] / 4));
  });
  if (term.kind === 'number' && loads.length === 1) {
    const [load] = loads;
    return ({ view }) => load(view);
  }
  return (call) =>
    read(
      loads.map((load) => load(call.view)),
      call,
    );
}
