// Between JavaScript's values and terms.
import { arrayKind } from '../../../arrays';
import { SHAPE } from '../../../classes/shape';
import type { Shape } from '../../../classes/shape';
import { Register } from '../../../registers/register';
import { constantOf } from '../../ir/evaluate';
import { MOST_BYTES, arrayAt } from '../../ir/layout';
import { upTo } from '../../ir/nodes';
import type { Compilation } from './compilation';
import { booleanOf, elementBytes, numberOf } from './terms';
import type { ArrayTerm, BigIntTerm, NumberTerm, RegisterTerm, Term, VectorClass } from './terms';

/** As in native/kernel/function.h. */
const MOST_ARRAYS = 256;

export const isInteger = (value: unknown): value is number =>
  Number.isSafeInteger(value) && !Object.is(value, -0);

export const numberTerm = ({ b }: Compilation, value: number): NumberTerm =>
  numberOf(isInteger(value) ? b.int(value) : b.float(value));

export function bigIntTerm({ b }: Compilation, constant: bigint): BigIntTerm {
  const hi = constant >> 64n;
  const exact = BigInt.asIntN(64, hi) === hi;
  return {
    kind: 'bigint',
    lo: b.int(constant),
    hi: b.int(exact ? hi : 0n),
    exact: b.int(+exact),
    constant,
  };
}

/** The next of the call's arrays. */
export function arrayTerm(c: Compilation, name: string): ArrayTerm {
  const { b } = c;
  const index = c.arrayCount++;
  if (index >= MOST_ARRAYS) {
    c.refuse(
      `a function may use at most ${MOST_ARRAYS} arrays. Join some of them into one`,
      RangeError,
    );
  }
  const bytes = b.input('int', arrayAt(index) + 8, upTo(MOST_BYTES - 1));
  const length = b.onEntry('shr', 'int', [bytes, b.int(Math.log2(elementBytes(name)))]);
  const address = b.input('int', arrayAt(index));
  return { kind: 'array', name, address, length, index: b.int(index), madeAt: -1 };
}

/** The class and shape of one of the library's own vector classes, given its prototype. */
export function wrapperOf(prototype: unknown): RegisterTerm['wrapper'] {
  if (typeof prototype !== 'object' || prototype === null || !Object.hasOwn(prototype, SHAPE))
    return undefined;
  return {
    make: prototype.constructor as VectorClass,
    shape: Reflect.get(prototype, SHAPE) as Shape,
  };
}

export function termOf(c: Compilation, value: unknown): Term {
  if (typeof value === 'number') return numberTerm(c, value);
  if (typeof value === 'bigint') return bigIntTerm(c, value);
  if (typeof value === 'boolean') return booleanOf(c.b.int(+value));
  if (typeof value !== 'object' || value === null) return { kind: 'outer', value };
  const name = arrayKind(value);
  if (name !== undefined) {
    const table = c.tables.get(value) ?? arrayTerm(c, name);
    c.tables.set(value, table);
    return table;
  }
  const wrapper = wrapperOf(Object.getPrototypeOf(value));
  const register: unknown = wrapper ? Reflect.get(value, 'register') : value;
  if (!(register instanceof Register)) return { kind: 'outer', value };
  const { type } = register as Register;
  return {
    kind: 'register',
    type,
    value: constantOf(c.b, 'compile', { name: 'a register', type }, register),
    wrapper,
  };
}

/** The value of a number, a bigint or a boolean, if it is known now. */
export function primitiveOf({ b }: Compilation, term: Term): number | bigint | boolean | undefined {
  if (term.kind === 'bigint') {
    const [lo, hi, exact] = [term.lo, term.hi, term.exact].map((part) => b.resolve(part));
    const isKnown = lo.op === 'const' && hi.op === 'const' && exact.lo === 1n;
    return (
      term.constant ?? (isKnown ? (hi.integer << 64n) + BigInt.asUintN(64, lo.integer) : undefined)
    );
  }
  if (term.kind !== 'number' && term.kind !== 'boolean') return undefined;
  const { op, type, n, integer } = b.resolve(term.value);
  if (op !== 'const') return undefined;
  return term.kind === 'boolean' ? integer === 1n : type === 'int' ? Number(integer) : n;
}

/** A number that has to be known now. */
export function constantNumber(c: Compilation, term: Term, what: string, advice: string): number {
  if (term.kind !== 'number') c.mistyped(term, 'a number');
  return (primitiveOf(c, term) as number | undefined) ?? c.notConstant(term.value, what, advice);
}
