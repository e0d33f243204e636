// From basic blocks to bytes. The result can be copied to any address that starts a cache line:
//
//   the usual blocks | those seldom taken | the constant pool | each shared function that is called
//
// A conditional branch and a load from the pool reach 1 MiB. In larger code all of them take a long form.
import type { Layout } from '../../ir/layout';
import type { Func } from '../../ir/nodes';
import { layOut, listBlocks, titled } from '../layout';
import type * as layout from '../layout';
import { encode, format } from './encoder';
import { expand } from './expand';
import { improve } from './peephole';
import { X16, X17, codeOf, opposite, placed } from './templates';
import type { Block, Placed } from './templates';

type Laid = layout.Laid<Placed>;

export interface Assembled {
  readonly code: Uint8Array;
  readonly disassemble: () => string;
}

export interface Parts {
  readonly blocks: readonly Block[];
  readonly pool: Layout;
  /** The first block of each function, and of the model's stub. Each has a name. */
  readonly entries: ReadonlyMap<Func | undefined, Block>;
  readonly imports: ReadonlyMap<Func, Assembled>;
}

const [WORD, LINE] = [4, 64];
export const REACH = 2 ** 20;
/** How many words a far address takes. */
const FAR_ADDRESS = 4;

const inLines = (bytes: number): number => Math.ceil(bytes / LINE) * LINE;
const usesPool = ({ name }: Placed): boolean => name.startsWith('pool');

/** A test for zero and its branch are one instruction, whose condition is spelled `cbz.x 3`. */
function fuseZeroTest(block: Laid): void {
  const [jump, test] = [block.jumps.at(0), block.code.at(-1)];
  if (jump?.condition !== 'eq' && jump?.condition !== 'ne') return;
  if (!test?.name.startsWith('cmp.imm') || test.operands[1] !== 0) return;
  const name = `${jump.condition === 'eq' ? 'cbz' : 'cbnz'}${test.name.slice(-2)}`;
  block.code = block.code.slice(0, -1);
  block.jumps[0] = { ...jump, condition: `${name} ${test.operands[0]}` };
}

function branchOf(condition: string | undefined, distance: number): Placed {
  if (condition === undefined) return placed('b', distance);
  if (!condition.startsWith('cb')) return placed('b.if', codeOf(condition), distance);
  const [name, register] = condition.split(' ');
  return placed(name, Number(register), distance);
}

/** Gives the size of the code. */
function place(laid: readonly Laid[], far: boolean): number {
  let end = 0;
  for (const block of laid) {
    const { code, jumps } = block;
    block.offset = end;
    end += WORD * (code.length + jumps.length);
    if (!far) continue;
    end += WORD * FAR_ADDRESS * code.filter(usesPool).length;
    end += WORD * jumps.filter(({ condition }) => condition !== undefined).length * 2;
  }
  return end;
}

/** Of `pool` or `pool.q`, where `distance` is from its first word. */
function reachPool({ name, operands: [to] }: Placed, distance: number, far: boolean): Placed[] {
  const size = name.slice('pool.'.length);
  if (!far) return [placed(size ? `ldr.${size}.literal` : 'adr', to, distance)];
  return [
    placed('adr', X16, 0),
    placed('movz.w', X17, distance & 0xffff, 0),
    placed('movk.w', X17, distance >>> 16, 16),
    placed('add.x', X16, X16, X17),
    size ? placed(`ldr.${size}`, to, X16, 0) : placed('mov.x', to, X16),
  ];
}

/** A function of its own, so that the closure keeps nothing but the instructions alive. */
function listing(laid: readonly Laid[], imported: readonly (() => string)[]): () => string {
  const text = (instruction: Placed): string => {
    const { name, operands, callee } = instruction;
    if (name === 'call') return `bl ${callee?.name ?? 'model'}`;
    if (!usesPool(instruction)) return format(name, operands);
    const [near] = reachPool(instruction, 0, false);
    return format(near.name, near.operands).replace('#0', `pool+${operands[1]}`);
  };
  const jumpText = ({ condition, target }: layout.Jump<Placed>): string => {
    const { name, operands } = branchOf(condition, 0);
    return format(name, operands).replace('#0', target?.name ?? '');
  };
  return () => [...listBlocks(laid, text, jumpText), ...imported.map((list) => list())].join('\n');
}

export function assemble({ blocks, pool, entries, imports }: Parts, reach = REACH): Assembled {
  const byBlock = layOut(blocks, opposite);
  const laid = [...byBlock.values()];
  for (const block of laid) {
    block.code = improve(block.code).flatMap(expand);
    fuseZeroTest(block);
  }
  const far = place(laid, false) + pool.bytes + LINE >= reach;
  const poolAt = inLines(place(laid, far));
  let end = poolAt + inLines(pool.bytes);
  const offsets = new Map<Func | undefined, number>();
  for (const [func, block] of entries) offsets.set(func, (byBlock.get(block) as Laid).offset);
  for (const [func, { code }] of imports) {
    offsets.set(func, end);
    end += code.length;
  }

  const words = new Int32Array(end / WORD).fill(encode('brk', []), 0, poolAt / WORD);
  const code = new Uint8Array(words.buffer);
  pool.writeTo(code.subarray(poolAt));
  for (const [func, shared] of imports) code.set(shared.code, offsets.get(func));
  let at = 0;
  const put = ({ name, operands }: Placed): void => {
    words[at / WORD] = encode(name, operands);
    at += WORD;
  };
  for (const block of laid) {
    for (const instruction of block.code) {
      if (instruction.name === 'call') {
        put(placed('bl', (offsets.get(instruction.callee) as number) - at));
      } else if (usesPool(instruction)) {
        const address = poolAt + Number(instruction.operands[1]);
        reachPool(instruction, address - at, far).forEach(put);
        // The one address that a block with a jump table takes is the table's.
        block.table.forEach(({ offset }, index) => {
          words[address / WORD + index] = offset - address;
        });
      } else {
        put(instruction);
      }
    }
    for (const { condition, target } of block.jumps) {
      const long = far && condition !== undefined;
      if (long) [branchOf(condition, 2 * WORD), placed('b', 2 * WORD)].forEach(put);
      put(branchOf(long ? undefined : condition, (target as Laid).offset - at));
    }
  }
  const imported = [...imports].map(([{ name }, { disassemble }]) => titled(name, disassemble));
  return { code, disassemble: listing(laid, imported) };
}
