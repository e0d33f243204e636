// The modern engines through those of dieharder's tests that take seconds.
const { spawn, spawnSync } = require('node:child_process');
const { Readable, pipeline } = require('node:stream');
const { text } = require('node:stream/consumers');
const { Random } = require('immintrin/random');

const installed = spawnSync('dieharder', ['-l']).error === undefined;

// Lags of 16 and 32 words join the values of one lane of xoshiro.
const TESTS = [
  ...['birthdays', 'operm5', 'rank_6x8', 'bitstream', 'count_1s_stream', 'count_1s_byte'],
  ...['parking_lot', '2dsphere', '3dsphere', 'squeeze', 'runs', 'craps'],
].map((name) => `diehard_${name}`);
TESTS.push('sts_monobit', 'sts_runs', 'sts_serial -p 30', 'rgb_permutations', 'rgb_kstest_test');
TESTS.push('rgb_lagged_sum -n 0', 'rgb_lagged_sum -n 15 -p 20', 'rgb_lagged_sum -n 31 -p 10');
TESTS.push('dab_bytedistrib', 'dab_dct', 'dab_monobit2');

function* bytesOf(rng) {
  const Words = rng.engine === 'xoshiro128++' ? Uint32Array : BigUint64Array;
  for (;;) yield Buffer.from(rng.bits(new Words(2 ** 14)).buffer);
}

/** The verdict on each p-value: PASSED, WEAK (1% of those of a perfect generator) or FAILED. */
async function verdicts(engine, args) {
  const child = spawn('dieharder', ['-g', '200', '-d', ...args.split(' ')]);
  // The pipe breaks when dieharder has had enough.
  pipeline(Readable.from(bytesOf(new Random({ engine, seed: args }))), child.stdin, () => {});
  return (await text(child.stdout)).match(/PASSED|WEAK|FAILED/g) ?? [];
}

describe.each(['xoshiro256++', 'philox4x32-10', 'xoshiro128++'])('%s', (engine) => {
  (installed ? test : test.skip).each(TESTS)('dieharder %s', async (args) => {
    const results = await verdicts(engine, args);
    expect(results).not.toHaveLength(0);
    expect(results).not.toContain('FAILED');
  });
});
