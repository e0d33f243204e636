// NEON instructions as values of the IR, so that the builder shares and hoists them like any others.
// The `n` of a `neon` operation stands for a form of the encoder with its immediates.
import type { Builder } from '../../ir/builder';
import type { Type, Value } from '../../ir/nodes';

export interface Operation {
  readonly name: string;
  readonly immediates: readonly number[];
}

/** These two are no forms. The first gives 1 for a float that is NaN. */
export const IS_NAN = 'isNaN';
/** `(indices, ...table)`: `tbl` over two or four registers. */
export const TABLE = 'table';

const operations: Operation[] = [];
const numbers = new Map<string, number>();

export const operationOf = ({ n }: Value): Operation => operations[n];

/** The form's operands after its result are `args`, and then `immediates`. One that it overwrites comes first. */
export function typed(
  b: Builder,
  type: Type,
  name: string,
  args: readonly Value[],
  ...immediates: number[]
): Value {
  const key = `${name} ${immediates.join()}`;
  const n = numbers.get(key) ?? operations.push({ name, immediates }) - 1;
  numbers.set(key, n);
  return b.op('neon', type, args, n);
}

/** As `typed`, with a whole register for a result. */
export const neon = (
  b: Builder,
  name: string,
  args: readonly Value[],
  ...immediates: number[]
): Value => typed(b, 'v128', name, args, ...immediates);

/** The name of a form on lanes of this many bytes. */
export const on = (stem: string, lane: number): string => `${stem}.${'bhsd'[Math.log2(lane)]}`;

/** Applies `make` to each register's worth of vectors of one size, and joins the results. */
export function each(
  b: Builder,
  vectors: readonly Value[],
  make: (...registers: Value[]) => Value,
): Value {
  const columns = vectors.map((vector) => b.pieces(vector, 16));
  return b.join(columns[0].map((_, index) => make(...columns.map((pieces) => pieces[index]))));
}

/** One instruction on each register's worth. */
export const across = (
  b: Builder,
  name: string,
  vectors: readonly Value[],
  ...immediates: number[]
): Value => each(b, vectors, (...registers) => neon(b, name, registers, ...immediates));

/** One instruction on each two neighbours, so there are half as many. An odd one out is paired with `spare`. */
export const inPairs = (
  b: Builder,
  name: string,
  registers: readonly Value[],
  spare = registers[0],
): Value[] =>
  Array.from({ length: Math.ceil(registers.length / 2) }, (_, at) =>
    neon(b, name, [registers[2 * at], registers.at(2 * at + 1) ?? spare]),
  );

/** All of them into one, as a balanced tree. */
export function combined(b: Builder, name: string, registers: readonly Value[]): Value {
  if (registers.length === 1) return registers[0];
  const halves = [
    registers.slice(0, registers.length >> 1),
    registers.slice(registers.length >> 1),
  ];
  return neon(
    b,
    name,
    halves.map((half) => combined(b, name, half)),
  );
}
