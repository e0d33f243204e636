// The nodes for floats. They are doubles, unless single precision or integers give the same bits.
import { TOWARD_ZERO } from '../../ir/javascript';
import { bytesOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import * as ranges from '../../ir/ranges';
import type { Range } from '../../ir/ranges';
import { Integers, widthOf } from './integers';
import { Node, isUniform, scalarOf } from './nodes';
import type { NodeOp } from './nodes';
import { Obstacle } from './obstacles';

const { SAFE, contains, magnitude } = ranges;

export const INT32 = ranges.signedBits(32n);
const [SIGN, ALL_BUT_SIGN] = [2n ** 63n, 2n ** 63n - 1n];
/** Every integer up to this is a float. */
const LARGEST_SINGLE = 2n ** 24n;

/** These give a float if they are given floats. */
const EXACT = new Set<NodeOp>(['min', 'max', 'minimum', 'maximum', 'round']);
/** A double has more than twice a float's digits, so with these, rounding twice gives what rounding once does. */
const ROUNDS_ONCE = new Set<NodeOp>(['add', 'sub', 'mul', 'div', 'sqrt']);

const bitsOf = ({ scalar }: Node): bigint | undefined =>
  scalar?.op === 'const' && scalar.type === 'f64'
    ? Buffer.from(bytesOf(scalar)).readBigUInt64LE()
    : undefined;

const isFrom = ({ op, args }: Node, type: Node['type']): boolean =>
  op === 'convert' && args[0].type === type;

/** The float or the integer that a double was made from, or else the double. */
export const sourceOf = (node: Node): Node =>
  node.type === 'f64' && node.op === 'convert' ? node.args[0] : node;

export class Graph extends Integers {
  private readonly singles = new Map<Node, Node | undefined>();

  number(value: number, type: Node['type'] = 'f64'): Node {
    return this.uniform(this.b.float(value, type));
  }

  toFloat(given: Node, type: Node['type'] = 'f64'): Node {
    if (isUniform(given)) {
      const double = this.b.op('tofloat', 'f64', [scalarOf(given)]);
      return this.uniform(type === 'f64' ? double : this.b.op('convert', type, [double]));
    }
    const x = this.data(given);
    const [mask, ...arms] = x.args;
    if (x.op !== 'select' || !arms.every(isUniform)) return new Node('convert', type, [x]);
    return this.select(mask, this.toFloat(arms[0], type), this.toFloat(arms[1], type));
  }

  widened(x: Node): Node {
    return isUniform(x)
      ? this.uniform(this.b.op('convert', 'f64', [scalarOf(x)]))
      : new Node('convert', 'f64', [x]);
  }

  private findSingle(x: Node): Node | undefined {
    const { scalar, args } = x;
    if (x.type === 'f32') return x;
    if (isFrom(x, 'f32')) return args[0];
    if (isFrom(x, 'int'))
      return magnitude(args[0].range) <= LARGEST_SINGLE ? this.toFloat(args[0], 'f32') : undefined;
    if (x.op === 'select' && args.slice(1).every(isUniform)) {
      const [p, q] = [this.single(args[1]), this.single(args[2])];
      return p && q && this.select(args[0], p, q);
    }
    if (scalar?.op === 'convert') return this.uniform(scalar.args[0]);
    const fits = scalar?.op === 'const' && Object.is(Math.fround(scalar.n), scalar.n);
    return fits ? this.number(scalar.n, 'f32') : undefined;
  }

  /** The same numbers as floats, if they are sure to be such. */
  single(x: Node): Node | undefined {
    if (!this.singles.has(x)) this.singles.set(x, this.findSingle(x));
    return this.singles.get(x);
  }

  private singlesOf(args: readonly Node[]): Node[] | undefined {
    const singles = args.map((arg) => this.single(arg));
    return singles.every((one) => one !== undefined) ? singles : undefined;
  }

  /** The operands as floats, if one of them came as such and the others can be. */
  private narrowed(args: readonly Node[]): Node[] | undefined {
    return args.some((arg) => isFrom(arg, 'f32')) ? this.singlesOf(args) : undefined;
  }

  /** For an operation on the sign alone: the constant that does the same to a float. */
  private signOperand(op: NodeOp, constant: Node | undefined): Node | undefined {
    const bits = constant && bitsOf(constant);
    if (bits === SIGN && (op === 'and' || op === 'xor')) return this.number(-0, 'f32');
    if (bits !== ALL_BUT_SIGN || op !== 'and') return undefined;
    return this.uniform(this.b.transfer('f32', this.b.int(2 ** 31 - 1)));
  }

  float(op: NodeOp, args: readonly Node[], n = 0): Node {
    const sign = isFrom(args[0], 'f32') ? this.signOperand(op, args.at(1)) : undefined;
    const singles = sign
      ? [args[0].args[0], sign]
      : EXACT.has(op)
        ? this.narrowed(args)
        : undefined;
    if (singles) return this.widened(new Node(op, 'f32', singles, undefined, n));
    return new Node(op, args[0].type, args, undefined, n);
  }

  override select(mask: Node, first: Node, second: Node): Node {
    const singles = first.type === 'f64' ? this.narrowed([first, second]) : undefined;
    if (singles) return this.widened(super.select(mask, singles[0], singles[1]));
    if (!isFrom(first, 'int') || !isFrom(second, 'int')) return super.select(mask, first, second);
    return this.toFloat(super.select(mask, first.args[0], second.args[0]), first.type);
  }

  /** `Math.fround` of it, if that needs no doubles. Rounding keeps order, so it can come before a choice. */
  private withoutDoubles(x: Node): Node | undefined {
    const { op, args } = x;
    if (isUniform(x)) return this.uniform(this.b.op('convert', 'f32', [scalarOf(x)]));
    if (isFrom(x, 'int') && contains(INT32, args[0].range)) return this.toFloat(args[0], 'f32');
    const exact = this.single(x);
    if (exact) return exact;
    if (ROUNDS_ONCE.has(op)) {
      const singles = this.singlesOf(args);
      return singles && new Node(op, 'f32', singles);
    }
    const sign = this.signOperand(op, args.at(1));
    if (!sign && op !== 'select' && op !== 'minimum' && op !== 'maximum') return undefined;
    const parts = args.map((arg, at) => {
      if (arg.type === 'mask') return arg;
      return sign && at === 1 ? sign : this.rounded(arg, true);
    });
    return parts.every((part) => part !== undefined) ? new Node(op, 'f32', parts) : undefined;
  }

  private readonly roundings = new Map<Node, Node | undefined>();

  rounded(x: Node, onlyIfFree: true): Node | undefined;
  rounded(x: Node): Node;
  rounded(x: Node, onlyIfFree = false): Node | undefined {
    if (!this.roundings.has(x)) this.roundings.set(x, this.withoutDoubles(x));
    return this.roundings.get(x) ?? (onlyIfFree ? undefined : new Node('convert', 'f32', [x]));
  }

  /** The nearest float on one side of a double. */
  private directed(double: Value, isUp: boolean): Node {
    const { b } = this;
    const nearest = b.op('convert', 'f32', [double]);
    const [low, high] = [b.op('convert', 'f64', [nearest]), double];
    const isShort = isUp ? b.binary('flt', low, high) : b.binary('flt', high, low);
    const isOutward = isUp
      ? b.binary('flt', b.float(0), double)
      : b.binary('flt', double, b.float(0));
    const step = b.select(isShort, b.select(isOutward, 1, -1), 0);
    return this.uniform(b.transfer('f32', b.add(b.transfer('int', nearest), step)));
  }

  compareFloats(op: 'eq' | 'lt' | 'le', x: Node, y: Node): Node {
    const { b } = this;
    const [bound, other] = isUniform(x) ? [x, y] : [y, x];
    if (
      op === 'eq' &&
      isUniform(bound) &&
      isFrom(other, 'int') &&
      magnitude(other.args[0].range) <= SAFE
    ) {
      const whole = b.op('truncate', 'int', [scalarOf(bound)]);
      const isWhole = b.binary('feq', b.op('tofloat', 'f64', [whole]), scalarOf(bound));
      return this.all([this.equal(other.args[0], this.uniform(whole)), this.uniformMask(isWhole)]);
    }
    const singles = this.narrowed([x, y]);
    const single = !singles && isUniform(bound) && op !== 'eq' ? this.single(other) : undefined;
    if (single === undefined) return new Node(op, 'mask', singles ?? [x, y]);
    const limit = this.directed(scalarOf(bound), (op === 'lt') === (bound === y));
    return new Node(op, 'mask', bound === x ? [limit, single] : [single, limit]);
  }

  /** The same bits as another type. */
  transfer(type: Node['type'], x: Node): Node {
    return new Node(
      'transfer',
      type,
      [this.data(x)],
      x.type === 'f32' ? ranges.unsignedBits(32n) : ranges.ANY,
    );
  }

  /** Cut toward zero. The caller vouches for `range`. */
  toInteger(x: Node, range: Range): Node {
    return new Node('convert', 'int', [isFrom(x, 'f32') ? x.args[0] : x], range);
  }

  wrap(x: Node): Node {
    const source = sourceOf(x);
    if (source.type === 'int') return source;
    if (source.op === 'round' && source.n === TOWARD_ZERO) return this.wrap(source.args[0]);
    return new Node('wrap', 'int', [source], INT32);
  }

  clamp(x: Node): Node {
    const { op, args } = x;
    // Such a quotient is a tie, or further from one than a float below 256 can be off.
    const divisor = op === 'div' && isFrom(args[0], 'int') ? args[1].scalar : undefined;
    const isShort =
      divisor?.op === 'const' && Number.isInteger(divisor.n) && Math.abs(divisor.n) <= 4096;
    const singles = isShort ? this.singlesOf(args) : undefined;
    const source = singles ? new Node('div', 'f32', singles) : (this.single(x) ?? x);
    return new Node('clamp', 'int', [source], ranges.unsignedBits(8n));
  }

  /** Of a dividend in 16 bits, by the upper half of a product with the reciprocal, if that is exact. */
  private shortQuotient(x: Node, divisor: bigint, range: Range): Node | undefined {
    for (let shift = 16n; shift < 32n && widthOf(x.range) <= 2; shift++) {
      const reciprocal = (1n << shift) / divisor + 1n;
      if (reciprocal > 0xffffn) break;
      if ((reciprocal * divisor - (1n << shift)) * x.range.hi >= 1n << shift) continue;
      const upper = new Node('mulhi', 'int', [x, this.int(reciprocal)], ranges.unsignedBits(16n));
      return this.make('shr', [upper, this.int(shift - 16n)], range);
    }
    return undefined;
  }

  /** A rounded quotient of exact floats is never on the other side of an integer. */
  quotient(dividend: Node, divisor: Node): Node {
    const [x, y] = [this.data(dividend), this.data(divisor)];
    const most = ranges.max(magnitude(x.range), magnitude(y.range));
    if (most > SAFE) throw new Obstacle('operation');
    const range = ranges.BINARY_RULES.div(x.range, y.range);
    const constant = x.range.lo >= 0n && y.range.lo > 1n ? y.constant : undefined;
    const short = constant === undefined ? undefined : this.shortQuotient(x, constant, range);
    if (short) return short;
    const type = most <= LARGEST_SINGLE ? 'f32' : 'f64';
    const [p, q] = [this.toFloat(x, type), this.toFloat(y, type)];
    if (constant === undefined || most >= 2n ** (type === 'f32' ? 21n : 50n))
      return this.toInteger(this.float('div', [p, q]), range);
    // With a half added, it is further from any integer than the reciprocal's error can take it.
    const centred = this.float('add', [p, this.number(0.5, type)]);
    return this.toInteger(
      this.float('mul', [centred, this.number(1 / Number(constant), type)]),
      range,
    );
  }

  remainder(x: Node, y: Node): Node {
    const range = ranges.BINARY_RULES.rem(x.range, y.range);
    return this.make('sub', [this.data(x), this.integer('mul', this.quotient(x, y), y)], range);
  }
}
