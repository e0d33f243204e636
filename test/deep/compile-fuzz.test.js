// 100,000 random programs, run plain, optimised and unoptimised, and proof that they would find a fault.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const { promisify } = require('node:util');
const { FAULTS, WHOLE } = require('../compiler/fuzzer/faults');
const { availableTargets } = require('../support/targets');

const FUZZ = require.resolve('../compiler/fuzz');
const PLANTER = require.resolve('../compiler/fuzzer/faults');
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

/** Gives the tally, or else what ended the run. */
async function fuzz(target, first, count, env = {}) {
  const flags = ['--min-semi-space-size=32', '--require', PLANTER];
  const { stdout, stderr, signal, code } = await promisify(execFile)(
    process.execPath,
    [...flags, FUZZ, first, count],
    { env: { ...process.env, IMMINTRIN_TARGET: target, ...env } },
  ).catch((error) => error);
  const last = stdout.trim().split('\n').at(-1);
  if (!signal && !code) return JSON.parse(last);
  return { failure: `${signal ?? 'a failure'} in program ${last} on ${target}\n${stderr}` };
}

test('random programs give the same results, writes and errors plain, optimised and unoptimised', async () => {
  const pending = BATCHES.map(([target, count], at) => [target, at * PROGRAMS, count]);
  const tallies = [];
  const work = async () => {
    while (pending.length > 0) tallies.push(await fuzz(...pending.shift()));
  };
  await Promise.all(Array.from({ length: os.availableParallelism() }, work));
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
    const { failure } = await fuzz(widest, 0, PATIENCE, { FAULT: name, REDUCE: 'off' });
    // It is a wrong outcome or a stray access, and not the compiler tripping over itself.
    expect(failure).toMatch(/^SIG|compiled code differs/);
    expect(failure).not.toMatch(/in error: (Type|Reference)Error/);
  },
);
