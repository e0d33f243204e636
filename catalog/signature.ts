// From a family's `signature` to the parameters of one member, with its mask and rounding.
import { isVector } from '../lib/intrinsics/vectors';
import type { LaneType, Parameter, ValueType } from '../types/catalog';
import type { Family } from './family';
import { fill } from './forms';
import type { Member } from './forms';
import { laneOf, maskType, scalarType, vectorType } from './lanes';
import type { Lane } from './lanes';

export interface Signature {
  readonly returns: ValueType | 'void';
  readonly resultLane?: LaneType;
  readonly lanes: number;
  /** As the family lists them, before masking and rounding add theirs. */
  readonly declared: readonly Parameter[];
  readonly parameters: readonly Parameter[];
  /** The names of the write mask, and of where masked-off lanes come from. */
  readonly mask?: string;
  readonly merge?: string;
}

interface Token {
  readonly kind: string;
  readonly lane: Lane;
}

const FIXED_WIDTHS: Readonly<Record<string, number | undefined>> = { x: 128, y: 256, z: 512 };
const ROUNDING = { rounding: [4, 8, 9, 10, 11], sae: [4, 8] };

function tokenOf(text: string, { lane }: Member): Token {
  const [kind, suffix = lane.suffix] = text.split(':');
  return { kind, lane: laneOf(suffix === 'int' ? `epi${lane.bits}` : suffix) };
}

function domainOf(text: string): number[] {
  return text.split('|').flatMap((part) => {
    const [first, last = first] = part.split('..').map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}

function widthOf(kind: string, member: Member): number | undefined {
  return kind === 'v' ? member.width : FIXED_WIDTHS[kind];
}

function countLanes(family: Family, member: Member, result: Token, sources: Token[]): number {
  if (family.lanes) return family.lanes(member);
  if (member.lane.scalar) return 1;
  const fitted = [result, ...sources].filter(({ kind }) => kind === 'n');
  if (fitted.length > 0) return member.width / Math.max(...fitted.map(({ lane }) => lane.bits));
  const width = widthOf(result.kind, member);
  return width === undefined ? member.count : width / result.lane.bits;
}

function resolve({ kind, lane }: Token, member: Member, lanes: number): Omit<Parameter, 'name'> {
  if (kind === 'v' && member.width === 64) return { type: '__m64', lane: lane.type };
  const width = kind === 'n' ? lanes * lane.bits : widthOf(kind, member);
  if (width !== undefined) return { type: vectorType(lane, width), lane: lane.type };
  if (kind === 'k') return { type: maskType(lanes) };
  if (kind === 's') return { type: scalarType(lane) };
  if (kind === '*') return { type: 'pointer', lane: lane.type };
  if (/^\d/.test(kind)) return { type: 'immediate', values: domainOf(kind) };
  return { type: kind as ValueType };
}

/** Intel puts the mask after what it merges into: `src`, a source that is overwritten, or memory. */
function withMask(family: Family, member: Member, plain: Signature): Signature {
  const { parameters, returns, resultLane, lanes } = plain;
  const mask = returns.startsWith('__mmask') ? 'k1' : 'k';
  const k: Parameter = { name: mask, type: maskType(lanes) };
  const after = (index: number): Parameter[] => parameters.toSpliced(index + 1, 0, k);
  if (returns === 'void') return { ...plain, mask, parameters: after(0) };
  if (member.masking === 'maskz' || !isVector(returns) || family.mergeFrom !== undefined) {
    return { ...plain, mask, merge: family.mergeFrom, parameters: after(-1) };
  }
  const overwritten = /^=(\w+)/.exec(fill(family.operands ?? '', member))?.[1];
  if (overwritten !== undefined) {
    const index = parameters.findIndex(({ name }) => name === overwritten);
    return { ...plain, mask, merge: overwritten, parameters: after(index) };
  }
  const src: Parameter = { name: 'src', type: returns, lane: resultLane };
  return { ...plain, mask, merge: 'src', parameters: [src, ...after(-1)] };
}

export function signatureOf(family: Family, member: Member): Signature {
  const [head, list] = fill(family.signature ?? 'v(v a, v b)', member).split(/[()]/);
  const pairs = list === '' ? [] : list.split(', ').map((pair) => pair.split(' '));
  const sources = pairs.map(([type]) => tokenOf(type, member));
  const resultToken = tokenOf(head, member);
  const lanes = countLanes(family, member, resultToken, sources);
  const result = resolve(resultToken, member, lanes);
  const declared = sources.map((token, index) => ({
    name: pairs[index][1],
    ...resolve(token, member, lanes),
  }));
  const rounding: Parameter[] =
    member.round && family.round
      ? [{ name: family.round, type: 'immediate', values: ROUNDING[family.round] }]
      : [];
  const plain: Signature = {
    returns: result.type as ValueType | 'void',
    resultLane: result.lane,
    lanes,
    declared,
    parameters: [...declared, ...rounding],
  };
  return member.masking === 'none' ? plain : withMask(family, member, plain);
}

export function indexOf({ parameters }: Signature, name: string): number {
  const index = parameters.findIndex((parameter) => parameter.name === name);
  if (index < 0) throw new Error(`no parameter is named ${name}`);
  return index;
}
