// The forms of an intrinsic's instruction that no compiler picks for it.
import type { Intrinsic } from '../../../../types/catalog';
import { allIntrinsics } from '../../../intrinsics/catalog';
import { formsOf } from '../../../x86/opcodes';
import { MASK } from '../../../x86/table';
import type { Form } from '../../../x86/table';
import type { CaseKind } from '../../types';
import { complete, inOrders, spellingsOf } from './spellings';
import type { Slot, Spelling } from './spellings';
import { standIns } from './stand-ins';

const ofKind = (kind: CaseKind, spellings: readonly Spelling[]): Spelling[] =>
  spellings.map((spelling) => ({ ...spelling, kind: spelling.kind ?? kind }));

function scalarFmaForms(spelling: Spelling): Spelling[] {
  const { mnemonic, source } = spelling;
  const isScalar = /^vfn?m.*132s[sd]$/.test(mnemonic);
  return isScalar ? inOrders({ ...spelling, merges: source.masking }).flatMap(complete) : [];
}

/** ah to bh, in each operand that is a byte and in all of them. */
function highBytes(spelling: Spelling): Spelling[] {
  const { slots } = spelling;
  const bytes = [...slots.keys()].filter((slot) => slots[slot].size === 'r8');
  if (slots.some(({ size }) => size === 'r64')) return [];
  return [...bytes.map((slot) => [slot]), ...(bytes.length > 1 ? [bytes] : [])].map((high) => ({
    ...spelling,
    slots: slots.map((slot, at) => ({ ...slot, high: high.includes(at) })),
    memoryForms: new Map(),
  }));
}

/** With W these name a register of 64 bits, and do the same. */
const WIDENED = /^(v?(p?movmsk.*|p(ext|ins)r[bw]|extractps)|crc32)$/;

function widened(spelling: Spelling): Spelling[] {
  const { mnemonic, slots } = spelling;
  if (!WIDENED.test(mnemonic) || (mnemonic === 'crc32' && slots[1].size !== 'r8')) return [];
  const wide = slots.map((slot): Slot => (slot.size === 'r32' ? { ...slot, size: 'r64' } : slot));
  return complete({ ...spelling, slots: wide });
}

const LOADS = /^(v?mov([au]p[sd]|dq[au]\d*|q)|kmov[bdq])$/;

/** A load's opcode, with a register in the place of the memory. */
function registerMoves(spelling: Spelling): Spelling[] {
  const { mnemonic, slots } = spelling;
  if (!LOADS.test(mnemonic) || slots.at(1)?.size !== 'memory') return [];
  const source: Slot = { ...slots[1], size: slots[0].size, standsFor: undefined };
  const moves = complete({ ...spelling, slots: slots.with(1, source) });
  return moves.map((move) => ({ ...move, opcode: move.form, memoryForms: new Map() }));
}

const shapeOf = ({ encoding, l, slots }: Form): string =>
  [encoding, l, ...slots.map(({ size }) => size)].join();

/** Most moves between registers also have a store's opcode. */
function secondOpcodes(spelling: Spelling): Spelling[] {
  const { mnemonic, form, slots, source } = spelling;
  if (slots.some(({ size }) => size === 'memory')) return [];
  if (!/mov|pextrw|adc$|sbb/.test(mnemonic)) return [];
  const others = formsOf(mnemonic).filter(
    (other) =>
      other.opcode !== form.opcode &&
      shapeOf(other) === shapeOf(form) &&
      other.slots.every(({ field }) => field !== 'implied') &&
      (source.mask === undefined || (other.allows & MASK) !== 0),
  );
  return others.map((opcode) => ({ ...spelling, opcode, memoryForms: new Map() }));
}

/** Only VEX has an intrinsic that takes any predicate. */
function legacyCompares(spelling: Spelling): Spelling[] {
  const { mnemonic, scheme, slots, source } = spelling;
  if (!/^_mm_cmp_[ps][sd]$/.test(source.name) || scheme !== 'vex') return [];
  const [result, first, second] = slots;
  const shared = { ...result, input: first.input };
  return complete({
    ...spelling,
    mnemonic: mnemonic.slice(1),
    scheme: 'legacy',
    slots: [shared, second],
  });
}

/** The intrinsic's own come first. */
export function allSpellingsOf(intrinsic: Intrinsic): Spelling[] {
  const owned = standIns().filter(({ owner }) => owner === intrinsic);
  const first = [
    ...(owned.some(({ source }) => source === intrinsic) ? [] : spellingsOf(intrinsic)),
    ...owned.flatMap(({ source, kind }) => ofKind(kind, spellingsOf(intrinsic, source))),
  ];
  const second = [
    ...first,
    ...ofKind('fma-forms', first.flatMap(scalarFmaForms)),
    ...ofKind('small-registers', first.flatMap(highBytes)),
    ...ofKind('w-bit', first.flatMap(widened)),
    ...ofKind('immediates', first.flatMap(legacyCompares)),
    ...ofKind('other-opcodes', first.flatMap(registerMoves)),
  ];
  return [...second, ...ofKind('other-opcodes', second.flatMap(secondOpcodes))];
}

/** The intrinsics, and then the stand-ins that belong to none. */
export const allOwners = (): Intrinsic[] => [
  ...allIntrinsics(),
  ...standIns().flatMap(({ owner, source }) => (owner === source ? owner : [])),
];
