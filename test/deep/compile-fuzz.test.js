// 100,000 random programs, run plain, optimised and unoptimised, and proof that they would find a fault.
const fs = require('node:fs');
const { FAULTS, WHOLE } = require('../compiler/fuzzer/faults');
const { run, runAll } = require('../compiler/fuzzer/runs');
const { availableTargets } = require('../support/targets');

const FUZZER = {
  script: require.resolve('../compiler/fuzz'),
  planter: require.resolve('../compiler/fuzzer/faults'),
};
const PROGRAMS = 100_000;
/** A fault must show within this many programs. */
const PATIENCE = 10_000;

const withJit = availableTargets.filter((target) => target !== 'scalar');
const widest = availableTargets.at(-1);
const orWidest = (target) => (withJit.includes(target) ? target : widest);

/**
 * Each has a process, and they are long because V8 takes some thousands of programs to optimise the
 * compiler. Lowered programs take longer to compile, so most go to the widest target. The extra
 * ones make up for those that are refused.
 */
const BATCHES = [
  [widest, 39_800],
  [widest, 39_800],
  [orWidest('avx2'), 10_500],
  [orWidest('sse2'), 10_500],
  ['scalar', 1000],
];

test('random programs give the same results, writes and errors plain, optimised and unoptimised', async () => {
  const tallies = await runAll(FUZZER, BATCHES);
  expect(tallies.flatMap(({ failure }) => failure ?? [])).toEqual([]);
  const total = (key) => tallies.reduce((sum, tally) => sum + tally[key], 0);
  console.log(
    Object.keys(tallies[0])
      .map((key) => `${key}: ${total(key)}`)
      .join(', '),
  );
  expect(total('programs')).toBeGreaterThanOrEqual(PROGRAMS);
  expect(total('returned')).toBeGreaterThan(4 * PROGRAMS);
});

(withJit.length > 0 ? test : test.skip).each(Object.keys(FAULTS))(
  'a planted fault is caught: %s',
  async (name) => {
    expect(fs.readFileSync(WHOLE, 'utf8')).toMatch(FAULTS[name][0]);
    const { failure } = await run(FUZZER, widest, 0, PATIENCE, { FAULT: name, REDUCE: 'off' });
    // It is a wrong outcome or a stray access, and not the compiler tripping over itself.
    expect(failure).toMatch(/^SIG|compiled code differs/);
    expect(failure).not.toMatch(/in error: (Type|Reference)Error/);
  },
);
