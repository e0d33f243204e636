// From a seed and a stream's address to an engine. All of this is part of the streams.
import { createHash, randomBytes } from 'node:crypto';
import { refusal } from '../errors';
import { isNumeric } from '../random-core/arguments';
import type { EngineName } from '../random-core/kinds';
import { Scalars } from '../random-core/scalars';
import { seededState } from '../random-core/stream';

/** A non-negative safe integer or bigint, or any string. `1` and `1n` are one seed; `'1'` is another. */
export type Seed = number | bigint | string;

export function isIndex(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

export function seedArgument(seed: unknown): Seed {
  if (seed === undefined) return BigInt(`0x${randomBytes(16).toString('hex')}`);
  if (isIndex(seed) || typeof seed === 'string' || (typeof seed === 'bigint' && seed >= 0n)) {
    return seed;
  }
  const expected = 'a non-negative safe integer, a non-negative bigint or a string';
  throw refusal('Random', 'seed', expected, seed, isNumeric(seed));
}

/** Tells every seed from every other, and fits in JSON. */
export function seedToText(seed: Seed): string {
  return typeof seed === 'string' ? `string:${seed}` : `integer:${seed}`;
}

export function seedFromText(text: string): Seed | undefined {
  if (text.startsWith('string:')) return text.slice('string:'.length);
  if (!/^integer:(0|[1-9]\d*)$/.test(text)) return undefined;
  const integer = BigInt(text.slice('integer:'.length));
  return integer <= Number.MAX_SAFE_INTEGER ? Number(integer) : integer;
}

function engineSeeds(engine: EngineName, words: BigUint64Array): Uint32Array | BigUint64Array {
  switch (engine) {
    case 'xoshiro256++':
      return words.slice(0, 4);
    case 'philox4x32-10':
    case 'xoshiro128++':
      return words.slice(0, 2);
    case 'mt19937':
      return new Uint32Array(words.slice(0, 7).buffer);
    case 'mcg59':
      // An even seed would have a shorter period.
      return BigUint64Array.of(words[0] | 1n);
    default:
      return BigUint64Array.of((words[0] % (2n ** 31n - 2n)) + 1n);
  }
}

export function openStream(engine: EngineName, seed: Seed, stream: readonly number[]): Scalars {
  const address = JSON.stringify([seedToText(seed), ...stream]);
  const digest = createHash('sha512').update(address).digest();
  const words = new BigUint64Array(8).map((_, i) => digest.readBigUInt64LE(8 * i));
  return new Scalars(engine, seededState(engine, engineSeeds(engine, words), words[7]));
}
