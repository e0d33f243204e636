// What building a function has taught about it. A lesson that comes too late for the code already built
// is noted here, and the translation starts again.
import type * as ast from 'acorn';
import type { Input } from './outside/inputs';
import type { Scratch, Term, UnusableTerm } from './terms';
import { Shapes } from './terms/shapes';
import type { Shape } from './terms/shapes';

/** Which parts of a term of one type vary. `like` gives only the type. */
export interface OptionGuess {
  like: Term;
  readonly varies: boolean[];
  /** For a group. */
  readonly items: Map<string, Guess>;
  scratch?: Scratch;
}

/** Undefined stands for a term that does not change. */
export type Guess =
  | undefined
  | UnusableTerm
  | { readonly kind: 'varies'; readonly options: Map<number, OptionGuess> };

/** By the serial and the name of each cell. */
export type Guesses = Map<string, { readonly serial: number; readonly name: string; guess: Guess }>;

export class Hints {
  /** Where an array is made that outlives its stack frame or its iteration, and one that outlives the call. */
  readonly inArena = new Set<ast.Node>();
  readonly onHeap = new Set<ast.Node>();
  /** Where one is made that a slot holds. It stays in the arena, and is copied if it outlives the call. */
  readonly kept = new Set<ast.Node>();
  /** Where an object or a list is made that must be in the arena, and what is known of those. */
  readonly boxed = new Set<ast.Node>();
  readonly shapes = new Shapes();
  /** The lists from outside that are copied there, each as an earlier attempt has read it. */
  readonly adopted = new Map<unknown, readonly [Input, Shape]>();
  usesArena = false;
  /** Where a list is made that needs memory, and where one is that no assignment to an item may lengthen. */
  readonly growing = new Set<ast.Node>();
  readonly fixedLength = new Set<ast.Node>();
  /** The functions that call themselves, and those that are inlined all the same, for their constants. */
  readonly recursive = new Set<ast.Node>();
  readonly inlined = new Set<ast.Node>();
  /** Lists from outside whose items are all read from a copy, those whose items are read one by one, and those that are chosen from by branches. */
  readonly copied = new Set<unknown>();
  readonly fixed = new Set<unknown>();
  readonly dispatched = new Set<unknown>();
  /** Short lists whose items turn out to differ, such as in a string, so that they cannot be copied. */
  readonly mixed = new Set<unknown>();
  /** Statements that have been refused, and are skipped in the search for more. */
  readonly refused = new Set<ast.Node>();
  /** The calls of `parallel` whose bodies read or set MXCSR. */
  readonly keepsMxcsr = new Set<ast.Node>();
  /** A parallel loop draws from a list of generators, so even a short one is not chosen from by branches. */
  listsGenerators = false;
  /** The body of a parallel loop calls a recursive function that is around it, so all of that runs on any thread. */
  recursInParallel = false;
  /** The results of SVRNG's vector calls are written to, so they cannot stay in registers. */
  writesLanes = false;
  /** An empty list is taken to have no kind of item, where at first it is taken for one of numbers. */
  emptyLists = false;
  /** Every number and boolean among the outer values is a constant, which is checked on entry. */
  outerConstants = false;
}

/** Thrown to start again. */
export const RESTART = new Error('restart');

/** Adds to a set of hints, and starts again if that is news. */
export function learn<T>(hints: Set<T>, items: readonly T[]): void {
  const { size } = hints;
  for (const item of items) hints.add(item);
  if (hints.size > size) throw RESTART;
}
