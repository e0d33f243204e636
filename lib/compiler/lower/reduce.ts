// Reductions, in the order of native/intrinsics/reduce.h: the low half with the high half.
import { typeFor } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Call, Lowering, Rule, Rules } from './lowering';
import { all, allFloats, bytesIn, logic, signBit } from './vectors';

type Reducer = 'add' | 'mul' | 'min' | 'max' | 'and' | 'or';

/** The lane that a reduction leaves as it is. */
function neutral(x: Lowering, step: Reducer, a: Value, { intrinsic, lane }: Call): Value {
  const kind = intrinsic.lane?.[0];
  if (kind === 'f') {
    const floats: Partial<Record<Reducer, number>> = { mul: 1, min: Infinity, max: -Infinity };
    return allFloats(x, a, lane, floats[step] ?? 0);
  }
  const value = step === 'and' || step === 'min' ? -1n : step === 'mul' ? 1n : 0n;
  const ordersSigned = kind === 'i' && (step === 'min' || step === 'max');
  return all(x, a, lane, ordersSigned ? value ^ signBit(lane) : value);
}

function combine(
  x: Lowering,
  step: Reducer,
  low: Value,
  high: Value,
  { intrinsic, lane }: Call,
): Value {
  if (step === 'and' || step === 'or') return logic(x, step, low, high);
  const kind = intrinsic.lane?.[0] ?? 'i';
  if (kind === 'f') return x.op(`${step}_p${lane === 4 ? 's' : 'd'}`, low, high);
  if (step !== 'mul') return x.op(`${step}_ep${kind}${8 * lane}`, low, high);
  if (lane > 1) return x.op(`mullo_epi${8 * lane}`, low, high);
  // No instruction multiplies bytes, so the even and the odd ones take turns in 16 bits.
  const evens = all(x, low, 2, 0xff);
  const even = logic(x, 'and', x.op('mullo_epi16', low, high), evens);
  const odd = x.op('mullo_epi16', x.op('srli_epi16', low, 8), logic(x, 'andnot', evens, high));
  return logic(x, 'or', even, odd);
}

const reduce =
  (step: Reducer): Rule =>
  (x, [source], call) => {
    const { b } = x;
    const { intrinsic, args, lane } = call;
    let a = source;
    if (intrinsic.mask !== undefined) {
      a = x.op(`mask_mov_epi${8 * lane}`, neutral(x, step, a, call), args[intrinsic.mask], a);
    }
    while (bytesIn(a) > 16) a = combine(x, step, ...b.halves(a), call);
    const float = intrinsic.mxcsr;
    const shuffle = (order: number): Value => x.op('shuffle_epi32', a, order);
    // With the halves swapped, spare float lanes do the same sums again and raise no other flags.
    const same = step === 'add' || step === 'mul' || !float;
    a = combine(x, step, same ? a : shuffle(0x44), shuffle(same ? 0x4e : 0xee), call);
    if (lane <= 4) a = combine(x, step, same ? a : shuffle(0), shuffle(same ? 0xb1 : 0x55), call);
    if (lane <= 2) a = combine(x, step, a, x.op('srli_epi32', a, 16), call);
    if (lane === 1) a = combine(x, step, a, x.op('srli_epi16', a, 8), call);
    return float ? b.view(typeFor(intrinsic.returns), a) : b.zext(b.transfer('int', a), 8 * lane);
  };

export const REDUCTIONS: Rules = {
  'ReduceLanes kAdd': reduce('add'),
  'ReduceLanes kMul': reduce('mul'),
  'ReduceLanes kMin': reduce('min'),
  'ReduceLanes kMax': reduce('max'),
  'ReduceLanes kAnd': reduce('and'),
  'ReduceLanes kOr': reduce('or'),
};
