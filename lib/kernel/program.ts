// The program that native/kernel/program.cc reads: a frame, and steps over places in memory.
import type { Intrinsic } from '../../types/catalog';
import { cpu } from '../cpu';
import { featureBits } from '../features';
import { backendOf } from '../intrinsics/lookup';
import { inOrder, isNode } from './graph';
import type { Effects, Node } from './graph';
import { shortcutOf } from './shortcuts';

/** What native code has to know of a kernel's arguments. */
export interface Layout {
  /** The size of each output's register, and then of each input's. */
  readonly streams: readonly number[];
  readonly outputs: number;
  /** How much of the frame travels with each call. */
  readonly exchangeBytes: number;
}

export type Place =
  | { readonly space: 'frame'; readonly offset: number }
  /** A slot has `stride` bytes for each round of a block. `slot` is where it would start in a block of one round. */
  | {
      readonly space: 'scratch';
      readonly slot: number;
      readonly stride: number;
      readonly offset: number;
    }
  | { readonly space: 'stream'; readonly stream: number; readonly offset: number };

export interface Step {
  /** Absent for a copy. */
  readonly intrinsic?: Intrinsic;
  readonly bytes: number;
  readonly result: Place;
  /** A number is an immediate. */
  readonly args: readonly (Place | number)[];
  /** Only the next step reads the result. */
  readonly transient?: boolean;
}

export interface Loop {
  /** For each round of a block. */
  readonly scratchBytes: number;
  readonly blockRounds: number;
  /** Each runs over a whole block. */
  readonly wide: readonly Step[];
  /** Then all of these run, round by round. */
  readonly serial: readonly Step[];
}

const NO_LOOP: Loop = { scratchBytes: 0, blockRounds: 1, wide: [], serial: [] };
const COPY = 0xffffffff;

export const advance = (place: Place, bytes: number): Place => ({
  ...place,
  offset: place.offset + bytes,
});

export const copyStep = (result: Place, source: Place, bytes: number): Step => ({
  bytes,
  result,
  args: [source],
});

/** The steps that compute a call, a join or a copy. */
export function stepsOf(node: Node, result: Place, placeOf: (source: Node) => Place): Step[] {
  if (node.kind === 'call') {
    const args = node.args.map((argument) => (isNode(argument) ? placeOf(argument) : argument));
    return [{ intrinsic: node.intrinsic, bytes: node.bytes, result, args }];
  }
  let end = 0;
  return node.sources.map((part) => {
    end += part.bytes;
    return copyStep(advance(result, end - part.bytes), placeOf(part), part.bytes);
  });
}

function describePlace(place: Place | number, { outputs }: Layout): string {
  if (typeof place === 'number') return String(place);
  if (place.space === 'frame') return `frame[${place.offset}]`;
  const offset = place.offset === 0 ? '' : `+${place.offset}`;
  if (place.space === 'scratch') return `t${place.slot}${offset}`;
  return `${place.stream < outputs ? `out${place.stream}` : `in${place.stream - outputs}`}${offset}`;
}

/** The frame holds all that is the same in every round, and the steps that compute it on a call. */
export class Program {
  private frameBytes: number;
  private readonly offsets = new Map<Node, number>();
  private readonly setup: Step[] = [];
  loop = NO_LOOP;

  constructor(
    readonly layout: Layout,
    effects: Effects,
  ) {
    this.frameBytes = layout.exchangeBytes;
    for (const node of inOrder(effects)) if (!node.varies) this.hoist(node);
  }

  reserve(bytes: number): number {
    const offset = Math.ceil(this.frameBytes / bytes) * bytes;
    this.frameBytes = offset + bytes;
    return offset;
  }

  /** Where a state, or a value that does not vary, is in the frame. */
  offsetOf(node: Node): number {
    if (node.kind === 'scalar' || node.kind === 'state') return node.offset;
    if (node.kind === 'slice') return this.offsetOf(node.sources[0]) + node.offset;
    return this.offsets.get(node) ?? this.hoist(node);
  }

  readonly placeOf = (node: Node): Place => ({ space: 'frame', offset: this.offsetOf(node) });

  private hoist(node: Node): number {
    if (node.kind === 'scalar' || node.kind === 'slice') return this.offsetOf(node);
    const offset = this.reserve(node.bytes);
    this.offsets.set(node, offset);
    this.setup.push(...stepsOf(node, { space: 'frame', offset }, this.placeOf));
    return offset;
  }

  encode(): Uint32Array {
    const { streams, outputs, exchangeBytes } = this.layout;
    const { scratchBytes, blockRounds, wide, serial } = this.loop;
    const tail = [exchangeBytes, scratchBytes * blockRounds, blockRounds];
    const put = (place: Place | number): number => {
      if (typeof place === 'number') return tail.push(place);
      if (place.space === 'frame') return tail.push(1, place.offset);
      if (place.space === 'stream') return tail.push(3 + place.stream, place.offset);
      return tail.push(2, place.slot * blockRounds + place.offset, place.stride);
    };
    for (const steps of [this.setup, wide, serial]) {
      tail.push(steps.length);
      for (const { intrinsic, bytes, result, args, transient = false } of steps) {
        tail.push(
          ...(intrinsic
            ? [intrinsic.id, shortcutOf(intrinsic, args), Number(transient)]
            : [COPY, bytes]),
        );
        [result, ...args].forEach(put);
      }
    }
    const frameWords = Math.ceil(this.frameBytes / 4);
    const features = featureBits(cpu.features);
    const head = [
      features % 2 ** 32,
      features / 2 ** 32,
      streams.length,
      ...streams,
      outputs,
      frameWords,
    ];
    const words = new Uint32Array(head.length + frameWords + tail.length);
    words.set(head);
    words.set(tail, head.length + frameWords);
    const frame = new Uint8Array(words.buffer, 4 * head.length);
    for (const [node, at] of this.offsets) if (node.kind === 'constant') frame.set(node.data, at);
    return words;
  }

  /** The steps, one a line, under a heading for each kind. */
  describe(): string[] {
    const line = ({ intrinsic, bytes, result, args }: Step): string => {
      const [target, ...sources] = [result, ...args].map((at) => describePlace(at, this.layout));
      const note = intrinsic && backendOf(intrinsic) === 'scalar' ? ' ; scalar' : '';
      return `  ${target} = ${intrinsic?.name ?? `copy${bytes}`}(${sources.join(', ')})${note}`;
    };
    const section = (title: string, steps: readonly Step[]): string[] =>
      steps.length === 0 ? [] : [`${title}:`, ...steps.map(line)];
    return [
      ...section('once a call', this.setup),
      ...section(`each block of ${this.loop.blockRounds} vectors`, this.loop.wide),
      ...section('each vector', this.loop.serial),
    ];
  }
}

/** FNV-1a of a program and its machine code, which native code compares before it installs that. */
export function sealOf(words: Uint32Array, code: Uint8Array): number {
  const mix = (hash: number, item: number): number => Math.imul(hash ^ item, 0x01000193);
  return code.reduce(mix, words.reduce(mix, 0x811c9dc5)) >>> 0;
}
