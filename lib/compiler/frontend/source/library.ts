// The functions of JavaScript's own that can be compiled, and C's macros.
import { intrinsicNamed } from '../../../intrinsics/catalog';
import { MXCSR_FIELDS } from '../../../intrinsics/fields';
import * as macros from '../../../intrinsics/macros';
import { upTo } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { magnitude } from '../../ir/ranges';
import { fromNumber, signed, toNumber, unsigned } from './bigints';
import type { Compilation } from './compilation';
import { constantNumber, primitiveOf, termOf } from './constants';
import { absolute, canonical, minimum, negated } from './floats';
import { callIntrinsic, integerWithin } from './intrinsics';
import {
  DOWN,
  TOWARD_ZERO,
  UP,
  guessInteger,
  integerIn,
  lowWord,
  numeric,
  quotientIn,
  toFloat,
} from './numbers';
import { UNDEFINED, numberOf } from './terms';
import type { Term } from './terms';

type Builtin = (c: Compilation, terms: readonly Term[]) => Term;
type Callable = (...args: unknown[]) => unknown;

const onNumbers =
  (count: number, make: (c: Compilation, ...values: Value[]) => Value): Builtin =>
  (c, terms) => {
    const given = Array.from(
      { length: count || terms.length },
      (_, at) => terms.at(at) ?? UNDEFINED,
    );
    return numberOf(make(c, ...given.map((term) => numeric(c, term))));
  };

/** A quotient of integers is rounded in integers wherever that cannot give -0. */
function roundQuotient(c: Compilation, x: Value, mode: number | undefined): Value | undefined {
  const { b } = c;
  const [a, d] = (mode !== undefined && quotientIn(c, x)) || [];
  if (a === undefined || d === undefined || (mode !== DOWN && !c.speculate(b.le(0, a))))
    return undefined;
  if (mode === UP) return b.binary('div', b.add(a, b.sub(d, 1)), d);
  // For a negative a, floor(a / d) is ~(~a / d).
  const sign = b.binary('sar', a, 63);
  const size = b.xor(a, sign);
  b.facts.narrow(size, upTo(magnitude(a)));
  return b.xor(b.binary('div', size, d), sign);
}

/** No mode stands for `Math.round`, which takes halves up. */
const rounding = (mode?: number): Builtin =>
  onNumbers(1, (c, x) => {
    const { b } = c;
    if (x.type === 'int') return x;
    const whole = roundQuotient(c, x, mode);
    if (whole) return whole;
    let rounded = b.op('fround', 'f64', [x], mode ?? UP);
    if (mode === undefined) {
      const tooFar = b.binary('flt', x, b.binary('fsub', rounded, b.float(0.5)));
      rounded = b.binary('fsub', rounded, toFloat(c, tooFar));
    }
    const ofIntegers =
      x.args.length === 2 && integerIn(c, x.args[0]) !== undefined && x.op !== 'fmul';
    return (ofIntegers ? guessInteger(c, rounded, true) : undefined) ?? rounded;
  });

const extreme = (which: 'min' | 'max'): Builtin =>
  onNumbers(0, (c, ...values) => {
    const { b } = c;
    if (values.every(({ type }) => type === 'int')) return values.reduce((x, y) => b[which](x, y));
    const flip = (x: Value): Value => (which === 'min' ? x : negated(b, x));
    const floats = values.map((value) => flip(toFloat(c, value)));
    return canonical(b, flip(floats.reduce((x, y) => minimum(b, x, y))));
  });

function sign(c: Compilation, x: Value): Value {
  const { b } = c;
  if (x.type === 'int') return b.sub(b.lt(0, x), b.lt(x, 0));
  const one = (): Value => b.binary('for', b.binary('fand', x, b.float(-0)), b.float(1));
  return b.choose(b.binary('flt', b.float(0), absolute(b, x)), one, () => x);
}

const cut =
  (isSigned: boolean): Builtin =>
  (c: Compilation, [width = UNDEFINED, x = UNDEFINED]: readonly Term[]) => {
    const { b } = c;
    const bits = constantNumber(
      c,
      width,
      'the number of bits',
      'Use a mask such as (1n << BigInt(n)) - 1n',
    );
    if (!Number.isInteger(bits) || bits < 0 || bits > 64) {
      c.refuse(
        `bigints are kept in 64 bits, so the number of bits must be from 0 to 64; got ${bits}`,
        RangeError,
      );
    }
    if (x.kind !== 'bigint') c.mistyped(x, 'a bigint', 'Convert it with BigInt()');
    if (!isSigned || bits === 0) return unsigned(b, b.and(x.lo, (1n << BigInt(bits)) - 1n));
    return signed(b, b.binary('sar', b.binary('shl', x.lo, 64 - bits), 64 - bits));
  };

/** By the engine's own name for each, which is the same in every realm. */
const BUILTINS: Readonly<Record<string, Builtin | undefined>> = {
  abs: onNumbers(1, ({ b }, x) => {
    if (x.type !== 'int') return absolute(b, x);
    const size = b.max(x, b.sub(0, x));
    b.facts.narrow(size, upTo(magnitude(x)));
    return size;
  }),
  min: extreme('min'),
  max: extreme('max'),
  floor: rounding(DOWN),
  ceil: rounding(UP),
  trunc: rounding(TOWARD_ZERO),
  round: rounding(),
  sqrt: onNumbers(1, (c, x) => c.b.op('fsqrt', 'f64', [toFloat(c, x)])),
  fround: onNumbers(1, (c, x) =>
    c.b.op('convert', 'f64', [c.b.op('convert', 'f32', [toFloat(c, x)])]),
  ),
  imul: onNumbers(2, (c, x, y) => c.b.sext(c.b.mul(lowWord(c, x), lowWord(c, y)), 32)),
  clz32: onNumbers(1, (c, x) => c.b.intrinsic(intrinsicNamed('_lzcnt_u32'), [lowWord(c, x)])),
  sign: onNumbers(1, sign),
  Number: (c, [x]) => numberOf(x.kind === 'bigint' ? toNumber(c, x) : numeric(c, x)),
  BigInt: (c, [x]) => (x.kind === 'bigint' ? x : fromNumber(c, numeric(c, x))),
  asIntN: cut(true),
  asUintN: cut(false),
};

const NATIVE_ADVICE: Readonly<Record<string, string | undefined>> = {
  pow: 'Use the ** operator',
  random: 'Pass in a Random, and call its random()',
  log: 'For a logarithm, use _mm512_log_pd or one of its kin; to debug, set IMMINTRIN_COMPILE=off',
  Boolean: 'Use !!x',
  isNaN: 'Use x !== x',
  isFinite: 'Use Math.abs(x) < Infinity',
  isInteger: 'Use x === Math.trunc(x)',
  hypot: 'Use Math.sqrt(x * x + y * y)',
};

/** Calls it now if all its arguments are known. */
function fold(c: Compilation, f: object, terms: readonly Term[]): Term | undefined {
  const values = terms.map((term) => primitiveOf(c, term));
  if (values.includes(undefined)) return undefined;
  try {
    return termOf(c, (f as Callable)(...values));
  } catch (error) {
    // The call may be on a path that is never taken.
    if (terms.length > 0 && error instanceof RangeError) return undefined;
    return c.rethrow(error);
  }
}

export function callNative(c: Compilation, f: object, terms: readonly Term[]): Term {
  const name = String(Reflect.get(f, 'name'));
  const builtin = Object.hasOwn(BUILTINS, name) ? BUILTINS[name] : undefined;
  if (builtin) return fold(c, f, terms) ?? builtin(c, terms);
  if (name.startsWith('bound '))
    c.refuse('a bound function has no source to compile. Wrap the call in an arrow function');
  const advice = Object.hasOwn(NATIVE_ADVICE, name) ? NATIVE_ADVICE[name] : undefined;
  c.refuse(
    `${name in Math ? 'Math.' : ''}${name} cannot be compiled. ${advice ?? 'Use a vector maths function such as _mm512_exp_pd, or compute it before the call'}. ` +
      'Of Math there are abs, min, max, floor, ceil, trunc, round, sqrt, fround, imul, clz32 and sign',
  );
}

const call = (c: Compilation, name: string, ...terms: Term[]): Term =>
  callIntrinsic(c, intrinsicNamed(name), terms);

function mxcsrMacro(
  c: Compilation,
  macro: Callable,
  bits: number,
  sets: boolean,
  term: Term,
): Term {
  const { b } = c;
  if (!sets) return numberOf(b.and(numeric(c, call(c, '_mm_getcsr')), bits));
  if (term.kind !== 'number') c.mistyped(term, 'a number');
  // The macro throws before it does anything, so it can make its own error.
  const value = integerWithin(c, term.value, [0, bits], macro);
  c.exits.require(b.eq(b.and(value, ~bits), 0), [term], macro);
  return call(
    c,
    '_mm_setcsr',
    numberOf(b.or(b.and(numeric(c, call(c, '_mm_getcsr')), ~bits), value)),
  );
}

/** Undefined if `f` is not a macro. */
export function callMacro(c: Compilation, f: object, terms: readonly Term[]): Term | undefined {
  const field = MXCSR_FIELDS.get(f);
  if (field) return mxcsrMacro(c, f as Callable, field.bits, field.sets, terms.at(0) ?? UNDEFINED);
  if (f === macros._MM_TRANSPOSE4_PS) {
    const [r0, r1, r2, r3] = [0, 1, 2, 3].map((row) => terms.at(row) ?? UNDEFINED);
    const rows = ['lo', 'hi'].flatMap((half) => {
      const [top, bottom] = [
        call(c, `_mm_unpack${half}_ps`, r0, r1),
        call(c, `_mm_unpack${half}_ps`, r2, r3),
      ];
      return [call(c, '_mm_movelh_ps', top, bottom), call(c, '_mm_movehl_ps', bottom, top)];
    });
    return c.flow.list(rows);
  }
  if (f !== macros._MM_SHUFFLE && f !== macros._MM_SHUFFLE2 && f !== macros._MM_MK_INSERTPS_NDX)
    return undefined;
  const fields = terms.map((term) =>
    constantNumber(c, term, "a macro's argument", 'It makes an immediate'),
  );
  try {
    return termOf(c, (f as Callable)(...fields));
  } catch (error) {
    return c.rethrow(error);
  }
}
