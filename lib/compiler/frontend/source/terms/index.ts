// Terms: what an expression stands for while a function is being compiled. And the scopes that hold them.
import type * as ast from 'acorn';
import type { VectorType } from '../../../../../types/catalog';
import { describe } from '../../../../errors';
import type { Block, Value } from '../../../ir/nodes';
import type { Column, Input, Uses, Wrapper } from '../outside/inputs';
import type { FunctionNode, Source } from '../syntax/parse';
import type { Shape } from './shapes';

export interface NumberTerm {
  readonly kind: 'number';
  readonly value: Value;
}

export interface BooleanTerm {
  readonly kind: 'boolean';
  readonly value: Value;
}

export interface BigIntTerm {
  readonly kind: 'bigint';
  readonly value: Value;
}

/** A string of one code point, taken from a string at run time. */
export interface CharacterTerm {
  readonly kind: 'character';
  readonly value: Value;
}

export interface RegisterTerm {
  readonly kind: 'register';
  readonly type: VectorType;
  readonly value: Value;
  /** For an instance of a vector class. */
  readonly wrapper?: Wrapper;
}

/** Where an array may have been made in a stack frame or in the arena. */
export interface Scratch {
  readonly sites: readonly ast.Node[];
  /** How many loops were open there, and how many recursive functions. */
  readonly depth: number;
  readonly level: number;
}

/** A typed array or a `DataView`. An `ArrayBuffer` is one of bytes too, by that name. */
export interface ArrayTerm {
  readonly kind: 'array';
  /** Such as `Float32Array`. */
  readonly name: string;
  readonly prototype: object;
  readonly address: Value;
  readonly length: Value;
  /** The place among the call's arrays of the one whose memory it has. It is -1 in a stack frame, and less in the arena. */
  readonly root: Value;
  /** How many bytes after that array it starts, or -1 if it is that array. */
  readonly offset: Value;
  readonly scratch?: Scratch;
  /** The registers that hold it, if it has no address. It is then never written to. */
  readonly held?: readonly Value[];
  readonly input?: Input;
}

/** A variable, or a property. */
export interface Cell {
  /** Cells, groups and closures are numbered as they are made. A group's cells have its number. */
  readonly serial: number;
  readonly name: string;
  readonly constant: boolean;
  term: Term;
}

/**
 * An object or a list that the function makes, as a cell for each property. A `fixed` list has one for
 * each item, and `length`. A `growing` list of numbers has `length`, and `data`, a `Float64Array`.
 */
export interface GroupTerm {
  readonly kind: 'group';
  readonly form: 'object' | 'fixed' | 'growing' | 'holey';
  readonly prototype: object;
  readonly cells: Map<string, Cell>;
  readonly serial: number;
  /** Where it may have been made. */
  readonly sites: readonly ast.Node[];
  /** Another name may stand for it or for a different one, so no write could be followed. */
  frozen: boolean;
}

/** An object or a list in the arena. */
export interface ReferenceTerm {
  readonly kind: 'reference';
  readonly shape: Shape;
  readonly value: Value;
}

export interface ClosureTerm {
  readonly kind: 'closure';
  readonly node: FunctionNode;
  readonly scope: Scope;
  readonly serial: number;
}

/** A value that is known now: undefined, null, a string, a function or a generator. */
export interface ConstantTerm {
  readonly kind: 'constant';
  readonly value: unknown;
  /** For undefined or null: the outer variable that has it, and may just not have been set yet. */
  readonly variable?: string;
}

/** An object, a list, a string or a function from outside, which may be another at each call. */
export interface InputTerm {
  readonly kind: 'input';
  readonly input: Input;
}

/** An object or a list that a run-time index has chosen from a list. */
export interface ItemTerm {
  readonly kind: 'item';
  readonly column: Column;
  readonly value: Value;
}

export interface Option {
  /** The same for all terms of one type. */
  readonly tag: number;
  readonly term: Term;
}

/** One of several types, such as a number or undefined. */
export interface UnionTerm {
  readonly kind: 'union';
  readonly tag: Value;
  readonly options: readonly Option[];
  /** What arithmetic makes of it, if that is at hand. */
  readonly asNumber?: Value;
}

/** A string that is put together from values. It can only be an error's message. */
export interface MessageTerm {
  readonly kind: 'message';
  readonly parts: readonly Term[];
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
  | CharacterTerm
  | RegisterTerm
  | ArrayTerm
  | GroupTerm
  | ReferenceTerm
  | ClosureTerm
  | ConstantTerm
  | InputTerm
  | ItemTerm
  | UnionTerm
  | MessageTerm
  | UnusableTerm;

/** What each cell that is older than some stretch of code held before that changed it. */
export interface UndoLog {
  readonly serial: number;
  readonly changed: Map<Cell, Term>;
  readonly isLoop: boolean;
}

export interface Edge {
  readonly terms: Map<Cell, Term>;
  /** The groups that were made inside the label, and leave it this way. */
  readonly groups: Set<GroupTerm>;
  readonly value: Term;
}

/** A place that jumps go to. */
export interface Label extends UndoLog {
  readonly block: Block;
  readonly edges: Edge[];
}

/** A function whose text has been parsed, with what is needed to find its outer values. */
export interface Unit {
  readonly f: object;
  readonly source: Source;
  readonly uses: readonly Uses[];
  /** It was compiled with that option, which holds for whatever it calls too. */
  readonly reassociate?: boolean | undefined;
  /** If it may be another function of the same text at each call. */
  readonly input?: Input;
  /** It is one of the compiler's own, so errors point at its caller. */
  readonly isBuiltin?: boolean;
}

/** One call of a function, inlined or not. */
export interface Activation {
  readonly unit: Unit;
  readonly node: FunctionNode;
  readonly self: Term;
  readonly args: readonly Term[];
  /** Where `return` goes. The compiled function itself has none. */
  readonly returns: Label | undefined;
  readonly site: { readonly node: ast.Node; readonly scope: Scope } | undefined;
  readonly depth: number;
  /** The same text for the same chain of calls. */
  readonly path: string;
}

/** A statement that `break` or `continue` can name. */
export interface JumpTarget {
  readonly names: readonly string[];
  readonly breaks: Label;
  readonly continues?: Label;
  /** A `break` with no name may leave it. */
  readonly takesPlainBreak: boolean;
  readonly outer: JumpTarget | undefined;
}

export class Scope {
  readonly cells = new Map<string, Cell>();

  constructor(
    readonly parent: Scope | undefined,
    readonly activation: Activation,
    readonly targets?: JumpTarget,
  ) {}

  child(target?: Omit<JumpTarget, 'outer'>): Scope {
    const targets = target ? { ...target, outer: this.targets } : this.targets;
    return new Scope(this, this.activation, targets);
  }

  find(name: string): Cell | undefined {
    return this.cells.get(name) ?? this.parent?.find(name);
  }
}

export const constantOf = (value: unknown): ConstantTerm => ({ kind: 'constant', value });
export const numberOf = (value: Value): NumberTerm => ({ kind: 'number', value });
export const booleanOf = (value: Value): BooleanTerm => ({ kind: 'boolean', value });
export const bigIntOf = (value: Value): BigIntTerm => ({ kind: 'bigint', value });
export const unusable = (problem: string): UnusableTerm => ({ kind: 'unusable', problem });

export const UNDEFINED = constantOf(undefined);
/** In the cell of a property that has not been added, or of a list's hole. */
export const ABSENT = constantOf(Symbol('absent'));
export const UNSET = unusable('this variable has no value yet. Move its declaration up');

export const isUndefined = (term: Term): boolean =>
  term.kind === 'constant' && term.value === undefined;

export const isNullish = (term: Term): boolean =>
  term.kind === 'constant' && (term.value === undefined || term.value === null);

/** What a constant is, or what an input is in the call that is being compiled. */
export function sampleOf(term: Term): unknown {
  if (term.kind === 'constant') return term.value;
  if (term.kind === 'item') return term.column.samples[0];
  return term.kind === 'input' ? term.input.sample : undefined;
}

export function isList(term: Term): boolean {
  if (term.kind === 'reference') return term.shape.form !== 'object';
  return term.kind === 'group' ? term.form !== 'object' : Array.isArray(sampleOf(term));
}

/** An object or a list that the function has made. */
export type Made = GroupTerm | ReferenceTerm;

export const isMade = (term: Term): term is Made =>
  term.kind === 'group' || term.kind === 'reference';

export const prototypeOfMade = (term: Made): object =>
  term.kind === 'group' ? term.prototype : term.shape.prototype;

export const isText = (term: Term): boolean =>
  term.kind === 'character' || term.kind === 'message' || typeof sampleOf(term) === 'string';

export const isCallable = (term: Term): boolean =>
  term.kind === 'closure' || typeof sampleOf(term) === 'function';

export const elementBytes = (name: string): number => Number(/\d+/.exec(name) ?? 8) / 8;

/** The IR values that a term is made of. Groups and unions have theirs in other terms. */
export function partsOf(term: Term): Value[] {
  if (term.kind === 'array')
    return [...(term.held ?? [term.address, term.length, term.root, term.offset])];
  return 'value' in term && term.kind !== 'constant' ? [term.value] : [];
}

export function withParts(term: Term, parts: readonly Value[]): Term {
  const [address, length, root, offset] = parts;
  if (term.kind !== 'array')
    return parts.length === 0 ? term : { ...(term as NumberTerm), value: parts[0] };
  return term.held
    ? { ...term, held: parts }
    : { ...term, address, length, root, offset, input: undefined };
}

const withArticle = (noun: string): string => `${/^[AEIO]/.test(noun) ? 'an' : 'a'} ${noun}`;

/** A short phrase for messages. */
export function describeTerm(term: Term): string {
  switch (term.kind) {
    case 'register':
      return term.wrapper ? `an ${term.wrapper.shape.name}` : `a ${term.type} register`;
    case 'array':
      return term.held ? `an SVRNG vector, ${term.name}(${term.length.n})` : withArticle(term.name);
    case 'group':
      return term.form === 'object'
        ? `an object { ${[...term.cells.keys()].join(', ')} }`
        : 'a list';
    case 'reference':
      return isList(term) ? 'a list' : `an object { ${term.shape.keys.join(', ')} }`;
    case 'closure':
      return 'a function';
    case 'constant':
    case 'input':
    case 'item':
      return term === ABSENT ? 'undefined' : isList(term) ? 'a list' : describe(sampleOf(term));
    case 'union':
      return [...new Set(term.options.map((option) => describeTerm(option.term)))].join(' or ');
    case 'character':
    case 'message':
      return 'a string';
    case 'unusable':
      return 'an unknown value';
    default:
      return `a ${term.kind}`;
  }
}
