// Gives each parameter that is no induction variable its accumulator, or says why there can be none.
import { isZero } from '../../ir/nodes';
import { contains, magnitude } from '../../ir/ranges';
import {
  LARGEST_SUM,
  beats,
  exactSum,
  extremum,
  floatSum,
  narrowest,
  wholeOf,
  wordFold,
} from './accumulators';
import type { Accumulator } from './accumulators';
import { appender, shadowOf } from './cursors';
import type { Flattening } from './flatten';
import type { Graph } from './graph';
import { conjunctsOf, isSameMask } from './masks';
import { Node, closureOf } from './nodes';
import { Obstacle } from './obstacles';
import { best, latest } from './picks';
import type { Companion } from './picks';
import type { Preheader } from './preheader';
import { Parameters } from './reductions';
import type { Carried, Contest, Reduction, Term, Update } from './reductions';

export interface Permissions {
  readonly reassociate: boolean;
  /** Whether the bits of a mask are cheaper to count than lanes are to add. */
  readonly countsMasks: boolean;
}

export class Classification {
  readonly accumulators: Accumulator[] = [];
  /** Whether a sum's order has been changed in a way that shows. */
  reassociates = false;
  private readonly parameters: Parameters;
  /** Those whose value in each iteration is known: what another node was in the one before. */
  private readonly recurrences = new Set<Node>();
  /** Those whose uses as an index have been seen to. */
  private readonly cursors = new Set<Node>();

  constructor(
    private readonly g: Graph,
    private readonly flat: Flattening,
    private readonly before: Preheader,
    private readonly permissions: Permissions,
  ) {
    this.parameters = new Parameters(g);
  }

  private requireSmall({ init, isAssumed }: Carried, values: readonly Node[]): void {
    if (!isAssumed) return;
    const large = values.find((value) => magnitude(this.g.data(value).range) > LARGEST_SUM);
    if (large) throw new Obstacle('wideSum', large.position);
    this.before.require(this.g.b.between(init, -LARGEST_SUM, LARGEST_SUM));
  }

  /** Leaves to scalar code the values with which the order of comparisons shows: a NaN that wins, and -0 beside 0. */
  private excludeOdd(
    { init }: Carried,
    { nanWins }: Contest,
    terms: readonly Term[],
    keepsOrder: boolean,
  ): void {
    const { g, flat } = this;
    if (nanWins) this.before.require(beats(g, true, true, init, init));
    for (const { mask, value } of narrowest(terms)) {
      if (value.type === 'int') continue;
      if (nanWins) flat.leaveIf(g.all([mask, g.not(new Node('eq', 'mask', [value, value]))]), true);
      const sign = value.op === 'and' ? value.args[1].scalar?.data?.at(-1) : undefined;
      if (keepsOrder || (sign !== undefined && sign < 0x80)) continue;
      const bits = value.type === 'f32' ? 31n : 63n;
      const minusZero = g.int(value.type === 'f32' ? 1n << bits : -(1n << bits));
      flat.leaveIf(g.all([mask, g.equal(g.transfer('int', value), minusZero)]), true);
    }
  }

  private sum(one: Carried, reduction: Reduction): Accumulator {
    const { g, permissions } = this;
    const { param, next, init, isAssumed } = one;
    const { terms, bits } = reduction;
    if (param.type === 'int') {
      const isExact =
        bits === 64 &&
        (isAssumed || contains({ lo: -2n * LARGEST_SUM, hi: 2n * LARGEST_SUM }, param.range));
      if (isExact) return exactSum(g, param, terms, permissions.countsMasks);
      this.requireSmall(one, [next]);
      return wordFold(g, param, next, reduction);
    }
    const wholes = terms.flatMap((term) => {
      const value = param.type === 'f64' ? wholeOf(g, term.value) : undefined;
      return value ? { ...term, value } : [];
    });
    const startsWhole =
      init.op === 'const'
        ? isZero(init) || (init.n !== 0 && Number.isInteger(init.n))
        : !permissions.reassociate;
    if (wholes.length === terms.length && startsWhole)
      return exactSum(g, param, wholes, permissions.countsMasks);
    if (!permissions.reassociate) throw new Obstacle('floatSum', next.position);
    this.reassociates = true;
    return floatSum(g, param, terms);
  }

  /** The parameters that change when this minimum or maximum does, and only then. */
  private companionsOf(
    param: Node,
    { terms, reducer }: Reduction,
    updates: Map<Carried, Update>,
  ): [Companion[], Contest?] {
    const { parameters } = this;
    const found = [...updates].filter(([, { mask }]) => parameters.usedBy(mask).has(param));
    let contest: Contest | undefined;
    const companions = found.map(([one, { mask, value }]) => {
      const [comparison, ...more] = conjunctsOf(mask).filter((conjunct) =>
        parameters.usedBy(conjunct).has(param),
      );
      const its = parameters.contestIn(comparison, this.g.data(terms[0].value), param);
      const others = conjunctsOf(mask).filter((conjunct) => conjunct !== comparison);
      const agrees = its?.reducer === reducer && its?.winsTies === (contest ?? its)?.winsTies;
      if (
        !agrees ||
        more.length > 0 ||
        terms.length > 1 ||
        !isSameMask(this.g.all(others), terms[0].mask)
      )
        throw new Obstacle('partial', comparison.position ?? value.position);
      contest = its;
      updates.delete(one);
      this.requireSmall(one, [value]);
      return { param: one.param, value };
    });
    return [companions, contest];
  }

  /** In `if (x < least) least = x; else if (x > most) most = x`, the `else` changes nothing if they start in order. */
  private dropElse(one: Carried, reduction: Reduction, all: ReadonlyMap<Carried, Reduction>): void {
    const { g, parameters, before } = this;
    const { terms, contest, reducer } = reduction;
    const [{ mask, value }] = terms;
    for (const [other, { terms: its, contest: rule }] of all) {
      const isPair =
        terms.length === 1 &&
        its.length === 1 &&
        its[0].value === value &&
        contest?.winsTies === false;
      if (
        !isPair ||
        rule === undefined ||
        rule.reducer === reducer ||
        rule.nanWins ||
        contest.nanWins
      )
        continue;
      const rest = conjunctsOf(mask).filter(
        (conjunct) =>
          parameters.contestIn(g.not(conjunct), value, other.param)?.reducer !== rule.reducer,
      );
      if (
        isSameMask(mask, its[0].mask) ||
        !isSameMask(g.all(rest), its[0].mask) ||
        parameters.usedBy(its[0].mask).size > 0
      )
        continue;
      before.require(beats(g, reducer === 'min', true, one.init, other.init));
      terms[0] = { ...terms[0], mask: its[0].mask };
    }
  }

  private reduction(
    one: Carried,
    reduction: Reduction,
    updates: Map<Carried, Update>,
  ): Accumulator {
    const { g, flat } = this;
    const { param, next } = one;
    const { reducer, terms } = reduction;
    const appends = flat.indexed.appends.filter(({ index }) => index === param);
    if (appends.length > 0 && reducer === 'add') {
      this.requireSmall(one, []);
      this.cursors.add(param);
      return appender(
        g,
        one,
        reduction,
        appends,
        flat.limits.filter((limit) => limit.param === param),
      );
    }
    if (reducer === 'add') return this.sum(one, reduction);
    const isBitwise = reducer === 'and' || reducer === 'or' || reducer === 'xor';
    this.requireSmall(
      one,
      isBitwise && reduction.bits < 64 ? [next] : terms.map(({ value }) => value),
    );
    if (isBitwise) return wordFold(g, param, next, reduction);
    const [companions, contest] = this.companionsOf(param, reduction, updates);
    if (reduction.contest) this.excludeOdd(one, reduction.contest, terms, contest !== undefined);
    if (contest === undefined) return extremum(g, param, reduction);
    if (param.type !== 'int' && JSON.stringify(contest) !== JSON.stringify(reduction.contest))
      throw new Obstacle('partial', next.position);
    return best(g, param, terms[0], contest, companions);
  }

  /** The loads at a cursor that are used, as parameters of their own. */
  private shadowsIn(all: readonly Carried[]): Carried[] {
    const { g, flat, before, parameters } = this;
    const roots = [...flat.roots().map(([node]) => node), ...all.map(({ next }) => next)];
    const used = flat.indexed.shadows.filter(({ param }) =>
      roots.some((root) => parameters.usedBy(root).has(param)),
    );
    return used.map((shadow) => {
      const { param, next } = all.find((one) => one.param === shadow.index) as Carried;
      this.cursors.add(param);
      return shadowOf(g, flat, before, shadow, parameters.updateOf(param, next));
    });
  }

  /** Gives them, and the parameters that it has added. */
  classify(given: readonly Carried[]): Carried[] {
    const { g, flat, parameters, recurrences, accumulators } = this;
    const all = [...given, ...this.shadowsIn(given)];
    const updates = new Map<Carried, Update>();
    const reductions = all.filter((one) => {
      const update = parameters.updateOf(one.param, one.next);
      if (update) updates.set(one, update);
      return update === undefined;
    });
    const found = new Map(
      reductions.map((one) => [one, parameters.reductionOf(one.param, one.next)]),
    );
    for (const [one, reduction] of found) this.dropElse(one, reduction, found);
    for (const [one, reduction] of found)
      accumulators.push(this.reduction(one, reduction, updates));
    const stray = flat.indexed.appends.find(({ index }) => !this.cursors.has(index));
    if (stray) throw new Obstacle('scatter', stray.access.position);
    if (flat.limits.some(({ param }) => !this.cursors.has(param))) throw new Obstacle('partial');
    // A recurrence may build on others, but on no cycle of them.
    for (let before = -1; before < recurrences.size;) {
      before = recurrences.size;
      for (const [{ param }, { mask, value }] of updates) {
        if (
          mask.constant === 1n &&
          [...parameters.usedBy(value)].every((used) => recurrences.has(used))
        )
          recurrences.add(param);
      }
    }
    for (const [one, update] of updates) {
      this.requireSmall(one, [update.value]);
      accumulators.push(latest(g, one.param, update));
    }
    this.checkUses([...updates].map(([{ param }, { value }]) => [param, g.data(value)]));
    return all;
  }

  private checkUses(nexts: readonly (readonly [Node, Node])[]): void {
    const { flat, parameters, recurrences } = this;
    const roots = [...flat.roots(), ...this.accumulators.flatMap(({ roots: its }) => its)].map(
      ([node]) => node,
    );
    for (const root of roots) {
      const used = [...parameters.usedBy(root)].find((param) => !recurrences.has(param));
      if (used)
        throw new Obstacle(
          nexts.some(([param]) => param === used) ? 'recurrence' : 'partial',
          root.position,
        );
    }
    // After a lane that leaves, a recurrence may be outside the range that a check was removed for.
    const reads = flat.exits.length === 0 ? [] : closureOf(roots).filter(({ access }) => access);
    const tested = flat.exits.slice(
      0,
      Math.max(0, ...reads.map(({ access }) => access?.exits ?? 0)),
    );
    const unsure = [...reads, ...tested.map(({ mask }) => mask)].find(
      (node) => parameters.usedBy(node).size > 0,
    );
    if (unsure) throw new Obstacle('recurrence', unsure.position);
    for (const [param, next] of nexts) if (recurrences.has(param)) param.args = [next];
  }
}
