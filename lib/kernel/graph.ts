// What a kernel computes, as a graph of values. A value is only bytes: types end with the trace.
import type { Intrinsic } from '../../types/catalog';
import { findIntrinsic } from '../intrinsics/catalog';
import { sizeOf } from '../intrinsics/sizes';

/** A number is an immediate. */
export type Argument = Node | number;

type Content =
  | { readonly kind: 'constant'; readonly data: Buffer }
  /** A per-call value, or a fold's state, at this byte of the frame. */
  | { readonly kind: 'scalar' | 'state'; readonly offset: number }
  /** Part of the current register of an input, by its place among the inputs. */
  | { readonly kind: 'input'; readonly input: number; readonly offset: number }
  | { readonly kind: 'call'; readonly intrinsic: Intrinsic; readonly args: readonly Argument[] }
  /** Part of its one source. */
  | { readonly kind: 'slice'; readonly offset: number }
  /** Its sources end to end. */
  | { readonly kind: 'join' }
  /** Its one source, kept safe from the stores at the end of the round. */
  | { readonly kind: 'copy' };

export type Node = Content & {
  /** Higher than that of any source. */
  readonly serial: number;
  /** A power of two. */
  readonly bytes: number;
  readonly sources: readonly Node[];
  /** It can change from one round to the next. */
  readonly varies: boolean;
};

export type Call = Node & { readonly kind: 'call' };
export type State = Node & { readonly offset: number };

/** What one round leaves behind. */
export interface Effects {
  readonly stores: readonly { output: number; offset: number; value: Node }[];
  readonly updates: readonly { state: State; value: Node }[];
  /** Calls that must run for the flags that they raise, even if nothing uses their results. */
  readonly flags?: readonly Node[];
}

export const isNode = (argument: Argument): argument is Node => typeof argument !== 'number';

export const isZero = (node: Node): boolean =>
  node.kind === 'constant' && node.data.every((byte) => byte === 0);

export const valuesOf = ({ stores, updates }: Effects): Node[] =>
  [...stores, ...updates].map(({ value }) => value);

/** The instruction's immediate byte, if it has one. */
export function immediateOf(
  { immediate }: Intrinsic,
  args: readonly unknown[],
): number | undefined {
  return immediate?.parts.reduce(
    (bits, { parameter, shift }) => bits | ((args[parameter] as number) << shift),
    immediate.constant,
  );
}

export function intrinsicNamed(name: string): Intrinsic {
  const intrinsic = findIntrinsic(name);
  if (intrinsic === undefined) throw new Error(`no intrinsic is named ${name}`);
  return intrinsic;
}

/** All that the effects depend on, sources first. What is left out is dead. */
export function inOrder(effects: Effects): Node[] {
  const found = new Set([...valuesOf(effects), ...(effects.flags ?? [])]);
  for (const node of found) for (const source of node.sources) found.add(source);
  return [...found].sort((a, b) => a.serial - b.serial);
}

/** Makes nodes, and gives the same one for the same computation. */
export class Graph {
  private readonly nodes = new Map<string, Node>();

  private add(key: string, content: Content, bytes: number, sources: readonly Node[] = []): Node {
    const fullKey = `${content.kind} ${bytes} ${key} ${sources.map(({ serial }) => serial).join()}`;
    let node = this.nodes.get(fullKey);
    if (node === undefined) {
      const varies = ['input', 'state'].includes(content.kind) || sources.some((at) => at.varies);
      node = { serial: this.nodes.size, bytes, sources, varies, ...content };
      this.nodes.set(fullKey, node);
    }
    return node;
  }

  constant(data: Buffer): Node {
    return this.add(data.toString('hex'), { kind: 'constant', data }, data.length);
  }

  /** A constant with `lane`, given in hex and in memory order, repeated all over. */
  repeated(lane: string, bytes: number): Node {
    return this.constant(Buffer.alloc(bytes, lane, 'hex'));
  }

  inFrame(kind: 'scalar' | 'state', offset: number, bytes: number): State {
    return this.add(String(offset), { kind, offset }, bytes) as State;
  }

  input(input: number, offset: number, bytes: number): Node {
    return this.add(`${input} ${offset}`, { kind: 'input', input, offset }, bytes);
  }

  call(intrinsic: Intrinsic, args: readonly Argument[]): Node {
    const key = `${intrinsic.id} ${args.filter((argument) => typeof argument === 'number').join()}`;
    const bytes = sizeOf(intrinsic.returns);
    return this.add(key, { kind: 'call', intrinsic, args }, bytes, args.filter(isNode));
  }

  copy(source: Node): Node {
    return this.add('', { kind: 'copy' }, source.bytes, [source]);
  }

  /** `offset` is a multiple of `bytes`. */
  slice(source: Node, offset: number, bytes: number): Node {
    if (bytes === source.bytes) return source;
    switch (source.kind) {
      case 'constant':
        return this.constant(source.data.subarray(offset, offset + bytes));
      case 'input':
        return this.input(source.input, source.offset + offset, bytes);
      case 'slice':
        return this.slice(source.sources[0], source.offset + offset, bytes);
      case 'join':
        return this.sliceParts(source.sources, offset, bytes);
      default: {
        // All pieces of a broadcast are alike, and so can share a register.
        const uniform = source.kind === 'call' && /^_mm\d*_set1_/.test(source.intrinsic.name);
        const start = uniform ? offset % 8 : offset;
        return this.add(String(start), { kind: 'slice', offset: start }, bytes, [source]);
      }
    }
  }

  private sliceParts(parts: readonly Node[], offset: number, bytes: number): Node {
    const kept: Node[] = [];
    let start = 0;
    for (const part of parts) {
      const from = Math.max(offset - start, 0);
      const to = Math.min(offset + bytes - start, part.bytes);
      if (from < to) kept.push(this.slice(part, from, to - from));
      start += part.bytes;
    }
    return this.join(kept);
  }

  /** `source` in pieces of `bytes`, or whole if it is no larger. */
  pieces(source: Node, bytes: number): Node[] {
    if (source.bytes <= bytes) return [source];
    return Array.from({ length: source.bytes / bytes }, (_, index) =>
      this.slice(source, index * bytes, bytes),
    );
  }

  /** Each part starts at a multiple of its own size. */
  join(parts: readonly Node[]): Node {
    if (parts.length === 1) return parts[0];
    const flat = parts.flatMap((part) => (part.kind === 'join' ? part.sources : [part]));
    const data = flat.flatMap((part) => (part.kind === 'constant' ? [part.data] : []));
    if (data.length === flat.length) return this.constant(Buffer.concat(data));
    const bytes = flat.reduce((sum, part) => sum + part.bytes, 0);
    return this.add('', { kind: 'join' }, bytes, flat);
  }

  /** The low bytes of `source`, with zeros above them if it has too few. */
  resize(source: Node, bytes: number): Node {
    if (bytes <= source.bytes) return this.slice(source, 0, bytes);
    const parts = [source];
    for (let size = source.bytes; size < bytes; size *= 2) parts.push(this.repeated('00', size));
    return this.join(parts);
  }
}
