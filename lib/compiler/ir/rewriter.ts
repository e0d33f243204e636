// Copying a function into a new builder, with each step lowered for the target. The builder folds
// and hoists again as it goes, so whatever a pass has made constant simplifies all that follows.
import { Builder } from './builder';
import type { Frame } from './frame';
import { touchesMxcsr, walk, writesMemory } from './nodes';
import type { Block, Exit, Loop, Statement, Value } from './nodes';
import { ANY } from './ranges';
import type { Range } from './ranges';
import type { LoopEffects } from './values';
import type { Target } from '../target';
import { regroup } from '../analysis/affine';
import { Lowering } from '../lower/lowering';
import type { Carrier } from '../lower/carriers';

/** A pass that can copy a statement in a better form. It returns false if it has left it alone. */
export type Pass = (rewriter: Rewriter, statement: Block | Loop) => boolean;

export interface LoopSummary extends LoopEffects {
  /** How many statements it holds. */
  readonly size: number;
  readonly innermost: boolean;
}

/** A block being built, whose results stand for these phis of the old function. */
export class Meeting {
  private readonly block: Block;
  private readonly carriers: Carrier[];
  private readonly rows: Value[][] = [];
  private last: readonly Value[] = [];

  constructor(
    private readonly rewriter: Rewriter,
    phis: readonly Value[],
  ) {
    this.carriers = phis.map((phi) => rewriter.lowering.carrierOf(phi));
    this.block = rewriter.b.openBlock();
  }

  jump(values: readonly Value[]): void {
    const row = values.flatMap((value, index) => this.carriers[index].pack(value));
    // A pass may have taken jumps back.
    this.rows[this.block.jumps.length] = row;
    this.last = values;
    this.rewriter.b.jump(this.block, row);
  }

  /** The results, unless nothing has jumped here. */
  close(): readonly Value[] {
    const { b } = this.rewriter;
    if (!b.closeBlock()) return this.last;
    const rows = this.rows.slice(0, this.block.jumps.length);
    const column = (_: Value, index: number): Value =>
      b.merge(
        this.block,
        rows.map((row) => row[index]),
      );
    return unpackAll(this.carriers, rows[0].map(column));
  }
}

function unpackAll(carriers: readonly Carrier[], parts: readonly Value[]): Value[] {
  let end = 0;
  return carriers.map(({ count, unpack }) => unpack(parts.slice(end, (end += count))));
}

export class Rewriter {
  readonly b = new Builder();
  readonly lowering: Lowering;
  /** Conditions of the old function whose outcome is known in the code being copied. */
  readonly assumed = new Map<Value, boolean>();
  /** How many more statements passes may duplicate, which keeps compile time linear. */
  allowance = 0;
  private readonly copies: (Value | undefined)[] = [];
  private readonly meetings = new Map<Block, Meeting>();
  private readonly summaries = new Map<Loop, LoopSummary>();

  constructor(
    target: Target,
    frame: Frame,
    private readonly passes: readonly Pass[] = [],
  ) {
    this.lowering = new Lowering(this.b, target, frame);
  }

  bind(old: Value, copy: Value): void {
    if (old.bounds) this.b.facts.narrow(copy, old.bounds);
    this.copies[old.id] = copy;
  }

  bindAll(olds: readonly Value[], copies: readonly Value[]): void {
    for (let index = 0; index < olds.length; index++) this.bind(olds[index], copies[index]);
  }

  readonly of = (old: Value): Value => {
    const { b } = this;
    const copy = this.copies[old.id];
    if (copy) return b.settle(copy);
    const { op, type, data } = old;
    if (op === 'frame') return b.frame;
    if (op === 'input') return b.settle(b.input(type, old.n, old.bounds));
    if (op !== 'const') throw new Error(`immintrin: v${old.id} is used outside its scope`);
    return (this.copies[old.id] = data ? b.constant(type, data) : b.int(old.integer));
  };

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

  private exitOf({ code, args }: Exit): Omit<Exit, 'kind'> {
    return { code, args: args.flatMap((arg) => this.lowering.inRegisters(this.of(arg))) };
  }

  copyValue(old: Value): void {
    const { b, lowering } = this;
    const { op, type, n, intrinsic } = old;
    const args = old.args.map(this.of);
    let copy: Value;
    if (intrinsic) {
      for (let index = 0; intrinsic.memory && index < args.length; index++) {
        if (intrinsic.parameters[index].type === 'pointer') args[index] = regroup(b, args[index]);
      }
      copy = lowering.lower(intrinsic, args);
    } else if (op === 'load') {
      copy = lowering.load(type, regroup(b, args[0]), n);
    } else if (op === 'store') {
      copy = lowering.store(regroup(b, args[0]), args[1], n);
    } else if (op === 'call') {
      copy = b.call(n);
    } else {
      copy = lowering.scalar(op, type, args, n);
    }
    const truth = this.assumed.get(old);
    if (truth !== undefined) b.facts.assume(copy, truth);
    this.copies[old.id] = copy;
  }

  /** Builds a loop whose parameters stand for `phis`. `round` gives their next values. */
  loop(
    phis: readonly Value[],
    inits: readonly Value[],
    round: (params: Value[]) => readonly Value[] | undefined,
    effects: LoopEffects,
    name?: string,
  ): void {
    const { b } = this;
    const carriers = phis.map((phi) => this.lowering.carrierOf(phi));
    const pack = (values: readonly Value[]): Value[] =>
      values.flatMap((value, index) => carriers[index].pack(value));
    const ranges = carriers.flatMap(({ count }, at) =>
      Array<Range>(count).fill(phis[at].bounds ?? ANY),
    );
    const firsts = pack(inits);
    const loop = b.openLoop(effects, name);
    const params = firsts.map((init, index) => b.param(loop, init, ranges[index]));
    const next = round(unpackAll(carriers, params));
    b.closeLoop(loop, next && pack(next));
  }

  /** Copies one round of a loop. Gives the next round's parameters, if there can be one. */
  round(loop: Loop, params: readonly Value[]): Value[] | undefined {
    this.bindAll(loop.params, params);
    this.copy(loop.body);
    return this.b.dead ? undefined : loop.next?.map(this.of);
  }

  copyLoop(loop: Loop, inits: readonly Value[]): void {
    this.loop(loop.params, inits, (params) => this.round(loop, params), this.summaryOf(loop));
  }

  private copyBlock(block: Block): void {
    const meeting = new Meeting(this, block.results);
    this.meetings.set(block, meeting);
    this.copy(block.body);
    const results = meeting.close();
    if (!this.b.dead) this.bindAll(block.results, results);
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
          b.guard(this.of(statement.condition), () => this.exitOf(statement.exit));
          break;
        case 'when':
          b.when(
            this.of(statement.condition),
            () => {
              this.copy(statement.body);
            },
            statement.cold,
          );
          break;
        case 'jump':
          this.meetings.get(statement.target)?.jump(statement.args.map(this.of));
          break;
        case 'exit':
          b.exit(statement.code, this.exitOf(statement).args);
          break;
        default:
          if (this.passes.some((pass) => pass(this, statement))) break;
          if (statement.kind === 'block') this.copyBlock(statement);
          else this.copyLoop(statement, statement.inits.map(this.of));
      }
    }
  }
}
