// What a call reads from JavaScript before its machine code starts, and what it expects to find. The
// front end adds an input when the function first uses a value, and the runtime makes code from the list.
import type { VectorType } from '../../../../../types/catalog';
import type { Shape } from '../../../../classes/shape';
import type { HandleClass } from '../../../../random-core/compilable';
import { RESULT } from '../../../../intrinsics/frame';
import type { CallState } from '../../../ir/exits';

export type Uses = () => readonly unknown[];

export interface VectorClass {
  new (...values: unknown[]): object;
  readonly prototype: object;
}

/** One of the library's vector classes. */
export interface Wrapper {
  readonly make: VectorClass;
  readonly shape: Shape;
}

export type Origin =
  | { readonly from: 'argument'; readonly index: number }
  | { readonly from: 'this' | 'count' }
  | { readonly from: 'constant'; readonly value: unknown }
  | { readonly from: 'uses'; readonly uses: Uses; readonly index: number }
  | {
      readonly from: 'property' | 'getter' | 'setter';
      readonly parent: Input;
      readonly key: PropertyKey;
    }
  /** The names of an object's own properties, as JSON. */
  | { readonly from: 'keys'; readonly parent: Input }
  /** An outer variable of a function that is itself an input. */
  | { readonly from: 'variable'; readonly parent: Input; readonly name: string }
  /** Whether two strings or objects are equal. */
  | { readonly from: 'equality'; readonly parent: Input; readonly other: Input };

/** An `offset` is in the exchange, and an `index` among the arrays of the call. */
export type Expectation =
  | { readonly is: 'any' | 'value' | 'string' }
  /** An object that is also reached by an earlier path. */
  | { readonly is: 'same'; readonly as: Input }
  | { readonly is: 'number' | 'length' | 'boolean' | 'bigint'; readonly offset: number }
  | {
      readonly is: 'register';
      readonly offset: number;
      readonly type: VectorType;
      readonly wrapper?: Wrapper;
    }
  | { readonly is: 'array'; readonly index: number; readonly name: string }
  | { readonly is: 'object' | 'list'; readonly prototype: object | null }
  | { readonly is: 'function'; readonly text: string }
  | { readonly is: 'handle'; readonly handles: HandleClass; readonly prototype: object };

export interface Input {
  readonly id: number;
  readonly origin: Origin;
  /** How the user would write it. */
  readonly name: string;
  /** Its value in the call that is being compiled. */
  readonly sample: unknown;
  /** It does not come from the arguments or `this`. */
  readonly isOuter: boolean;
  expects: Expectation;
  /** The code relies on its being the sample. */
  pinned: boolean;
  /** For a string whose characters are read: the place of their copy among the arrays. */
  units?: number;
  /** For an object: the properties that are read, and those that are written. */
  readonly reads: Set<PropertyKey>;
  readonly writes: Set<PropertyKey>;
}

export type ColumnOrigin =
  /** The items of a list. `length` is the input that is its length. */
  | { readonly from: 'list'; readonly list: Input; readonly length: Input }
  /** The items of all the lists of another column, end to end. */
  | { readonly from: 'rows'; readonly parent: Column }
  | { readonly from: 'property'; readonly parent: Column; readonly key: PropertyKey };

/**
 * Values of one kind, one for each item of a list, which a run-time index can choose from. Numbers and
 * booleans are copied to a `Float64Array`. A column of lists has where each starts, in a `Uint32Array`.
 */
export interface Column {
  readonly id: number;
  readonly origin: ColumnOrigin;
  readonly name: string;
  readonly samples: readonly unknown[];
  readonly kind: 'number' | 'boolean' | 'array' | 'object' | 'list' | 'value' | 'empty';
  /** Its place among the call's arrays, if it has a copy or a table of rows. */
  readonly index: number;
  /** Some numbers are missing. */
  readonly holey: boolean;
  readonly children: Map<PropertyKey, Column>;
  written: boolean;
  /** Its objects are compared, so none may come twice. */
  compared: boolean;
}

/** A property that the code may assign. The workspace has, at `offset`, the number of the last assignment, from 1. */
export interface WriteBack {
  readonly object: Input;
  readonly key: PropertyKey;
  readonly offset: number;
  readonly assignments: ((call: CallState) => unknown)[];
}

/** As in native/kernel/program.h and function.h. */
export const MOST_EXCHANGE_BYTES = 4096;
export const MOST_ARRAYS = 256;

/** A signalling NaN, which no arithmetic gives, stands for a hole among numbers. These are its upper 32 bits. */
export const HOLE = 0x7ff7_dead;

/** The root of a row is its column's number from 1, times this, plus its index. */
export const ROWS = 2 ** 32;

/** Among the members of arrays: their prototype itself. */
export const PROTOTYPE = Symbol('prototype');

/** As the key of a write-back: all the items of a list. */
export const CONTENTS = Symbol('contents');

export class Inputs {
  readonly all: Input[] = [];
  readonly columns: Column[] = [];
  readonly writeBacks: WriteBack[] = [];
  /** What the code takes from typed arrays' prototypes, which no array may override. */
  readonly arrayMembers = new Set<PropertyKey>();
  exchangeBytes = 4 * RESULT;
  arrayCount = 0;
  /** An outcome or a task needs the values of inputs, and not only the arrays. */
  keepsValues = false;

  add(origin: Origin, name: string, sample: unknown): Input {
    const isOuter =
      'parent' in origin
        ? origin.parent.isOuter
        : origin.from === 'constant' || origin.from === 'uses';
    const input: Input = {
      id: this.all.length,
      origin,
      name,
      sample,
      isOuter,
      expects: { is: 'value' },
      pinned: false,
      reads: new Set(),
      writes: new Set(),
    };
    this.all.push(input);
    return input;
  }

  /** Room in the exchange, or undefined if there is none. */
  reserve(bytes: number): number | undefined {
    const offset = Math.ceil(this.exchangeBytes / bytes) * bytes;
    if (offset + bytes > MOST_EXCHANGE_BYTES) return undefined;
    this.exchangeBytes = offset + bytes;
    return offset;
  }
}
