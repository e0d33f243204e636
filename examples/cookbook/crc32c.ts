// CRC-32C (Castagnoli): folded down to 16 bytes, which SSE4.2's own instruction finishes.
import { _mm_crc32_u64, _mm_crc32_u8, compile } from 'immintrin';
import { foldBytes, foldingKeys } from './crc-folding';

const KEYS = foldingKeys(0x82f63b78n, 32);

/** To go on from an earlier part of the message, pass that part's CRC as `previous`. */
export const crc32c = compile(
  (bytes: Uint8Array, previous: number = 0): number => {
    const whole = bytes.length - (bytes.length % 16);
    let state = ~previous >>> 0;
    if (whole > 0) {
      const rest = foldBytes(bytes, whole, BigInt(state), KEYS);
      state = Number(_mm_crc32_u64(_mm_crc32_u64(0n, rest.u64[0]), rest.u64[1]));
    }
    for (let i = whole; i < bytes.length; i++) state = _mm_crc32_u8(state, bytes[i]);
    return ~state >>> 0;
  },
  { uses: () => [KEYS, foldBytes] },
);
