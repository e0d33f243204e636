// Bitwise operations.
import type { Value } from '../../ir/nodes';
import type { Lowering, Rule, Rules } from '../lowering';
import { all, invert, logic } from '../vectors';

/** Bit `2 * p + q` of the table is the function's value. */
function ofTwo(x: Lowering, table: number, p: Value, q: Value): Value {
  if (table & 1) return invert(x, ofTwo(x, ~table & 15, p, q));
  const alternatives = [
    () => all(x, p, 8, 0),
    () => logic(x, 'andnot', p, q),
    () => logic(x, 'andnot', q, p),
    () => logic(x, 'xor', p, q),
    () => logic(x, 'and', p, q),
    () => q,
    () => p,
    () => logic(x, 'or', p, q),
  ];
  return alternatives[table >> 1]();
}

/** Splits on whichever input leaves a single operation around a function of the other two. */
function ofThree(x: Lowering, table: number, inputs: readonly Value[]): Value {
  const splits = inputs.map((input, index) => {
    const half = (value: number): number =>
      [0, 1, 2, 3].reduce((bits, pair) => {
        const row = [pair >> 1, pair & 1].toSpliced(index, 0, value);
        return bits | (((table >> (4 * row[0] + 2 * row[1] + row[2])) & 1) << pair);
      }, 0);
    const [p, q] = inputs.toSpliced(index, 1);
    return { input, clear: half(0), set: half(1), rest: (bits: number) => ofTwo(x, bits, p, q) };
  });
  for (const { clear, set, rest } of splits) if (clear === set) return rest(set);
  for (const { input, clear, set, rest } of splits) {
    if (clear === 0) return logic(x, 'and', input, rest(set));
    if (set === 0) return logic(x, 'andnot', input, rest(clear));
    if (set === 15) return logic(x, 'or', input, rest(clear));
    if (set === (~clear & 15)) return logic(x, 'xor', input, rest(clear));
  }
  const [{ input, clear, set, rest }] = splits;
  return logic(x, 'xor', rest(clear), logic(x, 'and', input, rest(clear ^ set)));
}

const plain =
  (op: 'and' | 'andnot' | 'or' | 'xor'): Rule =>
  (x, [a, c]) =>
    logic(x, op, a, c);

export const LOGIC: Rules = {
  And: plain('and'),
  Andnot: plain('andnot'),
  Or: plain('or'),
  Xor: plain('xor'),
  Ternarylogic: (x, inputs, { immediate }) => ofThree(x, immediate, inputs),
};
