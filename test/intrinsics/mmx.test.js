// The register types of MMX and bfloat16, the `_m_` names, and the x87 state.
const { inspect } = require('node:util');
const { allIntrinsics } = require('../../dist/intrinsics/catalog');
const { describeTargets } = require('../support/targets');

describeTargets('__m64 and the bfloat16 registers', () => {
  const I = require('immintrin');
  const { check } = require('immintrin/verify');

  test('take any integer array of their size, and nothing else', () => {
    const sum = I._mm_add_pi16(
      Uint8Array.of(1, 0, 2, 0, 3, 0, 255, 255),
      BigInt64Array.of(1n << 48n),
    );
    expect([sum.type, ...sum.i16]).toEqual(['__m64', 1, 2, 3, 0]);
    expect([...I._mm_cvtpbh_ps(Int32Array.of(0x40003f80, 0xbf00, 0, 0)).f32]).toEqual([
      1, 2, -0.5, 0,
    ]);
    for (const wrong of [1n, 1, new Float32Array(2), new Float64Array(1), I._mm_setzero_si128()]) {
      expect(() => I._mm_abs_pi8(wrong)).toThrow(TypeError);
    }
    expect(() => I._mm_abs_pi8(new Int8Array(16))).toThrow(
      new RangeError(
        '_mm_abs_pi8: a must be a __m64 register, or an integer array of 8 bytes; got Int8Array(16)',
      ),
    );
    expect(() => I._mm_cvtpbh_ps(new Float32Array(4))).toThrow(TypeError);
    expect(() => I._mm_cvtpbh_ps(I._mm_setzero_si128())).toThrow(TypeError);
    expect(() => I._mm_popcnt_u64(sum)).toThrow(TypeError);
  });

  test('show their lanes', () => {
    expect(inspect(I._mm_set_pi32(-1, 7))).toBe('__m64 i32 [7, -1]');
    expect(inspect(I._mm_cvtneps_pbh(I._mm_setr_ps(1, -2.5, 257, -0)))).toBe(
      '__m128bh [1, -2.5, 256, -0, 0, 0, 0, 0]',
    );
  });

  // V8 computes the remainder of doubles with the x87's fprem, which gives NaN on a full stack.
  test('no call leaves the x87 registers in use', async () => {
    const remainder = (x) => x % 2.25;
    const dirty = [];
    for (const { name, parameters } of allIntrinsics().filter(({ topic }) => topic === 'mmx')) {
      const make = {
        __m64: Int32Array.of(1, 2),
        __m128: new Float32Array(4),
        __m128d: new Float64Array(2),
        __m128i: new Int32Array(4),
        pointer: new Uint8Array(8),
      };
      I[name](...parameters.map(({ type }) => make[type] ?? 1));
      if (remainder(5.5) !== 1) dirty.push(name);
    }
    expect(dirty).toEqual([]);
    await check({ only: '_mm_add_pi8', cases: 10 });
    expect(remainder(5.5)).toBe(1);
  });
});

describe('an _m_ name', () => {
  const I = require('immintrin');

  test.each([
    ['_m_paddusb', '_mm_adds_pu8'],
    ['_m_packuswb', '_mm_packs_pu16'],
    ['_m_psllq', '_mm_sll_si64'],
    ['_m_psradi', '_mm_srai_pi32'],
    ['_m_pshufw', '_mm_shuffle_pi16'],
    ['_m_maskmovq', '_mm_maskmove_si64'],
    ['_m_from_int', '_mm_cvtsi32_si64'],
    ['_m_to_int64', '_mm_cvtm64_si64'],
    ['_m_empty', '_mm_empty'],
  ])('%s is %s', (alias, name) => {
    expect(I[alias]).toBeInstanceOf(Function);
    expect(I[alias]).toBe(I[name]);
    expect(I.lookup(alias)).toEqual(I.lookup(name));
  });

  test('exists for each of the 70 that C has', () => {
    expect(Object.keys(I).filter((name) => name.startsWith('_m_'))).toHaveLength(70);
  });
});
