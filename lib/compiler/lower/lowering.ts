// Turning each intrinsic into steps that the target has instructions for. In order of preference:
// the instruction itself, another name for it, the unmasked form and a blend, two halves, a rule
// that spells it with other intrinsics, and last a call of native code.
import type { Intrinsic, Relative } from '../../../types/catalog';
import { intrinsicNamed, intrinsicWithId } from '../../intrinsics/catalog';
import { sizeOf } from '../../intrinsics/sizes';
import type { Builder, Integer } from '../ir/builder';
import type { Program } from '../ir/program';
import { BYTES, isZero, isVector, typeFor, vectorOf } from '../ir/nodes';
import type { Base, Func, Op, Type, Value } from '../ir/nodes';
import { lowerMaths } from './maths';
import type { Target } from '../target';
import { COMPOSITES } from './composites';
import { dividedByConstant } from './division';
import { inHalves } from './halves';
import { Masks } from './masks';
import { NativeCalls } from './native';
import { roundToInteger } from './rounding';
import type * as AllRules from './rules';
import { withBlend, withoutMask } from './unmask';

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

const CURRENT_DIRECTION = 4;
const SCRATCH_BYTES = 320;

/** A CPU with every extension needs none of these, so they are loaded with the first that is needed. */
let rules: typeof AllRules | undefined;
// eslint-disable-next-line @typescript-eslint/no-require-imports -- as above
const loadRules = (): typeof AllRules => require('./rules') as typeof AllRules;

export const relativeOf = ({ id }: Intrinsic, { distance }: Relative): Intrinsic =>
  intrinsicWithId(id + distance);

export function immediateOf({ immediate }: Intrinsic, args: readonly Value[]): number {
  let bits = immediate?.constant ?? 0;
  for (const { parameter, shift } of immediate?.parts ?? []) bits |= args[parameter].n << shift;
  return bits;
}

export class Lowering {
  readonly masks = new Masks(this);
  readonly native: NativeCalls;
  /** A step of the current attempt has no instructions. */
  private failed = false;
  private scratchAt: number | undefined;
  private readonly tables = new Map<() => Uint8Array, number>();

  constructor(
    readonly b: Builder,
    readonly target: Target,
    private readonly program: Program,
    private readonly func: Func,
  ) {
    this.native = new NativeCalls(this, program);
  }

  /** A vector that is too wide for a register exists only as the join of its pieces. */
  inRegisters(value: Value): Value[] {
    return this.b.pieces(value, this.target.vectorBytes);
  }

  /** `read` is `load` or `reload`. */
  load(type: Type, address: Value, bytes = BYTES[type], read: 'load' | 'reload' = 'load'): Value {
    const { b, target } = this;
    if (bytes <= target.vectorBytes) return b[read](type, address, bytes);
    const half = (at: number): Value =>
      this.load(vectorOf(bytes / 2), b.add(address, at), bytes / 2, read);
    return b.join([half(0), half(bytes / 2)]);
  }

  store(address: Value, value: Value, bytes = BYTES[value.type]): Value {
    const { b, target } = this;
    const low = isVector(value.type) && bytes >= 8 ? b.view(vectorOf(bytes), value) : value;
    if (bytes <= target.vectorBytes) return b.store(address, low, bytes);
    const [first, second] = b.halves(low);
    this.store(address, first);
    return this.store(b.add(address, bytes / 2), second);
  }

  /** As the builder's, for vectors of any width. */
  choose(condition: Value, first: () => Value, second: () => Value, cold = false): Value {
    const [one, other] = [first, second].map((make) => () => this.inRegisters(make()));
    return this.b.join(this.b.chooseAll(condition, one, other, cold));
  }

  /** Memory for a rule's own use, which no other rule expects to be kept. */
  scratch(offset = 0, index?: Value): Value {
    return this.address(
      'stack',
      (this.scratchAt ??= this.func.frame.reserve(SCRATCH_BYTES, 64)) + offset,
      index,
    );
  }

  /** An address in constant data, which is made once for each `make`. */
  table(make: () => Uint8Array, index: Value, offset = 0): Value {
    const start = this.tables.get(make) ?? this.program.pool.hold(make(), 64);
    this.tables.set(make, start);
    return this.address('pool', start + offset, index);
  }

  private address(base: Base, offset: number, index?: Value): Value {
    const { b } = this;
    return b.add(index ? b.add(b.base(base), index) : b.base(base), offset);
  }

  scalar(op: Op, type: Type, args: readonly Value[], n: number): Value {
    if (op === 'fround' && !this.target.has('sse4.1')) return roundToInteger(this.b, args[0], n);
    if (op === 'eq' && isZero(args[1])) return this.b.eq(this.masks.forTest(args[0]), 0);
    return dividedByConstant(this.b, op, args) ?? this.b.op(op, type, args, n);
  }

  /** Whether it is one instruction that the code generator takes. */
  hasInstruction({ encoding, features, topic, family, memory }: Intrinsic): boolean {
    // MMX would leave the x87 state dirty, and `maskmovdqu` may fault on bytes that it does not write.
    if (topic === 'mmx' || (memory && encoding?.fixed)) return false;
    return (encoding !== undefined || family === 'prefetch') && this.target.hasAll(features);
  }

  private hasTwin(intrinsic: Intrinsic): Relative | undefined {
    return intrinsic.twins?.find((twin) => this.hasInstruction(relativeOf(intrinsic, twin)));
  }

  /** Whether it is, or splits into, the same instruction at some width. */
  private splits(intrinsic: Intrinsic): boolean {
    if (this.hasInstruction(intrinsic) || this.hasTwin(intrinsic)) return true;
    return intrinsic.half !== undefined && this.splits(relativeOf(intrinsic, intrinsic.half));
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

  /** For rules: a step that cannot be lowered makes the whole intrinsic a native call. */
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

  /** Calls `_mm*_stem` at this width. A final `si` gets the width too. */
  at(bytes: number, stem: string, ...args: Integer[]): Value {
    const width = 8 * Math.max(bytes, 16);
    const name = `_mm${width === 128 ? '' : width}_${stem}${stem.endsWith('_si') ? width : ''}`;
    return this.named(name, ...args);
  }

  /** As `at`, at the width of the first argument. */
  op(stem: string, first: Value, ...rest: Integer[]): Value {
    return this.at(BYTES[first.type], stem, first, ...rest);
  }

  named(name: string, ...args: Integer[]): Value {
    return this.apply(
      intrinsicNamed(name),
      args.map((arg) => this.b.value(arg)),
    );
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
}
