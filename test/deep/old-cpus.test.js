// Older CPUs, emulated: the package must load, pick a target that works and give the same numbers.
const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { root } = require('../support/consumer');
const { QEMU, testWithQemu } = require('../support/qemu');

const sideBySide = testWithQemu().concurrent ?? test.skip;

/** The value of `expression`, and the target that was picked, on that model of CPU. */
async function emulated(model, expression) {
  const program = `JSON.stringify({ target: require('immintrin').cpu.target, value: ${expression} })`;
  const env = { ...process.env, IMMINTRIN_TARGET: '' };
  // QEMU would have to translate V8's optimiser, and then all that it makes.
  const args = ['-cpu', model, process.execPath, '--no-opt', '-p', program];
  return JSON.parse((await promisify(execFile)(QEMU, args, { cwd: root, env })).stdout);
}

sideBySide.each([
  ['qemu64', 'sse2'],
  ['SandyBridge', 'sse2'],
  ['Haswell', 'avx2'],
  ['max,-xsave', 'sse2'],
])('%s uses %s and gives the same random numbers', async (model, target) => {
  const hashes = `[
    require('./test/svrng/support').helpers(require('immintrin/svrng')).hashes(),
    require('./test/random/draws').hashes(require('immintrin/random')),
  ]`;
  expect(await emulated(model, hashes)).toEqual({
    target,
    value: [require('../svrng/hashes.json'), require('../random/hashes.json')['xoshiro256++']],
  });
});

let digest;

sideBySide.each([
  ['Haswell', 'avx2'],
  ['qemu64', 'sse2'],
])('%s runs the cookbook as code for %s, with the same bits', async (model, target) => {
  const report = `[
    require('./test/cookbook/cases')(require('./out/examples/cookbook')),
    require('./out/examples/cookbook').base64.backend,
  ]`;
  digest ??= require('../cookbook/cases')(require('../../out/examples/cookbook'));
  expect(await emulated(model, report)).toEqual({ target, value: [digest, 'jit'] });
});
