// AArch64 as the allocator sees it: its registers, its moves, and where a value is when it is in none.
import type { Layout } from '../../ir/layout';
import { bytesOf } from '../../ir/nodes';
import type { File, Virtual } from '../allocator/code';
import type { Dispatch, Machine } from '../allocator/machine';
import { searchCases } from '../dispatch';
import type { Pool } from '../pool';
import { fits } from './encoder';
import { CONTEXT, GENERAL, REGISTER_COUNT, SP, VECTORS, X16, X17 } from './templates';
import { letterOf, placed } from './templates';
import type { Block, Placed, Template } from './templates';

const NONE: readonly number[] = [];
/** A long offset takes x16. */
const BETWEEN_SLOTS = [X17];

const numberOf = (register: number): number => register & 31;
const sizeOf = ({ file, bytes }: Virtual): string => (file === 'general' ? 'x' : letterOf(bytes));

function compare(register: number, number: number): Placed[] {
  if (fits('cmp.imm.x', register, number)) return [placed('cmp.imm.x', register, number)];
  return [placed('constant', X17, BigInt(number)), placed('cmp.x', register, X17)];
}

export class Arm64 implements Machine<Template, Placed> {
  readonly registerCount = REGISTER_COUNT;
  readonly vectorBytes = 16;

  constructor(
    private readonly frame: Layout,
    private readonly pool: Pool,
  ) {}

  count(file: File): number {
    return this.allowed({ file }).length;
  }

  allowed({ file }: Pick<Virtual, 'file'>): readonly number[] {
    if (file === 'mask') return NONE;
    return file === 'general' ? GENERAL : VECTORS;
  }

  intermediates(file: File): readonly number[] {
    return file === 'general' ? BETWEEN_SLOTS : VECTORS;
  }

  store(value: Virtual, register: number): Placed {
    return placed(`str.${sizeOf(value)}`, numberOf(register), SP, value.slotIn(this.frame));
  }

  load(value: Virtual, register: number): Placed {
    const { source, file } = value;
    const [to, size] = [numberOf(register), sizeOf(value)];
    if (source === undefined) return placed(`ldr.${size}`, to, SP, value.slotIn(this.frame));
    if (source.op === 'input') return placed(`ldr.${size}`, to, CONTEXT, source.n);
    if (source.op === 'pool') return placed('pool', to, 0);
    if (source.op !== 'const') return placed('offset', to, source.op === 'stack' ? SP : CONTEXT, 0);
    if (file === 'general') return placed('constant', to, source.integer);
    const bytes = bytesOf(source);
    if (bytes.every((byte) => byte === bytes[0])) return placed('movi.b', to, bytes[0]);
    return placed(`pool.${size}`, to, (value.slot ??= this.pool.offsetOf(bytes)));
  }

  copy({ file }: Virtual, to: number, from: number): Placed {
    return placed(file === 'general' ? 'mov.x' : 'mov.b', numberOf(to), numberOf(from));
  }

  mentions(code: readonly Template[], value: Virtual): number {
    let count = 0;
    for (const { operands } of code) for (const operand of operands) count += +(operand === value);
    return count;
  }

  place({ name, operands, callee }: Template): Placed {
    const numbers = operands.map((one) => (typeof one === 'object' ? numberOf(one.register) : one));
    return { name, operands: numbers, callee };
  }

  dispatch(first: Block, request: Dispatch<Placed>, start: () => Block): void {
    const [subject, index] = [request.value.register, request.temporary.register];
    searchCases(first, request, start, {
      conditions: { equal: 'eq', atLeast: 'ge', outside: 'hs' },
      compare: (number) => compare(subject, number),
      compareIndex: (least, span) => [
        ...(least === 0 ? [] : [placed('offset', index, subject, 0 - least)]),
        ...compare(least === 0 ? subject : index, span),
      ],
      // The table's entries are the targets' distances from its start, which the assembler fills in.
      jump: (block, table, least) => {
        block.code.push(
          placed('pool', X16, this.pool.layout.reserve(4 * table.length, 4)),
          placed('ldrsw.x.scaled', X17, X16, least === 0 ? subject : index),
          placed('add.x', X16, X16, X17),
          placed('br', X16),
        );
        block.table = table;
      },
    });
  }
}
