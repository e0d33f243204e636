// Operands at the edges of the mapping, and addresses with segment and address-size prefixes.
import type { Chance } from '../../../inputs/chance';
import type { Placement } from '../placement';
import { always, canBroadcast, takesMemory, when } from './variation';
import type { Recipe, Recipes, Variation } from './variation';

const END = always({ text: 'the operand ends where the mapping ends', spot: 'end' }, 'memory');
const START = always(
  { text: 'the operand starts where the mapping starts', spot: 'start' },
  'memory',
);

export const pageEdges: Recipes = {
  kind: 'page-edges',
  of: (spelling) => [
    ...when(takesMemory(spelling), END, END, START),
    ...when(canBroadcast(spelling), { ...END, memory: { broadcast: true } }),
  ],
};

/** es, ss and ds. They have no base in 64-bit mode, nor in a flat 32-bit one. */
export const FLAT_SEGMENTS = [0x26, 0x36, 0x3e];
const BASED_SEGMENTS = { fs: 0x64, gs: 0x65 } as const;
const ADDRESS_SIZE = 0x67;

/** The names that the general registers have in an address of 32 bits. */
const narrowed = (text: string): string =>
  text.replace(/\[.*\]/, (address) =>
    address.replace(/\br([a-z]{2})\b/g, 'e$1').replace(/\br\d+/g, '$&d'),
  );

const marked = (text: string, prefix: string): string => `${prefix} ${text}`;

export const NARROW: Variation = {
  text: 'the address has 32 bits',
  narrow: true,
  recode: ({ prefixes }) => prefixes.push(ADDRESS_SIZE),
  reword: (text) => (/\[[rxyz]/.test(text) ? narrowed(text) : marked(text, 'addr32')),
};

export function inSegment(name: 'fs' | 'gs', base: number, narrow = false): Variation {
  const other = narrow ? NARROW : undefined;
  return {
    text: `the address is in ${name}${narrow ? ', and has 32 bits' : ''}`,
    narrow,
    segment: { name, base },
    recode: (fields) => {
      fields.prefixes.push(BASED_SEGMENTS[name]);
      other?.recode?.(fields);
    },
    reword: (given) => {
      const text = other?.reword?.(given) ?? given;
      return text.includes('[') ? text.replace('[', `${name}:[`) : marked(text, name);
    },
  };
}

/** Only a base register of 64 bits can make up for a large one. It keeps the operand's alignment. */
function segmentBase({ memory }: Placement, chance: Chance, narrow: boolean): number {
  const isLarge = !narrow && memory?.mode.includes('base') === true && chance.oneIn(2);
  return 64 * (1 + chance.below(0x8000)) + (isLarge ? chance.below(0x4000) * 2 ** 32 : 0);
}

const segmented = (name: 'fs' | 'gs', narrow: boolean): Recipe => ({
  style: 'memory',
  make: (placement, chance) => inSegment(name, segmentBase(placement, chance, narrow), narrow),
});

const FLAT: Recipe = {
  style: 'memory',
  make: (_, chance) => {
    const prefix = chance.pick(FLAT_SEGMENTS);
    return {
      text: 'it names a segment that has no base',
      recode: ({ prefixes }) => prefixes.push(prefix),
    };
  },
};

const WIDE = [always(NARROW, 'memory'), always(NARROW, 'memory')];
const BASED = [segmented('fs', false), segmented('gs', false), segmented('gs', true)];

export const addressPrefixes: Recipes = {
  kind: 'address-prefixes',
  of: (spelling, { bits, wholeState }) =>
    takesMemory(spelling)
      ? [FLAT, ...when(bits === 64, ...WIDE, ...when(wholeState, ...BASED))]
      : [],
};
