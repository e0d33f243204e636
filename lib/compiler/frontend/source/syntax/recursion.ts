// Recursion. A helper that calls itself becomes a function of the IR. What differs from call to call,
// among its arguments and the variables around it, is found as for a loop, and passed. All else that it
// uses from its caller is then made a parameter too.
import { liftFreeValues } from '../../../ir/lifting';
import { upTo } from '../../../ir/nodes';
import type { Func, Value } from '../../../ir/nodes';
import { arenaIn } from '../arena/allocation';
import { Carried } from '../terms/carried';
import type { Vary } from '../terms/carried';
import { wanted } from '../compilation';
import type { Compilation } from '../compilation';
import { sourcesOf } from '../terms/constants';
import { hold } from '../outside/heap';
import { learn } from '../hints';
import type { Guess } from '../hints';
import { inline } from './inlining';
import type { Callee } from './inlining';
import { UNDEFINED, isCallable, sampleOf } from '../terms';
import type { Activation, Cell, Term, UndoLog } from '../terms';
import { errorHere, leaveBy } from '../terms/values';
import { DEEPEST_RECURSION } from '../outside/workspace';

/** The functions that are being built. */
class OpenRecursions {
  readonly all: Recursion[] = [];
}

const isSameFunction = (x: Term | undefined, y: Term | undefined): boolean =>
  x === y ||
  (x?.kind !== 'closure' &&
    y?.kind !== 'closure' &&
    sampleOf(x ?? UNDEFINED) === sampleOf(y ?? UNDEFINED));

/** A helper that is given another callback, as `each` is inside its own, is only nested. */
const hasSameCallbacks = (args: readonly Term[], others: readonly Term[]): boolean =>
  args.every((arg, at) => !isCallable(arg) || isSameFunction(arg, others.at(at)));

class Recursion {
  private func!: Func;
  private carried!: Carried;
  private log!: UndoLog;
  /** For `this` and each argument: what varies, and what it is inside the function. */
  private readonly guesses: Guess[] = [];
  private heads: Term[] = [];
  private readonly variables = new Map<Cell, { guess: Guess; head: Term }>();
  private result: Guess;

  constructor(
    private readonly c: Compilation,
    readonly callee: Callee,
    private readonly inits: Term[],
  ) {}

  takes({ node, parent, unit }: Callee, args: readonly Term[]): boolean {
    const { callee } = this;
    return (
      node === callee.node &&
      parent === callee.parent &&
      unit.f === callee.unit.f &&
      hasSameCallbacks(args, this.inits.slice(1))
    );
  }

  private widenVariables(): void {
    for (const [cell, init] of this.log.changed) {
      const { guess, head = init } = this.variables.get(cell) ?? {};
      this.variables.set(cell, { guess: this.carried.widen(guess, head, cell.term), head });
    }
  }

  private flattenVariables(values: Value[]): Value[] {
    for (const [cell, { guess }] of this.variables) this.carried.flatten(guess, cell.term, values);
    return values;
  }

  private emitCall(terms: readonly Term[], complete?: readonly Func[]): Term {
    const { c, carried, func } = this;
    const { b, callDepth } = c;
    const depth = callDepth ? b.add(callDepth, 1) : b.int(0);
    b.guard(b.le(depth, DEEPEST_RECURSION), () =>
      errorHere(
        c,
        RangeError,
        `Maximum call stack size exceeded: a compiled recursion may go ${DEEPEST_RECURSION} deep`,
      ),
    );
    const args = [depth];
    this.guesses.forEach((guess, at) => {
      carried.flatten(guess, terms.at(at) ?? UNDEFINED, args);
    });
    this.flattenVariables(args);
    return arenaIn(c).aroundCall(() => {
      const call = b.call(func, args);
      if (complete) liftFreeValues(complete, call, b);
      return this.resultsOf(call);
    });
  }

  /** Gives the call's own result, and assigns the variables that it may have changed. */
  private resultsOf(call: Value): Term {
    const { c, carried, func } = this;
    const { b, flow } = c;
    if (this.result === undefined) leaveBy(c, errorHere(c, RangeError, 'the recursion has no end'));
    let count = 0;
    const next: Vary = (type, bounds) => {
      func.results[count] = type;
      const value = b.result(call, count++);
      return type === 'int' ? b.declare(value, bounds) : value;
    };
    const result = carried.instantiate(this.result, undefined, next);
    const changed = [...this.variables].map(
      ([cell, { guess }]) => [cell, carried.instantiate(guess, cell.term, next)] as const,
    );
    for (const [cell, term] of changed) flow.set(cell, term);
    if (c.workspace.roots.length > 0) hold(c, [result, ...changed.map(([, term]) => term)]);
    return result;
  }

  /** A call from inside. */
  call(terms: readonly Term[]): Term {
    for (let at = 0; at < Math.max(terms.length, this.inits.length); at++) {
      this.inits[at] ??= UNDEFINED;
      this.guesses[at] = this.carried.widen(
        this.guesses[at],
        this.heads.at(at) ?? UNDEFINED,
        terms.at(at) ?? UNDEFINED,
      );
    }
    this.widenVariables();
    return this.emitCall(terms);
  }

  private buildBody(returned: Carried): void {
    const { c, func, carried } = this;
    const { b, flow } = c;
    const parameter: Vary = (type, bounds) => {
      func.params.push(b.parameter(type, func.params.length, bounds));
      return func.params[func.params.length - 1];
    };
    c.callDepth = parameter('int', upTo(DEEPEST_RECURSION));
    this.heads = this.inits.map((init, at) =>
      carried.instantiate(this.guesses[at], init, parameter),
    );
    for (const [cell, variable] of this.variables)
      variable.head = carried.instantiate(variable.guess, cell.term, parameter);
    for (const [cell, { head }] of this.variables) flow.set(cell, head);
    const [self, ...args] = this.heads;
    const result = inline(c, this.callee, self, args);
    if (b.dead) return;
    this.result = returned.widen(this.result, undefined, result);
    this.widenVariables();
    // Scratch that is left in a variable would outlive its frame too.
    const { grown } = returned;
    for (const cell of this.variables.keys()) returned.widen(undefined, undefined, cell.term);
    returned.grown = grown;
    const values: Value[] = [];
    carried.flatten(this.result, result, values);
    b.return(this.flattenVariables(values));
    func.results = values.map(({ type }) => type);
  }

  /** The call from outside. */
  build(): Term {
    const { c } = this;
    const { b, flow, program, func, callDepth, level, size, node, scope } = c;
    const { pointers } = flow;
    const open = c.state(OpenRecursions).all;
    const before = [flow.serial, size, program.functions.length];
    for (let isGrown = true; isGrown;) {
      [flow.made.length, c.size, program.functions.length] = before;
      const name = this.callee.node.id?.name ?? this.callee.unit.source.title;
      [this.func, this.log] = [program.addFunction(name), flow.begin(true)];
      this.carried = new Carried(c, flow.serial, () => false);
      const returned = new Carried(c, flow.serial, (scratch) => scratch.level > level);
      [c.func, c.level] = [this.func, level + 1];
      open.push(this);
      flow.pointers = new Map();
      try {
        this.func.body = b.nested(() => {
          this.buildBody(returned);
        });
      } catch (error) {
        const want = wanted.get(error as object);
        const sources = want && !want.otherwise ? sourcesOf(want.value) : undefined;
        const needsConstant = sources && this.func.params.some((param) => sources.has(param));
        if (needsConstant) learn(c.hints.inlined, [this.callee.node]);
        throw error;
      } finally {
        open.pop();
        flow.pointers = pointers;
        flow.revert(this.log);
        Object.assign(c, { func, level, callDepth });
        c.at(node, scope);
      }
      isGrown = this.carried.grown || returned.grown;
    }
    // The outermost recursion is complete, with all those inside it.
    return this.emitCall(this.inits, level === 0 ? program.functions.slice(before[2]) : undefined);
  }
}

/** Calls a function of the user's: in place, unless it is recursive. */
export function callFunction(
  c: Compilation,
  callee: Callee,
  self: Term,
  args: readonly Term[],
): Term {
  const { hints, flow } = c;
  const { node, unit } = callee;
  if (unit.isBuiltin === true || hints.inlined.has(node))
    return flow.reached(inline(c, callee, self, args));
  const open = c.state(OpenRecursions).all.find((one) => one.takes(callee, args));
  if (open) return open.call([self, ...args]);
  if (hints.recursive.has(node)) return new Recursion(c, callee, [self, ...args]).build();
  for (let at: Activation | undefined = c.scope.activation; at; at = at.site?.scope.activation) {
    if (at.node === node && at.unit.f === unit.f && hasSameCallbacks(args, at.args))
      learn(hints.recursive, [node]);
  }
  return flow.reached(inline(c, callee, self, args));
}
