// Runs a fuzzer's script in processes of its own, so that a crash is a finding too.
const { execFile } = require('node:child_process');
const os = require('node:os');
const { promisify } = require('node:util');

/** Gives the tally, or else what ended the run. `planter` is the script that plants a fault if `env` names one. */
async function run({ script, planter }, target, first, count, env = {}) {
  const flags = ['--min-semi-space-size=32', '--require', planter];
  const { stdout, stderr, signal, code } = await promisify(execFile)(
    process.execPath,
    [...flags, script, first, count],
    { env: { ...process.env, IMMINTRIN_TARGET: target, ...env } },
  ).catch((error) => error);
  const last = stdout.trim().split('\n').at(-1);
  if (!signal && !code) return JSON.parse(last);
  return { failure: `${signal ?? 'a failure'} in program ${last} on ${target}\n${stderr}` };
}

/** Runs each `[target, count]` on other programs, on all cores. Gives their tallies. */
async function runAll(fuzzer, batches) {
  const pending = batches.map(([target, count], at) => [target, at * 100_000, count]);
  const tallies = [];
  const work = async () => {
    while (pending.length > 0) tallies.push(await run(fuzzer, ...pending.shift()));
  };
  await Promise.all(Array.from({ length: os.availableParallelism() }, work));
  return tallies;
}

module.exports = { run, runAll };
