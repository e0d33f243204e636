// The public types of kernels and folds, inferred from the parameter list and the body.
import type { VectorType } from '../../../../types/catalog';
import type { HalfArray, IntegerArray } from '../../../arrays';
import type { Register } from '../../../registers/register';
import type { RunOptions, Running } from '../../types';

/** A register type streams over an array; the others are constant for a call. */
export type KernelParameter = VectorType | 'float' | 'double' | 'int32' | 'int64';

type ParameterList = readonly KernelParameter[];

/** A register, or something that wraps one, as the vector classes do. */
type Result<T extends VectorType = VectorType> = Register<T> | { readonly register: Register<T> };

// eslint-disable-next-line @typescript-eslint/no-redundant-type-constituents -- not with a newer library
type IntegerRegisterArray = IntegerArray | HalfArray;

type ArrayFor<T> = T extends `${string}${'i' | 'bh'}` | '__m64'
  ? IntegerRegisterArray
  : T extends `${string}d`
    ? Float64Array
    : Float32Array;

type Value<T> = T extends VectorType ? Register<T> : T extends 'int64' ? bigint : number;
type Argument<T> = T extends VectorType
  ? ArrayFor<T>
  : T extends 'int64'
    ? bigint | number
    : number;
type Output<R> = R extends Result<infer T> ? ArrayFor<T> : never;
type Next<S> = S extends Register<infer T> ? Result<T> : never;

type Values<P extends ParameterList> = { -readonly [I in keyof P]: Value<P[I]> };
type Arguments<P extends ParameterList> = { -readonly [I in keyof P]: Argument<P[I]> };
type Outputs<R> = R extends readonly unknown[]
  ? { readonly [I in keyof R]: Output<R[I]> }
  : Output<R>;
type NextState<S> = S extends readonly unknown[]
  ? { readonly [I in keyof S]: Next<S[I]> }
  : Next<S>;

/** No value has this type. It makes TypeScript read a returned `[a, b]` as a tuple. */
type TupleHint = readonly [never];

export interface KernelOptions {
  /** `'blocks'` makes no machine code. The default, `'auto'`, does wherever it can. */
  readonly backend?: 'auto' | 'blocks';
  /**
   * The element that fills a last partial vector: one for all arrays, or a list with one for each.
   * In a kernel it is 0 by default; a fold has no default.
   */
  readonly pad?: number | bigint | readonly (number | bigint)[];
}

export interface Built {
  readonly backend: 'jit' | 'blocks';
  /** Why the back end is `'blocks'`; undefined for `'jit'`. */
  readonly reason: string | undefined;
  /** The intrinsics that this CPU has no fast way to run, each of which costs a call of the model. */
  readonly modelled: readonly string[];
  /** What runs, for people to read: the machine code, or the steps of the block evaluator. */
  readonly disassemble: () => string;
}

export interface Kernel<P extends ParameterList, R>
  extends Built, Omit<Running<[out: Outputs<R>, ...Arguments<P>], never>, 'async' | 'with'> {
  /** As a compiled function's. */
  readonly async: <O extends Outputs<R>>(out: O, ...args: Arguments<P>) => Promise<O>;
  with(options: RunOptions): this;
  <O extends Outputs<R>>(out: O, ...args: Arguments<P>): O;
}

export interface Fold<P extends ParameterList, S> extends Built, Running<[...Arguments<P>], S> {
  (...args: Arguments<P>): S;
}

export type KernelMaker = <
  const P extends ParameterList,
  const R extends Result | readonly Result[],
>(
  parameters: P,
  body: (...values: Values<P>) => R,
  options?: KernelOptions,
) => Kernel<P, R>;

export type FoldMaker = <
  const P extends ParameterList,
  const S extends Register | readonly Register[],
>(
  parameters: P,
  initial: S,
  body: (state: S, ...values: Values<P>) => NextState<S> | TupleHint,
  options?: KernelOptions,
) => Fold<P, S>;
