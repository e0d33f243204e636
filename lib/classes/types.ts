// The types of the classes, worked out from their names as shape.ts and operations.ts do.
import type { VectorType } from '../../types/catalog';
import type { IntegerArray } from '../arrays';
import type { Register } from '../registers/register';

declare const SHAPE: unique symbol;

type Sign = 's' | 'u' | '';
type Mixed<A extends Sign, B extends Sign> = [A, B] extends [B, A] ? A : '';
type Twice<N> = N extends 2 ? 4 : N extends 4 ? 8 : N extends 8 ? 16 : N extends 16 ? 32 : 64;

type Width<Bits extends number, N extends number> = `${Bits}x${N}` extends
  '8x64' | '16x32' | '32x16' | '64x8'
  ? 512
  : `${Bits}x${N}` extends '8x32' | '16x16' | '32x8' | '64x4'
    ? 256
    : 128;

type Lane<Bits> = Bits extends 64 | 128 ? bigint : number;
type Value<Bits> = Lane<Bits> | number;
type FloatArray<Bits> = Bits extends 32 ? Float32Array : Float64Array;
type Count = number | Integers<'', 64, 1>;

interface Basics<R extends VectorType, L, A> {
  readonly register: Register<R>;
  lane(index: number): L;
  /** The lanes, lane 0 first. */
  toArray(): L[];
  /** `offset` counts elements of the array. */
  store(array: A, offset?: number): void;
}

type FloatOperation<Bits extends number, N extends number> = (
  other: Floats<Bits, N> | number,
) => Floats<Bits, N>;

export interface FloatCore<Bits extends number, N extends number>
  extends
    Basics<`__m${Width<Bits, N>}${Bits extends 32 ? '' : 'd'}`, number, FloatArray<Bits>>,
    Record<
      | ('add' | 'sub' | 'mul' | 'div' | 'min' | 'max' | 'and' | 'or' | 'xor')
      | `cmp${'eq' | 'neq' | 'lt' | 'le' | 'gt' | 'ge' | 'nlt' | 'nle' | 'ngt' | 'nge'}`,
      FloatOperation<Bits, N>
    > {
  readonly [SHAPE]: ['float', Bits, N];
  /** `~this & other`, as in Intel's `andnot`. */
  andNot: FloatOperation<Bits, N>;
  /** The bits of `set` where this has ones, and of `clear` elsewhere. */
  select(set: Floats<Bits, N> | number, clear: Floats<Bits, N> | number): Floats<Bits, N>;
  sqrt(): Floats<Bits, N>;
  /** The sum of the lanes: the low half plus the high half, until one is left. */
  addHorizontal(): number;
}

/** Each is within 1 ulp, but for `erfc`, which is within 2. */
interface FloatMaths<Bits extends number, N extends number> {
  /** e to the power of each lane. */
  exp(): Floats<Bits, N>;
  /** 2 to the power of each lane. */
  exp2(): Floats<Bits, N>;
  /** e to the power of each lane, minus 1. */
  expm1(): Floats<Bits, N>;
  /** The natural logarithm. */
  log(): Floats<Bits, N>;
  /** The logarithm to base 2. */
  log2(): Floats<Bits, N>;
  /** The logarithm to base 10. */
  log10(): Floats<Bits, N>;
  /** The natural logarithm of 1 plus each lane. */
  log1p(): Floats<Bits, N>;
  /** The cube root. */
  cbrt(): Floats<Bits, N>;
  /** The error function. */
  erf(): Floats<Bits, N>;
  /** 1 minus the error function. */
  erfc(): Floats<Bits, N>;
  /** The sine of radians. */
  sin(): Floats<Bits, N>;
  /** The cosine of radians. */
  cos(): Floats<Bits, N>;
  /** The tangent of radians. */
  tan(): Floats<Bits, N>;
  /** The arc sine. */
  asin(): Floats<Bits, N>;
  /** The arc cosine. */
  acos(): Floats<Bits, N>;
  /** The arc tangent. */
  atan(): Floats<Bits, N>;
  /** The hyperbolic sine. */
  sinh(): Floats<Bits, N>;
  /** The hyperbolic cosine. */
  cosh(): Floats<Bits, N>;
  /** The hyperbolic tangent. */
  tanh(): Floats<Bits, N>;
  /** This to the power of the other. */
  pow: FloatOperation<Bits, N>;
  /** The angle of the point whose y is this and whose x is the other. */
  atan2: FloatOperation<Bits, N>;
  /** The square root of the sum of the squares. */
  hypot: FloatOperation<Bits, N>;
}

export type Floats<Bits extends number, N extends number> = FloatCore<Bits, N> &
  (N extends 1
    ? unknown
    : Record<'unpackLow' | 'unpackHigh', FloatOperation<Bits, N>> & FloatMaths<Bits, N>);

interface Shaped<S extends Sign, Bits, N> {
  readonly [SHAPE]: [S, Bits, N];
}

/** Mixing signs gives the class that has none. */
type SignFree<S extends Sign, Bits extends number, N extends number> = <T extends Sign = S>(
  other: Shaped<T, Bits, N> | Value<Bits>,
) => Integers<Mixed<S, T>, Bits, N>;

type SameSign<S extends Sign, Bits extends number, N extends number> = (
  other: Shaped<S, Bits, N> | Value<Bits>,
) => Integers<S, Bits, N>;

export interface Logic<S extends Sign, Bits extends number, N extends number>
  extends
    Shaped<S, Bits, N>,
    Basics<`__m${Width<Bits, N>}i`, Lane<Bits>, IntegerArray>,
    Record<'and' | 'or' | 'xor', SignFree<S, Bits, N>> {
  /** `~this & other`, as in Intel's `andnot`. */
  andNot: SignFree<S, Bits, N>;
  /** The bits of `set` where this has ones, and of `clear` elsewhere. */
  select<T extends Sign = S, U extends Sign = S>(
    set: Shaped<T, Bits, N> | Value<Bits>,
    clear: Shaped<U, Bits, N> | Value<Bits>,
  ): Integers<Mixed<S, Mixed<T, U>>, Bits, N>;
}

interface Wrapping<S extends Sign, Bits extends number, N extends number> extends Record<
  'add' | 'sub' | 'mul' | 'cmpeq' | 'cmpneq',
  SignFree<S, Bits, N>
> {
  shl(count: Count): Integers<S, Bits, N>;
  /** The sum of the lanes, wrapped to a lane's size. */
  addHorizontal(): Lane<Bits>;
}

interface Ordered<S extends Sign, Bits extends number, N extends number> extends Record<
  'min' | 'max' | `cmp${'lt' | 'le' | 'gt' | 'ge'}`,
  SameSign<S, Bits, N>
> {
  /** Arithmetic when signed, logical when unsigned. */
  shr(count: Count): Integers<S, Bits, N>;
}

interface Packing<Bits extends number, N extends number> {
  /** Narrows the lanes of this and then of `other`, in each 128 bits, with signed saturation. */
  packSat(other: Shaped<'s', Bits, N> | number): Integers<'s', Bits extends 32 ? 16 : 8, Twice<N>>;
  /** The same with unsigned saturation. */
  packuSat(other: Shaped<'s', Bits, N> | number): Integers<'u', Bits extends 32 ? 16 : 8, Twice<N>>;
}

export type Integers<S extends Sign, Bits extends number, N extends number> = Logic<S, Bits, N> &
  (Bits extends 128 ? unknown : Wrapping<S, Bits, N>) &
  (N extends 1 ? unknown : Unpacking<S, Bits, N>) &
  (S extends '' ? unknown : Ordered<S, Bits, N>) &
  ([S, Bits] extends ['s' | 'u', 8 | 16] ? Saturating<S, Bits, N> : unknown) &
  ([S, Bits] extends ['s', 16 | 32] ? Packing<Bits, N> : unknown);

interface Unpacking<S extends Sign, Bits extends number, N extends number> {
  unpackLow: SignFree<S, Bits, N>;
  unpackHigh: SignFree<S, Bits, N>;
}

interface Saturating<S extends Sign, Bits extends number, N extends number> {
  satAdd: SameSign<S, Bits, N>;
  satSub: SameSign<S, Bits, N>;
}

type Tuple<T, N, Made extends T[] = []> = Made['length'] extends N
  ? Made
  : Tuple<T, N, [...Made, T]>;

export interface VectorClass<Instance extends { readonly register: unknown }, V, N, A> {
  /** Zeros; one value for all lanes; or the bits of a register, or of another class's instance. */
  new (source?: V | Instance['register'] | Pick<Instance, 'register'>): Instance;
  /** Every lane, the highest first. */
  new (...lanes: Tuple<V, N> & V[]): Instance;
  /** `offset` counts elements of the array. */
  load(array: A, offset?: number): Instance;
}

type IntegerClass<
  S extends Sign,
  Rest,
> = Rest extends `${infer Bits extends number}vec${infer N extends number}`
  ? VectorClass<Integers<S, Bits, N>, Value<Bits>, N, IntegerArray>
  : never;

export type ClassNamed<Name> =
  Name extends `F${infer Bits extends number}vec${infer N extends number}`
    ? VectorClass<Floats<Bits, N>, number, N, FloatArray<Bits>>
    : Name extends `I${infer S extends 's' | 'u'}${infer Rest}`
      ? IntegerClass<S, Rest>
      : Name extends `I${infer Rest}`
        ? IntegerClass<'', Rest>
        : never;
