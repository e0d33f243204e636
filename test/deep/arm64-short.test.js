// A little of arm64.test.js on each CPU, which `npm run test:arm64` runs for every change.
const { CPUS, check, checkProcess, emulatedTest } = require('../arm64/emulated');

emulatedTest('a process has MXCSR, threads and random numbers on neoverse-n1', async () => {
  expect(await checkProcess('neoverse-n1')).toEqual(CPUS['neoverse-n1']);
});

emulatedTest('intrinsics agree with the model on cortex-a72', async () => {
  const { neon, intrinsics } = await check('cortex-a72', '--every 17');
  expect(neon).toEqual(CPUS['cortex-a72']);
  expect(intrinsics.tried).toBeGreaterThan(300);
});

emulatedTest('programs and kernels agree with plain JavaScript on max', async () => {
  const report = await check('max', '--cases --programs 60 --loops 20 --floats 40 --kernels 5');
  expect(report).toMatchObject({ neon: CPUS.max, floats: 40, kernels: 5 });
  expect(report.programs.returned).toBeGreaterThan(300);
  expect(report.loops).toBeGreaterThan(5);
});
