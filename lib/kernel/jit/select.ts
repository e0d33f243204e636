// From an intrinsic's encoding in the catalog to the instruction that the JIT emits for it.
import type { Encoding, Intrinsic, RegisterClass } from '../../../types/catalog';
import { cpu } from '../../cpu';
import { TARGET_FEATURES } from '../../features';
import { backendOf } from '../../intrinsics/lookup';
import { immediateOf, inOrder } from '../graph';
import type { Call, Effects, Node } from '../graph';
import { canEncode, iced } from './iced';
import { HAS_AVX, HAS_EVEX, fileOf, vex } from './instruction';
import type { Instruction, Operand } from './instruction';

export interface Source {
  readonly node: Node;
  readonly size: RegisterClass;
}

/** An instruction on values, which have no registers yet. */
export interface Selection {
  readonly mnemonic: string;
  /** Absent if the outcome is in the flags. */
  readonly result?: RegisterClass;
  /** What the result's register must hold beforehand. */
  readonly initial?: Node;
  readonly sources: readonly Source[];
  readonly immediate: readonly number[];
  readonly mask?: Node;
  readonly zeroing: boolean;
  readonly rounding?: Instruction['rounding'];
}

/** For each expression over the flags: a condition code, or two and the instruction that joins them. */
export const CONDITIONS: Readonly<Record<string, readonly string[] | undefined>> = {
  z: ['e'],
  c: ['b'],
  '!c': ['ae'],
  '!c && !z': ['a'],
  '!z && !c': ['a'],
  'z && !p': ['e', 'np', 'and'],
  'c && !p': ['b', 'np', 'and'],
  '(c || z) && !p': ['be', 'np', 'and'],
  '!z || p': ['ne', 'p', 'or'],
};

function mnemonicOf({ mnemonic, scheme }: Encoding): string {
  return scheme === 'legacy' && mnemonic !== 'crc32' ? vex(mnemonic) : mnemonic;
}

function roundingOf({ intrinsic: { rounding, parameters }, args }: Call): Selection['rounding'] {
  if (rounding === undefined || args[rounding] === 4) return undefined;
  return parameters[rounding].values?.length === 2 ? 'sae' : (args[rounding] as number) & 3;
}

export function select(call: Call): Selection {
  const { intrinsic, args } = call;
  const { mask, masking } = intrinsic;
  const encoding = intrinsic.encoding as Encoding;
  const result = encoding.operands.find((operand) => operand.kind === 'result');
  const sources = encoding.operands.flatMap((operand) =>
    operand.kind === 'source'
      ? [{ node: args[operand.parameter] as Node, size: operand.register }]
      : [],
  );
  const shared = encoding.destructive && !HAS_AVX ? sources.shift()?.node : undefined;
  const byte = immediateOf(intrinsic, args);
  return {
    mnemonic: mnemonicOf(encoding),
    result: result?.register,
    initial: result?.initial === undefined ? shared : (args[result.initial] as Node),
    sources,
    immediate: encoding.operands.some(({ kind }) => kind === 'immediate') ? [byte ?? 0] : [],
    mask: mask === undefined ? undefined : (args[mask] as Node),
    zeroing: masking === 'maskz',
    rounding: roundingOf(call),
  };
}

/**
 * A fused multiply-add can overwrite any of its sources. In all three orders `a` is multiplied by
 * `b`, so the same NaN wins. A merging mask or a scalar's upper lanes fix the choice.
 */
export function alternativesTo(selection: Selection, { masking, scalar }: Intrinsic): Selection[] {
  const { mnemonic, initial: a, sources } = selection;
  if (!mnemonic.includes('132') || !a || scalar || masking === 'mask') return [selection];
  const [c, b] = sources;
  const first = { ...c, node: a };
  return [
    selection,
    {
      ...selection,
      mnemonic: mnemonic.replace('132', '231'),
      initial: c.node,
      sources: [first, b],
    },
    {
      ...selection,
      mnemonic: mnemonic.replace('132', '213'),
      initial: b.node,
      sources: [first, c],
    },
  ];
}

/** Whether it can be encoded with every vector in this register, and maybe its last source in memory. */
export function hasForm(selection: Selection, vector: number, lastInMemory: boolean): boolean {
  const { mnemonic, result, sources, immediate, mask, rounding } = selection;
  const sizes = [...(result ? [result] : []), ...sources.map(({ size }) => size)];
  const operands = sizes.map((size, index): Operand => {
    if (size === 'memory' || (lastInMemory && index === sizes.length - 1)) {
      return { size, address: { base: 0, offset: 0 } };
    }
    return { size, register: fileOf(size) === 'vector' ? vector : 1 };
  });
  return canEncode({ mnemonic, operands: [...operands, ...immediate], mask: mask && 1, rounding });
}

/** Why the JIT cannot emit this intrinsic here, or undefined if it can. */
function obstacleIn(intrinsic: Intrinsic): string | undefined {
  const { name, encoding, features, topic } = intrinsic;
  if (backendOf(intrinsic) !== 'hardware') {
    const lacking = features.filter((feature) => feature in cpu.missing);
    return `${name} needs ${lacking.join(' and ')}, which is not in use here`;
  }
  if (!HAS_EVEX && features.some((feature) => feature.startsWith('avx512'))) {
    return `the JIT takes ${name} only on the avx512 target`;
  }
  if (!features.every((feature) => TARGET_FEATURES.avx512.some((known) => known === feature))) {
    return `the JIT does not take ${name}`;
  }
  // AVX gives `blendv` an operand in place of its fixed register; the string comparisons keep theirs.
  const fixed = topic === 'text' || (!HAS_AVX && encoding?.fixed !== undefined);
  return encoding === undefined || fixed ? `the JIT does not take ${name}` : undefined;
}

/** Why a lowered kernel has to run on `blocks`, or undefined if it does not. */
export function obstacleTo(effects: Effects): string | undefined {
  if (cpu.target === 'scalar') return 'the target is scalar';
  for (const node of inOrder(effects)) {
    const obstacle = node.kind === 'call' && node.varies ? obstacleIn(node.intrinsic) : undefined;
    if (obstacle !== undefined) return obstacle;
  }
  try {
    iced();
    return undefined;
  } catch (error) {
    return `the encoder, iced-x86, does not load: ${(error as Error).message}`;
  }
}
