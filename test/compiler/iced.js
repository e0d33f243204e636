// The encoder's oracle: the forms that iced-x86 knows, and the bytes that it gives for them.
// It shares no code with the generator of the table.
const iced = require('iced-x86');

const { Code, CpuidFeature, EncodingKind, OpCodeOperandKind, OpKind, Register } = iced;

const EXTENSION =
  /^(MMX|S?SSE[23]?|SSE4_[12]|AVX2?|FMA|F16C|BMI[12]|LZCNT|POPCNT|ADX|V?AES|V?PCLMULQDQ|SHA|GFNI|AVX_VNNI|CMOV|MOVBE|PAUSE|CLFSH|CLFLUSHOPT|CLWB|AVX512(F|BW|CD|DQ|VL|_(VBMI2?|VNNI|BITALG|VPOPCNTDQ|IFMA|BF16|VP2INTERSECT)))$/;
const BASE = /^(INTEL(8086|[1-4]86)|X64|MULTIBYTENOP)$/;
const SYSTEM_OR_ODD =
  /^(Int$|Int1|Iret|Retf|In$|Out$|Hlt|Cl[id]$|St[id]$|Clts|Wait|(Push|Pop)f|[LS]ahf|Enter|Leave|Jmp|Sal$|[LS][lgi]dt|[LS]tr$|Ver[rw]|[LS]msw|Lar|Lsl|L[sfg]s$|Swapgs|Inv|Wbinvd|Ud[01]|Reservednop)/;
/** 16-bit stack operations, far calls, and aliases that Intel does not document. */
const ODD_CODE =
  /^(Nop[wq]$|Push_imm16|Pushw|Retnw|Call_(rm16|m16)|Bswap_r16|Prefetchreserved)|_F[67]r1$|fence_|_82$/;
const OPERAND =
  /^((r\d+|[xyz]?mm|k|kp1)_(reg|rm|vvvv|is4|opcode|or_mem)|mem(_vsib.*)?|imm(8|16|32|64).*|[ac]l|[er]?ax|seg_rDI)$/;

const FIXED = { al: ['r8', 0], cl: ['r8', 1], ax: ['r16', 0], eax: ['r32', 0], rax: ['r64', 0] };

/** What an operand of one of iced-x86's kinds may be. */
function describeKind(kind, evex) {
  if (kind in FIXED) return { size: FIXED[kind][0], registers: [FIXED[kind][1]] };
  if (kind === 'imm8_const_1') return { stored: 8, bits: 8, only: 1n };
  const [, stored, bits = stored] = /^imm(\d+)(?:sex(\d+))?$/.exec(kind) ?? [];
  if (stored) return { stored: Number(stored), bits: Number(bits) };
  if (kind === 'mem') return { memory: true };
  if (kind.startsWith('mem_vsib')) return { memory: true, indexSize: `${kind.at(-1)}mm` };
  if (kind === 'kp1_reg') return { size: 'k', registers: [0, 2, 4, 6] };
  const [size] = kind.split('_');
  const count = size === 'k' || size === 'mm' ? 8 : evex && size.endsWith('mm') ? 32 : 16;
  return { size, registers: [...Array(count).keys()], memory: kind.endsWith('_or_mem') };
}

function describeCode(name) {
  const code = Code[name];
  const sample = new iced.Instruction();
  sample.code = code;
  const info = sample.opCode;
  const mnemonic = iced.Mnemonic[info.mnemonic];
  const features = Array.from(sample.cpuidFeatures(), (feature) => CpuidFeature[feature]);
  const kinds = Array.from({ length: info.opCount }, (_, at) => OpCodeOperandKind[info.opKind(at)]);
  const wanted =
    features.every((feature) => EXTENSION.test(feature)) ||
    (features.every((feature) => BASE.test(feature)) && !SYSTEM_OR_ODD.test(mnemonic)) ||
    ['Endbr64', 'Prefetchw'].includes(mnemonic);
  if (!info.isInstruction || !info.mode64 || !wanted || ODD_CODE.test(name)) return [];
  if (!kinds.every((kind) => OPERAND.test(kind))) return [];
  const evex = info.encoding === EncodingKind.EVEX;
  const atRdi = kinds[0] === 'seg_rDI';
  return {
    name,
    code,
    mnemonic: mnemonic.toLowerCase(),
    evex,
    atRdi,
    kinds: kinds.slice(Number(atRdi)).map((kind) => describeKind(kind, evex)),
    mask: info.canUseOpMaskRegister,
    needsMask: info.requireOpMaskRegister,
    zeroing: info.canUseZeroingMasking,
    broadcast: info.canBroadcast,
    rounding: info.canUseRoundingControl,
    sae: info.canSuppressAllExceptions,
  };
}

const FORMS = Object.keys(Code)
  .filter((key) => Number.isNaN(Number(key)))
  .flatMap(describeCode);

function takesOperand(kind, operand) {
  if (typeof operand !== 'object') {
    if (kind.bits === undefined) return false;
    const value = BigInt(operand);
    if (kind.only !== undefined) return value === kind.only;
    const signed = BigInt.asIntN(kind.bits, value);
    const inRange = value === signed || value === BigInt.asUintN(kind.bits, value);
    return inRange && BigInt.asIntN(kind.stored, signed) === signed;
  }
  if (operand.address === undefined) {
    return kind.size === operand.size && kind.registers.includes(operand.register);
  }
  const sized = kind.size === undefined || kind.size === operand.size;
  return kind.memory === true && sized && kind.indexSize === operand.address.indexSize;
}

/** Whether the form has these operands. It does not look at masks, rounding or broadcasts. */
function takes(form, { operands }) {
  // iced-x86 would encode `xchg eax, eax` as `nop`.
  if (form.name === 'Xchg_r32_EAX' && operands[0].register === 0) return false;
  return (
    form.kinds.length === operands.length &&
    form.kinds.every((kind, at) => takesOperand(kind, operands[at]))
  );
}

const FIRST = { r16: 'AX', r32: 'EAX', r64: 'RAX', mm: 'MM0', k: 'K0' };

function registerOf(size, number) {
  // ah to bh come between bl and spl.
  if (size === 'r8') return Register.AL + number + (number < 4 ? 0 : 4);
  return Register[FIRST[size] ?? `${size.toUpperCase()}0`] + number;
}

function setOperand(target, at, operand, { stored, bits }) {
  if (typeof operand !== 'object') {
    target.setOpKind(at, OpKind[`Immediate${stored}${stored === bits ? '' : `to${bits}`}`]);
    target.setImmediateI64(at, BigInt.asIntN(bits, BigInt(operand)));
  } else if (operand.address === undefined) {
    target.setOpRegister(at, registerOf(operand.size, operand.register));
  } else {
    const { base, index, indexSize = 'r64', scale = 1, offset } = operand.address;
    target.setOpKind(at, OpKind.Memory);
    if (base !== undefined) target.memoryBase = registerOf('r64', base);
    if (index !== undefined) target.memoryIndex = registerOf(indexSize, index);
    target.memoryIndexScale = scale;
    target.memoryDisplacement = BigInt.asUintN(64, BigInt(offset));
    // iced-x86 widens a displacement of one byte where it has to.
    target.memoryDisplSize = base === undefined ? 8 : Number(offset !== 0);
    target.isBroadcast = operand.broadcast === true;
  }
}

const encoder = new iced.Encoder(64);

function bytesOf(form, { operands, mask, zeroing = false, rounding }) {
  const built = new iced.Instruction();
  built.code = form.code;
  if (form.atRdi) built.setOpKind(0, OpKind.MemorySegRDI);
  form.kinds.forEach((kind, at) => setOperand(built, at + Number(form.atRdi), operands[at], kind));
  if (mask !== undefined) built.opMask = registerOf('k', mask);
  built.zeroingMasking = zeroing;
  if (rounding === 'sae') built.suppressAllExceptions = true;
  else if (rounding !== undefined) {
    const modes = ['RoundToNearest', 'RoundDown', 'RoundUp', 'RoundTowardZero'];
    built.roundingControl = iced.RoundingControl[modes[rounding]];
  }
  encoder.encode(built, 0n);
  built.free();
  return encoder.takeBuffer();
}

module.exports = { FORMS, bytesOf, takes };
