// The state of translating one function for one combination of argument kinds.
import type * as ast from 'acorn';
import { Builder } from '../../ir/builder';
import { ExitTable } from '../../ir/exits';
import type { Func, Position, Value } from '../../ir/nodes';
import type { Program } from '../../ir/program';
import { Flow } from './terms/flow';
import { learn } from './hints';
import type { Guesses, Hints } from './hints';
import { Inputs } from './outside/inputs';
import type { Input } from './outside/inputs';
import type { OuterLookup } from './outside/outer';
import { SourcePosition, excerpt } from './syntax/parse';
import { refusalAt, requireStack } from './refusals';
import { describeTerm, isList, isText, isUndefined } from './terms';
import type { ArrayTerm, Scope, Term } from './terms';
import { AMBIGUOUS_GROUP, LINKED_GROUPS } from './terms/merge';
import { Workspace } from './outside/workspace';

/** Of expressions and statements, counted after inlining and unrolling. */
export const MOST_NODES = 100_000;
/** A loop is built again when a guess about it fails. This bounds all the work, wasted or not. */
const MOST_WORK = 10 * MOST_NODES;
const STEPS_PER_PROBE = 48;
const MOST_CALLERS_SHOWN = 3;

/** The rules that call each other in a circle do so through this. */
export interface Walker {
  evaluate(node: ast.AnyNode, scope: Scope): Term;
  execute(node: ast.AnyNode, scope: Scope, labels?: readonly string[]): void;
  /** `self` is the value of `this`. */
  call(target: Term, self: Term, args: readonly Term[]): Term;
}

/** What a refusal wanted to be a constant, and what would do if nothing can make it one. */
export interface Wanted {
  readonly value: Value;
  readonly otherwise?: () => void;
}

export const wanted = new WeakMap<object, Wanted>();

function adviceFor(term: Term): string {
  if (isUndefined(term))
    return 'Give the variable a first value, or pass the argument that is missing';
  if (term.kind === 'array') return 'Read an element, as in a[i]';
  if (isList(term)) return 'Take one of its items';
  if (isText(term))
    return 'Strings can be compared, and read with charCodeAt. Convert it before the call';
  return term.kind === 'closure' ? 'Call it' : 'Write one in its place, or pass one in';
}

export class Compilation {
  readonly b = new Builder(true);
  readonly flow: Flow;
  readonly exits = new ExitTable();
  readonly inputs = new Inputs();
  readonly workspace = new Workspace(this.b, this.inputs);
  /** By the loop, and then by the chain of calls that leads to it. */
  readonly guesses = new Map<ast.Node, Map<string, Guesses>>();
  /** The input that each value of the exchange is, and the list that each load of an item reads. */
  readonly inputOf = new Map<Value, Input>();
  readonly listOf = new Map<Value, Input>();
  /** The sites that have put an array in a stack frame. */
  readonly stacked = new Set<ast.Node>();
  /** The function that is being built, how many recursive ones are open, and how deep the call is. */
  func: Func;
  level = 0;
  callDepth: Value | undefined;
  /** In the body of `parallel`, the number of the outermost one's iteration. */
  iteration: Value | undefined;
  /** The place that errors point to. */
  node!: ast.Node;
  scope!: Scope;
  size = 0;
  resultBytes = 0;
  readonly walk: Walker;
  private work = 0;
  private steps = 0;
  private readonly states = new Map<unknown, unknown>();

  constructor(
    readonly program: Program,
    readonly outer: OuterLookup,
    readonly hints: Hints,
    walker: (c: Compilation) => Walker,
  ) {
    this.flow = new Flow(this.b, hints);
    this.func = program.main;
    this.walk = walker(this);
  }

  /** The one instance of some part's own state. */
  state<T>(kind: new (c: Compilation) => T): T {
    if (!this.states.has(kind)) this.states.set(kind, new kind(this));
    return this.states.get(kind) as T;
  }

  at(node: ast.Node, scope: Scope): void {
    this.node = node;
    this.scope = scope;
    const { unit } = scope.activation;
    if (!unit.isBuiltin) this.b.position = new SourcePosition(unit.source, node);
  }

  /** The user's code that is being built, even inside one of the compiler's own functions. */
  get site(): ast.Node {
    let { node, scope } = this;
    while (scope.activation.unit.isBuiltin && scope.activation.site)
      ({ node, scope } = scope.activation.site);
    return node;
  }

  /** Whether several threads may run what is being built. */
  get isShared(): boolean {
    return this.iteration !== undefined || this.hints.recursInParallel;
  }

  get position(): Position {
    return this.b.position as Position;
  }

  count(amount = 1): void {
    this.size += amount;
    this.work += amount;
    if (++this.steps % STEPS_PER_PROBE === 0) requireStack();
    if (this.size <= MOST_NODES && this.work <= MOST_WORK) return;
    const problem =
      `the function has more than ${MOST_NODES.toLocaleString('en')} expressions and statements once its ` +
      'helpers are inlined and its loops unrolled. Split it into several, or index a typed array in place of a list';
    throw Object.assign(refusalAt(this.places(), problem, RangeError), { isFinal: true });
  }

  /** The current line, and those of the calls that led to it. */
  places(): string[] {
    const places: string[] = [];
    let at: { node: ast.Node; scope: Scope } | undefined = { node: this.node, scope: this.scope };
    for (; at && places.length <= MOST_CALLERS_SHOWN; at = at.scope.activation.site) {
      const { source, isBuiltin } = at.scope.activation.unit;
      const place = excerpt(source, at.node);
      if (!isBuiltin) places.push(places.length === 0 ? place : place.replace('In', 'Called in'));
    }
    return places;
  }

  refuse(problem: string, kind?: ErrorConstructor): never {
    if (problem === AMBIGUOUS_GROUP.problem || problem === LINKED_GROUPS.problem)
      learn(this.hints.boxed, [...this.flow.chosen]);
    throw refusalAt(this.places(), problem, kind);
  }

  /** For an error of the library's, about something that is known now. */
  rethrow(error: unknown): never {
    if (
      !(error instanceof Error) ||
      'code' in error ||
      !/Error$/.test(error.name) ||
      error.name === 'Error'
    )
      throw error;
    this.refuse(error.message, error instanceof RangeError ? RangeError : TypeError);
  }

  /** `expected` completes "this must be". */
  mistyped(term: Term, expected: string, advice = adviceFor(term)): never {
    if (term.kind === 'unusable') this.refuse(term.problem);
    this.refuse(`this must be ${expected}, but is ${describeTerm(term)}. ${advice}`);
  }

  notConstant(want: Wanted, what: string, advice: string): never {
    const problem = `${what} must be a constant, or follow from the counter of a loop with constant bounds. ${advice}`;
    const error = refusalAt(this.places(), problem);
    wanted.set(error, want);
    throw error;
  }

  /** Starts again with the array in the arena, if it may be in a stack frame. */
  escape({ scratch }: ArrayTerm): void {
    const sites = scratch?.sites ?? [];
    learn(
      this.hints.inArena,
      sites.filter((site) => this.stacked.has(site)),
    );
    for (const site of sites) this.hints.inArena.add(site);
  }

  /** For an array that a slot is to hold. */
  keep(array: ArrayTerm): void {
    for (const site of array.scratch?.sites ?? []) this.hints.kept.add(site);
    this.escape(array);
  }

  /** Starts again with the array on JavaScript's heap, unless a slot may hold it. */
  expose({ scratch }: ArrayTerm): void {
    const { kept, onHeap } = this.hints;
    learn(onHeap, scratch?.sites.filter((site) => !kept.has(site)) ?? []);
  }
}
