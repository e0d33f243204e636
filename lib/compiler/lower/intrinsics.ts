// Turning each intrinsic into steps that the target has instructions for. In order of preference:
// the instruction itself, another name for it, the unmasked form and a blend, two halves, a rule
// that spells it with other intrinsics, and last a call of native code.
import type { Intrinsic, Relative } from '../../../types/catalog';
import { sizeOf } from '../../intrinsics/sizes';
import { BYTES, typeFor } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import { COMPOSITES } from './composites';
import { inHalves } from './halves';
import { Lowering } from './lowering';
import type { Call, Rule } from './lowering';
import { lowerMaths } from './maths';
import { immediateOf, relativeOf } from '../ir/relatives';
import type * as AllRules from './rules';
import { callShared, fitsRegisters } from './shared';
import type { Shared } from './shared';
import { withBlend, withoutMask } from './unmask';

const CURRENT_DIRECTION = 4;
/** A call takes about so many operations itself, with its moves and spills. */
const SHORT_EXPANSION = 24;

/** A CPU with every extension needs none of these, so they are loaded with the first that is needed. */
let rules: typeof AllRules | undefined;
// eslint-disable-next-line @typescript-eslint/no-require-imports -- as above
const loadRules = (): typeof AllRules => require('./rules') as typeof AllRules;

export class IntrinsicLowering extends Lowering {
  /** A step of the current attempt has no instructions. */
  private failed = false;

  private hasTwin(intrinsic: Intrinsic): Relative | undefined {
    return intrinsic.twins?.find((twin) => this.hasInstruction(relativeOf(intrinsic, twin)));
  }

  /** Whether it is, or splits into, the same instruction at some width. */
  private splits(intrinsic: Intrinsic): boolean {
    if (this.hasInstruction(intrinsic) || this.hasTwin(intrinsic)) return true;
    return intrinsic.half !== undefined && this.splits(relativeOf(intrinsic, intrinsic.half));
  }

  private byRule(rule: Rule | undefined, call: Call): Value | undefined {
    const { intrinsic, args } = call;
    return rule?.(
      this,
      intrinsic.sources.map((index) => args[index]),
      call,
    );
  }

  private attempt(intrinsic: Intrinsic, args: readonly Value[]): Value | undefined {
    const { meaning, rounding, unrounded, unmasked, half, doubled, lane, returns, memory } =
      intrinsic;
    const call: Call = {
      intrinsic,
      args,
      immediate: immediateOf(intrinsic, args),
      lane: lane ? sizeOf(lane) : 8,
      bytes: sizeOf(returns),
    };
    const simpler = withoutMask(this, call) ?? this.byRule(COMPOSITES[meaning], call);
    if (simpler) return simpler;
    if (this.hasInstruction(intrinsic)) return this.instruction(intrinsic, args);
    const twin = this.hasTwin(intrinsic);
    if (twin) return this.relative(intrinsic, twin, args);
    if (rounding !== undefined) {
      const plain = unrounded !== undefined && args[rounding].n === CURRENT_DIRECTION;
      return plain ? this.relative(intrinsic, unrounded, args) : undefined;
    }
    if (unmasked && memory === undefined) return withBlend(this, call, unmasked);
    if (doubled) {
      const wide = args.map((arg) => (arg.type === 'v64' ? this.b.view('v128', arg) : arg));
      return this.b.view('v64', this.relative(intrinsic, doubled, wide));
    }
    if (half && this.splits(intrinsic)) return inHalves(this, call, half);
    return this.byRule((rules ??= loadRules()).ruleFor(intrinsic), call);
  }

  apply(intrinsic: Intrinsic, given: readonly Value[]): Value {
    const { b } = this;
    const args = given.map((arg) => b.resolve(arg));
    if (b.isComputable(intrinsic, args)) return b.intrinsic(intrinsic, args);
    const result = this.failed ? undefined : this.attempt(intrinsic, args);
    if (result) return result;
    this.failed = true;
    const type = typeFor(intrinsic.returns);
    return b.constant(type, new Uint8Array(BYTES[type]));
  }

  lower(intrinsic: Intrinsic, args: readonly Value[]): Value {
    if (intrinsic.topic === 'maths') return lowerMaths(this, intrinsic, args);
    const sure = this.hasInstruction(intrinsic) && COMPOSITES[intrinsic.meaning] === undefined;
    const undo = sure ? undefined : this.b.checkpoint();
    const result = this.apply(intrinsic, args);
    if (!this.failed) return result;
    this.failed = false;
    undo?.();
    return this.native.call(intrinsic, args);
  }

  callShared(
    shared: Shared,
    args: readonly Value[],
    build: (x: Lowering, params: Value[]) => Value[],
  ): Value[] {
    return callShared(this, this.program, shared, args, (b, program, func, params) =>
      build(new IntrinsicLowering(b, this.target, program, func), params),
    );
  }

  /** As `lower`, but in a large program each long expansion is made once, and called. */
  lowerOrCall(intrinsic: Intrinsic, args: readonly Value[]): Value {
    const { b, budget, target } = this;
    const { id, name, parameters, topic, control, mxcsr, memory, returns } = intrinsic;
    if (!budget.isCrowded || topic === 'maths' || control || this.hasInstruction(intrinsic))
      return this.lower(intrinsic, args);
    const isFixed = (at: number): boolean => parameters[at].type === 'immediate';
    const passed = args.filter((_, at) => !isFixed(at));
    if (!budget.long.has(id) || !fitsRegisters(passed, target)) {
      const { size } = b;
      const result = this.lower(intrinsic, args);
      if (b.size - size > SHORT_EXPANSION) budget.long.add(id);
      return result;
    }
    const spelling = args.map(({ type, n }, at) => (isFixed(at) ? n : type));
    const effect = mxcsr || memory?.writes ? 'kept' : 'pinned';
    const shared = { name: `${name}(${spelling.join()})`, mode: 'thread', effect } as const;
    return this.callShared(shared, passed, (x, params) => {
      const given = args.map(({ integer }, at) =>
        isFixed(at) ? x.b.int(integer) : (params.shift() as Value),
      );
      const result = x.lower(intrinsic, given);
      return returns === 'void' ? [] : [result];
    })[0];
  }
}
