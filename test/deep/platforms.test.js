// test/support/probe.js on every other runtime and platform, with the binaries that are shipped.
const { cpu } = require('immintrin');
const { PLATFORMS, missingTools, prebuild } = require('../../out/tools/scripts/release/platforms');
const { RUNTIMES, runOn } = require('../../out/tools/scripts/release/runtimes');
const runCases = require('../cookbook/cases');
const { availableTargets } = require('../support/targets');

const folders = new Map();

describe.each([
  ['node-20', 'linux-x64', /^node 20\./],
  ['node-22', 'linux-x64', /^node 22\./],
  ['node-24', 'linux-x64', /^node 24\./],
  ['bun', 'linux-x64', /^bun /],
  ['arm64', 'linux-arm64', /^node /],
  ['windows', 'win32-x64', /^node /],
])('%s', (runtime, name, version) => {
  const platform = PLATFORMS.find((candidate) => candidate.name === name);
  const missing =
    PLATFORMS[0].name === 'linux-x64'
      ? missingTools({ ...platform, runtime: RUNTIMES[runtime] })
      : ['Linux on x64'];
  const usable = missing.length === 0;
  const targets = { arm64: ['scalar', 'neon'], windows: availableTargets }[runtime] ?? [cpu.target];

  (usable ? test : test.skip).each(targets)(
    `gives the same streams and results on %s${usable ? '' : `, which needs ${missing.join(' and ')}`}`,
    (target) => {
      if (!folders.has(name)) folders.set(name, prebuild(platform));
      const output = runOn(RUNTIMES[runtime], folders.get(name), ['test/support/probe.js', target]);
      process.stderr.write(output);
      const report = JSON.parse(output);
      expect(report).toMatchObject({
        platform: name,
        runtime: expect.stringMatching(version),
        target: target === 'neon' ? 'scalar' : target,
        digest: runCases(require('../../out/examples/cookbook')),
        backend: target === 'scalar' ? 'javascript' : 'jit',
      });
      expect(report.jit > 0).toBe(target !== 'scalar');
    },
  );

  (usable ? test : test.skip)('runs calls on other threads, and stops them', () => {
    if (!folders.has(name)) folders.set(name, prebuild(platform));
    const output = runOn(RUNTIMES[runtime], folders.get(name), ['test/running/main.js']);
    expect(output).toMatch(/\d\d passed/);
  });
});
