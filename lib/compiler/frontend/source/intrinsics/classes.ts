// Vector classes. Their methods only call intrinsics, so the methods themselves are run, on stand-ins
// for values, and each intrinsic that they call is compiled in turn.
import { builtinClass } from '../../../../arrays';
import type { Shape } from '../../../../classes/shape';
import { intrinsicWithId } from '../../../../intrinsics/catalog';
import { intercept } from '../../../../intrinsics/functions';
import { known } from '../../../ir/nodes';
import { VIEWS, laneOf, lanesOf, readElement } from '../builtins/arrays';
import type { Compilation } from '../compilation';
import { integerWithin } from '../outside/exits';
import { termOf, wrapperOf } from '../outside/externals';
import type { Wrapper } from '../outside/inputs';
import { callIntrinsic, operandOf } from '.';
import { newList } from '../builtins/lists';
import { toWord } from '../syntax/operators';
import { bigIntOf } from '../terms';
import type { BigIntTerm, RegisterTerm, Term } from '../terms';
import { integerTerm, primitiveOf, signed, unsigned } from '../terms/values';

type Method = (...args: unknown[]) => unknown;

class StandIns {
  private readonly terms = new Map<unknown, Term>();

  constructor(private readonly c: Compilation) {}

  private keep(standIn: object, term: Term): object {
    this.terms.set(standIn, term);
    return standIn;
  }

  /** The classes know a register or a number that is not there yet by its `type`. */
  for(term: Term, scalar = 'int32'): unknown {
    if (term.kind === 'unusable') this.c.refuse(term.problem);
    if (term.kind === 'constant') return term.value;
    if (term.kind === 'array')
      return this.keep(
        new (builtinClass(term.name.endsWith('Array') ? term.name : 'Uint8Array'))(0),
        term,
      );
    if (term.kind === 'register') {
      const register = this.keep({ type: term.type }, { ...term, wrapper: undefined });
      return term.wrapper
        ? Object.assign(Object.create(term.wrapper.make.prototype), { register })
        : register;
    }
    if (term.kind !== 'number' && term.kind !== 'bigint')
      this.c.mistyped(term, 'a vector or a number');
    return primitiveOf(this.c, term) ?? this.keep({ type: scalar }, term);
  }

  term(value: unknown): Term {
    const wrapper =
      typeof value === 'object' && value !== null && wrapperOf(Object.getPrototypeOf(value));
    if (!wrapper) return this.terms.get(value) ?? termOf(this.c, value);
    return { ...(this.term(Reflect.get(value, 'register')) as RegisterTerm), wrapper };
  }

  run(action: () => unknown): Term {
    const previous = intercept((id, args) => {
      const terms = args.map((arg) => this.term(arg));
      return this.for(callIntrinsic(this.c, intrinsicWithId(id), terms));
    });
    try {
      return this.term(action());
    } catch (error) {
      return this.c.rethrow(error);
    } finally {
      intercept(previous);
    }
  }

  /** Values for lanes are checked here, since the class cannot check a stand-in. */
  lanes(caller: string, { scalar, bits }: Shape, terms: readonly Term[]): unknown[] {
    return terms.map((term) => {
      const isScalar = term.kind === 'number' || term.kind === 'bigint';
      if (isScalar && bits < 128) operandOf(this.c, caller, { name: 'a lane', type: scalar }, term);
      return this.for(term, scalar);
    });
  }
}

const arrayFor = ({ float, sign, bits }: Shape): string =>
  VIEWS[`${float ? 'f' : sign === 'u' ? 'u' : 'i'}${Math.min(bits, 64)}`] as string;

function lane(c: Compilation, { value }: RegisterTerm, shape: Shape, index: number): Term {
  if (shape.bits < 128) return laneOf(c, value, arrayFor(shape), index);
  const [low, high] = [0, 1].map((half) => laneOf(c, value, 'BigUint64Array', half) as BigIntTerm);
  return bigIntOf(
    c.b.js(
      'bigint.fromWords',
      [low, high].map((half) => c.b.js('bigint.low', [half.value])),
    ),
  );
}

/** The method's own error for an argument, from an instance that is made when it is needed. */
const errorOf =
  ({ make }: Wrapper, name: string) =>
  (value: unknown): unknown =>
    (Reflect.get(make.prototype, name) as Method).call(new make(), value);

function laneAt(c: Compilation, self: RegisterTerm, wrapper: Wrapper, term: Term): Term {
  const { shape } = wrapper;
  if (term.kind !== 'number') c.mistyped(term, 'a number');
  const index = integerWithin(c, term.value, [0, shape.lanes - 1], errorOf(wrapper, 'lane'));
  const constant = shape.lanes === 1 ? 0 : known(index);
  if (constant !== undefined)
    return lane(c, self, shape, Math.min(Math.max(constant, 0), shape.lanes - 1));
  return readElement(c, lanesOf(c, self.value, arrayFor(shape)), integerTerm(c.b, index));
}

/** A sum comes out of an intrinsic with stray bits above a narrower lane. */
function asLane(c: Compilation, { float, sign, bits }: Shape, sum: Term): Term {
  const { b } = c;
  if (sum.kind === 'bigint')
    return (sign === 'u' ? unsigned : signed)(b, b.js('bigint.low', [sum.value]));
  if (float || sum.kind !== 'number') return sum;
  return integerTerm(b, b[sign === 'u' ? 'zext' : 'sext'](toWord(c, sum.value), bits));
}

export function construct(c: Compilation, { make, shape }: Wrapper, terms: readonly Term[]): Term {
  const standIns = new StandIns(c);
  const args = standIns.lanes(shape.name, shape, terms);
  return standIns.run(() => new make(...args));
}

export function callStatic(
  c: Compilation,
  { make, shape }: Wrapper,
  name: string,
  terms: readonly Term[],
): Term {
  if (name !== 'load')
    c.refuse(
      `${shape.name} has no static method ${name}. Use ${shape.name}.load or new ${shape.name}`,
    );
  const standIns = new StandIns(c);
  const args = terms.map((term) => standIns.for(term));
  return standIns.run(() => (Reflect.get(make, name) as Method)(...args));
}

export function callMethod(
  c: Compilation,
  self: RegisterTerm,
  wrapper: Wrapper,
  name: string,
  given: readonly Term[],
): Term {
  const { make, shape } = wrapper;
  if (name === 'lane' && given.length > 0) return laneAt(c, self, wrapper, given[0]);
  if (name === 'toArray') {
    return newList(
      c,
      Array.from({ length: shape.lanes }, (_, index) => lane(c, self, shape, index)),
    );
  }
  const method: unknown = Reflect.get(make.prototype, name);
  if (typeof method !== 'function' || name in Object.prototype) {
    c.refuse(
      `${shape.name} has no method ${name} that can be compiled. Use another method, or an intrinsic on its .register`,
    );
  }
  const standIns = new StandIns(c);
  const shifts = name === 'shl' || name === 'shr';
  const terms = given.map((term) => {
    if (!shifts || term.kind !== 'number') return term;
    const count = integerWithin(
      c,
      term.value,
      [0, Number.MAX_SAFE_INTEGER],
      errorOf(wrapper, name),
    );
    return integerTerm(c.b, c.b.max(c.b.min(count, 255), 0));
  });
  const args =
    shifts || name === 'store'
      ? terms.map((term) => standIns.for(term))
      : standIns.lanes(`${shape.name}.${name}`, shape, terms);
  const result = standIns.run(() => (method as Method).apply(standIns.for(self), args));
  return name === 'addHorizontal' ? asLane(c, shape, result) : result;
}
