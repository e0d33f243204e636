// From basic blocks to bytes. The result can be copied to any address that starts a cache line:
//
//   the usual blocks | those seldom taken | the constant pool | each shared function that is called
import { encode } from '../../../x86/encode';
import { format } from '../../../x86/format';
import type { Layout } from '../../ir/layout';
import type { Func } from '../../ir/nodes';
import { layOut, listBlocks, titled } from '../layout';
import type * as layout from '../layout';
import type { Isa } from './isa';
import { opposite } from './templates';
import type { Block, Placed } from './templates';

type Jump = layout.Jump<Placed>;
type Laid = layout.Laid<Placed>;

export interface Assembled {
  readonly code: Uint8Array;
  readonly disassemble: () => string;
}

export interface Parts {
  readonly blocks: readonly Block[];
  readonly seldom: readonly Block[];
  readonly pool: Layout;
  /** Each function's first block, which has a name. */
  readonly entries: ReadonlyMap<Func, Block>;
  readonly imports: ReadonlyMap<Func, Assembled>;
}

/** A 32-bit distance in a block's code, from the end of its instruction to a function or into the pool. */
interface Fixup {
  readonly block: Laid;
  readonly at: number;
  readonly end: number;
  readonly to: Func | number;
}

const CONDITION_CODES = 'o no b ae e ne be a s ns p np l ge le g'.split(' ');
const LINE = 64;
/** After so many passes, the jumps that are close to the limit are all made long at once. */
const CAREFUL_PASSES = 4;
// prettier-ignore
const NOPS = [
  [], [0x90], [0x66, 0x90], [0x0f, 0x1f, 0], [0x0f, 0x1f, 0x40, 0], [0x0f, 0x1f, 0x44, 0, 0],
  [0x66, 0x0f, 0x1f, 0x44, 0, 0], [0x0f, 0x1f, 0x80, 0, 0, 0, 0], [0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
];
/** The encoder has no prefixes or jumps. The one `jmp` is to rax, and needs no landing pad there. */
const UNLISTED: Readonly<Record<string, readonly number[] | undefined>> = {
  lock: [0xf0],
  jmp: [0x3e, 0xff, 0xe0],
};

const inLines = (bytes: number): number => Math.ceil(bytes / LINE) * LINE;
const jumpSize = ({ condition, far }: Jump): number => (!far ? 2 : condition ? 6 : 5);
const sizeOf = ({ size, jumps }: Laid): number =>
  jumps.reduce((sum, jump) => sum + jumpSize(jump), size);

function poolOffsetOf({ operands }: Placed): number | undefined {
  for (let index = 0; index < operands.length; index++) {
    const operand = operands[index];
    if (typeof operand === 'object' && 'address' in operand && operand.address.relative)
      return operand.address.offset;
  }
  return undefined;
}

/** All blocks' code end to end. */
function encodeAll(laid: readonly Laid[], { avx512 }: Isa, fixups: Fixup[]): Uint8Array {
  const bytes: number[] = [];
  for (const block of laid) {
    const start = bytes.length;
    for (const instruction of block.code) {
      const { mnemonic, callee, scheme = avx512 ? 'shortest' : 'vex' } = instruction;
      const given = callee ? [0xe8, 0, 0, 0, 0] : UNLISTED[mnemonic];
      const immediateBytes = given ? 0 : encode(instruction, scheme, bytes);
      if (given) bytes.push(...given);
      const to = callee ?? poolOffsetOf(instruction);
      const end = bytes.length - start;
      if (to !== undefined) fixups.push({ block, at: end - immediateBytes - 4, end, to });
    }
    block.size = bytes.length - start;
  }
  return Uint8Array.from(bytes);
}

/** For the first block of each innermost loop, its blocks. */
function innermostLoops(usual: readonly Laid[]): Map<Laid, Laid[]> {
  const indices = new Map<Laid | undefined, number>();
  const loops = new Map<Laid, Laid[]>();
  let lastStart = -1;
  usual.forEach((block, index) => {
    indices.set(block, index);
    const start = block.jumps
      .map(({ target }) => indices.get(target))
      .find((at) => at !== undefined);
    if (start === undefined || start <= lastStart) return;
    loops.set(usual[start], usual.slice(start, index + 1));
    lastStart = start;
  });
  return loops;
}

/** Gives the size of the code. */
function place(laid: readonly Laid[], loops: Map<Laid, Laid[]>, entries: Set<Laid>): number {
  let end = 0;
  for (const block of laid) {
    // A loop is moved to the start of a cache line only if it then takes fewer of them.
    const size = loops.get(block)?.reduce((sum, one) => sum + sizeOf(one), 0) ?? 0;
    const saves = size > 0 && size <= 4 * LINE && inLines((end % LINE) + size) > inLines(size);
    if (saves || entries.has(block)) end = inLines(end);
    block.offset = end;
    end += sizeOf(block);
  }
  return end;
}

/** Lengthens each jump that is further than `reach`, and returns whether there was one. */
function relax(laid: readonly Laid[], reach: number): boolean {
  let changed = false;
  for (const { offset, size, jumps } of laid) {
    let end = offset + size;
    for (const jump of jumps) {
      end += jumpSize(jump);
      if (jump.far || !jump.target || Math.abs(jump.target.offset - end) <= reach) continue;
      jump.far = changed = true;
    }
  }
  return changed;
}

function writeBlocks(laid: readonly Laid[], bytes: Uint8Array, code: Uint8Array): void {
  const view = new DataView(code.buffer);
  let [at, from] = [0, 0];
  for (const { offset, size, jumps } of laid) {
    while (at < offset) {
      const nop = NOPS[Math.min(offset - at, NOPS.length - 1)];
      code.set(nop, at);
      at += nop.length;
    }
    code.set(bytes.subarray(from, (from += size)), at);
    at += size;
    jumps.forEach((jump, index) => {
      const { condition, target, far } = jump;
      const number = condition === undefined ? -1 : CONDITION_CODES.indexOf(condition);
      if (far) code.set(number < 0 ? [0xe9] : [0x0f, 0x80 + number], at);
      else code[at] = number < 0 ? 0xeb : 0x70 + number;
      at += jumpSize(jump);
      const distance = target ? target.offset - at : jumpSize(jumps[index + 1]);
      if (far) view.setInt32(at - 4, distance, true);
      else view.setInt8(at - 1, distance);
    });
  }
}

/** A function of its own, so that the closure keeps nothing but the instructions alive. */
function listing(laid: readonly Laid[], imported: readonly (() => string)[]): () => string {
  const text = (instruction: Placed): string =>
    instruction.callee
      ? `call ${instruction.callee.name}`
      : format(instruction).replace('[rip', '[pool');
  const jumpText = ({ condition, target }: Jump): string =>
    `j${condition ?? 'mp'} ${target?.name ?? 'past the next'}`;
  return () => [...listBlocks(laid, text, jumpText), ...imported.map((list) => list())].join('\n');
}

/** Equality of floats takes a second jump, for the unordered case. */
function splitFloatJump({ jumps }: Laid): void {
  const first = jumps.at(0);
  if (first?.condition === 'fe')
    jumps.splice(
      0,
      1,
      { ...first, condition: 'p', target: undefined },
      { ...first, condition: 'e' },
    );
  else if (first?.condition === 'fne')
    jumps.splice(0, 1, { ...first, condition: 'ne' }, { ...first, condition: 'p' });
}

export function assemble(
  { blocks, seldom, pool, entries, imports }: Parts,
  target: Isa,
): Assembled {
  const byBlock = layOut([...blocks, ...seldom], opposite);
  const laid = [...byBlock.values()];
  laid.forEach(splitFloatJump);
  const laidOf = (block: Block): Laid => byBlock.get(block) as Laid;
  const fixups: Fixup[] = [];
  const bytes = encodeAll(laid, target, fixups);
  const loops = innermostLoops(blocks.flatMap((block) => byBlock.get(block) ?? []));
  const starts = new Set([...entries.values()].map(laidOf));
  let size = place(laid, loops, starts);
  for (let pass = 0; relax(laid, pass < CAREFUL_PASSES ? 127 : 0); pass++) {
    size = place(laid, loops, starts);
  }

  // An instruction may read a whole register's worth from a smaller constant.
  const poolAt = inLines(size);
  let end = poolAt + inLines(pool.bytes) + LINE;
  const offsets = new Map([...entries].map(([func, block]) => [func, laidOf(block).offset]));
  for (const [func, { code }] of imports) {
    offsets.set(func, end);
    end += code.length;
  }
  const code = new Uint8Array(end).fill(0xcc, size, poolAt);
  const view = new DataView(code.buffer);
  writeBlocks(laid, bytes, code);
  pool.writeTo(code.subarray(poolAt));
  for (const [func, shared] of imports) code.set(shared.code, offsets.get(func));
  for (const { block, at, end: after, to } of fixups) {
    const address = typeof to === 'number' ? poolAt + to : (offsets.get(to) as number);
    view.setInt32(block.offset + at, address - block.offset - after, true);
    // The one address that a block with a jump table takes is the table's.
    if (block.table.length === 0) continue;
    block.table.forEach(({ offset }, index) => {
      view.setInt32(address + 4 * index, offset - address, true);
    });
  }
  const imported = [...imports].map(([{ name }, { disassemble }]) => titled(name, disassemble));
  return { code, disassemble: listing(laid, imported) };
}
