// Integer division by way of floats. The results hold in every rounding mode.
import type { Lanes } from '../lanes';
import type { Vector } from '../machine';

const NOT_LESS = 5;

/** Each part of a lane is divided in turn, as floats with so many bits that truncation is exact. */
function narrowQuotient(m: Lanes, bits: number, a: Vector, b: Vector): Vector {
  const ones = (1n << BigInt(bits)) - 1n;
  // From here up to twice this, a float's low bits count in ones.
  const base = 2 ** (m.precision - 1);
  let quotients: Vector | undefined;
  for (let at = 0; at < m.bits; at += bits) {
    const part = (v: Vector): Vector =>
      m.sub(m.float('or', m.float('and', m.shift('srli', v, at), ones), base), base);
    const whole = m.round(m.div(part(a), m.atLeast(part(b), 1)), 'zero');
    const placed = m.shift('slli', m.float('and', m.add(whole, base), ones), at);
    quotients = quotients ? m.float('or', quotients, placed) : placed;
  }
  return quotients as Vector;
}

/** Two estimates that are never too high leave the quotient at most 1 short. */
function wideQuotient(m: Lanes, a: Vector, b: Vector): Vector {
  const inverse = m.div(1 - 2 ** -49, m.atLeast(m.call('cvtepu64_pd', [b]), 1));
  const estimate = (v: Vector): Vector =>
    m.call('cvttpd_epu64', [m.mul(m.call('cvtepu64_pd', [v]), inverse)]);
  const left = (q: Vector): Vector => m.integer('sub', a, m.integer('mullo', q, b));
  const first = estimate(a);
  const second = m.integer('add', first, estimate(left(first)));
  const short = m.call('cmp_epu64_mask', [left(second), b], NOT_LESS);
  return m.integer('mask_add', second, short, second, 1n);
}

/** `m` has lanes of 32 bits for integers of 8 or 16, and otherwise of 64. */
export function quotient(m: Lanes, bits: number, signed: boolean, a: Vector, b: Vector): Vector {
  const lanes = (stem: string, ...args: (Vector | bigint)[]): Vector =>
    m.call(stem.replace('#', `epi${bits}`), args);
  const [p, q] = signed ? [lanes('abs_#', a), lanes('abs_#', b)] : [a, b];
  const rough = bits === 64 ? wideQuotient(m, p, q) : narrowQuotient(m, bits, p, q);
  const size = lanes('maskz_mov_#', lanes('cmpneq_#_mask', b, 0n), rough);
  if (!signed) return size;
  return lanes('mask_sub_#', size, lanes('cmplt_#_mask', m.float('xor', a, b), 0n), 0n, size);
}

export function remainder(m: Lanes, bits: number, a: Vector, b: Vector, q: Vector): Vector {
  if (bits > 8) return m.call(`sub_epi${bits}`, [a, m.call(`mullo_epi${bits}`, [q, b])]);
  // Bytes have no multiplication of their own.
  const even = m.float('and', m.call('mullo_epi16', [q, b]), 0x00ff00ffn);
  const odd = m.call('mullo_epi16', [m.call('srli_epi16', [q], 8), m.float('and', b, 0xff00ff00n)]);
  return m.call('sub_epi8', [a, m.float('or', even, odd)]);
}
