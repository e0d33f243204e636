// Generated AArch64 code under QEMU, on a CPU without dot products, one with them, and one with everything.
const { CPUS, check, emulatedTest } = require('../arm64/emulated');
const runCases = require('../cookbook/cases');

/** For each CPU, so 10,000 in all. */
const PROGRAMS = 3400;

Object.entries(CPUS).forEach(([cpu, neon], index) => {
  emulatedTest(`every intrinsic agrees with the model on ${cpu}`, async () => {
    const report = await check(cpu, `--every 1 --first ${index} --cases --cookbook`);
    expect(report).toMatchObject({
      neon,
      digest: runCases(require('../../out/examples/cookbook')),
    });
    expect(report.intrinsics.tried).toBeGreaterThan(5293);
  });

  emulatedTest(`random programs and kernels agree with plain JavaScript on ${cpu}`, async () => {
    const options = `--programs ${PROGRAMS} --loops 1000 --floats 1000 --kernels 100 --first ${1000 + index * PROGRAMS}`;
    expect((await check(cpu, options)).programs.returned).toBeGreaterThan(5 * PROGRAMS);
  });
});
