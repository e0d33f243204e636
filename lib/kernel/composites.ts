// Intrinsics that have no instruction of their own, spelled with those that do.
import type { Intrinsic } from '../../types/catalog';
import { backendOf } from '../intrinsics/lookup';
import { sizeOf } from '../intrinsics/sizes';
import { intrinsicNamed } from './graph';
import type { Argument, Graph, Node } from './graph';

export interface Builder {
  readonly graph: Graph;
  call(name: string, ...args: Argument[]): Node;
}

/** Only `extract` and `insert` have an immediate, which is the last argument. */
type Expansion = (builder: Builder, intrinsic: Intrinsic, args: Node[], index: number) => Node;

export const prefixOf = (bytes: number): string => (bytes === 16 ? '_mm' : `_mm${8 * bytes}`);

const laneBits = ({ lane }: Intrinsic): number => Number(lane?.slice(1));

const resize: Expansion = ({ graph }, { returns }, [a]) => graph.resize(a, sizeOf(returns));

const setr: Expansion = ({ graph }, { returns, scalar }, args) => {
  const lanes = graph.join(args);
  if (scalar) return graph.resize(lanes, sizeOf(returns));
  return graph.join(Array<Node>(sizeOf(returns) / lanes.bytes).fill(lanes));
};

const set: Expansion = (builder, intrinsic, args) => setr(builder, intrinsic, args.toReversed(), 0);

const set1: Expansion = (builder, intrinsic, [a]) => {
  const lane = `${'bwdq'[Math.log2(a.bytes)]}_epi${8 * a.bytes}`;
  const name = `${prefixOf(sizeOf(intrinsic.returns))}_broadcast${lane}`;
  if (backendOf(intrinsicNamed(name)) !== 'hardware') return setr(builder, intrinsic, [a], 0);
  return builder.call(name, builder.graph.resize(a, 16));
};

const abs: Expansion = (builder, intrinsic, args) => {
  const bits = laneBits(intrinsic);
  const magnitude = builder.graph.repeated('7f'.padStart(bits / 4, 'f'), 64);
  return builder.call(intrinsic.name.replace(/abs_p./, `and_epi${bits}`), ...args, magnitude);
};

const swappedCompare: Expansion = (builder, { name }, [a, b]) =>
  builder.call(`_mm_move${name.slice(-3)}`, a, builder.call(name.replace('g', 'l'), b, a));

const extract: Expansion = ({ graph }, intrinsic, [a], index) => {
  const bytes = laneBits(intrinsic) / 8;
  return graph.resize(graph.slice(a, index * bytes, bytes), sizeOf(intrinsic.returns));
};

const insert: Expansion = (builder, { name }, [a, lane], index) => {
  const { graph } = builder;
  const halves = graph.pieces(a, 16);
  const each = 16 / lane.bytes;
  const half = Math.floor(index / each);
  const widened = graph.resize(lane, Math.max(lane.bytes, 4));
  halves[half] = builder.call(name.replace('256', ''), halves[half], widened, index % each);
  return graph.join(halves);
};

/** The lane that a reduction leaves as it is. */
function neutralLane({ family, lane = 'i32' }: Intrinsic, bytes: number): string {
  const step = family.slice('reduce_'.length);
  const data = Buffer.alloc(bytes);
  if (lane.startsWith('f')) {
    const value = { mul: 1, min: Infinity, max: -Infinity }[step] ?? 0;
    if (bytes === 4) data.writeFloatLE(value);
    else data.writeDoubleLE(value);
  } else {
    if (step === 'and' || step === 'min') data.fill(0xff);
    if (step === 'mul') data[0] = 1;
    if (lane.startsWith('i') && (step === 'min' || step === 'max')) data[bytes - 1] ^= 0x80;
  }
  return data.toString('hex');
}

/** The order is that of native/intrinsics/reduce.h: the low half with the high half. */
const reduce: Expansion = (builder, intrinsic, args) => {
  const { graph } = builder;
  const bytes = sizeOf(intrinsic.returns);
  const [step, suffix] = intrinsic.name.split('_').slice(-2);
  const combine = (low: Node, high: Node): Node => {
    const prefix = prefixOf(low.bytes);
    if (step === 'and' || step === 'or') {
      return builder.call(`${prefix}_${step}_si${8 * low.bytes}`, low, high);
    }
    const product = step === 'mul' && suffix.startsWith('ep');
    return builder.call(`${prefix}_${product ? 'mullo' : step}_${suffix}`, low, high);
  };
  let a = args[args.length - 1];
  if (intrinsic.mask !== undefined) {
    const neutral = graph.repeated(neutralLane(intrinsic, bytes), a.bytes);
    a = builder.call(`${prefixOf(a.bytes)}_mask_mov_epi${8 * bytes}`, neutral, args[0], a);
  }
  while (a.bytes > 16) a = combine(...(graph.pieces(a, a.bytes / 2) as [Node, Node]));
  const shuffle = (order: number): Node => builder.call('_mm_shuffle_epi32', a, order);
  // Spare float lanes repeat the live ones, so that they raise no flags of their own.
  a = combine(shuffle(0x44), shuffle(0xee));
  if (bytes <= 4) a = combine(shuffle(0), shuffle(0x55));
  if (bytes <= 2) a = combine(a, builder.call('_mm_srli_epi32', a, 16));
  if (bytes === 1) a = combine(a, builder.call('_mm_srli_epi16', a, 8));
  return graph.resize(a, bytes);
};

const BY_FAMILY: Readonly<Record<string, Expansion | undefined>> = {
  cast: resize,
  zext: resize,
  cvtss: resize,
  cvtsd: resize,
  set,
  set4: set,
  setr,
  setr4: setr,
  set1,
  abs,
  extract,
  insert,
  cmpgt: swappedCompare,
  cmpge: swappedCompare,
  cmpngt: swappedCompare,
  cmpnge: swappedCompare,
  mullox: (builder, { name }, args) => builder.call(name.replace('mullox', 'mullo'), ...args),
  test_all_ones: (builder, _, [a]) =>
    builder.call('_mm_testc_si128', a, builder.graph.repeated('ff', 16)),
};

export function expansionOf(intrinsic: Intrinsic): Expansion | undefined {
  const { encoding, topic, family, lane } = intrinsic;
  if (encoding !== undefined) return undefined;
  if (topic !== 'reduction') return BY_FAMILY[family];
  // x86 cannot multiply bytes, and the model does a whole reduction faster than its steps.
  const stepwise =
    backendOf(intrinsic) === 'hardware' && !(family === 'reduce_mul' && lane === 'i8');
  return stepwise ? reduce : undefined;
}
