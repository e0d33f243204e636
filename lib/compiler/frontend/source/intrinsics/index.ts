// A call of an intrinsic. It takes what a single call takes, and throws what that throws.
import type { Intrinsic, Parameter } from '../../../../../types/catalog';
import {
  argumentError,
  countError,
  expectationOf,
  mxcsrError,
  offsetError,
} from '../../../../intrinsics/refusals';
import { sizeOf } from '../../../../intrinsics/sizes';
import { arraysFor, isVector } from '../../../../intrinsics/vectors';
import { constantOf } from '../../../ir/evaluate';
import { lowBits } from '../../../ir/fold';
import { touchesMxcsr, typeFor } from '../../../ir/nodes';
import type { Value } from '../../../ir/nodes';
import { relativeOf } from '../../../ir/relatives';
import { addressIn, inMemory } from '../builtins/arrays';
import { checkBounds } from './bounds';
import type { Pointer } from './bounds';
import type { Compilation } from '../compilation';
import { constantNumber } from '../terms/constants';
import { check, integerWithin } from '../outside/exits';
import { UNDEFINED, describeTerm, elementBytes, isUndefined } from '../terms';
import type { ArrayTerm, Term } from '../terms';
import { doubleTerm, integerTerm, primitiveOf, signed, toDouble, unsigned } from '../terms/values';

const MXCSR_MASKS = 0x1f80;
const SAFE = Number.MAX_SAFE_INTEGER;
const IMMEDIATE_ADVICE =
  'It is part of the instruction. Use the intrinsic that takes a register there, such as ' +
  '_mm512_rolv_epi32 for _mm512_rol_epi32, or choose between calls with `switch`';

function mistyped(c: Compilation, caller: string, parameter: Parameter, term: Term): never {
  if (term.kind === 'unusable') c.refuse(term.problem);
  const advice =
    term.kind === 'register'
      ? term.wrapper
        ? '. Pass its .register'
        : '. Convert it with a cast or an extraction'
      : isVector(parameter.type)
        ? '. Make one with a load, or with set1'
        : '';
  c.refuse(
    `${caller}: ${parameter.name} must be ${expectationOf(parameter)}; got ${describeTerm(term)}${advice}`,
  );
}

function fitsRegister({ type, lane }: Parameter, { name }: ArrayTerm): boolean {
  const arrays = isVector(type) && name.endsWith('Array') && arraysFor(type);
  if (arrays !== 'integer') return arrays === name;
  return !name.startsWith('Float') || (name === 'Float16Array' && lane === 'f16');
}

/** An argument that is not a pointer. */
export function operandOf(c: Compilation, caller: string, parameter: Parameter, term: Term): Value {
  const { b } = c;
  const { type, name } = parameter;
  const error = (value: unknown): unknown => argumentError(caller, parameter, value);
  const bytes = sizeOf(type);
  if (isVector(type)) {
    if (term.kind === 'register' && term.type === type && !term.wrapper) return term.value;
    if (term.kind !== 'array' || !fitsRegister(parameter, term))
      mistyped(c, caller, parameter, term);
    check(c, b.eq(term.length, bytes / elementBytes(term.name)), [term], error);
    const held = term.held?.find((register) => register.type === typeFor(type));
    if (held) return held;
    const { address } = inMemory(c, term);
    return b.access('its length has been checked', () => b.load(typeFor(type), address));
  }
  if (term.kind === 'bigint' && type.endsWith('64')) {
    const [lo, hi] = [b.js('bigint.low', [term.value]), b.js('bigint.high', [term.value])];
    check(c, b.or(b.eq(hi, 0), b.eq(hi, b.binary('sar', lo, 63))), [term], error);
    return lo;
  }
  if (term.kind !== 'number') mistyped(c, caller, parameter, term);
  if (type === 'double') return toDouble(b, term.value);
  if (type === 'float') return b.op('convert', 'f32', [toDouble(b, term.value)]);
  if (type === 'immediate') {
    const value = constantNumber(c, term, `${caller}: ${name}`, IMMEDIATE_ADVICE);
    if (!error(value)) return constantOf(b, caller, parameter, value);
    c.rethrow(error(value));
  }
  const bits = 8 * bytes;
  const range =
    bits === 64 ? ([-SAFE, SAFE] as const) : ([-(2 ** (bits - 1)), 2 ** bits - 1] as const);
  return lowBits(integerWithin(c, term.value, range, error), bits);
}

function offsetOf(c: Compilation, { id, name }: Intrinsic, term: Term): Value {
  if (isUndefined(term)) return c.b.int(0);
  if (term.kind !== 'number') c.mistyped(term, `a number, as the offset of ${name}`);
  return integerWithin(c, term.value, [0, SAFE], (offset) => offsetError(id, offset));
}

export function resultOf({ b }: Compilation, type: Intrinsic['returns'], raw: Value): Term {
  if (type === 'void') return UNDEFINED;
  if (isVector(type)) return { kind: 'register', type, value: raw };
  if (type === 'float') return doubleTerm(b, b.op('convert', 'f64', [raw]));
  if (type === 'double') return doubleTerm(b, raw);
  const isSigned = type.startsWith('int');
  if (sizeOf(type) === 8) return (isSigned ? signed : unsigned)(b, raw);
  return integerTerm(b, isSigned ? b.sext(raw, 8 * sizeOf(type)) : raw);
}

/** As in C, a shift's count need not be a constant. Undefined if it is one. */
function shiftByVariable(
  c: Compilation,
  intrinsic: Intrinsic,
  terms: readonly Term[],
): Term | undefined {
  const { b } = c;
  const { name, parameters, counted } = intrinsic;
  const count = terms.length === parameters.length ? terms.at(-1) : undefined;
  if (!counted || count?.kind !== 'number' || primitiveOf(c, count) !== undefined) return undefined;
  const last = parameters.length - 1;
  const args = parameters.slice(0, last).map((one, at) => operandOf(c, name, one, terms[at]));
  const error = (value: number): unknown => argumentError(name, parameters[last], value);
  args.push(b.transfer('v128', integerWithin(c, count.value, [0, 255], error)));
  return resultOf(c, intrinsic.returns, b.intrinsic(relativeOf(intrinsic, counted), args));
}

export function callIntrinsic(c: Compilation, intrinsic: Intrinsic, terms: readonly Term[]): Term {
  const { b } = c;
  const { name, parameters, returns } = intrinsic;
  const shifted = shiftByVariable(c, intrinsic, terms);
  if (shifted) return shifted;
  const pointers: Pointer[] = [];
  const args = parameters.map((parameter, index) => {
    const term = terms.at(index) ?? UNDEFINED;
    if (parameter.type !== 'pointer') return operandOf(c, name, parameter, term);
    if (term.kind !== 'array' || !term.name.endsWith('Array')) mistyped(c, name, parameter, term);
    const offset = offsetOf(
      c,
      intrinsic,
      terms.at(parameters.length + pointers.length) ?? UNDEFINED,
    );
    const array = inMemory(c, term, intrinsic.memory?.writes !== false);
    pointers.push({ parameter: index, array, offset });
    return addressIn(c, array, offset);
  });
  if (terms.length > parameters.length + pointers.length)
    c.rethrow(countError(intrinsic, terms.length));
  const checks = pointers.map((pointer) => checkBounds(c, intrinsic, args, pointer));
  if (touchesMxcsr({ intrinsic }) && returns === 'void') {
    const safe = b.eq(b.and(args[0], 0xffff0000 + MXCSR_MASKS), MXCSR_MASKS);
    check(c, safe, terms, (value: unknown) => mxcsrError(intrinsic, value));
  }
  return resultOf(
    c,
    returns,
    b.access(checks.at(-1) ?? 'it takes no pointer', () => b.intrinsic(intrinsic, args)),
  );
}
