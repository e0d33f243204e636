// What users hold. Private fields make the handles opaque, and a look-alike cannot pass for one.
import { DESCRIPTION, wrongType } from '../errors';
import { HANDLE_CLASSES } from '../random-core/compilable';
import type { HandleClass } from '../random-core/compilable';
import type { Law } from '../random-core/kinds';
import type { Scalars } from '../random-core/scalars';

export type ValueType = 'int' | 'float' | 'double';

export interface DistributionState {
  readonly type: ValueType;
  readonly law: Law;
  /** a and b, or mean and stddev, already rounded to the type. */
  a: number;
  b: number;
  /** It changes with them. */
  version: number;
}

/** The engine's stream, or null for a null or deleted engine. Throws for anything else. */
export let streamOf: (caller: string, engine: unknown) => Scalars | null;
export let shapeOf: (caller: string, distr: unknown) => DistributionState | null;
export let dropStream: (engine: Engine) => void;
export let dropShape: (distr: Distribution) => void;

export let ENGINES: HandleClass;
export let DISTRIBUTIONS: HandleClass;

export class Engine {
  #stream: Scalars | null;

  constructor(stream: Scalars) {
    this.#stream = stream;
  }

  static {
    Object.defineProperty(this.prototype, DESCRIPTION, { value: 'an SVRNG engine' });
    streamOf = (caller, engine) => {
      if (engine === null) return null;
      if (typeof engine === 'object' && #stream in engine) return engine.#stream;
      throw wrongType(caller, 'engine', 'an SVRNG engine', engine);
    };
    dropStream = (engine) => {
      engine.#stream = null;
    };
    ENGINES = {
      description: 'an SVRNG engine',
      isGenerator: true,
      has: (value) => #stream in value,
      streamOf: (engine) => (engine as Engine).#stream,
      versionOf: (engine) => (engine as Engine).#stream?.version ?? 0,
    };
    HANDLE_CLASSES.push(ENGINES);
  }
}

export class Distribution {
  #shape: DistributionState | null;

  constructor(shape: DistributionState) {
    this.#shape = shape;
  }

  static {
    Object.defineProperty(this.prototype, DESCRIPTION, { value: 'an SVRNG distribution' });
    shapeOf = (caller, distr) => {
      if (distr === null) return null;
      if (typeof distr === 'object' && #shape in distr) return distr.#shape;
      throw wrongType(caller, 'distr', 'an SVRNG distribution', distr);
    };
    dropShape = (distr) => {
      distr.#shape = null;
    };
    DISTRIBUTIONS = {
      description: 'an SVRNG distribution',
      isGenerator: false,
      has: (value) => #shape in value,
      streamOf: () => null,
      versionOf: (distr) => (distr as Distribution).#shape?.version ?? 0,
      pin: (handle) => {
        const distr = handle as Distribution;
        let copy = distr.#shape && { ...distr.#shape };
        const version = copy?.version;
        const swap = (): void => {
          [distr.#shape, copy] = [copy, distr.#shape];
        };
        const commit = (): void => {
          if (copy?.version !== version) swap();
        };
        return { swap, commit };
      },
    };
    HANDLE_CLASSES.push(DISTRIBUTIONS);
  }
}

/** An engine, or null as in C. The garbage collector frees it too. */
export type svrng_engine_t = Engine | null;

/** A distribution, or null as in C. The garbage collector frees it too. */
export type svrng_distribution_t = Distribution | null;
