// Loop vectorisation. It takes the copy of an innermost loop that loop predication has freed of its
// affine checks, and puts vector loops in front of it.
//
//   loop (i, sum) from (0, 0)               when count < 8, or `out` and `a` overlap: jump scalar (0, 0)
//     x = load(a, i)                        loop (k, sums) from (0, zeros)
//     when lt(x, 0) exit                      xs = load.i32x16(a, k)
//     store(out, i, x)              =>        when lt.i32x16(xs, zeros) is not 0: jump scalar (k, reduce(sums))
//     when eq(i + 1, count) jump done         store.i32x16(out, k, xs)
//     again (i + 1, add(sum, x))              when eq(k + 16, end) jump scalar (end, reduce(sums))
//                                             again (k + 16, accumulate(sums, xs))
//                                           scalar: the loop as it was, for what is left
//
// The invariant: a vector iteration either does all that its scalar iterations would, or nothing. So the
// scalar loop can take over between any two, and an error comes at the same point, after the same writes.
//
// Where vectors give up for a reason that may pass, such as a rare value or a sum that could outgrow its
// lanes, a loop around both tries them again after some scalar iterations.
import { affineOf, combine, sumOf } from '../../analysis/affine';
import type { Affine } from '../../analysis/affine';
import { Induction } from '../../analysis/induction';
import { eliminateDeadCode } from '../../ir/dead-code';
import { PEELED, known, some, upTo, walk } from '../../ir/nodes';
import type { Block, Func, Loop, Statement, Value } from '../../ir/nodes';
import { JoinBlock, Rewriter } from '../../ir/rewriter';
import { MOST_ITERATIONS } from '../trip-count';
import { widenScalar } from './accumulators';
import type { VectorUnit } from './costs';
import { Graph } from './graph';
import { VectorLoops } from './loops';
import { Obstacle } from './obstacles';
import { planLoop } from './plan';
import type { CountedLoop, Outcome, Plan } from './plan';
import { PROVED, Preheader } from './preheader';

export type { Plan };

/** Fewer iterations do not repay the preheader, unless each calls a maths function. */
const [LEAST_ITERATIONS, LEAST_WITH_MATHS] = [8, 3];
/** How many scalar iterations come before vectors are tried again. Any number of lanes divides it. */
const QUOTA = 256;
const LARGEST_BODY = 1500;
/** The pass may add this many values to a function. */
const ALLOWANCE = 12_000;

const RESUMES = new Error('the loop must be built again, inside another');

export type Report = (loop: Loop, outcome: Plan | Obstacle) => void;

/** Whether it can be left other than by its last test: at all, and other than by an error. */
function exitsOf(body: readonly Statement[]): { hasExits: boolean; breaks: boolean } {
  const inner = new Set<Block>();
  walk(body, (one) => one.kind === 'block' && inner.add(one));
  const breaks = some(
    body,
    (one) =>
      one.kind === 'exit' ||
      one.kind === 'return' ||
      (one.kind === 'jump' && !inner.has(one.target)),
  );
  return {
    breaks,
    hasExits:
      breaks || some(body, (one) => one.kind === 'guard' || (one.kind === 'when' && one.cold)),
  };
}

class Vectorisation extends Rewriter {
  private added = 0;

  constructor(
    func: Func,
    private readonly candidates: ReadonlySet<Loop>,
    private readonly unit: VectorUnit,
    private readonly report: Report,
    private readonly isMain: boolean,
  ) {
    super(func);
  }

  private evaluate({ terms, constant }: Affine, of: (term: Value) => Value): Value {
    return this.b.add(
      sumOf(
        this.b,
        [...terms].map(([term, factor]) => [of(term), factor]),
      ),
      constant,
    );
  }

  /** The loop as a counted one, with the number of its last iteration. */
  private count(loop: Loop, inits: readonly Value[]): [CountedLoop, Value] {
    const { b } = this;
    const test = loop.body.at(-1);
    const end = test?.kind === 'when' ? test.body[0] : undefined;
    const induction = new Induction(loop);
    const inductions = new Map(
      [...induction.steps].map(([param, step]) => [
        param,
        [inits[loop.params.indexOf(param)], this.evaluate(step, this.of)] as const,
      ]),
    );
    const sides = test?.kind === 'when' && test.condition.op === 'eq' ? test.condition.args : [];
    const gap =
      sides.length === 2 ? combine(affineOf(sides[0]), affineOf(sides[1]), -1) : undefined;
    const slope = gap && induction.slopeOf(gap);
    if (!gap || !slope || end?.kind !== 'jump') throw new Obstacle('uncounted');
    const start = this.evaluate(gap, (term) => inductions.get(term)?.[0] ?? this.of(term));
    const distance = b.mul(start, -Math.sign(slope));
    // Loop predication has made it a whole number of steps, and not negative.
    b.facts.narrow(distance, upTo(MOST_ITERATIONS * BigInt(Math.abs(slope))));
    const last = b.binary('div', b.resolve(distance), Math.abs(slope));
    const body = loop.body.slice(0, -1);
    return [{ loop, body, end, inductions, ...exitsOf(body) }, last];
  }

  /**
   * Runs vectors from iteration `first`, and leaves the loop if they have run it to its end. Otherwise gives the
   * iteration that scalar code starts with, how many it should run, and the parameters there.
   */
  private vectors(
    counted: CountedLoop,
    last: Value,
    [first, ...values]: readonly Value[],
    resumes: boolean,
  ): readonly Value[] {
    const { b } = this;
    const { loop, body, end: ending, inductions } = counted;
    const scalar = new JoinBlock(b);
    const before = new Preheader(b, this.of, last, () => {
      scalar.jump([first, b.int(2n * MOST_ITERATIONS), ...values]);
    });
    const least = some(body, (one) => one.kind === 'value' && one.op === 'fmaths')
      ? LEAST_WITH_MATHS
      : LEAST_ITERATIONS;
    if (last.hi < least - 1) throw new Obstacle('short');
    before.require(b.le(least - 1, last));
    const g = new Graph(b);
    const plan = planLoop(g, counted, values, before, this.unit);
    const total = b.add(last, 1);
    if (!resumes && (plan.limit < total.hi || plan.exits.some((exit) => exit.resumes)))
      throw RESUMES;
    const end = plan.limit < total.hi ? b.min(total, b.add(first, plan.limit)) : total;
    const run = new VectorLoops(plan, loop.position).run(first, end, before);
    for (const { access, type, param, init, copies } of plan.cells) {
      const [now, then] = [run.values.get(param) as Value, init].map((one) =>
        one.type === 'int' ? one : b.transfer('int', one),
      );
      const value = run.values.get(copies ?? param) as Value;
      const store = (): Value => b.store(access.start, widenScalar(b, value, type), access.bytes);
      b.only(b.ne(now, then), () => b.access(PROVED, store));
    }
    const valueOf = (old: Value): Value => {
      const outcome = plan.outcomes.get(old) as Outcome;
      if ('affine' in outcome) return g.valueAt(outcome.affine, last);
      return widenScalar(b, run.values.get(outcome.carried.param) as Value, old.type);
    };
    b.when(b.eq(run.k, total), () => {
      this.jumpTo(ending.target, ending.args.map(valueOf));
    });
    const quota = b.select(b.eq(run.k, end), 0, QUOTA);
    if (!b.dead)
      scalar.jump([
        run.k,
        quota,
        ...loop.params.map((param, at) => (inductions.has(param) ? values[at] : valueOf(param))),
      ]);
    this.report(loop, plan);
    return scalar.close();
  }

  /** The loop's parameters in iteration `k`. */
  private paramsAt({ loop, inductions }: CountedLoop, k: Value, values: readonly Value[]): Value[] {
    const { b } = this;
    return loop.params.map((param, at) => {
      const induction = inductions.get(param);
      return induction ? b.add(induction[0], b.mul(k, induction[1])) : values[at];
    });
  }

  /** Runs the loop as it was, but goes to `leave` once the parameter at `counter` would be `stop`. */
  private runUntil(
    loop: Loop,
    inits: readonly Value[],
    [counter, stop]: readonly [number, Value],
    leave: (params: readonly Value[]) => void,
    role = loop.role,
  ): void {
    const { b } = this;
    const iterate = (params: readonly Value[]): Value[] | undefined => {
      const all = this.copyIteration(loop, params);
      if (all)
        b.when(b.eq(all[counter], stop), () => {
          leave(all);
        });
      return b.dead ? undefined : all;
    };
    this.buildLoop(loop, inits, iterate, role);
  }

  /**
   * A search that is made again and again often ends at once, so it starts as scalar code. Gives the
   * parameters of the first iteration that vectors may run.
   */
  private peel(loop: Loop): readonly Value[] {
    const { b } = this;
    const inits = loop.inits.map(this.of);
    const isRepeated = loop.depth > 1 || !this.isMain;
    if (!isRepeated || loop.reassociates || !exitsOf(loop.body.slice(0, -1)).breaks) return inits;
    const { steps } = new Induction(loop);
    const counter = loop.params.findIndex((param) => {
      const step = steps.get(param);
      return step?.terms.size === 0 && step.constant !== 0n;
    });
    if (counter < 0) return inits;
    const { constant } = steps.get(loop.params[counter]) as Affine;
    const stop = b.add(inits[counter], BigInt(PEELED) * constant);
    const rest = new JoinBlock(b);
    this.runUntil(loop, inits, [counter, stop], rest.jump.bind(rest), 'peeled');
    const params = rest.close();
    if (b.dead) throw new Obstacle('short');
    return params;
  }

  private vectorise(loop: Loop, resumes: boolean): void {
    const { b } = this;
    const inits = this.peel(loop);
    const [counted, last] = this.count(loop, inits);
    const { inductions } = counted;
    if (!resumes) {
      const [k, , ...values] = this.vectors(counted, last, [b.int(0), ...inits], false);
      if (!b.dead) super.copyLoop(loop, this.paramsAt(counted, k, values));
      return;
    }
    const outer = b.openLoop(this.summaryOf(loop), { name: 'strips' });
    const first = b.param(outer, b.int(0), upTo(MOST_ITERATIONS));
    const heads = loop.params.map((param, at) =>
      inductions.has(param) ? inits[at] : b.param(outer, inits[at], param.bounds),
    );
    const [k, quota, ...values] = this.vectors(counted, last, [first, ...heads], true);
    const next = new JoinBlock(b);
    const again = (all: readonly Value[]): void => {
      next.jump([b.add(k, quota), ...all.filter((_, at) => !inductions.has(loop.params[at]))]);
    };
    if (!b.dead)
      b.when(b.eq(quota, 0), () => {
        again(values);
      });
    const counter = loop.params.findIndex((param) => known(inductions.get(param)?.[1] ?? b.int(0)));
    if (!b.dead) {
      const stop = this.paramsAt(counted, b.add(k, quota), values)[counter];
      this.runUntil(loop, this.paramsAt(counted, k, values), [counter, stop], again);
    }
    const nexts = next.close();
    b.closeLoop(outer, b.dead ? undefined : [...nexts]);
  }

  /** Gives whether it has built the loop. */
  private attempt(loop: Loop, resumes: boolean): boolean {
    const { b } = this;
    const [undo, { size }] = [b.checkpoint(), b];
    try {
      if (this.summaryOf(loop).size > LARGEST_BODY || this.added > ALLOWANCE)
        throw new Obstacle('large');
      this.vectorise(loop, resumes);
      this.added += b.size - size;
      return true;
    } catch (error) {
      if (error !== RESUMES && !(error instanceof Obstacle)) throw error;
      undo();
      if (!(error instanceof Obstacle)) return this.attempt(loop, true);
      this.report(loop, error);
      return false;
    }
  }

  protected override copyLoop(loop: Loop): void {
    if (!this.candidates.has(loop) || !this.attempt(loop, false)) super.copyLoop(loop);
  }
}

export function vectorise(
  func: Func,
  candidates: ReadonlySet<Loop>,
  unit: VectorUnit,
  report: Report,
  isMain: boolean,
): void {
  new Vectorisation(func, candidates, unit, report, isMain).run();
  eliminateDeadCode(func);
}
