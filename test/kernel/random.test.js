const { describeTargets } = require('../support/targets');
const { checkProgram, pools } = require('./random');
const { loadPackage } = require('./support');

const PROGRAMS = 120;

describeTargets('random programs', (target) => {
  const simd = loadPackage();
  const intrinsics = pools(simd);

  test('give the same bits and flags on jit, blocks and single calls', () => {
    const made = Array.from({ length: PROGRAMS }, (_, seed) =>
      checkProgram(simd, intrinsics, seed),
    );
    const listings = made
      .filter(({ backend }) => backend === 'jit')
      .map((run) => run.disassemble());
    if (target === 'scalar') {
      expect(listings).toEqual([]);
      return;
    }
    const spilling = (pattern) =>
      listings.filter((listing) => pattern.test(listing.split('loop:')[1].split(/j\w+ loop/)[0]))
        .length;
    expect(listings.length).toBe(PROGRAMS);
    expect(spilling(/movups \[rsp/)).toBeGreaterThan(5);
    if (target === 'avx512') expect(spilling(/kmov. \[rsp/)).toBeGreaterThan(2);
  });
});
