// Between a mask's bits and its lanes. NEON has no instruction for either way.
//
//   the bits of four registers of bytes   =>   and each with 1, 2, 4 ... 128;  addp four times;  fmov
import type { Builder } from '../../ir/builder';
import { BYTES, vectorOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { lanesOf, zeros } from '../vectors';
import { across, combined, inPairs, neon, on } from './operations';

/** Of lanes that are all ones or all zeros. */
export function bitsOf(b: Builder, vector: Value, size: number): Value {
  const count = BYTES[vector.type] / size;
  let [pieces, lane] = [b.pieces(vector, 16), size];
  // Narrower lanes make fewer registers. One sum does if each lane can hold all the bits.
  while (pieces.length > 1 && lane > 1 && (count > 8 * lane || count <= 4 * lane))
    pieces = inPairs(b, on('uzp1', (lane /= 2)), pieces);
  const weighed = pieces.map((piece, index) => {
    const place = (at: number): number => (lane === 1 ? at % 8 : (16 * index) / lane + at);
    return neon(b, 'and.b', [piece, lanesOf(b, 16, lane, (at) => 2 ** place(at))]);
  });
  if (lane > 1)
    return b.transfer(
      'int',
      neon(b, on('addv', Math.min(lane, 4)), [combined(b, 'orr.b', weighed)]),
    );
  let sums = weighed;
  for (let level = 0; level < 3; level++)
    sums = inPairs(b, 'addp.b', sums, count === 64 ? sums[0] : zeros(b, 16));
  return b.transfer('int', sums[0]);
}

export const signsOf = (b: Builder, vector: Value, lane: number): Value =>
  bitsOf(b, across(b, on('cmltz', lane), [vector]), lane);

/** An integer that is zero only if all of the vector is. */
export function anyBits(b: Builder, vector: Value): Value {
  const merged = combined(b, 'orr.b', b.pieces(vector, 16));
  return b.transfer('int', neon(b, 'umaxp.s', [merged, merged]));
}

export function spread(b: Builder, bits: Value, lane: number, bytes: number): Value {
  const fitsLane = bytes / lane <= 8 * lane;
  const word = fitsLane ? neon(b, on('dup.general', lane), [bits]) : b.transfer('v128', bits);
  const pieces = Array.from({ length: Math.ceil(bytes / 16) }, (_, index) => {
    const first = (16 * index) / lane;
    if (fitsLane)
      return neon(b, on('cmtst', lane), [word, lanesOf(b, 16, lane, (at) => 2 ** (first + at))]);
    const inBytes = (make: (place: number) => number): Value =>
      lanesOf(b, 16, 1, (at) => make(first + Math.floor(at / lane)));
    const copies = neon(b, 'tbl.b', [word, inBytes((place) => place >> 3)]);
    return neon(b, 'cmtst.b', [copies, inBytes((place) => 2 ** (place % 8))]);
  });
  return b.view(vectorOf(bytes), b.join(pieces));
}
