// Bit manipulation and long arithmetic in general registers.
import { sizeOf } from '../../../intrinsics/sizes';
import type { Builder } from '../../ir/builder';
import type { Value } from '../../ir/nodes';
import type { Rule, Rules } from '../lowering';

type OnWords = (b: Builder, words: Value[], bits: number) => Value;

/** `make` gets each integer with zeros above it, and the width of the widest. */
const onWords =
  (make: OnWords): Rule =>
  ({ b }, sources, { intrinsic: { parameters, returns, largest } }) => {
    const widths = parameters.map(({ type }) => (type === 'pointer' ? 64 : 8 * sizeOf(type)));
    const bits = Math.max(...widths.filter((_, at) => parameters[at].type !== 'pointer'));
    const words = sources.map((source, at) => b.zext(source, widths[at]));
    const result = b.zext(make(b, words, bits), 8 * sizeOf(returns));
    if (largest !== undefined) b.facts.narrow(result, { lo: 0n, hi: BigInt(largest) });
    return result;
  };

const inEveryByte = (byte: bigint): bigint => byte * 0x0101010101010101n;
const lowest = (b: Builder, a: Value): Value => b.and(a, b.sub(0, a));
const withoutLowest = (b: Builder, a: Value): Value => b.and(a, b.sub(a, 1));

/** The low `count` bits, or all of them from 64 on. */
const keep = (b: Builder, a: Value, count: Value): Value =>
  b.select(b.lt(count, 64), b.and(a, b.sub(b.binary('shl', 1, count), 1)), a);

function field(b: Builder, a: Value, start: Value, length: Value): Value {
  const from = b.zext(start, 8);
  return keep(b, b.select(b.lt(from, 64), b.binary('shr', a, from), 0), b.zext(length, 8));
}

/** Pairs the mask's set bits with the low bits, and sets one of each pair where `a` has the other. */
const spread =
  (deposits: boolean): OnWords =>
  (b, [a, mask]) =>
    b.iterate(
      [b.int(0), mask, b.int(1)],
      (_, rest) => b.ne(rest, 0),
      (result, rest, bit) => {
        const [from, to] = deposits ? [bit, lowest(b, rest)] : [lowest(b, rest), bit];
        return [
          b.or(result, b.select(b.eq(b.and(a, from), 0), 0, to)),
          withoutLowest(b, rest),
          b.add(bit, bit),
        ];
      },
    )[0];

const withCarry =
  (op: 'add' | 'sub'): OnWords =>
  (b, [carry, a, c, address], bits) => {
    const first = b.zext(b.binary(op, a, c), bits);
    const second = b.zext(b.binary(op, first, b.ne(carry, 0)), bits);
    b.store(address, second, bits / 8);
    return op === 'add'
      ? b.or(b.ltu(first, a), b.ltu(second, first))
      : b.or(b.ltu(a, first), b.ltu(first, second));
  };

const CASTAGNOLI = 0x82f63b78;

/** For each of eight places in a word, what each byte there adds to the CRC. */
function crcTables(): Uint8Array {
  const tables = new Uint32Array(8 * 256).map((_, at) => {
    let crc = at % 256;
    for (let bit = 0; bit < 8 * (1 + (at >> 8)); bit++)
      crc = (crc >>> 1) ^ (crc & 1 ? CASTAGNOLI : 0);
    return crc;
  });
  return new Uint8Array(tables.buffer);
}

const crc32: Rule = (x, [given, data], { intrinsic }) => {
  const { b } = x;
  const bytes = sizeOf(intrinsic.parameters[1].type);
  const crc = b.zext(given, 32);
  const mixed = b.xor(crc, data);
  let result = bytes < 4 ? b.binary('shr', crc, 8 * bytes) : b.int(0);
  for (let at = 0; at < bytes; at++) {
    const byte = b.zext(b.binary('shr', mixed, 8 * at), 8);
    const entry = x.table(crcTables, b.mul(byte, 4), 1024 * (bytes - 1 - at));
    result = b.xor(result, b.load('int', entry, 4));
  }
  return result;
};

export const SCALAR_BITS: Rules = {
  Popcnt: onWords((b, [a]) => {
    const down = (value: Value, by: number): Value => b.binary('shr', value, by);
    const pairs = b.sub(a, b.and(down(a, 1), inEveryByte(0x55n)));
    const fours = b.add(
      b.and(pairs, inEveryByte(0x33n)),
      b.and(down(pairs, 2), inEveryByte(0x33n)),
    );
    return down(b.mul(b.and(b.add(fours, down(fours, 4)), inEveryByte(15n)), inEveryByte(1n)), 56);
  }),
  Tzcnt: onWords((b, [a], bits) => b.select(b.eq(a, 0), bits, b.op('bsf', 'int', [a]))),
  Lzcnt: onWords((b, [a], bits) =>
    b.select(b.eq(a, 0), bits, b.sub(bits - 1, b.op('bsr', 'int', [a]))),
  ),
  Andnot: onWords((b, [a, c]) => b.and(b.xor(a, -1), c)),
  Blsi: onWords((b, [a]) => lowest(b, a)),
  Blsmsk: onWords((b, [a]) => b.xor(a, b.sub(a, 1))),
  Blsr: onWords((b, [a]) => withoutLowest(b, a)),
  Bzhi: onWords((b, [a, index]) => keep(b, a, b.zext(index, 8))),
  Bextr: onWords((b, [a, start, length]) => field(b, a, start, length)),
  Bextr2: onWords((b, [a, control]) => field(b, a, control, b.binary('shr', control, 8))),
  Pdep: onWords(spread(true)),
  Pext: onWords(spread(false)),
  AddCarry: onWords(withCarry('add')),
  SubBorrow: onWords(withCarry('sub')),
  Mulx: onWords((b, [a, c, address], bits) => {
    const low = b.mul(a, c);
    b.store(address, bits === 64 ? b.binary('mulhi', a, c) : b.binary('shr', low, 32), bits / 8);
    return low;
  }),
  Crc32: crc32,
};
