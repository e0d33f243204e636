// Choosing the jumps between basic blocks, whose order is given.
//
//   head:  cmp i, n;  jge done          head:  cmp i, n;  jge done
//   body:  ...;  jmp head        =>     body:  ...;  cmp i, n;  jl body
import type { BasicBlock } from './allocator/machine';

export interface Jump<I> {
  /** Undefined if it is always taken. */
  readonly condition: string | undefined;
  /** Undefined if it only skips the next jump. */
  readonly target: Laid<I> | undefined;
  /** It takes the long form. */
  far: boolean;
}

/** A block as it is laid out. */
export interface Laid<I> {
  readonly name: string;
  /** It is the head of a loop, or the entry of a function. */
  readonly isNamed: boolean;
  code: readonly I[];
  readonly jumps: Jump<I>[];
  table: readonly Laid<I>[];
  /** Of its code, without its jumps. */
  size: number;
  offset: number;
}

/** A loop's test of no more instructions than this is repeated at its end, which saves a jump. */
const LONGEST_COPIED_TEST = 4;

const isEmpty = ({ code, condition, next, name }: BasicBlock<unknown>): boolean =>
  code.length === 0 && condition === undefined && next !== undefined && name === undefined;

function skipEmpty<I>(block: BasicBlock<I>): BasicBlock<I> {
  let last = block;
  while (isEmpty(last)) last = last.next as BasicBlock<I>;
  // So that a long chain is walked only once.
  for (let at = block; at !== last;) {
    const next = at.next as BasicBlock<I>;
    at.next = last;
    at = next;
  }
  return last;
}

/** Gives the blocks that are not empty, in order. One with a name is always among them. */
export function layOut<I>(
  all: readonly BasicBlock<I>[],
  opposite: (condition: string) => string,
): Map<BasicBlock<I>, Laid<I>> {
  const blocks = all.filter((block) => !isEmpty(block));
  const order = new Map(blocks.map((block, index) => [block, index]));
  const laid = blocks.map(({ name, code }, index): Laid<I> => ({
    name: name ?? `L${index}`,
    isNamed: name !== undefined,
    code: code as I[],
    jumps: [],
    table: [],
    size: 0,
    offset: 0,
  }));
  const indexOf = (block: BasicBlock<I>): number => order.get(skipEmpty(block)) as number;
  blocks.forEach((block, index) => {
    const here = laid[index];
    if (block.table) here.table = block.table.map((target) => laid[indexOf(target)]);
    if (block.next === undefined) return;
    let ending = block;
    const head = skipEmpty(block.next);
    const goesBack = block.condition === undefined && indexOf(head) < index;
    if (goesBack && head.name && head.condition && head.code.length <= LONGEST_COPIED_TEST) {
      here.code = [...here.code, ...(head.code as I[])];
      ending = head;
    }
    let { condition } = ending;
    let [taken, next] = [
      ending.taken && indexOf(ending.taken),
      indexOf(ending.next as BasicBlock<I>),
    ];
    if (condition !== undefined && taken !== undefined) {
      // The conditional jump is the one that goes back, or else the one that cannot fall through.
      if (taken === index + 1 || (next <= index && taken > index)) {
        [condition, taken, next] = [opposite(condition), next, taken];
      }
      here.jumps.push({ condition, target: laid[taken], far: false });
    }
    if (next !== index + 1)
      here.jumps.push({ condition: undefined, target: laid[next], far: false });
  });
  return new Map(blocks.map((block, index) => [block, laid[index]]));
}

/** The lines of a listing. */
export function listBlocks<I>(
  laid: readonly Laid<I>[],
  text: (instruction: I) => string,
  jumpText: (jump: Jump<I>) => string,
): string[] {
  const targets = new Set(
    laid.flatMap(({ jumps, table }) => [...table, ...jumps.map(({ target }) => target)]),
  );
  return laid.flatMap((block, index) => [
    ...(index > 0 && (block.isNamed || targets.has(block)) ? [`${block.name}:`] : []),
    ...block.code.map((instruction) => `  ${text(instruction)}`),
    ...(block.table.length > 0 ? [`  ; to ${block.table.map(({ name }) => name).join(' ')}`] : []),
    ...block.jumps.map((jump) => `  ${jumpText(jump)}`),
  ]);
}

export const titled =
  (name: string, list: () => string): (() => string) =>
  () =>
    `${name}:\n${list()}`;
