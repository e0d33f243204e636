// From a family's `instruction` and `operands` to the encoding of one member.
import { isVector } from '../lib/intrinsics/vectors';
import type { Encoding, Operand, RegisterClass } from '../types/catalog';
import type { Family } from './family';
import { fill } from './forms';
import type { Member } from './forms';
import { indexOf } from './signature';
import type { Signature } from './signature';

export function registerClass(type: string): RegisterClass {
  if (type.startsWith('__mmask')) return 'k';
  if (type.startsWith('__m512')) return 'zmm';
  if (type.startsWith('__m256')) return 'ymm';
  if (type.startsWith('__m128')) return 'xmm';
  if (type === '__m64') return 'mm';
  return type.endsWith('64') ? 'r64' : 'r32';
}

function defaultOperands(family: Family, { declared, returns }: Signature): string[] {
  const hasResult = returns !== 'void' && family.flags === undefined;
  const hasImmediate = family.immediate !== undefined || declared.some(({ values }) => values);
  return [
    ...(hasResult ? ['r'] : []),
    ...declared.filter(({ values }) => !values).map(({ name }) => name),
    ...(hasImmediate ? ['imm'] : []),
  ];
}

function operandOf(text: string, family: Family, signature: Signature): Operand {
  const [name, override] = text.split(':') as [string, RegisterClass?];
  if (name === 'imm') return { kind: 'immediate' };
  if (name === 'r' || name.startsWith('=')) {
    const merged = family.mergeFrom === undefined ? signature.merge : undefined;
    const initial = name === 'r' ? merged : name.slice(1);
    return {
      kind: 'result',
      register: override ?? registerClass(signature.returns),
      initial: initial === undefined ? undefined : indexOf(signature, initial),
    };
  }
  const parameter = indexOf(signature, name);
  const { type } = signature.parameters[parameter];
  if (type !== 'pointer') {
    return { kind: 'source', register: override ?? registerClass(type), parameter };
  }
  const index = signature.parameters.find((candidate) => candidate.name === 'vindex');
  return { kind: 'address', parameter, register: index && (override ?? registerClass(index.type)) };
}

function schemeOf(stem: string, features: readonly string[]): Encoding['scheme'] {
  const needs = (pattern: RegExp): boolean => features.some((feature) => pattern.test(feature));
  if (needs(/^avx512/)) return stem.startsWith('k') ? 'vex' : 'evex';
  return needs(/^(avx|fma|f16c|bmi|vaes|vpclmulqdq)/) ? 'vex' : 'legacy';
}

export function encodingOf(
  family: Family,
  member: Member,
  signature: Signature,
): Encoding | undefined {
  if (family.instruction === undefined) return undefined;
  const stem = fill(family.instruction, member);
  const scheme = family.scheme ?? schemeOf(stem, member.features);
  const bare = stem.startsWith('k') || member.features[0].startsWith('bmi');
  const names =
    family.operands === undefined
      ? defaultOperands(family, signature)
      : fill(family.operands, member).split(', ').filter(Boolean);
  const operands = names.map((name) => operandOf(name, family, signature));
  const common = { scheme, operands, flags: family.flags } as const;
  if (scheme !== 'legacy') return { mnemonic: bare ? stem : `v${stem}`, ...common };

  const inputs = operands.filter(({ kind }) => kind === 'source' || kind === 'address').length;
  const writesVector = isVector(signature.returns) && names[0] === 'r';
  const destructive = family.destructive ?? (writesVector && inputs > 1);
  return { mnemonic: stem, ...common, destructive, fixed: family.fixed };
}
