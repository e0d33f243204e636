// All that knows iced-x86: finding an instruction's form by its operands, encoding and listing.
import type * as Iced from 'iced-x86';
import type { RegisterClass } from '../../../types/catalog';
import { HAS_EVEX } from './instruction';
import type { Instruction, Operand } from './instruction';

interface Form {
  readonly code: Iced.Code;
  readonly evex: boolean;
  /** iced's name for what each operand may be, such as `ymm_or_mem`. */
  readonly kinds: readonly string[];
}

let library: typeof Iced | undefined;
let codes: Map<string, string[]> | undefined;
const forms = new Map<string, Form[]>();

/** It is 2 MB of WebAssembly, which kernels on `blocks` do without. */
export function iced(): typeof Iced {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
  return (library ??= require('iced-x86') as typeof Iced);
}

/** Codes have names such as `EVEX_Vaddps_zmm_k1z_zmm_zmmm512b32_er`. */
function codesByMnemonic(): Map<string, string[]> {
  const byMnemonic = new Map<string, string[]>();
  for (const name of Object.keys(iced().Code)) {
    const mnemonic = /^(?:E?VEX_)?([A-Z][a-z][^_]*)/.exec(name)?.[1].toLowerCase();
    if (mnemonic) byMnemonic.set(mnemonic, [...(byMnemonic.get(mnemonic) ?? []), name]);
  }
  return byMnemonic;
}

/** The shorter encodings come first. */
function formsOf(mnemonic: string): Form[] {
  let found = forms.get(mnemonic);
  if (found !== undefined) return found;
  const { Code, CodeExt, OpCodeOperandKind } = iced();
  codes ??= codesByMnemonic();
  found = (codes.get(mnemonic) ?? []).flatMap((name) => {
    const code = Code[name as keyof typeof Code];
    const info = CodeExt.opCode(code);
    const kinds = Array.from(
      { length: info.opCount },
      (_, at) => OpCodeOperandKind[info.opKind(at)],
    );
    const evex = name.startsWith('EVEX');
    const usable = info.mode64 && (HAS_EVEX || !evex);
    info.free();
    return usable ? [{ code, evex, kinds }] : [];
  });
  forms.set(
    mnemonic,
    found.sort((a, b) => Number(a.evex) - Number(b.evex)),
  );
  return found;
}

function fits(kind: string, operand: Operand): boolean {
  if (typeof operand === 'number') return kind === 'imm8' || kind === 'imm32sex64';
  if ('register' in operand) return kind.startsWith(`${operand.size}_`);
  return kind === 'mem' || kind === `${operand.size}_or_mem`;
}

const isHigh = (operand: Operand): boolean =>
  typeof operand !== 'number' && 'register' in operand && operand.register >= 16;

function findForm({ mnemonic, operands, mask, rounding }: Instruction): Form | undefined {
  const needsEvex = mask !== undefined || rounding !== undefined || operands.some(isHigh);
  return formsOf(mnemonic).find(
    ({ evex, kinds }) =>
      (evex || !needsEvex) &&
      kinds.length === operands.length &&
      kinds.every((kind, index) => fits(kind, operands[index])),
  );
}

export const canEncode = (instruction: Instruction): boolean => findForm(instruction) !== undefined;

const OLD_REGISTERS = ['AX', 'CX', 'DX', 'BX', 'SP', 'BP', 'SI', 'DI'];
const ROUNDINGS = ['RoundToNearest', 'RoundDown', 'RoundUp', 'RoundTowardZero'] as const;

function generalName(size: RegisterClass, index: number): string {
  const order = ['r8', 'r16', 'r32', 'r64'].indexOf(size);
  const old = OLD_REGISTERS.at(index);
  if (old === undefined) return `R${index}${['L', 'W', 'D', ''][order]}`;
  return [`${old.replace('X', '')}L`, old, `E${old}`, `R${old}`][order];
}

function registerOf(size: RegisterClass, index: number): Iced.Register {
  const name = size.startsWith('r') ? generalName(size, index) : `${size.toUpperCase()}${index}`;
  return iced().Register[name as keyof typeof Iced.Register];
}

function setOperand(target: Iced.Instruction, index: number, operand: Operand, kind: string): void {
  const { OpKind } = iced();
  if (typeof operand === 'number') {
    target.setOpKind(index, kind === 'imm8' ? OpKind.Immediate8 : OpKind.Immediate32to64);
    target.setImmediateI32(index, operand);
  } else if ('register' in operand) {
    target.setOpRegister(index, registerOf(operand.size, operand.register));
  } else {
    const { base, index: scaled, scale = 1, offset } = operand.address;
    target.setOpKind(index, OpKind.Memory);
    target.memoryBase = registerOf('r64', base);
    if (scaled !== undefined) target.memoryIndex = registerOf('r64', scaled);
    target.memoryIndexScale = scale;
    target.memoryDisplacement = BigInt.asUintN(64, BigInt(offset));
    // The encoder widens a displacement of one byte where it has to.
    target.memoryDisplSize = offset === 0 ? 0 : 1;
  }
}

function build(instruction: Instruction): Iced.Instruction {
  const { mnemonic, operands, mask, zeroing = false, rounding } = instruction;
  const form = findForm(instruction);
  if (form === undefined)
    throw new Error(`no form of ${mnemonic} takes ${JSON.stringify(operands)}`);
  const built = new (iced().Instruction)();
  built.code = form.code;
  for (const [index, kind] of form.kinds.entries()) setOperand(built, index, operands[index], kind);
  if (mask !== undefined) built.opMask = registerOf('k', mask);
  built.zeroingMasking = zeroing;
  if (rounding === 'sae') built.suppressAllExceptions = true;
  else if (rounding !== undefined)
    built.roundingControl = iced().RoundingControl[ROUNDINGS[rounding]];
  return built;
}

/** A conditional jump to the start of a block. */
export interface Branch {
  readonly jump: 'Jne' | 'Jl' | 'Jge';
  readonly to: string;
}

export interface Assembled {
  readonly code: Uint8Array;
  /** The byte where each block starts. */
  readonly starts: Readonly<Record<string, number>>;
}

/** A function made of these named blocks, one after the other. */
export function assemble(blocks: Record<string, readonly (Instruction | Branch)[]>): Assembled {
  const { Code, Encoder, Instruction } = iced();
  const encoder = new Encoder(64);
  const put = (built: Iced.Instruction, at: number): number => {
    const length = encoder.encode(built, BigInt(at));
    built.free();
    return at + length;
  };
  const branch = ({ jump }: Branch, target: number): Iced.Instruction =>
    Instruction.createBranch(Code[`${jump}_rel32_64`], BigInt(target));
  try {
    const starts: Record<string, number> = {};
    const branches = new Map<number, Branch>();
    let end = 0;
    for (const [name, block] of Object.entries(blocks)) {
      starts[name] = end;
      for (const item of block) {
        if ('jump' in item) branches.set(end, item);
        end = put('jump' in item ? branch(item, 0) : build(item), end);
      }
    }
    put(Instruction.create(Code.Retnq), end);
    const code = encoder.takeBuffer();
    // A jump has the same length whatever its target, which is known by now.
    for (const [at, item] of branches) {
      put(branch(item, starts[item.to]), at);
      code.set(encoder.takeBuffer(), at);
    }
    return { code, starts };
  } finally {
    encoder.free();
  }
}

/** Lines of Intel syntax, decoded from the bytes that run. */
export function disassemble({ code, starts }: Assembled): string[] {
  const { Decoder, DecoderOptions, Formatter, FormatterSyntax, Instruction } = iced();
  const decoder = new Decoder(64, code, DecoderOptions.None);
  const formatter = new Formatter(FormatterSyntax.Intel);
  formatter.spaceAfterOperandSeparator = true;
  const decoded = new Instruction();
  const labels = new Map(Object.entries(starts).map(([name, at]) => [at, name]));
  const lines: string[] = [];
  while (decoder.canDecode) {
    const label = labels.get(decoder.position);
    if (label !== undefined) lines.push(`${label}:`);
    decoder.decodeOut(decoded);
    const text = formatter.format(decoded);
    const target = decoded.isJccNear && labels.get(Number(decoded.nearBranchTarget));
    lines.push(`  ${target ? text.replace(/ .*/, ` ${target}`) : text}`);
  }
  for (const owned of [decoded, formatter, decoder]) owned.free();
  return lines;
}
