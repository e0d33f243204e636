// One value, and whole arrays.
import { arrayKind } from '../arrays';
import type { TypedArray } from '../arrays';
import { refuseDead, wrongType } from '../errors';
import { Law } from '../random-core/kinds';
import type { Scalars } from '../random-core/scalars';
import { shapeOf, streamOf } from './handles';
import type { DistributionState, ValueType, svrng_distribution_t, svrng_engine_t } from './handles';
import {
  SVRNG_STATUS_ERROR_BAD_DISTR,
  SVRNG_STATUS_ERROR_BAD_ENGINE,
  SVRNG_STATUS_ERROR_UNSUPPORTED,
  fail,
  svrng_get_status,
} from './status';

export const ARRAYS = {
  uint: Uint32Array,
  ulong: BigUint64Array,
  int: Int32Array,
  float: Float32Array,
  double: Float64Array,
} as const;

export type LaneType = keyof typeof ARRAYS;

/** Their names, which are slow to read from the constructors. */
export const KINDS = Object.fromEntries(
  Object.entries(ARRAYS).map(([type, { name }]) => [type, name]),
) as Readonly<Record<LaneType, string>>;

/** Whether the engine gives raw values of this type. If not, it sets the status. */
export function givesRaw(stream: Scalars | null, type: 'uint' | 'ulong'): stream is Scalars {
  if (stream !== null && (stream.engine === 'mcg59') === (type === 'ulong')) return true;
  fail(stream ? SVRNG_STATUS_ERROR_UNSUPPORTED : SVRNG_STATUS_ERROR_BAD_ENGINE);
  return false;
}

/** Sets the status for an engine and a distribution that do not serve the call. */
export function blame(stream: Scalars | null, shape: DistributionState | null): 0 {
  if (!stream) fail(SVRNG_STATUS_ERROR_BAD_ENGINE);
  else fail(shape ? SVRNG_STATUS_ERROR_UNSUPPORTED : SVRNG_STATUS_ERROR_BAD_DISTR);
  return 0;
}

export function nextInt(stream: Scalars, { a, b }: DistributionState): number {
  return stream.scaled(a, b - 1);
}

export function nextFloat(stream: Scalars, { law, a, b }: DistributionState): number {
  return law === Law.Normal ? stream.normalFloat(a, b) : stream.uniformFloat(a, b);
}

export function nextDouble(stream: Scalars, { law, a, b }: DistributionState): number {
  return law === Law.Normal ? stream.normal(a, b) : stream.uniform(a, b);
}

/** The next raw value of any engine but mcg59. */
export function svrng_generate_uint(engine: svrng_engine_t): number {
  const stream = streamOf('svrng_generate_uint', engine);
  return givesRaw(stream, 'uint') ? stream.uint() : 0;
}

/** The next raw value of mcg59. */
export function svrng_generate_ulong(engine: svrng_engine_t): bigint {
  const stream = streamOf('svrng_generate_ulong', engine);
  return givesRaw(stream, 'ulong') ? stream.ulong() : 0n;
}

// These three stay separate functions so that V8 optimises and inlines each for its own type. They
// compare with null, since a test for truth takes V8 several times as many instructions.

/** The next value of an int distribution. */
export function svrng_generate_int(engine: svrng_engine_t, distr: svrng_distribution_t): number {
  const stream = streamOf('svrng_generate_int', engine);
  const shape = shapeOf('svrng_generate_int', distr);
  return stream !== null && shape !== null && shape.type === 'int'
    ? nextInt(stream, shape)
    : blame(stream, shape);
}

/** The next value of a float distribution. */
export function svrng_generate_float(engine: svrng_engine_t, distr: svrng_distribution_t): number {
  const stream = streamOf('svrng_generate_float', engine);
  const shape = shapeOf('svrng_generate_float', distr);
  return stream !== null && shape !== null && shape.type === 'float'
    ? nextFloat(stream, shape)
    : blame(stream, shape);
}

/** The next value of a double distribution. */
export function svrng_generate_double(engine: svrng_engine_t, distr: svrng_distribution_t): number {
  const stream = streamOf('svrng_generate_double', engine);
  const shape = shapeOf('svrng_generate_double', distr);
  return stream !== null && shape !== null && shape.type === 'double'
    ? nextDouble(stream, shape)
    : blame(stream, shape);
}

type FillRaw<Out> = <Given extends Out>(engine: svrng_engine_t, out: Given) => Given;
type Fill<Out> = <Given extends Out>(
  engine: svrng_engine_t,
  distr: svrng_distribution_t,
  out: Given,
) => Given;

function checkOut(caller: string, type: LaneType, out: unknown): void {
  const name = KINDS[type];
  if (arrayKind(out) !== name) throw wrongType(caller, 'out', `a typed array of kind ${name}`, out);
  refuseDead(caller, 'out', out);
}

function statusError(caller: string, unsupported: string): Error {
  const status = svrng_get_status();
  const culprit = status === SVRNG_STATUS_ERROR_BAD_ENGINE ? 'engine' : 'distribution';
  const reason =
    status === SVRNG_STATUS_ERROR_UNSUPPORTED ? unsupported : `the ${culprit} is null or deleted`;
  return Object.assign(new Error(`${caller}: ${reason}`), { status });
}

function rawFiller(type: 'uint' | 'ulong'): FillRaw<TypedArray> {
  const caller = `svrng_fill_${type}`;
  return (engine, out) => {
    const stream = streamOf(caller, engine);
    checkOut(caller, type, out);
    if (!givesRaw(stream, type)) {
      throw statusError(caller, 'mcg59 gives ulong values, and the other engines give uint');
    }
    stream.fill(out, Law.Bits, 0, 0);
    return out;
  };
}

function filler(type: ValueType): Fill<TypedArray> {
  const caller = `svrng_fill_${type}`;
  return (engine, distr, out) => {
    const stream = streamOf(caller, engine);
    const shape = shapeOf(caller, distr);
    checkOut(caller, type, out);
    if (!stream || shape?.type !== type) {
      blame(stream, shape);
      throw statusError(caller, `the distribution gives ${String(shape?.type)}, not ${type}`);
    }
    stream.fill(out, shape.law, shape.a, type === 'int' ? shape.b - 1 : shape.b);
    return out;
  };
}

/** Fills `out` and returns it. On an error it throws, with the code in `.status`. */
export const svrng_fill_uint: FillRaw<Uint32Array> = rawFiller('uint');
/** Fills `out` and returns it. On an error it throws, with the code in `.status`. */
export const svrng_fill_ulong: FillRaw<BigUint64Array> = rawFiller('ulong');
/** Fills `out` and returns it. On an error it throws, with the code in `.status`. */
export const svrng_fill_int: Fill<Int32Array> = filler('int');
/** Fills `out` and returns it. On an error it throws, with the code in `.status`. */
export const svrng_fill_float: Fill<Float32Array> = filler('float');
/** Fills `out` and returns it. On an error it throws, with the code in `.status`. */
export const svrng_fill_double: Fill<Float64Array> = filler('double');
