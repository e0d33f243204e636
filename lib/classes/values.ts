// Getting lanes into and out of a class's register.
import type { Parameter } from '../../types/catalog';
import { arrayKind, isTypedArray } from '../arrays';
import { refusal, refuseDead, wrongType } from '../errors';
import { argumentError } from '../intrinsics/refusals';
import type { Register } from '../registers/register';
import { intrinsic, isHalf, setter, wholeSuffix } from './shape';
import type { Shape } from './shape';

/** The C type of a register, or of a kernel's symbolic value. */
export function typeOf(value: unknown): string | undefined {
  const typed = typeof value === 'object' && value !== null && 'type' in value;
  return typed && typeof value.type === 'string' ? value.type : undefined;
}

function check(caller: string, parameter: Parameter, value: unknown): void {
  const error = argumentError(caller, parameter, value);
  if (error) throw error;
}

function fromLanes(shape: Shape, caller: string, values: readonly unknown[]): unknown {
  const { bits, lanes, width, scalar } = shape;
  if (bits === 128) {
    const [value] = values;
    const whole = Number.isSafeInteger(value) ? BigInt(value as number) : value;
    if (typeof whole === 'bigint' && whole >= -(2n ** 127n) && whole < 2n ** 128n) {
      return intrinsic(128, 'set_epi64x')(whole >> 64n, BigInt.asUintN(64, whole));
    }
    const expected = 'a bigint that fits in 128 bits, or a safe integer';
    throw refusal(caller, 'a lane', expected, value, ['bigint', 'number'].includes(typeof value));
  }
  for (const value of values) {
    if (typeOf(value) === undefined) check(caller, { name: 'a lane', type: scalar }, value);
  }
  if (shape.float && lanes === 1) return intrinsic(128, 'set_ss')(values[0]);
  if (values.length === 1) return setter(shape, 'set1')(values[0]);
  const padding = new Array<number>(width / bits - lanes).fill(0);
  return setter(shape, 'set')(...padding, ...values);
}

/** The register for a constructor's arguments, or for an operand that is not an instance. */
export function registerFrom(shape: Shape, caller: string, values: readonly unknown[]): unknown {
  const { lanes, width, register } = shape;
  if (values.length === 0) return intrinsic(width, `setzero_${wholeSuffix(shape)}`)();
  if (values.length !== 1 && values.length !== lanes) {
    const choices = lanes === 1 ? 'a value' : `${lanes} lanes, one value for all`;
    throw new TypeError(
      `${caller}: takes ${choices} or a register; got ${values.length} arguments`,
    );
  }
  const [first] = values;
  const type = values.length === 1 ? typeOf(first) : undefined;
  if (type === register) return first;
  if (type?.match(/^__m\d/)) throw wrongType(caller, 'a register', `a ${register}`, first);
  return fromLanes(shape, caller, values);
}

export function lanesOf(shape: Shape, register: unknown): (number | bigint)[] {
  const { float, sign, bits, lanes } = shape;
  // A symbolic register throws its own error here.
  const source = register as Register;
  if (bits === 128) return [(source.i64[1] << 64n) | source.u64[0]];
  const view = `${float ? 'f' : sign === 'u' ? 'u' : 'i'}${bits}` as 'i32' | 'i64';
  return Array.from<number | bigint>(source[view]).slice(0, lanes);
}

/** A sum comes out of an intrinsic as an int32 or int64, with stray bits above a narrower lane. */
export function asLane({ float, sign, bits }: Shape, value: unknown): unknown {
  const wrap = (whole: bigint): bigint =>
    sign === 'u' ? BigInt.asUintN(bits, whole) : BigInt.asIntN(bits, whole);
  if (typeof value === 'bigint') return wrap(value);
  return typeof value === 'number' && !float ? Number(wrap(BigInt(value))) : value;
}

/** Loads or stores exactly the class's own bytes. */
export function transfer(
  shape: Shape,
  verb: 'load' | 'store',
  array: unknown,
  ...rest: unknown[]
): unknown {
  const { name, float, bits, lanes, width } = shape;
  const kind = arrayKind(array) ?? '';
  if (float ? kind !== `Float${bits}Array` : !isTypedArray(array) || kind.startsWith('Float')) {
    const expected = float ? `a Float${bits}Array` : 'an integer array';
    throw wrongType(`${name}.${verb}`, 'array', expected, array);
  }
  refuseDead(`${name}.${verb}`, 'array', array);
  const whole = isHalf(shape) ? 'u_si64' : `u_${wholeSuffix(shape)}`;
  return intrinsic(width, `${verb}${float && lanes === 1 ? '_ss' : whole}`)(array, ...rest);
}
