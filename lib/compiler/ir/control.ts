// Making branches, blocks and loops.
import { rangeOf } from './facts';
import { isFalse, isTrue } from './nodes';
import type { Block, Exit, Jump, Loop, Op, Region, Statement, Type, Value } from './nodes';
import { ANY, hull } from './ranges';
import type { Range } from './ranges';
import { ValueTable } from './values';
import type { LoopEffects } from './values';

interface OpenBlock {
  readonly block: Block;
  /** Where its statements start in the region. They are cut out only if it turns out to be needed. */
  readonly start: number;
  readonly mark: number;
}

interface Edge {
  list: Statement[];
  /** The bounds that its values had there. */
  readonly ranges: Map<Value, Range>;
}

export type LoopOrigin = Partial<Pick<Loop, 'name' | 'position' | 'role' | 'reassociates'>>;

const CLOSED: Region = { body: [], open: false };
const LONGEST_ENTRY_TEST = 48;
const ANYTHING: LoopEffects = { writes: true, controls: true };

const isPure = (statement: Statement): boolean =>
  statement.kind === 'value' && statement.effect === 'pure';

/** Takes what the statement defines out of scope. */
function close(statement: Statement): void {
  if (statement.kind === 'value') statement.region = CLOSED;
  else if (statement.kind === 'block') statement.results.forEach(close);
}

export class ControlFlow extends ValueTable {
  /** What runs before the body. */
  readonly entry = this.everywhere.body;
  readonly body = this.region.body;
  private regions: Region[] = [this.region];
  private blocks: OpenBlock[] = [];
  private readonly edges = new Map<Jump, Edge>();
  private loopMarks: number[] = [];

  private enter(): Region {
    this.region = { body: [], open: true };
    this.regions.push(this.region);
    return this.region;
  }

  private leave(): void {
    (this.regions.pop() as Region).open = false;
    this.region = this.regions[this.regions.length - 1];
  }

  private branches(): void {
    const innermost = this.loops.at(-1);
    if (innermost) innermost.certain = false;
  }

  /** The whole body. */
  finish(): Statement[] {
    return [...this.entry, ...this.body];
  }

  exit(exit: Exit): void {
    this.append(exit);
    this.dead = true;
  }

  return(args: readonly Value[]): void {
    this.append({ kind: 'return', args });
    this.dead = true;
  }

  /** One that always fails stays a guard, so that callers need not check for dead code. */
  guard(condition: Value, exit: () => Exit): void {
    if (isTrue(condition)) return;
    const guard = { kind: 'guard', condition, exit: exit() } as const;
    const innermost = this.loops.at(-1);
    // One that a loop starts with, and that it does not change, goes before the loop. What it protects can then follow.
    const isFirst =
      innermost?.certain && innermost.region === this.region && this.region.body.every(isPure);
    const isInvariant = [condition, ...guard.exit.args].every(({ depth }) => depth < this.depth);
    if (isFirst && isInvariant && this.facts.learns) {
      innermost.outer.body.push(guard);
    } else {
      this.branches();
      this.append(guard);
    }
    this.learn(condition);
  }

  /** A value at the very start of the function, which is in scope everywhere. */
  onEntry(op: Op, type: Type, args: readonly Value[], n = 0): Value {
    const value = this.create(op, type, args, n, this.everywhere);
    if (type === 'int' && this.facts.learns)
      ({ lo: value.lo, hi: value.hi } = rangeOf(op, args, n));
    this.entry.push(value);
    return value;
  }

  /** Whether a few pure steps make it from the function's inputs. */
  isKnownOnEntry(value: Value): boolean {
    const seen = new Set([value]);
    for (const { op, effect, args, region } of seen) {
      if (
        op === 'stack' ||
        op === 'context' ||
        op === 'parameter' ||
        seen.size > LONGEST_ENTRY_TEST
      )
        return false;
      if (region === this.everywhere) continue;
      if (op === 'phi' || op === 'intrinsic' || effect !== 'pure') return false;
      for (const arg of args) seen.add(arg);
    }
    return true;
  }

  /** Tests the condition at the start of the function, if it can be. Returns whether it has. */
  guardOnEntry(condition: Value, exit: () => Exit): boolean {
    if (!this.isKnownOnEntry(condition)) return false;
    const copies = new Map<Value, Value>();
    const copy = (value: Value): Value => {
      const { op, type, args, n, region } = value;
      if (region === this.everywhere) return value;
      if (!copies.has(value)) copies.set(value, this.onEntry(op, type, args.map(copy), n));
      return copies.get(value) as Value;
    };
    this.entry.push({ kind: 'guard', condition: copy(condition), exit: exit() });
    this.facts.assume(condition, true);
    return true;
  }

  /** `build` must end with a jump or an exit. */
  when(condition: Value, build: () => void, cold = false): void {
    if (isFalse(condition)) return;
    if (isTrue(condition)) {
      build();
      return;
    }
    this.branches();
    const { mark } = this.facts;
    const { body } = this.enter();
    this.cold += +cold;
    this.facts.assume(condition, true);
    build();
    this.cold -= +cold;
    this.leave();
    this.facts.undo(mark);
    this.append({ kind: 'when', condition, body, cold });
    this.facts.assume(condition, false);
    this.dead = false;
  }

  openBlock(): Block {
    const block: Block = { kind: 'block', body: [], results: [], jumps: [] };
    this.blocks.push({ block, start: this.region.body.length, mark: this.facts.mark });
    return block;
  }

  /** `values` are those that `merge` may be given for this jump. */
  jump(target: Block, values: readonly Value[] = []): void {
    const jump: Jump = { kind: 'jump', target, args: [] };
    const ranges = new Map<Value, Range>();
    for (const value of values)
      if (value.type === 'int') ranges.set(value, { lo: value.lo, hi: value.hi });
    this.edges.set(jump, { list: this.region.body, ranges });
    target.jumps.push(jump);
    this.append(jump);
    this.dead = true;
  }

  /**
   * Returns whether the block was kept. One whose only jump is its last statement is not, and its
   * values stay in scope. Otherwise each value that leaves it must go through `merge`.
   */
  closeBlock(): boolean {
    const { block, start, mark } = this.blocks.pop() as OpenBlock;
    const { body } = this.region;
    if (block.jumps.length === 0) return false;
    this.dead = false;
    if (block.jumps.length === 1 && body.at(-1) === block.jumps[0]) {
      body.pop();
      return false;
    }
    block.body = body.splice(start);
    for (const statement of block.body) {
      close(statement);
      if (statement.kind === 'jump') (this.edges.get(statement) as Edge).list = block.body;
    }
    this.facts.undo(mark);
    this.append(block);
    return true;
  }

  /** After `closeBlock`: the value that is `values[i]` when the block was left by jump `i`. */
  merge(block: Block, values: readonly Value[]): Value {
    const ranges = values.map(
      (value, index): Range => this.edges.get(block.jumps[index])?.ranges.get(value) ?? value,
    );
    const range = ranges.reduce(hull, ranges[0]);
    let [merged] = values;
    if (!merged.region.open || values.some((value) => value !== merged)) {
      merged = this.phi(merged.type, range, [...values]);
      block.results.push(merged);
      values.forEach((value, index) => block.jumps[index].args.push(value));
    }
    this.facts.narrow(merged, range);
    return this.resolve(merged);
  }

  /** Converts a value just before a jump that has been made already. */
  beforeJump(jump: Jump, op: Op, type: Type, source: Value): Value {
    const value = this.create(op, type, [source], 0, CLOSED);
    (this.edges.get(jump) as Edge).list.splice(-1, 0, value);
    return value;
  }

  private phi(type: Type, range: Range, incoming: Value[]): Value {
    const phi = this.create('phi', type, [], 0, this.region);
    if (type === 'int') ({ lo: phi.lo, hi: phi.hi } = phi.bounds = range);
    phi.incoming = incoming;
    return phi;
  }

  /** The values that `first` or `second` gives, as the condition says. */
  chooseAll(condition: Value, first: () => Value[], second: () => Value[], cold = false): Value[] {
    const block = this.openBlock();
    const rows: Value[][] = [];
    const arm = (make: () => Value[]) => (): void => {
      rows.push(make());
      this.jump(block, rows.at(-1));
    };
    this.when(condition, arm(first), cold);
    if (!this.dead) arm(second)();
    if (!this.closeBlock()) return rows[0];
    return rows[0].map((_, index) =>
      this.merge(
        block,
        rows.map((row) => row[index]),
      ),
    );
  }

  choose(condition: Value, first: () => Value, second: () => Value, cold = false): Value {
    return this.chooseAll(
      condition,
      () => [first()],
      () => [second()],
      cold,
    )[0];
  }

  /** Does what `build` does if the condition holds, and goes on either way. */
  only(condition: Value, build: () => void, cold = false): void {
    this.chooseAll(
      condition,
      () => (build(), []),
      () => [],
      cold,
    );
  }

  openLoop(
    effects: LoopEffects = ANYTHING,
    { name, position, role, reassociates }: LoopOrigin = {},
  ): Loop {
    this.branches();
    const outer = this.region;
    const region = this.enter();
    const { body } = region;
    const depth = this.depth + 1;
    const loop: Loop = {
      kind: 'loop',
      body,
      params: [],
      inits: [],
      next: undefined,
      depth,
      name,
      position,
      role,
      reassociates,
    };
    const { writes, controls } = effects;
    this.loops.push({ writes, controls, loop, outer, region, certain: true });
    this.loopMarks.push(this.facts.mark);
    this.memoryEpoch += +writes;
    this.mxcsrEpoch += +controls;
    return loop;
  }

  /** The caller vouches that the parameter stays within `range`. */
  param(loop: Loop, init: Value, range: Range = ANY): Value {
    const param = this.phi(init.type, range, [init]);
    loop.params.push(param);
    loop.inits.push(init);
    return param;
  }

  /** `next` is undefined if the body's end cannot be reached. */
  closeLoop(loop: Loop, next: Value[] | undefined): void {
    loop.next = next;
    next?.forEach((value, index) => loop.params[index].incoming?.push(value));
    this.loops.pop();
    this.leave();
    this.facts.undo(this.loopMarks.pop() as number);
    this.append(loop);
    this.dead = true;
  }

  /**
   * Builds the body of another function. It may use this one's values, which the caller must then turn
   * into parameters.
   */
  nested(build: () => void): Statement[] {
    const { region, regions, blocks, loops, loopMarks, cold } = this;
    const { mark } = this.facts;
    for (const outer of regions) outer.open = false;
    [this.regions, this.blocks, this.loops, this.loopMarks, this.cold] = [[], [], [], [], 0];
    const { body } = this.enter();
    try {
      build();
      return body;
    } finally {
      for (const inner of this.regions) inner.open = false;
      for (const outer of regions) outer.open = true;
      Object.assign(this, { region, regions, blocks, loops, loopMarks, cold, dead: false });
      this.facts.undo(mark);
    }
  }

  /** Gives a function that takes back everything built from now on, even half-built statements. */
  checkpoint(): () => void {
    const lengths = this.regions.map(({ body }) => body.length);
    const jumps = this.blocks.map(({ block }) => block.jumps.length);
    const { depth, cold } = this;
    const certain = this.loops.map((open) => open.certain);
    const { mark } = this.facts;
    return () => {
      while (this.regions.length > lengths.length) this.leave();
      this.regions.forEach(({ body }, index) => {
        body.splice(lengths[index]).forEach(close);
      });
      this.blocks.length = jumps.length;
      this.blocks.forEach(({ block }, index) => (block.jumps.length = jumps[index]));
      this.loops.length = this.loopMarks.length = depth;
      this.loops.forEach((open, index) => (open.certain = certain[index]));
      this.cold = cold;
      this.facts.undo(mark);
      this.dead = false;
    };
  }
}
