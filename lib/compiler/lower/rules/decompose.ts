// Exponents, mantissas, scaling and rounding.
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rule, Rules } from '../lowering';
import { all, allFloats, blend, byPieces, floatSuffix, logic, signBit } from '../vectors';
import { equal, greater, negative } from './compare';
import { biasOf, fractionBits, magnitudeOf, outside, powerBits, unlessRare } from './rare';

const [NEAREST, DOWN, UP, CURRENT, NO_INEXACT] = [0, 1, 2, 4, 8];

/** Marks what is not a normal number below 2^limit. */
const abnormal = (x: Lowering, bits: Value, lane: number, limit = biasOf(lane) + 1): Value =>
  outside(x, bits, lane, powerBits(lane, 1 - biasOf(lane)), powerBits(lane, limit));

const getexp: Rule = (x, [a], call) => {
  const { lane } = call;
  const size = magnitudeOf(x, a, lane);
  return unlessRare(x, call, abnormal(x, size, lane), lane, () => {
    const field = x.op(`srli_epi${8 * lane}`, size, fractionBits(lane));
    if (lane === 4) return x.op('cvtepi32_ps', x.op('sub_epi32', field, all(x, a, 4, 127)));
    const exponent = x.op(
      'sub_pd',
      logic(x, 'or', field, allFloats(x, a, 8, 2 ** 52)),
      allFloats(x, a, 8, 2 ** 52 + 1023),
    );
    // Rounding down, a difference of zero would be -0.
    return logic(x, 'andnot', equal(x, field, all(x, a, 8, 1023), 8), exponent);
  });
};

const getmant: Rule = (x, [a], call) => {
  const { lane, immediate } = call;
  const unit = 1n << BigInt(fractionBits(lane));
  const constant = (bits: bigint): Value => all(x, a, lane, bits);
  // Where a negative number is invalid, its sign puts it outside the range too.
  const rare = abnormal(x, immediate & 8 ? a : magnitudeOf(x, a, lane), lane);
  return unlessRare(x, call, rare, lane, () => {
    const kept = logic(x, 'and', a, constant(unit - 1n + (immediate & 4 ? 0n : signBit(lane))));
    const scaled = logic(x, 'or', kept, constant(powerBits(lane, 0)));
    // Clearing the exponent's lowest bit halves it.
    const halves = [
      () => constant(0n),
      () => logic(x, 'andnot', a, constant(unit)),
      () => constant(unit),
      () => logic(x, 'and', x.op(`slli_epi${8 * lane}`, a, 1), constant(unit)),
    ];
    return logic(x, 'xor', scaled, halves[immediate & 3]());
  });
};

/** A product with a power of two rounds once and raises the same flags, whatever `a` is. */
const scalef: Rule = (x, [a, power], call) => {
  const { lane } = call;
  const suffix = floatSuffix(lane);
  const floats = lane === 4 ? Float32Array : Float64Array;
  const limit = new (lane === 4 ? Uint32Array : BigUint64Array)(
    floats.of(biasOf(lane) - 1).buffer,
  )[0];
  const rare = outside(x, magnitudeOf(x, power, lane), lane, 0n, BigInt(limit));
  return unlessRare(x, call, rare, lane, () => {
    const whole = x.op(`roundscale_${suffix}`, power, DOWN | NO_INEXACT);
    const field = x.op(
      `add_${suffix}`,
      whole,
      allFloats(x, a, lane, 2 ** fractionBits(lane) + biasOf(lane)),
    );
    return x.op(`mul_${suffix}`, a, x.op(`slli_epi${8 * lane}`, field, fractionBits(lane)));
  });
};

/** Without SSE4.1: adds to the magnitude's bits what makes it round the right way, and cuts them off. */
function roundByBits(x: Lowering, a: Value, { lane, immediate }: Call): Value {
  const bits = 8 * lane;
  const [mode, places] = [immediate & 3, immediate >> 4];
  const constant = (value: bigint): Value => all(x, a, lane, value);
  const size = magnitudeOf(x, a, lane);
  const unit = constant(powerBits(lane, -places));
  const isSmall = greater(x, unit, size, lane);
  const whole = x.op(`srli_epi${bits}`, x.op(`sub_epi${bits}`, size, unit), fractionBits(lane));
  const dropped = x.op(`srlv_epi${bits}`, constant((1n << BigInt(fractionBits(lane))) - 1n), whole);
  let [added, rises] = [constant(0n), constant(0n)];
  if (mode === NEAREST) {
    // The leading bit is not stored, and counts as set.
    const significand = logic(x, 'or', size, constant(1n << BigInt(fractionBits(lane))));
    const last = logic(x, 'and', significand, x.op(`add_epi${bits}`, dropped, constant(1n)));
    const odd = logic(
      x,
      'andnot',
      equal(x, last, constant(0n), lane),
      logic(x, 'and', dropped, constant(1n)),
    );
    added = x.op(`add_epi${bits}`, x.op(`srli_epi${bits}`, dropped, 1), odd);
    rises = greater(x, size, constant(powerBits(lane, -places - 1)), lane);
  } else if (mode === DOWN || mode === UP) {
    const away = (value: Value): Value =>
      logic(x, mode === DOWN ? 'and' : 'andnot', negative(x, a, lane), value);
    [added, rises] = [away(dropped), away(greater(x, size, constant(0n), lane))];
  }
  const large = logic(x, 'andnot', dropped, x.op(`add_epi${bits}`, size, added));
  const rounded = blend(x, isSmall, logic(x, 'and', rises, unit), large, lane);
  if ((immediate & NO_INEXACT) === 0) {
    // This sum is inexact in just the lanes that have changed.
    const tiny = logic(
      x,
      'andnot',
      equal(x, rounded, size, lane),
      allFloats(x, a, lane, 2 ** -100),
    );
    x.op(`add_${floatSuffix(lane)}`, allFloats(x, a, lane, 1), tiny);
  }
  return logic(x, 'or', rounded, logic(x, 'and', a, constant(signBit(lane))));
}

const roundscale: Rule = (x, [a], call) => {
  const { lane, immediate } = call;
  const suffix = floatSuffix(lane);
  const places = immediate >> 4;
  const hasRound = x.target.has('sse4.1');
  const round = (value: Value): Value =>
    byPieces(
      x,
      [value],
      (piece) => x.op(`round_${suffix}`, piece, immediate & 15),
      x.target.vectorBytes,
    );
  if (hasRound && places === 0) return round(a);
  if (!hasRound && immediate & CURRENT) return undefined;
  const size = magnitudeOf(x, a, lane);
  const rare = logic(
    x,
    'andnot',
    equal(x, size, all(x, a, lane, 0), lane),
    abnormal(x, size, lane, biasOf(lane) - places),
  );
  const times = (value: Value, factor: number): Value =>
    x.op(`mul_${suffix}`, value, allFloats(x, a, lane, factor));
  return unlessRare(x, call, rare, lane, () =>
    hasRound ? times(round(times(a, 2 ** places)), 2 ** -places) : roundByBits(x, a, call),
  );
};

export const DECOMPOSITIONS: Rules = {
  Getexp: getexp,
  Getmant: getmant,
  Scalef: scalef,
  Roundscale: roundscale,
};
