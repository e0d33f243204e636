// A saved state is an address, not a memory dump: the seed, the stream and the position decide all
// that follows, values made ahead included. So it stays valid however the engines are stored.
import { createHash } from 'node:crypto';
import { describe } from '../errors';
import { ENGINES } from '../random-core/kinds';
import type { EngineName } from '../random-core/kinds';
import { isIndex, seedFromText, seedToText } from './seeding';
import type { Seed } from './seeding';

const FORMAT = 'immintrin-random';

/** `skip` stops at 2^64, and drawing cannot double that. */
const POSITION_LIMIT = 2n ** 65n;

/** Plain JSON data, from `toJSON` and for `Random.fromJSON`. */
export interface RandomState {
  format: typeof FORMAT;
  version: 1;
  engine: EngineName;
  seed: string;
  stream: number[];
  position: string;
  spawned: number;
  /** A digest of the rest, which shows damage. */
  check: string;
}

export interface Whereabouts {
  engine: EngineName;
  seed: Seed;
  stream: readonly number[];
  position: bigint;
  spawned: number;
}

export function save({ engine, seed, stream, position, spawned }: Whereabouts): RandomState {
  const fields = {
    format: FORMAT,
    version: 1,
    engine,
    seed: seedToText(seed),
    stream: [...stream],
    position: String(position),
    spawned,
  } satisfies Omit<RandomState, 'check'>;
  const digest = createHash('sha256').update(JSON.stringify(Object.values(fields)));
  return { ...fields, check: digest.digest('hex').slice(0, 16) };
}

function damaged(what: string): RangeError {
  return new RangeError(`Random.fromJSON: the state is damaged: ${what}`);
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw damaged('it is not JSON');
  }
}

export function restore(input: unknown): Whereabouts {
  const state = typeof input === 'string' ? parse(input) : input;
  const fields: Partial<Record<keyof RandomState, unknown>> = { ...(state as object) };
  if (fields.format !== FORMAT) {
    throw new TypeError(`Random.fromJSON: state must come from toJSON; got ${describe(state)}`);
  }
  if (fields.version !== 1) {
    throw new RangeError(
      `Random.fromJSON: this release reads states of version 1; got ${describe(fields.version)}`,
    );
  }
  const { stream, position, spawned } = fields;
  const invalid = (key: keyof RandomState): RangeError =>
    damaged(`${key} is ${describe(fields[key])}`);

  const engine = ENGINES.find((name) => name === fields.engine);
  if (engine === undefined) throw invalid('engine');
  const seed = typeof fields.seed === 'string' ? seedFromText(fields.seed) : undefined;
  if (seed === undefined) throw invalid('seed');
  if (!Array.isArray(stream) || stream.findIndex((index) => !isIndex(index)) >= 0) {
    throw invalid('stream');
  }
  const wellFormed = typeof position === 'string' && /^(0|[1-9]\d{0,19})$/.test(position);
  if (!wellFormed || BigInt(position) >= POSITION_LIMIT) throw invalid('position');
  if (!isIndex(spawned)) throw invalid('spawned');

  const address = { engine, seed, stream: stream as number[], position: BigInt(position), spawned };
  if (save(address).check !== fields.check) throw damaged('its check does not match');
  return address;
}
