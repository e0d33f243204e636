// The 30 vector calls and their types. A result is a typed array of N lanes.
import { arrayKind, fillWith, lengthOf } from '../arrays';
import type { TypedArray } from '../arrays';
import { refusal } from '../errors';
import { ARRAYS, KINDS, blame, givesRaw, nextDouble, nextFloat, nextInt } from './generate';
import type { LaneType } from './generate';
import { shapeOf, streamOf } from './handles';
import type { svrng_distribution_t, svrng_engine_t } from './handles';

type Raw<Lanes> = (engine: svrng_engine_t, out?: Lanes) => Lanes;
type Shaped<Lanes> = (engine: svrng_engine_t, distr: svrng_distribution_t, out?: Lanes) => Lanes;

/** `out` if it is given and fits, or else a new array. */
function destination<Lanes extends TypedArray>(
  caller: string,
  type: LaneType,
  count: number,
  out: Lanes | undefined,
): Lanes {
  if (out === undefined) return new ARRAYS[type](count) as Lanes;
  const fits = arrayKind(out) === KINDS[type];
  if (fits && lengthOf(out) === count) return out;
  throw refusal(caller, 'out', `${KINDS[type]}(${count})`, out, fits);
}

// Each type has a loop of its own, so that V8 sees one kind of array in it. A distribution that is
// used twice running is copied from finished results; others are worked out lane by lane.

function uints(count: number): Raw<Uint32Array> {
  const caller = `svrng_generate${count}_uint`;
  return (engine, out) => {
    const stream = streamOf(caller, engine);
    const lanes = destination(caller, 'uint', count, out);
    if (!givesRaw(stream, 'uint')) return fillWith(lanes, 0);
    const start = stream.next(stream.uints, count);
    const { values } = stream.uints;
    for (let i = 0; i < count; i++) lanes[i] = values[start + i];
    return lanes;
  };
}

function ulongs(count: number): Raw<BigUint64Array> {
  const caller = `svrng_generate${count}_ulong`;
  return (engine, out) => {
    const stream = streamOf(caller, engine);
    const lanes = destination(caller, 'ulong', count, out);
    if (!givesRaw(stream, 'ulong')) return fillWith(lanes, 0n);
    const start = stream.next(stream.ulongs, count);
    const { values } = stream.ulongs;
    for (let i = 0; i < count; i++) lanes[i] = values[start + i];
    return lanes;
  };
}

function ints(count: number): Shaped<Int32Array> {
  const caller = `svrng_generate${count}_int`;
  return (engine, distr, out) => {
    const stream = streamOf(caller, engine);
    const shape = shapeOf(caller, distr);
    const lanes = destination(caller, 'int', count, out);
    if (stream === null || shape?.type !== 'int') return fillWith(lanes, blame(stream, shape));
    const preview = stream.scaledInts();
    if (preview.wasFor(shape.a, shape.b - 1)) {
      const start = stream.next(preview, count);
      const { values } = preview;
      for (let i = 0; i < count; i++) lanes[i] = values[start + i];
    } else {
      for (let i = 0; i < count; i++) lanes[i] = nextInt(stream, shape);
    }
    return lanes;
  };
}

function floats(count: number): Shaped<Float32Array> {
  const caller = `svrng_generate${count}_float`;
  return (engine, distr, out) => {
    const stream = streamOf(caller, engine);
    const shape = shapeOf(caller, distr);
    const lanes = destination(caller, 'float', count, out);
    if (stream === null || shape?.type !== 'float') return fillWith(lanes, blame(stream, shape));
    const preview = stream.floatsOf(shape.law);
    if (preview.wasFor(shape.a, shape.b)) {
      const start = stream.next(preview, count);
      const { values } = preview;
      for (let i = 0; i < count; i++) lanes[i] = values[start + i];
    } else {
      for (let i = 0; i < count; i++) lanes[i] = nextFloat(stream, shape);
    }
    return lanes;
  };
}

function doubles(count: number): Shaped<Float64Array> {
  const caller = `svrng_generate${count}_double`;
  return (engine, distr, out) => {
    const stream = streamOf(caller, engine);
    const shape = shapeOf(caller, distr);
    const lanes = destination(caller, 'double', count, out);
    if (stream === null || shape?.type !== 'double') return fillWith(lanes, blame(stream, shape));
    const preview = stream.doublesOf(shape.law);
    if (preview.wasFor(shape.a, shape.b)) {
      const start = stream.next(preview, count);
      const { values } = preview;
      for (let i = 0; i < count; i++) lanes[i] = values[start + i];
    } else {
      for (let i = 0; i < count; i++) lanes[i] = nextDouble(stream, shape);
    }
    return lanes;
  };
}

export type svrng_uint1_t = Uint32Array;
export type svrng_uint2_t = Uint32Array;
export type svrng_uint4_t = Uint32Array;
export type svrng_uint8_t = Uint32Array;
export type svrng_uint16_t = Uint32Array;
export type svrng_uint32_t = Uint32Array;
export const svrng_generate1_uint = uints(1);
export const svrng_generate2_uint = uints(2);
export const svrng_generate4_uint = uints(4);
export const svrng_generate8_uint = uints(8);
export const svrng_generate16_uint = uints(16);
export const svrng_generate32_uint = uints(32);

export type svrng_ulong1_t = BigUint64Array;
export type svrng_ulong2_t = BigUint64Array;
export type svrng_ulong4_t = BigUint64Array;
export type svrng_ulong8_t = BigUint64Array;
export type svrng_ulong16_t = BigUint64Array;
export type svrng_ulong32_t = BigUint64Array;
export const svrng_generate1_ulong = ulongs(1);
export const svrng_generate2_ulong = ulongs(2);
export const svrng_generate4_ulong = ulongs(4);
export const svrng_generate8_ulong = ulongs(8);
export const svrng_generate16_ulong = ulongs(16);
export const svrng_generate32_ulong = ulongs(32);

export type svrng_int1_t = Int32Array;
export type svrng_int2_t = Int32Array;
export type svrng_int4_t = Int32Array;
export type svrng_int8_t = Int32Array;
export type svrng_int16_t = Int32Array;
export type svrng_int32_t = Int32Array;
export const svrng_generate1_int = ints(1);
export const svrng_generate2_int = ints(2);
export const svrng_generate4_int = ints(4);
export const svrng_generate8_int = ints(8);
export const svrng_generate16_int = ints(16);
export const svrng_generate32_int = ints(32);

export type svrng_float1_t = Float32Array;
export type svrng_float2_t = Float32Array;
export type svrng_float4_t = Float32Array;
export type svrng_float8_t = Float32Array;
export type svrng_float16_t = Float32Array;
export type svrng_float32_t = Float32Array;
export const svrng_generate1_float = floats(1);
export const svrng_generate2_float = floats(2);
export const svrng_generate4_float = floats(4);
export const svrng_generate8_float = floats(8);
export const svrng_generate16_float = floats(16);
export const svrng_generate32_float = floats(32);

export type svrng_double1_t = Float64Array;
export type svrng_double2_t = Float64Array;
export type svrng_double4_t = Float64Array;
export type svrng_double8_t = Float64Array;
export type svrng_double16_t = Float64Array;
export type svrng_double32_t = Float64Array;
export const svrng_generate1_double = doubles(1);
export const svrng_generate2_double = doubles(2);
export const svrng_generate4_double = doubles(4);
export const svrng_generate8_double = doubles(8);
export const svrng_generate16_double = doubles(16);
export const svrng_generate32_double = doubles(32);
