// What carries a reduction through the vector loop, and turns its lanes into a scalar afterwards.
import type { Builder } from '../../ir/builder';
import type { Lane } from '../../ir/lanes';
import type { Value } from '../../ir/nodes';
import { ANY, contains, magnitude, signedBits, unsignedBits } from '../../ir/ranges';
import { sourceOf } from './graph';
import type { Graph } from './graph';
import { widthOf } from './integers';
import { isUniform } from './nodes';
import type { Node } from './nodes';
import { Obstacle } from './obstacles';
import type { Preheader } from './preheader';
import type { Reducer, Reduction, Term } from './reductions';
import { laneOf } from './vectors';
import type { Vectors } from './vectors';
import type { Widening } from './widen';
import { ALL_BITS } from './widths';
import type { Root } from './widths';

export interface Accumulator {
  /** The parameters whose values it gives. */
  readonly params: readonly Node[];
  readonly roots: readonly Root[];
  /** For how many iterations it is sure to be exact. Widths have been chosen by then. */
  limit?(): number;
  /** Its state before the first iteration. `inits` are the values of its parameters there. */
  start(v: Vectors, inits: readonly Value[], before: Preheader): Value[];
  step(w: Widening, state: readonly Value[]): Value[];
  /** If it has this, each copy of an unrolled body may have a state of its own. */
  merge?(v: Vectors, state: readonly Value[], other: readonly Value[]): Value[];
  /** `hasRun` says whether there was any iteration. */
  finish(v: Vectors, state: readonly Value[], inits: readonly Value[], hasRun: Value): Value[];
}

/** A running sum starts within this, and gains no more in one run of the vector loop. So it cannot pass 2^53. */
export const LARGEST_SUM = 2n ** 51n;
const LEAST_LIMIT = 2n ** 10n;
/** Terms up to this are added up in 32 bits. */
const LARGEST_SHORT_TERM = 2n ** 17n;

/** A scalar of a narrower type, as a parameter has it. */
export function widenScalar(b: Builder, value: Value, type: string): Value {
  if (value.type === type) return value;
  return b.op(value.type === 'int' ? 'tofloat' : 'convert', 'f64', [value]);
}

/** The integer that a double is, if it was made from integers without rounding. */
export function wholeOf(g: Graph, node: Node): Node | undefined {
  const { op, args, scalar } = node;
  const source = sourceOf(node);
  if (source.type === 'int') return magnitude(source.range) <= LARGEST_SUM ? source : undefined;
  if (scalar?.op === 'const')
    return Number.isSafeInteger(scalar.n) ? g.int(scalar.n + 0) : undefined;
  if (op !== 'add' && op !== 'sub' && op !== 'mul') return undefined;
  const x = wholeOf(g, args[0]);
  const y = x && wholeOf(g, args[1]);
  const whole = y && g.integer(op, x, y);
  return whole && magnitude(whole.range) <= LARGEST_SUM ? whole : undefined;
}

/** All that an iteration brings, as one node. */
function totalOf(
  g: Graph,
  terms: readonly Term[],
  identity: Node,
  combine: (total: Node, term: Node, isNegated: boolean) => Node,
): Node {
  return terms.reduce((total, { mask, value, isNegated }) => {
    const term = g.data(g.select(mask, value, identity));
    return total === identity && !isNegated ? term : combine(total, term, isNegated);
  }, identity);
}

const sumOf = (g: Graph, terms: readonly Term[]): Node =>
  totalOf(g, terms, g.int(0), (x, y, isNegated) => g.integer(isNegated ? 'sub' : 'add', x, y));

/** About how wide the lanes are that a mask comes from. */
function comparedWidthOf({ type, args, range }: Node): number {
  if (type !== 'mask') return type === 'int' ? widthOf(range) : type === 'f32' ? 4 : 8;
  return Math.max(0, ...args.filter((arg) => !isUniform(arg)).map(comparedWidthOf));
}

/** A sum of integers that must not wrap. Its parameter may be a double, which then has to start as an integer. */
export function exactSum(
  g: Graph,
  param: Node,
  terms: readonly Term[],
  countsMasks: boolean,
): Accumulator {
  const { b } = g;
  const total = sumOf(g, terms);
  const most = terms.reduce((sum, { value }) => sum + magnitude(value.range), 1n);
  if (LARGEST_SUM / most < LEAST_LIMIT) throw new Obstacle('wideSum', terms[0].value.position);
  const [mask, set, clear] = total.op === 'select' ? total.args : [];
  const isCount =
    total.op === 'select' && set.constant !== undefined && clear.constant !== undefined;
  const compared = isCount ? comparedWidthOf(mask) : 0;
  const counted = isCount && countsMasks && compared <= 2;
  // Unsigned bytes add up in any lanes, and other terms in lanes of twice their size. A count is as wide as its mask.
  const least = Math.max(most > LARGEST_SHORT_TERM ? 4 : total.range.lo < 0n ? 2 : 1, compared);
  const term =
    widthOf(total.range) < least ? g.loosened(total, signedBits(BigInt(8 * least - 1))) : total;
  const isBytes = (): boolean => term.width <= 1 && term.range.lo >= 0n;
  const isShort = (): boolean =>
    !counted && !isBytes() && term.width <= 4 && most <= LARGEST_SHORT_TERM;
  const lane = (): Lane => (isShort() ? 'i32' : 'i64');
  /** The sums take as many bytes as the terms. */
  const shape = (v: Vectors): { count: number } => ({
    count: Math.max(v.count * term.width, 16) / (isShort() ? 4 : 8),
  });
  const wholeIn = (init: Value): Value =>
    init.type === 'int' ? init : b.op('truncate', 'int', [init]);
  return {
    params: [param],
    roots: [[counted ? mask : term, ALL_BITS]],
    limit: () => Number((isShort() ? 2n ** 31n : LARGEST_SUM) / most),
    start(v, [init], before) {
      const whole = wholeIn(init);
      if (whole !== init)
        before.require(
          b.eq(b.transfer('int', widenScalar(b, whole, 'f64')), b.transfer('int', init)),
        );
      before.require(b.between(whole, -LARGEST_SUM, LARGEST_SUM));
      return [counted ? b.int(0) : v.splat(lane(), 0, shape(v))];
    },
    step(w, [sums]) {
      const { v } = w;
      if (counted) {
        const [one, other] = [set, clear].map(({ constant }) => constant as bigint);
        const gain = b.mul(v.op('count', 'u64', [w.activeIn(mask)]), one - other);
        return [b.add(sums, b.add(gain, b.mul(w.iteration.active, other)))];
      }
      const from = isBytes() ? 'u8' : laneOf(term);
      const lanes = v.select(from, w.active, w.lanes(term), v.splat(from, 0));
      return [v.op('accumulate', lane(), [sums, lanes], { from, n: v.count, ...shape(v) })];
    },
    merge: (v, [x], [y]) => [counted ? b.add(x, y) : v.op('add', lane(), [x, y], shape(v))],
    finish(v, [sums], [init]) {
      const gained = counted
        ? sums
        : v.op('reduce', lane(), [sums], { reducer: 'add', ...shape(v) });
      return [widenScalar(b, b.add(wholeIn(init), gained), param.type)];
    },
  };
}

interface Fold {
  readonly reducer: Reducer;
  readonly term: Node;
  readonly need: number;
  /** Changes no lane. */
  readonly identity: Value;
  /** The iterations that bring a term. If there is none, the parameter stays as it is. */
  readonly brings: Node;
  readonly combine: (v: Vectors, init: Value, total: Value) => Value;
}

/** A reduction of each lane by itself, and then of the lanes. */
function laneWise(
  param: Node,
  { reducer, term, need, identity, brings, combine }: Fold,
): Accumulator {
  const isSure = brings.constant === 1n;
  const lane = (): Lane => laneOf(term);
  return {
    params: [param],
    roots: [
      [term, need],
      [brings, ALL_BITS],
    ],
    start: (v) => [v.splat(lane(), identity), ...(isSure ? [] : [v.b.int(0)])],
    step(w, [lanes, seen]) {
      const { v } = w;
      const next = v.select(lane(), w.active, v.op(reducer, lane(), [w.lanes(term), lanes]), lanes);
      return isSure ? [next] : [next, v.b.or(seen, w.activeIn(brings))];
    },
    merge: (v, [x, seen], [y, more]) => [
      v.op(reducer, lane(), [x, y]),
      ...(isSure ? [] : [v.b.or(seen, more)]),
    ],
    finish(v, [lanes, seen], [init], hasRun) {
      const { b } = v;
      const result = combine(v, init, v.op('reduce', lane(), [lanes], { reducer }));
      const isExact = term.type !== 'int';
      return [
        isExact
          ? result
          : b.op('select', init.type, [isSure ? hasRun : b.ne(seen, 0), result, init]),
      ];
    },
  };
}

/** A sum that wraps, or a reduction by a bitwise operator. */
export function wordFold(
  g: Graph,
  param: Node,
  next: Node,
  { reducer, terms, bits }: Reduction,
): Accumulator {
  const { b } = g;
  const op = reducer as 'add' | 'and' | 'or' | 'xor';
  const isSigned = bits === 64 || contains(signedBits(BigInt(bits)), next.range);
  if (!isSigned && !contains(unsignedBits(BigInt(bits)), next.range))
    throw new Obstacle('recurrence', next.position);
  const identity = g.int(op === 'and' ? -1 : 0);
  let term =
    op === 'add' ? sumOf(g, terms) : totalOf(g, terms, identity, (x, y) => g.integer(op, x, y));
  // Its lanes must be as wide as the sum, and not just as a term.
  if (op === 'add') term = g.loosened(term, ANY);
  const combine: Fold['combine'] = (_, init, total) => {
    const all = b.binary(op, init, total);
    return isSigned
      ? b.binary('sar', b.binary('shl', all, 64 - bits), 64 - bits)
      : b.and(all, (1n << BigInt(bits)) - 1n);
  };
  return laneWise(param, {
    reducer: op,
    term,
    need: bits,
    identity: b.int(identity.constant ?? 0),
    brings: g.always,
    combine,
  });
}

/** The terms as floats or as integers, if all were made from such. */
export function narrowest(terms: readonly Term[]): readonly Term[] {
  const sources = terms.map((term) => ({ ...term, value: sourceOf(term.value) }));
  return sources.every(({ value }) => value.type === sources[0].value.type) ? sources : terms;
}

/** What no term can lose to. */
export function worstOf(g: Graph, isLeast: boolean, terms: readonly Term[], margin = 0n): Node {
  const { type } = terms[0].value;
  if (type !== 'int') return g.number(isLeast ? Infinity : -Infinity, type);
  const ends = terms
    .map(({ value }) => g.data(value).range)
    .map(({ lo, hi }) => (isLeast ? hi + margin : lo - margin));
  const worst = ends.reduce((x, y) => (x < y === isLeast ? y : x));
  if (BigInt.asIntN(64, worst) !== worst) throw new Obstacle('operation', terms[0].value.position);
  return g.int(worst);
}

/** Whether `value` takes the place of `best`. */
export function beats(
  { b }: Pick<Graph, 'b'>,
  isLeast: boolean,
  winsTies: boolean,
  value: Value,
  best: Value,
): Value {
  const [x, y] = isLeast ? [value, best] : [best, value];
  if (value.type === 'int') return winsTies ? b.le(x, y) : b.lt(x, y);
  return b.binary(winsTies ? 'fle' : 'flt', widenScalar(b, x, 'f64'), widenScalar(b, y, 'f64'));
}

/** A minimum or a maximum. Where a comparison decides it, the caller has kept -0 out of the terms. */
export function extremum(
  g: Graph,
  param: Node,
  { reducer: given, contest, terms: wide }: Reduction,
): Accumulator {
  const { b } = g;
  const terms = narrowest(wide);
  const isLeast = given === 'min' || given === 'minimum';
  const isWhole = terms[0].value.type === 'int';
  const reducer = isWhole ? (isLeast ? 'min' : 'max') : (given as Reducer);
  const worst = worstOf(g, isLeast, terms);
  // A NaN that is compared loses, so it must never be the second operand.
  const first =
    isWhole || contest === undefined || terms.length === 1 ? [] : [{ ...terms[0], value: worst }];
  const term = totalOf(
    g,
    [...first, ...terms],
    first.length > 0 ? g.uniform(worst.scalar as Value) : worst,
    (x, y) => (isWhole ? g.extreme(reducer as 'min', x, y) : g.float(reducer, [y, x])),
  );
  const combine: Fold['combine'] = (v, init, total) => {
    const value = widenScalar(b, total, param.type);
    if (given === 'minimum' || given === 'maximum') return b.binary(`f${given}`, init, value);
    return b.op('select', init.type, [
      beats(v, isLeast, contest?.winsTies ?? false, value, init),
      value,
      init,
    ]);
  };
  const identity = isWhole
    ? b.int(isLeast ? term.range.hi : term.range.lo)
    : (worst.scalar as Value);
  const brings = isWhole ? g.simplified(g.any(terms.map(({ mask }) => mask))) : g.always;
  return laneWise(param, { reducer, term, need: ALL_BITS, identity, brings, combine });
}

/** Each lane has a partial sum, so the order is not the loop's. */
export function floatSum(g: Graph, param: Node, terms: readonly Term[]): Accumulator {
  const zero = g.number(-0, param.type);
  const signed = terms.map(({ mask, value, isNegated }) => ({
    mask,
    value: isNegated ? g.float('sub', [zero, value]) : value,
    isNegated: false,
  }));
  const term = totalOf(g, signed, zero, (x, y) => g.float('add', [x, y]));
  const combine: Fold['combine'] = ({ b }, init, total) => b.binary('fadd', init, total);
  return laneWise(param, {
    reducer: 'add',
    term,
    need: ALL_BITS,
    identity: zero.scalar as Value,
    brings: g.always,
    combine,
  });
}
