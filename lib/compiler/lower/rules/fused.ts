// Fused multiply-adds of floats, in doubles. A double holds the product exactly, so only the sum is
// rounded twice. That differs from rounding once only if the first rounding lands on a midpoint
// between two floats, or among the denormals, and those sums are left to the model.
import type { Value } from '../../ir/nodes';
import type { Lowering, Rule, Rules } from '../lowering';
import { all, logic, signBit } from '../vectors';
import { greater } from './compare';
import { magnitudeOf, powerBits, unlessRare } from './rare';

/** How many more bits a double has than a float. */
const EXTRA_BITS = 29;
const [LOW_WORDS, HIGH_WORDS] = [0x88, 0xdd];

interface Piece {
  readonly sums: readonly Value[];
  readonly rare: Value;
}

/** Of four lanes. */
function sumsOf(x: Lowering, given: readonly Value[]): Piece {
  const words = (value: bigint | number): Value => all(x, given[0], 4, value);
  const either = (p: Value, q: Value): Value => logic(x, 'or', p, q);
  // Infinities and NaNs would raise flags below that the instruction does not.
  const infinite = given
    .map((value) => greater(x, magnitudeOf(x, value, 4), words(powerBits(4, 128) - 1n), 4))
    .reduce(either);
  const finite = given.map((value) => logic(x, 'andnot', infinite, value));
  const halves = [finite, finite.map((value) => x.op('shuffle_epi32', value, 0xee))].map((half) => {
    const [a, b, addend] = half.map((value) => x.op('cvtps_pd', value));
    const product = x.op('mul_pd', a, b);
    const sum = x.op('add_pd', product, addend);
    const lost = (p: Value, q: Value): Value => x.op('cmpneq_pd', x.op('sub_pd', sum, p), q);
    return { sum, inexact: either(lost(product, addend), lost(addend, product)) };
  });
  const pick = (part: 'sum' | 'inexact', which: number): Value =>
    x.op('shuffle_ps', halves[0][part], halves[1][part], which);
  const dropped = x.op('slli_epi32', pick('sum', LOW_WORDS), 32 - EXTRA_BITS);
  const midway = x.op('cmpeq_epi32', dropped, words(signBit(4)));
  const size = magnitudeOf(x, pick('sum', HIGH_WORDS), 4);
  const tiny = greater(x, words(powerBits(8, -125) >> 32n), size, 4);
  const doubtful = logic(x, 'and', pick('inexact', LOW_WORDS), either(midway, tiny));
  return { sums: halves.map(({ sum }) => sum), rare: either(infinite, doubtful) };
}

const fused =
  (negatesProduct: boolean, subtracts: boolean): Rule =>
  (x, [a, b, c], call) => {
    if (call.lane !== 4) return undefined;
    const signed = (value: Value, negated: boolean): Value[] =>
      x.b.pieces(negated ? logic(x, 'xor', value, all(x, value, 4, signBit(4))) : value, 16);
    const columns = [signed(a, negatesProduct), signed(b, false), signed(c, subtracts)];
    const pieces = columns[0].map((_, at) =>
      sumsOf(
        x,
        columns.map((column) => column[at]),
      ),
    );
    const rare = pieces.map((piece) => piece.rare).reduce((p, q) => logic(x, 'or', p, q));
    const narrowed = ({ sums: [low, high] }: Piece): Value =>
      x.op('movelh_ps', x.op('cvtpd_ps', low), x.op('cvtpd_ps', high));
    return unlessRare(x, call, rare, 4, () => x.b.join(pieces.map(narrowed)));
  };

export const FUSED: Rules = {
  Fmadd: fused(false, false),
  Fmsub: fused(false, true),
  Fnmadd: fused(true, false),
  Fnmsub: fused(true, true),
};
