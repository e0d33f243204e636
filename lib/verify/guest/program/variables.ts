// Where the guest keeps things, and the layout of a case's record. link.ts writes the records.
import { WORK } from '../addresses';

const NAMES = [
  ...['features', 'cursor', 'record', 'code', 'tolerances', 'loadVectors', 'saveVectors', 'places'],
  ...[
    'running',
    'trap',
    'awaited',
    'number',
    'passed',
    'failed',
    'skipped',
    'shown',
    'name',
    'pen',
    'tracing',
    'patches',
    'tries',
  ],
] as const;

/** The address of each variable. They take eight bytes each. */
export const AT = Object.fromEntries(
  NAMES.map((name, index) => [name, WORK + 8 * index]),
) as Record<(typeof NAMES)[number], number>;

/** Three states, the line that is being printed, and the area of `fxsave`. */
export const BEFORE = WORK + 0x1000;
export const EXPECTED = WORK + 0x2000;
export const ACTUAL = WORK + 0x3000;
export const LINE = WORK + 0x4000;
export const FXSAVE_AREA = WORK + 0x5000;

/**
 * A record starts with these. `trap` is a byte with 1 more than the number of the one that must come,
 * or 0, and `needs` one with the bits of context.ts. Two strings follow: the intrinsic's name if that is a new one, and the
 * instruction. Then come three lists, each ended by `END_OF_LIST`: the patches before and after, with
 * 2 bytes of offset and 1 of length, and the tolerances, with 2 bytes of offset and 4 into their pool.
 */
export const RECORD = {
  size: 0,
  code: 4,
  window: 8,
  features: 12,
  trap: 20,
  needs: 21,
  strings: 22,
} as const;
export const END_OF_LIST = 0xffff;

/** What only the linker knows. */
export const LINKED = { records: 0, pool: 4, title: 8 } as const;
