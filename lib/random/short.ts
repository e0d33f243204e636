// Fills of a few values, made from previews as single values are. Planning a fill and
// calling native code cost many times what so few values do. Each function returns whether it has
// filled `out`. It takes only what is plainly right, and leaves the rest, errors too, to `plan`.
import * as arrays from '../arrays';
import type { Scalars } from '../random-core/scalars';
import { holdsIntegers } from './outputs';
import * as rules from './rules';

// Constants of this module, unlike imports, are built into optimised code.
const { arrayKind, lengthOf } = arrays;
const { isBound, isReal, isScale } = rules;
const { fround } = Math;

/** Past this, one native call is quicker than the loop. */
const LONGEST = 48;

/** Zero unless it is a short array of this kind. An array that has lost its memory has no length. */
function shortLength(out: unknown, kind: 'Float64Array' | 'Float32Array'): number {
  if (arrayKind(out) !== kind) return 0;
  const length = lengthOf(out as Float64Array);
  return length <= LONGEST ? length : 0;
}

export function fillUniform(source: Scalars, low: unknown, high: unknown, out: unknown): boolean {
  if (!isReal(low) || !isReal(high) || low > high) return false;
  const isUnit = low === 0 && high === 1;
  const doubles = shortLength(out, 'Float64Array');
  const floats = doubles === 0 && isUnit ? shortLength(out, 'Float32Array') : 0;
  if (doubles + floats === 0 || !source.previewsPay()) return false;
  if (floats > 0) source.unitFloats(out as Float32Array, floats);
  else if (isUnit) source.unitDoubles(out as Float64Array, doubles);
  else for (let i = 0; i < doubles; i++) (out as Float64Array)[i] = source.uniform(low, high);
  return true;
}

export function fillNormal(source: Scalars, mean: unknown, sd: unknown, out: unknown): boolean {
  if (!isReal(mean) || !isScale(sd)) return false;
  const doubles = shortLength(out, 'Float64Array');
  const fits = doubles === 0 && isReal(fround(mean)) && isReal(fround(sd));
  const floats = fits ? shortLength(out, 'Float32Array') : 0;
  if (doubles + floats === 0 || !source.previewsPay()) return false;
  if (doubles > 0) source.normalDoubles(out as Float64Array, doubles, mean, sd);
  for (let i = 0; i < floats; i++)
    (out as Float32Array)[i] = source.normalFloat(fround(mean), fround(sd));
  return true;
}

export function fillExponential(source: Scalars, scale: unknown, out: unknown): boolean {
  const doubles = shortLength(out, 'Float64Array');
  if (!isScale(scale) || doubles === 0 || !source.previewsPay()) return false;
  for (let i = 0; i < doubles; i++) (out as Float64Array)[i] = source.exponential(scale);
  return true;
}

export function fillIntegers(source: Scalars, low: unknown, high: unknown, out: unknown): boolean {
  if (!isBound(low) || !isBound(high) || low >= high || !holdsIntegers(out, low, high - 1))
    return false;
  const numbers = out as Int32Array;
  const length = lengthOf(numbers);
  if (length === 0 || length > LONGEST || typeof numbers[0] === 'bigint' || !source.previewsPay())
    return false;
  for (let i = 0; i < length; i++) numbers[i] = source.integer(low, high - 1);
  return true;
}
