// `npm start`: this CPU, a few intrinsics, and a European call priced by Monte Carlo.
import { Command, InvalidArgumentError } from 'commander';
import * as simd from 'immintrin';
import { blackScholes, priceCall, plainNormals } from './pricing';
import type { Call } from './pricing';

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

const { paths, seed, ...call } = new Command('npm start --')
  .description('Shows the CPU and a few intrinsics, then prices a European call by Monte Carlo.')
  .option('--spot <price>', "the asset's price today", positive, 100)
  .option('--strike <price>', 'the price that the call buys at', positive, 105)
  .option('--rate <fraction>', 'the yearly interest rate', real, 0.05)
  .option('--volatility <fraction>', 'the yearly volatility', positive, 0.2)
  .option('--years <time>', 'the time to expiry', positive, 1)
  .option('--paths <count>', 'how many normals to draw', count, 10_000_000)
  .option('--seed <integer>', 'the seed of mt19937', uint32, 2024)
  .parse()
  .opts<Call & { paths: number; seed: number }>();

function showCpu(): void {
  const { brand, features, target } = simd.cpu;
  console.log(`CPU       ${brand || process.arch}`);
  console.log(`Features  ${features.join(' ') || 'none'}`);
  console.log(`Target    ${target}\n`);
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

function showPrice(): void {
  const { price, error, nanoseconds } = priceCall(call, paths, seed);
  const plain = plainNormals(paths);
  const terms = Object.entries(call).map(([name, value]) => `${name} ${value}`);
  console.log(`\nEuropean call: ${terms.join(', ')}`);
  console.log(
    `  Monte Carlo    ${price.toFixed(4)} (standard error ${error.toFixed(4)}, ${paths.toLocaleString('en')} paths)`,
  );
  console.log(`  Black-Scholes  ${blackScholes(call).toFixed(4)}`);
  console.log('\nNormals');
  console.log(`  SVRNG mt19937     ${nanoseconds.toFixed(2)} ns each`);
  console.log(`  plain JavaScript  ${plain.toFixed(2)} ns each (polar method on Math.random)`);
  console.log(`  ratio             ${(plain / nanoseconds).toFixed(1)}`);
}

showCpu();
showIntrinsics();
showPrice();
