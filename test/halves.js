// Float16Array wherever half floats are meant. It needs no test runner, so that it can run on any
// runtime that has the class. The reference is the runtime's own conversion.
const assert = require('node:assert');
const simd = require('immintrin');

const same = (actual, expected) => assert.deepStrictEqual([...actual], [...expected]);

function checkSingleCalls(halves) {
  const eight = halves.subarray(1, 9);
  same(simd._mm256_cvtph_ps(eight).f32, eight);
  same(simd._mm512_maskz_cvtph_ps(0xffff, halves.subarray(0, 16)).f32, halves.subarray(0, 16));
  const merged = simd._mm256_mask_cvtps_ph(eight, 1, simd._mm256_set1_ps(7), 0);
  same(new Float16Array(merged.u8.buffer), eight.with(0, 7));
  assert.throws(() => simd._mm256_cvtph_ps(halves), /RangeError.*got Float16Array\(37\)/);
  assert.throws(() => simd._mm_add_epi16(eight, eight), /TypeError.*an integer array/);
}

function checkKernels(halves, backend) {
  const { kernel, fold, _mm256_cvtph_ps: widen } = simd;
  const options = { backend };
  same(kernel(['__m128i'], widen, options)(new Float32Array(37), halves), halves);

  const floats = Float32Array.from(halves, (x) => x / 3);
  const narrow = kernel(['__m256'], (x) => simd._mm256_cvtps_ph(x, 0), options);
  same(narrow(simd.alloc(Float16Array, 37), floats), Float16Array.from(floats));

  const absolute = (x) => widen(simd._mm_and_si128(x, simd._mm_set1_epi16(0x7fff)));
  same(kernel(['__m128i'], absolute, options)(floats, halves), halves.map(Math.abs));

  const constant = kernel([], () => widen(halves.subarray(0, 8)), options);
  same(constant(new Float32Array(8)), halves.subarray(0, 8));

  for (const pad of [-Infinity, -0.5, 2]) {
    const last = fold(['__m128i'], simd._mm256_setzero_ps(), (_, x) => widen(x), { backend, pad });
    same(last(halves).f32, [...halves.subarray(32), pad, pad, pad]);
    if (pad === 2) same(last(new Uint16Array(7)).f32.subarray(7), [2 * 2 ** -24]);
    else assert.throws(() => last(new Uint16Array(7)), /RangeError.*pad must be an element/);
  }

  const mixed = (x, n) => simd._mm256_add_ps(widen(x), simd._mm256_cvtepi32_ps(n));
  const run = kernel(['__m128i', '__m256i'], mixed, options);
  assert.throws(() => run(floats, halves, new Float16Array(74)), /TypeError.*argument 3/);
}

function checkCompiled(halves) {
  const { compile, _mm256_cvtph_ps, _mm_loadu_si128 } = simd;
  const thirds = (out, xs) => {
    for (let i = 0; i < xs.length; i++) out[i] = xs[i] / 3;
    return _mm256_cvtph_ps(_mm_loadu_si128(out, 1)).f32[2];
  };
  const [ours, theirs] = [0, 1].map(() => new Float16Array(37));
  const compiled = compile(thirds, { uses: () => [_mm256_cvtph_ps, _mm_loadu_si128] });
  assert.strictEqual(compiled(ours, halves), thirds(theirs, halves));
  same(ours, theirs);
}

function checkHalves() {
  const halves = Float16Array.from({ length: 37 }, (_, index) => (-1.3) ** (index - 12));
  checkSingleCalls(halves);
  checkCompiled(halves);
  for (const backend of ['auto', 'blocks']) checkKernels(halves, backend);
}

module.exports = { checkHalves };
