// Loops with no intrinsic in them: compiled, beside the same function once V8 has optimised it.
import { compile, cpu } from 'immintrin';
import { fractions, integers, prose } from '../data';
import { duel, side } from '../duel';
import { figure, printTable, speedup } from '../harness';
import * as hashes from '../scalar/hashes';
import * as loops from '../scalar/loops';
import * as short from '../scalar/short';

/** More than a branch predictor can learn by heart. */
const LENGTH = 65_536;

const bytes = (length = LENGTH, limit = 256, salt = 0): Uint8Array =>
  Uint8Array.from(integers(length, limit, salt));
const words = (length = LENGTH, limit = 2 ** 32, salt = 0): Int32Array =>
  Int32Array.from(integers(length, limit, salt));
const doubles = (length = LENGTH): Float64Array => Float64Array.from(fractions(length));

function row<A extends unknown[]>(
  title: string,
  f: (...args: A) => unknown,
  make: () => [...A],
  peer = f,
): string[] {
  const [theirs, ours] = duel([side(peer, make), side(compile(f), make)]);
  return [title, figure(ours), figure(theirs), speedup(ours, theirs)];
}

function againstV8(): void {
  const program = (): Uint8Array => bytes().map((_, at) => (at * 7) % 16);
  printTable([
    ['Loop', 'compiled, µs', 'warm V8, µs', 'Speed-up'],
    row('MurmurHash3', hashes.murmur3, () => [words(), 1]),
    row('xxHash32', hashes.xxhash32, () => [words(), 1]),
    row('FNV-1a', hashes.fnv1a, () => [bytes()]),
    row('h * 31 + c', hashes.polynomialHash, () => [bytes()]),
    row('SHA-256', hashes.sha256, () => [words(8), words(4096)]),
    row('CRC-32 by table', hashes.crc32, () => [bytes()]),
    row('CRC-16 by bits', hashes.crc16ByBits, () => [bytes(16_384)]),
    row('Adler-32', hashes.adler32, () => [bytes()]),
    row('xorshift', hashes.xorshift, () => [new Uint32Array(LENGTH), 1]),
    row('Mulberry32', hashes.mulberry32, () => [doubles(), 1]),
    row('interpreter, regular code', loops.interpret, () => [program(), words(16)]),
    row('interpreter, random code', loops.interpret, () => [bytes(LENGTH, 16), words(16)]),
    row('Math.max of doubles', loops.maximum, () => [doubles()]),
    row('running maximum', loops.runningMaximum, () => [words(), words()]),
    row('largest subarray', loops.largestSubarray, () => [Int16Array.from(words())]),
    row('binary search', loops.binarySearch, () => [
      words(8192),
      words(4096).sort(),
      words(8192, 2 ** 32, 1),
    ]),
    row('sieve', loops.sieve, () => [bytes(40_000)]),
    row('edit distance', loops.editDistance, () => [bytes(256, 4), bytes(256, 4, 1), words(257)]),
    row('gcd', loops.coprimePairs, () => [words(4096, 2 ** 30)]),
    row('insertion sort', loops.insertionSort, () => [words(512), words(512)]),
    row('histogram', loops.histogram, () => [new Uint32Array(256), bytes()]),
    row('UTF-8 validation', loops.isUtf8, () => [new TextEncoder().encode(prose(16_384))]),
    row('Collatz', loops.collatzSteps, () => [1000]),
    row('varints', loops.decodeVarints, () => [new Uint32Array(LENGTH), bytes()]),
  ]);
}

function againstUnrolled(): void {
  const filter = (): [Float64Array, Float64Array, Float64Array] => [
    doubles(3000),
    doubles(3000),
    doubles(9),
  ];
  const image = (): [Uint8Array, Uint8Array] => [bytes(4096), bytes(4096)];
  printTable([
    ['Short inner loop', 'compiled, µs', 'unrolled by hand and compiled, µs', 'Speed-up'],
    row('3 by 3 matrix', short.transform, filter, compile(short.transformUnrolled)),
    row('5 taps', short.smooth, filter, compile(short.smoothUnrolled)),
    row('3 channels', short.premultiply, image, compile(short.premultiplyUnrolled)),
  ]);
}

if (cpu.target === 'scalar') {
  console.log('Skipped: on this target a compiled function is the plain one.');
} else {
  againstV8();
  againstUnrolled();
}
