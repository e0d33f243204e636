// The state of compiling one function for one combination of argument kinds.
import type * as ast from 'acorn';
import { Builder } from '../../ir/builder';
import type { Layout } from '../../ir/layout';
import type { Value } from '../../ir/nodes';
import { Exits } from './exits';
import { Flow } from './flow';
import type { Guesses } from './carried';
import type { OuterValues } from './outer';
import { excerpt, refusalAt } from './parse';
import { Generators } from './random/generators';
import type { Scope } from './scope';
import { describeTerm, isUndefined } from './terms';
import type { ArrayTerm, Term } from './terms';

/** Of expressions and statements, counted after inlining and unrolling. */
export const MOST_NODES = 100_000;
/** A loop is built again when a guess about it fails. This bounds all the work, wasted or not. */
const MOST_WORK = 10 * MOST_NODES;
const MOST_CALLERS_SHOWN = 3;

const UNDEFINED_ADVICE = 'Give the variable a first value, or pass the argument that is missing';
const ADVICE: Partial<Record<Term['kind'], string>> = {
  array: 'Read an element, as in a[i]',
  group: 'Take one of its items',
  closure: 'Call it',
};

/** The value that an error wanted to be a constant. A loop that it depends on may cure that by unrolling. */
export const wanted = new WeakMap<object, Value>();

export class Compilation {
  readonly b = new Builder();
  readonly flow = new Flow(this.b);
  readonly exits = new Exits(this);
  readonly generators = new Generators(this);
  /** The arrays of a call: its arguments, and then tables. */
  readonly tables = new Map<object, ArrayTerm>();
  arrayCount = 0;
  readonly guesses = new Map<string, Guesses>();
  readonly unrolled = new Map<string, Error>();
  /** The place that errors point to. */
  node!: ast.Node;
  scope!: Scope;
  size = 0;
  /** An array that is held in registers has been written to, so this compilation is void. */
  writesLanes = false;
  private work = 0;

  constructor(
    readonly frame: Layout,
    readonly outer: OuterValues,
    /** The places where a number has turned out not to be the integer that it was taken for. */
    private readonly fractional: ReadonlySet<ast.Node>,
    /** Whether the results of SVRNG's vector calls stay in registers, or else are scratch. */
    readonly holdsLanes: boolean,
  ) {}

  at(node: ast.Node, scope: Scope): void {
    this.node = node;
    this.scope = scope;
  }

  count(amount = 1): void {
    this.size += amount;
    this.work += amount;
    if (this.size <= MOST_NODES && this.work <= MOST_WORK) return;
    const problem =
      `the function has more than ${MOST_NODES.toLocaleString('en')} expressions and statements once its ` +
      'helpers are inlined and its loops unrolled. Split it into several, or index a typed array in place of a list';
    throw refusalAt(this.places(), problem, RangeError);
  }

  /** The current line, and those of the calls that led to it. */
  places(): string[] {
    const places = [excerpt(this.scope.activation.unit.source, this.node)];
    for (let { site } = this.scope.activation; site && places.length <= MOST_CALLERS_SHOWN;) {
      const { activation } = site.scope;
      places.push(excerpt(activation.unit.source, site.node).replace('In', 'Called in'));
      site = activation.site;
    }
    return places;
  }

  /** Gives the current line when asked, for an error at run time. */
  line(): () => string {
    const { node } = this;
    const { source } = this.scope.activation.unit;
    return () => excerpt(source, node);
  }

  refuse(problem: string, kind?: ErrorConstructor): never {
    throw refusalAt(this.places(), problem, kind);
  }

  /** For an error of the library's, about something that is known now. */
  rethrow(error: unknown): never {
    if (!(error instanceof Error) || 'code' in error) throw error;
    this.refuse(error.message, error instanceof RangeError ? RangeError : TypeError);
  }

  /** `expected` completes "this must be". */
  mistyped(term: Term, expected: string, given?: string): never {
    if (term.kind === 'unusable') this.refuse(term.problem);
    const usual = isUndefined(term) ? UNDEFINED_ADVICE : ADVICE[term.kind];
    const advice = given ?? usual ?? 'Write one in its place, or pass one in';
    this.refuse(`this must be ${expected}, but is ${describeTerm(term)}. ${advice}`);
  }

  notConstant(value: Value, what: string, advice: string): never {
    const error = refusalAt(
      this.places(),
      `${what} must be a constant, or follow from the counter of a loop with constant bounds. ${advice}`,
    );
    wanted.set(error, value);
    throw error;
  }

  /**
   * Takes a condition for granted if it can be tested on entry, before anything has been written. A
   * call that fails the test is made again with code that does without it.
   */
  speculate(condition: Value): boolean {
    const { node } = this;
    if (condition.lo === 1n) return true;
    if (condition.hi === 0n || this.fractional.has(node)) return false;
    return this.b.guardOnEntry(condition, () => this.exits.retry(node));
  }
}
