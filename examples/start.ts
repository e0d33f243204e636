// `npm start`: this CPU, a plain loop, a few intrinsics, and two calls priced by Monte Carlo.
import { Command, InvalidArgumentError } from 'commander';
import * as simd from 'immintrin';
import { svrng_new_mt19937_engine } from 'immintrin/svrng';
import { plainSimulation, polarNormals } from './plain';
import { blackScholes, estimate, walkOf } from './pricing';
import type { Call, Simulation, Sums, Walk } from './pricing';
import { svrngSimulation } from './simulations';

const PIXELS = 65_536;
const ASIAN_STEPS = 252;
/** Plain JavaScript is timed over no more steps than this. */
const PLAIN_STEPS = 2_000_000;

function parser(expected: string, test: (value: number) => boolean): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (Number.isFinite(value) && test(value)) return value;
    throw new InvalidArgumentError(`It must be ${expected}.`);
  };
}

const real = parser('a number', () => true);
const positive = parser('a number above 0', (x) => x > 0);
const count = parser('an integer, 2 or more', (x) => Number.isSafeInteger(x) && x >= 2);
const uint32 = parser('an integer from 0 to 4294967295', (x) => x >>> 0 === x);

const { paths, asianPaths, seed, ...call } = new Command('npm start --')
  .description(
    'Shows the CPU, a plain loop and a few intrinsics, then prices two calls by Monte Carlo.',
  )
  .option('--spot <price>', "the asset's price today", positive, 100)
  .option('--strike <price>', 'the price that the call buys at', positive, 105)
  .option('--rate <fraction>', 'the yearly interest rate', real, 0.05)
  .option('--volatility <fraction>', 'the yearly volatility', positive, 0.2)
  .option('--years <time>', 'the time to expiry', positive, 1)
  .option('--paths <count>', "how many of the European call's paths to draw", count, 10_000_000)
  .option(
    '--asian-paths <count>',
    "how many of the Asian call's; by default a hundredth as many",
    count,
  )
  .option('--seed <integer>', 'the seed of mt19937', uint32, 2024)
  .parse()
  .opts<Call & { paths: number; asianPaths?: number; seed: number }>();

function showCpu(): void {
  const { brand, features, target } = simd.cpu;
  console.log(`CPU       ${brand || process.arch}`);
  console.log(`Features  ${features.join(' ') || 'none'}`);
  console.log(`Target    ${target}\n`);
}

function grey(out: Uint8Array, rgb: Uint8Array): void {
  for (let i = 0; i < out.length; i++) {
    out[i] = (77 * rgb[3 * i] + 150 * rgb[3 * i + 1] + 29 * rgb[3 * i + 2]) >> 8;
  }
}

function showLoop(): void {
  const [out, rgb] = [new Uint8Array(PIXELS), new Uint8Array(3 * PIXELS).map((_, at) => at)];
  const compiled = simd.compile(grey);
  const [plain, ours] = [grey, compiled].map((f) => {
    const times = Array.from({ length: 200 }, () => {
      const start = performance.now();
      f(out, rgb);
      return performance.now() - start;
    });
    return Math.min(...times);
  });
  console.log(`A plain loop, RGB to grey: compiled, ${(plain / ours).toFixed(1)} times as fast`);
  for (const { kind, message } of compiled.explain()) console.log(`  ${kind}: ${message}`);
  console.log();
}

function showIntrinsics(): void {
  const ints = Int32Array.from({ length: 16 }, (_, lane) => lane + 1);
  const doubles = simd._mm512_setr_pd(1, 3, 10, 0.1, -6, 1e300, 5e-324, Infinity);
  const { _MM_MANT_NORM_1_2, _MM_MANT_SIGN_src } = simd;
  const results = {
    _mm512_maskz_slli_epi32: simd._mm512_maskz_slli_epi32(0x0ff0, ints, 4),
    _mm512_extracti32x4_epi32: simd._mm512_extracti32x4_epi32(ints, 2),
    _mm512_getmant_pd: simd._mm512_getmant_pd(doubles, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_src),
    _mm_add_pd: simd._mm_add_pd(simd._mm_setr_pd(0.1, 1), simd._mm_setr_pd(0.2, 2)),
  };
  for (const [name, result] of Object.entries(results)) {
    const { instruction, backend } = simd.lookup(name);
    console.log(`${name} (${instruction}, ${backend})\n  ${result.toString()}`);
  }
}

/** Gives the sums, and the nanoseconds for each step of a path. A short run first compiles it. */
function timed(simulate: Simulation, walk: Walk, count: number): [Sums, number] {
  simulate(walk, Math.ceil(count / 50));
  const start = performance.now();
  const sums = simulate(walk, count);
  return [sums, ((performance.now() - start) * 1e6) / (count * walk.steps)];
}

function showPrice(title: string, steps: number, count: number, formula?: number): void {
  const walk = walkOf(call, steps);
  const [simulate, how] = svrngSimulation(svrng_new_mt19937_engine(seed));
  const [sums, ours] = timed(simulate, walk, count);
  const few = Math.min(count, Math.ceil(PLAIN_STEPS / steps));
  const [, plain] = timed(plainSimulation(polarNormals), walk, few);
  const { price, error } = estimate(sums, count);
  const lines = {
    'Monte Carlo': `${price.toFixed(4)} (standard error ${error.toFixed(4)}, ${count.toLocaleString('en')} paths)`,
    ...(formula !== undefined && { 'Black-Scholes': formula.toFixed(4) }),
    [how]: `${ours.toFixed(2)} ns a step, ${(plain / ours).toFixed(1)} times as fast as`,
    'plain JavaScript': `${plain.toFixed(2)} ns a step (Math.random, Math.exp)`,
  };
  console.log(`\n${title}`);
  for (const [label, text] of Object.entries(lines)) console.log(`  ${label.padEnd(19)}${text}`);
}

showCpu();
showLoop();
showIntrinsics();
const terms = Object.entries(call).map(([name, value]) => `${name} ${value}`);
showPrice(`European call: ${terms.join(', ')}`, 1, paths, blackScholes(call));
showPrice(
  `Asian call on the mean of ${ASIAN_STEPS} prices`,
  ASIAN_STEPS,
  asianPaths ?? Math.max(Math.ceil(paths / 100), 2),
);
