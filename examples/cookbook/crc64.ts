// CRC-64/NVME: folded down to 16 bytes, which a table finishes a byte at a time.
import { _mm_storeu_si128, compile } from 'immintrin';
import { foldBytes, foldingKeys, timesPowerOfX } from './crc-folding';

const POLYNOMIAL = 0x9a6c9329ac4bc9b5n;
const ONES = 0xffffffffffffffffn;
const KEYS = foldingKeys(POLYNOMIAL, 64);
const TABLE = BigUint64Array.from({ length: 256 }, (_, byte) =>
  timesPowerOfX(BigInt(byte), 8, POLYNOMIAL),
);

const advance = (state: bigint, byte: number): bigint =>
  TABLE[Number(state & 0xffn) ^ byte] ^ (state >> 8n);

/** To go on from an earlier part of the message, pass that part's CRC as `previous`. */
export const crc64 = compile(
  (bytes: Uint8Array, previous: bigint = 0n): bigint => {
    const whole = bytes.length - (bytes.length % 16);
    let state = previous ^ ONES;
    if (whole > 0) {
      const rest = new Uint8Array(16);
      _mm_storeu_si128(rest, foldBytes(bytes, whole, state, KEYS));
      state = 0n;
      for (let i = 0; i < 16; i++) state = advance(state, rest[i]);
    }
    for (let i = whole; i < bytes.length; i++) state = advance(state, bytes[i]);
    return state ^ ONES;
  },
  { uses: () => [KEYS, ONES, TABLE, advance, foldBytes] },
);
