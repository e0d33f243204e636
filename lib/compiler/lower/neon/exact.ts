// Giving a float instruction x86's NaNs and flags. NEON computes the same numbers, but picks other NaNs,
// has other flags, and flushes denormals differently. So an intrinsic is lowered in one of three ways:
//
//   plain                  the instruction alone
//   with its payloads      the instruction, and then x86's NaN in each lane that has a NaN
//   with its flags         if MXCSR and the operands are ordinary, the instruction, and else the model
//
// Ordinary operands can raise no flag but "inexact", and an ordinary MXCSR has that one already.
import type { Builder } from '../../ir/builder';
import { SAVED_MXCSR } from '../../ir/layout';
import type { Value } from '../../ir/nodes';
import type { Call, Lowering } from '../lowering';
import { biasOf, fractionBits, powerBits } from '../rules/rare';
import { splat } from '../vectors';
import { anyBits } from './masks';
import { combined, each, neon, on } from './operations';

/** Of MXCSR. */
export const [INEXACT, ROUNDING] = [0x20, 0x6000];

export interface Domain {
  /** The bits of MXCSR that matter. Of those, `INEXACT` must be set and the others clear. */
  readonly modes: number;
  /** For lanes of a size: the exponents of the least ordinary magnitude but zero, and of the first that is too large. */
  readonly exponents?: (lane: number) => readonly [number, number];
  /** The last operand must not be zero, or negative. */
  readonly last?: 'nonzero' | 'positive';
}

/** Every finite number but a denormal. */
export const NO_DENORMALS = (lane: number): [number, number] => [
  1 - biasOf(lane),
  biasOf(lane) + 1,
];

/** Not zero in a lane whose operand is not ordinary. Only the top 32 bits of each lane are compared. */
function unusual(
  b: Builder,
  operands: readonly Value[],
  lane: number,
  domain: Domain,
): Value | undefined {
  const { exponents, last } = domain;
  if (exponents === undefined) return undefined;
  const [least, limit] = exponents(lane).map((exponent) => powerBits(lane, exponent) << 1n);
  const constant = (bits: bigint): Value => splat(b, 16, lane, bits);
  const doubled = operands.map((operand) =>
    b.pieces(operand, 16).map((piece) => neon(b, on('shl', lane), [piece], 1)),
  );
  // Less one, zero is the largest of all.
  const lessened = doubled.flatMap((pieces, at) =>
    last === 'nonzero' && at === operands.length - 1
      ? pieces
      : pieces.map((piece) => neon(b, on('add', lane), [piece, constant(-1n)])),
  );
  const tests = [
    neon(b, 'cmhi.s', [constant(least), combined(b, 'umin.s', lessened)]),
    neon(b, 'cmhi.s', [combined(b, 'umax.s', doubled.flat()), constant(limit - 1n)]),
  ];
  if (last === 'positive')
    tests.push(neon(b, on('cmltz', lane), [combined(b, 'orr.b', b.pieces(operands[0], 16))]));
  return combined(b, 'orr.b', tests);
}

/** What `compute` gives, or the model where that could differ. `lane` is the size of the operands' lanes. */
export function withFlags(
  x: Lowering,
  { intrinsic, args }: Call,
  operands: readonly Value[],
  lane: number,
  domain: Domain,
  compute: () => Value,
): Value {
  const { b } = x;
  if (b.isPlain) return compute();
  const lanes = unusual(b, operands, lane, domain);
  const mxcsr = b.reload('int', b.address('context', SAVED_MXCSR), 4);
  const modes = b.and(b.xor(mxcsr, INEXACT), domain.modes);
  const rare = b.ne(lanes ? b.or(modes, anyBits(b, lanes)) : modes, 0);
  return x.choose(rare, () => x.native.call(intrinsic, args), compute, true);
}

/** x86 gives the first operand that is a NaN, made quiet, and otherwise a NaN with its sign set. */
export function withPayloads(
  b: Builder,
  result: Value,
  operands: readonly Value[],
  lane: number,
): Value {
  const quiet = splat(b, 16, lane, 1n << BigInt(fractionBits(lane) - 1));
  const made = splat(b, 16, lane, -1n << BigInt(fractionBits(lane)));
  const unlessNaN = (tested: Value, usual: Value, otherwise: Value): Value =>
    neon(b, 'bsl.b', [neon(b, on('fcmeq', lane), [tested, tested]), usual, otherwise]);
  return each(b, [result, ...operands], (piece, ...given) => {
    const first = given.reduceRight((later, operand) => unlessNaN(operand, later, operand), made);
    return unlessNaN(piece, piece, neon(b, 'orr.b', [first, quiet]));
  });
}
