const { shareOn, upTo } = require('../support/depth');
const { describeTargets } = require('../support/targets');
const { checkProgram, pools } = require('./random');
const { loadPackage } = require('./support');

const PROGRAMS = 120;

describeTargets('random programs', (target) => {
  const simd = loadPackage();
  const intrinsics = pools(simd);

  test('give the same bits and flags on jit, blocks and single calls', () => {
    const seeds = shareOn(target, upTo(PROGRAMS), 5);
    const made = seeds.map((seed) => checkProgram(simd, intrinsics, seed));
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
    expect(listings.length).toBe(seeds.length);
    expect(spilling(/movups \[rsp/)).toBeGreaterThan(seeds.length / 24);
    if (target === 'avx512') expect(spilling(/kmov. \[rsp/)).toBeGreaterThan(seeds.length / 60);
  });
});
