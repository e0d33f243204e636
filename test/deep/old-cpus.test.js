// Older CPUs, emulated: the package must load, pick a target that works and give the same numbers.
const { execFileSync } = require('node:child_process');
const { root } = require('../support/consumer');
const { QEMU, testWithQemu } = require('../support/qemu');

/** The value of `expression`, and the target that was picked, on that model of CPU. */
function emulated(model, expression) {
  const program = `JSON.stringify({ target: require('immintrin').cpu.target, value: ${expression} })`;
  const env = { ...process.env, IMMINTRIN_TARGET: '' };
  const args = ['-cpu', model, process.execPath, '-p', program];
  return JSON.parse(execFileSync(QEMU, args, { cwd: root, env, encoding: 'utf8', stdio: 'pipe' }));
}

testWithQemu().each([
  ['qemu64', 'sse2'],
  ['SandyBridge', 'sse2'],
  ['Haswell', 'avx2'],
  ['max,-xsave', 'sse2'],
])('%s uses %s and gives the same random numbers', (model, target) => {
  const hashes = `[
    require('./test/svrng/support').helpers(require('immintrin/svrng')).hashes(),
    require('./test/random/draws').hashes(require('immintrin/random')),
  ]`;
  expect(emulated(model, hashes)).toEqual({
    target,
    value: [require('../svrng/hashes.json'), require('../random/hashes.json')['xoshiro256++']],
  });
});

let digest;

testWithQemu().each([
  ['Haswell', 'avx2'],
  ['qemu64', 'sse2'],
])('%s runs the cookbook as code for %s, with the same bits', (model, target) => {
  const report = `[
    require('./test/cookbook/cases')(require('./out/examples/cookbook')),
    require('./out/examples/cookbook').base64.backend,
  ]`;
  digest ??= require('../cookbook/cases')(require('../../out/examples/cookbook'));
  expect(emulated(model, report)).toEqual({ target, value: [digest, 'jit'] });
});
