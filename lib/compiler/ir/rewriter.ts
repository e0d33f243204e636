// Copying a function into a new builder. A pass overrides the statements that it changes. The builder
// folds and hoists again as it goes, so whatever a pass has made constant simplifies all that follows.
import { Builder, IN_RANGE } from './builder';
import { isTrue, touchesMxcsr, walk, writesMemory } from './nodes';
import type { Block, Exit, Func, Guard, Jump, Loop, Safety, Statement, Value, When } from './nodes';
import type { Range } from './ranges';
import type { LoopEffects } from './values';

export interface LoopSummary extends LoopEffects {
  /** How many statements it holds. */
  readonly size: number;
  readonly innermost: boolean;
}

/** The values that take a phi's place: on the back edge of a loop, or out of a block. */
export interface Carrier {
  readonly count: number;
  readonly pack: (value: Value) => Value[];
  readonly unpack: (parts: Value[]) => Value;
}

export const AS_IT_IS: Carrier = { count: 1, pack: (value) => [value], unpack: ([value]) => value };

function packAll(carriers: readonly Carrier[], values: readonly Value[]): Value[] {
  return values.flatMap((value, index) => (carriers.at(index) ?? AS_IT_IS).pack(value));
}

function unpackAll(carriers: readonly Carrier[], parts: Value[]): Value[] {
  if (carriers.length === 0) return parts;
  let end = 0;
  return carriers.map(({ count, unpack }) => unpack(parts.slice(end, (end += count))));
}

/** A block being built, with a result for each of the values that its jumps bring. */
export class JoinBlock {
  private readonly block: Block;
  private readonly rows: Value[][] = [];
  private last: readonly Value[] = [];

  constructor(
    private readonly b: Builder,
    private readonly carriers: readonly Carrier[] = [],
  ) {
    this.block = b.openBlock();
  }

  jump(values: readonly Value[]): void {
    const row = packAll(this.carriers, values);
    // A pass may have taken jumps back.
    this.rows[this.block.jumps.length] = row;
    this.last = values;
    this.b.jump(this.block, row);
  }

  /** The results, unless nothing has jumped here. */
  close(): readonly Value[] {
    const { b, block } = this;
    if (!b.closeBlock()) return this.last;
    const rows = this.rows.slice(0, block.jumps.length);
    const column = (_: Value, index: number): Value =>
      b.merge(
        block,
        rows.map((row) => row[index]),
      );
    return unpackAll(this.carriers, rows[0].map(column));
  }
}

export class Rewriter {
  readonly b = new Builder();
  private readonly copies: (Value | undefined)[] = [];
  /** For the condition of each guard: that of its copy, or why it has none. */
  private readonly checks = new Map<Value, Safety>();
  private readonly joins = new Map<Block, JoinBlock>();
  private readonly summaries = new Map<Loop, LoopSummary>();

  constructor(protected readonly func: Func) {}

  /** Replaces the function's body. */
  run(): void {
    const { b, func } = this;
    const params = func.params.map(({ type, n, bounds }) => b.parameter(type, n, bounds));
    this.bindAll(func.params, params);
    this.copy(func.body);
    func.params = params;
    func.body = b.finish();
  }

  bind(old: Value, copy: Value): void {
    if (old.bounds) this.b.facts.narrow(copy, old.bounds);
    this.copies[old.id] = copy;
  }

  bindAll(olds: readonly Value[], copies: readonly Value[]): void {
    for (let index = 0; index < olds.length; index++) this.bind(olds[index], copies[index]);
  }

  readonly of = (old: Value): Value => this.b.resolve(this.copies[old.id] ?? this.copyGlobal(old));

  protected copyGlobal(old: Value): Value {
    const { b } = this;
    const { op, type, data } = old;
    if (op === 'context' || op === 'stack' || op === 'pool') return b.base(op);
    if (op === 'input') return b.input(type, old.n, old.bounds);
    if (op !== 'const') throw new Error(`immintrin: v${old.id} is used outside its scope`);
    return (this.copies[old.id] = data ? b.constant(type, data) : b.int(old.integer));
  }

  summaryOf(loop: Loop): LoopSummary {
    let summary = this.summaries.get(loop);
    if (summary) return summary;
    const found = { size: 0, writes: false, controls: false, innermost: true };
    walk(loop.body, (statement) => {
      found.size++;
      if (statement.kind === 'loop') found.innermost = false;
      if (statement.kind !== 'value') return;
      found.writes ||= writesMemory(statement);
      found.controls ||= touchesMxcsr(statement);
    });
    this.summaries.set(loop, (summary = found));
    return summary;
  }

  /** One for each phi, or none if all stay as they are. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- subclasses use it
  protected carriersOf(_phis: readonly Value[]): readonly Carrier[] {
    return [];
  }

  protected exitOf(exit: Exit): Exit {
    return { ...exit, args: exit.args.map(this.of) };
  }

  /** What stands for the old value, given what stands for its arguments. */
  protected valueOf(old: Value, args: Value[]): Value {
    return this.b.like(old, args);
  }

  protected copyValue(old: Value): void {
    const { b } = this;
    const { position, safety, volatile, immutable, bounds } = old;
    b.position = position;
    b.safety = typeof safety === 'object' ? this.checks.get(safety) : safety;
    b.volatile = volatile;
    b.immutable = immutable;
    const copy = (this.copies[old.id] = this.valueOf(old, old.args.map(this.of)));
    if (bounds && copy.op === old.op) b.declare(copy, bounds);
    b.volatile = b.immutable = false;
  }

  /** Why a guard whose condition is known to hold has been dropped. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- subclasses use it
  protected reasonFor(_condition: Value): string {
    return IN_RANGE;
  }

  /** Builds a loop. `iterate` is given its parameters, and gives their next values. */
  protected buildLoop(
    like: Loop,
    inits: readonly Value[],
    iterate: (params: Value[]) => readonly Value[] | undefined,
    role = like.role,
  ): void {
    const { b } = this;
    const carriers = this.carriersOf(like.params);
    const ranges = like.params.flatMap(({ bounds }, at) =>
      Array<Range | undefined>(carriers.at(at)?.count ?? 1).fill(bounds),
    );
    const firsts = packAll(carriers, inits);
    const loop = b.openLoop(this.summaryOf(like), { ...like, role });
    const params = firsts.map((init, index) => b.param(loop, init, ranges.at(index)));
    const next = iterate(unpackAll(carriers, params));
    b.closeLoop(loop, next && packAll(carriers, next));
  }

  /** Copies one iteration of a loop. Gives the parameters of the next, if there can be one. */
  protected copyIteration(loop: Loop, params: readonly Value[]): Value[] | undefined {
    this.bindAll(loop.params, params);
    this.copy(loop.body);
    return this.b.dead ? undefined : loop.next?.map(this.of);
  }

  protected copyLoop(
    loop: Loop,
    inits: readonly Value[] = loop.inits.map(this.of),
    role = loop.role,
  ): void {
    this.buildLoop(loop, inits, (params) => this.copyIteration(loop, params), role);
  }

  protected copyBlock(block: Block): void {
    const join = new JoinBlock(this.b, this.carriersOf(block.results));
    this.joins.set(block, join);
    this.copy(block.body);
    const results = join.close();
    if (!this.b.dead) this.bindAll(block.results, results);
  }

  protected copyJump({ target, args }: Jump): void {
    this.jumpTo(target, args.map(this.of));
  }

  protected jumpTo(old: Block, values: readonly Value[]): void {
    this.joins.get(old)?.jump(values);
  }

  protected guardExitOf({ exit }: Guard): Exit {
    return this.exitOf(exit);
  }

  protected copyGuard(guard: Guard): void {
    const { condition } = guard;
    const copy = this.of(condition);
    this.checks.set(condition, isTrue(copy) ? this.reasonFor(condition) : copy);
    this.b.guard(copy, () => this.guardExitOf(guard));
  }

  protected copyWhen({ condition, body, cold }: When): void {
    this.b.when(
      this.of(condition),
      () => {
        this.copy(body);
      },
      cold,
    );
  }

  protected copyReturn(args: readonly Value[]): void {
    this.b.return(args.map(this.of));
  }

  copy(body: readonly Statement[]): void {
    const { b } = this;
    for (let index = 0; index < body.length && !b.dead; index++) {
      const statement = body[index];
      switch (statement.kind) {
        case 'value':
          this.copyValue(statement);
          break;
        case 'guard':
          this.copyGuard(statement);
          break;
        case 'when':
          this.copyWhen(statement);
          break;
        case 'jump':
          this.copyJump(statement);
          break;
        case 'exit':
          b.exit(this.exitOf(statement));
          break;
        case 'return':
          this.copyReturn(statement.args);
          break;
        case 'block':
          this.copyBlock(statement);
          break;
        case 'loop':
          this.copyLoop(statement);
      }
    }
  }
}
