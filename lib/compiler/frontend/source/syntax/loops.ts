// Loops. One is unrolled if something in it needs a constant that depends on its counter.
import type * as ast from 'acorn';
import type { Loop, Value } from '../../../ir/nodes';
import { jumpIf, perform } from './branches';
import { arenaIn } from '../arena/allocation';
import { builtinName } from '../builtins/identity';
import { Carried, firstGuess } from '../terms/carried';
import { wanted } from '../compilation';
import type { Compilation, Wanted } from '../compilation';
import { pinned, sourcesOf } from '../terms/constants';
import { declare } from './declarations';
import { hold } from '../outside/heap';
import type { Guesses } from '../hints';
import { isFixed, itemsOf, lengthOfList, newList } from '../builtins/lists';
import { readMember, requireOwnIterator } from './members';
import { assign } from './patterns';
import { isRefusal } from '../refusals';
import { codePointAt, textLength } from '../builtins/strings';
import { assignedIn, holds, isFunction } from './check';
import { UNDEFINED, isList, isText, numberOf, sampleOf } from '../terms';
import type { Activation, Cell, Label, NumberTerm, Scope, Term, UndoLog } from '../terms';
import { cases, integerTerm, numberTerm } from '../terms/values';

type LoopNode = ast.ForStatement | ast.ForOfStatement | ast.WhileStatement | ast.DoWhileStatement;

/** A loop whose test has been in doubt this often has no constant bounds. */
const MOST_DOUBTS = 64;
/** Where a list in memory would do instead, unrolling gives up sooner. */
const MOST_DOUBTS_WITH_REMEDY = 8;
const MOST_NODES_WITH_REMEDY = 30_000;

const dependsOn = ({ value }: Wanted, { params }: Loop): boolean => {
  const sources = sourcesOf(value);
  return params.some((param) => sources.has(param));
};

const reassociates = ({ unit, site }: Activation): boolean =>
  unit.reassociate ?? (site !== undefined && reassociates(site.scope.activation));

class LoopBuilder {
  private readonly breaks: Label;
  /** How many iterations' tests could not be decided now. */
  private doubts = 0;
  /** While it is unrolled: whether its bounds may be pinned. */
  private pins = false;

  constructor(
    private readonly c: Compilation,
    private readonly node: LoopNode,
    private scope: Scope,
    private readonly names: readonly string[],
  ) {
    this.breaks = c.flow.open();
  }

  private test(node: ast.AnyNode | null | undefined): void {
    const { jumps } = this.breaks.block;
    const before = jumps.length;
    if (node) jumpIf(this.c, node, this.scope, false, this.breaks, this.pins);
    if (jumps.length > before && !this.c.b.dead) this.doubts++;
  }

  /** `item` is the element of a `for...of`. */
  private body(item?: () => Term): void {
    const { c, node, breaks, names } = this;
    const continues = c.flow.open();
    const scope = this.scope.child({ names, breaks, continues, takesPlainBreak: true });
    c.flow.attempt(() => {
      if (item && node.type === 'ForOfStatement') {
        const { left } = node;
        const declares = left.type === 'VariableDeclaration';
        declare(c, [left], scope);
        assign(c, declares ? left.declarations[0].id : left, scope, item, declares);
      }
      c.walk.execute(node.body, scope);
    });
    c.flow.close(continues);
  }

  /** A function that is made in the loop's head, or in one iteration, keeps the `let` variables of that. */
  renewVariables(): void {
    const { scope, c } = this;
    if (scope.cells.size === 0 || scope.parent === undefined) return;
    this.scope = scope.parent.child();
    for (const [name, { term, constant }] of scope.cells)
      this.scope.cells.set(name, c.flow.cell(name, term, constant));
  }

  private plainIteration(node: Exclude<LoopNode, ast.ForOfStatement>, isUnrolled: boolean): void {
    const { c } = this;
    if (node.type !== 'DoWhileStatement') this.test(node.test);
    this.body();
    if (node.type === 'DoWhileStatement') this.test(node.test);
    if (node.type !== 'ForStatement' || c.b.dead) return;
    if (isUnrolled) this.renewVariables();
    c.flow.attempt(() => {
      if (node.update) perform(c, node.update, this.scope);
    });
  }

  private guessesFor(more: readonly Cell[]): Guesses {
    const { c, node, scope } = this;
    const byPath = c.guesses.get(node) ?? new Map<string, Guesses>();
    const key = `${scope.activation.path} ${c.flow.serial}`;
    let guesses = byPath.get(key);
    if (guesses) return guesses;
    const cells = [...assignedIn(node).flatMap((name) => scope.find(name) ?? []), ...more];
    guesses = new Map(
      cells.map(({ serial, name, term }) => [
        `${serial} ${name}`,
        { serial, name, guess: firstGuess(c, term) },
      ]),
    );
    c.guesses.set(node, byPath.set(key, guesses));
    return guesses;
  }

  /** Builds the loop once. Gives whether every guess has held. */
  private attempt(
    guesses: Guesses,
    log: UndoLog,
    iterate: () => void,
    opened: (loop: Loop) => void,
  ): boolean {
    const { c } = this;
    const { b, flow, workspace, level } = c;
    const carried = new Carried(
      c,
      log.serial,
      (scratch) => scratch.level >= level && scratch.depth > outerDepth,
    );
    const outerDepth = b.depth;
    const variables = [...guesses.values()].flatMap((entry) => {
      const cell = entry.guess && flow.find(entry.serial, entry.name);
      if (cell) entry.guess = carried.cover(entry.guess, cell.term);
      return cell ? { entry, cell } : [];
    });
    const inits: Value[] = [];
    for (const { entry, cell } of variables) carried.flatten(entry.guess, cell.term, inits);
    c.at(this.node, this.scope);
    const loop = b.openLoop(undefined, {
      position: b.position,
      reassociates: reassociates(this.scope.activation),
    });
    opened(loop);
    const heads = new Map<Cell, Term>();
    for (const { entry, cell } of variables) {
      heads.set(
        cell,
        carried.instantiate(entry.guess, cell.term, (_, bounds) =>
          b.param(loop, inits[loop.params.length], bounds),
        ),
      );
    }
    for (const [cell, head] of heads) flow.set(cell, head);
    const { length: roots } = workspace.roots;
    const { deferrals } = arenaIn(c);
    iterate();
    if (b.dead) {
      b.closeLoop(loop, undefined);
      return true;
    }
    for (const [cell, init] of log.changed) {
      const { serial, name, term } = cell;
      const known = heads.has(cell) ? guesses.get(`${serial} ${name}`)?.guess : undefined;
      const guess = carried.widen(known, heads.get(cell) ?? init, term);
      if (guess !== known) guesses.set(`${serial} ${name}`, { serial, name, guess });
    }
    if (carried.grown) return false;
    if (workspace.roots.length > roots)
      hold(
        c,
        variables.map(({ cell }) => cell.term),
      );
    if (arenaIn(c).deferrals > deferrals) arenaIn(c).collectIfDue();
    const next: Value[] = [];
    for (const { entry, cell } of variables) carried.flatten(entry.guess, cell.term, next);
    b.closeLoop(loop, next);
    return true;
  }

  /** Returns an error if the loop has to be unrolled, and has then built nothing. */
  private roll(iterate: () => void, more: readonly Cell[]): Error | undefined {
    const { c } = this;
    const { b, flow, func, size, program } = c;
    const before = [flow.serial, func.frame.bytes, size, program.functions.length];
    const guesses = this.guessesFor(more);
    for (;;) {
      const undo = b.checkpoint();
      const log = flow.begin(true);
      let loop: Loop | undefined;
      let needsConstant: Error | undefined;
      try {
        if (this.attempt(guesses, log, iterate, (opened) => (loop = opened))) {
          flow.revert(log);
          return undefined;
        }
      } catch (error) {
        const want = wanted.get(error as object);
        if (!want || !loop || !dependsOn(want, loop)) throw error;
        needsConstant = error as Error;
      }
      flow.revert(log);
      undo();
      [flow.made.length, func.frame.bytes, c.size, program.functions.length] = before;
      if (needsConstant) return needsConstant;
    }
  }

  repeat(iterate: (isUnrolled: boolean) => void, more: readonly Cell[] = []): void {
    const { c } = this;
    const reason = this.roll(() => {
      iterate(false);
    }, more);
    if (reason === undefined) return;
    const hasRemedy = wanted.get(reason)?.otherwise !== undefined;
    const [mostDoubts, mostSize] = hasRemedy
      ? [MOST_DOUBTS_WITH_REMEDY, c.size + MOST_NODES_WITH_REMEDY]
      : [MOST_DOUBTS, Infinity];
    [this.doubts, this.pins] = [0, !hasRemedy];
    try {
      while (!c.b.dead && this.doubts <= mostDoubts && c.size <= mostSize) {
        c.count();
        iterate(true);
      }
    } catch (error) {
      // An error in an iteration that may never run says less than the reason for unrolling does.
      if (!isRefusal(error) || wanted.has(error) || (this.doubts === 0 && !hasRemedy)) throw error;
      throw reason;
    }
    if (!c.b.dead) throw reason;
  }

  plain(node: Exclude<LoopNode, ast.ForOfStatement>): void {
    this.repeat((isUnrolled) => {
      this.plainIteration(node, isUnrolled);
    });
  }

  /** `make` gives what the loop's variable is, from the index and the item. */
  forOf(whole: Term, make: (index: Term, item: () => Term) => Term): void {
    const { c } = this;
    const { b, flow } = c;
    if (isFixed(c, whole) && whole.kind === 'input') {
      itemsOf(c, whole)?.forEach((item, at) => {
        if (!b.dead) this.body(() => make(numberTerm(c, at), item));
      });
      return;
    }
    const lengthOf = (): Value => {
      if (isList(whole)) return (lengthOfList(c, whole) as NumberTerm).value;
      return integerTerm(b, whole.kind === 'array' ? whole.length : textLength(c, whole)).value;
    };
    const counter = flow.cell('', numberTerm(c, 0));
    const iterate = (): void => {
      const index = counter.term as NumberTerm;
      const given = b.js('compare.le', [lengthOf(), index.value]);
      const ended = (this.pins ? pinned(c, given) : undefined) ?? given;
      if (ended.op !== 'const') this.doubts++;
      flow.when(ended, () => {
        flow.jump(this.breaks);
      });
      if (b.dead) return;
      const character = isText(whole)
        ? ({ kind: 'character', value: codePointAt(c, whole, index) } as const)
        : undefined;
      this.body(() => make(index, () => character ?? readMember(c, whole, index)));
      if (c.b.dead) return;
      const step = character ? integerTerm(b, textLength(c, character)).value : b.number(1);
      flow.set(counter, numberOf(b.js('number.add', [index.value, step])));
    };
    // A fixed list is always unrolled, as long as its length is a constant.
    while (isFixed(c, whole) && !b.dead && lengthOf().op === 'const') {
      c.count();
      iterate();
    }
    if (!b.dead) this.repeat(iterate, [counter]);
  }

  close(): void {
    this.c.flow.close(this.breaks);
  }
}

/** For `a.entries()` and its kin, the array and the method's name. */
export function iterated(
  c: Compilation,
  node: ast.AnyNode,
  scope: Scope,
): [Term, string | undefined] {
  const callee =
    node.type === 'CallExpression' && node.arguments.length === 0 ? node.callee : undefined;
  const name =
    callee?.type === 'MemberExpression' && !callee.computed
      ? (callee.property as ast.Identifier).name
      : '';
  if (!/^(entries|keys|values)$/.test(name)) return [c.walk.evaluate(node, scope), undefined];
  const whole = c.walk.evaluate((callee as ast.MemberExpression).object, scope);
  c.at(node, scope);
  const method = readMember(c, whole, name);
  const isBuiltin = builtinName(sampleOf(method))?.endsWith(`Array.prototype.${name}`);
  return isBuiltin ? [whole, name] : [c.walk.call(method, whole, []), undefined];
}

function forOf(
  c: Compilation,
  node: ast.ForOfStatement,
  outer: Scope,
  names: readonly string[],
): void {
  if (node.await)
    c.refuse('`for await` is not supported. Call the compiled function from the asynchronous code');
  // The loop's own variables have no values yet in the expression after `of`.
  const head = outer.child();
  declare(c, [node.left], head);
  const [given, method] = iterated(c, node.right, head);
  c.at(node.right, head);
  cases(c, given, (whole) => {
    const isArray = whole.kind === 'array' && whole.name.endsWith('Array');
    if (!isArray && !isList(whole) && !isText(whole))
      c.mistyped(whole, 'a list, a typed array or a string', 'Count with a `for` loop');
    if (method === undefined) requireOwnIterator(c, whole);
    const builder = new LoopBuilder(c, node, outer.child(), names);
    builder.forOf(whole, (index, item) => {
      if (method === 'entries') return newList(c, [index, item()], node.right);
      return method === 'keys' ? index : item();
    });
    builder.close();
    return UNDEFINED;
  });
}

export function loop(c: Compilation, node: LoopNode, outer: Scope, names: readonly string[]): void {
  if (node.type === 'ForOfStatement') {
    forOf(c, node, outer, names);
    return;
  }
  const scope = outer.child();
  const init = node.type === 'ForStatement' ? node.init : undefined;
  if (init) {
    declare(c, [init], scope);
    if (init.type === 'VariableDeclaration') c.walk.execute(init, scope);
    else perform(c, init, scope);
  }
  const builder = new LoopBuilder(c, node, scope, names);
  if (init && holds(init, isFunction)) builder.renewVariables();
  builder.plain(node);
  builder.close();
}
