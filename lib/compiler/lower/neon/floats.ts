// Float arithmetic, comparisons and conversions. exact.ts says how they come to have x86's bits.
import { sizeOf } from '../../../intrinsics/sizes';
import type { Builder } from '../../ir/builder';
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rule, Rules } from '../lowering';
import { biasOf, magnitudeOf, outside, powerBits, unlessRare } from '../rules/rare';
import {
  all,
  allFloats,
  blend,
  floatSuffix,
  invert,
  lanesOf,
  logic,
  resize,
  signBit,
} from '../vectors';
import { INEXACT, NO_DENORMALS, ROUNDING, withFlags, withPayloads } from './exact';
import type { Domain } from './exact';
import { narrow, sourceBytesOf, sourceLaneOf, widen } from './integers';
import { across, each, neon, on, typed } from './operations';

type Compute = (x: Lowering, operands: Value[], call: Call) => Value;

const ROUNDS = INEXACT | ROUNDING;
/** No sum of these is a denormal, and none overflows. */
const SUMS: Domain = { modes: ROUNDS, exponents: (lane) => [60 - biasOf(lane), biasOf(lane) - 1] };
/** Nor does a quotient of these, or an exact product with one of them added. */
const PRODUCTS: Domain = {
  modes: ROUNDS,
  exponents: (lane) => (lane === 4 ? [-38, 60] : [-450, 500]),
};
const ORDERS: Domain = { modes: 0, exponents: NO_DENORMALS };

/** A form on one lane works on copies of that lane, and keeps the others of its first argument. */
function floating(
  x: Lowering,
  sources: Value[],
  call: Call,
  domain: Domain,
  compute: Compute,
): Value {
  const { b } = x;
  const { intrinsic, args } = call;
  const lane = sourceBytesOf(call);
  if (!intrinsic.scalar)
    return withFlags(x, call, sources, lane, domain, () => compute(x, sources, call));
  const copies = sources.map((source) => neon(b, on('dup', lane), [source], 0));
  return withFlags(x, call, copies, lane, domain, () => {
    const result = compute(x, copies, call);
    return result.type === 'int' ? result : neon(b, on('ins', call.lane), [args[0], result], 0, 0);
  });
}

const ruleOf =
  (domain: Domain, compute: Compute): Rule =>
  (x, sources, call) =>
    floating(x, sources, call, domain, compute);

const arithmetic = (domain: Domain, compute: Compute): Rule =>
  ruleOf(domain, (x, operands, call) => {
    const result = compute(x, operands, call);
    return x.keepsPayloads ? withPayloads(x.b, result, operands, call.lane) : result;
  });

const single = (stem: string, domain: Domain): Rule =>
  arithmetic(domain, ({ b }, operands, { lane }) => across(b, on(stem, lane), operands));

/** `a`, negated in the lanes of this parity. */
const alternated = (x: Lowering, a: Value, { lane, bytes }: Call, parity: number): Value =>
  logic(
    x,
    'xor',
    a,
    lanesOf(x.b, bytes, lane, (at) => (at % 2 === parity ? signBit(lane) : 0)),
  );

const fused = (
  stem: string,
  addendOf: (x: Lowering, c: Value, call: Call) => Value = (_, c) => c,
): Rule =>
  arithmetic(PRODUCTS, (x, [a, c, addend], call) =>
    across(x.b, on(stem, call.lane), [addendOf(x, addend, call), a, c]),
  );

const negated = ({ b }: Lowering, c: Value, { lane }: Call): Value =>
  across(b, on('fneg', lane), [c]);

function isNonzeroNumber({ data }: Value, lane: number): boolean {
  if (data === undefined) return false;
  const floats = new (lane === 4 ? Float32Array : Float64Array)(Uint8Array.from(data).buffer);
  return floats.every((float) => float !== 0 && !Number.isNaN(float));
}

/** x86 gives the second operand for two zeros or a NaN. NEON's own instruction gives a NaN. */
const extreme = (stem: 'fmin' | 'fmax'): Rule =>
  ruleOf(ORDERS, (x, [a, c], { lane }) => {
    if (isNonzeroNumber(a, lane) && !x.keepsPayloads) return across(x.b, on(stem, lane), [a, c]);
    return each(x.b, [a, c], (p, q) =>
      neon(x.b, 'bsl.b', [neon(x.b, on('fcmgt', lane), stem === 'fmax' ? [p, q] : [q, p]), p, q]),
    );
  });

const horizontal =
  (stem: string): Rule =>
  (x, sources, { lane }) => {
    const [evens, odds] = ['uzp1', 'uzp2'].map((half) => across(x.b, on(half, lane), sources));
    return x.op(`${stem}_${floatSuffix(lane)}`, evens, odds);
  };

/** NEON's comparisons all fail for a NaN, so one that holds for it is the inverse of its opposite. */
const compare: Compute = (x, [a, c], { lane, immediate }) => {
  const test = (stem: string, ...pair: Value[]): Value => across(x.b, on(stem, lane), pair);
  const holdsForNaN =
    (((immediate & 3) === 3) !== ((immediate & 4) !== 0)) !== ((immediate & 8) !== 0);
  const ordered = [
    () => test('fcmeq', a, c),
    () => test('fcmgt', c, a),
    () => test('fcmge', c, a),
    () => all(x, a, 8, 0),
    () => logic(x, 'or', test('fcmgt', a, c), test('fcmgt', c, a)),
    () => test('fcmge', a, c),
    () => test('fcmgt', a, c),
    () => logic(x, 'and', test('fcmeq', a, a), test('fcmeq', c, c)),
  ][(immediate & 7) ^ (holdsForNaN ? 4 : 0)]();
  return holdsForNaN ? invert(x, ordered) : ordered;
};

const [CURRENT, NO_INEXACT] = [4, 8];

const round: Rule = (x, sources, call) => {
  const { immediate, lane } = call;
  if (immediate >> 4 !== 0) return undefined;
  const modes = (immediate & CURRENT ? ROUNDING : 0) | (immediate & NO_INEXACT ? 0 : INEXACT);
  const name = on(`frint${'nmpz'[immediate & CURRENT ? 0 : immediate & 3]}`, lane);
  return floating(x, sources, call, { ...ORDERS, modes }, ({ b }, [a]) => across(b, name, [a]));
};

/** NEON saturates, and gives 0 for a NaN. x86 gives the lowest integer for all that does not fit. */
function toIntegers(x: Lowering, given: Value, call: Call, truncates: boolean, to: number): Value {
  const { b } = x;
  const from = sourceBytesOf(call);
  const lane = Math.max(from, to);
  const a = from < to ? widen(b, 'fcvtl', given, from, to, Math.max(call.bytes, 16)) : given;
  const limit = 2 ** (8 * to - 1) - (lane > to && !truncates ? 0.5 : 0);
  const fits = across(b, on('fcmgt', lane), [allFloats(x, a, lane, limit), a]);
  const converted = across(b, on(truncates ? 'fcvtzs' : 'fcvtns', lane), [a]);
  const lanes = narrow(
    b,
    'sqxtn',
    blend(x, fits, converted, all(x, a, lane, -signBit(to)), lane),
    lane,
    to,
  );
  return call.intrinsic.scalar ? b.zext(b.transfer('int', lanes), 8 * to) : lanes;
}

function fromIntegers(b: Builder, a: Value, call: Call): Value {
  const { lane, bytes } = call;
  const sign = sourceLaneOf(call).startsWith('u') ? 'u' : 's';
  return across(b, on(`${sign}cvtf`, lane), [
    widen(b, `${sign}xtl`, a, sourceBytesOf(call), lane, bytes),
  ]);
}

function fromInteger(x: Lowering, a: Value, call: Call): Value | undefined {
  const { intrinsic, args, lane } = call;
  const { type } = intrinsic.parameters[1];
  if (type.startsWith('u')) return undefined;
  const name = `${on('scvtf', lane)}.${type === 'int32' ? 'w' : 'x'}`;
  return withFlags(x, call, [], lane, { modes: ROUNDS }, () =>
    neon(x.b, on('ins', lane), [args[0], typed(x.b, 'v128', name, [a])], 0, 0),
  );
}

const convert =
  (truncates: boolean): Rule =>
  (x, sources, call) => {
    const { b } = x;
    const { intrinsic, lane, bytes } = call;
    const [a] = sources;
    if (a.type === 'int') return fromInteger(x, a, call);
    const [from, to] = [sourceLaneOf(call), intrinsic.resultLane ?? intrinsic.returns];
    const size = sourceBytesOf(call);
    const run = (domain: Domain, compute: (operand: Value) => Value): Value =>
      floating(x, sources, call, domain, (_, [operand]) => compute(operand));
    if (!from.startsWith('f'))
      return size > lane
        ? undefined
        : run({ modes: size < lane ? 0 : ROUNDS }, (one) => fromIntegers(b, one, call));
    if (from === 'f16') return b.isPlain ? widen(b, 'fcvtl', a, size, lane, bytes) : undefined;
    if (to === 'f64') return run(ORDERS, (one) => widen(b, 'fcvtl', one, size, lane, bytes));
    if (to === 'f32')
      return run({ modes: ROUNDS, exponents: () => [-126, 127] }, (one) =>
        resize(x, narrow(b, 'fcvtn', one, size, lane), bytes),
      );
    if (to.startsWith('u')) return undefined;
    const width = sizeOf(to);
    const domain: Domain = {
      modes: truncates ? INEXACT : ROUNDS,
      exponents: () => [-126, 8 * width - 2],
    };
    return run(domain, (one) => toIntegers(x, one, call, truncates, width));
  };

/** The model's estimates are the true values, whatever MXCSR says. */
const estimate =
  (ofRoot: boolean): Rule =>
  (x, [given], call) => {
    const { b } = x;
    const { intrinsic, args } = call;
    const a = intrinsic.scalar ? neon(b, 'dup.s', [given], 0) : given;
    const rare = outside(
      x,
      ofRoot ? a : magnitudeOf(x, a, 4),
      4,
      powerBits(4, -126),
      powerBits(4, 126),
    );
    return unlessRare(x, call, rare, 4, () => {
      const result = across(b, 'fdiv.s', [
        allFloats(x, a, 4, 1),
        ofRoot ? across(b, 'fsqrt.s', [a]) : a,
      ]);
      return intrinsic.scalar ? neon(b, 'ins.s', [args[0], result], 0, 0) : result;
    });
  };

export const FLOATS: Rules = {
  FloatAdd: single('fadd', SUMS),
  FloatSub: single('fsub', SUMS),
  FloatMul: single('fmul', PRODUCTS),
  FloatDiv: single('fdiv', { ...PRODUCTS, last: 'nonzero' }),
  Sqrt: single('fsqrt', { ...SUMS, last: 'positive' }),
  Fmadd: fused('fmla'),
  Fnmadd: fused('fmls'),
  Fmsub: fused('fmla', negated),
  Fnmsub: fused('fmls', negated),
  'Alternating Fmsub Fmadd': fused('fmla', (x, c, call) => alternated(x, c, call, 0)),
  'Alternating Fmadd Fmsub': fused('fmla', (x, c, call) => alternated(x, c, call, 1)),
  'Alternating FloatSub FloatAdd': arithmetic(SUMS, (x, [a, c], call) =>
    across(x.b, on('fadd', call.lane), [a, alternated(x, c, call, 0)]),
  ),
  'Horizontal FloatAdd': horizontal('add'),
  'Horizontal FloatSub': horizontal('sub'),
  FloatMin: extreme('fmin'),
  FloatMax: extreme('fmax'),
  CmpFloatLane: ruleOf(ORDERS, compare),
  'ToMask CmpFloat'(x, [a, c], { intrinsic, lane, immediate }) {
    const compared = (suffix: string, p: Value, q: Value): Value =>
      x.op(`cmp_${suffix}`, p, q, immediate);
    if (intrinsic.scalar)
      return x.b.and(x.b.transfer('int', compared(lane === 4 ? 'ss' : 'sd', a, c)), 1);
    return x.masks.fromVector(
      each(x.b, [a, c], (p, q) => compared(floatSuffix(lane), p, q)),
      lane,
    );
  },
  Rcp: estimate(false),
  Rsqrt: estimate(true),
  Roundscale: round,
  Convert: convert(false),
  Truncate: convert(true),
  ToHalf: (x, [a], { immediate, bytes }) =>
    x.b.isPlain && (immediate & CURRENT || (immediate & 3) === 0)
      ? resize(x, narrow(x.b, 'fcvtn', a, 4, 2), bytes)
      : undefined,
};
