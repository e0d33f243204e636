// The whole of `npm test` on other builds of the addon.
const { spawnSync } = require('node:child_process');
const { buildVariant } = require('../../out/tools/scripts/release/variants');
const { exists } = require('../../scripts/setup/native');
const { root } = require('../support/consumer');
const { SANITIZERS } = require('../support/sanitizers');

function runSuite(env, ...args) {
  const { status, stderr } = spawnSync(
    process.execPath,
    [require.resolve('jest/bin/jest'), ...args],
    {
      cwd: root,
      env: { ...process.env, ...env },
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    },
  );
  if (status !== 0) throw new Error(stderr);
  const [summary] = /^Tests: .*/m.exec(stderr);
  process.stderr.write(`${summary}\n`);
  return summary;
}

const clang = ['clang++-19', 'clang++'].find(exists);

(clang ? test : test.skip)('the suite passes on a build with clang', () => {
  const folder = buildVariant('clang', { CXX: clang, IMMINTRIN_WERROR: 'ON' });
  expect(runSuite({ IMMINTRIN_PREBUILD: folder })).toMatch(/\d+ passed/);
});

(process.platform === 'linux' ? describe : describe.skip)(
  'under AddressSanitizer and UndefinedBehaviorSanitizer',
  () => {
    let env;
    beforeAll(() => (env = SANITIZERS.addresses()));

    test('the suite passes', () => {
      expect(runSuite(env, '--testTimeout', '900000')).toMatch(/\d+ passed/);
    });

    test('the fuzzers find nothing', () => {
      expect(runSuite(env, '--config', 'test/deep/jest.config.js', 'fuzz')).toMatch(/\d+ passed/);
    });
  },
);
