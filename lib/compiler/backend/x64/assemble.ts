// From basic blocks to bytes: the function's entry and exit, jumps, and the alignment of loops.
//
// The function is System V's on every system, and native/kernel/memory.cc bridges Windows'
// convention. It takes the frame's address and returns the code of the exit that it took.
import type { Target } from '../../target';
import { encode } from '../../../x86/encode';
import { format } from '../../../x86/format';
import type { RegisterOperand } from '../../../x86/instruction';
import { RBP, RBX, RDI, RSP, opposite } from './machine';
import type { BasicBlock, Placed } from './machine';
import { placed } from './moves';

export interface Assembled {
  readonly code: Uint8Array;
  readonly disassemble: () => string;
}

interface Jump {
  /** Undefined if it is always taken. */
  readonly condition: string | undefined;
  readonly target: Laid;
}

/** A block as it is laid out. */
interface Laid {
  readonly name: string;
  readonly isLoop: boolean;
  code: Placed[];
  jumps: Jump[];
  bytes: number[];
  offset: number;
}

const CONDITION_CODES = 'o no b ae e ne be a s ns p np l ge le g'.split(' ');
const LINE = 64;
/** A loop's test of no more instructions than this is repeated at its end, which saves a jump. */
const LONGEST_COPIED_TEST = 4;
// prettier-ignore
const NOPS = [
  [], [0x90], [0x66, 0x90], [0x0f, 0x1f, 0], [0x0f, 0x1f, 0x40, 0], [0x0f, 0x1f, 0x44, 0, 0],
  [0x66, 0x0f, 0x1f, 0x44, 0, 0], [0x0f, 0x1f, 0x80, 0, 0, 0, 0], [0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
];

const r64 = (register: number): RegisterOperand => ({ size: 'r64', register });
const SAVED = [RBX, RBP, 12, 13, 14, 15].map(r64);
// The return address and six registers leave the stack 8 bytes off the alignment that a call needs.
const ENTRY = [
  placed('endbr64'),
  ...SAVED.map((register) => placed('push', register)),
  placed('sub', r64(RSP), 8),
  placed('mov', r64(RBX), r64(RDI)),
];
const EXIT = [
  placed('add', r64(RSP), 8),
  ...SAVED.toReversed().map((register) => placed('pop', register)),
];

const isEmpty = ({ code, condition, next, name }: BasicBlock): boolean =>
  code.length === 0 && condition === undefined && next !== undefined && name === undefined;

function skipEmpty(block: BasicBlock): BasicBlock {
  let at = block;
  while (isEmpty(at)) at = at.next as BasicBlock;
  return at;
}

function layOut(all: readonly BasicBlock[], target: Target): Laid[] {
  all[0].code.unshift(...ENTRY);
  const blocks = all.filter((block) => !isEmpty(block));
  const order = new Map(blocks.map((block, index) => [block, index]));
  const laid = blocks.map(({ name, code }, index): Laid => {
    const isLoop = name !== undefined;
    return {
      name: name ?? `L${index}`,
      isLoop,
      code: code as Placed[],
      jumps: [],
      bytes: [],
      offset: 0,
    };
  });
  const indexOf = (block: BasicBlock): number => order.get(skipEmpty(block)) as number;
  blocks.forEach((block, index) => {
    const here = laid[index];
    if (block.next === undefined) {
      here.code = [...EXIT, ...(target.avx ? [placed('vzeroupper')] : []), placed('ret')];
      return;
    }
    let ending = block;
    const head = skipEmpty(block.next);
    const goesBack = block.condition === undefined && indexOf(head) < index;
    if (goesBack && head.name && head.condition && head.code.length <= LONGEST_COPIED_TEST) {
      here.code = [...here.code, ...(head.code as Placed[])];
      ending = head;
    }
    let { condition } = ending;
    let [taken, next] = [ending.taken && indexOf(ending.taken), indexOf(ending.next as BasicBlock)];
    if (condition !== undefined && taken !== undefined) {
      // The conditional jump is the one that goes round, or else the one that cannot fall through.
      if (taken === index + 1 || (next <= index && taken > index)) {
        [condition, taken, next] = [opposite(condition), next, taken];
      }
      here.jumps.push({ condition, target: laid[taken] });
    }
    if (next !== index + 1) here.jumps.push({ condition: undefined, target: laid[next] });
  });
  return laid;
}

const sizeOf = ({ bytes, jumps }: Laid): number =>
  jumps.reduce((size, { condition }) => size + (condition ? 6 : 5), bytes.length);

/** For the first block of each innermost loop, the size of the loop. */
function loopSizes(laid: readonly Laid[]): Map<Laid, number> {
  const sizes = new Map<Laid, number>();
  let [end, lastStart] = [0, -1];
  for (const block of laid) {
    block.offset = end;
    end += sizeOf(block);
  }
  for (const block of laid) {
    const back = block.jumps.find(({ target }) => target.offset <= block.offset)?.target;
    if (block.code.at(-1)?.mnemonic === 'ret') break;
    if (back === undefined || back.offset <= lastStart) continue;
    sizes.set(back, block.offset + sizeOf(block) - back.offset);
    lastStart = back.offset;
  }
  return sizes;
}

function link(laid: readonly Laid[]): Uint8Array {
  const loops = loopSizes(laid);
  let end = 0;
  for (const block of laid) {
    // A loop is moved to the start of a cache line only if it then takes fewer of them.
    const size = loops.get(block) ?? 0;
    if (
      size > 0 &&
      Math.ceil(((end % LINE) + size) / LINE) > Math.ceil(size / LINE) &&
      size <= 4 * LINE
    ) {
      end += -end & (LINE - 1);
    }
    block.offset = end;
    end += sizeOf(block);
  }
  const code = new Uint8Array(end);
  const view = new DataView(code.buffer);
  let at = 0;
  const put = (bytes: readonly number[]): void => {
    code.set(bytes, at);
    at += bytes.length;
  };
  for (const { offset, bytes, jumps } of laid) {
    while (at < offset) put(NOPS[Math.min(offset - at, NOPS.length - 1)]);
    put(bytes);
    for (const { condition, target } of jumps) {
      put(condition ? [0x0f, 0x80 + CONDITION_CODES.indexOf(condition)] : [0xe9]);
      view.setInt32(at, target.offset - at - 4, true);
      at += 4;
    }
  }
  return code;
}

/** A function of its own, so that the closure keeps nothing but the instructions alive. */
function listing(laid: readonly Laid[]): () => string {
  return () => {
    const targets = new Set(laid.flatMap(({ jumps }) => jumps.map(({ target }) => target)));
    const lines = laid.flatMap((block) => [
      ...(block.isLoop || targets.has(block) ? [`${block.name}:`] : []),
      ...block.code.map((instruction) => `  ${format(instruction)}`),
      ...block.jumps.map(({ condition, target }) => `  j${condition ?? 'mp'} ${target.name}`),
    ]);
    return lines.join('\n');
  };
}

export function assemble(blocks: readonly BasicBlock[], target: Target): Assembled {
  const laid = layOut(blocks, target);
  const scheme = target.avx512 ? 'shortest' : 'vex';
  for (const { code, bytes } of laid) {
    for (const instruction of code) encode(instruction, instruction.scheme ?? scheme, bytes);
  }
  const code = link(laid);
  for (const block of laid) block.bytes = [];
  return { code, disassemble: listing(laid) };
}
