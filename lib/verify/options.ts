// Checking the options that the functions share.
import { outOfRange, wrongType } from '../errors';
import { FEATURES, TARGETS } from '../features';
import { isObject } from './corpus/values';
import type { Json } from './corpus/values';
import { demand } from './machine';
import { selectorOf } from './selection';
import type { Mnemonics, Selector } from './selection';
import { IGNORABLE } from './strictness';
import type { Ignorable, Modes, Progress, Report } from './types';

export const SELECTING = ['only', 'exclude', 'feature'];
export const RUNNING = [
  ...SELECTING,
  ...[
    'require',
    'cases',
    'shard',
    'ignore',
    'ignoreFlags',
    'mxcsr',
    'examples',
    'onProgress',
    'onRun',
  ],
];
export const IMPLEMENTING = ['module', 'exec', 'timeout'];

/** The longest that a timer can wait is about 24 days. */
const LONGEST_TIMEOUT = 2e6;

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

  choice<Name extends string>(name: string, allowed: readonly Name[]): Name | undefined {
    const value = this.get(name, 'string');
    if (value === undefined || allowed.includes(value as Name)) return value as Name | undefined;
    throw outOfRange(this.caller, name, `one of ${allowed.join(', ')}`, value);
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

function shardOf(options: Options): (position: number) => boolean {
  const text = options.get('shard', 'string') ?? '1/1';
  const [index, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1) ?? ['0', '0']).map(Number);
  if (index < 1 || index > count) {
    throw outOfRange(options.caller, 'shard', 'I/N, with I from 1 to N', text);
  }
  return (position) => position % count === index - 1;
}

export interface Settings {
  readonly selects: Selector;
  readonly inShard: (position: number) => boolean;
  readonly cases: number | undefined;
  readonly seed: number;
  readonly ignored: readonly Ignorable[];
  readonly mxcsr: Modes;
  readonly examples: number;
  readonly onProgress: ((progress: Progress) => void) | undefined;
}

function ignoredOf(options: Options): Ignorable[] {
  const given = options.strings('ignore', IGNORABLE);
  if (options.get('ignoreFlags', 'boolean')) given.push('flags');
  return IGNORABLE.filter((name) => given.includes(name));
}

/** In seconds. */
export function timeoutOf(options: Options): number {
  const timeout = options.get('timeout', 'number') ?? 10;
  if (timeout > 0 && timeout <= LONGEST_TIMEOUT) return timeout;
  throw outOfRange(
    options.caller,
    'timeout',
    `seconds, above 0 and at most ${LONGEST_TIMEOUT}`,
    timeout,
  );
}

/** What a report says of the settings. */
export function strictnessOf({ ignored, mxcsr }: Settings): Pick<Report, 'ignored' | 'mxcsr'> {
  return { ...(ignored.length > 0 && { ignored }), ...(mxcsr === 'default' && { mxcsr }) };
}

/** Without a guest's mnemonics it is for this CPU, and throws unless that has the required features. */
export function settingsOf(options: Options, ofGuest?: Mnemonics): Settings {
  const settings = {
    inShard: shardOf(options),
    cases: options.integer('cases', 1),
    seed: options.integer('seed', 0) ?? 1,
    ignored: ignoredOf(options),
    mxcsr: options.choice<Modes>('mxcsr', ['all', 'default']) ?? 'all',
    examples: options.integer('examples', 1) ?? 3,
    onProgress: options.get('onProgress', 'function'),
    selects: selectorOf(options, ofGuest),
  };
  if (ofGuest === undefined) meetRequirements(options);
  return settings;
}
