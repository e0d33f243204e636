// The operations that front ends and passes build with.
import type { Intrinsic } from '../../../types/catalog';
import { sizeOf } from '../../intrinsics/sizes';
import { ControlFlow } from './control';
import { evaluate } from './evaluate';
import { fold, foldJavaScript, isSwapped } from './fold';
import { SIGNATURES, compute } from './javascript';
import type { JavaScriptOp } from './javascript';
import { BYTES, typeFor, upTo, vectorOf } from './nodes';
import type {
  Arithmetic,
  Base,
  Comparison,
  Division,
  Effect,
  FloatArithmetic,
  FloatComposite,
} from './nodes';
import type { Func, LanesOp, Op, PlainIntrinsic, Safety, Type, Value } from './nodes';
import { ROUTINES, ROUTINE_NAMES } from './routines';
import type { Routine } from './routines';

/** A number or a bigint stands for that constant. */
export type Integer = Value | number | bigint;

const DIVISIONS = new Set<Op>(['div', 'rem', 'udiv', 'urem', 'urem128']);
const FLOAT_COMPARISONS = new Set<Op>(['feq', 'flt', 'fle']);

const MAY_THROW = new Set<Op>([
  'number.toInteger',
  'number.pow',
  'bigint.div',
  'bigint.rem',
  'bigint.pow',
  'bigint.shl',
  'bigint.shr',
  'bigint.fromNumber',
  'bigint.toNumber',
]);

export const IN_RANGE = 'in range';

const plainTwins = new Map<Intrinsic, PlainIntrinsic>();

function plainTwinOf(intrinsic: Intrinsic): PlainIntrinsic {
  const twin = plainTwins.get(intrinsic) ?? { ...intrinsic, mxcsr: false, plain: true };
  plainTwins.set(intrinsic, twin);
  return twin;
}

export class Builder extends ControlFlow {
  /** Only `plainly` changes it. */
  isPlain = false;

  /** The float intrinsics that `build` makes are plain ones. */
  plainly<T>(build: () => T): T {
    const { isPlain } = this;
    this.isPlain = true;
    const made = build();
    this.isPlain = isPlain;
    return made;
  }

  private meant(intrinsic: Intrinsic): Intrinsic {
    return this.isPlain && intrinsic.mxcsr ? plainTwinOf(intrinsic) : intrinsic;
  }

  value(integer: Integer): Value {
    return typeof integer === 'object' ? this.resolve(integer) : this.int(integer);
  }

  /** Any operation that touches neither memory nor MXCSR. */
  op(op: Op, type: Type, given: readonly Value[], n = 0): Value {
    const args = given.map((arg) => this.resolve(arg));
    if (args.length === 2 && isSwapped(op, args[0], args[1])) args.reverse();
    const faults =
      DIVISIONS.has(op) && !(args.length === 2 && args[1].op === 'const' && args[1].lo > 0);
    return (
      fold(this, op, type, args, n) ?? this.shared(op, type, args, n, faults ? 'pinned' : 'pure')
    );
  }

  /** An operation on JavaScript's values. */
  js(op: JavaScriptOp, given: readonly Value[], n = 0): Value {
    const args = given.map((arg) => this.resolve(arg));
    const [type] = SIGNATURES[op];
    if (args.every((arg) => arg.op === 'const')) {
      const operands = args.map((arg) =>
        arg.type === 'int' || arg.type === 'bigint' ? arg.integer : arg.n,
      );
      const result = compute(op, operands, n);
      if (result !== undefined) {
        if (type === 'int') return this.int(result);
        if (type === 'bigint') return this.bigint(BigInt(result));
        return type === 'f64' ? this.float(Number(result)) : this.number(Number(result));
      }
    }
    const throws =
      MAY_THROW.has(op) ||
      (type === 'int' && args.some((arg) => arg.type === 'bigint') && op !== 'bigint.low');
    return (
      foldJavaScript(this, op, args) ?? this.shared(op, type, args, n, throws ? 'pinned' : 'pure')
    );
  }

  /** Makes accesses to memory, with the reason why they are safe. */
  access<T>(safety: Safety, make: () => T): T {
    const outer = this.safety;
    const isConstant = typeof safety === 'object' && safety.op === 'const';
    this.safety = isConstant ? IN_RANGE : safety;
    try {
      return make();
    } finally {
      this.safety = outer;
    }
  }

  element(array: Value, index: Value, bytes: number): Value {
    return index.op === 'const' && index.n === 0
      ? array
      : this.op('element', 'int', [array, index], bytes);
  }

  binary(
    op: Arithmetic | Division | Comparison | FloatArithmetic | FloatComposite,
    a: Integer,
    b: Integer,
  ): Value {
    const first = this.value(a);
    return this.op(op, FLOAT_COMPARISONS.has(op) ? 'int' : first.type, [first, this.value(b)]);
  }

  add(a: Integer, b: Integer): Value {
    return this.binary('add', a, b);
  }

  sub(a: Integer, b: Integer): Value {
    return this.binary('sub', a, b);
  }

  mul(a: Integer, b: Integer): Value {
    return this.binary('mul', a, b);
  }

  and(a: Integer, b: Integer): Value {
    return this.binary('and', a, b);
  }

  or(a: Integer, b: Integer): Value {
    return this.binary('or', a, b);
  }

  xor(a: Integer, b: Integer): Value {
    return this.binary('xor', a, b);
  }

  eq(a: Integer, b: Integer): Value {
    return this.binary('eq', a, b);
  }

  ne(a: Integer, b: Integer): Value {
    return this.not(this.eq(a, b));
  }

  lt(a: Integer, b: Integer): Value {
    return this.binary('lt', a, b);
  }

  le(a: Integer, b: Integer): Value {
    return this.not(this.lt(b, a));
  }

  ltu(a: Integer, b: Integer): Value {
    return this.binary('ltu', a, b);
  }

  /** Of 0 or 1. */
  not(condition: Value): Value {
    return this.op('not', 'int', [condition]);
  }

  /** Of integers. */
  select(condition: Value, a: Integer, b: Integer): Value {
    return this.op('select', 'int', [condition, this.value(a), this.value(b)]);
  }

  min(a: Integer, b: Integer): Value {
    return this.select(this.lt(b, a), b, a);
  }

  max(a: Integer, b: Integer): Value {
    return this.select(this.lt(a, b), b, a);
  }

  /** Whether `lo <= value <= hi`, in one comparison. */
  between(value: Value, lo: number | bigint, hi: number | bigint): Value {
    if (value.lo >= lo) return this.le(value, hi);
    if (value.hi <= hi) return this.le(lo, value);
    return this.ltu(this.sub(value, lo), BigInt(hi) - BigInt(lo) + 1n);
  }

  sext(value: Value, bits: number): Value {
    return bits === 64 ? value : this.op('sext', 'int', [value], bits);
  }

  zext(value: Value, bits: number): Value {
    return bits === 64 ? value : this.and(value, 2 ** bits - 1);
  }

  transfer(type: Type, value: Value): Value {
    return this.op('transfer', type, [value]);
  }

  view(type: Type, value: Value): Value {
    return this.op('view', type, [value]);
  }

  halves(vector: Value): [Value, Value] {
    const type = vectorOf(BYTES[vector.type] / 2);
    return [this.view(type, vector), this.op('upper', type, [vector])];
  }

  /** Vectors of one size, end to end. There are 1, 2 or 4 of them. */
  join(parts: readonly Value[]): Value {
    if (parts.length === 1) return parts[0];
    const halves = [parts.slice(0, parts.length / 2), parts.slice(parts.length / 2)];
    const args = halves.map((half) => this.join(half));
    return this.op('join', vectorOf(2 * BYTES[args[0].type]), args);
  }

  /** A vector in pieces of `bytes`, or whole if it is no larger. */
  pieces(vector: Value, bytes: number): Value[] {
    if (BYTES[vector.type] <= bytes) return [vector];
    return this.halves(vector).flatMap((half) => this.pieces(half, bytes));
  }

  /** Runs `step` while `test` holds, and gives the last values. */
  iterate(
    inits: readonly Value[],
    test: (...values: Value[]) => Value,
    step: (...values: Value[]) => Value[],
  ): Value[] {
    const done = this.openBlock();
    const loop = this.openLoop();
    const params = inits.map((init) => this.param(loop, init));
    this.when(this.not(test(...params)), () => {
      this.jump(done);
    });
    this.closeLoop(loop, this.dead ? undefined : step(...params));
    this.closeBlock();
    return params.map((param) => this.merge(done, [param]));
  }

  load(type: Type, address: Value, bytes = BYTES[type]): Value {
    return this.shared('load', type, [address], bytes, 'pinned');
  }

  /** A load of memory that native code may have written. */
  reload(type: Type, address: Value, bytes = BYTES[type]): Value {
    return this.ordered('load', type, [address], bytes, 'pinned');
  }

  store(address: Value, value: Value, bytes = BYTES[value.type]): Value {
    return this.ordered('store', 'void', [address, this.resolve(value)], bytes, 'kept');
  }

  atomicAdd(address: Value, value: Value, bytes: number): Value {
    return this.ordered('atomicAdd', 'int', [address, value], bytes, 'kept');
  }

  /** `n` is from lanes.ts. */
  lanes(op: LanesOp, type: Type, given: readonly Value[], n: number): Value {
    const args = given.map((arg) => this.resolve(arg));
    if (op === 'lanes.store') return this.ordered(op, type, args, n, 'kept');
    return this.shared(op, type, args, n, op === 'lanes' ? 'pure' : 'pinned');
  }

  address(base: Base, offset: number): Value {
    return this.add(this.base(base), offset);
  }

  /** `intrinsic` is the one that the step runs, if any. */
  step(step: number, intrinsic?: Intrinsic): Value {
    return this.ordered('step', 'void', [], step, 'kept', intrinsic && this.meant(intrinsic));
  }

  runtime(routine: Routine, ...args: Value[]): Value {
    return this.ordered('runtime', ROUTINES[routine], args, ROUTINE_NAMES.indexOf(routine), 'kept');
  }

  /** A callee that is not `kept` only computes its results, so an unused call of it is dropped. */
  call(callee: Func, args: readonly Value[], effect: Effect = 'kept'): Value {
    const call = this.ordered('call', 'void', args, 0, effect);
    call.callee = callee;
    return call;
  }

  result(call: Value, index: number): Value {
    return this.ordered('result', (call.callee as Func).results[index], [call], index, 'pinned');
  }

  /** The same operation as `old`, on other arguments. */
  like(old: Value, args: readonly Value[]): Value {
    const { op, type, n, effect, intrinsic, callee } = old;
    if (op === 'intrinsic') return this.intrinsic(intrinsic as Intrinsic, args, type);
    if (op === 'load') return this.load(type, args[0], n);
    if (op === 'lanes' || op === 'lanes.load') return this.lanes(op, type, args, n);
    if (callee) return this.call(callee, args, effect);
    if (op === 'result') return this.result(args[0], n);
    if (effect === 'kept') return this.ordered(op, type, args, n, effect, intrinsic);
    return this.op(op, type, args, n);
  }

  /** Whether the result can be worked out now. */
  isComputable({ mxcsr, control, memory }: Intrinsic, args: readonly Value[]): boolean {
    return !mxcsr && !control && memory === undefined && args.every(({ op }) => op === 'const');
  }

  /** Only the low bits of an integer argument count. An integer result has zeros above its bits. */
  intrinsic(intrinsic: Intrinsic, given: readonly Value[], type?: Type): Value {
    const { returns, memory, mxcsr, control, largest } = intrinsic;
    const args = given.map((arg) => this.resolve(arg));
    const result = type ?? typeFor(returns);
    if (this.isComputable(intrinsic, args)) {
      return this.constant(result, evaluate(intrinsic, args, BYTES[result]));
    }
    const effect = mxcsr && !this.isPlain ? 'kept' : memory ? 'pinned' : 'pure';
    const value =
      control || memory?.writes
        ? this.ordered('intrinsic', result, args, 0, 'kept', intrinsic)
        : this.shared('intrinsic', result, args, 0, effect, this.meant(intrinsic));
    if (result === 'int' && (largest !== undefined || sizeOf(returns) < 8)) {
      this.facts.narrow(value, upTo(largest ?? 2 ** (8 * sizeOf(returns)) - 1));
    }
    return value;
  }
}
