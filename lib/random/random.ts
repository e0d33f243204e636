import type { TypedArray } from '../arrays';
import { refusal } from '../errors';
import { integerArgument } from '../random-core/arguments';
import { HANDLE_CLASSES } from '../random-core/compilable';
import { Law } from '../random-core/kinds';
import type { EngineName } from '../random-core/kinds';
import type { Scalars } from '../random-core/scalars';
import { enterMethods } from './compilable';
import type { Distributions, FillsOfDistributions } from './distributions';
import { readOptions, threadsArgument } from './options';
import type { RandomOptions } from './options';
import { refuseAfterOutput } from './outputs';
import type { RealArray } from './outputs';
import { pick } from './picker';
import type { Picker } from './picker';
import { integerRange, plan } from './plans';
import type { Method } from './plans';
import { RECIPES } from './recipes';
import type { RecipeName } from './recipes';
import { ROW_RECIPES } from './rows';
import { isBound, isChance, isPositive, isRate, isReal, isScale } from './rules';
import { choose, permute, sample, shuffle } from './sampling';
import type { Items } from './sampling';
import { isIndex, openStream } from './seeding';
import type { Seed } from './seeding';
import { fillExponential, fillIntegers, fillNormal, fillUniform } from './short';
import { singleOf } from './singles';
import type { Single } from './singles';
import { restore, save } from './state';
import type { RandomState } from './state';

type BitsArray = Uint32Array | BigUint64Array;
type Given = Iterable<unknown>;
type Integer = number | bigint;
type Weights = Items<number> | null | undefined;

/** What `fillAsync` takes after each method's name: its parameters, and its kind of output. */
interface Fills extends FillsOfDistributions {
  bytes: [[], Uint8Array];
  bits: [[], BitsArray];
  random: [[], RealArray];
  uniform: [[low: number, high: number], RealArray];
  integers: [[low: Integer, high: Integer], TypedArray];
  normal: [[mean: number, sd: number], RealArray];
  lognormal: [[mean: number, sigma: number], RealArray];
  exponential: [[scale: number], RealArray];
  gamma: [[shape: number, scale: number], RealArray];
  beta: [[a: number, b: number], RealArray];
  bernoulli: [[p: number], TypedArray];
  binomial: [[n: number, p: number], TypedArray];
  poisson: [[lambda: number], TypedArray];
}

const LAST_POSITION = 2n ** 64n;
const MOST_SPAWNS = 2 ** 20;

/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type -- the class defines these when it is made */
export interface Random extends Distributions {}

/**
 * A seeded generator, not for secrets. Each method returns one value, or fills and returns the
 * array that is passed last. Every value takes one position of the stream, whatever its
 * distribution, so the values are the same on every CPU and however the calls are split.
 */
export class Random {
  /* eslint-enable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type */
  readonly #seed: Seed;
  readonly #stream: readonly number[];
  #source: Scalars;
  #threads: number;
  #spawned = 0;

  constructor(options: RandomOptions = {}) {
    const { seed, engine, stream, threads } = readOptions(options);
    this.#seed = seed;
    this.#stream = stream;
    this.#threads = threads;
    this.#source = openStream(engine, seed, stream);
  }

  static {
    const define = (name: string, method: (this: Random, ...args: never[]) => unknown): void => {
      const value = Object.defineProperty(method, 'name', { value: name });
      if (!Object.hasOwn(this.prototype, name))
        Object.defineProperty(this.prototype, name, { value, writable: true, configurable: true });
    };
    for (const name of Object.keys(RECIPES) as RecipeName[]) {
      const single = singleOf(name);
      const { length } = RECIPES[name].parameters;
      define(name, function (a: unknown, b: unknown, c: unknown, d: unknown) {
        /* eslint-disable prefer-rest-params -- a rest parameter would allocate for every single value */
        const value = arguments.length <= length ? single(this.#source, a, b, c, d) : undefined;
        return value ?? this.#drawOrFill(name, single, [...(arguments as Given)]);
        /* eslint-enable prefer-rest-params */
      });
    }
    for (const name of Object.keys(ROW_RECIPES) as Method[]) {
      define(name, function (...args: unknown[]) {
        return this.#fill(name, ...args);
      });
    }
    enterMethods(this.prototype);
    HANDLE_CLASSES.push({
      description: 'a Random',
      isGenerator: true,
      has: (value) => #source in value,
      streamOf: (random) => (random as Random).#source,
      versionOf: (random) => (random as Random).#source.version,
    });
  }

  /** Carries on from a `toJSON` state or its JSON text. A damaged one throws. */
  static fromJSON(state: RandomState | string): Random {
    const { engine, seed, stream, position, spawned } = restore(state);
    const random = new Random({ engine, seed, stream });
    random.#source.skip(position);
    random.#spawned = spawned;
    return random;
  }

  get seed(): Seed {
    return this.#seed;
  }

  get engine(): EngineName {
    return this.#source.engine;
  }

  /** The spawns that lead from the seed to this generator. */
  get stream(): readonly number[] {
    return this.#stream;
  }

  /** How many values have been drawn or skipped. */
  get position(): bigint {
    return this.#source.position;
  }

  /** How many threads a large fill may use. */
  get threads(): number {
    return this.#threads;
  }

  set threads(threads: number) {
    this.#threads = threadsArgument(threads);
    this.#source.jumped();
  }

  // A fill gets the arguments as they were given, since a default would hide one after the array.
  /* eslint-disable prefer-rest-params -- a rest parameter would allocate for every single value */

  /** The engine's raw values, or their top 32 bits in a number or a Uint32Array. */
  bits(): number;
  bits<Out extends BitsArray>(out: Out): Out;
  bits(out?: unknown): unknown {
    return out === undefined ? this.#source.uint() : this.#fill('bits', ...(arguments as Given));
  }

  /** Uniform from 0 up to, and not including, 1. */
  random(): number;
  random<Out extends RealArray>(out: Out): Out;
  random(out?: unknown): unknown {
    if (out === undefined) return this.#source.unit();
    if (arguments.length === 1 && fillUniform(this.#source, 0, 1, out)) return out;
    return this.#fill('random', ...(arguments as Given));
  }

  /** Uniform from `low` up to, and not including, `high`. */
  uniform(low?: number, high?: number): number;
  uniform<Out extends RealArray>(...args: [Out] | [low: number, high: number, out: Out]): Out;
  uniform(low: unknown = 0, high: unknown = 1, out?: unknown): unknown {
    if (out === undefined && isReal(low) && isReal(high) && low <= high)
      return this.#source.uniform(low, high);
    if (arguments.length === 1 && fillUniform(this.#source, 0, 1, low)) return low;
    if (arguments.length === 3 && fillUniform(this.#source, low, high, out)) return out;
    return this.#fill('uniform', ...(arguments as Given));
  }

  /** Unbiased integers from `low` up to, and not including, `high`; one bound alone is `high`. */
  integers(low: number, high?: number): number;
  integers(...bounds: [high: bigint] | [low: bigint, high: Integer] | [Integer, bigint]): bigint;
  integers<Out extends TypedArray>(
    ...args: [high: Integer, out: Out] | [low: Integer, high: Integer, out: Out]
  ): Out;
  integers(low: unknown, high?: unknown, out?: unknown): unknown {
    if (out !== undefined || typeof low === 'object' || typeof high === 'object') {
      if (arguments.length === 2 && fillIntegers(this.#source, 0, low, high)) return high;
      if (arguments.length === 3 && fillIntegers(this.#source, low, high, out)) return out;
      return this.#fill('integers', ...(arguments as Given));
    }
    if (isBound(low)) {
      if (high === undefined && low > 0) return this.#source.integer(0, low - 1);
      if (isBound(high) && low < high) return this.#source.integer(low, high - 1);
    }
    return this.#source.bigint(...integerRange('Random.integers', low, high));
  }

  normal(mean?: number, sd?: number): number;
  normal<Out extends RealArray>(...args: [Out] | [mean: number, sd: number, out: Out]): Out;
  normal(mean: unknown = 0, sd: unknown = 1, out?: unknown): unknown {
    if (out === undefined && isReal(mean) && isScale(sd)) return this.#source.normal(mean, sd);
    if (arguments.length === 1 && fillNormal(this.#source, 0, 1, mean)) return mean;
    if (arguments.length === 3 && fillNormal(this.#source, mean, sd, out)) return out;
    return this.#fill('normal', ...(arguments as Given));
  }

  /** `mean` and `sigma` are those of the logarithm. */
  lognormal(mean?: number, sigma?: number): number;
  lognormal<Out extends RealArray>(...args: [Out] | [mean: number, sigma: number, out: Out]): Out;
  lognormal(mean: unknown = 0, sigma: unknown = 1, out?: unknown): unknown {
    return out === undefined && isReal(mean) && isScale(sigma)
      ? this.#source.exact(Law.Lognormal, mean, sigma)
      : this.#fill('lognormal', ...(arguments as Given));
  }

  /** `scale` is the mean, 1 / rate. */
  exponential(scale?: number): number;
  exponential<Out extends RealArray>(...args: [Out] | [scale: number, out: Out]): Out;
  exponential(scale: unknown = 1, out?: unknown): unknown {
    if (out === undefined && isScale(scale)) return this.#source.exponential(scale);
    if (arguments.length === 1 && fillExponential(this.#source, 1, scale)) return scale;
    if (arguments.length === 2 && fillExponential(this.#source, scale, out)) return out;
    return this.#fill('exponential', ...(arguments as Given));
  }

  /** The mean is `shape * scale`. */
  gamma(shape: number, scale?: number): number;
  gamma<Out extends RealArray>(shape: number, ...args: [Out] | [scale: number, out: Out]): Out;
  gamma(shape: unknown, scale: unknown = 1, out?: unknown): unknown {
    return out === undefined && isScale(shape) && isScale(scale)
      ? this.#source.gamma(shape, scale)
      : this.#fill('gamma', ...(arguments as Given));
  }

  beta(a: number, b: number): number;
  beta<Out extends RealArray>(a: number, b: number, out: Out): Out;
  beta(a: unknown, b: unknown, out?: unknown): unknown {
    return out === undefined && isPositive(a) && isPositive(b)
      ? this.#source.exact(Law.Beta, a, b)
      : this.#fill('beta', ...(arguments as Given));
  }

  /** 1 with chance `p`, and otherwise 0. */
  bernoulli(p: number): number;
  bernoulli<Out extends TypedArray>(p: number, out: Out): Out;
  bernoulli(p: unknown, out?: unknown): unknown {
    return out === undefined && isChance(p)
      ? Number(this.#source.unit() < p)
      : this.#fill('bernoulli', ...(arguments as Given));
  }

  /** The number of successes in `n` trials of chance `p`. */
  binomial(n: number, p: number): number;
  binomial<Out extends TypedArray>(n: number, p: number, out: Out): Out;
  binomial(n: unknown, p: unknown, out?: unknown): unknown {
    return out === undefined && isIndex(n) && isChance(p)
      ? this.#source.exact(Law.Binomial, n, p)
      : this.#fill('binomial', ...(arguments as Given));
  }

  /** A count with mean `lambda`. */
  poisson(lambda?: number): number;
  poisson<Out extends TypedArray>(...args: [Out] | [lambda: number, out: Out]): Out;
  poisson(lambda: unknown = 1, out?: unknown): unknown {
    return out === undefined && isRate(lambda)
      ? this.#source.exact(Law.Poisson, lambda, 0)
      : this.#fill('poisson', ...(arguments as Given));
  }

  /* eslint-enable prefer-rest-params */

  /** Random bytes, in a new array or the given one. Each takes a position. */
  bytes(count: number): Uint8Array;
  bytes<Out extends Uint8Array>(out: Out): Out;
  bytes(out: unknown, ...extra: unknown[]): unknown {
    if (typeof out === 'object') return this.#fill('bytes', out, ...extra);
    if (isIndex(out)) return this.#fill('bytes', new Uint8Array(out), ...extra);
    throw refusal('Random.bytes', 'count', 'a non-negative safe integer', out);
  }

  /** A shuffled copy of `items`, or the integers from 0 to `items - 1` in a random order. */
  permutation(items: number): Uint32Array;
  permutation<Item>(items: readonly Item[]): Item[];
  permutation<List extends TypedArray>(items: List): List;
  permutation(items: unknown): unknown {
    return permute(this.#source, items);
  }

  /**
   * `count` items without replacement, in the order of drawing. With `weights`, each draw is in proportion
   * to those that are left; with none, time and memory follow `count` alone. For a number of items above
   * 2^32 it gives a Float64Array.
   */
  sample(items: number, count: number, weights?: Weights): Uint32Array | Float64Array;
  sample<Item>(items: readonly Item[], count: number, weights?: Weights): Item[];
  sample<List extends TypedArray>(items: List, count: number, weights?: Weights): List;
  sample(items: unknown, count: unknown, weights?: unknown): unknown {
    return sample(this.#source, items, count, weights);
  }

  /** Picks with replacement, in constant time for each pick. */
  pick<Item>(picker: Picker<Item>): Item;
  pick<Out extends unknown[] | TypedArray>(picker: Picker<unknown>, out: Out): Out;
  pick(picker: unknown, out?: unknown): unknown {
    return pick(this.#source, picker, out);
  }

  /** Shuffles in place, and returns the array. It takes one position fewer than the length. */
  shuffle<List extends unknown[] | TypedArray>(array: List): List {
    shuffle(this.#source, array);
    return array;
  }

  /** Picks with replacement from `items`, or from 0 to `items - 1`, in proportion to `weights`. */
  choice(items: number, weights?: Weights): number;
  choice<Item>(items: Items<Item>, weights?: Weights): Item;
  choice<Out extends unknown[] | TypedArray>(
    items: number | Items<unknown>,
    weights: Weights,
    out: Out,
  ): Out;
  choice(items: unknown, weights?: unknown, out?: unknown, ...extra: unknown[]): unknown {
    if (extra.length > 0 && out !== undefined)
      refuseAfterOutput('Random.choice', [out, ...extra], 0);
    return choose(this.#source, items, weights, out);
  }

  /**
   * The fill that `method` would make, on Node's thread pool. Its positions are taken at once, so
   * the generator can be used meanwhile. It rejects if the array is transferred or shrunk.
   */
  async fillAsync<Name extends keyof Fills, Out extends Fills[Name][1]>(
    method: Name,
    ...args: [...Fills[Name][0], out: Out]
  ): Promise<Out> {
    const job = plan(this.engine, method, args);
    if (await this.#source.fillLater(...job, this.#threads)) return job[0] as Out;
    throw new TypeError('Random.fillAsync: out was transferred or shrunk before it was full');
  }

  /** New generators on independent streams. Each call gives further ones, and none draws a value. */
  spawn(count: number): Random[] {
    if (!isIndex(count) || count > MOST_SPAWNS) {
      throw refusal('Random.spawn', 'count', `an integer from 0 to ${MOST_SPAWNS}`, count);
    }
    const children = Array.from({ length: count }, (_, i) =>
      this.#sibling([...this.#stream, this.#spawned + i]),
    );
    this.#spawned += count;
    return children;
  }

  /** Moves on as if `count` values of any distribution had been drawn, in logarithmic time. */
  skip(count: number | bigint): this {
    const left = LAST_POSITION - this.position;
    this.#source.skip(integerArgument('Random.skip', 'count', count, 0n, left > 0n ? left : 0n));
    return this;
  }

  /** A generator that will give the same values and the same spawns. */
  clone(): Random {
    const copy = this.#sibling(this.#stream);
    copy.#source = this.#source.copy();
    copy.#spawned = this.#spawned;
    return copy;
  }

  /** The state as plain data, for `JSON.stringify`, `postMessage` and `Random.fromJSON`. */
  toJSON(): RandomState {
    const { engine, seed, stream, position } = this;
    return save({ engine, seed, stream, position, spawned: this.#spawned });
  }

  #sibling(stream: readonly number[]): Random {
    return new Random({ seed: this.#seed, engine: this.engine, stream, threads: this.#threads });
  }

  /** Arguments that are undefined at the end do not count. */
  #drawOrFill(method: RecipeName, single: Single, args: unknown[]): unknown {
    const count = args.findLastIndex((arg) => arg !== undefined) + 1;
    const isShort = count < args.length && count <= RECIPES[method].parameters.length;
    const [a, b, c, d] = args;
    return (isShort ? single(this.#source, a, b, c, d) : undefined) ?? this.#fill(method, ...args);
  }

  #fill(method: Method, ...args: unknown[]): TypedArray {
    const job = plan(this.engine, method, args);
    this.#source.fill(...job, this.#threads);
    return job[0];
  }
}
