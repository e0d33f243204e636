// The last resort: native code runs the step, on the CPU if it can and otherwise on the model.
import type { Intrinsic } from '../../../types/catalog';
import { sizeOf } from '../../intrinsics/sizes';
import type { Layout } from '../ir/layout';
import { typeFor } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Emitter } from './emitter';

const SLOT_BYTES = 64;
/** The result, and the parameters of any intrinsic but the `set` family, which is always lowered. */
const SLOTS = 10;

export class NativeCalls {
  private area: number | undefined;

  constructor(
    private readonly x: Emitter,
    private readonly frame: Layout,
  ) {}

  call(intrinsic: Intrinsic, args: readonly Value[]): Value {
    const { x } = this;
    const { b } = x;
    const area = (this.area ??= this.frame.reserve(SLOTS * SLOT_BYTES, SLOT_BYTES));
    args.forEach((arg, index) => x.store(b.address('stack', area + SLOT_BYTES * (index + 1)), arg));
    const call = b.step(area, intrinsic);
    const { returns } = intrinsic;
    if (returns === 'void') return call;
    return x.load(typeFor(returns), b.address('stack', area), sizeOf(returns), 'reload');
  }
}
