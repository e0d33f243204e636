// What a rule is, and what it has to work with.
import type { Intrinsic, Relative } from '../../../types/catalog';
import type { Value } from '../ir/nodes';
import { Budget } from './budget';
import { Emitter } from './emitter';
import { Masks } from './masks';
import { NativeCalls } from './native';
import { relativeOf } from '../ir/relatives';
import type { Shared } from './shared';

/** A call of an intrinsic, as a rule sees it. */
export interface Call {
  readonly intrinsic: Intrinsic;
  /** In C's order. */
  readonly args: readonly Value[];
  /** The instruction's immediate byte. */
  readonly immediate: number;
  /** The size of a lane, and of the result. */
  readonly lane: number;
  readonly bytes: number;
}

/** Takes the sources in the model's order. It gives undefined for a case that it does not cover. */
export type Rule = (x: Lowering, sources: Value[], call: Call) => Value | undefined;

/** By an intrinsic's `meaning` in the catalog. */
export type Rules = Readonly<Record<string, Rule | undefined>>;

export abstract class Lowering extends Emitter {
  readonly masks = new Masks(this);
  readonly native = new NativeCalls(this, this.func.frame);
  readonly budget = Budget.of(this.program);
  /** On NEON: what is being lowered is plain, but owes x86's NaNs. */
  keepsPayloads = false;

  /** As `apply`, but it cannot fail. */
  abstract lower(intrinsic: Intrinsic, args: readonly Value[]): Value;

  /** Calls the function of this name, which `build` makes if the process has none yet. */
  abstract callShared(
    shared: Shared,
    args: readonly Value[],
    build: (x: Lowering, params: Value[]) => Value[],
  ): Value[];

  /** Whether it is one instruction that the code generator takes. */
  hasInstruction(intrinsic: Intrinsic): boolean {
    const { encoding, features, topic, family, memory } = intrinsic;
    if (this.target.neon) return this.target.neon.selects(intrinsic);
    // MMX would leave the x87 state dirty, and `maskmovdqu` may fault on bytes that it does not write.
    if (topic === 'mmx' || (memory && encoding?.fixed)) return false;
    return (encoding !== undefined || family === 'prefetch') && this.target.hasAll(features);
  }

  /** Masks go to and from the instruction in mask registers. */
  instruction(intrinsic: Intrinsic, given: readonly Value[]): Value {
    const { b, masks } = this;
    const { encoding, parameters, lanes } = intrinsic;
    const args = given.map((arg, index) =>
      parameters[index].type.startsWith('__mmask') ? masks.inRegister(arg, lanes) : arg,
    );
    const first = encoding?.operands.at(0);
    if (first?.kind !== 'result' || first.register !== 'k') return b.intrinsic(intrinsic, args);
    return masks.fromRegister(b.intrinsic(intrinsic, args, 'mask'), lanes);
  }

  relative(intrinsic: Intrinsic, relative: Relative, args: readonly Value[]): Value {
    const chosen = relative.args.map((index) => args[index]);
    return this.apply(relativeOf(intrinsic, relative), chosen);
  }
}
