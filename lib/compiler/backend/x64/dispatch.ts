// Multiway branches: a binary search, down to runs of cases that are dense enough for a jump table.
//
//   switch x: 1, 2, 3, 5, 70, 80, 900, 901   =>   cmp x, 70;  jge upper
//                                                 lea rax, [x-1];  cmp rax, 5;  jae otherwise
//                                                 jmp table[rax]
//                                               upper:
//                                                 cmp x, 900;  jge ...
import type { Layout } from '../../ir/layout';
import type { Dispatch } from '../allocator/machine';
import { RAX, RAX64, placed, r64 } from './templates';
import type { Block, Placed } from './templates';

const FEWEST_IN_TABLE = 4;
const MOST_ENTRIES_PER_CASE = 8;
const MOST_IN_A_ROW = 3;

/** Its entries are the targets' distances from its start, which the assembler fills in. */
function jumpByTable(
  block: Block,
  table: Block[],
  index: number,
  temporary: number,
  pool: Layout,
): void {
  const address = { relative: true, offset: pool.reserve(4 * table.length, 4) };
  const entry = { base: temporary, index, scale: 4, offset: 0 };
  block.code.push(
    placed('lea', r64(temporary), { size: 'memory', address }),
    placed('movsxd', RAX64, { size: 'r32', address: entry }),
    placed('add', RAX64, r64(temporary)),
    placed('jmp', RAX64),
  );
  block.table = table;
}

export function dispatch(
  first: Block,
  { value, temporary, cases, otherwise }: Dispatch<Placed>,
  start: () => Block,
  pool: Layout,
): void {
  const subject = r64(value.register);
  const branch = (block: Block, test: Placed, condition: string, taken: Block): void => {
    block.code.push(test);
    Object.assign(block, { condition, taken });
  };
  const search = (entry: Block, some: typeof cases): void => {
    let block = entry;
    const [[least]] = some;
    const span = some[some.length - 1][0] - least + 1;
    if (some.length >= FEWEST_IN_TABLE && span <= MOST_ENTRIES_PER_CASE * some.length) {
      const table = Array<Block>(span).fill(otherwise);
      for (const [number, target] of some) table[number - least] = target;
      const index = least === 0 ? value.register : RAX;
      const address = { base: value.register, offset: -least };
      if (least !== 0) block.code.push(placed('lea', RAX64, { size: 'memory', address }));
      branch(block, placed('cmp', r64(index), span), 'ae', otherwise);
      jumpByTable((block.next = start()), table, index, temporary.register, pool);
    } else if (some.length <= MOST_IN_A_ROW) {
      for (const [number, target] of some) {
        branch(block, placed('cmp', subject, number), 'e', target);
        block = block.next = start();
      }
      block.next = otherwise;
    } else {
      const middle = some.length >> 1;
      const lower = (block.next = start());
      search(lower, some.slice(0, middle));
      const upper = start();
      branch(block, placed('cmp', subject, some[middle][0]), 'ge', upper);
      search(upper, some.slice(middle));
    }
  };
  search(first, cases);
}
