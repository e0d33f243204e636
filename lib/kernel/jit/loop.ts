// Wrapping the instructions of one round in a loop.
import { assemble } from './iced';
import type { Assembled } from './iced';
import type { Address, Instruction } from './instruction';

/** rsi, which counts up to zero. */
export const INDEX = 6;
/** What a round adds to it: the size of the smallest register, which the others are a scale of. */
export const INDEX_STEP = 16;

/** A longer round computes for long enough to hide the wait for memory. */
const SHORT_ROUND = 16;
/** Arrays smaller than this together are likely to be in a cache, where prefetching costs time. */
const FAR_BYTES = 2 ** 25;
const PREFETCH_BYTES = 2048;

const onIndex = (mnemonic: string, value: number): Instruction => ({
  mnemonic,
  operands: [{ size: 'r64', register: INDEX }, value],
});

/** `streams` has the address of the current register in each. */
export function assembleLoop(
  prologue: readonly Instruction[],
  round: readonly Instruction[],
  exit: readonly Instruction[],
  streams: readonly Address[],
): Assembled {
  const entry = [{ mnemonic: 'endbr64', operands: [] }, ...prologue];
  const step = [...round, onIndex('add', INDEX_STEP)];
  const loop = [...step, { jump: 'Jne', to: 'loop' } as const];
  if (round.length > SHORT_ROUND) return assemble({ entry, loop, exit });

  // For large arrays a second copy prefetches. It stops before that would pass any array's end.
  const scales = streams.reduce((sum, { scale = 1 }) => sum + scale, 0);
  const isFar = onIndex('cmp', -Math.ceil(FAR_BYTES / scales));
  const prefetches = streams.map((stream): Instruction => ({
    mnemonic: 'prefetcht0',
    operands: [{ size: 'memory', address: { ...stream, offset: PREFETCH_BYTES } }],
  }));
  return assemble({
    entry: [...entry, isFar, { jump: 'Jge', to: 'loop' }],
    far: [...prefetches, ...step, onIndex('cmp', -PREFETCH_BYTES), { jump: 'Jl', to: 'far' }],
    loop,
    exit,
  });
}
