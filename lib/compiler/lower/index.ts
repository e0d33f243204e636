// Lowering: each step becomes ones that the target has instructions for. With AVX2:
//
//   v3: v512 = _mm512_add_ps(v1, v2)   =>   v5: v256 = _mm256_add_ps(v1.low, v2.low)
//                                           v6: v256 = _mm256_add_ps(v1.high, v2.high)
import { regroup } from '../analysis/affine';
import { REQUEST_AT } from '../ir/layout';
import type { Exit, Func, Value } from '../ir/nodes';
import type { Program } from '../ir/program';
import { Rewriter } from '../ir/rewriter';
import type { Carrier } from '../ir/rewriter';
import { ROUTINE_NAMES } from '../ir/routines';
import type { Target } from '../target';
import { carrierOf } from './carriers';
import { Lowering } from './lowering';

class LoweringPass extends Rewriter {
  private readonly lowering: Lowering;

  constructor(func: Func, program: Program, target: Target) {
    super(func);
    this.lowering = new Lowering(this.b, target, program, func);
  }

  protected override carriersOf(phis: readonly Value[]): Carrier[] {
    return phis.map((phi) => carrierOf(this.lowering, phi));
  }

  protected override exitOf(exit: Exit): Exit {
    return { ...exit, args: exit.args.flatMap((arg) => this.lowering.inRegisters(this.of(arg))) };
  }

  private routine({ n, type }: Value, args: readonly Value[]): Value {
    const { b } = this;
    args.forEach((word, at) => b.store(b.address('context', REQUEST_AT + 8 * at), word));
    b.step(ROUTINE_NAMES[n] === 'host' ? -1 : -2);
    return b.reload(type, b.address('context', REQUEST_AT));
  }

  protected override valueOf(old: Value, args: Value[]): Value {
    const { b, lowering } = this;
    const { op, type, n, intrinsic } = old;
    if (intrinsic) {
      for (let index = 0; intrinsic.memory && index < args.length; index++) {
        if (intrinsic.parameters[index].type === 'pointer') args[index] = regroup(b, args[index]);
      }
      return lowering.lower(intrinsic, args);
    }
    if (op === 'load') return lowering.load(type, regroup(b, args[0]), n);
    if (op === 'store') return lowering.store(regroup(b, args[0]), args[1], n);
    if (op === 'runtime') return this.routine(old, args);
    return lowering.scalar(op, type, args, n);
  }
}

export function lower(func: Func, program: Program, target: Target): void {
  new LoweringPass(func, program, target).run();
}
