// The arena: memory of one call for what fits neither registers nor a stack frame. Machine code allocates
// by moving a pointer, and JavaScript finds it room and collects its garbage: see runtime/arena.ts.
//
// It starts with the words below, then the shadow stack, and then the blocks. A reference is the offset of a
// block's contents, and the root of an array in the arena is that, negated.
import type { TypedArray } from '../../../../arrays';

/** The run of free memory that is being given out. */
export const [TOP, LIMIT] = [0, 4];
/** It is not zero if there is enough garbage to collect. */
export const IS_DUE = 8;
/** How many bytes of the shadow stack are in use. It has the references that the code may still use. */
export const SHADOW_BYTES = 12;
export const SHADOW = 16;

/** Before a block's contents: how many bytes they have, and the number of their layout. */
export const [SIZE, KIND] = [-8, -4];
export const HEADER_BYTES = 8;
/** Contents are aligned to this, as those of a new typed array are. */
export const GRANULE = 16;
/** The layout of a block that holds no references of its own. */
export const PLAIN = 0;

/** A list: where its items start, how many it has and has room for, and the block that they are in. */
export const [ITEMS, LENGTH, CAPACITY, BLOCK] = [0, 4, 8, 12];
export const LIST_BYTES = 16;

/** One type that a slot may hold. Its words are `at` bytes into the slot, and are zero while it holds another. */
export type Variant = { readonly tag: number; readonly at: number } & (
  | { readonly kind: 'number' | 'boolean' | 'character' | 'reference' }
  | { readonly kind: 'constant'; readonly value: unknown }
  /** Its words are its address, length, root and offset. */
  | { readonly kind: 'array'; readonly name: string; readonly prototype: object }
  /** The number of the input, or of the column that the word is an index of. */
  | { readonly kind: 'input' | 'item'; readonly id: number }
);

/** A property or an item. With several variants, it starts with the tag of the one that it holds. */
export interface SlotLayout {
  readonly name: string;
  readonly at: number;
  readonly bytes: number;
  readonly variants: readonly Variant[];
}

export interface BlockLayout {
  /** A list has one slot, for each of its items. */
  readonly form: 'object' | 'tuple' | 'list';
  readonly prototype: object;
  readonly slots: readonly SlotLayout[];
  readonly bytes: number;
}

export interface ArenaPlan {
  /** Its place among the call's arrays. */
  readonly index: number;
  readonly shadowBytes: number;
  /** By their numbers, less one. */
  readonly layouts: readonly BlockLayout[];
}

/** The arena of a call, as tasks and outcomes see it. */
export interface HostArena {
  /** Gives the start of a new run with room for so many bytes. */
  refill(bytes: number, mayCollect: boolean): number;
  collect(): void;
  /** A view of the block of an array. */
  bytesAt(root: number): Uint8Array;
  /** While the code runs, a view. Afterwards a copy, which is the same one each time. */
  arrayAt(root: number, name: string): TypedArray;
  /** Once the code has ended, the JavaScript object that a reference stands for. */
  objectAt(reference: number): object;
}
