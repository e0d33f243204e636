// Turning each intrinsic into steps that the target has instructions for. In order of preference:
// the instruction itself, another name for it, the unmasked form and a blend, two halves, a rule
// that spells it with other intrinsics, and last a call of native code.
import type { Intrinsic, Relative } from '../../../types/catalog';
import { intrinsicWithId } from '../../intrinsics/catalog';
import { sizeOf } from '../../intrinsics/sizes';
import { BYTES, typeFor } from '../ir/nodes';
import type { PlainIntrinsic, Value } from '../ir/nodes';
import { COMPOSITES } from './composites';
import { inHalves } from './halves';
import { Lowering } from './lowering';
import type { Call, Rule } from './lowering';
import { lowerMaths } from './maths';
import type * as NeonRules from './neon';
import type { WithPayloads } from './primitives';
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
// eslint-disable-next-line @typescript-eslint/no-require-imports -- only AArch64 needs it
const loadNeon = (): typeof NeonRules => require('./neon') as typeof NeonRules;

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
    const simpler =
      withoutMask(this, call) ??
      this.byRule(this.target.neon && loadNeon().ruleFor(intrinsic), call) ??
      this.byRule(COMPOSITES[meaning], call);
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
    const { target, keepsPayloads } = this;
    // On NEON a plain function has other code.
    const isPlain = target.neon !== undefined && this.b.isPlain && shared.mode === 'thread';
    const name = isPlain ? `${shared.name}.${keepsPayloads ? 'payloads' : 'plain'}` : shared.name;
    return callShared(this, this.program, { ...shared, name }, args, (b, program, func, params) => {
      const inner = Object.assign(new IntrinsicLowering(b, target, program, func), {
        keepsPayloads,
      });
      return isPlain ? b.plainly(() => build(inner, params)) : build(inner, params);
    });
  }

  /** Calls the one copy of its expansion that the process has. Undefined if its arguments are too many. */
  private called(intrinsic: Intrinsic, args: readonly Value[]): Value | undefined {
    const { name, parameters, mxcsr, memory, returns } = intrinsic;
    const isFixed = (at: number): boolean => parameters[at].type === 'immediate';
    const passed = args.filter((_, at) => !isFixed(at));
    if (!fitsRegisters(passed, this.target)) return undefined;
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

  /** It is on a path that is seldom taken, so it is called. */
  private lowerWithPayloads(intrinsic: Intrinsic, args: readonly Value[]): Value {
    this.keepsPayloads = true;
    const called = intrinsic.topic === 'maths' ? undefined : this.called(intrinsic, args);
    const result = called ?? this.lower(intrinsic, args);
    this.keepsPayloads = false;
    return result;
  }

  /** As `lower`, but in a large program each long expansion is made once, and called. */
  lowerOrCall(intrinsic: PlainIntrinsic & WithPayloads, args: readonly Value[]): Value {
    const { b, budget } = this;
    const { id, topic, control, plain, payloads } = intrinsic;
    if (payloads) return b.plainly(() => this.lowerWithPayloads(intrinsicWithId(id), args));
    if (plain) return b.plainly(() => this.lowerOrCall(intrinsicWithId(id), args));
    if (!budget.isCrowded || topic === 'maths' || control || this.hasInstruction(intrinsic))
      return this.lower(intrinsic, args);
    const called = budget.long.has(id) ? this.called(intrinsic, args) : undefined;
    if (called) return called;
    const { size } = b;
    const result = this.lower(intrinsic, args);
    if (b.size - size > SHORT_EXPANSION) budget.long.add(id);
    return result;
  }
}
