// Choosing the jumps between basic blocks, whose order is given.
//
//   head:  cmp i, n;  jge done          head:  cmp i, n;  jge done
//   body:  ...;  jmp head        =>     body:  ...;  cmp i, n;  jl body
import { opposite } from './templates';
import type { Block, Placed } from './templates';

export interface Jump {
  /** Undefined if it is always taken. */
  readonly condition: string | undefined;
  /** Undefined if it only skips the next jump. */
  readonly target: Laid | undefined;
  /** It takes a 32-bit distance. */
  far: boolean;
}

/** A block as it is laid out. */
export interface Laid {
  readonly name: string;
  /** It is the head of a loop, or the entry of a function. */
  readonly isNamed: boolean;
  code: readonly Placed[];
  readonly jumps: Jump[];
  table: readonly Laid[];
  /** Of its code, without its jumps. */
  size: number;
  offset: number;
}

/** A loop's test of no more instructions than this is repeated at its end, which saves a jump. */
const LONGEST_COPIED_TEST = 4;

const isEmpty = ({ code, condition, next, name }: Block): boolean =>
  code.length === 0 && condition === undefined && next !== undefined && name === undefined;

function skipEmpty(block: Block): Block {
  let last = block;
  while (isEmpty(last)) last = last.next as Block;
  // So that a long chain is walked only once.
  for (let at = block; at !== last;) {
    const next = at.next as Block;
    at.next = last;
    at = next;
  }
  return last;
}

function jumpsFor(condition: string | undefined, target: Laid): Jump[] {
  const jump = (code: string | undefined, to?: Laid): Jump => ({
    condition: code,
    target: to,
    far: false,
  });
  if (condition === 'fe') return [jump('p'), jump('e', target)];
  return condition === 'fne' ? [jump('ne', target), jump('p', target)] : [jump(condition, target)];
}

/** Gives the blocks that are not empty, in order. One with a name is always among them. */
export function layOut(all: readonly Block[]): Map<Block, Laid> {
  const blocks = all.filter((block) => !isEmpty(block));
  const order = new Map(blocks.map((block, index) => [block, index]));
  const laid = blocks.map(({ name, code }, index): Laid => ({
    name: name ?? `L${index}`,
    isNamed: name !== undefined,
    code: code as Placed[],
    jumps: [],
    table: [],
    size: 0,
    offset: 0,
  }));
  const indexOf = (block: Block): number => order.get(skipEmpty(block)) as number;
  blocks.forEach((block, index) => {
    const here = laid[index];
    if (block.table) here.table = block.table.map((target) => laid[indexOf(target)]);
    if (block.next === undefined) return;
    let ending = block;
    const head = skipEmpty(block.next);
    const goesBack = block.condition === undefined && indexOf(head) < index;
    if (goesBack && head.name && head.condition && head.code.length <= LONGEST_COPIED_TEST) {
      here.code = [...here.code, ...(head.code as Placed[])];
      ending = head;
    }
    let { condition } = ending;
    let [taken, next] = [ending.taken && indexOf(ending.taken), indexOf(ending.next as Block)];
    if (condition !== undefined && taken !== undefined) {
      // The conditional jump is the one that goes back, or else the one that cannot fall through.
      if (taken === index + 1 || (next <= index && taken > index)) {
        [condition, taken, next] = [opposite(condition), next, taken];
      }
      here.jumps.push(...jumpsFor(condition, laid[taken]));
    }
    if (next !== index + 1) here.jumps.push(...jumpsFor(undefined, laid[next]));
  });
  return new Map(blocks.map((block, index) => [block, laid[index]]));
}
