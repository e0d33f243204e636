// Loads and stores of lanes that lie side by side, and gathers.
import { regroup } from '../../analysis/affine';
import { sizeOfLane } from '../../ir/lanes';
import type { Lane } from '../../ir/lanes';
import { vectorOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { loadLow, storeLow } from '../plain-memory';
import { copyElement, eachBit } from '../rules/masked-memory';
import { concatenate, part, zeros } from '../vectors';
import { bytesOf, call, fit, isFull } from './spelling';
import type { Spelling, Spellings } from './spelling';

const load: Spelling = (x, [given, mask], lanes) => {
  const [address, size] = [regroup(x.b, given), sizeOfLane(lanes.lane)];
  if (isFull(mask, lanes.count)) return loadLow(x, address, size * lanes.count);
  return call(x, bytesOf(lanes), `maskz_loadu_epi${8 * size}`, mask, address);
};

const store: Spelling = (x, [given, mask, vector], lanes) => {
  const [address, size] = [regroup(x.b, given), sizeOfLane(lanes.lane)];
  if (isFull(mask, lanes.count)) return storeLow(x, address, vector, size * lanes.count);
  return call(x, bytesOf(lanes), `mask_storeu_epi${8 * size}`, address, mask, vector);
};

/** Lanes that are masked off are zero. The instruction has no form for narrow elements. */
const gatherSome: Spelling = (x, [base, mask, indices], lanes) => {
  const { b } = x;
  const { lane, count, n: scale = 1 } = lanes;
  const [bytes, size, indexSize] = [
    bytesOf(lanes),
    sizeOfLane(lane),
    sizeOfLane(lanes.indices as Lane),
  ];
  if (size >= 4 && x.target.has('avx2')) {
    const widest = Math.max(bytes, count * indexSize);
    const stem = `${widest === 64 ? '' : 'm'}mask_i${8 * indexSize}gather_epi${8 * size}`;
    return call(x, widest, stem, zeros(b, bytes), mask, indices, base, scale);
  }
  x.store(x.scratch(), indices);
  x.store(x.scratch(64), zeros(b, bytes));
  eachBit(b, mask, (at) => {
    const index = b.reload('int', x.scratch(0, b.mul(at, indexSize)), indexSize);
    const address = b.add(base, b.mul(b.sext(index, 8 * indexSize), scale));
    copyElement(b, x.scratch(64, b.mul(at, size)), address, size);
  });
  return x.load(vectorOf(bytes), x.scratch(64), bytes, 'reload');
};

/** A load for each lane is as fast as the instruction at best, and several times faster where microcode has slowed that. */
const gather: Spelling = (x, args, lanes) => {
  const { b } = x;
  const [[base, mask, indices], { lane, count, n: scale = 1 }] = [args, lanes];
  if (!isFull(mask, count)) return gatherSome(x, args, lanes);
  const [size, indexSize] = [sizeOfLane(lane), sizeOfLane(lanes.indices as Lane)];
  const addressOf = (at: number): Value => {
    const word = b.transfer('int', part(x, indices, (at * indexSize) & ~7, 8, 16));
    const index =
      indexSize === 8 ? word : at % 2 === 0 ? b.sext(word, 32) : b.binary('sar', word, 32);
    return b.add(base, b.mul(index, scale));
  };
  const unit = Math.max(size, 4);
  const words = Array.from({ length: (count * size) / unit }, (_, word) => {
    if (size === unit) return b.reload('v128', addressOf(word), size);
    const parts = Array.from({ length: unit / size }, (__, at) =>
      b.binary('shl', b.reload('int', addressOf((word * unit) / size + at), size), 8 * size * at),
    );
    return b.transfer(
      'v128',
      parts.reduce((low, high) => b.or(low, high)),
    );
  });
  return fit(x, concatenate(x, words, unit), bytesOf(lanes));
};

/** Some CPUs are slow to compress straight to memory. */
const compress: Spelling = (x, [address, mask, vector], lanes) => {
  const { b, target } = x;
  const [bytes, size] = [bytesOf(lanes), sizeOfLane(lanes.lane)];
  if (!target.hasMasks || (size < 4 && !target.has('avx512vbmi2')))
    return call(x, bytes, `mask_compressstoreu_epi${8 * size}`, address, mask, vector);
  const first = x.named('_bzhi_u64', -1, call(x, 16, 'popcnt_u64', mask));
  const packed = call(x, bytes, `mask_compress_epi${8 * size}`, vector, mask, vector);
  return call(x, bytes, `mask_storeu_epi${8 * size}`, regroup(b, address), first, packed);
};

export const MEMORY: Spellings = { load, store, gather, compress };
