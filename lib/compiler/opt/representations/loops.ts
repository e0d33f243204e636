// Loops, and loop versioning for a variable that is an integer in practice but not by its range. A first
// version speculates that it stays a small one. If it does not, the general version goes on from there.
//
//   loop (n: number) from (start)            block b0 -> (m: f64)
//     ...                                      loop (n: int) from (start)
//     again (number.mul(n, 3))        =>         ...
//                                                when not(ltu(mul(n, 3), 2^44)) jump b0 (fmul(n, 3))
//                                                again (mul(n, 3))
//                                            loop (n: f64) from (m)
//                                              ...
//
// An iteration with no side effects may also leave in its middle, and is then done again.
import { WHOLE } from '../../analysis/demands';
import { some } from '../../ir/nodes';
import type { Loop, Statement, Value } from '../../ir/nodes';
import type { Range } from '../../ir/ranges';
import type { LoopSummary } from '../../ir/rewriter';
import { Join } from './merge';
import type { Form } from './merge';
import { asInteger, likelyInteger, ofInteger } from './numeric';
import type { Numeric } from './numeric';
import type { Representer } from './operations';
import { BigIntVariable, NumberVariable } from './phis';
import type { LoopVariable } from './phis';

/** How often a loop is built again before each stage of giving up. */
const PATIENCE = 3;
const LARGEST_VERSIONED = 200;
/** Products with small factors are then exact, and division needs no sign. */
const SPECULATED: Range = { lo: 0n, hi: 2n ** 44n };

export interface Copier extends Representer {
  setForm(old: Value, form: Form): void;
  copy(body: readonly Statement[]): void;
  summaryOf(loop: Loop): LoopSummary;
}

type Variables = readonly LoopVariable<Form>[];

/** The speculative version of a loop: which parameters it takes for small integers, and its way out. */
interface Version {
  readonly small: Set<Value>;
  readonly leave: (unless: Value, forms: readonly Form[]) => void;
}

export class Loops {
  private readonly variables = new Map<Loop, Variables>();
  private readonly speculated = new Map<Loop, Set<Value>>();

  constructor(private readonly x: Copier) {}

  private variableFor(phi: Value): LoopVariable<Form> {
    const { x } = this;
    if (phi.type === 'number') return new NumberVariable(x, phi);
    if (phi.type === 'bigint') return new BigIntVariable(x);
    return {
      start: (init) => [init as Value],
      enter: (loop, [init]) => x.b.param(loop, init, phi.bounds),
      finish: (next) => [next as Value],
      giveUp: () => undefined,
    };
  }

  private isPure(loop: Loop): boolean {
    const { writes, controls } = this.x.summaryOf(loop);
    const isKept = (one: Statement): boolean => one.kind === 'value' && one.effect === 'kept';
    return !writes && !controls && !some(loop.body, isKept);
  }

  /** `check` has made each of its values an integer in range. */
  private smallVariable(): LoopVariable<Numeric> {
    const { b } = this.x;
    const parts = ({ integer }: Numeric): Value[] => (integer ? [integer.value] : []);
    return {
      start: parts,
      enter: (loop, [init]) => ofInteger(b, b.param(loop, init, SPECULATED)),
      finish: parts,
      giveUp: () => undefined,
    };
  }

  /** Leaves the version unless the forms of its small parameters are small integers. Drops those that cannot be. */
  private check(old: Loop, version: Version, forms: readonly Form[], isFirst: boolean): Form[] {
    const { b } = this.x;
    return forms.map((form, at) => {
      if (!version.small.has(old.params[at]) || b.dead) return form;
      const number = form as Numeric;
      const likely = likelyInteger(b, number) ?? (isFirst ? asInteger(b, number) : undefined);
      if (likely === undefined) {
        version.small.delete(old.params[at]);
        return form;
      }
      const { value, conditions } = likely;
      for (const condition of conditions) version.leave(condition, forms);
      version.leave(b.ltu(value, b.int(SPECULATED.hi + 1n)), forms);
      return ofInteger(b, value);
    });
  }

  /** Returns false, with the loop unfinished, if the version has had to drop a parameter. */
  private build(
    old: Loop,
    variables: Variables,
    firsts: readonly Form[],
    version?: Version,
  ): boolean {
    const { x } = this;
    const { b } = x;
    const summary = x.summaryOf(old);
    const count = version?.small.size;
    for (let attempt = 1; ; attempt++) {
      const undo = b.checkpoint();
      const inits = variables.map((variable, at) => variable.start(firsts[at]));
      const loop = b.openLoop(summary, old);
      const heads = variables.map((variable, at) => variable.enter(loop, inits[at]));
      old.params.forEach((phi, at) => {
        x.setForm(phi, heads[at]);
      });
      if (version && this.isPure(old)) {
        x.restartUnless = (condition) => {
          version.leave(condition, heads);
        };
      }
      x.copy(old.body);
      if (version) x.restartUnless = undefined;
      const nexts = b.dead ? [] : (old.next ?? []);
      let forms = nexts.map(x.formOf);
      if (version) forms = this.check(old, version, forms, false);
      if (version?.small.size !== count) return false;
      const next = (b.dead ? [] : forms).map((form, at) => {
        b.position = nexts[at].position ?? b.position;
        return variables[at].finish(form);
      });
      if (next.every((parts) => parts !== undefined)) {
        b.closeLoop(loop, b.dead ? undefined : next.flat());
        return true;
      }
      undo();
      if (attempt < PATIENCE) continue;
      for (const variable of variables) variable.giveUp(attempt - PATIENCE + 1);
    }
  }

  /** Builds the speculative version, if there can be one. Gives the first values of the general one. */
  private speculate(old: Loop, small: Set<Value>, firsts: readonly Form[]): readonly Form[] {
    const { x } = this;
    const { b } = x;
    while (small.size > 0) {
      const undo = b.checkpoint();
      const join = new Join(x, old.params);
      const leave: Version['leave'] = (unless, forms) => {
        const jump = (): void => {
          const { restartUnless } = x;
          x.restartUnless = undefined;
          join.jump(forms);
          x.restartUnless = restartUnless;
        };
        if (!b.dead) b.when(b.not(unless), jump, true);
      };
      const version = { small, leave };
      const variables = old.params.map((phi) =>
        small.has(phi) ? (this.smallVariable() as LoopVariable<Form>) : this.variableFor(phi),
      );
      const checked = this.check(old, version, firsts, true);
      if (b.dead) small.clear();
      else if (this.build(old, variables, checked, version)) return join.close();
      undo();
    }
    return firsts;
  }

  copy(old: Loop): void {
    const { x } = this;
    const { b, demands } = x;
    const firsts = old.inits.map(x.formOf);
    const fresh = (): Variables => old.params.map((phi) => this.variableFor(phi));
    // Within a speculative version, a loop keeps its integers by leaving that version.
    if (x.restartUnless) {
      this.build(old, fresh(), firsts);
      return;
    }
    const variables = this.variables.get(old) ?? fresh();
    this.variables.set(old, variables);
    const { innermost, size } = x.summaryOf(old);
    if (size > LARGEST_VERSIONED || !b.facts.learns || !(innermost || this.isPure(old))) {
      this.build(old, variables, firsts);
      return;
    }
    let small = this.speculated.get(old);
    if (small === undefined) {
      const undo = b.checkpoint();
      this.build(old, variables, firsts);
      const isCandidate = (phi: Value, at: number): boolean =>
        variables[at] instanceof NumberVariable &&
        variables[at].isDouble &&
        demands.has(phi, WHOLE);
      this.speculated.set(old, (small = new Set(old.params.filter(isCandidate))));
      if (small.size === 0) return;
      undo();
    }
    const rest = this.speculate(old, small, firsts);
    if (!b.dead) this.build(old, variables, rest);
  }
}
