// The instructions of a multiway branch.
import type { Layout } from '../../ir/layout';
import type { Dispatch } from '../allocator/machine';
import { searchCases } from '../dispatch';
import { RAX, RAX64, placed, r64 } from './templates';
import type { Block, Placed } from './templates';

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
  request: Dispatch<Placed>,
  start: () => Block,
  pool: Layout,
): void {
  const { value, temporary } = request;
  searchCases(first, request, start, {
    conditions: { equal: 'e', atLeast: 'ge', outside: 'ae' },
    compare: (number) => [placed('cmp', r64(value.register), number)],
    compareIndex(least, span) {
      if (least === 0) return [placed('cmp', r64(value.register), span)];
      const address = { base: value.register, offset: -least };
      return [placed('lea', RAX64, { size: 'memory', address }), placed('cmp', RAX64, span)];
    },
    jump(block, table, least) {
      jumpByTable(block, table, least === 0 ? value.register : RAX, temporary.register, pool);
    },
  });
}
