// Loops. One is unrolled if something in it needs a constant that depends on its counter.
import type * as ast from 'acorn';
import type { Loop, Value } from '../../ir/nodes';
import { readElement } from './arrays';
import { Carried, firstGuess } from './carried';
import type { Guesses } from './carried';
import { wanted } from './compilation';
import type { Compilation } from './compilation';
import { evaluate, jumpIf, perform } from './expressions';
import type { Label } from './flow';
import { itemsOf } from './members';
import { assign } from './patterns';
import type { Scope } from './scope';
import { declare, execute } from './statements';
import { assignedIn } from './syntax';
import { numberOf } from './terms';
import type { Cell, NumberTerm, Term } from './terms';

type LoopNode = ast.ForStatement | ast.ForOfStatement | ast.WhileStatement | ast.DoWhileStatement;

/** A loop whose test has been in doubt this often has no constant bounds. */
const MOST_DOUBTFUL_ROUNDS = 64;

function dependsOn(value: Value, { params }: Loop): boolean {
  const seen = new Set([value]);
  for (const at of seen) {
    if (params.includes(at)) return true;
    if (at.effect === 'pure' || at.op === 'div' || at.op === 'rem') {
      for (const arg of at.incoming ?? at.args) seen.add(arg);
    }
  }
  return false;
}

class LoopBuilder {
  private readonly breaks: Label;
  /** How many rounds' tests could not be decided now. */
  private doubts = 0;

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
    if (node) jumpIf(this.c, node, this.scope, false, this.breaks);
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
      execute(c, node.body, scope);
    });
    c.flow.close(continues);
  }

  /** A function that is made in one round keeps that round's `let` variables. */
  private renewVariables(): void {
    const { scope, c } = this;
    if (scope.cells.size === 0 || scope.parent === undefined) return;
    this.scope = scope.parent.child();
    for (const [name, { term, constant }] of scope.cells)
      this.scope.cells.set(name, c.flow.cell(name, term, constant));
  }

  private plainRound(node: Exclude<LoopNode, ast.ForOfStatement>, isUnrolled: boolean): void {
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

  private guessesFor(key: string, more: readonly Cell[]): Guesses {
    const { c, node, scope } = this;
    const known = c.guesses.get(key);
    if (known) return known;
    const cells = [...assignedIn(node).flatMap((name) => scope.find(name) ?? []), ...more];
    const guesses: Guesses = new Map(
      cells.map(({ serial, name, term }) => [serial, { name, guess: firstGuess(term) }]),
    );
    c.guesses.set(key, guesses);
    return guesses;
  }

  /** Returns an error if the loop has to be unrolled, and has then built nothing. */
  private roll(key: string, round: () => void, more: readonly Cell[]): Error | undefined {
    const { c } = this;
    const { b, flow, frame, size } = c;
    const { length: serial } = flow.cells;
    const { bytes } = frame;
    const guesses = this.guessesFor(`${key} ${serial}`, more);
    for (;;) {
      const undo = b.checkpoint();
      const carried = new Carried(c, guesses);
      const stretch = flow.begin(true);
      const loop = b.openLoop();
      let needsConstant: Error | undefined;
      try {
        carried.enter(loop);
        round();
        const next = b.dead ? undefined : carried.finish(loop, stretch.changed);
        if (b.dead || next) {
          flow.revert(stretch);
          b.closeLoop(loop, next);
          return undefined;
        }
      } catch (error) {
        const value = wanted.get(error as object);
        if (value === undefined || !dependsOn(value, loop)) throw error;
        needsConstant = error as Error;
      }
      flow.revert(stretch);
      undo();
      [flow.cells.length, frame.bytes, c.size] = [serial, bytes, size];
      if (needsConstant) return needsConstant;
    }
  }

  private repeat(round: (isUnrolled: boolean) => void, more: readonly Cell[] = []): void {
    const { c, node, scope } = this;
    const key = `${scope.activation.path} ${node.start}`;
    const reason =
      c.unrolled.get(key) ??
      this.roll(
        key,
        () => {
          round(false);
        },
        more,
      );
    if (reason === undefined) return;
    c.unrolled.set(key, reason);
    this.doubts = 0;
    try {
      while (!c.b.dead && this.doubts <= MOST_DOUBTFUL_ROUNDS) {
        c.count();
        round(true);
      }
    } catch (error) {
      // An error in a round that may never run says less than the reason for unrolling does.
      if (this.doubts === 0 || wanted.has(error as object)) throw error;
    }
    if (!c.b.dead) throw reason;
  }

  private forOf(node: ast.ForOfStatement, whole: Term): void {
    const { c } = this;
    const { b, flow } = c;
    c.at(node.right, this.scope);
    if (whole.kind !== 'array') {
      for (const item of itemsOf(c, whole) ?? c.mistyped(whole, 'a fixed list or a typed array')) {
        if (!b.dead) this.body(item);
      }
      return;
    }
    const counter = flow.cell('', numberOf(b.int(0)));
    this.repeat(() => {
      const index = counter.term as NumberTerm;
      const ended = b.le(whole.length, index.value);
      if (ended.op !== 'const') this.doubts++;
      flow.when(ended, () => {
        flow.jump(this.breaks);
      });
      this.body(() => readElement(c, whole, index));
      if (!b.dead) flow.set(counter, numberOf(b.add(index.value, 1)));
    }, [counter]);
  }

  build(whole: Term | undefined): void {
    const { node } = this;
    if (node.type === 'ForOfStatement') this.forOf(node, whole as Term);
    else
      this.repeat((isUnrolled) => {
        this.plainRound(node, isUnrolled);
      });
    this.c.flow.close(this.breaks);
  }
}

export function loop(c: Compilation, node: LoopNode, outer: Scope, names: readonly string[]): void {
  const scope = outer.child();
  if (node.type === 'ForStatement' && node.init) {
    declare(c, [node.init], scope);
    if (node.init.type === 'VariableDeclaration') execute(c, node.init, scope);
    else perform(c, node.init, scope);
  }
  const whole = node.type === 'ForOfStatement' ? evaluate(c, node.right, scope) : undefined;
  new LoopBuilder(c, node, scope, names).build(whole);
}
