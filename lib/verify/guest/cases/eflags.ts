// What each instruction leaves in EFLAGS. Vector tests get theirs from the model, by way of the
// intrinsics that return each flag; the rules for general registers are the architecture's.
import type { Intrinsic } from '../../../../types/catalog';
import { allIntrinsics } from '../../../intrinsics/catalog';
import type { Layout } from '../../layout';
import { laneBits } from '../../strictness';
import { AF, CF, OF, PF, SF, STATUS_FLAGS, ZF } from '../state';
import type { Spelling } from './spellings';
import { CARRIES } from './values';

export interface Flags {
  readonly set: number;
  /** The others keep their values. */
  readonly written: number;
  readonly undefined: number;
}

/** Runs the model of another intrinsic that has the same parameters on this case, and gives its result. */
export type Ask = (sibling: Intrinsic) => number;

const UNTOUCHED: Flags = { set: 0, written: 0, undefined: 0 };

const flags = (set: number, unknown = 0): Flags => ({
  set,
  written: STATUS_FLAGS,
  undefined: unknown,
});
const when = (condition: boolean | number, flag: number): number => (condition ? flag : 0);

const siblings = new Map<string, Intrinsic | undefined>();

/** The intrinsic that gives this expression over the flags of the same instruction. */
function siblingOf(
  mnemonic: string,
  { parameters }: Intrinsic,
  expression?: string,
): Intrinsic | undefined {
  const key = `${mnemonic} ${parameters[0].type} ${String(expression)}`;
  if (!siblings.has(key)) {
    const found = allIntrinsics().find(
      ({ encoding, parameters: own }) =>
        encoding?.mnemonic === mnemonic &&
        encoding.flags === expression &&
        own[0].type === parameters[0].type,
    );
    siblings.set(key, found);
  }
  return siblings.get(key);
}

/** The index that a string compare leaves in ecx, also where the intrinsic returns a flag. */
export function stringIndex({ source }: Spelling, ask: Ask): number {
  return ask(siblingOf(source.encoding?.mnemonic ?? '', source) ?? source);
}

function vectorFlags(source: Intrinsic, mnemonic: string, ask: Ask): Flags {
  const holds = (expression: string): boolean => {
    const sibling = siblingOf(mnemonic.replace(/strm$/, 'stri'), source, expression);
    return sibling !== undefined && ask(sibling) !== 0;
  };
  if (!mnemonic.includes('comis'))
    return flags(
      when(holds('z'), ZF) | when(holds('c'), CF) | when(holds('s'), SF) | when(holds('o'), OF),
    );
  if (holds('z && !p')) return flags(ZF);
  if (holds('c && !p')) return flags(CF);
  return flags(holds('!c') ? 0 : ZF | PF | CF);
}

function signAndZero(value: bigint, bits: number): number {
  return when(value === 0n, ZF) | when(value >> BigInt(bits - 1) === 1n, SF);
}

function carryFlags(mnemonic: string, flag: number, layout: Layout, after: Buffer): Flags {
  const [, a, b, sum] = layout.parameters.map((field) => laneBits(field, after, 0));
  const carry = when(after[layout.result?.at ?? 0], flag);
  if (mnemonic.endsWith('x')) return { set: carry, written: flag, undefined: 0 };
  const bits = 8 * layout.parameters[1].bytes;
  const overflow = (mnemonic === 'sbb' ? a ^ b : ~(a ^ b)) & (a ^ sum);
  const ones = (sum & 0xffn).toString(2).replaceAll('0', '').length;
  const rest = when(ones % 2 === 0, PF) | when(((a ^ b ^ sum) & 16n) !== 0n, AF);
  return flags(
    carry | rest | signAndZero(sum, bits) | when(overflow >> BigInt(bits - 1) === 1n, OF),
  );
}

function bitFlags(mnemonic: string, { parameters, result }: Layout, after: Buffer): Flags {
  const [first] = parameters;
  const bits = 8 * first.bytes;
  const value = result ? laneBits(result, after, 0) : 0n;
  const fromZero = laneBits(first, after, 0) === 0n;
  const logical = (carry: boolean): Flags =>
    flags(signAndZero(value, bits) | when(carry, CF), AF | PF);
  switch (mnemonic) {
    case 'popcnt':
      return flags(when(fromZero, ZF));
    case 'lzcnt':
    case 'tzcnt':
      return flags(when(fromZero, CF) | when(value === 0n, ZF), OF | SF | PF | AF);
    case 'bextr':
      return flags(when(value === 0n, ZF), SF | PF | AF);
    case 'bzhi':
      return logical(after[parameters[1].at] >= bits);
    case 'andn':
      return logical(false);
    default:
      return logical(mnemonic === 'blsi' ? !fromZero : fromZero);
  }
}

const ON_BITS = /^(popcnt|[lt]zcnt|bextr|bzhi|andn|bls(i|msk|r))$/;

/** `after` is the record once the model has run. */
export function flagsAfter(
  { source, mnemonic }: Spelling,
  layout: Layout,
  after: Buffer,
  ask: Ask,
): Flags {
  const { encoding, topic } = source;
  if (encoding && (encoding.flags !== undefined || topic === 'text'))
    return vectorFlags(source, encoding.mnemonic, ask);
  const carry = CARRIES[mnemonic];
  if (carry !== undefined) return carryFlags(mnemonic, carry, layout, after);
  return ON_BITS.test(mnemonic) ? bitFlags(mnemonic, layout, after) : UNTOUCHED;
}
