// The part of instruction selection that needs no instructions: virtual registers, the widths of
// integers, and control flow. `T` is the target's instruction.
//
// Every value gets its instruction, and a user that absorbs it simply does not read the result.
// liveness.ts then drops what nothing reads.
import { BYTES, known } from '../ir/nodes';
import type { Block, Exit, Func, Jump, Loop, Statement, Value } from '../ir/nodes';
import { Virtual, isBase } from './allocator/code';
import type { Arm, File, Label, Node, Operation, Selected } from './allocator/code';
import { assign, fixedFor } from './convention';
import type { Convention } from './convention';
import { runAt } from './switches';
import type { Run } from './switches';
import { Widths, isExtension } from './widths';

export const fileOf = ({ type }: Pick<Value, 'type'>): File =>
  type === 'int' ? 'general' : type === 'mask' ? 'mask' : 'vector';

export function readers(virtuals: Virtual[]): Virtual[] {
  for (const virtual of virtuals) virtual.readers++;
  return virtuals;
}

/** The first values of its counters that step by more than one. */
const stridedInits = ({ params, inits, next = [] }: Loop): Value[] =>
  next.flatMap(({ op, args }, at) =>
    op === 'add' && args[0] === params[at] && (known(args[1]) ?? 0) > 1 ? inits[at] : [],
  );

interface Extension {
  readonly wide: Virtual;
  readonly branches: number;
  /** The last that a branch has made for itself, and that branch's instructions. */
  own?: { readonly wide: Virtual; readonly nodes: unknown };
}

export abstract class Selection<T> {
  nodes: Node<T>[] = [];
  readonly widths: Widths;
  /** Counts what a load must not be moved past: writes, and the edges of loops. */
  epoch = 0;
  /** How many loops are open, and how many branches. */
  depth = 0;
  private branches = 0;
  /** The innermost loop is likely to run once at most. */
  isBrief = false;
  private readonly virtuals: (Virtual | undefined)[] = [];
  /** For a value that is computed in 32 bits, all 64, and how many branches were open there. */
  private readonly extended = new Map<Value, Extension>();
  private readonly results = new Map<Value, readonly Virtual[]>();
  private readonly labels = new Map<Block, Label<T>>();
  /** Where loops over whole registers stopped. A loop that goes on from there is their remainder. */
  private readonly fromLoops = new Set<Value>();

  constructor(
    protected readonly func: Func,
    private readonly convention: Convention,
  ) {
    this.widths = new Widths(func.body);
  }

  protected abstract value(value: Value): void;
  protected abstract exit(exit: Exit): void;
  /** What sets the flags, and the target's condition for the value's being `truth`. */
  protected abstract test(value: Value, truth: boolean): [Operation<T>, string];
  /** All 64 bits of a value that is computed in 32. */
  protected abstract extend(value: Value): Virtual;

  /** What the value's own instruction writes. */
  own(value: Value): Virtual {
    if (value.op === 'view') return this.own(value.args[0]);
    let virtual = this.virtuals[value.id];
    if (virtual === undefined) {
      virtual = this.virtuals[value.id] = new Virtual(fileOf(value), BYTES[value.type]);
      if (value.op === 'const' || value.op === 'input' || isBase(value)) virtual.source = value;
    }
    return virtual;
  }

  /** The value needs no instruction, since `same` has its bits already. */
  alias(value: Value, same: Virtual): void {
    this.virtuals[value.id] = same;
  }

  private defined(value: Value): void {
    if (!this.widths.needsExtension(value)) return;
    this.extended.set(value, { wide: this.extend(value), branches: this.branches });
  }

  /** All its bits. */
  virtual(value: Value): Virtual {
    if (!this.widths.isPartial(value)) return this.own(value);
    const found = this.extended.get(value);
    if (found === undefined) throw new Error(`immintrin: v${value.id} has only 32 bits`);
    // A branch extends for itself, so that a loop need not do so for the sake of its exit.
    const inBranch = this.branches > found.branches && this.depth === value.depth;
    if (!inBranch) return found.wide;
    // The alternatives of an operation ask one after another, and must all read the same register.
    if (found.own?.nodes !== this.nodes)
      found.own = { wide: this.extend(value), nodes: this.nodes };
    return found.own.wide;
  }

  /** A value with the same low 32 bits, less any extension. That of a load is free, and stays. */
  bare(value: Value): Value {
    let at = value;
    while (isExtension(at) && at.args[0].op !== 'load') {
      if (at.depth < this.depth && this.widths.isDemanded(at)) break;
      at = at.args[0];
    }
    return at;
  }

  /** A register whose low 32 bits are the value's. */
  low(value: Value): Virtual {
    return this.own(this.bare(value));
  }

  /** The nodes that `fill` emits. */
  private collect(fill: () => void): Node<T>[] {
    const outer = this.nodes;
    const nodes = (this.nodes = []);
    fill();
    this.nodes = outer;
    return nodes;
  }

  protected arm(body: readonly Statement[], cold: boolean): Arm<T> {
    this.branches++;
    const nodes = this.collect(() => {
      this.statements(body);
    });
    this.branches--;
    return { body: nodes, cold, end: 0, resume: 0 };
  }

  protected branch(value: Value, truth: boolean, body: readonly Statement[], cold: boolean): void {
    const [test, condition] = this.test(value, truth);
    const arm = this.arm(body, cold);
    this.nodes.push({ kind: 'branch', test, condition, ...arm });
  }

  private switch({ subject, arms, between }: Run): void {
    this.statements(between);
    const test = {
      kind: 'operation',
      alternatives: [{ code: [] }],
      result: undefined,
      inputs: readers([this.virtual(subject)]),
      needs: { temporaries: [new Virtual('general', 8)] },
    } as const;
    const selected = arms.map(({ when, cases }) => ({ ...this.arm(when.body, when.cold), cases }));
    this.nodes.push({ kind: 'switch', test, arms: selected });
  }

  private argumentsFor(phis: readonly Value[], args: readonly Value[]): Virtual[] {
    return readers(
      args.map((arg, at) => (this.widths.isNarrow(phis[at]) ? this.low(arg) : this.virtual(arg))),
    );
  }

  protected block(block: Block): void {
    const results = block.results.map((result) => this.own(result));
    const label: Label<T> = { kind: 'label', results, body: [], end: 0, resume: 0 };
    this.labels.set(block, label);
    label.body = this.collect(() => {
      this.statements(block.body);
    });
    this.nodes.push(label);
    for (const result of block.results) this.defined(result);
    const last = block.body.at(-1);
    // A kernel names its loops, and its second is its usual one.
    if (last?.kind !== 'loop' || last.name !== undefined || stridedInits(last).length === 0) return;
    for (const result of block.results) if (result.type === 'int') this.fromLoops.add(result);
  }

  /** `beforeNext` runs ahead of the back edge. */
  protected loop(loop: Loop, beforeNext?: () => void): void {
    const { body, params, inits, next, name } = loop;
    const firsts = this.argumentsFor(params, inits);
    let nexts: Virtual[] | undefined;
    const { isBrief: outerIsBrief } = this;
    const isBrief = (this.isBrief = stridedInits(loop).some((init) => this.fromLoops.has(init)));
    this.depth++;
    this.epoch++;
    const nodes = this.collect(() => {
      for (const param of params) this.defined(param);
      this.statements(body);
      if (next) beforeNext?.();
      nexts = next && this.argumentsFor(params, next);
    });
    this.epoch++;
    this.depth--;
    this.isBrief = outerIsBrief;
    this.nodes.push({
      kind: 'repeat',
      params: params.map((param) => this.own(param)),
      inits: firsts,
      next: nexts,
      name,
      isBrief,
      invariants: new Map(),
      pressure: { general: 0, vector: 0, mask: 0 },
      body: nodes,
      end: 0,
      resume: 0,
    });
  }

  protected jump({ target, args }: Jump): void {
    const label = this.labels.get(target) as Label<T>;
    this.nodes.push({ kind: 'goto', target: label, args: this.argumentsFor(target.results, args) });
  }

  protected return(values: readonly Value[]): void {
    const args = readers(values.map((value) => this.virtual(value)));
    this.nodes.push({ kind: 'return', args, fixed: fixedFor(args, this.convention) });
  }

  /** `written` are the registers that the callee writes. */
  protected call(call: Value, code: readonly T[], written: Iterable<number>): void {
    const { convention } = this;
    const args = readers(call.args.map((arg) => this.virtual(arg)));
    const fixed = fixedFor(args, convention);
    const results = assign(
      (call.callee as Func).results.map((type) => new Virtual(fileOf({ type }), BYTES[type])),
      convention,
    );
    const passing = [...fixed, ...results].map(({ first }) => first);
    const clobbers = [...new Set([...written, ...passing])];
    this.epoch++;
    this.nodes.push({ kind: 'call', args, fixed, code, results, clobbers });
    this.results.set(call, results);
  }

  private statements(body: readonly Statement[]): void {
    for (let index = 0; index < body.length; index++) {
      const statement = body[index];
      switch (statement.kind) {
        case 'value':
          if (statement.op !== 'result') this.value(statement);
          else
            this.alias(statement, (this.results.get(statement.args[0]) as Virtual[])[statement.n]);
          this.defined(statement);
          break;
        case 'guard':
          this.branch(statement.condition, false, [statement.exit], true);
          break;
        case 'when': {
          const run = runAt(body, index);
          if (run) this.switch(run);
          else this.branch(statement.condition, true, statement.body, statement.cold);
          if (run) index = run.end - 1;
          break;
        }
        case 'block':
          this.block(statement);
          break;
        case 'loop':
          this.loop(statement);
          return;
        case 'exit':
          this.exit(statement);
          return;
        case 'return':
          this.return(statement.args);
          return;
        case 'jump':
          this.jump(statement);
          return;
      }
    }
  }

  run(): Selected<T> {
    const { params, body } = this.func;
    const virtuals = params.map((param) => this.own(param));
    this.statements(body);
    return { params: assign(virtuals, this.convention), body: this.nodes };
  }
}
