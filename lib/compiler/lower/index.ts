// Lowering: each operation becomes ones that the target has instructions for. With AVX2:
//
//   v3: v512 = _mm512_add_ps(v1, v2)   =>   v5: v256 = _mm256_add_ps(v1.low, v2.low)
//                                           v6: v256 = _mm256_add_ps(v1.high, v2.high)
import { regroup } from '../analysis/affine';
import { STOP } from '../ir/layout';
import { touchesMemory } from '../ir/nodes';
import type { Exit, Func, Loop, Value } from '../ir/nodes';
import { ARRAY_CHANGED } from '../ir/program';
import type { Program } from '../ir/program';
import { Rewriter } from '../ir/rewriter';
import type { Carrier } from '../ir/rewriter';
import { ROUTINE_NAMES } from '../ir/routines';
import type { Features } from '../target';
import { Calls } from './calls';
import { carrierOf } from './carriers';
import { runningExtrema } from './extrema';
import { IntrinsicLowering } from './intrinsics';
import type * as Lanes from './lanes';
import { Products } from './products';
import { lowerScalar } from './scalars';

const HOST_ARGUMENTS = 4;

// eslint-disable-next-line @typescript-eslint/no-require-imports -- only a vectorised loop needs it
const loadLanes = (): typeof Lanes => require('./lanes') as typeof Lanes;

class LoweringPass extends Rewriter {
  private readonly lowering: IntrinsicLowering;
  private readonly calls: Calls;
  private readonly extrema = new Set<Value>();
  /** Any other function may be entered too often for a division on entry to pay. */
  private readonly products: Products | undefined;
  /** How many of the builder's values the budget has been told of. */
  private counted = 0;

  constructor(func: Func, program: Program, target: Features) {
    super(func);
    this.lowering = new IntrinsicLowering(this.b, target, program, func);
    this.calls = new Calls(this.lowering, program);
    this.products = func === program.main ? new Products(this.b) : undefined;
  }

  override run(): void {
    const { b, func } = this;
    this.bindAll(func.params, this.calls.enter(func));
    this.copy(func.body);
    func.body = b.finish();
  }

  protected override carriersOf(phis: readonly Value[]): Carrier[] {
    return phis.map((phi) => carrierOf(this.lowering, phi));
  }

  protected override exitOf(exit: Exit): Exit {
    return { ...exit, args: exit.args.flatMap((arg) => this.lowering.inRegisters(this.of(arg))) };
  }

  protected override copyReturn(args: readonly Value[]): void {
    this.calls.return(this.func, args.map(this.of));
  }

  protected override copyLoop(loop: Loop): void {
    for (const extremum of runningExtrema(loop)) this.extrema.add(extremum);
    super.copyLoop(loop);
  }

  private routine({ n }: Value, args: Value[]): Value {
    const { b } = this;
    const name = ROUTINE_NAMES[n];
    if (name !== 'host' && name !== 'hostArray') return b.runtime(name, ...args);
    while (args.length < HOST_ARGUMENTS) args.push(b.float(0));
    const answer = b.runtime(name, ...args);
    // Native code knows the reason, and gives its own code in place of this exit's.
    const exit = { kind: 'exit', code: ARRAY_CHANGED, args: [] } as const;
    b.guard(b.eq(b.reload('int', b.address('context', STOP), 4), 0), () => exit);
    return answer;
  }

  private lowered(old: Value, args: Value[]): Value {
    const { b, lowering, calls } = this;
    const { op, type, n, intrinsic, callee, effect } = old;
    if (intrinsic) {
      for (let index = 0; intrinsic.memory && index < args.length; index++) {
        if (intrinsic.parameters[index].type === 'pointer') args[index] = regroup(b, args[index]);
      }
      return lowering.lowerOrCall(intrinsic, args);
    }
    if (op.startsWith('lanes')) return loadLanes().lowerLanes(lowering, n, args);
    if (op === 'element') return b.add(args[0], b.mul(args[1], n));
    if (op === 'load') return lowering.load(type, regroup(b, args[0]), n);
    if (op === 'store') return lowering.store(regroup(b, args[0]), args[1], n);
    if (op === 'atomicAdd') return b.atomicAdd(regroup(b, args[0]), args[1], n);
    if (op === 'runtime') return this.routine(old, args);
    if (callee) return calls.call(callee, args, effect);
    if (op === 'result') return calls.result(args[0], n);
    if (this.extrema.has(old)) {
      const [condition, first, second] = args;
      const changesIfSet = old.args[2].op === 'phi';
      const [changed, kept] = changesIfSet ? [first, second] : [second, first];
      return b.choose(
        changesIfSet ? condition : b.not(condition),
        () => changed,
        () => kept,
      );
    }
    const cheaper = op === 'fits' ? this.products?.fits(args) : undefined;
    return cheaper ?? lowerScalar(lowering, op, type, args, n);
  }

  protected override valueOf(old: Value, args: Value[]): Value {
    if (!touchesMemory(old)) this.b.safety = "it is lowering's own scratch or table";
    const value = this.lowered(old, args);
    const { size } = this.b;
    this.lowering.budget.spend(size - this.counted);
    this.counted = size;
    return value;
  }
}

export function lower(func: Func, program: Program, target: Features): void {
  new LoweringPass(func, program, target).run();
}
