// Turns the arena's blocks into JavaScript objects, by a script with a function for each layout, so that each
// has its own inline caches. For `{ index, height }`:
//
//   function make1(w) { return become(w, { "index": doubles[w >> 1], "height": doubles[w + 2 >> 1] }); }
import { compileFunction, runInThisContext } from 'node:vm';
import { ITEMS, KIND, LENGTH, SIZE } from '../frontend/source/arena/layout';
import type { ArenaPlan, BlockLayout, SlotLayout, Variant } from '../frontend/source/arena/layout';
import { defineOwn } from '../frontend/source/outside/exits';
import { arrayFrom } from '../frontend/source/outside/heap';
import { ABSENT } from '../frontend/source/terms';
import type { CallState } from '../ir/exits';
import { LAYOUT_MASK } from './arena';
import type { Arena } from './arena';

/** In a block's `KIND`: it has become an object, and its `SIZE` is now the index of that. */
export const BECOME = 1 << 31;

export type Maker = (arena: Arena, call: CallState, objects: object[], block: number) => object;

const isAbsent = (variant: Variant): boolean =>
  variant.kind === 'constant' && variant.value === ABSENT.value;

class Writer {
  readonly constants: unknown[] = [];

  private constant(value: unknown): string {
    return `constants[${this.constants.push(value) - 1}]`;
  }

  /** `place` is the index of a 32-bit word. */
  private variant(variant: Variant, place: string): string {
    const word = `${place} + ${variant.at / 4}`;
    const long = (at: number): string =>
      `ints[${word} + ${2 * at + 1}] * 2 ** 32 + (ints[${word} + ${2 * at}] >>> 0)`;
    switch (variant.kind) {
      case 'number':
        return `doubles[${word} >> 1]`;
      case 'boolean':
        return `ints[${word}] !== 0`;
      case 'character':
        return `String.fromCodePoint(ints[${word}])`;
      case 'reference':
        return `make(ints[${word}] >> 2)`;
      case 'constant':
        return this.constant(variant.value);
      case 'array':
        return `arrayFrom(call, ${this.constant(variant)}, ${long(2)}, ${long(3)}, ${long(1)})`;
      case 'input':
        return `call.values[${variant.id}]`;
      default:
        return `call.items[${variant.id}][ints[${word}]]`;
    }
  }

  private value({ at, variants }: SlotLayout, start: string): string {
    const place = `${start} + ${at / 4}`;
    const arms = variants.map((variant, index) => {
      const test = index < variants.length - 1 ? `ints[${place}] === ${variant.tag} ? ` : '';
      return test + this.variant(variant, place);
    });
    return `(${arms.join(' : ') || 'undefined'})`;
  }

  /** `assign` is given the value, unless that is absent. */
  private store(slot: SlotLayout, start: string, assign: string): string {
    const test = slot.variants.some(isAbsent) ? 'if (x !== ABSENT) ' : '';
    return `{ const x = ${this.value(slot, start)}; ${test}${assign}; }`;
  }

  private fill({ form, prototype, slots }: BlockLayout): string {
    if (form === 'list') {
      const step = `k++, at += ${slots[0].bytes / 4}`;
      return `for (let k = 0, at = ints[w + ${ITEMS / 4}] >> 2; k < o.length; ${step}) ${this.store(slots[0], 'at', 'o[k] = x')}`;
    }
    const assign = (name: string): string =>
      name in prototype
        ? `defineOwn(o, ${JSON.stringify(name)}, x)`
        : `o[${form === 'tuple' ? name : JSON.stringify(name)}] = x`;
    return slots.map((slot) => this.store(slot, 'w', assign(slot.name))).join('\n');
  }

  private literal({ form, prototype, slots }: BlockLayout): string | undefined {
    if (form === 'list' || slots.some(({ variants }) => variants.some(isAbsent))) return undefined;
    const values = slots.map((slot) => this.value(slot, 'w'));
    // A test runner may have a realm of its own, and a literal here would not be of that.
    if (prototype !== Object.getPrototypeOf(runInThisContext(form === 'tuple' ? '[]' : '({})')))
      return undefined;
    if (form === 'tuple') return `[${values.join(', ')}]`;
    return `{ ${slots.map(({ name }, at) => `${JSON.stringify(name)}: ${values[at]}`).join(', ')} }`;
  }

  /** One that has references is filled later, since a chain of them may be longer than the stack is deep. */
  functionsFor(layout: BlockLayout, number: number): string {
    const { form, prototype, slots } = layout;
    const isLeaf = slots.every(({ variants }) =>
      variants.every(({ kind }) => kind !== 'reference'),
    );
    const length = form === 'list' ? `ints[w + ${LENGTH / 4}]` : slots.length;
    const empty =
      form === 'object' ? `Object.create(${this.constant(prototype)})` : `new Array(${length})`;
    const literal = isLeaf ? this.literal(layout) : undefined;
    const then = isLeaf ? `fill${number}(w, o);` : `pending.push(fill${number}, w, o);`;
    return `function fill${number}(w, o) { ${this.fill(layout)} }
function make${number}(w) { const o = become(w, ${literal ?? empty}); ${literal ? '' : then} return o; }`;
  }
}

export function makerFor({ layouts }: ArenaPlan): Maker {
  const writer = new Writer();
  const [kind, size] = [KIND, SIZE].map((field) => `ints[w + ${field / 4}]`);
  const text = `'use strict';
let ints, doubles, call, objects;
const pending = [];
function become(w, o) { ${kind} |= ${BECOME}; ${size} = objects.push(o) - 1; return o; }
${layouts.map((layout, at) => writer.functionsFor(layout, at + 1)).join('\n')}
function make(w) {
  if (${kind} < 0) return objects[${size}];
  switch (${kind} & ${LAYOUT_MASK}) { ${layouts.map((_, at) => `case ${at + 1}: return make${at + 1}(w);`).join(' ')} }
}
return (arena, state, made, block) => {
  ({ ints, doubles } = arena), (call = state), (objects = made);
  try {
    const object = make(block >> 2);
    while (pending.length > 0) { const o = pending.pop(), w = pending.pop(); pending.pop()(w, o); }
    return object;
  } finally {
    ints = doubles = call = objects = undefined;
    if (pending.length > 0) pending.length = 0;
  }
};`;
  const names = ['constants', 'ABSENT', 'arrayFrom', 'defineOwn', 'Array', 'Object'];
  const make = compileFunction(text, names, { filename: 'immintrin:objects' }) as (
    ...args: unknown[]
  ) => Maker;
  return make(writer.constants, ABSENT.value, arrayFrom, defineOwn, Array, Object);
}
