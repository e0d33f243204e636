// What `compile` knows of the generators. Each part of the library enters its own objects and
// functions here when it is loaded, so the compiler need not load any.
import type { TypedArray } from '../arrays';
import type { Law, More, Parameter } from './kinds';
import type { Stream } from './stream';

/** A copy of a handle's parameters, for a call that goes on while others may change them. */
export interface Pin {
  /** Exchanges the handle's parameters with the copy. */
  swap(): void;
  /** Gives the handle the copy, if that has been changed. */
  commit(): void;
}

/** A class of objects that a compiled function may use: engines, distributions or generators. */
export interface HandleClass {
  /** Such as "an SVRNG engine". */
  readonly description: string;
  /** It has a stream, as a distribution has not. */
  readonly isGenerator: boolean;
  readonly has: (value: object) => boolean;
  /** Null for a distribution, and for an engine that has been deleted. */
  readonly streamOf: (handle: object) => Stream | null;
  /** It changes whenever values that were made ahead for the handle stop being right. */
  readonly versionOf: (handle: object) => number;
  readonly pin?: (handle: object) => Pin;
}

export interface Job {
  readonly law: Law;
  readonly a: Parameter;
  readonly b: Parameter;
  readonly more?: More;
  readonly threads: number;
}

/** A call that takes the next values of one law. Its first argument, or `this`, is the generator. */
export interface Draw {
  readonly kind: 'draw';
  /** Calls of one family with the same arguments can share the values that are made ahead. */
  readonly family: string;
  /** The kind of array that holds its values, unless it is given one to fill. */
  readonly array: string;
  /** What it gives if it has no array to fill: a number, an integer, or an array of so many lanes. */
  readonly gives: 'number' | 'integer' | number;
  /**
   * `sample` is the array to fill, or else an empty one of the kind `array`. Undefined means that
   * something is amiss, and that the call itself must say what.
   */
  readonly job: (args: readonly unknown[], sample: TypedArray) => Job | undefined;
}

/** A call that compiled code hands back to JavaScript. */
export interface HostCall {
  readonly kind: 'host';
  /**
   * `handle` is the first argument, and `handle or null` tells of a failure by null. `item` is one
   * of the second argument's. `output` is the array that it must be given.
   */
  readonly gives: 'number' | 'integer' | 'bigint' | 'handle' | 'handle or null' | 'item' | 'output';
  /** Which argument it writes to and returns, if it is given that. `this` counts as the first. */
  readonly output?: number;
}

export type Compilable = (
  | Draw
  | HostCall
  /** A call whose result follows from constants, or from the kind and length of an array. */
  | { readonly kind: 'constant' | 'registers' }
  | { readonly kind: 'refused'; readonly advice: string }
) & { readonly name: string; readonly isMethod?: boolean };

export const HANDLE_CLASSES: HandleClass[] = [];
export const COMPILABLE = new WeakMap<object, Compilable>();

export const MAKE_OUTSIDE = 'Make it before the call, and pass it in';

export function handleClassOf(value: unknown): HandleClass | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  return HANDLE_CLASSES.find(({ has }) => has(value));
}

let lastVersion = 0;

/** A version that no handle has had. */
export const newVersion = (): number => ++lastVersion;
