import { arrayKind, lengthOf } from '../arrays';
import { refuseDead, wrongType } from '../errors';
import { integerArgument } from '../random-core/arguments';
import type { EngineName } from '../random-core/kinds';
import { Scalars } from '../random-core/scalars';
import { seededState } from '../random-core/stream';
import { Engine, dropStream, streamOf } from './handles';
import type { svrng_engine_t } from './handles';
import {
  SVRNG_STATUS_ERROR_BAD_ENGINE,
  SVRNG_STATUS_ERROR_BAD_PARAM1,
  SVRNG_STATUS_ERROR_BAD_PARAM2,
  SVRNG_STATUS_ERROR_BAD_PARAM3,
  SVRNG_STATUS_ERROR_MEMORY_ALLOC,
  SVRNG_STATUS_ERROR_UNSUPPORTED,
  fail,
  int32Argument,
} from './status';

type Seed64 = number | bigint;
type FromSeed<Seed> = (seed: Seed) => svrng_engine_t;
type FromSeeds<Seeds> = (num: number, seeds: Seeds | null) => svrng_engine_t;
type Seeds32 = Uint32Array | readonly number[];
type Seeds64 = BigUint64Array | readonly Seed64[];

const LANE_COUNTS = [0, 1, 2, 4, 8];

/** For work on checked arguments, where only an allocation can throw. */
function allocate(make: () => Scalars): svrng_engine_t {
  try {
    return new Engine(make());
  } catch {
    return fail(SVRNG_STATUS_ERROR_MEMORY_ALLOC);
  }
}

function create(name: EngineName, seeds: readonly bigint[]): svrng_engine_t {
  return allocate(() => new Scalars(name, seededState(name, new BigUint64Array(seeds))));
}

function seedArgument(name: EngineName, caller: string, parameter: string, seed: unknown): bigint {
  const most = name === 'mcg59' ? 0xffff_ffff_ffff_ffffn : 0xffff_ffffn;
  return integerArgument(caller, parameter, seed, 0n, most);
}

function fromSeed(name: EngineName): FromSeed<unknown> {
  const caller = `svrng_new_${name}_engine`;
  return (seed) => create(name, [seedArgument(name, caller, 'seed', seed)]);
}

function fromSeeds(name: EngineName): FromSeeds<unknown> {
  const caller = `svrng_new_${name}_engine_ex`;
  const kind = name === 'mcg59' ? 'BigUint64Array' : 'Uint32Array';
  const modulus = name === 'mcg59' ? 2n ** 59n : 2n ** 31n - 1n;
  const countOf = (seeds: unknown): number => {
    if (seeds === null) return 0;
    refuseDead(caller, 'seeds', seeds);
    if (Array.isArray(seeds)) return seeds.length;
    if (arrayKind(seeds) === kind) return lengthOf(seeds as Uint32Array);
    throw wrongType(caller, 'seeds', `a ${kind}, an array or null`, seeds);
  };
  return (num, seeds) => {
    const count = int32Argument(caller, 'num', num);
    const available = countOf(seeds);
    const lanes = name !== 'mt19937';
    if (lanes ? !LANE_COUNTS.includes(count) : count < 0) {
      return fail(SVRNG_STATUS_ERROR_BAD_PARAM1);
    }
    if (available < count) return fail(SVRNG_STATUS_ERROR_BAD_PARAM2);
    const key = Array.from({ length: count }, (_, i) =>
      seedArgument(name, caller, `seeds[${i}]`, (seeds as ArrayLike<unknown>)[i]),
    );
    if (lanes && count > 1 && key.some((seed) => seed % modulus === 0n)) {
      return fail(SVRNG_STATUS_ERROR_BAD_PARAM2);
    }
    return create(name, count === 0 ? [1n] : key);
  };
}

/** C++'s `minstd_rand0`: x = 16807 x mod (2^31 - 1). */
export const svrng_new_rand0_engine: FromSeed<number> = fromSeed('rand0');
/** C++'s `minstd_rand`: x = 48271 x mod (2^31 - 1). */
export const svrng_new_rand_engine: FromSeed<number> = fromSeed('rand');
/** x = 1132489760 x mod (2^31 - 1), starting with the seed itself. */
export const svrng_new_mcg31m1_engine: FromSeed<number> = fromSeed('mcg31m1');
/** x = 13^13 x mod 2^59, starting with the seed itself. */
export const svrng_new_mcg59_engine: FromSeed<Seed64> = fromSeed('mcg59');
/** The Mersenne Twister, seeded by `init_by_array([seed])`. */
export const svrng_new_mt19937_engine: FromSeed<number> = fromSeed('mt19937');

/** From `num` = 2, 4 or 8 lane seeds; 1 is a plain seed, and 0 means seed 1. */
export const svrng_new_rand0_engine_ex: FromSeeds<Seeds32> = fromSeeds('rand0');
/** From `num` = 2, 4 or 8 lane seeds; 1 is a plain seed, and 0 means seed 1. */
export const svrng_new_rand_engine_ex: FromSeeds<Seeds32> = fromSeeds('rand');
/** From `num` = 2, 4 or 8 lane seeds; 1 is a plain seed, and 0 means seed 1. */
export const svrng_new_mcg31m1_engine_ex: FromSeeds<Seeds32> = fromSeeds('mcg31m1');
/** From `num` = 2, 4 or 8 lane seeds; 1 is a plain seed, and 0 means seed 1. */
export const svrng_new_mcg59_engine_ex: FromSeeds<Seeds64> = fromSeeds('mcg59');
/** From a key of `num` words; 0 means seed 1. */
export const svrng_new_mt19937_engine_ex: FromSeeds<Seeds32> = fromSeeds('mt19937');

/** A new engine at the same position. */
export function svrng_copy_engine(engine: svrng_engine_t): svrng_engine_t {
  const stream = streamOf('svrng_copy_engine', engine);
  return stream ? allocate(() => stream.copy()) : fail(SVRNG_STATUS_ERROR_BAD_ENGINE);
}

/** Lets go of the engine's memory. Any later use sets `SVRNG_STATUS_ERROR_BAD_ENGINE`. */
export function svrng_delete_engine(engine: svrng_engine_t): null {
  if (!streamOf('svrng_delete_engine', engine)) return fail(SVRNG_STATUS_ERROR_BAD_ENGINE);
  dropStream(engine as Engine);
  return null;
}

/** Moves the engine `nskip` values on, in logarithmic time, and returns it. */
export function svrng_skipahead_engine(
  engine: svrng_engine_t,
  nskip: number | bigint,
): svrng_engine_t {
  const caller = 'svrng_skipahead_engine';
  const stream = streamOf(caller, engine);
  const count = integerArgument(caller, 'nskip', nskip, -(2n ** 63n), 2n ** 63n - 1n);
  if (!stream) return fail(SVRNG_STATUS_ERROR_BAD_ENGINE);
  if (count < 0n) return fail(SVRNG_STATUS_ERROR_BAD_PARAM2);
  stream.skip(count);
  return engine;
}

/** Keeps the engine's values k, k + nstreams, ... and returns it. Not for mt19937. */
export function svrng_leapfrog_engine(
  engine: svrng_engine_t,
  k: number,
  nstreams: number,
): svrng_engine_t {
  const caller = 'svrng_leapfrog_engine';
  const stream = streamOf(caller, engine);
  const first = int32Argument(caller, 'k', k);
  const stride = int32Argument(caller, 'nstreams', nstreams);
  if (!stream) return fail(SVRNG_STATUS_ERROR_BAD_ENGINE);
  if (stream.engine === 'mt19937') return fail(SVRNG_STATUS_ERROR_UNSUPPORTED);
  if (stride < 1) return fail(SVRNG_STATUS_ERROR_BAD_PARAM3);
  if (first < 0 || first >= stride) return fail(SVRNG_STATUS_ERROR_BAD_PARAM2);
  stream.leapfrog(first, stride);
  return engine;
}
