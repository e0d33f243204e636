// Parameters that end up with the value of one iteration: the last, the last that meets a condition, or the
// one with the least or the greatest value.
import type { Value } from '../../ir/nodes';
import { beats, narrowest, widenScalar, worstOf } from './accumulators';
import type { Accumulator } from './accumulators';
import { INT32, sourceOf } from './graph';
import type { Graph } from './graph';
import { isAffine, scalarOf } from './nodes';
import type { Node } from './nodes';
import type { Contest, Term, Update } from './reductions';
import { integerLane, laneOf } from './vectors';
import type { Widening } from './widen';
import { ALL_BITS } from './widths';
import type { Root } from './widths';

/** It is kept as a scalar. With a mask of all lanes, it is also what a first-order recurrence starts each vector with. */
export function latest(g: Graph, param: Node, { mask, value: given }: Update): Accumulator {
  const { b } = g;
  const value = given.linear ?? given;
  const pick = (w: Widening, lane: Value): Value =>
    isAffine(value)
      ? g.valueAt(value, b.add(w.iteration.k, lane))
      : w.v.op('extract', laneOf(value), [w.lanes(value), lane]);
  return {
    params: [param],
    roots: [[mask, ALL_BITS], ...(isAffine(value) ? [] : [[value, ALL_BITS] as const])],
    start: (_, inits) => [...inits],
    step(w, [before]) {
      if (mask.constant === 1n) return [pick(w, b.sub(w.iteration.active, 1))];
      const lanes = w.activeIn(mask);
      const picked = pick(w, b.and(b.op('bsr', 'int', [b.or(lanes, 1)]), w.v.count - 1));
      return [b.op('select', before.type, [b.ne(lanes, 0), picked, before])];
    },
    finish: (_, state) => [...state],
  };
}

export interface Companion {
  readonly param: Node;
  readonly value: Node;
}

/** Each lane keeps its best value, the iteration that it came from, and what the companions were there. */
export function best(
  g: Graph,
  param: Node,
  given: Term,
  contest: Contest,
  companions: readonly Companion[],
): Accumulator {
  const { b, counter } = g;
  const { reducer, winsTies } = contest;
  const isLeast = reducer === 'min';
  const [term] = narrowest([given]);
  const worst = worstOf(g, isLeast, [term], 1n);
  // Lanes are chosen for a range that holds the worst too.
  const value = term.value.type === 'int' ? g.loosened(term.value, worst.range) : term.value;
  const values = companions.map(
    (one) => one.value.linear ?? (isAffine(one.value) ? one.value : sourceOf(one.value)),
  );
  const kept = values.filter((one) => !isAffine(one));
  const number = integerLane(4, INT32);
  return {
    params: [param, ...companions.map((one) => one.param)],
    roots: [value, term.mask, counter, ...kept].map((node): Root => [node, ALL_BITS]),
    start: (v) => [
      v.splat(laneOf(value), scalarOf(worst)),
      v.splat(number, -1),
      ...kept.map((one) => v.splat(laneOf(one), one.type === 'int' ? 0 : b.float(0, one.type))),
    ],
    step(w, [bests, numbers, ...others]) {
      const { v } = w;
      const [lane, lanes] = [laneOf(value), w.lanes(value)];
      const better = v.op(winsTies ? 'le' : 'lt', lane, isLeast ? [lanes, bests] : [bests, lanes]);
      const allowed = w.activeIn(term.mask);
      const wins = v.both(better, allowed);
      // A minimum does not wait for the comparison.
      const isPlain = allowed === v.full && !winsTies;
      return [
        isPlain ? v.op(reducer, lane, [lanes, bests]) : v.select(lane, wins, lanes, bests),
        v.select(number, wins, w.lanes(counter, 4), numbers),
        ...kept.map((one, at) => v.select(laneOf(one), wins, w.lanes(one), others[at])),
      ];
    },
    finish(v, [bests, numbers, ...others], inits) {
      const lane = laneOf(value);
      const tied = v.op('eq', lane, [
        bests,
        v.splat(lane, v.op('reduce', lane, [bests], { reducer })),
      ]);
      // As unsigned, -1 comes after every iteration, and as signed before.
      const order = winsTies ? number : 'u32';
      const candidates = v.select(order, tied, numbers, v.splat(order, -1));
      const k = b.sext(
        v.op('reduce', order, [candidates], { reducer: winsTies ? 'max' : 'min' }),
        32,
      );
      const place = b.and(k, v.count - 1);
      const extract = (node: Node, lanes: Value): Value =>
        v.op('extract', laneOf(node), [lanes, place]);
      const found = [
        extract(value, bests),
        ...values.map((one) =>
          isAffine(one) ? g.valueAt(one, k) : extract(one, others[kept.indexOf(one)]),
        ),
      ].map((one, at) => widenScalar(b, one, inits[at].type));
      const wins = b.and(b.le(0, k), beats(v, isLeast, winsTies, found[0], inits[0]));
      return found.map((one, at) => b.op('select', one.type, [wins, one, inits[at]]));
    },
  };
}
