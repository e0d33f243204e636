// Older CPUs, emulated: the package must load, pick a target that works and give the same numbers.
const { execFile } = require('node:child_process');
const path = require('node:path');
const { promisify } = require('node:util');
const { QEMU, testWithQemu } = require('../support/qemu');

const PROGRAM = `console.log(JSON.stringify({
  target: require('immintrin').cpu.target,
  svrng: require('./test/svrng/support').helpers(require('immintrin/svrng')).hashes(),
  random: require('./test/random/draws').hashes(require('immintrin/random')),
}))`;

testWithQemu().each([
  ['qemu64', 'sse2'],
  ['SandyBridge', 'sse2'],
  ['Haswell', 'avx2'],
  ['max,-xsave', 'sse2'],
])(`${QEMU} -cpu %s uses %s and gives the same numbers`, async (model, target) => {
  const { stdout } = await promisify(execFile)(
    QEMU,
    ['-cpu', model, process.execPath, '-e', PROGRAM],
    {
      cwd: path.join(__dirname, '..', '..'),
      env: { ...process.env, IMMINTRIN_TARGET: '' },
    },
  );
  expect(JSON.parse(stdout)).toEqual({
    target,
    svrng: require('./hashes.json'),
    random: require('../random/hashes.json')['xoshiro256++'],
  });
});
