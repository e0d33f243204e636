// Loop splitting. A fast copy runs the rounds in which every foreseeable check passes and every
// tail's mask is full, and the loop as written then runs whatever is left.
import { known } from '../ir/nodes';
import type { Loop, Value } from '../ir/nodes';
import { Induction } from '../analysis/induction';
import type { Assumptions } from '../analysis/induction';
import { Meeting } from '../ir/rewriter';
import type { Pass, Rewriter } from '../ir/rewriter';
import { MOST_ROUNDS, RoundCounter } from './trip-count';

/** An outer loop spends little time on its checks, so it is split only for a mask, and if small. */
const LARGEST_OUTER_LOOP = 300;
const MOST_UNROLLED_ROUNDS = 16;
const MOST_UNROLLED_STATEMENTS = 256;
/** A count that starts below the first and grows by no more than the second cannot pass 2^53. */
const LARGEST_COUNT = 2 ** 51;
const LARGEST_GROWTH = 2 ** 11;

function unroll(
  rewriter: Rewriter,
  loop: Loop,
  inits: Value[],
  rounds: number,
): Value[] | undefined {
  let values: Value[] | undefined = inits;
  for (let round = 0; round < rounds && values; round++) values = rewriter.round(loop, values);
  return values;
}

function fastLoop(
  rewriter: Rewriter,
  loop: Loop,
  induction: Induction,
  assumptions: Assumptions,
  rest: Meeting,
): void {
  const { b } = rewriter;
  const inits = loop.inits.map(rewriter.of);
  const counter = new RoundCounter(rewriter, loop, induction, inits, () => {
    rest.jump(inits);
  });
  const last = counter.count(assumptions);
  const growths = loop.params.map((param, index) => {
    const growth =
      loop.next && param.type === 'int' ? induction.growthOf(param, loop.next[index]) : Infinity;
    if (growth > LARGEST_GROWTH || induction.steps.has(param)) return undefined;
    counter.require(b.le(inits[index], LARGEST_COUNT));
    return growth;
  });
  if (b.dead) return;

  const summary = rewriter.summaryOf(loop);
  const rounds = (known(last) ?? Infinity) + 1;
  const unrolled = rounds * summary.size;
  if (rounds <= MOST_UNROLLED_ROUNDS && unrolled <= MOST_UNROLLED_STATEMENTS) {
    rewriter.allowance -= unrolled;
    const values = unroll(rewriter, loop, inits, rounds);
    if (values) rest.jump(values);
    return;
  }

  // An induction variable counts the rounds, or else a new parameter does.
  const stepOf = (param: Value): number => {
    const step = induction.steps.get(param);
    return step?.terms.size === 0 ? Number(step.constant) : 0;
  };
  const found = loop.params.findIndex((param) => stepOf(param) !== 0);
  // Any integer of the old function will do to give the new parameter its type.
  const phis = found < 0 ? [...loop.params, b.frame] : loop.params;
  const starts = found < 0 ? [...inits, b.int(0)] : inits;
  const step = found < 0 ? 1 : stepOf(loop.params[found]);
  const end = b.add(starts.at(found) as Value, b.mul(b.add(last, 1), step));
  const round = (params: Value[]): Value[] | undefined => {
    growths.forEach((growth, index) => {
      if (growth === undefined) return;
      const { lo, hi } = inits[index];
      b.facts.narrow(params[index], { lo, hi: hi + BigInt(growth) * MOST_ROUNDS });
    });
    const values = rewriter.round(loop, params);
    if (values === undefined) return undefined;
    const next = found < 0 ? [...values, b.add(params[values.length], 1)] : values;
    b.when(b.eq(next.at(found) as Value, end), () => {
      rest.jump(values);
    });
    return b.dead ? undefined : next;
  };
  rewriter.loop(phis, starts, round, summary);
}

export const splitLoop: Pass = (rewriter, loop) => {
  if (loop.kind !== 'loop' || loop.next === undefined) return false;
  const { size, innermost } = rewriter.summaryOf(loop);
  if (size > rewriter.allowance || (!innermost && size > LARGEST_OUTER_LOOP)) return false;
  const induction = new Induction(loop);
  const assumptions = induction.assumptions();
  if (assumptions === undefined || !(innermost || assumptions.choice)) return false;

  rewriter.allowance -= size;
  const { assumed } = rewriter;
  const fresh = [...assumptions.outcomes].filter(([condition]) => !assumed.has(condition));
  const rest = new Meeting(rewriter, loop.params);
  for (const [condition, truth] of fresh) assumed.set(condition, truth);
  fastLoop(rewriter, loop, induction, assumptions, rest);
  for (const [condition] of fresh) assumed.delete(condition);
  const values = rest.close();
  if (!rewriter.b.dead) rewriter.copyLoop(loop, values);
  return true;
};
