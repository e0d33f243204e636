// The compiler's table of x86-64 encodings, taken from iced-x86 so that none is typed in by hand.
import {
  Code,
  CodeExt,
  CpuidFeature,
  EncodingKind,
  Instruction,
  MandatoryPrefix,
  MemorySizeExt,
  Mnemonic,
  OpCodeOperandKind,
  OpCodeTableKind,
  TupleType,
} from 'iced-x86';
import type { OpCodeInfo } from 'iced-x86';
import { FEATURES as OUR_FEATURES } from '../../lib/features';
import type { Size } from '../../lib/x86/instruction';
import {
  EVEX,
  LEGACY,
  MASK,
  NO_MASK,
  ROUNDING,
  SAE,
  VEX,
  ZEROING,
  pack,
} from '../../lib/x86/table';
import type { Form, Opcode, Slot, Table } from '../../lib/x86/table';

const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

/** Every instruction of these extensions is taken. */
const FEATURES = words(`
  CMOV MOVBE POPCNT LZCNT BMI1 BMI2 ADX PAUSE CLFSH CLFLUSHOPT CLWB
  MMX SSE SSE2 SSE3 SSSE3 SSE4_1 SSE4_2 AVX AVX2 FMA F16C AVX_VNNI
  AES VAES PCLMULQDQ VPCLMULQDQ SHA GFNI
  AVX512F AVX512BW AVX512CD AVX512DQ AVX512VL AVX512_VBMI AVX512_VBMI2 AVX512_VNNI
  AVX512_BITALG AVX512_VPOPCNTDQ AVX512_IFMA AVX512_BF16 AVX512_VP2INTERSECT`);

/** The base instruction set has system instructions too, so it is taken by name. */
const GENERAL = words(`
  mov movzx movsx movsxd lea xchg xadd cmpxchg bswap push pop call ret
  add adc sub sbb and or xor cmp test not neg inc dec mul imul div idiv
  shl shr sar rol ror rcl rcr shld shrd bt bts btr btc bsf bsr
  cbw cwde cdqe cwd cdq cqo clc stc cmc
  seto setno setb setae sete setne setbe seta sets setns setp setnp setl setge setle setg
  int3 ud2 nop endbr64 prefetchw`);

/** Their operands do not tell them from the usual form, or their result is undefined. */
const UNWANTED = words(`
  Nopw Nopq Push_imm16 Pushw_imm8 Retnw Retnw_imm16 Bswap_r16
  Call_rm16 Call_m1616 Call_m1632 Call_m1664`);

const ENCODINGS = new Map([
  [EncodingKind.Legacy, LEGACY],
  [EncodingKind.VEX, VEX],
  [EncodingKind.EVEX, EVEX],
]);
const PREFIXES = [MandatoryPrefix.P66, MandatoryPrefix.PF3, MandatoryPrefix.PF2];
const MAPS = [OpCodeTableKind.T0F, OpCodeTableKind.T0F38, OpCodeTableKind.T0F3A];

const slot = (field: Slot['field'], size: Slot['size'], rest: Partial<Slot>): Slot => ({
  field,
  size,
  registers: 0,
  memory: false,
  bytes: 0,
  bits: 0,
  ...rest,
});

function registerSlots(size: Size, registers: number): [string, Slot][] {
  const fields = ['reg', 'rm', 'vvvv', 'is4', 'opcode'] as const;
  return [
    ...fields.map((field): [string, Slot] => [
      `${size}_${field}`,
      slot(field, size, { registers }),
    ]),
    [`${size}_or_mem`, slot('rm', size, { registers, memory: true })],
  ];
}

const fixed = (size: Size, register: number): Slot =>
  slot('implied', size, { registers: 1 << register });
const immediate = (bytes: number, bits: number): Slot =>
  slot('immediate', 'number', { bytes, bits });
const memory = (indexSize?: Slot['indexSize']): Slot =>
  slot('rm', 'memory', { memory: true, indexSize });

/** By iced-x86's name for the kind of operand. A form with any other kind is left out. */
const SLOTS = new Map<string, Slot>([
  ...(['r8', 'r16', 'r32', 'r64'] as const).flatMap((size) => registerSlots(size, 0xffff)),
  ...(['xmm', 'ymm', 'zmm'] as const).flatMap((size) => registerSlots(size, ~0)),
  ...(['mm', 'k'] as const).flatMap((size) => registerSlots(size, 0xff)),
  ...Object.entries({
    // A pair of masks is named by its even register.
    kp1_reg: slot('reg', 'k', { registers: 0x55 }),
    al: fixed('r8', 0),
    cl: fixed('r8', 1),
    ax: fixed('r16', 0),
    eax: fixed('r32', 0),
    rax: fixed('r64', 0),
    mem: memory(),
    mem_vsib32x: memory('xmm'),
    mem_vsib64x: memory('xmm'),
    mem_vsib32y: memory('ymm'),
    mem_vsib64y: memory('ymm'),
    mem_vsib32z: memory('zmm'),
    mem_vsib64z: memory('zmm'),
    imm8_const_1: slot('implied', 'number', {}),
    imm8: immediate(1, 8),
    imm8sex16: immediate(1, 16),
    imm8sex32: immediate(1, 32),
    imm8sex64: immediate(1, 64),
    imm16: immediate(2, 16),
    imm32: immediate(4, 32),
    imm32sex64: immediate(4, 64),
    imm64: immediate(8, 64),
  }),
]);

/** `xchg eax, eax` clears the top of rax, but its short form would be 90, which is `nop`. */
const NOT_EAX = slot('opcode', 'r32', { registers: 0xfffe });

function slotsOf(info: OpCodeInfo): Slot[] | undefined {
  if (info.code === Code.Xchg_r32_EAX) return [NOT_EAX, fixed('r32', 0)];
  const slots = Array.from({ length: info.opCount }, (_, at) => OpCodeOperandKind[info.opKind(at)])
    // Intel's syntax does not write the `[rdi]` of `maskmovdqu`.
    .filter((kind) => kind !== 'seg_rDI')
    .map((kind) => SLOTS.get(kind));
  return slots.every((known) => known !== undefined) ? slots : undefined;
}

function featuresOf(info: OpCodeInfo): string[] {
  const instruction = new Instruction();
  instruction.code = info.code;
  const features = Array.from(instruction.cpuidFeatures(), (feature) => CpuidFeature[feature]);
  instruction.free();
  return features;
}

function isWanted(info: OpCodeInfo, mnemonic: string): boolean {
  if (!info.isInstruction || !info.mode64 || UNWANTED.has(Code[info.code])) return false;
  return GENERAL.has(mnemonic) || featuresOf(info).every((feature) => FEATURES.has(feature));
}

/** Those that every x86-64 CPU has, and that no intrinsic needs, are left out. */
function ourFeaturesOf(info: OpCodeInfo): string[] {
  const plain = (name: string): string => name.toLowerCase().replace(/[._]/g, '');
  const needed = featuresOf(info).map(plain);
  return OUR_FEATURES.filter((feature) => needed.includes(plain(feature)));
}

export function opcodeOf(info: OpCodeInfo): Opcode | undefined {
  const encoding = ENCODINGS.get(info.encoding);
  if (encoding === undefined) return undefined;
  const hasFixedModrm = info.opCodeLength === 2;
  const extension = info.isGroup ? info.groupIndex << 3 : 0;
  return {
    encoding,
    prefix: PREFIXES.indexOf(info.mandatoryPrefix) + 1,
    map: MAPS.indexOf(info.table) + 1,
    opcode: hasFixedModrm ? info.opCode >> 8 : info.opCode,
    modrm: hasFixedModrm ? info.opCode & 0xff : extension,
  };
}

function formOf(info: OpCodeInfo): Form | undefined {
  const opcode = opcodeOf(info);
  const slots = slotsOf(info);
  if (opcode === undefined || slots === undefined) return undefined;
  // A tuple type has a name such as `N64b4`.
  const [disp8Scale, broadcastBytes] = TupleType[info.tupleType].slice(1).split('b').map(Number);
  const { encoding } = opcode;
  return {
    ...opcode,
    word: Number(info.operandSize === 16),
    w: encoding === LEGACY ? Number(info.operandSize === 64 && !info.defaultOpSize64) : info.W,
    l: info.L,
    allows:
      (info.canUseOpMaskRegister ? MASK : 0) |
      (info.requireOpMaskRegister ? 0 : NO_MASK) |
      (info.canUseZeroingMasking ? ZEROING : 0) |
      (info.canUseRoundingControl ? ROUNDING : 0) |
      (info.canSuppressAllExceptions ? SAE : 0),
    disp8Scale,
    broadcastBytes: info.canBroadcast ? broadcastBytes : 0,
    memoryBytes: MemorySizeExt.size(info.memorySize),
    features: ourFeaturesOf(info),
    slots,
  };
}

const immediateBytes = (form: Form): number =>
  form.slots.reduce((sum, { bytes }) => sum + bytes, 0);
const hasRm = (form: Form): number => Number(form.slots.some(({ field }) => field === 'rm'));

/** The encoder takes the first form that fits. */
const shortestFirst = (a: Form, b: Form): number =>
  a.map - b.map || immediateBytes(a) - immediateBytes(b) || hasRm(a) - hasRm(b);

/** iced-x86 lists undocumented aliases, such as `test` with `/1`, after the documented form. */
const isAlias = (form: Form, earlier: Form): boolean =>
  form.encoding === earlier.encoding &&
  form.slots.length === earlier.slots.length &&
  form.slots.every((own, at) => own === earlier.slots[at]);

export function encodingsFile(): string {
  const byMnemonic = new Map<string, Form[]>();
  for (const code of Object.values(Code)) {
    if (typeof code === 'string') continue;
    const info = CodeExt.opCode(code);
    const mnemonic = Mnemonic[info.mnemonic].toLowerCase();
    const form = isWanted(info, mnemonic) ? formOf(info) : undefined;
    info.free();
    const known = byMnemonic.get(mnemonic) ?? [];
    if (form === undefined || known.some((earlier) => isAlias(form, earlier))) continue;
    byMnemonic.set(mnemonic, [...known, form]);
  }
  const all = [...byMnemonic.values()].flat();
  const slots = [...new Set(all.flatMap((form) => form.slots))];
  const features = [...new Map(all.map((form) => [form.features.join(), form.features])).values()];
  const packed = [...byMnemonic].map(([mnemonic, forms]): [string, string] => [
    mnemonic,
    forms
      .toSorted(shortestFirst)
      .map((form) => pack(form, { slots, features }))
      .join(' '),
  ]);
  return JSON.stringify({ slots, features, forms: Object.fromEntries(packed) } satisfies Table);
}
