import { wrongType } from '../errors';
import { newVersion } from '../random-core/compilable';
import { Law } from '../random-core/kinds';
import { Distribution, dropShape, shapeOf } from './handles';
import type { ValueType, svrng_distribution_t } from './handles';
import {
  SVRNG_STATUS_ERROR_BAD_DISTR,
  SVRNG_STATUS_ERROR_BAD_PARAM1,
  SVRNG_STATUS_ERROR_BAD_PARAM2,
  SVRNG_STATUS_ERROR_BAD_PARAMS,
  SVRNG_STATUS_ERROR_UNSUPPORTED,
  SVRNG_STATUS_OK,
  fail,
  int32Argument,
} from './status';

type Uniform = [a: number, b: number];
type Normal = [mean: number, stddev: number];
type New<Parameters extends Uniform> = (...parameters: Parameters) => svrng_distribution_t;
type Update<Parameters extends Uniform> = (
  distr: svrng_distribution_t,
  ...parameters: Parameters
) => svrng_distribution_t;

const NAMES = { uniform: ['a', 'b'], normal: ['mean', 'stddev'] } as const;
type Family = keyof typeof NAMES;

function lawOf(family: Family, type: ValueType): Law {
  if (family === 'normal') return Law.Normal;
  return type === 'int' ? Law.Scaled : Law.Uniform;
}

/** The value as C would pass it. */
function convert(type: ValueType, caller: string, parameter: string, value: unknown): number {
  if (type === 'int') return int32Argument(caller, parameter, value);
  if (typeof value !== 'number') throw wrongType(caller, parameter, 'a number', value);
  return type === 'float' ? Math.fround(value) : value;
}

/** `blameA` is the status for the argument `a`; that for `b` is the next one down. */
function judge(law: Law, a: number, b: number, blameA: number): number {
  const normal = law === Law.Normal;
  if (!Number.isFinite(a)) return blameA;
  if (!Number.isFinite(b) || (normal && b <= 0)) return blameA - 1;
  return normal || a < b ? SVRNG_STATUS_OK : SVRNG_STATUS_ERROR_BAD_PARAMS;
}

function creator(family: Family, type: ValueType): New<Uniform> {
  const caller = `svrng_new_${family}_distribution_${type}`;
  const [nameA, nameB] = NAMES[family];
  const law = lawOf(family, type);
  return (first, second) => {
    const a = convert(type, caller, nameA, first);
    const b = convert(type, caller, nameB, second);
    const status = judge(law, a, b, SVRNG_STATUS_ERROR_BAD_PARAM1);
    return status === SVRNG_STATUS_OK
      ? new Distribution({ type, law, a, b, version: newVersion() })
      : fail(status);
  };
}

function updater(family: Family, type: ValueType): Update<Uniform> {
  const caller = `svrng_update_${family}_distribution_${type}`;
  const [nameA, nameB] = NAMES[family];
  const law = lawOf(family, type);
  return (distr, first, second) => {
    const shape = shapeOf(caller, distr);
    const a = convert(type, caller, nameA, first);
    const b = convert(type, caller, nameB, second);
    if (!shape) return fail(SVRNG_STATUS_ERROR_BAD_DISTR);
    if (shape.type !== type || shape.law !== law) return fail(SVRNG_STATUS_ERROR_UNSUPPORTED);
    const status = judge(law, a, b, SVRNG_STATUS_ERROR_BAD_PARAM2);
    if (status !== SVRNG_STATUS_OK) return fail(status);
    shape.a = a;
    shape.b = b;
    shape.version = newVersion();
    return distr;
  };
}

/** Integers from a up to, and not including, b. */
export const svrng_new_uniform_distribution_int: New<Uniform> = creator('uniform', 'int');
/** Floats from a up to, and not including, b. */
export const svrng_new_uniform_distribution_float: New<Uniform> = creator('uniform', 'float');
/** Doubles from a up to, and not including, b. */
export const svrng_new_uniform_distribution_double: New<Uniform> = creator('uniform', 'double');
/** Normal floats, by the inverse CDF. */
export const svrng_new_normal_distribution_float: New<Normal> = creator('normal', 'float');
/** Normal doubles, by the inverse CDF. */
export const svrng_new_normal_distribution_double: New<Normal> = creator('normal', 'double');

// Each of these changes the distribution in place, and returns it.
export const svrng_update_uniform_distribution_int: Update<Uniform> = updater('uniform', 'int');
export const svrng_update_uniform_distribution_float: Update<Uniform> = updater('uniform', 'float');
export const svrng_update_uniform_distribution_double: Update<Uniform> = updater(
  'uniform',
  'double',
);
export const svrng_update_normal_distribution_float: Update<Normal> = updater('normal', 'float');
export const svrng_update_normal_distribution_double: Update<Normal> = updater('normal', 'double');

/** Any later use of the distribution sets `SVRNG_STATUS_ERROR_BAD_DISTR`. */
export function svrng_delete_distribution(distr: svrng_distribution_t): null {
  if (!shapeOf('svrng_delete_distribution', distr)) return fail(SVRNG_STATUS_ERROR_BAD_DISTR);
  dropShape(distr as Distribution);
  return null;
}
