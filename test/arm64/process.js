// What needs a whole process on AArch64: the thread's MXCSR, other threads, stopping, and random fills.
// It runs there with no test runner, and prints the features in use.
const assert = require('node:assert');
const { runInNewContext } = require('node:vm');
const simd = require('immintrin');
const { Random } = require('immintrin/random');

const { compile, kernel, parallel, _mm_div_ps, _mm_getcsr, _mm_set1_ps, _mm_setcsr } = simd;
const [DEFAULT, DENORMAL, DIVIDE_BY_ZERO, INEXACT, ROUND_DOWN] = [0x1f80, 2, 4, 0x20, 0x2000];

function checkMxcsr() {
  const divide = compile((a, b) => _mm_div_ps(a, b));
  const divideAll = kernel(['__m128', '__m128'], _mm_div_ps);
  const [zero, one, three, tiny] = [0, 1, 3, 2 ** -140].map((x) => _mm_set1_ps(x));
  const byKernel = (a, b) => divideAll(new Float32Array(4), a.f32, b.f32)[0];

  // Until the thread looks, it has the processor's flags.
  divide(one, zero);
  byKernel(one, three);
  assert.deepStrictEqual([divide.backend, divideAll.backend], ['jit', 'jit']);
  assert.strictEqual(_mm_getcsr(), DEFAULT | DIVIDE_BY_ZERO | INEXACT);

  // From then on they are x86's, of which Arm lacks this one.
  for (const run of [(a, b) => divide(a, b).f32[0], byKernel]) {
    _mm_setcsr(DEFAULT);
    assert.strictEqual(run(tiny, one), 2 ** -140);
    assert.strictEqual(_mm_getcsr(), DEFAULT | DENORMAL);
    _mm_setcsr(DEFAULT | ROUND_DOWN | INEXACT);
    assert.strictEqual(run(one, three), Math.fround(1 / 3) - 2 ** -25);
  }
  _mm_setcsr(DEFAULT);
}

async function checkThreads() {
  const rows = (out, width) => {
    parallel(out.length, (row) => {
      for (let i = 1; i <= width; i++) out[row] += (row * i) % 7;
    });
    return out;
  };
  const compiled = compile(rows).with({ threads: 2 });
  const expected = rows(new Float64Array(64), 3000);
  assert.deepStrictEqual(compiled(new Float64Array(64), 3000), expected);
  assert.deepStrictEqual(await compiled.async(new Float64Array(64), 3000), expected);

  const spin = compile((flag) => {
    while (Atomics.load(flag, 0) === 0);
    return 1;
  });
  assert.strictEqual(spin(Int32Array.of(1)), 1);
  const context = { spin, flag: new Int32Array(1) };
  assert.throws(() => runInNewContext('spin(flag)', context, { timeout: 50 }), /timed out/);
  await assert.rejects(spin.with({ signal: AbortSignal.timeout(50) }).async(context.flag), {
    name: 'TimeoutError',
  });
}

function checkRandomNumbers() {
  const pinned = require('../random/hashes.json')['xoshiro256++'];
  assert.deepStrictEqual(require('../random/draws').hashes(require('immintrin/random')), pinned);
  const sum = (rng) => rng.normal() + rng.gamma(2);
  assert.strictEqual(compile(sum)(new Random({ seed: 1 })), sum(new Random({ seed: 1 })));
}

async function main() {
  checkMxcsr();
  await checkThreads();
  checkRandomNumbers();
  console.log(JSON.stringify(simd.cpu.neon));
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
