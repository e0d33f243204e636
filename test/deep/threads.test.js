// The addon's threads under the sanitizers, and over many calls.
const { spawnSync } = require('node:child_process');
const { SANITIZERS } = require('../support/sanitizers');

const [MAIN, STRESS] = ['main', 'stress'].map((name) => require.resolve(`../running/${name}`));

function outputOf(args, env = {}) {
  const options = { env: { ...process.env, ...env }, encoding: 'utf8' };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

test('100,000 calls leave memory flat', () => {
  // Two hundred bytes lost in each would be 19 MiB.
  const grown = outputOf(['--expose-gc', '--max-semi-space-size=2', STRESS, '100000']);
  expect(Number(grown)).toBeLessThan(16);
});

(process.platform === 'linux' ? describe : describe.skip).each(Object.keys(SANITIZERS))(
  'the sanitizer for %s finds nothing',
  (name) => {
    let env;
    beforeAll(() => (env = SANITIZERS[name]()));

    test('in the scenarios', () => {
      expect(outputOf([MAIN], env)).toMatch(/\d\d passed/);
    });

    test('in calls that end in every way', () => {
      expect(outputOf(['--expose-gc', STRESS, '2000'], env)).toMatch(/\d/);
    });
  },
);
