// From an intrinsic's encoding in the catalog to its instruction.
import type { Encoding, Intrinsic } from '../../../../types/catalog';
import { TARGET_FEATURES } from '../../../features';
import { sizeOf } from '../../../intrinsics/sizes';
import { lowBits } from '../../ir/fold';
import type { Value } from '../../ir/nodes';
import { immediateOf } from '../../ir/relatives';
import type { Scheme } from '../../../x86/forms';
import type { RegisterOperand, Size } from '../../../x86/instruction';
import { Virtual } from '../allocator/code';
import type { Needs } from '../allocator/code';
import { AL, FIRST, RAX, RCX, RDX, instruction } from './templates';
import type { Argument, Sequence, Template, Use } from './templates';
import { selectMemory } from './select-memory';
import type { Selector } from './selector';

interface Source {
  readonly value: Value;
  readonly size: Size | 'memory';
  /** How many bytes the instruction would read if it were in memory. */
  readonly bytes: number;
}

/** An instruction on values, before it is fitted to the operands that the encoding has. */
interface Spelling {
  readonly mnemonic: string;
  /** What the result's register must hold beforehand. */
  readonly initial: Value | undefined;
  readonly sources: readonly Source[];
}

/** For each expression over the flags: a condition code, or two and the instruction that joins them. */
const CONDITIONS: Readonly<Record<string, readonly string[]>> = {
  z: ['e'],
  c: ['b'],
  o: ['o'],
  s: ['s'],
  '!c': ['ae'],
  '!c && !z': ['a'],
  '!z && !c': ['a'],
  'z && !p': ['e', 'np', 'and'],
  'c && !p': ['b', 'np', 'and'],
  '(c || z) && !p': ['be', 'np', 'and'],
  '!z || p': ['ne', 'p', 'or'],
};

const FIXED: Readonly<Record<string, RegisterOperand>> = {
  eax: { size: 'r32', register: RAX },
  ecx: { size: 'r32', register: RCX },
  edx: { size: 'r32', register: RDX },
  xmm0: { size: 'xmm', register: 0 },
};

/** These moves need aligned memory, or mean something else with any. */
const REGISTERS_ONLY = /^v(mova|movdqa|movs[sd]|insertps)/;
const NEVER_VEX = /^(crc32|popcnt|lzcnt|tzcnt|sha|.fence)/;
const SIZE_BYTES = {
  r8: 1,
  r16: 2,
  r32: 4,
  r64: 8,
  k: 8,
  mm: 8,
  xmm: 16,
  ymm: 32,
  zmm: 64,
  memory: 0,
};
const CORE: readonly string[] = TARGET_FEATURES.avx512;

/** A later extension may have only the one encoding on this CPU. */
function schemeOf({ features }: Intrinsic, { scheme }: Encoding): Scheme | undefined {
  if (features.every((feature) => CORE.includes(feature))) return undefined;
  return scheme === 'evex' ? 'evex' : 'vex';
}

const mnemonicOf = (s: Selector, { mnemonic, scheme }: Encoding): string =>
  scheme === 'legacy' && !NEVER_VEX.test(mnemonic) ? s.vex(mnemonic) : mnemonic;

function roundingOf(
  { rounding, parameters }: Intrinsic,
  args: readonly Value[],
): Template['rounding'] {
  if (rounding === undefined || args[rounding].n === 4) return undefined;
  return parameters[rounding].values?.length === 2 ? 'sae' : args[rounding].n & 3;
}

function bytesRead(intrinsic: Intrinsic, parameter: number, size: Source['size']): number {
  const { scalar, meaning, unit = 0, lanes, parameters } = intrinsic;
  const { lane } = parameters[parameter];
  if (meaning === 'Broadcast') return unit;
  return lane && (scalar || meaning === 'Cast') ? lanes * sizeOf(lane) : SIZE_BYTES[size];
}

/** A fused multiply-add can overwrite any source. All three orders multiply `a` by `b`, so the same NaN wins. */
function spellingsOf(plain: Spelling, { masking, scalar, commutes }: Intrinsic): Spelling[] {
  const { mnemonic, initial, sources } = plain;
  if (commutes && sources.length === 2) return [{ ...plain, sources: sources.toReversed() }, plain];
  if (initial === undefined || masking === 'mask' || scalar) return [plain];
  const first = { ...sources[0], value: initial };
  if (commutes && sources.length === 1) {
    return [{ mnemonic, initial: sources[0].value, sources: [first] }, plain];
  }
  if (!mnemonic.includes('132')) return [plain];
  const [c, b] = sources;
  return [
    { mnemonic: mnemonic.replace('132', '231'), initial: c.value, sources: [first, b] },
    { mnemonic: mnemonic.replace('132', '213'), initial: b.value, sources: [first, c] },
    plain,
  ];
}

/** An integer that is broadcast need not go through a vector register first. */
function shortCut(
  s: Selector,
  source: Source,
  { meaning, unit = 0, lane = 'f32' }: Intrinsic,
): Source {
  const { op, type, args } = source.value;
  if (type === 'int') return source;
  if (
    meaning !== 'Broadcast' ||
    op !== 'transfer' ||
    lane.startsWith('f') ||
    unit !== sizeOf(lane)
  ) {
    return source;
  }
  const value = lowBits(args[0], 8 * unit);
  if (source.value.uses === 1 && args[0].uses === 1 && s.folded('xmm', value, unit)) {
    return { ...source, value };
  }
  return s.target.avx512 ? { value, size: unit === 8 ? 'r64' : 'r32', bytes: 64 } : source;
}

class IntrinsicSelection {
  private readonly before: Template[] = [];
  private readonly after: Template[] = [];
  private readonly clobbers: number[] = [];
  private readonly temporaries: Virtual[] = [];
  private readonly destination: Argument[] = [];

  constructor(
    private readonly s: Selector,
    private readonly value: Value,
    private readonly intrinsic: Intrinsic,
    private readonly encoding: Encoding,
  ) {}

  private copy(to: Argument, from: Argument, size: Size): Template {
    return instruction(size === 'r32' ? 'mov' : this.s.vex('movups'), to, from);
  }

  /** Moves values to and from the registers that the instruction names by itself. */
  private fixRegisters(fixed: NonNullable<Encoding['fixed']>): void {
    const { s, value, intrinsic } = this;
    for (const [name, where] of Object.entries(fixed)) {
      const register = FIXED[where];
      const { size } = register;
      const index = intrinsic.parameters.findIndex((parameter) => parameter.name === name);
      this.clobbers.push(register.register + (size === 'xmm' ? FIRST.vector : 0));
      if (index >= 0) this.before.push(this.copy(register, s.use(size, value.args[index]), size));
      else if (!this.encoding.flags) this.after.push(this.copy(s.use(size, value), register, size));
    }
  }

  private placeResult(size: Source['size'] | undefined): void {
    const { s, value, after } = this;
    const { flags } = this.encoding;
    if (flags !== undefined) {
      const [first, second, join] = CONDITIONS[flags];
      after.push(instruction(`set${first}`, AL));
      if (CONDITIONS[flags].length > 1) {
        const other: Use = { size: 'r8', value: new Virtual('general', 8) };
        this.temporaries.push(other.value);
        after.push(instruction(`set${second}`, other), instruction(join, AL, other));
      }
      after.push(instruction('movzx', s.use('r32', value), AL));
    } else if (size === 'memory') {
      this.destination.push(s.scratch(size));
      after.push(instruction('mov', s.use('r32', value), s.scratch('r32')));
    } else if (size !== undefined) {
      this.destination.push(s.use(size, value));
      if (size === 'r16') after.push(instruction('movzx', s.use('r32', value), s.use(size, value)));
    }
  }

  private operandFor({ value, size }: Source, code: Template[]): Argument {
    const { s } = this;
    if (size !== 'memory') return s.use(size, value);
    const held = value.type === 'int' ? 'r32' : value.type === 'v256' ? 'ymm' : 'xmm';
    code.push(this.copy(s.scratch(held), s.use(held, value), held));
    return s.scratch(size);
  }

  private sequenceOf({ mnemonic, initial, sources }: Spelling): Sequence & { load?: Value } {
    const { s, intrinsic, encoding } = this;
    const { args } = this.value;
    const code = [...this.before];
    const operands = [
      ...this.destination,
      ...sources.map((source) => this.operandFor(source, code)),
    ];
    const at = operands.length - 1;
    if (encoding.operands.at(-1)?.kind === 'immediate') operands.push(immediateOf(intrinsic, args));
    const template: Template = {
      mnemonic,
      operands,
      mask: intrinsic.mask === undefined ? undefined : s.virtual(args[intrinsic.mask]),
      zeroing: intrinsic.masking === 'maskz',
      rounding: roundingOf(intrinsic, args),
      scheme: schemeOf(intrinsic, encoding),
    };
    let regOrMem: Use | undefined;
    let load: Value | undefined;
    const last = sources.at(-1);
    // SSE's own encodings want their memory aligned.
    const aligned = last?.size === 'xmm' && !mnemonic.startsWith('v');
    if (last && last.size !== 'memory' && !aligned && !REGISTERS_ONLY.test(mnemonic)) {
      if (s.hasForm(template, 0, operands[at])) {
        ({ operand: operands[at], regOrMem } = s.last(last.size, last.value, last.bytes));
        load = regOrMem ? undefined : last.value;
      }
    }
    code.push(template, ...this.after);
    return { code, tied: initial && s.virtual(initial), regOrMem, load };
  }

  select(): void {
    const { s, value, intrinsic, encoding } = this;
    const { args } = value;
    const mnemonic = mnemonicOf(s, encoding);
    const threeOperands = mnemonic.startsWith('v');
    // AVX gives `blendv` an operand in place of its fixed register.
    const fixed = threeOperands && intrinsic.meaning === 'Blendv' ? undefined : encoding.fixed;
    if (fixed) this.fixRegisters(fixed);
    const result = encoding.operands.find((operand) => operand.kind === 'result');
    this.placeResult(result?.register);
    const sources: Source[] = [];
    for (const operand of encoding.operands) {
      if (operand.kind !== 'source') continue;
      const { parameter, register: size } = operand;
      if (fixed && intrinsic.parameters[parameter].name in fixed) continue;
      const source = { value: args[parameter], size, bytes: bytesRead(intrinsic, parameter, size) };
      sources.push(shortCut(s, source, intrinsic));
    }
    const shared = encoding.destructive && !threeOperands ? sources.shift()?.value : undefined;
    const initial = result?.initial === undefined ? shared : args[result.initial];
    const alternatives = spellingsOf({ mnemonic, initial, sources }, intrinsic).map((spelling) =>
      this.sequenceOf(spelling),
    );
    // All alternatives must read the same inputs, so those that fold another load, or none, are left out.
    const folded = alternatives.findLast(({ load }) => load)?.load;
    const chosen = alternatives.filter(({ load }) => load === folded);
    const { clobbers, temporaries } = this;
    const needs: Needs = { clobbers, temporaries, kept: value.effect === 'kept' };
    s.emit(value.type === 'void' ? undefined : value, chosen, needs);
  }
}

export function selectIntrinsic(s: Selector, value: Value, intrinsic: Intrinsic): void {
  const { encoding, memory } = intrinsic;
  if (memory || !encoding) selectMemory(s, value, intrinsic);
  else new IntrinsicSelection(s, value, intrinsic, encoding).select();
}
