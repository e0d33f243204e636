// A program, with no test runner, that shows that a binary works on the runtime that runs it: the
// pinned random streams, the recorded hardware results, the CPU against the model, and kernels.
// An argument adds the cookbook, and caps the target unless it is `neon`.
process.env.IMMINTRIN_TARGET = process.argv[2]?.replace('neon', '') ?? '';

const assert = require('node:assert');
const simd = require('immintrin');
const random = require('immintrin/random');
const { check, formatReport, verify } = require('immintrin/verify');
const { RECORDINGS } = require('../fixtures/recordings');
const runCases = require('../cookbook/cases');
const { checkHalves } = require('../halves');
const { checkProgram, pools } = require('../kernel/random');
const draws = require('../random/draws');
const { helpers } = require('../svrng/support');

// The kernels' checks are written for jest.
const matches = (actual) => (expected) => assert.deepStrictEqual(actual, expected);
globalThis.expect = (actual) => ({ toBe: matches(actual), toEqual: matches(actual) });

async function passes(work) {
  const report = await work;
  assert(report.ok, formatReport(report));
  return report.passed;
}

async function main() {
  assert.deepStrictEqual(
    helpers(require('immintrin/svrng')).hashes(),
    require('../svrng/hashes.json'),
  );
  for (const [engine, hashes] of Object.entries(require('../random/hashes.json'))) {
    assert.deepStrictEqual(draws.hashes(random, engine), hashes);
  }
  const [alone, shared] = [1, 2].map((threads) => new random.Random({ seed: 1, threads }));
  const normals = alone.normal(0, 1, new Float64Array(1 << 21));
  assert.deepStrictEqual(
    await shared.fillAsync('normal', 0, 1, new Float64Array(1 << 21)),
    normals,
  );

  let recorded = 0;
  for (const corpus of RECORDINGS) recorded += await passes(verify(corpus, { model: true }));
  const checked = simd.cpu.target === 'scalar' ? 0 : await passes(check({ cases: 100 }));

  const intrinsics = pools(simd);
  const kernels = Array.from({ length: 30 }, (_, seed) => checkProgram(simd, intrinsics, seed));
  const jit = kernels.filter(({ backend }) => backend === 'jit').length;

  // Packing does not build the examples.
  const cookbook = process.argv[2] && require('../../out/examples/cookbook');
  const digest = cookbook && runCases(cookbook);
  const backend = cookbook?.base64.backend;

  // Machine code that calls back into native code, and into JavaScript.
  const draw = (rng, out) => {
    for (let i = 0; i < out.length; i++) out[i] = rng.gamma(1 + (i >> 10)) ** 1.5 + rng.normal();
    return out;
  };
  const [compiled, plain] = [simd.compile(draw), draw].map((f) =>
    f(new random.Random({ seed: 1 }), new Float64Array(5000)),
  );
  assert.deepStrictEqual(compiled, plain);

  if ('Float16Array' in globalThis) checkHalves();

  const runtime = process.versions.bun
    ? `bun ${process.versions.bun}`
    : `node ${process.versions.node}`;
  const platform = `${process.platform}-${process.arch}`;
  console.log(
    JSON.stringify({
      platform,
      runtime,
      target: simd.cpu.target,
      recorded,
      checked,
      jit,
      digest,
      backend,
    }),
  );
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
