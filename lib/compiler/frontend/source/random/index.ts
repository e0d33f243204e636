// Calls of SVRNG's functions and of `Random`'s methods.
import { builtinClass } from '../../../../arrays';
import type { Register } from '../../../../registers/register';
import { COMPILABLE } from '../../../../random-core/compilable';
import type { Compilable, Draw } from '../../../../random-core/compilable';
import { BYTES, typeFor } from '../../../ir/nodes';
import type { Value } from '../../../ir/nodes';
import { knownLength, readElement, registersOf } from '../builtins/arrays';
import type { Compilation } from '../compilation';
import { check } from '../outside/exits';
import { termOf } from '../outside/externals';
import { textOf } from '../builtins/strings';
import { UNDEFINED, constantOf, describeTerm, isUndefined, numberOf, sampleOf } from '../terms';
import type { Term } from '../terms';
import { doubleTerm, integerTerm, numberTerm, numeric, toDouble } from '../terms/values';
import { callDraw, giveBack } from './draws';
import { Generators, givenIn, handlesOf } from './generators';
import { callHost } from './host-calls';
import type { Invoke } from './host-calls';
import { checkGenerators } from './lists';
import { shiftedFor } from './shifted';

type Callable = (this: unknown, ...args: unknown[]) => unknown;

const SAFE = Number.MAX_SAFE_INTEGER;

const invokerOf = (f: object, isMethod = false): Invoke =>
  isMethod
    ? ([self, ...args]) => (f as Callable).apply(self, args)
    : (args) => (f as Callable)(...args);

/** One of the class's own, whatever a subclass has put in its place. */
function builtinMethod(self: Term, name: string): [Draw, Invoke] {
  let owner = givenIn(self)?.prototype ?? (sampleOf(self) as object);
  for (; ; owner = Object.getPrototypeOf(owner) as object) {
    const f = Object.getOwnPropertyDescriptor(owner, name)?.value as object;
    const found = COMPILABLE.get(f);
    if (found?.kind === 'draw') return [found, invokerOf(f, true)];
  }
}

/** Undefined if it is not such a call. `exact` draws the value in the usual way. */
function drawShifted(
  c: Compilation,
  method: string,
  [self, ...given]: readonly Term[],
  exact: () => Term,
): Term | undefined {
  if (given.some(({ kind }) => kind !== 'number')) return undefined;
  const { b } = c;
  const parameters = given.map((term) => numeric(c, term));
  const shifted = shiftedFor(method, parameters);
  if (shifted === undefined) return undefined;
  const [draw, invoke] = builtinMethod(self, shifted.method ?? method);
  const standard = callDraw(c, { ...draw, gives: 'number' }, invoke, [
    self,
    ...shifted.standard.map((parameter) => numberTerm(c, parameter)),
  ]);
  const [x, sure] = shifted.shift(c, toDouble(b, numeric(c, standard)), ...parameters);
  const again = (): Term => (giveBack(c, self), exact());
  return c.flow.choose(
    b.not(sure),
    again,
    () => (x.type === 'int' ? integerTerm : doubleTerm)(b, x),
    true,
  );
}

function callMethodDraw(c: Compilation, draw: Draw, invoke: Invoke, terms: readonly Term[]): Term {
  const kinds = terms.map(({ kind }) => kind);
  if (draw.family === 'integers' && kinds.includes('bigint') && !kinds.includes('array'))
    return callHost(c, 'Random.integers', { gives: 'bigint' }, invoke, terms);
  const exact = (): Term => callDraw(c, draw, invoke, terms);
  return drawShifted(c, draw.family, terms, exact) ?? exact();
}

/** An even choice is an integer, or the element at one. Undefined for any other. */
function chooseEvenly(c: Compilation, invoke: Invoke, terms: readonly Term[]): Term | undefined {
  const [self, items] = terms;
  if (terms.length !== 2) return undefined;
  const { b } = c;
  const count =
    items.kind === 'array'
      ? integerTerm(b, items.length).value
      : items.kind === 'number' && items.value;
  if (!count) return undefined;
  // With nothing to choose from, the method throws before it draws.
  const isCount = b.and(
    b.js('number.isInteger', [count]),
    b.between(b.js('number.toInteger', [count]), 1, SAFE),
  );
  check(c, isCount, terms, (...args: unknown[]) => invoke(args));
  const index = callMethodDraw(c, ...builtinMethod(self, 'integers'), [self, numberOf(count)]);
  return items.kind === 'array' ? readElement(c, items, index) : index;
}

function callNow(c: Compilation, name: string, invoke: Invoke, terms: readonly Term[]): unknown {
  const args = terms.map((term) => {
    if (term.kind === 'constant') return term.value;
    const length = term.kind === 'array' ? knownLength(c, term) : undefined;
    if (term.kind === 'array' && length !== undefined) return new (builtinClass(term.name))(length);
    const expected = `a constant, or the result of a vector call, for ${name}`;
    return c.mistyped(term, expected, 'Load any other array with an intrinsic');
  });
  try {
    return invoke(args);
  } catch (error) {
    return c.rethrow(error);
  }
}

function splitIntoRegisters(c: Compilation, invoke: Invoke, terms: readonly Term[]): Term {
  const { b } = c;
  const [{ type }] = callNow(c, 'svrng_registers', invoke, terms) as Register[];
  const bytes = BYTES[typeFor(type)];
  const [lanes] = terms;
  if (lanes.kind !== 'array') c.mistyped(lanes, 'the result of a vector call');
  const widened = (piece: Value): Value =>
    BYTES[piece.type] === bytes
      ? piece
      : widened(b.join([piece, b.constant(piece.type, new Uint8Array(BYTES[piece.type]))]));
  const pieces = registersOf(c, lanes).flatMap((register) => b.pieces(register, bytes));
  return c.flow.list(pieces.map((piece) => ({ kind: 'register', type, value: widened(piece) })));
}

/** A generator from a long list has no window outside a parallel loop, so JavaScript draws from it. */
function drawByHost(
  c: Compilation,
  name: string,
  { gives }: Draw,
  invoke: Invoke,
  terms: readonly Term[],
): Term {
  const output = terms.findIndex(({ kind }) => kind === 'array');
  if (output >= 0) return callHost(c, name, { gives: 'output', output }, invoke, terms);
  if (typeof gives === 'number' || terms.some(({ kind }) => kind === 'bigint')) {
    c.refuse(
      `${name} cannot give this from one of a long list of generators. Pass an array for it to fill`,
    );
  }
  return callHost(c, name, { gives }, invoke, terms);
}

/** `self` is what the function was read from, if it is called as a method. */
export function callGenerator(
  c: Compilation,
  f: object,
  compilable: Compilable,
  self: Term | undefined,
  given: readonly Term[],
): Term {
  const { name, isMethod } = compilable;
  if (compilable.kind === 'refused') c.refuse(`${name} cannot be compiled. ${compilable.advice}`);
  if (isMethod && !(self && (handlesOf(self) ?? self.kind === 'item')))
    c.refuse(`${name} is a method, and needs its generator. Call it as in rng.normal()`);
  const used = given.slice(0, given.findLastIndex((term) => !isUndefined(term)) + 1).map((term) => {
    const text = textOf(term);
    return text === undefined ? term : constantOf(text);
  });
  const terms = isMethod && self ? [self, ...used] : used;
  checkGenerators(c, terms);
  const invoke = invokerOf(f, isMethod);
  switch (compilable.kind) {
    case 'constant':
      return termOf(c, callNow(c, name, invoke, terms));
    case 'registers':
      return splitIntoRegisters(c, invoke, terms);
    case 'host':
      return (
        (name === 'Random.choice' ? chooseEvenly(c, invoke, terms) : undefined) ??
        callHost(c, name, compilable, invoke, terms)
      );
    default:
      if (terms.at(0)?.kind === 'item' && !(c.iteration && c.state(Generators).slotOf(terms[0])))
        return drawByHost(c, name, compilable, invoke, terms);
      for (const term of terms.at(0)?.kind === 'item' ? terms.slice(1) : terms) {
        if (
          term.kind === 'group' ||
          term.kind === 'reference' ||
          term.kind === 'input' ||
          term.kind === 'item'
        )
          c.mistyped(term, `a number or a typed array, for ${name}`, 'Fill scratch instead');
      }
      if (isMethod) return callMethodDraw(c, compilable, invoke, terms);
      return callDraw(c, compilable, invoke, terms.length > 0 ? terms : [UNDEFINED]);
  }
}

/** A property of an engine, a distribution or a generator. Undefined if it is an ordinary constant. */
export function readHandle(c: Compilation, handle: Term, name: string): Term | undefined {
  const given = givenIn(handle);
  let owner: unknown = given?.prototype ?? (handle as { value: unknown }).value;
  while (owner && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner);
  const member = (owner ? Object.getOwnPropertyDescriptor(owner, name) : undefined) ?? {};
  const getter = Reflect.get(member, 'get') as object;
  const compilable = COMPILABLE.get(getter);
  if (compilable) return callGenerator(c, getter, compilable, handle, []);
  if (given === undefined) return undefined;
  if (typeof member.value !== 'function') {
    c.refuse(
      `${describeTerm(handle)} from outside has no ${name} that can be compiled. Read it before the call, and pass it in`,
    );
  }
  const methods = c.state(Generators).slotOf(handle)?.methods;
  if (methods?.includes(name) === false) methods.push(name);
  return termOf(c, member.value);
}
