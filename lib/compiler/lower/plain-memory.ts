// Loads and stores without a mask, as the IR's own. None of them needs an aligned address.
import { intrinsicNamed } from '../../intrinsics/catalog';
import { typeFor, vectorOf } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import { broadcast } from './construct';
import type { Call, Lowering, Rule, Rules } from './lowering';
import { bytesIn, part } from './vectors';

function spanOf({ intrinsic: { memory } }: Call): number {
  return (memory?.elements ?? 0) * (memory?.elementBytes ?? 0);
}

/** The bytes at the low end of a vector, with zeros after them. */
export function loadLow(x: Lowering, address: Value, bytes: number): Value {
  if (bytes < 4) return x.b.transfer('v128', x.b.load('int', address, bytes));
  return x.load(vectorOf(Math.max(bytes, 16)), address, bytes);
}

export function storeLow(x: Lowering, address: Value, value: Value, bytes: number): Value {
  const narrow = bytes < 4 && value.type !== 'int';
  return x.store(address, narrow ? x.b.transfer('int', value) : value, bytes);
}

/** The hint needs an aligned address, so any other gets a plain store. */
function stream(x: Lowering, address: Value, value: Value): Value {
  const { b } = x;
  const bytes = bytesIn(value);
  const hinted = (): Value => {
    x.inRegisters(value).forEach((piece, index) => {
      const size = bytesIn(piece);
      const name = `_mm${size === 16 ? '' : 8 * size}_stream_ps`;
      x.instruction(intrinsicNamed(name), [b.add(address, index * size), piece]);
    });
    return b.int(0);
  };
  const plain = (): Value => (x.store(address, value), b.int(0));
  return b.choose(b.ne(b.and(address, bytes - 1), 0), plain, hinted, true);
}

const reversed = (x: Lowering, a: Value, lane: number): Value =>
  x.op('shuffle_epi32', a, lane === 4 ? 0x1b : 0x4e);

const unmasked =
  (rule: Rule): Rule =>
  (x, sources, call) =>
    call.intrinsic.mask === undefined ? rule(x, sources, call) : undefined;

export const PLAIN_MEMORY: Rules = {
  Load: unmasked((x, [address], call) => {
    const type = typeFor(call.intrinsic.returns);
    return type === 'int' ? x.b.load(type, address, call.bytes) : loadLow(x, address, spanOf(call));
  }),
  Store: unmasked((x, [address, a], call) => {
    const bytes = spanOf(call);
    if (call.intrinsic.family !== 'stream') return storeLow(x, address, a, bytes);
    if (a.type === 'int') return undefined;
    return bytes < 16 ? x.store(address, a) : stream(x, address, a);
  }),
  Loadr: (x, [address], { lane }) => reversed(x, x.load('v128', address), lane),
  Storer: (x, [address, a], { lane }) => x.store(address, reversed(x, a, lane)),
  Loadu2: (x, [high, low]) => x.b.join([x.load('v128', low), x.load('v128', high)]),
  Storeu2: (x, [high, low, a]) => {
    const halves = x.b.halves(a);
    x.store(low, halves[0]);
    return x.store(high, halves[1]);
  },
  LoadRepeated: (x, [address], call) =>
    broadcast(x, loadLow(x, address, spanOf(call)), spanOf(call), call.bytes),
  Store1: (x, [address, a], { lane }) => x.store(address, broadcast(x, a, lane, 16)),
  LoadHalf: (x, [a, address], { intrinsic }) => {
    const loaded = loadLow(x, address, 8);
    return intrinsic.unit === 0 ? x.op('move_sd', a, loaded) : x.op('unpacklo_pd', a, loaded);
  },
  StoreHalf: (x, [address, a], { intrinsic }) =>
    x.store(address, part(x, a, 8 * (intrinsic.unit ?? 0), 8, 16), 8),
  /** A compiled function leaves no register as it found it, so these have nothing to do. */
  Nothing: (x, _, { intrinsic }) => (intrinsic.memory ? undefined : x.b.int(0)),
};
