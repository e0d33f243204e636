// A guest's memory. All of it lies below 2 GiB, so that any address fits in a displacement.

/** The guest's own variables. Its two stacks grow down from their addresses. */
export const WORK = 0x200000;
export const TRAP_STACK = 0x220000;
export const STACK = 0x238000;
export const WORK_BYTES = 0x40000;

/** Where the instructions' operands are. As much on each side is unmapped, whatever the page size. */
export const ARENA = 0x300000;
export const ARENA_BYTES = 0x10000;
export const ARENA_END = ARENA + ARENA_BYTES;

/** The code that runs the cases, and then their instructions. */
export const RUNTIME = 0x400000;
export const STUBS = 0x410000;

export const MOST_IMAGE_BYTES = 2 ** 30;
