// Register allocation: one pass in program order that keeps track of what is in each register.
// Where control flow joins, one state is chosen and every other predecessor moves its values to match.
//
//   repeat (i) from (0)                       load r1, 0
//     branch unless lt(i, n): goto done     head:
//     j = add(i, 1)                     =>    compare r1, r2;  if not less, go to done
//     again (j)                               add r1, 1;  go to head
import type { Layout } from '../../ir/layout';
import { CallAllocator } from './calls';
import { FILES, Virtual } from './code';
import type { Arm, Branch, Goto, Label, Repeat, Selected, Span, Switch } from './code';
import { Cursor, analyse } from './liveness';
import type { BasicBlock, Machine } from './machine';
import { Mover } from './moves';
import type { State } from './moves';
import { OperationAllocator } from './operation';
import { Registers } from './registers';

interface Edge<I> {
  readonly block: BasicBlock<I>;
  readonly state: State;
  readonly args: readonly Virtual[];
  readonly cold: boolean;
}

export interface Allocated<I> {
  /** In the order that they should be laid out. The first is the entry. */
  readonly blocks: readonly BasicBlock<I>[];
  readonly seldom: readonly BasicBlock<I>[];
  /** The registers that it may write. */
  readonly touched: ReadonlySet<number>;
}

class Allocator<T, I> {
  private readonly cursor = new Cursor();
  private readonly registers: Registers;
  private readonly mover: Mover<T, I>;
  private readonly operations: OperationAllocator<T, I>;
  private readonly calls: CallAllocator<T, I>;
  private readonly edges = new Map<Label<T>, Edge<I>[]>();
  /** Where new blocks go: in line, after the innermost loop, or at the end of the function. */
  private blocks: BasicBlock<I>[] = [];
  private loop: { end: number; exits: BasicBlock<I>[][] } | undefined;
  private readonly seldom: BasicBlock<I>[][] = [];
  private cold = 0;
  private loopCount = 0;
  private block = this.start();

  constructor(
    private readonly machine: Machine<T, I>,
    private readonly frame: Layout,
  ) {
    this.registers = new Registers(machine, this.cursor);
    this.mover = new Mover(machine, frame);
    this.operations = new OperationAllocator(machine, this.cursor, this.registers, this.mover);
    this.calls = new CallAllocator(machine, this.cursor, this.registers, this.mover);
  }

  private start(block: BasicBlock<I> = { code: [] }): BasicBlock<I> {
    this.block = block;
    this.blocks.push(block);
    return block;
  }

  /** Leaves the registers as it found them. */
  private arm(arm: Arm<T>, first: BasicBlock<I>): void {
    const { registers, blocks, loop } = this;
    const state = registers.state.slice();
    const leaves = loop !== undefined && arm.resume > loop.end;
    if (arm.cold || leaves) (arm.cold ? this.seldom : loop?.exits)?.push((this.blocks = []));
    this.start(first);
    this.cold += +arm.cold;
    this.span(arm);
    this.cold -= +arm.cold;
    this.blocks = blocks;
    registers.restore(state);
  }

  private branch(branch: Branch<T>): void {
    const { block } = this;
    this.operations.allocate(block.code, branch.test);
    block.condition = branch.condition;
    this.arm(branch, (block.taken = { code: [] }));
    block.next = this.start();
  }

  private switch({ test, arms }: Switch<T>): void {
    const { block } = this;
    this.operations.allocate(block.code, test);
    const firsts = arms.map((): BasicBlock<I> => ({ code: [] }));
    const otherwise: BasicBlock<I> = { code: [] };
    const cases = arms
      .flatMap((arm, at) => arm.cases.map((number) => [number, firsts[at]] as const))
      .sort(([a], [b]) => a - b);
    const [[value], [temporary] = []] = [test.inputs, test.needs.temporaries];
    this.machine.dispatch(block, { value, temporary, cases, otherwise }, () => this.start());
    arms.forEach((arm, at) => {
      this.arm(arm, firsts[at]);
    });
    this.start(otherwise);
  }

  private goto({ target, args }: Goto<T>): void {
    const { registers, block } = this;
    const cold = this.cold > 0;
    this.edges.get(target)?.push({ block, state: registers.state.slice(), args, cold });
    // Later predecessors aim for the registers of the first.
    target.results.forEach((result, index) => {
      if (!cold && result.first < 0) result.first = registers.find(args[index]);
    });
  }

  /** Gives each phi a register in `state`, that of its argument if it can. One left without lives in its slot. */
  private place(state: State, phis: readonly Virtual[], wanted: (index: number) => number[]): void {
    const homeless = phis.filter((phi, index) => {
      const allowed = this.registers.allowed(phi);
      phi.first = wanted(index).find((at) => allowed.includes(at) && !state[at]) ?? -1;
      if (phi.first >= 0) state[phi.first] = phi;
      return phi.first < 0;
    });
    for (const phi of homeless) {
      phi.first = this.registers.allowed(phi).find((at) => !state[at]) ?? -1;
      if (phi.first >= 0) state[phi.first] = phi;
    }
  }

  private label(label: Label<T>): void {
    const { registers, cursor } = this;
    const edges: Edge<I>[] = [];
    this.edges.set(label, edges);
    this.span(label);
    const often = edges.filter(({ cold }) => !cold);
    const main = often.at(-1) ?? edges[0];
    // A value that only some predecessors have loaded would cost the others a load.
    const state = main.state.map((value) => {
      if (value === undefined || !cursor.isLive(value)) return undefined;
      const optional = value.source !== undefined || value.spilled;
      return optional && often.some((edge) => !edge.state.includes(value)) ? undefined : value;
    });
    const { results } = label;
    const wanted = (index: number): number[] => [
      registers.preferred(results[index]),
      main.state.indexOf(main.args[index]),
    ];
    this.place(state, results, wanted);
    const block = this.start();
    for (const edge of edges) {
      this.mover.resolve(edge.block.code, edge.state, state, results, edge.args);
      edge.block.next = block;
    }
    block.code.push(...results.filter(({ first }) => first >= 0));
    registers.restore(state);
  }

  /** The registers at the head of a loop: its parameters, and as many invariants as it can spare room for. */
  private headOf(loop: Repeat<T>): State {
    const { registers, cursor } = this;
    const state = registers.empty();
    const weightOf = (value: Virtual): number =>
      loop.isBrief ? 0 : (loop.invariants.get(value) ?? 0);
    const loaded: Virtual[] = [];
    const held: Virtual[] = [];
    for (const file of FILES) {
      const count = this.machine.count(file);
      const params = loop.params.filter((param) => param.file === file);
      const working = Math.max(loop.pressure[file] - params.length, 0) + 1;
      held.push(...params.slice(0, count - Math.min(working, count >> 1)));
      const present = registers.state.filter((value) => value && cursor.isLive(value)) as Virtual[];
      const candidates = [...new Set([...loop.invariants.keys(), ...present])]
        .filter(
          (value) => value.file === file && (weightOf(value) > 0 || registers.find(value) >= 0),
        )
        .sort((a, b) => weightOf(b) - weightOf(a));
      const room = count - loop.pressure[file];
      const wanted = candidates.filter((value) => weightOf(value) > 0).length;
      // Unless all fit exactly, one register stays free for those that are loaded at each use.
      for (const value of candidates.slice(0, Math.max(wanted === room ? room : room - 1, 0))) {
        if (registers.find(value) >= 0) state[value.register] = value;
        else loaded.push(value);
      }
    }
    for (const param of loop.params) param.first = -1;
    this.place(state, held, (index) => [
      registers.find(loop.inits[loop.params.indexOf(held[index])]),
    ]);
    for (const value of loaded) {
      const register = registers.allowed(value).find((at) => !state[at]);
      if (register !== undefined) state[register] = value;
    }
    return state;
  }

  /** A parameter that lives in the frame shares its slot with its next value, if it dies first. */
  private shareSlots({ params, next = [] }: Repeat<T>): void {
    params.forEach((param, index) => {
      const value = next.at(index);
      if (param.first >= 0 || value === undefined || value.slot !== undefined) return;
      const diesFirst = value.start > param.start && value.start >= (param.uses.at(-1) ?? 0);
      if (diesFirst && value.bytes === param.bytes) value.slot = param.slotIn(this.frame);
    });
  }

  private repeat(loop: Repeat<T>): void {
    const { registers, cursor, mover, cold } = this;
    const { params, inits, next } = loop;
    const state = this.headOf(loop);
    this.shareSlots(loop);
    mover.resolve(this.block.code, registers.state, state, params, inits);
    const entry = this.block;
    const head = (entry.next = this.start());
    head.name = loop.name ?? `loop${++this.loopCount}`;
    head.code.push(...params.filter(({ first }) => first >= 0));
    const [outer, { expected }] = [this.loop, registers];
    const exits: BasicBlock<I>[][] = [];
    this.loop = { end: loop.end, exits };
    this.cold = 0;
    registers.expected = state;
    registers.restore([...state]);
    cursor.position++;
    this.nodes(loop);
    if (next) {
      mover.resolve(this.block.code, registers.state, state, params, next);
      this.block.next = head;
    }
    cursor.position++;
    [this.loop, this.cold, registers.expected] = [outer, cold, expected];
    // The last exit is the likeliest, so the loop falls into it.
    for (const blocks of exits.reverse()) for (const block of blocks) this.blocks.push(block);
  }

  private nodes({ body }: Span<T>): void {
    for (const node of body) {
      this.cursor.position++;
      const { block } = this;
      if (node.kind === 'operation') this.operations.allocate(block.code, node);
      else if (node.kind === 'branch') this.branch(node);
      else if (node.kind === 'switch') this.switch(node);
      else if (node.kind === 'goto') this.goto(node);
      else if (node.kind === 'label') this.label(node);
      else if (node.kind === 'repeat') this.repeat(node);
      else if (node.kind === 'call') this.calls.allocate(block.code, node, this.cold > 0);
      else {
        this.calls.pass(block.code, node);
        block.leaves = node.kind;
      }
    }
    this.cursor.position++;
  }

  private span(span: Span<T>): void {
    this.cursor.spans.push(span);
    this.nodes(span);
    this.cursor.spans.pop();
  }

  run(selected: Selected<T>): Allocated<I> {
    const whole = analyse(selected);
    this.calls.receive(this.block.code, selected.params);
    this.span(whole);
    const seldom = this.seldom.flat();
    for (const { code } of [...this.blocks, ...seldom]) {
      let kept = 0;
      for (const item of code) {
        if (!(item instanceof Virtual)) code[kept++] = item;
        else if (item.spilled) code[kept++] = this.machine.store(item, item.first);
      }
      code.length = kept;
    }
    const { touched } = this.registers;
    for (const register of this.mover.passedThrough) touched.add(register);
    return { blocks: this.blocks, seldom, touched };
  }
}

/** Spill slots are added to the frame. */
export function allocate<T, I>(
  selected: Selected<T>,
  machine: Machine<T, I>,
  frame: Layout,
): Allocated<I> {
  return new Allocator(machine, frame).run(selected);
}
