// Slicing by 8: a table for each of eight bytes. CRC-64 is kept in two halves, as bigints are slow.
import { timesPowerOfX } from '../../../examples/cookbook/crc-folding';

/** At `256 * k + byte`, 32 bits of what that byte adds when `k` more follow it. */
function tables(polynomial: bigint, shift: bigint): Int32Array {
  return Int32Array.from({ length: 8 * 256 }, (_, at) => {
    const entry = timesPowerOfX(BigInt(at & 255), 8 * (1 + (at >> 8)), polynomial);
    return Number(BigInt.asIntN(32, entry >> shift));
  });
}

const CASTAGNOLI = tables(0x82f63b78n, 0n);
const [NVME_LOW, NVME_HIGH] = [0n, 32n].map((shift) => tables(0x9a6c9329ac4bc9b5n, shift));

/** What a word's four bytes add. `last` is where the table of its last byte starts. */
const slice = (table: Int32Array, last: number, word: number): number =>
  table[last + 768 + (word & 255)] ^
  table[last + 512 + ((word >>> 8) & 255)] ^
  table[last + 256 + ((word >>> 16) & 255)] ^
  table[last + (word >>> 24)];

export function crc32c(bytes: Uint8Array, previous = 0): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let state = ~previous;
  let i = 0;
  for (; i + 8 <= bytes.length; i += 8) {
    const first = state ^ view.getInt32(i, true);
    state = slice(CASTAGNOLI, 1024, first) ^ slice(CASTAGNOLI, 0, view.getInt32(i + 4, true));
  }
  for (; i < bytes.length; i++) state = CASTAGNOLI[(state ^ bytes[i]) & 255] ^ (state >>> 8);
  return ~state >>> 0;
}

export function crc64(bytes: Uint8Array, previous = 0n): bigint {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let low = ~Number(previous & 0xffffffffn);
  let high = ~Number(previous >> 32n);
  let i = 0;
  for (; i + 8 <= bytes.length; i += 8) {
    const first = low ^ view.getInt32(i, true);
    const second = high ^ view.getInt32(i + 4, true);
    low = slice(NVME_LOW, 1024, first) ^ slice(NVME_LOW, 0, second);
    high = slice(NVME_HIGH, 1024, first) ^ slice(NVME_HIGH, 0, second);
  }
  for (; i < bytes.length; i++) {
    const at = (low ^ bytes[i]) & 255;
    low = NVME_LOW[at] ^ (low >>> 8) ^ (high << 24);
    high = NVME_HIGH[at] ^ (high >>> 8);
  }
  return (BigInt(~high >>> 0) << 32n) | BigInt(~low >>> 0);
}
