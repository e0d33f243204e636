// Checking the options that the functions share.
import type { Intrinsic } from '../../types/catalog';
import { outOfRange, wrongType } from '../errors';
import { FEATURES, TARGETS } from '../features';
import { isObject } from './corpus/values';
import type { Json } from './corpus/values';
import { unmet } from './errors';
import { demand } from './machine';
import { namesMatching, suggestion } from './names';
import type { Progress } from './types';

export const SELECTING = ['only', 'feature'];
export const RUNNING = [
  ...SELECTING,
  ...['require', 'cases', 'shard', 'ignoreFlags', 'examples', 'onProgress', 'onRun'],
];
export const IMPLEMENTING = ['module', 'exec', 'timeout'];

interface Kinds {
  string: string;
  number: number;
  boolean: boolean;
  function: (argument: unknown) => void;
}

/** A function's options, each checked as it is read. */
export class Options {
  readonly #given: Json;

  constructor(
    readonly caller: string,
    given: unknown,
    known: readonly string[],
  ) {
    if (!isObject(given)) throw wrongType(caller, 'options', 'an object', given);
    const unknown = Object.keys(given).find((key) => !known.includes(key));
    if (unknown !== undefined) {
      throw wrongType(caller, 'an option', `one of ${known.join(', ')}`, unknown);
    }
    this.#given = given;
  }

  get<Kind extends keyof Kinds>(name: string, kind: Kind): Kinds[Kind] | undefined {
    const value = this.#given[name];
    if (value !== undefined && typeof value !== kind) {
      throw wrongType(this.caller, name, `a ${kind}`, value);
    }
    if (value === '') throw outOfRange(this.caller, name, 'more than an empty string', value);
    return value as Kinds[Kind] | undefined;
  }

  integer(name: string, least: number): number | undefined {
    const value = this.get(name, 'number');
    if (value === undefined || (Number.isSafeInteger(value) && value >= least)) return value;
    throw outOfRange(this.caller, name, `an integer from ${least} to 2^53 - 1`, value);
  }

  /** One string or an array of them. */
  strings<Name extends string>(name: string, allowed?: readonly Name[]): Name[] {
    const value = this.#given[name];
    const items: unknown[] =
      value === undefined ? [] : Array.isArray(value) ? [...(value as unknown[])] : [value];
    for (const item of items) {
      if (typeof item !== 'string') throw wrongType(this.caller, name, 'strings', item);
      if (allowed ? !allowed.includes(item as Name) : item === '') {
        const expected = allowed ? `among ${[...new Set(allowed)].join(', ')}` : 'a name or a glob';
        throw outOfRange(this.caller, name, expected, item);
      }
    }
    return items as Name[];
  }
}

export function meetRequirements(options: Options): void {
  demand(options.strings('require', [...FEATURES, ...TARGETS]));
}

export function selectorOf(options: Options): (intrinsic: Intrinsic) => boolean {
  const features: string[] = options.strings('feature', FEATURES);
  const globs = options.strings('only');
  const names = new Set(
    globs.flatMap((glob) => {
      const found = namesMatching(glob);
      // One typo among several patterns would otherwise test less than was meant, and pass.
      if (found.length === 0) throw unmet(`no intrinsic matches ${glob}${suggestion(glob)}`);
      return found;
    }),
  );
  return (intrinsic) =>
    (globs.length === 0 || names.has(intrinsic.name)) &&
    (features.length === 0 || intrinsic.features.some((feature) => features.includes(feature)));
}

function shardOf(options: Options): (position: number) => boolean {
  const text = options.get('shard', 'string') ?? '1/1';
  const [index, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1) ?? ['0', '0']).map(Number);
  if (index < 1 || index > count) {
    throw outOfRange(options.caller, 'shard', 'I/N, with I from 1 to N', text);
  }
  return (position) => position % count === index - 1;
}

export interface Settings {
  readonly selects: (intrinsic: Intrinsic) => boolean;
  readonly inShard: (position: number) => boolean;
  readonly cases: number | undefined;
  readonly seed: number;
  readonly ignoreFlags: boolean;
  readonly examples: number;
  readonly onProgress: ((progress: Progress) => void) | undefined;
}

export function settingsOf(options: Options): Settings {
  const settings = {
    inShard: shardOf(options),
    cases: options.integer('cases', 1),
    seed: options.integer('seed', 0) ?? 1,
    ignoreFlags: options.get('ignoreFlags', 'boolean') ?? false,
    examples: options.integer('examples', 1) ?? 3,
    onProgress: options.get('onProgress', 'function'),
    selects: selectorOf(options),
  };
  meetRequirements(options);
  return settings;
}
