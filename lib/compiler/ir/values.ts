// Making values. Each is folded if it can be, shared with an equal one that is in scope, given
// bounds, and placed outside every loop that it does not depend on.
import type { Intrinsic } from '../../../types/catalog';
import { Facts } from './facts';
import { Value, touchesMxcsr, writesMemory } from './nodes';
import type { Effect, Loop, Op, Region, Statement, Type } from './nodes';
import { ANY, LIMIT, constantRange, magnitude, productRange, rangeOf } from './ranges';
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
  /** Nothing has branched in its body yet, so what comes next runs in its first round. */
  certain: boolean;
}

const NONE: readonly Value[] = [];

export class ValueTable {
  readonly facts = new Facts();
  /** Constants and inputs are in scope everywhere. They are in no statement list. */
  protected readonly everywhere: Region = { body: [], open: true };
  protected region: Region = { body: [], open: true };
  protected readonly loops: OpenLoop[] = [];
  /** How many seldom-taken branches are open. Nothing is hoisted out of them. */
  protected cold = 0;
  /** These count writes to memory and to MXCSR's modes, which end the reuse of what read them. */
  protected memoryEpoch = 0;
  protected mxcsrEpoch = 0;
  private readonly table = new Map<string | number | bigint, Value>();
  private nextId = 0;

  get depth(): number {
    return this.loops.length;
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
      value = this.global(integer, 'const', 'int', 0);
      value.integer = integer;
      [value.lo, value.hi] = constantRange(integer);
    }
    this.table.set(given, value);
    return value;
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

  input(type: Type, offset: number, range: Range = ANY): Value {
    const key = `input ${type} ${offset}`;
    let value = this.table.get(key);
    if (value === undefined) {
      value = this.global(key, 'input', type, offset);
      [value.lo, value.hi] = value.bounds = range;
    }
    return value;
  }

  get frame(): Value {
    return this.table.get('frame') ?? this.global('frame', 'frame', 'int', 0);
  }

  /** A constant in place of an integer whose bounds have met. */
  settle(value: Value): Value {
    return value.lo === value.hi && value.op !== 'const' ? this.int(value.lo) : value;
  }

  private find(op: Op, a: Value, b: Value): Value | undefined {
    const found = this.table.get(`${op} int 0 ${a.id} ${b.id}`);
    return found?.region.open ? found : undefined;
  }

  /** Bounds that follow from a comparison which is known to hold. */
  private relate(value: Value): void {
    const { op, args } = value;
    if (op === 'sub' && magnitude(value) < 2 ** 62) {
      if (this.find('lt', args[1], args[0])?.lo === 1) this.facts.narrow(value, 1, Infinity);
      else if (this.find('lt', args[0], args[1])?.hi === 0) this.facts.narrow(value, 0, Infinity);
    } else if (op === 'mul' && this.find('fits', args[0], args[1])?.lo === 1) {
      const [lo, hi] = productRange([args[0].lo, args[0].hi], [args[1].lo, args[1].hi]);
      this.facts.narrow(value, Math.max(lo, -LIMIT), Math.min(hi, LIMIT));
    }
  }

  /** How many loops must be around a new value. */
  private depthFor(args: readonly Value[], effect: Effect, reads: boolean): number {
    const { depth } = this;
    if (depth === 0 || this.cold > 0) return depth;
    let needed = 0;
    for (let index = 0; index < args.length; index++) needed = Math.max(needed, args[index].depth);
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
    const reads = op === 'load' || intrinsic?.memory !== undefined;
    let key = `${intrinsic ? intrinsic.id : op} ${type} ${n}`;
    for (let index = 0; index < args.length; index++) key += ` ${args[index].id}`;
    if (reads) key += ` @${this.memoryEpoch}`;
    else if (effect === 'kept') key += ` @${this.mxcsrEpoch}`;
    const range = type === 'int' ? rangeOf(op, args, n) : ANY;
    if (range[0] === range[1]) return this.int(range[0]);
    let value = this.table.get(key);
    if (!value?.region.open) {
      const depth = this.depthFor(args, effect, reads);
      const region = depth < this.depth ? this.loops[depth].outer : this.region;
      value = new Value(this.nextId++, op, type, args, n, region, depth);
      value.effect = effect;
      value.intrinsic = intrinsic;
      region.body.push(value);
      this.table.set(key, value);
    }
    if (type !== 'int') return value;
    this.facts.narrow(value, range[0], range[1]);
    this.relate(value);
    return this.settle(value);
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
    value.effect = effect;
    value.intrinsic = intrinsic;
    value.seldom = this.cold > 0;
    if (type === 'int') [value.lo, value.hi] = rangeOf(op, args, n);
    this.append(value);
    if (writesMemory(value)) this.memoryEpoch++;
    if (touchesMxcsr(value)) this.mxcsrEpoch++;
    return value;
  }
}
