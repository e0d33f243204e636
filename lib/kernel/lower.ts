// From the graph as traced to one that suits this CPU. Both back ends start from that.
import type { Intrinsic } from '../../types/catalog';
import { cpu } from '../cpu';
import { backendOf } from '../intrinsics/lookup';
import { expansionOf } from './composites';
import type { Builder } from './composites';
import { inOrder, intrinsicNamed, isNode } from './graph';
import type { Argument, Effects, Graph, Node, State } from './graph';
import { narrowCall, pieceOf } from './narrow';

/** The size of the widest register in use. */
export const REGISTER_BYTES = cpu.target === 'avx512' ? 64 : cpu.features.includes('avx') ? 32 : 16;

/** A state is held in registers, unless it is made whole by a step that needs none. */
function pieceBytes(next: Node): number {
  if (next.kind !== 'call' || expansionOf(next.intrinsic)) return REGISTER_BYTES;
  const piece = pieceOf(next.intrinsic, next.args);
  if (piece) return Math.min(REGISTER_BYTES, (piece.width ?? 0) / 8);
  return next.varies && backendOf(next.intrinsic) === 'scalar' ? next.bytes : REGISTER_BYTES;
}

const raisesFlags = (node: Node): boolean => node.kind === 'call' && node.intrinsic.mxcsr;

class Lowering implements Builder {
  private readonly lowered = new Map<Node, Node>();

  constructor(readonly graph: Graph) {}

  call(name: string, ...args: Argument[]): Node {
    return this.lowerCall(intrinsicNamed(name), args);
  }

  private lowerCall(intrinsic: Intrinsic, args: readonly Argument[]): Node {
    const expand = expansionOf(intrinsic);
    if (expand === undefined) return narrowCall(this.graph, intrinsic, args);
    return expand(this, intrinsic, args.filter(isNode), args.at(-1) as number);
  }

  private readonly of = (node: Node): Node => this.lowered.get(node) ?? node;

  private lowerNode(node: Node): Node {
    const sources = node.sources.map(this.of);
    if (node.kind === 'slice') return this.graph.slice(sources[0], node.offset, node.bytes);
    if (node.kind === 'join') return this.graph.join(sources);
    if (node.kind !== 'call') return this.of(node);
    const args = node.args.map((argument) => (isNode(argument) ? this.of(argument) : argument));
    return this.lowerCall(node.intrinsic, args);
  }

  private splitState(state: State, bytes: number): State[] {
    const size = Math.min(bytes, state.bytes);
    const pieces = Array.from({ length: state.bytes / size }, (_, index) =>
      this.graph.inFrame('state', state.offset + index * size, size),
    );
    this.lowered.set(state, this.graph.join(pieces));
    return pieces;
  }

  /** An output may be an input, and one state's new value another's old one. */
  private readonly detach = (value: Node): Node => {
    const holder = value.kind === 'slice' ? value.sources[0] : value;
    return holder.kind === 'input' || holder.kind === 'state' ? this.graph.copy(value) : value;
  };

  /** The parts of a value that can each be stored at once. */
  private storedParts(value: Node): Node[] {
    const parts = value.kind === 'join' ? value.sources : [value];
    return parts.flatMap((part) =>
      (part.kind === 'call' && part.varies) || cpu.target === 'scalar'
        ? [part]
        : this.graph.pieces(part, REGISTER_BYTES),
    );
  }

  run(effects: Effects): Effects {
    const states = effects.updates.map(({ state, value }) =>
      this.splitState(state, pieceBytes(value)),
    );
    const traced = inOrder(effects);
    for (const node of traced) if (node.varies) this.lowered.set(node, this.lowerNode(node));
    // Cutting a result short must not lose the flags of its other pieces.
    const flags = traced.filter(raisesFlags);
    const stores = effects.stores.flatMap(({ output, value }) => {
      let end = 0;
      return this.storedParts(this.of(value)).map((part) => {
        end += part.bytes;
        return { output, offset: end - part.bytes, value: this.detach(part) };
      });
    });
    const updates = effects.updates.flatMap(({ value }, index) =>
      this.graph
        .pieces(this.of(value), states[index][0].bytes)
        .map((piece, at) => ({ state: states[index][at], value: this.detach(piece) })),
    );
    const calls = inOrder({ stores: [], updates: [], flags: flags.map(this.of) });
    return { stores, updates, flags: calls.filter(raisesFlags) };
  }
}

export function lower(graph: Graph, effects: Effects): Effects {
  return new Lowering(graph).run(effects);
}
