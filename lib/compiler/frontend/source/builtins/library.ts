// The functions of JavaScript's own that can be compiled.
import { intrinsicNamed } from '../../../../intrinsics/catalog';
import { DOWN, HALF_UP, TOWARD_ZERO, UP } from '../../../ir/javascript';
import type { JavaScriptOp } from '../../../ir/javascript';
import { MATHS, MATHS_NAMES } from '../../../ir/maths';
import type { MathsName } from '../../../ir/maths';
import type { Value } from '../../../ir/nodes';
import { addressIn, checkedIndex, elementTerm, inMemory, rawElement } from './arrays';
import { truthOf } from '../syntax/comparisons';
import type { Compilation } from '../compilation';
import { constantNumber } from '../terms/constants';
import { check } from '../outside/exits';
import { copyProperties } from '../syntax/expressions';
import { arrayFromItems } from './methods';
import { textAsNumber } from './strings';
import { euclideanNorm } from './norm';
import { toWord } from '../syntax/operators';
import { UNDEFINED, bigIntOf, booleanOf, elementBytes, isList, isText, numberOf } from '../terms';
import type { Term } from '../terms';
import {
  cases,
  doubleTerm,
  integerTerm,
  narrowed,
  numeric,
  signed,
  testOf,
  toDouble,
  unsigned,
} from '../terms/values';

type Builtin = (c: Compilation, terms: readonly Term[]) => Term;

const onNumbers =
  (count: number, make: (c: Compilation, ...values: Value[]) => Term): Builtin =>
  (c, terms) =>
    make(
      c,
      ...Array.from({ length: count || terms.length }, (_, at) =>
        numeric(c, terms.at(at) ?? UNDEFINED),
      ),
    );

const unary = (op: JavaScriptOp, n = 0): Builtin =>
  onNumbers(1, ({ b }, x) => numberOf(b.js(op, [x], n)));

const extreme = (op: JavaScriptOp, none: number): Builtin =>
  onNumbers(0, ({ b }, ...values) =>
    numberOf(values.length === 0 ? b.number(none) : values.reduce((x, y) => b.js(op, [x, y]))),
  );

function maths({ b }: Compilation, name: MathsName, values: readonly Value[]): Term {
  return doubleTerm(
    b,
    b.op(
      'fmaths',
      'f64',
      values.map((value) => toDouble(b, value)),
      MATHS_NAMES.indexOf(name),
    ),
  );
}

function power(c: Compilation, base: Value, exponent: Value): Term {
  const { b } = c;
  const isExact = (value: Value): boolean =>
    value.op === 'const' && Number.isInteger(value.n) && value.n >= 0;
  // An exact power is the same everywhere, and may be needed as a constant.
  if (isExact(base) && isExact(exponent) && Number.isSafeInteger(base.n ** exponent.n)) {
    return numberOf(b.number(Number(BigInt(base.n) ** BigInt(exponent.n))));
  }
  return exponent.op === 'const' && exponent.n === 2
    ? numberOf(b.js('number.mul', [base, base]))
    : maths(c, 'pow', [base, exponent]);
}

function hypot(c: Compilation, ...values: Value[]): Term {
  const { b } = c;
  if (values.length === 2) return maths(c, 'hypot', values);
  if (values.length < 2) return numberOf(b.js('number.abs', [values.at(0) ?? b.number(0)]));
  return doubleTerm(
    b,
    euclideanNorm(
      b,
      values.map((value) => toDouble(b, value)),
    ),
  );
}

function log2(c: Compilation, x: Value): Term {
  const exponent = x.op === 'const' ? Math.round(Math.log2(x.n)) : NaN;
  return Number.isFinite(exponent) && 2 ** exponent === x.n
    ? numberOf(c.b.number(exponent))
    : maths(c, 'log2', [x]);
}

const cut =
  (isSigned: boolean): Builtin =>
  (c: Compilation, [width = UNDEFINED, given = UNDEFINED]: readonly Term[]) => {
    const { b } = c;
    const bits = constantNumber(
      c,
      width,
      'the number of bits',
      'Use a mask such as (1n << BigInt(n)) - 1n',
    );
    const x = narrowed(c, given);
    if (x.kind !== 'bigint') c.mistyped(x, 'a bigint', 'Convert it with BigInt()');
    const isCount = Number.isInteger(bits) && bits >= 0;
    if (isCount && x.value.op === 'const')
      return bigIntOf(b.bigint(BigInt[isSigned ? 'asIntN' : 'asUintN'](bits, x.value.integer)));
    if (!isCount || bits > 64)
      c.refuse(
        `bigints are kept in 64 bits, so the number of bits must be from 0 to 64; got ${bits}`,
        RangeError,
      );
    const low = b.js('bigint.low', [x.value]);
    if (!isSigned || bits === 0) return unsigned(b, b.and(low, (1n << BigInt(bits)) - 1n));
    return signed(b, b.binary('sar', b.binary('shl', low, 64 - bits), 64 - bits));
  };

function toBigInt(c: Compilation, term: Term): Term {
  const { b } = c;
  if (term.kind === 'bigint') return term;
  if (term.kind !== 'number' && term.kind !== 'boolean') c.mistyped(term, 'a number');
  const x = numeric(c, term);
  check(c, isInteger(c, x), [numberOf(x)], BigInt);
  return bigIntOf(b.js('bigint.fromNumber', [x]));
}

const isNaN = ({ b }: Compilation, x: Value): Value => b.not(b.js('compare.eq', [x, x]));
const isBelow = ({ b }: Compilation, x: Value, limit: number): Value =>
  b.js('compare.lt', [b.js('number.abs', [x]), b.number(limit)]);
const isFinite = (c: Compilation, x: Value): Value => isBelow(c, x, Infinity);

function isInteger(c: Compilation, x: Value): Value {
  const { b } = c;
  return b.or(b.js('number.isInteger', [x]), b.and(isFinite(c, x), b.not(isBelow(c, x, 2 ** 53))));
}

/** A test that is false of anything but a number. */
const ofNumbers =
  (test: (c: Compilation, x: Value) => Value): Builtin =>
  (c, [term = UNDEFINED]) =>
    booleanOf(
      testOf(c, term, (one) =>
        one.kind === 'number'
          ? test(c, one.value)
          : one.kind === 'unusable'
            ? c.refuse(one.problem)
            : c.b.int(0),
      ),
    );

const ofKind =
  (test: (term: Term) => boolean): Builtin =>
  (c, [term = UNDEFINED]) =>
    booleanOf(
      testOf(c, term, (one) =>
        one.kind === 'unusable' ? c.refuse(one.problem) : c.b.int(+test(one)),
      ),
    );

const atomic =
  (method: 'load' | 'store' | 'add'): Builtin =>
  (c: Compilation, [given = UNDEFINED, index = UNDEFINED, term = UNDEFINED]: readonly Term[]) => {
    const { b } = c;
    const array = narrowed(c, given);
    if (array.kind !== 'array' || !/^(Big)?(Int|Uint)\d+Array$/.test(array.name))
      c.mistyped(array, 'a typed array of integers');
    const [{ name }, bytes] = [array, elementBytes(array.name)];
    const [at, safety] = checkedIndex(c, array, array.length, index);
    const address = addressIn(c, inMemory(c, array, method !== 'load'), at);
    if (method === 'load') {
      b.volatile = 'atomic';
      const raw = b.access(safety, () => b.load('int', address, bytes));
      b.volatile = false;
      return elementTerm(b, name, raw);
    }
    const raw = rawElement(c, name, term);
    if (method === 'add')
      return elementTerm(
        b,
        name,
        b.zext(
          b.access(safety, () => b.atomicAdd(address, raw, bytes)),
          8 * bytes,
        ),
      );
    b.volatile = 'atomic';
    b.access(safety, () => b.store(address, raw, bytes));
    b.volatile = false;
    b.intrinsic(intrinsicNamed('_mm_mfence'), []);
    if (name.startsWith('Big')) return toBigInt(c, narrowed(c, term));
    const whole = b.js('number.round', [numeric(c, term)], TOWARD_ZERO);
    return c.flow.choose(
      b.js('number.truthy', [whole]),
      () => numberOf(whole),
      () => numberOf(b.number(0)),
    );
  };

/** By the names that builtins.ts gives. */
export const BUILTINS: Readonly<Record<string, Builtin | undefined>> = {
  ...Object.fromEntries(
    MATHS_NAMES.map((name) => [
      `Math.${name}`,
      onNumbers(MATHS[name], (c, ...values) => maths(c, name, values)),
    ]),
  ),
  'Math.pow': onNumbers(2, power),
  'Math.hypot': onNumbers(0, hypot),
  'Math.log2': onNumbers(1, log2),
  'Math.abs': unary('number.abs'),
  'Math.sign': unary('number.sign'),
  'Math.floor': unary('number.round', DOWN),
  'Math.ceil': unary('number.round', UP),
  'Math.trunc': unary('number.round', TOWARD_ZERO),
  'Math.round': unary('number.round', HALF_UP),
  'Math.min': extreme('number.min', Infinity),
  'Math.max': extreme('number.max', -Infinity),
  'Math.sqrt': onNumbers(1, ({ b }, x) =>
    x.op === 'const'
      ? numberOf(b.number(Math.sqrt(x.n)))
      : doubleTerm(b, b.op('fsqrt', 'f64', [toDouble(b, x)])),
  ),
  'Math.fround': onNumbers(1, ({ b }, x) =>
    doubleTerm(b, b.op('convert', 'f64', [b.op('convert', 'f32', [toDouble(b, x)])])),
  ),
  'Math.f16round': onNumbers(1, (c, x) =>
    elementTerm(c.b, 'Float16Array', rawElement(c, 'Float16Array', numberOf(x))),
  ),
  'Math.imul': onNumbers(2, (c, x, y) =>
    integerTerm(c.b, c.b.sext(c.b.mul(toWord(c, x), toWord(c, y)), 32)),
  ),
  'Math.clz32': onNumbers(1, (c, x) =>
    integerTerm(c.b, c.b.intrinsic(intrinsicNamed('_lzcnt_u32'), [toWord(c, x)])),
  ),
  Number: (c, [x]: readonly (Term | undefined)[]) =>
    cases(c, x ?? numberOf(c.b.number(0)), (one) =>
      numberOf(
        one.kind === 'bigint'
          ? c.b.js('bigint.toNumber', [one.value])
          : numeric(c, isText(one) ? textAsNumber(c, one) : one),
      ),
    ),
  Boolean: (c, [x = UNDEFINED]) => booleanOf(truthOf(c, x)),
  BigInt: (c, [x = UNDEFINED]) => cases(c, x, (one) => toBigInt(c, one)),
  'BigInt.asIntN': cut(true),
  'BigInt.asUintN': cut(false),
  isNaN: onNumbers(1, (c, x) => booleanOf(isNaN(c, x))),
  isFinite: onNumbers(1, (c, x) => booleanOf(isFinite(c, x))),
  'Number.isNaN': ofNumbers(isNaN),
  'Number.isFinite': ofNumbers(isFinite),
  'Number.isInteger': ofNumbers(isInteger),
  'Number.isSafeInteger': ofNumbers((c, x) =>
    c.b.and(c.b.js('number.isInteger', [x]), isBelow(c, x, 2 ** 53)),
  ),
  'Array.isArray': ofKind(isList),
  'ArrayBuffer.isView': ofKind((term) => term.kind === 'array' && term.name !== 'ArrayBuffer'),
  'Array.from': (c, terms) => arrayFromItems(c, undefined, terms),
  'Object.assign': (c, [target = UNDEFINED, ...sources]) => {
    for (const source of sources) copyProperties(c, target, source, false);
    return target;
  },
  'Atomics.load': atomic('load'),
  'Atomics.store': atomic('store'),
  'Atomics.add': atomic('add'),
};

const OUTSIDE = 'Do that before the call, or after it';

/** The first pattern that fits a builtin's name gives the advice for it. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^Math\.random$/, 'Pass in a Random, and call its random()'],
  [/^console\./, 'To debug, set IMMINTRIN_COMPILE=off'],
  [
    /^(Map|Set|WeakMap|WeakSet)\b/,
    'Index a typed array by the key, or pass anything larger as a typed array',
  ],
  [/^Atomics\./, 'Of Atomics there are load, store and add'],
  [
    /^(String|JSON|parse|Number\.(parse|prototype))/,
    'Strings cannot be built here. Of their methods there are charCodeAt, codePointAt, charAt, at, indexOf, includes and startsWith',
  ],
  [
    /Array\.prototype\.(entries|keys|values)$/,
    'It can be used only directly after `of` or `...`, or in `from`',
  ],
  [/^(Typed)?Array\./, 'Write a loop over the indices'],
  [
    /^Buffer\./,
    'Use a typed array, or the read and write methods for one number, such as readFloatLE',
  ],
  [/^(Object|Reflect)\./, 'Name each property'],
  [/^Function\.prototype\.bind$/, 'Wrap the call in an arrow function'],
  [/Error$/, 'An error can only be thrown where it is made, as in throw new RangeError(text)'],
];

export function refuseBuiltin(c: Compilation, name: string): never {
  const advice = ADVICE.find(([pattern]) => pattern.test(name))?.[1] ?? OUTSIDE;
  return c.refuse(`${name} cannot be compiled. ${advice}`);
}
