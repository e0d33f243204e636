// The intermediate representation: values in SSA form, inside structured control flow.
//
// A value can be used only after it and within the statement list that holds it, so dominance is
// lexical scope. Whatever leaves a block or takes a loop's back edge does so as a parameter.
import type { Intrinsic, Parameter } from '../../../types/catalog';
import { sizeOf } from '../../intrinsics/sizes';
import type { JavaScriptOp } from './javascript';
import type { Layout } from './layout';
import type { MachineOp } from './machine';
import { HIGHEST, LOWEST } from './ranges';
import type { Range } from './ranges';

/**
 * `number` and `bigint` are JavaScript's, and last until representations are chosen. `int` has 64 bits,
 * and also stands for booleans, addresses and, until lowering, masks.
 */
// prettier-ignore
export type Type =
  'number' | 'bigint' | 'int' | 'mask' | 'f32' | 'f64' | 'v64' | 'v128' | 'v256' | 'v512' | 'void';

// prettier-ignore
export const BYTES: Readonly<Record<Type, number>> = {
  number: 8, bigint: 16, int: 8, mask: 8, f32: 4, f64: 8, v64: 8, v128: 16, v256: 32, v512: 64, void: 0,
};

export const vectorOf = (bytes: number): Type => `v${8 * bytes}` as Type;
export const isVector = (type: Type): boolean => type[0] === 'v' && type !== 'void';

/** The type that carries a value of this C type. */
export function typeFor(type: Parameter['type'] | 'void'): Type {
  if (type === 'void') return type;
  if (type === 'float') return 'f32';
  if (type === 'double') return 'f64';
  return type.startsWith('__m') && !type.startsWith('__mmask') ? vectorOf(sizeOf(type)) : 'int';
}

/** These wrap at 64 bits. Shifts use the low six bits of their count. `mulhi` is unsigned. */
export type Arithmetic =
  'add' | 'sub' | 'mul' | 'mulhi' | 'and' | 'or' | 'xor' | 'shl' | 'shr' | 'sar';

/** They fault on a divisor of zero, so they stay below the test that rules it out. */
export type Division = 'div' | 'rem' | 'udiv' | 'urem';

/** These give 0 or 1. `fits` says that a product is a safe integer. */
export type Comparison = 'eq' | 'lt' | 'ltu' | 'fits' | 'feq' | 'flt' | 'fle';

/** JavaScript's own arithmetic, which rounds to nearest whatever MXCSR says. `fmin` and `fmax` are SSE's. */
export type FloatArithmetic =
  'fadd' | 'fsub' | 'fmul' | 'fdiv' | 'fmin' | 'fmax' | 'fand' | 'for' | 'fxor';

/** `Math.min`, `Math.max` and `%` of doubles. Lowering spells them out. */
export type FloatComposite = 'fminimum' | 'fmaximum' | 'frem';

/** The address of the call's context, the function's stack frame or the constant pool. */
export type Base = 'context' | 'stack' | 'pool';

export type LanesOp = 'lanes' | 'lanes.load' | 'lanes.store';

export type Op =
  | Arithmetic
  | Division
  | Comparison
  | FloatArithmetic
  | FloatComposite
  | JavaScriptOp
  | Base
  | MachineOp
  | 'const'
  /** What the caller left at byte `n` of the context. */
  | 'input'
  /** The length of the array whose size in bytes is input `n`, and whose elements have `2^integer` bytes. */
  | 'length'
  /** The address of an array's element, of `n` bytes: `(array, index)`. */
  | 'element'
  /** The function's parameter `n`. */
  | 'parameter'
  /** A loop's parameter or a block's result. */
  | 'phi'
  | 'not'
  /** Extends the sign of the low `n` bits. */
  | 'sext'
  /** The place of the lowest or highest set bit. Zero gives anything. */
  | 'bsf'
  | 'bsr'
  /** With `n` of 1, its condition nearly always holds. */
  | 'select'
  | 'fsqrt'
  /** Function `n` of maths.ts, with JavaScript's special cases, whatever MXCSR says. */
  | 'fmaths'
  /** `(hi * 2^64 + lo) % m`, all unsigned, where `hi < m`. */
  | 'urem128'
  /** To an integer, in rounding mode `n`. */
  | 'fround'
  | 'tofloat'
  /** Toward zero. What does not fit gives the lowest integer. */
  | 'truncate'
  /** From a double, until lowering: an integer whose low 32 bits are ToInt32's, or whose low 8 are ToUint8Clamp's. */
  | 'wrap'
  | 'clamp'
  /** Between `f32` and `f64`. */
  | 'convert'
  /** The same low bits in another register file, with zeros above them. */
  | 'transfer'
  /** The same low bytes as another float or vector type. Any that it gains are undefined. */
  | 'view'
  | 'upper'
  | 'join'
  /** Of `n` bytes; an integer is extended with zeros. */
  | 'load'
  | 'store'
  /** Adds to `n` bytes of memory atomically, and gives what they held, with zeros above. */
  | 'atomicAdd'
  | 'intrinsic'
  /** Operation `n` of lanes.ts, until lowering: one that only computes, one that reads and one that writes. */
  | LanesOp
  /** Runs routine `n` of routines.ts. */
  | 'runtime'
  /** Runs `callee`. The results that are used follow it at once. */
  | 'call'
  /** Result `n` of a call. */
  | 'result';

/**
 * `pure` values may be moved, shared and dropped. `pinned` ones may be dropped but not moved, since
 * they read memory or could fault. `kept` ones write memory or MXCSR's flags.
 */
export type Effect = 'pure' | 'pinned' | 'kept';

/** A place in the user's source. */
export interface Position {
  /** Within the function that `title` names. */
  readonly line: number;
  readonly title: string;
  /** The line's text, for messages. */
  describe(): string;
}

/** Why an access stays inside its memory: the condition of the guard that checks it, or else a reason. */
export type Safety = Value | string;

/** Whether a load must be made each time, since another thread may write there. An atomic one keeps its order too. */
export type Volatility = boolean | 'atomic';

/** A statement list while it is being built. Its values are in scope as long as it is open. */
export interface Region {
  readonly body: Statement[];
  open: boolean;
}

export class Value {
  readonly kind = 'value';
  /** An integer's bounds at the point that the builder has reached. */
  lo = LOWEST;
  hi = HIGHEST;
  /** Bounds that hold wherever it is in scope, and that no rule could derive. */
  bounds: Range | undefined = undefined;
  /** A phi's value along each way in. */
  incoming: Value[] | undefined = undefined;
  integer = 0n;
  /** The bits of a float or vector constant. */
  data: Uint8Array | undefined = undefined;
  /** Its arguments are in C's order. Immediates are constants, and pointers are addresses. */
  intrinsic: PlainIntrinsic | undefined = undefined;
  callee: Func | undefined = undefined;
  effect: Effect = 'pure';
  position: Position | undefined = undefined;
  safety: Safety | undefined = undefined;
  volatile: Volatility = false;
  /** A load of memory that nothing writes during the call. */
  immutable = false;
  /** It is on a path that is seldom taken. */
  seldom = false;
  /** Counted by dead-code.ts. */
  uses = 0;

  constructor(
    readonly id: number,
    readonly op: Op,
    readonly type: Type,
    readonly args: readonly Value[],
    readonly n: number,
    public region: Region,
    /** How many loops are around it. */
    readonly depth: number,
  ) {}
}

/** Ends the whole call, from any function, with this code and with these values end to end as its results. */
export interface Exit {
  readonly kind: 'exit';
  readonly code: number;
  readonly args: readonly Value[];
}

/** Goes back to the function's caller. */
export interface Return {
  readonly kind: 'return';
  readonly args: readonly Value[];
}

/** Takes the exit unless the condition holds. */
export interface Guard {
  readonly kind: 'guard';
  readonly condition: Value;
  readonly exit: Exit;
}

/** Its body never falls through: it ends in a jump, an exit, a return or a loop. */
export interface When {
  readonly kind: 'when';
  readonly condition: Value;
  readonly body: Statement[];
  /** Seldom taken. */
  readonly cold: boolean;
}

/** A jump to it goes to its end, and its body never falls through. */
export interface Block {
  readonly kind: 'block';
  body: Statement[];
  results: Value[];
  readonly jumps: Jump[];
}

export interface Jump {
  readonly kind: 'jump';
  readonly target: Block;
  args: Value[];
}

/** Only a jump or an exit leaves it. If its body reaches its end, it starts again with `next`. */
export interface Loop {
  readonly kind: 'loop';
  readonly body: Statement[];
  params: Value[];
  inits: Value[];
  next: Value[] | undefined;
  /** Of the values in its body. */
  readonly depth: number;
  /** For listings. */
  readonly name: string | undefined;
  /** Of the user's loop. All its copies have the same object. */
  readonly position: Position | undefined;
  /** Once a pass has made several: the copy without checks, its first iterations, on vectors, on the last few of those, or as it was. */
  readonly role: 'predicated' | 'peeled' | 'vector' | 'tail' | 'remainder' | undefined;
  /** Its sums of fractions may be added in another order. */
  readonly reassociates: boolean | undefined;
}

/** How many vectors a vector loop takes in an iteration at most, and so how many iterations its tail has. */
export const MOST_COPIES = 4;
/** How many iterations a peeled loop has at most. */
export const PEELED = 16;

export type Statement = Value | Exit | Return | Guard | When | Block | Jump | Loop;

export interface Func {
  readonly name: string;
  params: Value[];
  results: Type[];
  body: Statement[];
  /** Each activation has its own. */
  readonly frame: Layout;
  /** It is a loop from its first parameter up to its second, whose iterations may run on any threads. */
  isParallel?: boolean;
}

/** Calls `visit` with every statement, in order, each before those that it holds. */
export function walk(body: readonly Statement[], visit: (statement: Statement) => void): void {
  for (let index = 0; index < body.length; index++) {
    const statement = body[index];
    visit(statement);
    const { kind } = statement;
    if (kind === 'when' || kind === 'block' || kind === 'loop') walk(statement.body, visit);
  }
}

export function some(body: readonly Statement[], test: (statement: Statement) => boolean): boolean {
  return body.some((one) => test(one) || ('body' in one && some(one.body, test)));
}

/** An integer constant's value, if it is a safe integer. */
export const known = ({ op, type, n }: Value): number | undefined =>
  op === 'const' && type === 'int' && Number.isSafeInteger(n) ? n : undefined;

/** JavaScript compares a bigint with a number exactly. */
export const within = (value: Range, lo: number | bigint, hi: number | bigint): boolean =>
  value.lo >= lo && value.hi <= hi;

export const upTo = (hi: number | bigint): Range => ({ lo: 0n, hi: BigInt(hi) });

/** Of a condition, as far as its bounds tell. */
export const isTrue = (condition: Value): boolean => condition.lo === 1n;
export const isFalse = (condition: Value): boolean => condition.hi === 0n;

/** Of a constant, in memory's order. */
export const bytesOf = ({ data, integer }: Value): Uint8Array =>
  data ?? new Uint8Array(BigInt64Array.of(integer).buffer);

export const isZero = ({ op, data, integer }: Value): boolean =>
  op === 'const' && (data ? data.every((byte) => byte === 0) : integer === 0n);

export const isOnes = ({ op, data, integer }: Value): boolean =>
  op === 'const' && (data ? data.every((byte) => byte === 0xff) : integer === -1n);

/** It is in scope in every function, and stands in no statement list. */
export const isGlobal = ({ op }: Value): boolean => GLOBALS.has(op);

const GLOBALS = new Set<Op>(['const', 'input', 'length', 'context', 'stack', 'pool']);

export const readsMemory = ({ op, intrinsic }: Pick<Value, 'op' | 'intrinsic'>): boolean =>
  op === 'load' || op === 'lanes.load' || (op === 'intrinsic' && intrinsic?.memory !== undefined);

export const touchesMemory = (value: Value): boolean =>
  readsMemory(value) ||
  value.op === 'store' ||
  value.op === 'lanes.store' ||
  value.op === 'atomicAdd';

/** Each result takes at least a word. */
export const resultBytes = (type: Type): number => Math.max(BYTES[type], 8);

export const writesMemory = ({ op, intrinsic }: Value): boolean =>
  op === 'store' ||
  op === 'lanes.store' ||
  op === 'atomicAdd' ||
  op === 'runtime' ||
  op === 'call' ||
  (intrinsic !== undefined && (intrinsic.control || intrinsic.memory?.writes === true));

/** A float intrinsic that stands for JavaScript's arithmetic: it runs under the default modes, and owes no flag and no NaN's payload. */
export type PlainIntrinsic = Intrinsic & { readonly plain?: true };

export const isPlain = ({ intrinsic }: Value): boolean => intrinsic?.plain === true;

export const touchesMxcsr = ({ op, intrinsic }: Partial<Value>): boolean =>
  op === 'call' || (intrinsic !== undefined && intrinsic.control && intrinsic.mxcsr);
