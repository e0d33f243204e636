// C's function-like macros.
import { outOfRange, refusal } from '../errors';
import type { VectorArgument, __m128 } from '../registers/register';
import {
  _MM_DENORMALS_ZERO_MASK,
  _MM_EXCEPT_MASK,
  _MM_FLUSH_ZERO_MASK,
  _MM_MASK_MASK,
  _MM_ROUND_MASK,
} from './constants';
import { MXCSR_FIELDS } from './fields';
import { functionNamed } from './functions';
import { argumentError } from './refusals';

/** Checks one field of an immediate. */
function field(caller: string, name: string, value: number, largest: number): number {
  if (Number.isInteger(value) && value >= 0 && value <= largest) return value;
  throw refusal(caller, name, `an integer from 0 to ${largest}`, value);
}

/** The immediate of a four-lane shuffle, from each lane's source, the highest lane first. */
export function _MM_SHUFFLE(z: number, y: number, x: number, w: number): number {
  const lane = (name: string, value: number): number => field('_MM_SHUFFLE', name, value, 3);
  return (lane('z', z) << 6) | (lane('y', y) << 4) | (lane('x', x) << 2) | lane('w', w);
}

/** The immediate of `_mm_shuffle_pd`: the lane of `b`, then the lane of `a`. */
export function _MM_SHUFFLE2(x: number, y: number): 0 | 1 | 2 | 3 {
  return ((field('_MM_SHUFFLE2', 'x', x, 1) << 1) | field('_MM_SHUFFLE2', 'y', y, 1)) as
    0 | 1 | 2 | 3;
}

/** The immediate of `_mm_insert_ps`. */
export function _MM_MK_INSERTPS_NDX(source: number, destination: number, zeroed: number): number {
  const caller = '_MM_MK_INSERTPS_NDX';
  return (
    (field(caller, 'source', source, 3) << 6) |
    (field(caller, 'destination', destination, 3) << 4) |
    field(caller, 'zeroed', zeroed, 15)
  );
}

type Row = VectorArgument<'__m128'>;

/** Transposes a 4 by 4 matrix. Registers are immutable, so unlike C's macro it returns the new rows. */
export function _MM_TRANSPOSE4_PS(
  row0: Row,
  row1: Row,
  row2: Row,
  row3: Row,
): [__m128, __m128, __m128, __m128] {
  const [low, high] = ['_mm_unpacklo_ps', '_mm_unpackhi_ps'].map(functionNamed);
  const [lows, highs] = ['_mm_movelh_ps', '_mm_movehl_ps'].map(functionNamed);
  return [low, high].flatMap((unpack) => {
    const top = unpack(row0, row1);
    const bottom = unpack(row2, row3);
    return [lows(top, bottom), highs(bottom, top)];
  }) as [__m128, __m128, __m128, __m128];
}

const getcsr = (): number => functionNamed('_mm_getcsr')() as number;

function getter(bits: number): () => number {
  const get = (): number => getcsr() & bits;
  MXCSR_FIELDS.set(get, { bits, sets: false });
  return get;
}

function setter(caller: string, bits: number): (value: number) => void {
  const set = (value: number): void => {
    const error = argumentError(caller, { name: 'value', type: 'uint32' }, value);
    if (error) throw error;
    if ((value & ~bits) !== 0) {
      throw outOfRange(caller, 'value', `made of the bits 0x${bits.toString(16)}`, value);
    }
    functionNamed('_mm_setcsr')((getcsr() & ~bits) | value);
  };
  MXCSR_FIELDS.set(set, { bits, sets: true });
  return set;
}

/** MXCSR's sticky `_MM_EXCEPT_` flags. */
export const _MM_GET_EXCEPTION_STATE = getter(_MM_EXCEPT_MASK);
/** Replaces MXCSR's sticky `_MM_EXCEPT_` flags; 0 clears them. */
export const _MM_SET_EXCEPTION_STATE = setter('_MM_SET_EXCEPTION_STATE', _MM_EXCEPT_MASK);
/** MXCSR's `_MM_MASK_` bits, which are always all set. */
export const _MM_GET_EXCEPTION_MASK = getter(_MM_MASK_MASK);
/** Accepts only `_MM_MASK_MASK`: an unmasked exception would end the process. */
export const _MM_SET_EXCEPTION_MASK = setter('_MM_SET_EXCEPTION_MASK', _MM_MASK_MASK);
/** MXCSR's `_MM_ROUND_` mode. */
export const _MM_GET_ROUNDING_MODE = getter(_MM_ROUND_MASK);
/** Sets MXCSR's `_MM_ROUND_` mode. */
export const _MM_SET_ROUNDING_MODE = setter('_MM_SET_ROUNDING_MODE', _MM_ROUND_MASK);
/** `_MM_FLUSH_ZERO_ON` if denormal results become zero. */
export const _MM_GET_FLUSH_ZERO_MODE = getter(_MM_FLUSH_ZERO_MASK);
/** Takes `_MM_FLUSH_ZERO_ON` or `_MM_FLUSH_ZERO_OFF`. */
export const _MM_SET_FLUSH_ZERO_MODE = setter('_MM_SET_FLUSH_ZERO_MODE', _MM_FLUSH_ZERO_MASK);
/** `_MM_DENORMALS_ZERO_ON` if denormal operands count as zero. */
export const _MM_GET_DENORMALS_ZERO_MODE = getter(_MM_DENORMALS_ZERO_MASK);
/** Takes `_MM_DENORMALS_ZERO_ON` or `_MM_DENORMALS_ZERO_OFF`. */
export const _MM_SET_DENORMALS_ZERO_MODE = setter(
  '_MM_SET_DENORMALS_ZERO_MODE',
  _MM_DENORMALS_ZERO_MASK,
);
