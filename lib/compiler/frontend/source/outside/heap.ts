// Arrays that JavaScript makes for machine code. The code notes each one that it may still use in a
// root slot, and the runtime lets go of the rest: see runtime/host-context.ts.
import { bufferOf, builtinClass, byteOffsetOf, lengthOf } from '../../../../arrays';
import type { TypedArray } from '../../../../arrays';
import type { CallState } from '../../../ir/exits';
import { MOST_BYTES } from '../../../ir/layout';
import { upTo } from '../../../ir/nodes';
import type { Exit, Value } from '../../../ir/nodes';
import type { Compilation } from '../compilation';
import { ROWS } from './inputs';
import { elementBytes } from '../terms';
import type { ArrayTerm, Term } from '../terms';
import { asDouble } from '../terms/values';
import type { HostContext } from './workspace';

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
  const whole = rootOf(call, root);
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
export function allocate(c: Compilation, type: ArrayType, length: Value): ArrayTerm {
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
export function allocateScratch(c: Compilation, type: ArrayType, count: Value): ArrayTerm {
  const { b, site, level, workspace } = c;
  if (!c.iteration || c.callDepth || c.hints.onHeap.has(site)) return allocate(c, type, count);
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
  const [{ name, prototype }, none] = [type, b.int(-1)];
  const scratch = { sites: [site], depth: b.depth, level };
  return { kind: 'array', name, prototype, address, length, root: none, offset: none, scratch };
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
