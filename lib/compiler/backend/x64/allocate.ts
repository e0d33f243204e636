// Register allocation: one pass in program order that keeps track of what is in each register.
// Where control flow meets, one state is chosen and every other way in moves its values to match.
import type { Layout } from '../../ir/layout';
import type { Target } from '../../target';
import { Cursor } from './liveness';
import { RAX, REGISTER_COUNT, Virtual } from './machine';
import type { BasicBlock, Branch, File, Goto, Label, Repeat, Span } from './machine';
import { Mover, placed } from './moves';
import type { State } from './moves';
import { OperationAllocator } from './operation';
import { Registers } from './registers';

interface Edge {
  readonly block: BasicBlock;
  readonly state: State;
  readonly args: readonly Virtual[];
  readonly cold: boolean;
}

const FILES: readonly File[] = ['general', 'vector', 'mask'];
const emptyState = (): State => Array<undefined>(REGISTER_COUNT).fill(undefined);

class Allocator {
  private readonly cursor = new Cursor();
  private readonly registers: Registers;
  private readonly mover: Mover;
  private readonly operations: OperationAllocator;
  private readonly edges = new Map<Label, Edge[]>();
  /** Where new blocks go: in line, after the innermost loop, or at the end of the function. */
  private blocks: BasicBlock[] = [];
  private loop: { end: number; exits: BasicBlock[][] } | undefined;
  private readonly seldom: BasicBlock[][] = [];
  private cold = 0;
  private loopCount = 0;
  private block = this.start();
  private readonly epilogue: BasicBlock = { code: [] };

  constructor(target: Target, frame: Layout) {
    this.registers = new Registers(target, this.cursor);
    this.mover = new Mover(target, frame);
    this.operations = new OperationAllocator(
      target,
      frame,
      this.cursor,
      this.registers,
      this.mover,
    );
  }

  private start(): BasicBlock {
    this.block = { code: [] };
    this.blocks.push(this.block);
    return this.block;
  }

  private branch(branch: Branch): void {
    const { registers, block, blocks, loop } = this;
    this.operations.allocate(block.code, branch.test);
    const state = [...registers.state];
    const leaves = loop !== undefined && branch.resume > loop.end;
    if (branch.cold || leaves) (branch.cold ? this.seldom : loop?.exits)?.push((this.blocks = []));
    block.condition = branch.condition;
    block.taken = this.start();
    this.cold += +branch.cold;
    this.span(branch);
    this.cold -= +branch.cold;
    this.blocks = blocks;
    registers.restore(state);
    block.next = this.start();
  }

  private goto({ target, args }: Goto): void {
    const { registers, block } = this;
    const cold = this.cold > 0;
    this.edges.get(target)?.push({ block, state: [...registers.state], args, cold });
    // Later ways in aim for the registers of the first.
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

  private label(label: Label): void {
    const { registers, cursor } = this;
    const edges: Edge[] = [];
    this.edges.set(label, edges);
    this.span(label);
    const often = edges.filter(({ cold }) => !cold);
    const main = often.at(-1) ?? edges[0];
    // A value that only some ways in have loaded would cost the others a load.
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
  private headOf(loop: Repeat): State {
    const { registers, cursor } = this;
    const state = emptyState();
    const weightOf = (value: Virtual): number => loop.invariants.get(value) ?? 0;
    const loaded: Virtual[] = [];
    const held: Virtual[] = [];
    for (const file of FILES) {
      const count = registers.count(file);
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
  private shareSlots({ params, next = [] }: Repeat): void {
    params.forEach((param, index) => {
      const value = next.at(index);
      if (param.first >= 0 || value === undefined || value.slot !== undefined) return;
      const diesFirst = value.start > param.start && value.start >= (param.uses.at(-1) ?? 0);
      if (diesFirst && value.bytes === param.bytes) value.slot = this.mover.slotOf(param);
    });
  }

  private repeat(loop: Repeat): void {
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
    const exits: BasicBlock[][] = [];
    this.loop = { end: loop.end, exits };
    this.cold = 0;
    registers.expected = state;
    registers.restore([...state]);
    cursor.position++;
    this.steps(loop);
    if (next) {
      mover.resolve(this.block.code, registers.state, state, params, next);
      this.block.next = head;
    }
    cursor.position++;
    [this.loop, this.cold, registers.expected] = [outer, cold, expected];
    // The last way out is the likeliest, so the loop falls into it.
    for (const blocks of exits.reverse()) for (const block of blocks) this.blocks.push(block);
  }

  private steps({ body }: Span): void {
    for (const step of body) {
      this.cursor.position++;
      if (step.kind === 'operation') this.operations.allocate(this.block.code, step);
      else if (step.kind === 'branch') this.branch(step);
      else if (step.kind === 'goto') this.goto(step);
      else if (step.kind === 'label') this.label(step);
      else if (step.kind === 'repeat') this.repeat(step);
      else {
        this.block.code.push(placed('mov', { size: 'r32', register: RAX }, step.code));
        this.block.next = this.epilogue;
      }
    }
    this.cursor.position++;
  }

  private span(span: Span): void {
    this.cursor.spans.push(span);
    this.steps(span);
    this.cursor.spans.pop();
  }

  run(whole: Span): BasicBlock[] {
    this.span(whole);
    const blocks = [...this.blocks, this.epilogue, ...this.seldom.flat()];
    for (const { code } of blocks) {
      let kept = 0;
      for (const item of code) {
        if (!(item instanceof Virtual)) code[kept++] = item;
        else if (item.spilled) code[kept++] = this.mover.store(item, item.first);
      }
      code.length = kept;
    }
    return blocks;
  }
}

/** Gives basic blocks in the order that they should be laid out. Spill slots are added to the frame. */
export function allocate(whole: Span, target: Target, frame: Layout): BasicBlock[] {
  return new Allocator(target, frame).run(whole);
}
