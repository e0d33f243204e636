// What each parameter of a loop is, if it is no induction variable.
//
//   previous = x                       a first-order recurrence
//   if (c) found = i                   the latest of some values
//   if (c) sum += x                    a reduction, by +, &, |, ^, a minimum or a maximum
//   if (x < least) least = x, at = i   a minimum, and values that go with it
import type { Value } from '../../ir/nodes';
import type { Graph } from './graph';
import { conjunctsOf } from './masks';
import type { Node } from './nodes';
import { Obstacle } from './obstacles';

export interface Carried {
  readonly param: Node;
  readonly next: Node;
  readonly init: Value;
  /** Its range is one that the checks of a running sum cannot fail in, which is still to be made true. */
  readonly isAssumed: boolean;
}

export type Reducer = 'add' | 'and' | 'or' | 'xor' | 'min' | 'max' | 'minimum' | 'maximum';

/** What an iteration brings to a reduction, in order. */
export interface Term {
  readonly mask: Node;
  readonly value: Node;
  readonly isNegated: boolean;
}

/** How a value is compared with a running minimum or maximum. */
export interface Contest {
  readonly reducer: 'min' | 'max';
  /** Whether it takes the place of an equal one, and whether a NaN does. */
  readonly winsTies: boolean;
  readonly nanWins: boolean;
}

export interface Reduction {
  reducer: Reducer | undefined;
  contest: Contest | undefined;
  readonly terms: Term[];
  /** It is right only modulo 2 to this power. */
  bits: number;
}

export interface Update {
  readonly mask: Node;
  readonly value: Node;
}

const ARITHMETIC = new Set(['add', 'and', 'or', 'xor', 'min', 'max', 'minimum', 'maximum']);

/**
 * Gives the operand through which a parameter comes. For a choice between two such, it is the last step that
 * both share.
 */
function spineOf(depends: (node: Node) => boolean): (node: Node) => Node | undefined {
  const found = new Map<Node, Node | undefined>();
  const find = ({ op, args }: Node): Node | undefined => {
    const kept = (op === 'select' ? args.slice(1) : args).filter(depends);
    if (op !== 'select' || depends(args[0])) return kept.length === 1 ? kept[0] : undefined;
    if (kept.length < 2) return undefined;
    const first = new Set<Node>();
    for (let at = args.at(1); at; at = keptIn(at)) first.add(at);
    let fork = args.at(2);
    while (fork && !first.has(fork)) fork = keptIn(fork);
    return fork;
  };
  const keptIn = (node: Node): Node | undefined => {
    if (!found.has(node)) found.set(node, node.op === 'carried' ? undefined : find(node));
    return found.get(node);
  };
  return keptIn;
}

export class Parameters {
  private readonly found = new Map<Node, ReadonlySet<Node>>();

  constructor(private readonly g: Graph) {}

  /** The parameters that it depends on, within its own iteration. */
  readonly usedBy = (node: Node): ReadonlySet<Node> => {
    let used = this.found.get(node);
    if (used) return used;
    used = new Set(
      node.op === 'carried' ? [node] : node.args.flatMap((arg) => [...this.usedBy(arg)]),
    );
    this.found.set(node, used);
    return used;
  };

  /** If the mask says that `value` beats `best`: how. */
  contestIn(mask: Node, value: Node, best: Node): Contest | undefined {
    const isNegated = mask.op === 'not';
    const { op, args } = isNegated ? mask.args[0] : mask;
    const isFirst = args[0] === value && args[1] === best;
    if ((op !== 'lt' && op !== 'le') || (!isFirst && (args[0] !== best || args[1] !== value)))
      return undefined;
    return {
      reducer: isFirst === isNegated ? 'max' : 'min',
      winsTies: (op === 'le') !== isNegated,
      nanWins: isNegated && value.type !== 'int',
    };
  }

  /** If the next value is the parameter's own or else one that does not depend on it: which, and when. */
  updateOf(param: Node, next: Node): Update | undefined {
    const { g } = this;
    if (next === param) return { mask: g.never, value: param };
    if (!this.usedBy(next).has(param)) return { mask: g.always, value: next };
    if (next.op !== 'select' || this.usedBy(next.args[0]).has(param)) return undefined;
    const [mask] = next.args;
    const [set, clear] = next.args.slice(1).map((arm) => this.updateOf(param, arm));
    if (!set || !clear) return undefined;
    const sole = set.value === param ? clear : clear.value === param ? set : undefined;
    return {
      mask: g.either(mask, set.mask, clear.mask),
      value: sole?.value ?? g.select(mask, set.value, clear.value),
    };
  }

  /** Throws unless the next value is a reduction of the parameter. */
  reductionOf(param: Node, next: Node): Reduction {
    const { g } = this;
    const reduction: Reduction = { reducer: undefined, contest: undefined, terms: [], bits: 64 };
    const depends = (node: Node): boolean => this.usedBy(node).has(param);
    const keptIn = spineOf(depends);
    const fail = (): never => {
      throw new Obstacle('recurrence', next.position);
    };
    const add = (reducer: Reducer, path: readonly Node[], value: Node, isNegated = false): void => {
      if ((reduction.reducer ??= reducer) !== reducer || depends(value)) fail();
      reduction.terms.push({ mask: g.all(path), value, isNegated });
    };
    const visit = (node: Node, until: Node, path: readonly Node[]): void => {
      if (node === until) return;
      const { op, args, n, type } = node;
      const kept = keptIn(node) ?? fail();
      const other = args.findLast((arg) => arg !== kept) as Node;
      visit(kept, until, path);
      if (op === 'select' && !depends(args[0])) {
        visit(args[1], kept, [...path, args[0]]);
        visit(args[2], kept, [...path, g.not(args[0])]);
        return;
      }
      const mask = op === 'and' ? other.constant : undefined;
      if (op === 'select') {
        const value = args[1] === kept ? args[2] : args[1];
        const conjuncts = conjunctsOf(args[1] === kept ? g.not(args[0]) : args[0]);
        const [comparison, ...more] = conjuncts.filter(depends);
        const contest =
          (more.length === 0 ? this.contestIn(comparison, value, kept) : undefined) ?? fail();
        if (
          type !== 'int' &&
          JSON.stringify(contest) !== JSON.stringify(reduction.contest ?? contest)
        )
          fail();
        reduction.contest = contest;
        add(contest.reducer, [...path, ...conjuncts.filter((one) => one !== comparison)], value);
      } else if (
        op === 'sext' ||
        (mask !== undefined && mask > 0n && (mask & (mask + 1n)) === 0n)
      ) {
        reduction.bits = Math.min(
          reduction.bits,
          op === 'sext' ? n : (mask as bigint).toString(2).length,
        );
      } else if (op === 'sub' && kept === args[0]) {
        add('add', path, other, true);
      } else if (ARITHMETIC.has(op) && (type === 'int' || op === 'add' || op.endsWith('imum'))) {
        add(op as Reducer, path, other);
      } else {
        fail();
      }
    };
    visit(next, param, []);
    const isOrdered = reduction.reducer === 'min' || reduction.reducer === 'max';
    if (reduction.terms.length === 0 || (isOrdered && reduction.bits < 64)) fail();
    return reduction;
  }
}
