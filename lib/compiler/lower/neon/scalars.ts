// Operations on one number, where AArch64 lacks x86's instruction, or has a better one.
//
//   _tzcnt_u64(a)   =>   clz(rbit(a))
import { sizeOf } from '../../../intrinsics/sizes';
import type { Builder } from '../../ir/builder';
import { upTo } from '../../ir/nodes';
import type { Op, Type, Value } from '../../ir/nodes';
import type { Call, Rules } from '../lowering';
import { neon, typed } from './operations';

/** Knuth's algorithm D, on digits of 32 bits. */
function wideRemainder(b: Builder, high: Value, low: Value, modulus: Value): Value {
  const shift = typed(b, 'int', 'clz.x', [modulus]);
  const divisor = b.binary('shl', modulus, shift);
  const [top, bottom] = [b.binary('shr', divisor, 32), b.zext(divisor, 32)];
  const carried = b.binary('shr', b.binary('shr', low, 1), b.sub(63, shift));
  const shifted = b.binary('shl', low, shift);
  const step = (rest: Value, digit: Value): Value => {
    const guess = b.binary('udiv', rest, top);
    const partial = b.or(b.binary('shl', b.sub(rest, b.mul(guess, top)), 32), digit);
    const excess = b.mul(guess, bottom);
    const difference = b.sub(partial, excess);
    // The guess is at most two too large. A sum that wraps has made up for it.
    const once = b.add(difference, divisor);
    const mended = b.select(b.ltu(once, divisor), once, b.add(once, divisor));
    return b.select(b.ltu(partial, excess), mended, difference);
  };
  const digits = [b.binary('shr', shifted, 32), b.zext(shifted, 32)];
  return b.binary('shr', digits.reduce(step, b.or(b.binary('shl', high, shift), carried)), shift);
}

/** Undefined where the operation is lowered as on any target. */
export function lowerScalar(
  b: Builder,
  op: Op,
  type: Type,
  args: readonly Value[],
): Value | undefined {
  const [a, c] = args;
  if (op === 'urem128') return wideRemainder(b, a, c, args[2]);
  if (op === 'fminimum' || op === 'fmaximum')
    return typed(b, type, `${op.slice(0, 4)}.1${type === 'f32' ? 's' : 'd'}`, args);
  // Division takes no longer in 64 bits.
  return (op === 'div' || op === 'rem') && c.op !== 'const' ? b.op(op, type, args) : undefined;
}

const bitsOf = ({ intrinsic }: Call): number => 8 * sizeOf(intrinsic.parameters[0].type);
const counted = (b: Builder, count: Value, call: Call): Value =>
  b.declare(count, upTo(bitsOf(call)));

/** For intrinsics on general registers. */
export const ON_WORDS: Rules = {
  Popcnt({ b }, [a], call) {
    const counts = neon(b, 'cnt.b', [b.transfer('v128', b.zext(a, bitsOf(call)))]);
    return counted(b, b.transfer('int', neon(b, 'addv.b', [counts])), call);
  },
  Tzcnt({ b }, [a], call) {
    const bits = bitsOf(call);
    const reversed = typed(b, 'int', 'rbit.x', [bits < 64 ? b.or(a, 2 ** bits) : a]);
    return counted(b, typed(b, 'int', 'clz.x', [reversed]), call);
  },
  Lzcnt: ({ b }, [a], call) =>
    counted(b, typed(b, 'int', bitsOf(call) < 64 ? 'clz.w' : 'clz.x', [a]), call),
  Crc32({ b, target }, sources, { intrinsic }) {
    if (!target.neon?.has('crc32')) return undefined;
    const size = 'bhwx'[Math.log2(sizeOf(intrinsic.parameters[1].type))];
    return b.declare(typed(b, 'int', `crc32c${size}`, sources), upTo(2 ** 32 - 1));
  },
};
