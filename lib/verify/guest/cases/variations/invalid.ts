// Encodings that must raise #UD, or #GP for their length. Those that a later extension may give a
// meaning, such as EVEX's reserved bits and its other mandatory prefixes, are left alone.
import type { Fields } from '../../../../x86/fields';
import { ignoresL, isUndefined } from '../../../../x86/opcodes';
import { EVEX, LEGACY, MASK, ROUNDING, SAE, VEX, ZEROING } from '../../../../x86/table';
import type { Form } from '../../../../x86/table';
import type { Spelling } from '../spellings';
import { LONGEST_INSTRUCTION, padTo, setting, withoutRounding } from './ignored';
import {
  GP,
  UD,
  always,
  canBroadcast,
  isGather,
  keptToForm,
  takesMemory,
  takesRegisters,
  when,
} from './variation';
import type { Consumer, Recipe, Variation } from './variation';

export const invalid = (
  text: string,
  change: Partial<Fields> | Variation['recode'],
): Variation => ({
  ...(typeof change === 'object' ? setting(text, change) : { text, recode: change }),
  fault: UD,
  fit: withoutRounding,
});

const LOCKED = invalid('it has a lock prefix', ({ prefixes }) => prefixes.push(0xf0));

const TOO_LONG = always({
  text: `prefixes make it ${LONGEST_INSTRUCTION + 1} bytes long`,
  fault: GP,
  recode: (fields) => {
    padTo(LONGEST_INSTRUCTION + 1, fields);
  },
});

const prefixed = (choices: readonly number[]): Recipe => ({
  make: (_, chance) => {
    const prefix = chance.pick(choices);
    return invalid('it has 66, F2, F3 or REX in front', ({ prefixes }) => prefixes.push(prefix));
  },
});
const PREFIXED = { 32: prefixed([0x66, 0xf2, 0xf3]), 64: prefixed([0x66, 0xf2, 0xf3, 0x40]) };

const VVVV: Recipe = {
  make: (_, chance) => {
    const register = 1 + chance.below(7);
    return invalid('vvvv names a register', (fields) => (fields.vvvv |= register));
  },
};

const IN_MEMORY = always(
  invalid('an operand that must be a register is in memory', ({ tail }) => (tail[0] &= 0x38)),
  'registers',
);

/** With no base, an address has four bytes after ModRM and any SIB, and then comes the immediate. */
const IN_REGISTER: Recipe = {
  style: 'memory',
  memory: { mode: 'absolute' },
  make: () =>
    invalid('an operand that must be in memory is a register', ({ tail }) => {
      tail.splice(0, (tail[0] & 7) === 4 ? 6 : 5, 0xc0 | (tail[0] & 0x38));
    }),
};

/** AVX10.2 has a `vmovd` at `vmovq`'s opcodes, and AMD's CPUs run the other two with either W. */
const MAY_TAKE_OTHER_W = /^v(movq|permq|permpd)$/;

function opcodeRecipes(spelling: Spelling, form: Form, { bits }: Consumer): Recipe[] {
  const { encoding, w, l, modrm } = form;
  const { mnemonic, slots } = spelling;
  // Outside 64-bit mode W cannot widen a general register.
  const mayChangeW =
    (bits === 64 || slots.every(({ size }) => size[0] !== 'r')) && !MAY_TAKE_OTHER_W.test(mnemonic);
  const otherL = encoding === EVEX && !ignoresL(form) ? [0, 1, 2, 3] : [0, 1];
  const lengths = otherL.filter((other) => other !== l && isUndefined(form, { l: other }));
  // Where a legacy instruction has no use for F2 or F3, the manual only calls them reserved.
  const otherPrefixes = encoding === VEX ? [0, 1, 2, 3] : encoding === LEGACY ? [0] : [];
  const prefixes = otherPrefixes.filter((prefix) => isUndefined(form, { prefix }));
  // Groups have prefetches and fences, whose neighbours are reserved as no-operations.
  const isHint = encoding === LEGACY && (form.opcode === 0x18 || form.opcode === 0xae);
  const hasRm = form.slots.some(({ field }) => field === 'rm') && !isHint && modrm < 0xc0;
  return [
    ...when(
      encoding !== LEGACY && mayChangeW && isUndefined(form, { w: 1 - w }),
      always(invalid(`W is ${1 - w}`, { w: 1 - w })),
    ),
    ...when(encoding !== LEGACY && lengths.length > 0, {
      make: (_, chance) => invalid('L gives a length that it lacks', { l: chance.pick(lengths) }),
    }),
    ...when(prefixes.length > 0, {
      make: (_, chance) =>
        invalid('its mandatory prefix is wrong', { prefix: chance.pick(prefixes) }),
    }),
    ...when(hasRm && isUndefined(form, { rm: 'memory' }), IN_MEMORY),
    ...when(hasRm && isUndefined(form, { rm: 'register' }), IN_REGISTER),
  ];
}

const ZEROING_ALONE = always(invalid('it zeroes, with no mask', { zeroing: 1, mask: 0 }));
const ZEROES = invalid('it zeroes, and cannot', { zeroing: 1 });
const MASKED = always(invalid('it has a mask, and can have none', { mask: 1 }));
const BROADCASTS = always(invalid('it broadcasts, and cannot', { broadcast: 1 }), 'memory');
const ROUNDS = always(
  invalid('it has embedded rounding, and cannot', { broadcast: 1 }),
  'registers',
);
/** They are exact, and the manual says that they ignore embedded rounding. */
const IGNORES_ROUNDING = /^vcvtu?(dq2pd|si2sd)$/;

function evexRecipes(spelling: Spelling, { allows }: Form): Recipe[] {
  const { source, slots, mnemonic } = spelling;
  if (source.mask !== undefined) {
    const stores = slots[0].size === 'memory';
    return when(stores || (allows & ZEROING) === 0, always(ZEROES));
  }
  // With embedded rounding, any length means the longest.
  const mayRound = IGNORES_ROUNDING.test(mnemonic) || (source.mxcsr && !source.scalar);
  return [
    ...when(!isGather(spelling), ZEROING_ALONE),
    ...when((allows & MASK) === 0, MASKED),
    ...when(takesMemory(spelling) && !canBroadcast(spelling), BROADCASTS),
    ...when(takesRegisters(spelling) && (allows & (ROUNDING | SAE)) === 0 && !mayRound, ROUNDS),
  ];
}

const SAME_AS_INDEX = always(
  invalid("a gather's destination is its index", (fields) => {
    const { tail, x, vvvv } = fields;
    tail[0] = (tail[0] & 0xc7) | (tail[1] & 0x38);
    fields.r = x | ((vvvv >> 4) << 1);
  }),
);
const SAME_AS_MASK = always(
  invalid("a gather's destination is its mask", (fields) => {
    fields.vvvv = (fields.r << 3) | ((fields.tail[0] >> 3) & 7);
  }),
);
const UNMASKED = always(invalid('a gather or scatter has no mask', { mask: 0 }));

function gatherRecipes({ source, form }: Spelling): Recipe[] {
  const loads = source.memory?.writes === false;
  return [...when(loads, SAME_AS_INDEX), form.encoding === EVEX ? UNMASKED : SAME_AS_MASK];
}

export function invalidEncodings(spelling: Spelling, consumer: Consumer): Recipe[] {
  const { form: usual, opcode: form = usual, mnemonic } = spelling;
  const { encoding, slots } = form;
  return [
    TOO_LONG,
    // These two may lock a destination in memory.
    always(LOCKED, /^(adc|sbb)$/.test(mnemonic) ? 'registers' : undefined),
    ...when(encoding !== LEGACY, PREFIXED[consumer.bits]),
    ...when(encoding !== LEGACY && !slots.some(({ field }) => field === 'vvvv'), VVVV),
    ...keptToForm(spelling, opcodeRecipes(spelling, form, consumer)),
    ...(encoding === EVEX ? evexRecipes(spelling, form) : []),
    ...(isGather(spelling) ? gatherRecipes(spelling) : []),
  ];
}
