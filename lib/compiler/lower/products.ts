// Whether a product is a safe integer, in a loop where one factor is fixed for the whole call.
//
//   loop (row)                          limit = udiv(2^53 - 1, width), on entry
//     v1 = fits(width, row)     =>      loop (row)
//                                         v1 = not(ltu(limit, row))
import type { Builder } from '../ir/builder';
import { known } from '../ir/nodes';
import type { Op, Value } from '../ir/nodes';
import { ANY, SAFE } from '../ir/ranges';

/** A number that was passed, or an array's length. */
const isGiven = ({ op, args }: Value): boolean =>
  op === 'input' || (op === 'shr' && args[0].op === 'input' && known(args[1]) !== undefined);

export class Products {
  private readonly limits = new Map<Value, Value>();

  constructor(private readonly b: Builder) {}

  private limitFor(factor: Value): Value {
    const { b } = this;
    // What is known of the factor here does not hold on entry.
    const make = (op: Op, ...args: Value[]): Value =>
      Object.assign(b.onEntry(op, 'int', args), ANY);
    const fixed = factor.op === 'input' ? factor : make(factor.op, ...factor.args);
    // Zero goes with any other factor, so its limit has every bit set.
    const isZero = make('eq', fixed, b.int(0));
    const quotient = make('udiv', b.int(SAFE), make('or', fixed, isZero));
    return make('or', quotient, make('sub', b.int(0), isZero));
  }

  /** Undefined where the plain test is as good. */
  fits(args: readonly Value[]): Value | undefined {
    const { b, limits } = this;
    const [fixed, other] = isGiven(args[0]) ? args : args.toReversed();
    if (!isGiven(fixed) || other.depth === 0 || fixed.lo < 0 || other.lo < 0) return undefined;
    const limit = limits.get(fixed) ?? this.limitFor(fixed);
    limits.set(fixed, limit);
    return b.not(b.ltu(limit, other));
  }
}
