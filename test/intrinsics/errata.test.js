// Where Intel's compiler guide and the hardware disagree, and what C leaves open. Both are listed
// in docs/exactness.md.
const { describeTargets } = require('../support/targets');

describeTargets("Intel's compiler guide is wrong that", () => {
  const I = require('immintrin');

  test.each([
    ['ss', 'f32', Float32Array, 4],
    ['sd', 'f64', Float64Array, 2],
  ])(
    'getmant_%s takes its mantissa from a and its upper lanes from b',
    (suffix, view, Kind, lanes) => {
      const [a, b, src] = [5, 12, 9].map((value) => new Kind(lanes).fill(value));
      const expected = [1.5, ...a.subarray(1)];
      for (const [round, tail] of [
        ['', []],
        ['_round', [I._MM_FROUND_NO_EXC]],
      ]) {
        const rest = [a, b, I._MM_MANT_NORM_1_2, I._MM_MANT_SIGN_src, ...tail];
        const form = (word, ...head) => [
          ...I[`_mm_${word}getmant${round}_${suffix}`](...head, ...rest)[view],
        ];
        expect([form(''), form('mask_', src, 1), form('maskz_', 1)]).toEqual([
          expected,
          expected,
          expected,
        ]);
        expect(form('mask_', src, 0)).toEqual(expected.with(0, 9));
        expect(form('maskz_', 0)).toEqual(expected.with(0, 0));
      }
      expect(I[`_mm512_getmant_${suffix}`]).toBeUndefined();
    },
  );

  test('maskz_insertf32x4 copies masked lanes from a src', () => {
    const result = I._mm512_maskz_insertf32x4(0x0031, I._mm512_set1_ps(1), I._mm_set1_ps(2), 1);
    expect([...result.f32]).toEqual([1, 0, 0, 0, 2, 2, ...new Array(10).fill(0)]);
  });

  test('insertf64x4 has a mask, and mask_insertf64x4 has none', () => {
    const [a, b] = [I._mm512_set1_pd(1), I._mm256_set1_pd(2)];
    expect([...I._mm512_insertf64x4(a, b, 1).f64]).toEqual([1, 1, 1, 1, 2, 2, 2, 2]);
    const masked = I._mm512_mask_insertf64x4(I._mm512_set1_pd(9), 0x3c, a, b, 1);
    expect([...masked.f64]).toEqual([9, 9, 1, 1, 2, 2, 9, 9]);
  });

  test('extract_ps gives a float', () => {
    expect(I._mm_extract_ps(I._mm_setr_ps(0, 0, -1, 0), 2)).toBe(0xbf800000 | 0);
  });
});

describeTargets('what C leaves open', () => {
  const I = require('immintrin');

  test('undefined registers and widening casts are zero', () => {
    I._mm512_set1_epi32(-1);
    expect(I._mm512_undefined_epi32()).toEqual(I._mm512_setzero_si512());
    expect([...I._mm512_castpd128_pd512(I._mm_set1_pd(3)).f64]).toEqual([3, 3, 0, 0, 0, 0, 0, 0]);
  });

  test('reductions combine lane i with lane i + n/2', () => {
    const big = 2 ** 53;
    expect(I._mm512_reduce_add_pd(I._mm512_setr_pd(big, 1, 1, 1, -big, 1, 1, 1))).toBe(6);
    // A maximum that meets a NaN gives its second operand: the higher lane.
    expect(I._mm512_reduce_max_pd(I._mm512_setr_pd(NaN, 1, 1, 1, 2, 1, 1, 1))).toBe(2);
    expect(I._mm512_reduce_max_pd(I._mm512_setr_pd(1, 1, 1, 1, 1, 1, 1, NaN))).toBeNaN();
  });

  test('an empty mask reduces to the neutral value', () => {
    const of = (name) => I[`_mm512_mask_reduce_${name}_ps`](0, I._mm512_set1_ps(5));
    expect(['add', 'mul', 'min', 'max'].map(of)).toEqual([0, 1, Infinity, -Infinity]);
  });

  test('comi and ucomi treat a NaN as unordered', () => {
    for (const kind of ['comi', 'ucomi']) {
      const of = (name) => I[`_mm_${kind}${name}_ss`](I._mm_set_ss(NaN), I._mm_set_ss(1));
      expect(['eq', 'lt', 'le', 'gt', 'ge', 'neq'].map(of)).toEqual([0, 0, 0, 0, 0, 1]);
    }
  });
});
