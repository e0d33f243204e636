// Multiway branches: a binary search, down to runs of cases that are dense enough for a jump table.
//
//   switch x: 1, 2, 3, 5, 70, 80, 900, 901   =>   if x >= 70 go to upper
//                                                 if x - 1 is not below 5 go to otherwise
//                                                 go to table[x - 1]
//                                               upper:
//                                                 if x >= 900 ...
import type { BasicBlock, Dispatch } from './allocator/machine';

const FEWEST_IN_TABLE = 4;
const MOST_ENTRIES_PER_CASE = 8;
const MOST_IN_A_ROW = 3;

/** A target's instructions for the steps of a search. */
export interface Steps<I> {
  readonly conditions: Readonly<Record<'equal' | 'atLeast' | 'outside', string>>;
  compare(number: number): I[];
  /** Compares the value less `least` with `span`, as unsigned. */
  compareIndex(least: number, span: number): I[];
  /** Ends the block that follows `compareIndex`. */
  jump(block: BasicBlock<I>, table: BasicBlock<I>[], least: number): void;
}

export function searchCases<I>(
  first: BasicBlock<I>,
  { cases, otherwise }: Dispatch<I>,
  start: () => BasicBlock<I>,
  steps: Steps<I>,
): void {
  type Block = BasicBlock<I>;
  const { equal, atLeast, outside } = steps.conditions;
  const branch = (block: Block, test: I[], condition: string, taken: Block): void => {
    block.code.push(...test);
    Object.assign(block, { condition, taken });
  };
  const search = (entry: Block, some: typeof cases): void => {
    let block = entry;
    const [[least]] = some;
    const span = some[some.length - 1][0] - least + 1;
    if (some.length >= FEWEST_IN_TABLE && span <= MOST_ENTRIES_PER_CASE * some.length) {
      const table = Array<Block>(span).fill(otherwise);
      for (const [number, target] of some) table[number - least] = target;
      branch(block, steps.compareIndex(least, span), outside, otherwise);
      steps.jump((block.next = start()), table, least);
    } else if (some.length <= MOST_IN_A_ROW) {
      for (const [number, target] of some) {
        branch(block, steps.compare(number), equal, target);
        block = block.next = start();
      }
      block.next = otherwise;
    } else {
      const middle = some.length >> 1;
      const lower = (block.next = start());
      search(lower, some.slice(0, middle));
      const upper = start();
      branch(block, steps.compare(some[middle][0]), atLeast, upper);
      search(upper, some.slice(middle));
    }
  };
  search(first, cases);
}
