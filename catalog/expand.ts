// From a family to its intrinsics.
import { sizeOf } from '../lib/intrinsics/sizes';
import { isVector } from '../lib/intrinsics/vectors';
import type { Intrinsic, Meaning, MemoryAccess } from '../types/catalog';
import { encodingOf } from './encoding';
import type { Family, Template } from './family';
import { fill, membersOf } from './forms';
import type { Member } from './forms';
import { indexOf, signatureOf } from './signature';
import type { Signature } from './signature';

/** What only the generator needs to know of an intrinsic. */
export interface Recipe {
  readonly model: string;
  /** The parameters that the model takes, in its order. */
  readonly sources: readonly number[];
  /** The parameter that the result starts as, in the model. */
  readonly base?: number;
  /** Shared code applies the write mask to the model's result. */
  readonly blends: boolean;
  readonly pinned: boolean;
  readonly call?: string;
}

export interface Entry {
  readonly intrinsic: Omit<Intrinsic, 'id' | keyof Meaning>;
  readonly recipe: Recipe;
}

function spell(family: Family, member: Member): Pick<Intrinsic, 'name' | 'operation' | 'width'> {
  const { masking, round } = member;
  const width = member.width === 64 ? 128 : member.width;
  const stem = fill(family.spelling ?? `${family.name}~_{suffix}`, member).replace(
    '~',
    round ? '_round' : '',
  );
  const operation = stem
    .replace(/^(mask)?_/, '')
    .replace(/_(e?p[iu]\d*x?|[ps](bh|[sdh]\d*)|s?[iu]\d+x?|f?\d+|m64|mask\d+(_u8)?)(_mask)?$/, '');
  if (stem.startsWith('_')) return { name: stem, operation };
  const word = masking === 'none' ? '' : `${family.maskWord ?? masking}_`;
  return { name: `_mm${width === 128 ? '' : width}_${word}${stem}`, operation, width };
}

function summarise(family: Family, member: Member, signature: Signature, upper?: string): string {
  const { mask, merge, returns } = signature;
  const sentences = [fill(family.summary, member)];
  if (upper !== undefined && member.lane.scalar) {
    sentences.push(`Lane 0 only; the others come from \`${upper}\`.`);
  }
  if (mask !== undefined && family.ownMask) {
    sentences.push(
      merge ? 'The lanes left over come from `src`.' : 'The lanes left over are zero.',
    );
  } else if (mask !== undefined) {
    const zeroed = isVector(returns) || returns.startsWith('__mmask');
    const fate = merge ? `come from \`${merge}\`` : zeroed ? 'are zero' : 'are left out';
    sentences.push(`Lanes whose bit in \`${mask}\` is clear ${fate}.`);
  }
  return sentences.join(' ');
}

function immediateOf(family: Family, signature: Signature): Intrinsic['immediate'] {
  let shift = 0;
  const parts = signature.declared.flatMap(({ name, values }) => {
    if (values === undefined) return [];
    const part = { parameter: indexOf(signature, name), shift };
    shift += Math.log2(values.length);
    return [part];
  });
  if (parts.length === 0 && family.immediate === undefined) return undefined;
  return { constant: family.immediate ?? 0, parts };
}

function memoryOf(family: Family, signature: Signature): MemoryAccess | undefined {
  const pointer = signature.parameters.find(({ type }) => type === 'pointer');
  if (pointer === undefined) return undefined;
  const find = (name: string): number | undefined =>
    signature.parameters.some((parameter) => parameter.name === name)
      ? indexOf(signature, name)
      : undefined;
  return {
    writes: signature.returns === 'void',
    elements: signature.lanes,
    elementBytes: sizeOf(pointer.lane ?? 'u8'),
    signs: find('mask'),
    index: find('vindex'),
    ...family.memory,
  };
}

function entryOf(topic: string, original: Family, member: Member): Entry {
  const alternate = member.masking === 'mask2' || member.masking === 'mask3';
  const family = alternate ? { ...original, ...original.alternate } : original;
  const signature = signatureOf(family, member);
  const { parameters, returns, resultLane, lanes, declared } = signature;
  const { lane, masking, features } = member;
  const at = (name?: string): number | undefined =>
    name === undefined ? undefined : indexOf(signature, name);
  const text = (template?: Template): string | undefined =>
    template === undefined ? undefined : fill(template, member);
  const hasVectors = isVector(returns) || declared.some(({ type }) => isVector(type));
  const keepsUpper = lane.scalar && isVector(returns) && isVector(declared.at(0)?.type ?? '');
  const upper = family.upper ?? (keepsUpper ? 'a' : undefined);
  const model = fill(family.model, member);
  const sources =
    family.sources?.split(', ') ?? declared.filter(({ values }) => !values).map(({ name }) => name);
  return {
    intrinsic: {
      ...spell(family, member),
      alias: text(family.alias),
      family: family.name,
      topic,
      summary: summarise(family, member, signature, upper),
      features,
      parameters,
      returns,
      lane: lane.typed && hasVectors ? lane.type : undefined,
      resultLane,
      lanes,
      scalar: lane.scalar,
      lanewise: model.startsWith('Lanewise<') && !lane.scalar,
      masking,
      mask: at(signature.mask),
      merge: at(signature.merge),
      immediate: immediateOf(family, signature),
      rounding: member.round ? parameters.length - 1 : undefined,
      encoding: encodingOf(family, member, signature),
      wraps: text(family.wraps),
      memory: memoryOf(family, signature),
      mxcsr: family.mxcsr ?? false,
      control: family.control ?? false,
      errorBound: family.errorBound,
      anyNaN: family.anyNaN ?? false,
    },
    recipe: {
      model,
      sources: sources.map((name) => indexOf(signature, name)),
      base: at(family.ownMask ? signature.merge : upper),
      blends: masking !== 'none' && isVector(returns) && !family.ownMask,
      pinned: family.pinned ?? false,
      call: text(family.call),
    },
  };
}

export function expand(topic: string, family: Family): Entry[] {
  try {
    return membersOf(family).map((member) => entryOf(topic, family, member));
  } catch (cause) {
    throw new Error(`the ${family.name} family of ${topic} is not well formed`, { cause });
  }
}
