// Random plain loops, run as JavaScript, as scalar code and vectorised, and proof that they would find a fault.
const fs = require('node:fs');
const { WHOLE } = require('../compiler/fuzzer/faults');
const { run, runAll } = require('../compiler/fuzzer/runs');
const { FAULTS } = require('../compiler/plain-loops/faults');
const { availableTargets } = require('../support/targets');

const FUZZER = {
  script: require.resolve('../compiler/plain-loops/fuzz'),
  planter: require.resolve('../compiler/plain-loops/faults'),
};
const LOOPS = { sse2: 2000, avx2: 2000, avx512: 6000 };
/** A fault must show within this many loops. */
const PATIENCE = 5000;

const withJit = availableTargets.filter((target) => target !== 'scalar');

(withJit.length > 0 ? test : test.skip)('random loops agree, and most are vectorised', async () => {
  const tallies = await runAll(
    FUZZER,
    withJit.map((target) => [target, LOOPS[target]]),
  );
  expect(tallies.flatMap(({ failure }) => failure ?? [])).toEqual([]);
  console.log(
    tallies.map(({ vectorised, loops }) => `${vectorised} of ${loops} vectorised`).join(', '),
  );
  for (const { vectorised, loops } of tallies) expect(vectorised).toBeGreaterThan(loops / 2);
});

(withJit.includes('avx512') ? test : test.skip).each(Object.keys(FAULTS))(
  'a planted fault is caught: %s',
  async (name) => {
    expect(fs.readFileSync(WHOLE, 'utf8')).toMatch(FAULTS[name][0]);
    const { failure } = await run(FUZZER, 'avx512', 0, PATIENCE, {
      LOOP_FAULT: name,
      REDUCE: 'off',
    });
    expect(failure).toMatch(/^SIG|vectorised code differs/);
  },
);
