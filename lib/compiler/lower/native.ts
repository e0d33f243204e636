// The last resort: native code runs the step, on the CPU if it can and otherwise on the model.
import type { Intrinsic } from '../../../types/catalog';
import { sizeOf } from '../../intrinsics/sizes';
import type { Program } from '../ir/program';
import { typeFor } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Lowering } from './lowering';

const SLOT_BYTES = 64;
/** The result, and the parameters of any intrinsic but the `set` family, which is always lowered. */
const SLOTS = 10;

export class NativeCalls {
  private area: number | undefined;
  private readonly steps = new Map<string, number>();

  constructor(
    private readonly x: Lowering,
    private readonly program: Program,
  ) {}

  call(intrinsic: Intrinsic, args: readonly Value[]): Value {
    const { x, program } = this;
    const { b } = x;
    const result = (this.area ??= program.context.reserve(SLOTS * SLOT_BYTES, SLOT_BYTES));
    const places = intrinsic.parameters.map(({ type }, index) => {
      if (type === 'immediate') return args[index].n;
      const offset = result + SLOT_BYTES * (index + 1);
      x.store(b.address('context', offset), args[index]);
      return { offset };
    });
    const key = `${intrinsic.id} ${places.filter((place) => typeof place === 'number').join()}`;
    const step = this.steps.get(key) ?? program.steps.push({ intrinsic, result, args: places }) - 1;
    this.steps.set(key, step);
    const call = b.step(step, intrinsic);
    const { returns } = intrinsic;
    if (returns === 'void') return call;
    return x.load(typeFor(returns), b.address('context', result), sizeOf(returns), 'reload');
  }
}
