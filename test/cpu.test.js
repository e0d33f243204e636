const fs = require('node:fs');
const { FEATURES, TARGET_FEATURES } = require('../dist/features');
const { describeTargets, withTarget } = require('./support/targets');

const load = (target) => withTarget(target, () => require('immintrin').cpu);

describeTargets('IMMINTRIN_TARGET', (target) => {
  const { cpu } = require('immintrin');

  test('leaves exactly the features of that target', () => {
    expect(cpu.cap).toBe(target);
    expect(cpu.features).toEqual(TARGET_FEATURES[target]);
    expect([...cpu.features, ...Object.keys(cpu.missing)]).toEqual(FEATURES);
  });
});

test('letter case and surrounding spaces are ignored, and empty means unset', () => {
  expect(load('  ScAlAr\t').target).toBe('scalar');
  expect(load(' ').cap).toBeUndefined();
});

test('an unknown target throws at load', () => {
  expect(() => load('avx3')).toThrow(
    'IMMINTRIN_TARGET must be one of scalar, sse2, avx2, avx512; got "avx3"',
  );
});

const onLinuxX64 = process.platform === 'linux' && process.arch === 'x64' ? test : test.skip;

onLinuxX64("the features are those in the kernel's /proc/cpuinfo", () => {
  const flags = /^flags\s*:(.*)$/m.exec(fs.readFileSync('/proc/cpuinfo', 'utf8'))[1].split(' ');
  const spelling = (feature) => (feature === 'sse3' ? 'pni' : feature.replace('.', '_'));
  expect(load('').features).toEqual(FEATURES.filter((name) => flags.includes(spelling(name))));
});
