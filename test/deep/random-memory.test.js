const { execFileSync } = require('node:child_process');
const os = require('node:os');
const { Random } = require('immintrin/random');

/** The growth in MB of a process that runs `make` a million times after it has warmed up. */
function growth(make) {
  const program = `
    const svrng = require('immintrin/svrng');
    const { Random } = require('immintrin/random');
    async function resident(rounds) {
      for (let i = 0; i < rounds; i++) await (${make})(i, svrng, Random);
      for (let i = 0; i < 3; i++) await new Promise(setImmediate).then(() => gc());
      return process.memoryUsage.rss() / 2 ** 20;
    }
    resident(200_000).then(async (before) => console.log((await resident(1_000_000)) - before));`;
  // A sanitizer holds freed memory back, which would look like a leak.
  const ASAN_OPTIONS = `${process.env.ASAN_OPTIONS ?? ''}:quarantine_size_mb=1`;
  const options = { cwd: __dirname, encoding: 'utf8', env: { ...process.env, ASAN_OPTIONS } };
  return Number(execFileSync(process.execPath, ['--expose-gc', '-e', program], options));
}

// A leak of the smallest state, 88 bytes, would be 84 MB.
const FLAT = 50;

test('a million SVRNG engines, used and dropped, leave memory flat', () => {
  const make = (i, svrng) => {
    const engine = i % 4 ? svrng.svrng_new_rand_engine(i) : svrng.svrng_new_mt19937_engine(i);
    svrng.svrng_generate_double(engine, svrng.svrng_new_normal_distribution_double(0, 1));
  };
  expect(growth(make)).toBeLessThan(FLAT);
}, 600_000);

test('a million generators, some with async fills, leave memory flat', () => {
  const make = (seed, _, Random) => {
    const rng = new Random({ seed });
    return seed % 8 ? rng.normal() : rng.fillAsync('random', new Float64Array(100));
  };
  expect(growth(make)).toBeLessThan(FLAT);
}, 600_000);

const LENGTH = 2 ** 31 + 1001;
const roomy = os.freemem() > 11 * 2 ** 30 ? test : test.skip;

roomy.each([
  ['integers', [1, 256], Uint8Array, 1],
  ['normal', [9, 1], Float32Array, 2],
])(
  '%s(%p) fills past 2^31 elements',
  (method, args, Kind, threads) => {
    const rng = new Random({ seed: 1, threads });
    const out = rng[method](...args, new Kind(LENGTH));
    expect(rng.position).toBe(BigInt(LENGTH));
    for (const start of [0, 2 ** 30, LENGTH - 2000]) {
      const expected = new Random({ seed: 1 }).skip(start)[method](...args, new Kind(2000));
      expect(out.slice(start, start + 2000)).toEqual(expected);
    }
  },
  600_000,
);
