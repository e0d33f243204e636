// Lanes that stay where they are: arithmetic, comparisons and choices.
import { fullMask, sizeOfLane } from '../../ir/lanes';
import type { LaneArithmetic } from '../../ir/lanes';
import { isZero, known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { broadcast } from '../construct';
import { expandMath, expandMathInStep } from '../scalar-maths';
import { all, logic } from '../vectors';
import { bytesOf, call, isFloat, suffixOf, trimmed } from './spelling';
import type { Spelling, Spellings } from './spelling';

const NO_INEXACT = 8;
/** The immediates of `cmp_ps_mask`, in the forms that SSE has too. */
const PREDICATES = { eq: 0, lt: 1, le: 2 };
const NEGATED = 4;

const plain =
  (stem: string, tellsSign = false): Spelling =>
  (x, args, lanes) =>
    call(x, bytesOf(lanes), `${stem}_${suffixOf(lanes.lane, tellsSign)}`, ...args);

const bitwise =
  (op: 'and' | 'or' | 'xor'): Spelling =>
  (x, [a, c]) =>
    logic(x, op, a, c);

/** The number in every lane of a constant. */
function constantOf({ data }: Value, size: number): number | undefined {
  const floats =
    data && new (size === 4 ? Float32Array : Float64Array)(Uint8Array.from(data).buffer);
  return floats?.every((float) => Object.is(float, floats[0])) ? floats[0] : undefined;
}

/** `min` and `max` give their second operand for two zeros or a NaN, so they are taken both ways round. */
const extreme =
  (stem: 'min' | 'max'): Spelling =>
  (x, args, lanes) => {
    const [first, second] = args[1].data ? args.toReversed() : args;
    const op = (name: string, ...operands: Value[]): Value => plain(name)(x, operands, lanes);
    const one = op(stem, first, second);
    const constant = constantOf(first, sizeOfLane(lanes.lane)) ?? NaN;
    // Adding zero turns -0 into 0.
    if (!Number.isNaN(constant) && !Object.is(constant, -0))
      return constant === 0 && stem === 'max' ? op('add', one, first) : one;
    const other = op(stem, second, first);
    const either = logic(x, 'or', one, other);
    // For two zeros the difference is the sign bit, and -0 less -0 is 0.
    return stem === 'min' ? either : op('sub', either, logic(x, 'xor', one, other));
  };

const shift =
  (isLeft: boolean): Spelling =>
  (x, [a, count], lanes) => {
    const { lane } = lanes;
    const [bytes, size, places] = [bytesOf(lanes), sizeOfLane(lane), known(count)];
    const stem = isLeft ? 'sll' : lane.startsWith('i') ? 'sra' : 'srl';
    const suffix = `epi${8 * Math.max(size, 2)}`;
    if (count.type !== 'int') return call(x, bytes, `${stem}v_${suffix}`, a, count);
    if (places === undefined)
      return call(x, bytes, `${stem}_${suffix}`, a, x.b.transfer('v128', count));
    const shifted = call(x, bytes, `${stem}i_${suffix}`, a, places);
    if (size > 1) return shifted;
    return logic(
      x,
      'and',
      shifted,
      all(x, a, 1, places > 7 ? 0 : isLeft ? 0xff << places : 0xff >> places),
    );
  };

const comparison =
  (op: keyof typeof PREDICATES): Spelling =>
  (x, args, lanes) => {
    const { b, target } = x;
    const { lane, count, isNegated = false } = lanes;
    const [[a, c], among] = [args, args.at(2)];
    // Without mask registers an integer has only `eq` and `gt`, and the rest is done to the mask's bits.
    const flips = !target.hasMasks && !isFloat(lane) && op === 'le';
    const invertsAfter = !target.hasMasks && !isFloat(lane) && isNegated !== flips;
    const predicate =
      PREDICATES[flips ? 'lt' : op] +
      (isNegated && (target.hasMasks || isFloat(lane)) ? NEGATED : 0);
    const [stem, operands] = [`cmp_${suffixOf(lane, op !== 'eq')}_mask`, flips ? [c, a] : [a, c]];
    if (among && target.hasMasks)
      return call(x, bytesOf(lanes), `mask_${stem}`, among, ...operands, predicate);
    const mask = trimmed(x, call(x, bytesOf(lanes), stem, ...operands, predicate), lanes);
    const result = invertsAfter ? b.xor(mask, fullMask(count)) : mask;
    return among ? b.and(result, among) : result;
  };

/** With mask registers, masks are combined there. */
const bits: Spelling = ({ b, masks, target }, [mask]) =>
  target.hasMasks && mask.op !== 'const' && masks.hasTwin(mask)
    ? b.transfer('int', masks.inRegister(mask, 64))
    : mask;

export const BINARY: Readonly<Record<LaneArithmetic, Spelling>> = {
  add: plain('add'),
  sub: plain('sub'),
  mul: (x, args, lanes) => plain(isFloat(lanes.lane) ? 'mul' : 'mullo')(x, args, lanes),
  div: plain('div'),
  and: bitwise('and'),
  or: bitwise('or'),
  xor: bitwise('xor'),
  min: plain('min', true),
  max: plain('max', true),
  minimum: extreme('min'),
  maximum: extreme('max'),
};

export const ARITHMETIC: Spellings = {
  ...BINARY,
  mulhi: plain('mulhi', true),
  mulHalves: (x, args, lanes) => call(x, bytesOf(lanes), 'mul_epi32', ...args),
  addSaturating: plain('adds', true),
  subSaturating: plain('subs', true),
  shl: shift(true),
  shr: shift(false),
  abs: plain('abs'),
  sqrt: plain('sqrt'),
  round: (x, [a], lanes) =>
    plain('roundscale')(x, [a, x.b.int((lanes.n ?? 0) | NO_INEXACT)], lanes),
  maths: (x, args, { n = 0, part }) =>
    part ? expandMathInStep(x, n, args, part) : expandMath(x, n, args),
  eq: comparison('eq'),
  lt: comparison('lt'),
  le: comparison('le'),
  select(x, [mask, set, clear], lanes) {
    const suffix = `mov_epi${8 * sizeOfLane(lanes.lane)}`;
    if (isZero(clear)) return call(x, bytesOf(lanes), `maskz_${suffix}`, mask, set);
    return call(x, bytesOf(lanes), `mask_${suffix}`, clear, mask, set);
  },
  splat: (x, [scalar], lanes) => broadcast(x, scalar, sizeOfLane(lanes.lane), bytesOf(lanes)),
  bits,
  count: (x, args, lanes) => call(x, 16, 'popcnt_u64', bits(x, args, lanes)),
};
