// Operations on the lanes of vectors, with JavaScript's meaning: floats round to nearest, raise no flags,
// and owe no NaN's payload. The vectoriser makes them, and lowering spells them for the target.
//
// A vector has at least 16 bytes, and anything may follow its lanes. A mask is an integer with a bit
// for each lane, and zeros above those.

// prettier-ignore
export type Lane = 'i8' | 'u8' | 'i16' | 'u16' | 'i32' | 'u32' | 'i64' | 'u64' | 'f32' | 'f64';

export const sizeOfLane = (lane: Lane): number => Number(lane.slice(1)) / 8;

/** These take two vectors and give one. For floats `min` is `a < b ? a : b`, and `minimum` is `Math.min`. */
// prettier-ignore
export type LaneArithmetic =
  'add' | 'sub' | 'mul' | 'div' | 'and' | 'or' | 'xor' | 'min' | 'max' | 'minimum' | 'maximum';

export type LaneOp =
  | LaneArithmetic
  /** The upper half of a product; and all of one whose factors fit in signed halves of a lane. */
  | 'mulhi'
  | 'mulHalves'
  | 'addSaturating'
  | 'subSaturating'
  /** By an integer or by lanes, from 0 to 63. A signed lane keeps its sign. */
  | 'shl'
  | 'shr'
  | 'abs'
  | 'sqrt'
  /** In mode `n`. */
  | 'round'
  /** Function `n` of maths.ts. */
  | 'maths'
  /** Lanes of `from`. A float is cut toward zero, and gives the lowest `i32` if that cannot hold it. */
  | 'convert'
  /** ToInt32 and ToUint8Clamp, from floats to `i32`. */
  | 'wrap'
  | 'clamp'
  /** These give masks. A third operand is a mask that they are ANDed with. */
  | 'eq'
  | 'lt'
  | 'le'
  /** `(mask, a, b)` */
  | 'select'
  /** A scalar in every lane. */
  | 'splat'
  /** `(scalar, vector)`: the scalar, and then all lanes but the last. */
  | 'slide'
  /** `(vector, index)`: one lane, as a scalar. An integer is extended as its lane says. */
  | 'extract'
  /** A mask as a plain integer, and how many bits it has set. */
  | 'bits'
  | 'count'
  /** `(indices, registers...)`: elements of a table of `n` bytes. */
  | 'lookUp'
  /** `(sums, vector)`: the total of `sums` grows by that of the narrower lanes of `from`. */
  | 'accumulate'
  /** All lanes combined by `reducer`, the low half with the high half, as a scalar. */
  | 'reduce'
  /** `(address, mask)` and `(address, mask, vector)`. What is masked off is not touched. */
  | 'load'
  | 'store'
  /** `(address, mask, vector)`: stores the selected lanes side by side. */
  | 'compress'
  /** `(address, mask, indices)`: the elements at `address + n * index`. Indices are `i32` or `i64`. */
  | 'gather'
  /** `(address, active)`: a member of each of the first `active` records, with zeros above an element of `from`. */
  | 'deinterleave'
  /** `(address, active, mask, vector, mask, vector...)`: stores the low `from` of each member's lanes. */
  | 'interleave';

/** Elements with a constant distance between them. All is in bytes. */
export interface Records {
  /** From one lane's record to the next one's. It may be negative. */
  readonly stride: number;
  /** How much of each record may be touched. */
  readonly span: number;
  readonly members: readonly { readonly offset: number; readonly lane: Lane }[];
}

export interface Lanes {
  readonly op: LaneOp;
  /** Of the result, or of the operands where that is no vector. */
  readonly lane: Lane;
  readonly count: number;
  readonly from?: Lane;
  readonly n?: number;
  readonly isNegated?: boolean;
  /** For `maths` of several vectors, whose operands come in turn: which result it is, and of how many. */
  readonly part?: readonly [number, number];
  readonly reducer?: LaneArithmetic;
  readonly indices?: Lane;
  readonly records?: Records;
}

const all: Lanes[] = [];
const numbers = new Map<string, number>();

/** What a value has as its `n`. Equal operations have equal numbers, so that they can be shared. */
export function numberOf(lanes: Lanes): number {
  const key = JSON.stringify(lanes);
  const number = numbers.get(key) ?? all.push(lanes) - 1;
  numbers.set(key, number);
  return number;
}

export const lanesNumbered = (n: number): Lanes => all[n];

/** The size of the vector that holds them. */
export const bytesOfLanes = (lane: Lane, count: number): number =>
  Math.max(sizeOfLane(lane) * count, 16);

/** The mask that selects so many lanes. */
export const fullMask = (count: number): bigint => BigInt.asIntN(64, (1n << BigInt(count)) - 1n);
