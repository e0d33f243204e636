// Loop-carried variables, and the parameters and results of recursive functions. Which parts of a term
// vary is known only once the body has been built, so it is guessed first. If the body proves a guess
// wrong, the guess is widened and the body is built again.
import { MOST_BYTES } from '../../../ir/layout';
import { upTo } from '../../../ir/nodes';
import type { Type, Value } from '../../../ir/nodes';
import { ANY, BOOLEAN } from '../../../ir/ranges';
import type { Range } from '../../../ir/ranges';
import type { Compilation } from '../compilation';
import { AMBIGUOUS_GROUP, DEEPEST_GROUP, LINKED_GROUPS, MOST_OPTIONS } from './merge';
import { joinScratch, pathDependent, placeholder } from './merge';
import type { Guess, OptionGuess } from '../hints';
import { ABSENT, partsOf, withParts } from '.';
import type { GroupTerm, Scratch, Term } from '.';

/** Makes the value that stands for a part which varies. */
export type Vary = (type: Type, bounds: Range) => Value;

const LAST_CODE_POINT = 0x10ffff;

function boundsOf(term: Term, part: number): Range {
  if (term.kind === 'boolean') return BOOLEAN;
  if (term.kind === 'reference') return upTo(2 ** 32 - 1);
  if (term.kind === 'character') return upTo(LAST_CODE_POINT);
  return term.kind === 'array' && !term.held && part === 1 ? upTo(MOST_BYTES - 1) : ANY;
}

const itemOf = (group: Term | undefined, name: string): Term | undefined =>
  group && ((group as GroupTerm).cells.get(name)?.term ?? ABSENT);

/** A closure belongs to the build that made it. */
function forgetClosures(guess: Guess): void {
  if (guess?.kind !== 'varies') return;
  for (const [tag, { like, items }] of guess.options) {
    if (like.kind === 'closure') guess.options.delete(tag);
    items.forEach(forgetClosures);
  }
}

export class Carried {
  /** A guess has been widened. */
  grown = false;

  /** `serial` is that of the first thing made in the body. `outlives` says whether scratch would be gone. */
  constructor(
    private readonly c: Compilation,
    private readonly serial: number,
    private readonly outlives: (scratch: Scratch) => boolean,
  ) {}

  private grow<T>(guess: T): T {
    this.grown = true;
    return guess;
  }

  private widenGroup(
    guess: OptionGuess,
    head: Term | undefined,
    end: GroupTerm,
    depth: number,
  ): Guess {
    const { flow } = this.c;
    if (depth > DEEPEST_GROUP) return LINKED_GROUPS;
    if (!flow.freeze(end) || (head && !flow.freeze(head as GroupTerm))) return AMBIGUOUS_GROUP;
    guess.like = {
      ...end,
      sites: [...new Set([...(guess.like as GroupTerm).sites, ...end.sites])],
    };
    for (const name of new Set([...guess.items.keys(), ...end.cells.keys()])) {
      const item = this.widen(
        guess.items.get(name),
        itemOf(head, name),
        itemOf(end, name) as Term,
        depth + 1,
      );
      if (item?.kind === 'unusable') return item;
      guess.items.set(name, item);
    }
    return undefined;
  }

  /** Without `head`, every part varies. Gives what is wrong, if anything is. */
  private widenOption(guess: OptionGuess, head: Term | undefined, end: Term, depth: number): Guess {
    const { b } = this.c;
    if (end.kind === 'group') return this.widenGroup(guess, head, end, depth);
    if (end.kind === 'message' || (end.kind === 'closure' && end.serial >= this.serial)) {
      return pathDependent(end);
    }
    const heads = head && partsOf(head);
    partsOf(end).forEach((part, at) => {
      if (guess.varies[at] || (heads && b.resolve(heads[at]) === b.resolve(part))) return;
      guess.varies[at] = this.grow(true);
    });
    if (end.kind === 'array' && end.scratch) {
      if (this.outlives(end.scratch)) this.c.escape(end);
      const joined = joinScratch(guess.scratch, end.scratch);
      if (joined?.sites.length !== guess.scratch?.sites.length) guess.scratch = this.grow(joined);
    }
    return undefined;
  }

  /** A guess that also covers `end`. `head` is what the guess has made of the first value. */
  widen(given: Guess, head: Term | undefined, end: Term, depth = 0): Guess {
    const { types } = this.c.flow;
    if (given?.kind === 'unusable' || (given === undefined && head === end)) return given;
    const spoilt = [end, head].find((term) => term?.kind === 'unusable');
    if (spoilt?.kind === 'unusable') return this.grow(spoilt);
    const guess =
      given ?? this.grow({ kind: 'varies' as const, options: new Map<number, OptionGuess>() });
    const options = [...(head ? types.optionsOf(head) : []), ...types.optionsOf(end)];
    for (const { tag, term } of options) {
      if (!guess.options.has(tag))
        guess.options.set(tag, this.grow({ like: term, varies: [], items: new Map() }));
    }
    this.c.flow.unify([...guess.options.values()].map(({ like }) => like));
    if (guess.options.size > MOST_OPTIONS) return this.grow(LINKED_GROUPS);
    // What does not vary is taken from the first value, which has it only if it is of the one type.
    const kept = guess.options.size === 1 ? head : undefined;
    const others = [...guess.options].flatMap(([tag, { like }]) =>
      options.some((one) => one.tag === tag) ? [] : { tag, term: like },
    );
    for (const { tag, term } of kept ? types.optionsOf(end) : [...options, ...others]) {
      const problem = this.widenOption(guess.options.get(tag) as OptionGuess, kept, term, depth);
      if (problem) return this.grow(problem);
    }
    return guess;
  }

  /** A guess from an earlier build, made to fit this first value. */
  cover(guess: Guess, init: Term): Guess {
    if (guess?.kind !== 'varies') return guess;
    forgetClosures(guess);
    const { grown } = this;
    const covering = this.widen(guess, init, init);
    this.grown = grown;
    return covering;
  }

  /** Adds the parts that vary to `values`. There is no term for a type that is not the one that counts. */
  flatten(guess: Guess, term: Term | undefined, values: Value[]): void {
    if (guess?.kind !== 'varies') return;
    const { b, flow } = this.c;
    const options = term ? flow.types.optionsOf(term) : [];
    if (guess.options.size > 1) {
      const [first] = guess.options.keys();
      values.push(term?.kind === 'union' ? term.tag : b.int(options.at(0)?.tag ?? first));
    }
    for (const [tag, { like, varies, items }] of guess.options) {
      const found = options.find((option) => option.tag === tag)?.term;
      for (const [name, item] of items) this.flatten(item, itemOf(found, name), values);
      partsOf(found ?? like).forEach((part, at) => {
        if (varies[at]) values.push(found ? part : placeholder(b, part.type));
      });
    }
  }

  /** The term with new values for the parts that vary, in the order of `flatten`. */
  instantiate(guess: Guess, init: Term | undefined, vary: Vary): Term {
    if (guess?.kind !== 'varies') return guess ?? (init as Term);
    const tags = [...guess.options.keys()];
    const bounds = { lo: BigInt(Math.min(...tags)), hi: BigInt(Math.max(...tags)) };
    const tag = tags.length > 1 ? vary('int', bounds) : undefined;
    const first = tag ? undefined : init;
    const options = [...guess.options].map(([number, { like, varies, items, scratch }]) => {
      let term = first ?? like;
      if (like.kind === 'group') {
        const cells = [...items].map(
          ([name, item]) => [name, this.instantiate(item, itemOf(first, name), vary)] as const,
        );
        term = this.c.flow.group(like, cells, true);
      } else if (varies.includes(true)) {
        term = withParts(
          term,
          partsOf(term).map((part, at) =>
            varies[at] ? vary(part.type, boundsOf(like, at)) : part,
          ),
        );
        if (term.kind === 'array') term = { ...term, scratch: joinScratch(scratch, term.scratch) };
      }
      return { tag: number, term: this.c.flow.track(term) };
    });
    return tag ? { kind: 'union', tag, options } : options[0].term;
  }
}

/** For a variable that a loop's text assigns. */
export function firstGuess({ flow }: Compilation, term: Term): Guess {
  const varies = partsOf(term).map(() => true);
  if (varies.length === 0) return undefined;
  return {
    kind: 'varies',
    options: new Map([[flow.types.tagOf(term), { like: term, varies, items: new Map() }]]),
  };
}
