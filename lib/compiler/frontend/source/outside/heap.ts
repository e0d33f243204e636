// New arrays outside stack frames. JavaScript makes those that are large or outlive the call. The code notes
// each one that it may still use in a root slot, and the runtime lets go of the rest: see runtime/host-context.ts.
import { bufferOf, builtinClass, byteOffsetOf, lengthOf } from '../../../../arrays';
import type { TypedArray } from '../../../../arrays';
import type { CallState } from '../../../ir/exits';
import { MOST_BYTES } from '../../../ir/layout';
import { upTo } from '../../../ir/nodes';
import type { Exit, Value } from '../../../ir/nodes';
import { arenaIn, arenaOf } from '../arena/allocation';
import { PLAIN } from '../arena/layout';
import type { Compilation } from '../compilation';
import { ROWS } from './inputs';
import type { ArrayTerm, Term } from '../terms';
import { elementBytes } from '../terms';
import { asDouble, toDouble } from '../terms/values';
import type { HostContext } from './workspace';

/** The system clears a larger array for nothing, and takes it back at once. */
const LARGEST_IN_ARENA = 2 ** 22;

export type ArrayType = Pick<ArrayTerm, 'name' | 'prototype'>;

/** Native code takes only typed arrays, so a `DataView` or an `ArrayBuffer` travels as bytes that name it. */
export type Bytes = Uint8Array & { owner?: object };

export const typeNamed = (name: string): ArrayType => ({
  name,
  prototype: Reflect.get(builtinClass(name), 'prototype') as object,
});

export function rootOf({ arrays, items }: CallState, root: number): TypedArray {
  return (
    root < ROWS ? arrays[root] : items[Math.floor(root / ROWS) - 1][root % ROWS]
  ) as TypedArray;
}

/** The JavaScript object for an array term's parts. */
export function arrayFrom(
  call: CallState,
  { name, prototype }: ArrayType,
  root: number,
  offset: number,
  length: number,
): unknown {
  const whole = root < 0 ? arenaOf(call).arrayAt(root, name) : rootOf(call, root);
  const isTyped = name.endsWith('Array');
  if (offset < 0) return isTyped ? whole : (whole as Bytes).owner;
  const [buffer, start] = [bufferOf(whole), byteOffsetOf(whole) + offset];
  if (prototype === Buffer.prototype) return Buffer.from(buffer, start, length);
  return Object.setPrototypeOf(new (builtinClass(name))(buffer, start, length), prototype);
}

/** The array that `make` gives. It is passed `operands`, of which there are at most two. */
export function fromHost(
  c: Compilation,
  type: ArrayType,
  make: (call: HostContext, a: number, b: number) => TypedArray,
  ...operands: Value[]
): ArrayTerm {
  const { b, workspace, callDepth } = c;
  const [slot, slotAddress] = workspace.rootSlot(callDepth);
  const lengthAt = workspace.reserve(8);
  const address = workspace.run(
    'hostArray',
    (call, depth, x, y) => {
      const array = make(call, x, y);
      call.view.setFloat64(lengthAt, lengthOf(array), true);
      return call.adopt(array, slot, depth);
    },
    asDouble(b, callDepth ?? b.int(0)),
    ...operands,
  );
  const count = b.op('truncate', 'int', [workspace.load('f64', workspace.addressOf(lengthAt))]);
  const length = b.declare(count, upTo(MOST_BYTES - 1));
  const { name, prototype } = type;
  return {
    kind: 'array',
    name,
    prototype,
    address,
    length,
    root: workspace.load('int', slotAddress, 4),
    offset: b.int(-1),
  };
}

/** An array of zeros. `length` is a double, and the engine throws if it cannot be one. */
export function onHeap(c: Compilation, type: ArrayType, length: Value): ArrayTerm {
  const Kind = builtinClass(type.name);
  const isOwn = type.prototype === Reflect.get(Kind, 'prototype');
  const make = (_: unknown, count: number): TypedArray =>
    isOwn
      ? new Kind(count)
      : (Object.setPrototypeOf(new Kind(count), type.prototype) as TypedArray);
  const array = fromHost(c, type, make, length);
  const isKnown =
    length.op === 'const' && Number.isInteger(length.n) && length.n >= 0 && length.n < 2 ** 32;
  return isKnown ? { ...array, length: c.b.int(length.n) } : array;
}

/**
 * As `allocate`. In a parallel loop no thread should wait for JavaScript, so there native code makes
 * an array that neither outlives its iteration nor is seen by JavaScript, as if it were in the frame.
 */
export function allocateScratch(
  c: Compilation,
  type: ArrayType,
  number: Value,
  isCleared = true,
): ArrayTerm {
  const { b, site, level, workspace, hints } = c;
  if (!c.iteration || c.callDepth || hints.onHeap.has(site) || hints.inArena.has(site))
    return allocate(c, type, number, isCleared);
  const count = toDouble(b, number);
  const size = elementBytes(type.name);
  const most = MOST_BYTES / size - 1;
  const failure = (): Exit =>
    c.exits.add(
      ([length]) => {
        new (builtinClass(type.name))(length as number);
        throw new RangeError('Array buffer allocation failed');
      },
      [count],
    );
  c.resultBytes = Math.max(c.resultBytes, 8);
  const isOutside = b.or(
    b.binary('fle', count, b.float(-1)),
    b.binary('flt', b.float(most), count),
  );
  b.guard(b.not(isOutside), failure);
  // NaN truncates to the lowest integer, and stands for 0.
  const length = b.declare(b.max(b.op('truncate', 'int', [count]), 0), upTo(most));
  const address = b.runtime('scratch', b.int(workspace.scratches++), b.mul(length, size));
  b.guard(b.ne(address, 0), failure);
  c.stacked.add(site);
  const [{ name, prototype }, none] = [type, b.int(-1)];
  const scratch = { sites: [site], depth: b.depth, level };
  return { kind: 'array', name, prototype, address, length, root: none, offset: none, scratch };
}

function inArena(c: Compilation, type: ArrayType, length: Value, isCleared: boolean): ArrayTerm {
  const { b, site } = c;
  const arena = arenaIn(c);
  const bytes = b.mul(length, elementBytes(type.name));
  const block = arena.allocate(bytes, PLAIN);
  const address = arena.addressOf(block);
  if (isCleared) b.runtime('fill', address, b.int(0), bytes);
  const { name, prototype } = type;
  const parts = { address, length, root: b.sub(0, block), offset: b.int(-1) };
  const scratch = { sites: [site], depth: 0, level: 0 };
  return c.flow.track({ kind: 'array', name, prototype, ...parts, scratch });
}

/** An array that is not in a stack frame, from a `number`. Unless it `isCleared`, it may have any contents. */
export function allocate(
  c: Compilation,
  type: ArrayType,
  length: Value,
  isCleared = true,
): ArrayTerm {
  const { b, flow, hints, site } = c;
  const large = (): Term => onHeap(c, type, toDouble(b, length));
  const isPlain = type.prototype === typeNamed(type.name).prototype;
  if (!isPlain || c.isShared || (hints.onHeap.has(site) && !hints.kept.has(site)))
    return large() as ArrayTerm;
  const most = LARGEST_IN_ARENA / elementBytes(type.name);
  const whole = (): Term => {
    const count = b.js('number.toInteger', [length]);
    const small = (): Term => inArena(c, type, b.resolve(count), isCleared);
    return flow.choose(b.not(b.ltu(count, most)), large, small, true);
  };
  return flow.choose(b.not(b.js('number.isInteger', [length])), large, whole, true) as ArrayTerm;
}

/** Keeps the arrays in these terms alive, until the code next gets here. */
export function hold(c: Compilation, terms: Iterable<Term>): void {
  const all = new Set(terms);
  for (const term of all) {
    if (term.kind === 'union') for (const option of term.options) all.add(option.term);
    if (term.kind === 'group') for (const cell of term.cells.values()) all.add(cell.term);
    if (term.kind === 'array' && term.root.op !== 'const') {
      c.workspace.store(c.workspace.rootSlot(c.callDepth)[1], term.root, 4);
    }
  }
}
