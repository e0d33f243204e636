// Making values. Each is folded if it can be, shared with an equal one that is in scope, given
// bounds, and placed outside every loop that it does not depend on.
import type { Intrinsic } from '../../../types/catalog';
import { debug } from './debug';
import { Facts, rangeOf } from './facts';
import { MOST_BYTES } from './layout';
import {
  Value,
  isFalse,
  isTrue,
  readsMemory,
  touchesMemory,
  touchesMxcsr,
  upTo,
  writesMemory,
} from './nodes';
import type { Base, Effect, Loop, Op, Position, Region, Safety, Statement, Type } from './nodes';
import type { Volatility } from './nodes';
import { Numbering } from './numbering';
import { ANY, fittingProduct, orderedDifference } from './ranges';
import type { Range } from './ranges';

/** What a loop's body may do, which decides what can be reused in it and moved out of it. */
export interface LoopEffects {
  readonly writes: boolean;
  readonly controls: boolean;
}

export interface OpenLoop extends LoopEffects {
  readonly loop: Loop;
  /** Where it stands, and so where what it does not change goes. */
  readonly outer: Region;
  readonly region: Region;
  /** Nothing has branched in its body yet, so what comes next runs in its first iteration. */
  certain: boolean;
}

const NONE: readonly Value[] = [];

export class ValueTable {
  readonly facts: Facts;
  /** These go on the values that are made. */
  position: Position | undefined = undefined;
  safety: Safety | undefined = undefined;
  volatile: Volatility = false;
  immutable = false;
  /** The last statement never falls through, so nothing is added until a block or branch ends. */
  dead = false;
  /** Constants and inputs are in scope everywhere. They are in no statement list. */
  protected readonly everywhere: Region = { body: [], open: true };
  protected region: Region = { body: [], open: true };
  protected loops: OpenLoop[] = [];
  /** How many seldom-taken branches are open. Nothing is hoisted out of them. */
  protected cold = 0;
  /** These count writes to memory and to MXCSR's modes, which end the reuse of what read them. */
  protected memoryEpoch = 0;
  protected mxcsrEpoch = 0;
  private readonly table = new Map<string | number | bigint, Value>();
  private readonly numbering = new Numbering();
  private nextId = 0;

  constructor(optimises = debug.optimise) {
    this.facts = new Facts(optimises);
  }

  get depth(): number {
    return this.loops.length;
  }

  /** Of the innermost open loop. */
  get role(): Loop['role'] {
    return this.loops.at(-1)?.loop.role;
  }

  /** How many values have been made. */
  get size(): number {
    return this.nextId;
  }

  /** What `build` makes runs with these bits of MXCSR clear, so it is shared only with its like. */
  underModes<T>(modes: number, build: () => T): T {
    const { mxcsrEpoch } = this;
    this.mxcsrEpoch = -(0x10000 * mxcsrEpoch + modes);
    const made = build();
    this.mxcsrEpoch = mxcsrEpoch;
    return made;
  }

  protected create(op: Op, type: Type, args: readonly Value[], n: number, region: Region): Value {
    const depth = region === this.everywhere ? 0 : this.depth;
    return new Value(this.nextId++, op, type, args, n, region, depth);
  }

  protected append(statement: Statement): void {
    this.region.body.push(statement);
  }

  private global(key: string | number | bigint, op: Op, type: Type, n: number): Value {
    const value = this.create(op, type, NONE, n, this.everywhere);
    this.table.set(key, value);
    return value;
  }

  /** It wraps to 64 bits. */
  int(given: number | bigint): Value {
    const found = this.table.get(given);
    if (found) return found;
    const integer = BigInt.asIntN(64, BigInt(given));
    let value = this.table.get(integer);
    if (value === undefined) {
      value = this.global(integer, 'const', 'int', Number(integer));
      value.integer = value.lo = value.hi = integer;
    }
    this.table.set(given, value);
    return value;
  }

  number(value: number): Value {
    const key = Object.is(value, -0) ? 'number -0' : `number ${value}`;
    return this.table.get(key) ?? this.global(key, 'const', 'number', value);
  }

  bigint(value: bigint): Value {
    const key = `bigint ${value.toString(32)}`;
    const constant = this.table.get(key) ?? this.global(key, 'const', 'bigint', 0);
    constant.integer = value;
    return constant;
  }

  /** From its bytes, in memory's order. A float also has its number in `n`. */
  constant(type: Type, bytes: Uint8Array): Value {
    const data = Buffer.from(bytes);
    if (type === 'int') return this.int(data.readBigInt64LE());
    const key = `${type} ${data.toString('latin1')}`;
    let value = this.table.get(key);
    if (value === undefined) {
      const n = type === 'f64' ? data.readDoubleLE() : type === 'f32' ? data.readFloatLE() : 0;
      value = this.global(key, 'const', type, n);
      value.data = data;
    }
    return value;
  }

  float(value: number, type: Type = 'f64'): Value {
    const kind = type === 'f32' ? Float32Array : Float64Array;
    return this.constant(type, new Uint8Array(kind.of(value).buffer));
  }

  private given(op: Op, type: Type, n: number, range: Range): Value {
    const key = `${op} ${type} ${n}`;
    let value = this.table.get(key);
    if (value === undefined) {
      value = this.global(key, op, type, n);
      ({ lo: value.lo, hi: value.hi } = value.bounds = range);
    }
    return value;
  }

  input(type: Type, offset: number, range: Range = ANY): Value {
    return this.given('input', type, offset, range);
  }

  /** `offset` is that of the array's size in bytes. */
  length(offset: number, elementBytes: number): Value {
    const length = this.given('length', 'int', offset, upTo(MOST_BYTES / elementBytes - 1));
    length.integer = BigInt(Math.log2(elementBytes));
    return length;
  }

  parameter(type: Type, index: number, range: Range = ANY): Value {
    const value = this.create('parameter', type, NONE, index, this.everywhere);
    ({ lo: value.lo, hi: value.hi } = value.bounds = range);
    return value;
  }

  base(base: Base): Value {
    return this.given(base, 'int', 0, ANY);
  }

  /** A constant in place of an integer whose bounds have met. */
  resolve(value: Value): Value {
    if (value.lo !== value.hi || value.op === 'const') return value;
    if (value.type === 'int') return this.int(value.lo);
    return value.lo === 0n ? value : this.number(Number(value.lo));
  }

  /** For what is true of a value wherever it is made, such as by the library's promise. */
  declare(value: Value, range: Range): Value {
    if (value.op !== 'const') value.bounds = range;
    this.facts.narrow(value, range);
    return value;
  }

  private annotate(value: Value, effect: Effect, intrinsic: Intrinsic | undefined): void {
    value.effect = effect;
    value.intrinsic = intrinsic;
    value.position = this.position;
    if (!touchesMemory(value)) return;
    value.safety = this.safety;
    value.volatile = this.volatile;
    value.immutable = this.immutable;
  }

  /** Takes note that a condition holds from here on. */
  protected learn(condition: Value): void {
    this.facts.assume(condition, true);
    if (condition.op !== 'fits') return;
    const product = this.numbering.find('mul', 'int', condition.args);
    if (product?.region.open) this.relate(product);
  }

  private isKnown(op: Op, a: Value, b: Value, truth: boolean): boolean {
    const found = this.numbering.find(op, 'int', [a, b]);
    return found?.region.open === true && (truth ? isTrue(found) : isFalse(found));
  }

  /** Bounds that follow from a comparison which is known to hold. */
  private relate(value: Value): void {
    const { facts } = this;
    const { op, args } = value;
    const a = args[0];
    const b = args[1];
    if (op === 'sub') {
      if (this.isKnown('lt', b, a, true)) facts.narrow(value, orderedDifference(a, b, 1n));
      else if (this.isKnown('lt', a, b, false)) facts.narrow(value, orderedDifference(a, b, 0n));
    } else if (op === 'mul' && this.isKnown('fits', a, b, true)) {
      facts.narrow(value, fittingProduct(a, b));
    }
  }

  /** How many loops must be around a new value. */
  private depthFor(args: readonly Value[], effect: Effect, reads: boolean): number {
    const { depth } = this;
    if (depth === 0 || this.cold > 0 || !this.facts.learns) return depth;
    let needed = 0;
    for (let index = 0; index < args.length; index++) needed = Math.max(needed, args[index].depth);
    // A nested function may use a value from a loop of the function around it.
    needed = Math.min(needed, depth);
    if (effect === 'pure') return needed;
    // What raises flags or could fault may leave only a loop that was sure to run it.
    const { certain, controls, writes, region } = this.loops[depth - 1];
    const movable = certain && region === this.region && !controls && !(reads && writes);
    return movable ? Math.max(needed, depth - 1) : depth;
  }

  /** A value that equals any other of the same operation, arguments and `context`. */
  protected shared(
    op: Op,
    type: Type,
    args: readonly Value[],
    n: number,
    effect: Effect,
    intrinsic?: Intrinsic,
  ): Value {
    const reads = readsMemory({ op, intrinsic }) && !this.immutable;
    if (reads && this.volatile) return this.ordered(op, type, args, n, effect, intrinsic);
    const operation = intrinsic ? intrinsic.id : op;
    const epoch = reads ? this.memoryEpoch : effect === 'kept' ? this.mxcsrEpoch : undefined;
    const range = type === 'int' && this.facts.learns ? rangeOf(op, args, n) : ANY;
    if (range.lo === range.hi) return this.int(range.lo);
    let value = this.numbering.find(operation, type, args, n, epoch);
    if (!value?.region.open) {
      const depth = this.depthFor(args, effect, reads);
      const region = depth < this.depth ? this.loops[depth].outer : this.region;
      value = new Value(this.nextId++, op, type, args, n, region, depth);
      this.annotate(value, effect, intrinsic);
      if (this.dead) return value;
      region.body.push(value);
      this.numbering.add(operation, value, epoch);
    }
    if (type !== 'int') return value;
    this.facts.narrow(value, range);
    this.relate(value);
    return this.resolve(value);
  }

  /** A value that is neither shared nor moved. */
  protected ordered(
    op: Op,
    type: Type,
    args: readonly Value[],
    n: number,
    effect: Effect,
    intrinsic?: Intrinsic,
  ): Value {
    const value = this.create(op, type, args, n, this.region);
    this.annotate(value, effect, intrinsic);
    value.seldom = this.cold > 0;
    if (type === 'int' && this.facts.learns)
      ({ lo: value.lo, hi: value.hi } = rangeOf(op, args, n));
    this.append(value);
    if (writesMemory(value)) this.memoryEpoch++;
    if (touchesMxcsr(value)) this.mxcsrEpoch++;
    return value;
  }
}
