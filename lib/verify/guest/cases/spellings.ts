// The instructions that carry out an intrinsic: one spelling for each encoding.
import type { Encoding, Intrinsic, Masking } from '../../../../types/catalog';
import { findForm } from '../../../x86/forms';
import type { Address, Instruction, Operand, Size } from '../../../x86/instruction';
import type { Form } from '../../../x86/table';
import { intrinsicNamed } from '../../../intrinsics/catalog';
import { operandsOf } from '../../../intrinsics/operands';
import type { CaseKind } from '../../types';

export type Scheme = Encoding['scheme'];

/** In the order of the encoder's table. */
const SCHEMES: readonly Scheme[] = ['legacy', 'vex', 'evex'];
const STAND_INS: readonly Size[] = ['xmm', 'ymm', 'zmm', 'k', 'r32'];
const FIXED: Readonly<Record<string, number>> = { eax: 0, ecx: 1, edx: 2, rdi: 7, xmm0: 0 };

/** A register or a piece of memory that the instruction uses. */
export interface Slot {
  readonly size: Size | 'memory';
  /** Only an `operand` is written out in its own right. `odd` is the second mask of a pair. */
  readonly role: 'operand' | 'implicit' | 'mask' | 'index' | 'odd';
  /** The parameter that it holds. A gather's mask that has none is all ones. */
  readonly input?: number;
  /** What it gets: the result, what is stored behind a pointer parameter, or zeros. */
  readonly output?: 'result' | number | 'zeros';
  /** The register of an implicit slot. For memory, the one that points to it. */
  readonly fixed?: number;
  /** For memory that the encoder knows as a register's stand-in, that register's kind. */
  readonly standsFor?: Size;
  /** It is the second byte of its register: ah to bh. */
  readonly high?: boolean;
}

export interface Spelling {
  /** The intrinsic that the cases count for. */
  readonly intrinsic: Intrinsic;
  /** The one whose parameters the slots name. It differs where the first only wraps another. */
  readonly source: Intrinsic;
  readonly scheme: Scheme;
  readonly mnemonic: string;
  readonly slots: readonly Slot[];
  readonly hasImmediate: boolean;
  /** The form with registers wherever they can be, and the slots that may be memory instead. */
  readonly form: Form;
  readonly memoryForms: ReadonlyMap<number, Form>;
  /** Absent for one that a compiler may pick for the intrinsic. */
  readonly kind?: CaseKind;
  /** The form to use, whichever the encoder prefers. */
  readonly opcode?: Form;
  /** It is a scalar FMA with this masking, whose destination is not the intrinsic's. */
  readonly merges?: Masking;
}

type Draft = Omit<Spelling, 'form' | 'memoryForms'>;

/** With memory, these do something else than with a register. */
const REGISTERS_ONLY = /^v?(movs[sd]|p?compress.*)$/;

export interface Operands {
  /** By slot. */
  readonly registers: readonly number[];
  readonly memory?: {
    readonly slot: number;
    readonly address: Address;
    readonly broadcast: boolean;
  };
  readonly immediate: number;
  readonly rounding?: Instruction['rounding'];
}

export function instructionOf(spelling: Draft, given: Operands): Instruction {
  const { mnemonic, slots, source, hasImmediate } = spelling;
  const { registers, memory, immediate, rounding } = given;
  const operands: Operand[] = [];
  let mask: number | undefined;
  slots.forEach(({ size, role, standsFor, high }, slot) => {
    if (role === 'mask') mask = registers[slot];
    if (role !== 'operand') return;
    if (slot === memory?.slot) {
      operands.push({
        size: standsFor ?? size,
        address: memory.address,
        broadcast: memory.broadcast,
      });
    } else if (size !== 'memory') {
      operands.push({ size, register: registers[slot] + (high ? 4 : 0) });
    }
  });
  if (hasImmediate) operands.push(immediate);
  return { mnemonic, operands, mask, zeroing: source.masking === 'maskz', rounding };
}

/** The encoder's name for the choice that gives this scheme, if it has such a form. */
export const choiceFor = (scheme: Scheme): 'vex' | 'evex' => (scheme === 'evex' ? 'evex' : 'vex');

function formOf(draft: Draft, inMemory: number): Form | undefined {
  const { slots, scheme } = draft;
  const index = slots.find(({ role }) => role === 'index');
  const indexSize = index?.size as Address['indexSize'];
  const address = { base: 0, offset: 0, ...(index && { index: 7, indexSize }) };
  const instruction = instructionOf(draft, {
    registers: slots.map(({ role }) => (role === 'mask' ? 1 : 0)),
    memory: { slot: inMemory, address, broadcast: false },
    immediate: 0,
  });
  const form = findForm(instruction, choiceFor(scheme));
  return form?.encoding === SCHEMES.indexOf(scheme) ? form : undefined;
}

export function complete(given: Draft): Spelling[] {
  const always = given.slots.findIndex(({ size }) => size === 'memory');
  const sized = (standsFor: Size): Draft => ({
    ...given,
    slots: given.slots.with(always, { ...given.slots[always], standsFor }),
  });
  const drafts = [given, ...(always < 0 ? [] : STAND_INS.map(sized))];
  const draft = drafts.find((one) => formOf(one, always)) ?? given;
  const { slots, mnemonic } = draft;
  const form = formOf(draft, always);
  if (form === undefined) return [];
  const memoryForms = new Map<number, Form>();
  slots.forEach(({ role }, slot) => {
    const may = always < 0 && role === 'operand' && !REGISTERS_ONLY.test(mnemonic);
    const other = slot === always ? form : may && formOf(draft, slot);
    if (other) memoryForms.set(slot, other);
  });
  return [{ ...draft, form, memoryForms }];
}

function slotsOf(source: Intrinsic, encoding: Encoding, scheme: Scheme): Slot[] {
  const { parameters, memory, mask } = source;
  const indexOf = (name: string | null): number | undefined =>
    name === null ? undefined : parameters.findIndex((parameter) => parameter.name === name);
  const gathers = memory?.index !== undefined;
  const slots = operandsOf(source, encoding, scheme !== 'legacy').flatMap((operand): Slot[] => {
    const { kind, parameter, result, implicit, index } = operand;
    if (kind === 'immediate') return [];
    const input = indexOf(parameter);
    const stores = kind === 'memory' && memory?.writes === true;
    const cleared = gathers && input !== undefined && input === memory.signs;
    const slot: Slot = {
      size: kind,
      role: implicit === undefined ? 'operand' : 'implicit',
      input,
      output: result ? 'result' : stores ? input : cleared ? 'zeros' : undefined,
      fixed: implicit === undefined ? undefined : FIXED[implicit],
    };
    if (index === undefined) return [slot];
    return [slot, { size: index.kind, role: 'index', input: indexOf(index.parameter) }];
  });
  if (encoding.scheme === 'evex' && (gathers || mask !== undefined))
    slots.push({ size: 'k', role: 'mask', input: mask, output: gathers ? 'zeros' : undefined });
  else if (gathers && memory.signs === undefined)
    slots.push({ size: slots[0].size, role: 'operand', output: 'zeros' });
  return slots;
}

/** From the 132 form of an FMA, the 213 and 231 forms. */
export function inOrders(draft: Draft): Draft[] {
  const { mnemonic, slots } = draft;
  const [a, c, b] = slots.map(({ input }) => input);
  return Object.entries({ 213: [b, a, c], 231: [c, a, b] }).map(([order, inputs]) => ({
    ...draft,
    mnemonic: mnemonic.replace('132', order),
    slots: slots.map((slot, at) => ({ ...slot, input: inputs.at(at) ?? slot.input })),
  }));
}

function draftsOf(intrinsic: Intrinsic, source: Intrinsic, encoding: Encoding): Draft[] {
  const own = encoding.scheme;
  const needsEvex = source.mask !== undefined || source.rounding !== undefined;
  const twins = SCHEMES.filter((scheme) => scheme !== own && scheme !== 'legacy' && !needsEvex);
  const drafts = [own, ...twins].map((scheme) => ({
    intrinsic,
    source,
    scheme,
    mnemonic: own === 'legacy' && scheme !== own ? `v${encoding.mnemonic}` : encoding.mnemonic,
    slots: slotsOf(source, encoding, scheme),
    hasImmediate: encoding.operands.some(({ kind }) => kind === 'immediate'),
  }));
  // With no lane kept from the destination, the order makes no difference.
  const isPackedFma = /^vfn?m.*132p[sd]$/.test(encoding.mnemonic) && source.masking === 'none';
  return [...drafts, ...(isPackedFma ? drafts.flatMap(inOrders) : [])];
}

/** For an intrinsic that moves values to and from one instruction through pointers. */
function wrapped(intrinsic: Intrinsic, source: Intrinsic, mnemonic: string): Draft[] {
  const { type } = source.parameters[1];
  const common = { intrinsic, source, mnemonic, hasImmediate: false };
  if (mnemonic.startsWith('vp2intersect')) {
    const size = ({ 128: 'xmm', 256: 'ymm', 512: 'zmm' } as const)[intrinsic.width ?? 128];
    const sources = [0, 1].map((input): Slot => ({ size, role: 'operand', input }));
    const pair = (role: Slot['role'], output: number): Slot => ({ size: 'k', role, output });
    return [{ ...common, scheme: 'evex', slots: [pair('operand', 2), ...sources, pair('odd', 3)] }];
  }
  const size = type.replace(/^u?int/, 'r') as Size;
  const operand = (rest: Partial<Slot>): Slot => ({ size, role: 'operand', ...rest });
  if (mnemonic === 'mulx') {
    const rdx = operand({ role: 'implicit', input: 0, fixed: FIXED.edx });
    const slots = [
      operand({ output: 2 }),
      operand({ output: 'result' }),
      operand({ input: 1 }),
      rdx,
    ];
    return [{ ...common, scheme: 'vex', slots }];
  }
  const slots = [operand({ input: 1, output: 3 }), operand({ input: 2 })];
  const mnemonics = mnemonic === 'adcx' ? ['adcx', 'adox'] : [mnemonic];
  return mnemonics.map((one) => ({ ...common, mnemonic: one, scheme: 'legacy', slots }));
}

/** One that runs the same instruction with nothing around it. */
function sourceOf(intrinsic: Intrinsic): Intrinsic {
  const name = intrinsic.name
    .replace(/^_bextr_/, '_bextr2_')
    .replace(/^_mm_cvtness_sbh$/, '_mm_cvtneps_pbh')
    .replace(/^_(kortest|ktest)_/, '_$1z_');
  return name === intrinsic.name ? intrinsic : intrinsicNamed(name);
}

/** The intrinsic's own comes first. A composite has none. */
export function spellingsOf(intrinsic: Intrinsic, source = sourceOf(intrinsic)): Spelling[] {
  const { encoding, wraps } = source;
  if (encoding) return draftsOf(intrinsic, source, encoding).flatMap(complete);
  return wraps === undefined ? [] : wrapped(intrinsic, source, wraps).flatMap(complete);
}
