// Kinds of fault that emulators have shipped. emulator-faults.jsonl has one case of each, recorded
// on an Intel CPU, with a link to the report. The tests after it compute the whole kind independently.
const fs = require('node:fs');
const { describeTargets } = require('../support/targets');

const CASES = fs
  .readFileSync(`${__dirname}/emulator-faults.jsonl`, 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map(JSON.parse);
const WIDTHS = [
  ['_mm', 128],
  ['_mm256', 256],
  ['_mm512', 512],
];
const ARRAYS = { i: Uint8Array, d: Float64Array };
const INVALID = 0x01,
  DENORMAL = 0x02,
  UNDERFLOW = 0x10,
  INEXACT = 0x20,
  FTZ = 0x8000,
  DAZ = 0x40;

describeTargets('faults of emulators', () => {
  const I = require('immintrin');

  /** Calls an intrinsic on registers filled with the given bits; gives the lanes' bits and the flags. */
  function run(name, modes, ...args) {
    const { parameters } = I.lookup(name);
    const Bits = /_[ps]d$/.test(name) ? BigUint64Array : Uint32Array;
    const registers = args.map((value, i) => {
      const [, width, letter] = /^__m(\d+)(\w?)$/.exec(parameters[i].type) ?? [];
      if (!width) return value;
      const lanes = Bits.from({ length: width / 8 / Bits.BYTES_PER_ELEMENT }, (_, lane) =>
        Array.isArray(value) ? value[lane % value.length] : value,
      );
      return new (ARRAYS[letter] ?? Float32Array)(lanes.buffer);
    });
    I._mm_setcsr(0x1f80 | modes);
    const lanes = [...new Bits(I[name](...registers).u8.buffer)];
    return { lanes, first: lanes[0], flags: I._MM_GET_EXCEPTION_STATE() };
  }

  test.each(CASES)(
    'recorded: $intrinsic',
    ({ intrinsic, args, mxcsr = 8064, result, mxcsrAfter }) => {
      const { parameters } = I.lookup(intrinsic);
      const values = args.map((value, i) => {
        if (typeof value === 'number') return value;
        const Kind = ARRAYS[parameters[i].type.at(-1)] ?? Float32Array;
        return new Kind(new Uint8Array(Buffer.from(value, 'hex')).buffer);
      });
      I._mm_setcsr(mxcsr);
      const actual = I[intrinsic](...values);
      expect(typeof actual === 'number' ? actual : Buffer.from(actual.u8).toString('hex')).toBe(
        result,
      );
      expect(I._mm_getcsr()).toBe(mxcsrAfter);
    },
  );

  test('a shift count is all of the low 64 bits and none of the high', () => {
    for (const [prefix, width] of WIDTHS) {
      for (const bits of [16, 32, 64]) {
        const lane = BigInt.asIntN(bits, 0x9234567892349678n);
        const a = new { 16: Int16Array, 32: Int32Array, 64: BigInt64Array }[bits](width / bits);
        a.fill(bits === 64 ? lane : Number(lane));
        for (const count of [
          0n,
          4n,
          BigInt(bits - 1),
          BigInt(bits),
          256n,
          2n ** 32n,
          2n ** 63n + 1n,
        ]) {
          const n = count > 64n ? 64n : count;
          const expected = { sll: lane << n, srl: BigInt.asUintN(bits, lane) >> n, sra: lane >> n };
          for (const [name, value] of Object.entries(expected)) {
            const result = I[`${prefix}_${name}_epi${bits}`](a, I._mm_set_epi64x(9, count));
            expect(new Set(Array.from(result[`i${bits}`], BigInt))).toEqual(
              new Set([BigInt.asIntN(bits, value)]),
            );
          }
        }
      }
    }
  });

  test('a mask shifts by every count up to its width, and to zero past it', () => {
    for (const bits of [8, 16, 32, 64]) {
      const ones = 2n ** BigInt(bits) - 1n;
      for (let count = 0; count < 256; count++) {
        expect(BigInt(I[`_kshiftli_mask${bits}`](-1, count))).toBe((ones << BigInt(count)) & ones);
        expect(BigInt(I[`_kshiftri_mask${bits}`](-1, count))).toBe(ones >> BigInt(count));
      }
    }
  });

  test('permute2x128 honours the zeroing bits of every immediate', () => {
    for (let imm = 0; imm < 256; imm++) {
      const { lanes } = run(
        '_mm256_permute2x128_si256',
        0,
        [1, 1, 1, 1, 2, 2, 2, 2],
        [3, 3, 3, 3, 4, 4, 4, 4],
        imm,
      );
      expect([lanes[0], lanes[7]]).toEqual(
        [imm, imm >> 4].map((half) => (half & 8 ? 0 : (half & 3) + 1)),
      );
    }
  });

  const ARITHMETIC = ['add', 'sub', 'mul', 'div', 'addsub'];

  test('of two NaNs the first wins, quieted, whatever their payloads', () => {
    const nans = [0x7fc00001, 0xffc00002, 0x7f800003, 0xffbfffff];
    for (const name of ARITHMETIC.flatMap((op) => [`_mm_${op}_ps`, `_mm256_${op}_ps`])) {
      for (const a of nans) {
        for (const b of nans) {
          const { lanes, flags } = run(name, 0, a, b);
          expect(new Set(lanes)).toEqual(new Set([(a | 0x400000) >>> 0]));
          expect(flags).toBe(a & b & 0x400000 ? 0 : INVALID);
        }
      }
    }
  });

  test('a NaN that an operation makes has its sign set', () => {
    const [inf, minusInf] = [0x7f800000, 0xff800000];
    const made = [
      run('_mm_hadd_ps', 0, [inf, minusInf], 0),
      run('_mm_hsub_ps', 0, inf, 0),
      run('_mm512_mul_ps', 0, inf, 0),
      run('_mm_div_ss', 0, 0, 0),
      run('_mm256_sqrt_ps', 0, minusInf),
      run('_mm_fmadd_ps', 0, inf, inf, minusInf),
    ];
    for (const result of made) expect(result).toMatchObject({ first: 0xffc00000, flags: INVALID });
  });

  test('min and max give the second operand for two zeros or any NaN', () => {
    const pairs = [
      [0, 0x80000000],
      [0x80000000, 0],
      [0x7fc00000, 5 << 23],
      [5 << 23, 0x7f800001],
    ];
    for (const name of WIDTHS.flatMap(([prefix]) => [`${prefix}_min_ps`, `${prefix}_max_ps`])) {
      for (const [a, b] of pairs) expect(run(name, 0, a, b).first).toBe(b);
    }
  });

  test('range by size breaks ties by sign', () => {
    const [two, minusTwo] = [0x40000000, 0xc0000000];
    for (const [prefix] of WIDTHS) {
      const of = (imm) =>
        new Set(run(`${prefix}_range_ps`, 0, [two, minusTwo], [minusTwo, two], imm).lanes);
      expect([of(6), of(7)]).toEqual([new Set([minusTwo]), new Set([two])]);
    }
  });

  test('doubles convert to int32 without passing through single precision', () => {
    I._mm_setcsr(0x1f80);
    for (const value of [
      2 ** 24 + 1.5,
      2 ** 31 - 0.5,
      -(2 ** 31) - 0.5,
      2 ** 31,
      -(2 ** 31) - 1,
      NaN,
    ]) {
      const whole = Math.trunc(value);
      const expected = whole === (whole | 0) ? whole : -(2 ** 31);
      for (const [prefix] of WIDTHS) {
        expect(I[`${prefix}_cvttpd_epi32`](I[`${prefix}_set1_pd`](value)).i32[1]).toBe(expected);
      }
    }
  });

  test('each rounding mode is obeyed for both signs', () => {
    const [one, minusOne, three] = [0x3ff0n << 48n, 0xbff0n << 48n, 0x4008n << 48n];
    const third = 0x3fd5555555555555n;
    const away = [
      [0n, 0n],
      [0n, 1n],
      [1n, 0n],
      [0n, 0n],
    ];
    for (const [prefix] of WIDTHS) {
      away.forEach(([up, down], mode) => {
        const { lanes, flags } = run(`${prefix}_div_pd`, mode << 13, [one, minusOne], three);
        expect([lanes[0], lanes[1], flags]).toEqual([
          third + up,
          third + down + 2n ** 63n,
          INEXACT,
        ]);
      });
    }
  });

  test('FTZ flushes results and DAZ operands, each without the other', () => {
    const [smallest, half, huge] = [0x00800000, 0x3f000000, 0x7e800000];
    for (const name of ['_mm_mul_ss', ...WIDTHS.map(([prefix]) => `${prefix}_mul_ps`)]) {
      expect(run(name, FTZ, smallest, half)).toMatchObject({
        first: 0,
        flags: UNDERFLOW | INEXACT,
      });
      expect(run(name, DAZ, smallest, half)).toMatchObject({ first: smallest / 2, flags: 0 });
      expect(run(name, FTZ, smallest / 2, huge)).toMatchObject({ first: half, flags: DENORMAL });
      expect(run(name, DAZ, smallest / 2, huge)).toMatchObject({ first: 0, flags: 0 });
    }
  });

  test('a result that rounds up to the smallest normal is not tiny, and a denormal addend is flagged', () => {
    for (const name of ['_mm_fmadd_ss', '_mm256_fmsub_ps', '_mm512_fmaddsub_ps']) {
      expect(run(name, FTZ, 0x3f800001, 0x007fffff, 0)).toMatchObject({
        first: 0x00800000,
        flags: DENORMAL | INEXACT,
      });
      expect(run(name, 0, 0x3f800000, 0, 1).flags).toBe(DENORMAL);
    }
  });

  test('getmant gives 1 for zero and infinity in every interval', () => {
    for (const [prefix] of WIDTHS) {
      for (const interval of [0, 1, 2, 3]) {
        const { lanes } = run(
          `${prefix}_getmant_ps`,
          0,
          [0, 0x7f800000, 0x80000000, 0xff800000],
          interval,
          0,
        );
        expect(lanes.slice(0, 4)).toEqual([0x3f800000, 0x3f800000, 0xbf800000, 0xbf800000]);
      }
    }
  });
});
