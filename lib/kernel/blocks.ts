// The `blocks` back end: a step for each operation, and a place in the L1 cache for each value.
import { inOrder, valuesOf } from './graph';
import type { Effects, Graph, Node } from './graph';
import { Program, advance, copyStep, stepsOf } from './program';
import type { Layout, Place, Step } from './program';
import { withoutImmediate } from './shortcuts';

/** What a block may touch, in scratch and in the arrays: half of a small L1 cache. */
const BLOCK_BYTES = 16 * 1024;
const FEWEST_ROUNDS = 8;
const MOST_ROUNDS = 256;

/** A slice has no memory of its own. */
const ownerOf = (node: Node): Node => (node.kind === 'slice' ? node.sources[0] : node);

const needsSteps = ({ varies, kind }: Node): boolean =>
  varies && (kind === 'call' || kind === 'join' || kind === 'copy');

class Scheduler {
  private readonly program: Program;
  private readonly places = new Map<Node, Place>();
  private readonly freeSlots: (Place & { space: 'scratch' })[] = [];
  /** How often each value is read. */
  private readonly users = new Map<Node, number>();
  private scratchBytes = 0;
  private readonly wide: Step[] = [];
  private readonly serial: Step[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly layout: Layout,
    private readonly effects: Effects,
  ) {
    this.program = new Program(layout, effects);
  }

  private readonly placeOf = (node: Node): Place => {
    if (node.kind === 'slice') return advance(this.placeOf(ownerOf(node)), node.offset);
    if (node.kind !== 'input') return this.places.get(node) ?? this.program.placeOf(node);
    return { space: 'stream', stream: this.layout.outputs + node.input, offset: node.offset };
  };

  /**
   * A state that feeds one call and nothing else is updated in place by that call's own loop. All
   * else that depends on a state has to go round by round.
   */
  private findSerial(order: readonly Node[]): Set<Node> {
    const { users } = this;
    const carried = new Set<Node>();
    for (const node of order) {
      if (node.kind === 'state' || node.sources.some((at) => carried.has(at))) carried.add(node);
    }
    for (const { state, value } of this.effects.updates) {
      const fed = value.sources.filter((source) => carried.has(source));
      const alone = users.get(state) === 1 && users.get(value) === 1;
      if (value.kind === 'call' && alone && fed.length === 1 && fed[0] === state) {
        carried.delete(value);
        this.places.set(value, this.placeOf(state));
      }
    }
    return carried;
  }

  /** A result goes straight to its output, unless a later step reads an input that may be there. */
  private placeInOutputs(wide: readonly Node[]): void {
    const { streams, outputs } = this.layout;
    for (const { output, offset, value } of this.effects.stores) {
      const mayAlias = (source: Node): boolean =>
        source.kind === 'input' &&
        streams[outputs + source.input] === streams[output] &&
        source.offset < offset + value.bytes &&
        offset < source.offset + source.bytes;
      const lastRead = wide.findLastIndex(({ sources }) => sources.some(mayAlias));
      if (needsSteps(value) && wide.indexOf(value) >= lastRead && !this.places.has(value)) {
        this.places.set(value, { space: 'stream', stream: output, offset });
      }
    }
  }

  private takeSlot(bytes: number): Place {
    const index = this.freeSlots.findLastIndex(({ stride }) => stride === bytes);
    if (index >= 0) return this.freeSlots.splice(index, 1)[0];
    const slot = Math.ceil(this.scratchBytes / bytes) * bytes;
    this.scratchBytes = slot + bytes;
    return { space: 'scratch', slot, stride: bytes, offset: 0 };
  }

  private scheduleWide(wide: readonly Node[], neededLater: readonly Node[]): void {
    const lastUser = new Map<Node, Node | undefined>();
    for (const node of wide) for (const source of node.sources) lastUser.set(ownerOf(source), node);
    for (const node of neededLater) lastUser.delete(ownerOf(node));
    for (const [index, node] of wide.entries()) {
      const freed = [...new Set(node.sources.map(ownerOf))]
        .filter((source) => lastUser.get(source) === node)
        .map(this.placeOf)
        .filter((place) => place.space === 'scratch');
      // A call reads all of a round before it writes, so its result may replace a source.
      if (node.kind === 'call') this.freeSlots.push(...freed.splice(0));
      const result = this.places.get(node) ?? this.takeSlot(node.bytes);
      this.places.set(node, result);
      const reads = wide.at(index + 1)?.sources.filter((source) => source === node).length;
      const transient = reads !== undefined && reads === this.users.get(node);
      for (const step of stepsOf(withoutImmediate(this.graph, node), result, this.placeOf)) {
        this.wide.push({ ...step, transient });
      }
      this.freeSlots.push(...freed);
    }
  }

  private finish(steps: Step[], value: Node, target: Place): void {
    const source = this.placeOf(value);
    if (JSON.stringify(source) !== JSON.stringify(target)) {
      steps.push(copyStep(target, source, value.bytes));
    }
  }

  run(): Program {
    const { effects, program, layout } = this;
    const order = inOrder(effects);
    for (const node of [...order.flatMap(({ sources }) => sources), ...valuesOf(effects)]) {
      this.users.set(node, (this.users.get(node) ?? 0) + 1);
    }
    const carried = this.findSerial(order);
    const wide = order.filter((node) => needsSteps(node) && !carried.has(node));
    const serial = order.filter((node) => needsSteps(node) && carried.has(node));
    this.placeInOutputs(wide);
    this.scheduleWide(wide, [...serial.flatMap(({ sources }) => sources), ...valuesOf(effects)]);
    for (const node of serial) {
      const result: Place = { space: 'frame', offset: program.reserve(node.bytes) };
      this.places.set(node, result);
      this.serial.push(...stepsOf(node, result, this.placeOf));
    }
    for (const { output, offset, value } of effects.stores) {
      this.finish(this.wide, value, { space: 'stream', stream: output, offset });
    }
    for (const { state, value } of effects.updates) {
      this.finish(this.serial, value, this.placeOf(state));
    }
    const roundBytes = layout.streams.reduce((sum, bytes) => sum + bytes, this.scratchBytes);
    const fitting = Math.floor(BLOCK_BYTES / roundBytes / FEWEST_ROUNDS) * FEWEST_ROUNDS;
    program.loop = {
      scratchBytes: this.scratchBytes,
      blockRounds: Math.min(Math.max(fitting, FEWEST_ROUNDS), MOST_ROUNDS),
      wide: this.wide,
      serial: this.serial,
    };
    return program;
  }
}

export function schedule(graph: Graph, layout: Layout, effects: Effects): Program {
  return new Scheduler(graph, layout, effects).run();
}
