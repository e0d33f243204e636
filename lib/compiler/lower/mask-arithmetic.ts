// The intrinsics of mask registers, as integer arithmetic. masks.ts turns the logic back into mask
// instructions where its operands are in mask registers and its result is wanted there.
import type { Builder } from '../ir/builder';
import type { Value } from '../ir/nodes';
import type { Call, Rule, Rules } from './lowering';

type OnBits = (b: Builder, a: Value, c: Value, bits: number, immediate: number) => Value;

const widthOf = ({ intrinsic }: Call): number => Number(/\d+/.exec(intrinsic.parameters[0].type));

/** The same meanings belong to vector intrinsics too, which this leaves alone. */
const onMasks =
  (make: OnBits): Rule =>
  (x, [a, c], call) => {
    if (call.intrinsic.topic !== 'mask') return undefined;
    const bits = widthOf(call);
    return x.b.zext(make(x.b, a, c, bits, call.immediate), bits);
  };

const isClear = (b: Builder, value: Value, bits: number): Value => b.eq(b.zext(value, bits), 0);

const TESTS = {
  Kortestz: (b, a, c, bits) => isClear(b, b.or(a, c), bits),
  Kortestc: (b, a, c, bits) => isClear(b, b.xor(b.or(a, c), -1), bits),
  Ktestz: (b, a, c, bits) => isClear(b, b.and(a, c), bits),
  Ktestc: (b, a, c, bits) => isClear(b, b.and(b.xor(a, -1), c), bits),
} satisfies Record<string, OnBits>;

const both =
  (zero: OnBits, carry: OnBits): Rule =>
  ({ b }, [a, c, address], call) => {
    b.store(address, carry(b, a, c, widthOf(call), 0), 1);
    return zero(b, a, c, widthOf(call), 0);
  };

const shift =
  (op: 'shl' | 'shr'): OnBits =>
  (b, a, _, bits, count) =>
    count < bits ? b.binary(op, b.zext(a, bits), count) : b.int(0);

export const MASK_ARITHMETIC: Rules = {
  And: onMasks((b, a, c) => b.and(a, c)),
  Andnot: onMasks((b, a, c) => b.and(b.xor(a, -1), c)),
  Or: onMasks((b, a, c) => b.or(a, c)),
  Xor: onMasks((b, a, c) => b.xor(a, c)),
  Xnor: onMasks((b, a, c) => b.xor(b.xor(a, c), -1)),
  Not: onMasks((b, a) => b.xor(a, -1)),
  Add: onMasks((b, a, c) => b.add(a, c)),
  'ByImmediate Sll': onMasks(shift('shl')),
  'ByImmediate Srl': onMasks(shift('shr')),
  Kunpack: onMasks((b, a, c, bits) => b.or(b.binary('shl', a, bits / 2), b.zext(c, bits / 2))),
  ...Object.fromEntries(Object.entries(TESTS).map(([name, test]) => [name, onMasks(test)])),
  'BothFlags Kortestz Kortestc': both(TESTS.Kortestz, TESTS.Kortestc),
  'BothFlags Ktestz Ktestc': both(TESTS.Ktestz, TESTS.Ktestc),
};
