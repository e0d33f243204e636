// What an expression stands for while a function is being compiled.
import type { VectorType } from '../../../../types/catalog';
import type { Shape } from '../../../classes/shape';
import { describe } from '../../../errors';
import type { Value } from '../../ir/nodes';
import type { FunctionNode } from './parse';
import type { Scope } from './scope';

/** Its value is an `f64`, or an `int` within 2^53. */
export interface NumberTerm {
  readonly kind: 'number';
  readonly value: Value;
}

export interface BooleanTerm {
  readonly kind: 'boolean';
  readonly value: Value;
}

/**
 * `hi * 2^64 + lo`, with `lo` unsigned. `lo` is always right, so a result that is cut to 64 bits may
 * pass through any size on its way. `hi` is right only if `exact` is 1.
 */
export interface BigIntTerm {
  readonly kind: 'bigint';
  readonly lo: Value;
  readonly hi: Value;
  readonly exact: Value;
  /** A constant's value, of whatever size. */
  readonly constant?: bigint;
  /** It is `1n << exponent`. */
  readonly exponent?: Value;
}

export interface VectorClass {
  new (...values: unknown[]): object;
  readonly prototype: object;
}

export interface RegisterTerm {
  readonly kind: 'register';
  readonly type: VectorType;
  readonly value: Value;
  /** For an instance of a vector class. */
  readonly wrapper?: { readonly make: VectorClass; readonly shape: Shape };
}

export interface ArrayTerm {
  readonly kind: 'array';
  /** Such as `Float32Array`. */
  readonly name: string;
  readonly address: Value;
  readonly length: Value;
  /** Its place among the call's arrays, or -1 for scratch. */
  readonly index: Value;
  /** If it may be scratch: how many loops were open when that was made. Otherwise -1. */
  readonly madeAt: number;
  /** The registers that hold it, if it has no address. It is then never written to. */
  readonly held?: readonly Value[];
}

/** A variable, or an item of a list or an object. Cells are numbered in the order of their making. */
export interface Cell {
  readonly serial: number;
  readonly name: string;
  readonly constant: boolean;
  term: Term;
}

/** A fixed list, or an object with fixed keys. */
export interface GroupTerm {
  readonly kind: 'group';
  readonly isList: boolean;
  readonly cells: readonly Cell[];
  readonly serial: number;
  /** Another name may stand for it or for a different one, so no write could be followed. */
  frozen: boolean;
}

export interface ClosureTerm {
  readonly kind: 'closure';
  readonly node: FunctionNode;
  readonly scope: Scope;
  readonly serial: number;
}

/** Any other value, known now: undefined, a function, or an object or list from outside. */
export interface OuterTerm {
  readonly kind: 'outer';
  readonly value: unknown;
}

/** Something that is harmless until it is used. */
export interface UnusableTerm {
  readonly kind: 'unusable';
  readonly problem: string;
  /** For a name that has not been found, whose properties may yet be. */
  readonly path?: string;
}

export type Term =
  | NumberTerm
  | BooleanTerm
  | BigIntTerm
  | RegisterTerm
  | ArrayTerm
  | GroupTerm
  | ClosureTerm
  | OuterTerm
  | UnusableTerm;

export const UNDEFINED: OuterTerm = { kind: 'outer', value: undefined };

export const numberOf = (value: Value): NumberTerm => ({ kind: 'number', value });
export const booleanOf = (value: Value): BooleanTerm => ({ kind: 'boolean', value });
export const unusable = (problem: string): UnusableTerm => ({ kind: 'unusable', problem });

export const isUndefined = (term: Term): boolean =>
  term.kind === 'outer' && term.value === undefined;

export const elementBytes = (name: string): number => Number(/\d+/.exec(name)) / 8;

/** The IR values that a term is made of. A group has none of its own. */
export function partsOf(term: Term): Value[] {
  if (term.kind === 'bigint') return [term.lo, term.hi, term.exact];
  if (term.kind === 'array') return [...(term.held ?? [term.address, term.length, term.index])];
  return term.kind === 'number' || term.kind === 'boolean' || term.kind === 'register'
    ? [term.value]
    : [];
}

export function withParts(term: Term, parts: readonly Value[]): Term {
  const [a, b, c] = parts;
  if (term.kind === 'array' && term.held) return { ...term, held: parts };
  if (term.kind === 'bigint') return { kind: 'bigint', lo: a, hi: b, exact: c };
  if (term.kind === 'array') return { ...term, address: a, length: b, index: c };
  return term.kind === 'number' || term.kind === 'boolean' || term.kind === 'register'
    ? { ...term, value: a }
    : term;
}

/** A short phrase for messages. Terms with the same phrase can share a variable. */
export function describeTerm(term: Term): string {
  switch (term.kind) {
    case 'register':
      return term.wrapper ? `an ${term.wrapper.shape.name}` : `a ${term.type} register`;
    case 'array':
      if (term.held) return `an SVRNG vector, ${term.name}(${term.length.n})`;
      return `${term.name.startsWith('I') ? 'an' : 'a'} ${term.name}`;
    case 'group':
      return term.isList
        ? `a list of ${term.cells.length}`
        : `an object { ${term.cells.map(({ name }) => name).join(', ')} }`;
    case 'closure':
      return 'a function';
    case 'outer':
      return describe(term.value);
    case 'unusable':
      return 'an unknown value';
    default:
      return `a ${term.kind}`;
  }
}
