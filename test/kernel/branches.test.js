// A JavaScript branch on a symbolic value always goes one way, so it must not pass in silence.
const simd = require('immintrin');
const { F32vec4, F32vec16, Is32vec8 } = require('immintrin/classes');

const { kernel, fold, _mm512_cmplt_ps_mask: less, _mm_cmplt_ps: less128 } = simd;
const zero = simd._mm512_setzero_ps();
const zero128 = simd._mm_setzero_ps();

function warningsOf(action) {
  const emit = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  try {
    action();
    return [...emit.mock.calls];
  } finally {
    emit.mockRestore();
  }
}

// prettier-ignore
test.each([
  ['a mask', ['__m512'], (x) => (less(x, zero) ? zero : x), '_mm512_cmplt_ps_mask'],
  ['a mask of masks', ['__m512'], (x) => (simd._knot_mask16(less(x, zero)) ? zero : x), '_knot_mask16'],
  ['a mask as an integer', ['__m512'], (x) => (simd._cvtmask16_u32(less(x, zero)) === 0 ? zero : x), '_cvtmask16_u32'],
  ['a mask in a vector', ['__m128'], (x) => (less128(x, zero128) ? zero128 : x), '_mm_cmplt_ps'],
  ['two masks in vectors', ['__m128'], (x) => (simd._mm_or_ps(less128(x, zero128), less128(zero128, x)) ? zero128 : x), '_mm_or_ps'],
  ['a reduction', ['__m512'], (x) => (simd._mm512_reduce_add_ps(x) ? zero : x), '_mm512_reduce_add_ps'],
  ["a class's mask", ['__m128'], (x) => (new F32vec4(x).cmplt(0) ? zero128 : x), '_mm_cmplt_ps'],
  ["a wide class's mask", ['__m512'], (x) => (new F32vec16(x).cmplt(0) ? zero : x), '_mm512_castsi512_ps'],
  ["an integer class's mask", ['__m256i'], (x) => (new Is32vec8(x).cmpge(0) ? zero : x), '_mm256_xor_si256'],
  ...['int32', 'int64', 'float', 'double'].map((type) =>
    [`a per-call ${type}`, ['__m512', type], (x, flag) => (flag ? zero : x), `${type} parameters[1]`]),
])('a branch on %s gets one warning, with the way out', (_, parameters, body, name) => {
  expect(warningsOf(() => kernel(parameters, body))).toEqual([
    [expect.stringContaining(name), { code: 'IMMINTRIN_UNUSED_VALUE' }],
  ]);
  expect(warningsOf(() => kernel(parameters, body))[0][0]).toMatch(/^kernel: .*mask or a blend/);
});

test('a fold is warned of too, and still runs', () => {
  const warnings = warningsOf(() => {
    const last = fold(['int32', '__m128'], zero128, (state, flag, x) => (flag ? x : state));
    expect([...last(1, Float32Array.of(1, 2, 3, 4)).f32]).toEqual([1, 2, 3, 4]);
  });
  expect(warnings.map(([message]) => message)).toEqual([expect.stringMatching(/^fold: .*int32/)]);
});

// prettier-ignore
test.each([
  ['a blend', ['__m512'], (x) => simd._mm512_mask_blend_ps(less(x, zero), x, zero)],
  ['a per-call value as a mask', ['int32', '__m512'], (n, x) => simd._mm512_maskz_mov_ps(n, x)],
  ['a mask that is returned', ['__m128'], (x) => less128(x, zero128)],
  ["a class's select", ['__m512'], (x) => new F32vec16(x).cmplt(0).select(0, x)],
  ['an unused array, and dead arithmetic', ['__m512', '__m512'], (x) => (simd._mm512_add_ps(x, x), x)],
])('%s gets no warning', (_, parameters, body) => {
  expect(warningsOf(() => kernel(parameters, body))).toEqual([]);
});
