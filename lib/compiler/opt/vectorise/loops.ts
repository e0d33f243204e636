// The vector loops of a plan: a main one, which is unrolled, and one for the vectors that are left.
import type { Loop, Position, Value } from '../../ir/nodes';
import { JoinBlock } from '../../ir/rewriter';
import type { Node } from './nodes';
import type { Plan } from './plan';
import type { Preheader } from './preheader';
import { Vectors } from './vectors';
import { Widening } from './widen';

/** For each accumulator. */
type State = readonly (readonly Value[])[];

/** A flat list of values, in the shape of `like`. */
function shaped(like: State, values: readonly Value[]): State {
  let end = 0;
  return like.map(({ length }) => values.slice(end, (end += length)));
}

export interface Run {
  /** The number of the first iteration that has not run. */
  readonly k: Value;
  /** By the node of each parameter. */
  readonly values: ReadonlyMap<Node, Value>;
}

export class VectorLoops {
  private readonly v: Vectors;

  constructor(
    private readonly plan: Plan,
    private readonly position: Position | undefined,
  ) {
    this.v = new Vectors(plan.g.b, plan.lanes);
  }

  /** Starts a vector iteration. */
  private begin(k: Value, active: Value, stateOf: () => State, out: JoinBlock): Widening {
    const { v, plan } = this;
    const { b } = v;
    const { exits, records, accumulators } = plan;
    // A search has nothing to do for the lanes before the one that leaves.
    const skips =
      records.length + accumulators.length === 0 && !exits.some(({ resumes }) => resumes);
    return new Widening(v, {
      k,
      active,
      exits,
      leave(lanes) {
        const passed = skips && lanes ? b.and(b.op('bsf', 'int', [lanes]), v.count - 1) : 0;
        out.jump([b.add(k, passed), ...stateOf().flat()]);
      },
      carried: (node) => stateOf()[accumulators.findIndex(({ params }) => params[0] === node)][0],
    });
  }

  /** Builds the rest of it, and gives the next state. */
  private finish(w: Widening, state: State): State {
    const { records, accumulators } = this.plan;
    for (const record of records) w.prepare(record);
    const next = accumulators.map((accumulator, at) => accumulator.step(w, state[at]));
    w.test();
    for (const store of w.stores) store();
    return next;
  }

  /** Runs `body` for each `step` from `first` until `end`, which is at least one further. */
  private loop(
    role: Loop['role'],
    [first, end]: Value[],
    step: number,
    inits: State,
    body: (k: Value, state: State) => State,
    leave: (state: State) => void,
  ): void {
    const { b } = this.v;
    const { writes } = this.plan;
    const loop = b.openLoop(
      { writes, controls: false },
      { name: role, position: this.position, role },
    );
    const k = b.param(loop, first, { lo: 0n, hi: end.hi });
    const state = body(
      k,
      inits.map((values) => values.map((init) => b.param(loop, init))),
    );
    const next = b.add(k, step);
    b.when(b.eq(next, end), () => {
      leave(state);
    });
    b.closeLoop(loop, b.dead ? undefined : [next, ...state.flat()]);
  }

  /** Gives the first iteration that it has left, and the state there. */
  private main(first: Value, last: Value, starts: State, out: JoinBlock): [Value, State] {
    const { v, plan } = this;
    const { b, count } = v;
    const { accumulators, copies, exits } = plan;
    const step = copies * count;
    const end = b.add(first, b.and(b.sub(last, first), -step));
    const done = new JoinBlock(b);
    b.when(b.eq(end, first), () => {
      done.jump(starts.flat());
    });
    // With states of their own, the copies do not wait for each other.
    const splits = accumulators.map((one) => exits.length === 0 && one.merge !== undefined);
    const inits = starts.map((values, at) =>
      Array.from({ length: splits[at] ? copies : 1 }, () => values).flat(),
    );
    const partsOf = (state: State): Value[][][] =>
      state.map(
        (values, at) =>
          shaped(
            Array<readonly Value[]>(splits[at] ? copies : 1).fill(starts[at]),
            values,
          ) as Value[][],
      );
    const body = (k: Value, state: State): State => {
      const parts = partsOf(state);
      const stateOf = (copy: number): State => parts.map((all) => all[copy % all.length]);
      const all = Array.from({ length: copies }, (_, copy) =>
        this.begin(b.add(k, copy * count), b.int(count), () => stateOf(copy), out),
      );
      for (const node of plan.interleaved) Widening.interleave(all, node);
      all.forEach((w, copy) => {
        this.finish(w, stateOf(copy)).forEach(
          (values, at) => (parts[at][copy % parts[at].length] = [...values]),
        );
      });
      return parts.map((all) => all.flat());
    };
    const merged = (all: Value[][], at: number): Value[] =>
      all.length === 1
        ? all[0]
        : (accumulators[at].merge?.(
            v,
            merged(all.slice(0, all.length / 2), at),
            merged(all.slice(all.length / 2), at),
          ) ?? []);
    if (!b.dead) {
      this.loop('vector', [first, end], step, inits, body, (state) => {
        done.jump(partsOf(state).flatMap(merged));
      });
    }
    return [end, shaped(starts, done.close())];
  }

  private rest(first: Value, last: Value, inits: State, out: JoinBlock): void {
    const { v, plan } = this;
    const { b, count } = v;
    const left = b.sub(last, first);
    const end = b.add(first, b.and(plan.masksTail ? b.add(left, count - 1) : left, -count));
    const leave = (state: State): void => {
      out.jump([plan.masksTail ? last : end, ...state.flat()]);
    };
    b.when(b.eq(end, first), () => {
      leave(inits);
    });
    const body = (k: Value, state: State): State => {
      const active = plan.masksTail ? b.min(b.sub(last, k), count) : b.int(count);
      return this.finish(
        this.begin(k, active, () => state, out),
        state,
      );
    };
    if (!b.dead)
      this.loop(plan.copies > 0 ? 'tail' : 'vector', [first, end], count, inits, body, leave);
  }

  /** Runs the iterations from `first` up to `last`, or as many of them as vectors can. */
  run(first: Value, last: Value, before: Preheader): Run {
    const { v, plan } = this;
    const { b } = v;
    const { accumulators } = plan;
    const inits = new Map(plan.carried.map(({ param, init }) => [param, init]));
    const firsts = accumulators.map(({ params }) =>
      params.map((param) => inits.get(param) as Value),
    );
    const starts = accumulators.map((one, at) => one.start(v, firsts[at], before));
    const out = new JoinBlock(b);
    const [next, state] = plan.copies > 0 ? this.main(first, last, starts, out) : [first, starts];
    if (!b.dead) this.rest(next, last, state, out);
    const [k, ...rest] = out.close();
    const finals = shaped(starts, rest).map((its, at) =>
      accumulators[at].finish(v, its, firsts[at], b.ne(k, first)),
    );
    const values = accumulators.flatMap(({ params }, at) =>
      params.map((param, index) => [param, finals[at][index]] as const),
    );
    return { k, values: new Map(values) };
  }
}
