// The CPU against the scalar model on 100 million cases, from another seed than `npm test` uses.
const { check, formatReport, list } = require('immintrin/verify');

const CASES = 100_000_000;
const usable = list().filter(({ backend }) => backend === 'hardware').length;
const lacking = list().length - usable;

if (lacking > 0) test.skip(`the ${lacking} intrinsics that this machine cannot run`, () => {});

(usable > 0 ? test : test.skip)('hardware and model agree on 100 million cases', async () => {
  const report = await check({ seed: 2, cases: Math.ceil(CASES / usable) });
  if (!report.ok) throw new Error(formatReport(report));
  expect(report.passed).toBeGreaterThanOrEqual(CASES);
  expect(report.flagsUnchecked).toBe(0);
});
