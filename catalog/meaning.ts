// What the compiler needs to know of each intrinsic. Two intrinsics with the same model compute the
// same thing, so most of it follows from comparing models.
import { sizeOf } from '../lib/intrinsics/sizes';
import { isVector } from '../lib/intrinsics/vectors';
import type { Half, Meaning, Relative } from '../types/catalog';
import type { Entry } from './expand';

const NOT_A_FUNCTION = /^(Lanewise|sizeof|u?int\d+_t|B?F\d+|Step|Answer)$/;

/** Besides those that work lane by lane, these treat each 128 bits alike and apart. */
// prettier-ignore
const BY_BLOCK = new Set([
  'AesRound', 'AlignrBytes', 'Alternating', 'Bslli', 'Bsrli', 'ByCount', 'Clmul', 'Dbsad',
  'Duplicate', 'Gf2p8affine', 'Horizontal', 'Multishift', 'Pack', 'Permutevar', 'ShuffleBytes',
  'ShuffleFours', 'ShuffleHalf', 'Unpack',
]);

/** Their lanes change size, so the narrower side may not fill its register. */
const CONVERSIONS = new Set(['Cast', 'Saturate', 'Convert', 'Truncate', 'ToHalf', 'ToBfloat']);

/** Floating-point operations are not among them: the first operand's NaN wins. */
// prettier-ignore
const COMMUTATIVE = new Set([
  'Add', 'Adds', 'And', 'Avg', 'Madd', 'Max', 'Min', 'Mul', 'Mulhi', 'Mulhrs', 'Mullo', 'Or',
  'Sad', 'Xor',
]);

function commutes({ returns, immediate }: Entry['intrinsic'], meaning: string): boolean {
  if (meaning === 'ToMask Test' || meaning === 'ToMask Testn') return true;
  // Of the predicates, 0 is "equal" and 4 is "not equal".
  const isEquality = immediate?.parts.length === 0 && immediate.constant % 4 === 0;
  if (meaning === 'ToMask CmpInteger') return isEquality;
  return COMMUTATIVE.has(meaning) && isVector(returns);
}

const BIT_COUNTS = new Set(['Popcnt', 'Tzcnt', 'Lzcnt']);

const meaningOf = (model: string): string =>
  (model.match(/[A-Za-z_]\w*/g) ?? []).filter((word) => !NOT_A_FUNCTION.test(word)).join(' ');

function unitOf(model: string): number | undefined {
  const match = /^\w+<(?:(\d+)|sizeof\(\D+(\d+)_t\))>$/.exec(model);
  return match ? Number(match.at(1) ?? Number(match[2]) / 8) : undefined;
}

/** Each parameter by the parts that it plays, so that relatives can list theirs in any order. */
function rolesOf({ intrinsic, recipe }: Entry): Map<string, number> {
  const { immediate, mask, merge, rounding } = intrinsic;
  const roles: [string, number | undefined][] = [
    ...recipe.sources.map((index, at): [string, number] => [`source${at}`, index]),
    ...(immediate?.parts ?? []).map(({ parameter }, at): [string, number] => [
      `part${at}`,
      parameter,
    ]),
    ['base', recipe.base],
    ['mask', mask],
    ['merge', merge],
    ['rounding', rounding],
  ];
  return new Map(roles.filter((role): role is [string, number] => role[1] !== undefined));
}

interface Variation {
  readonly without?: readonly string[];
  /** Compare only what does not depend on the registers' sizes, at this many lanes. */
  readonly lanes?: number;
}

/** Equal for intrinsics that do the same. */
function keyOf(entry: Entry, { without = [], lanes }: Variation = {}): string {
  const { intrinsic, recipe } = entry;
  const { parameters, returns, immediate, memory, scalar } = intrinsic;
  const shape = (type: string): string =>
    lanes !== undefined && isVector(type)
      ? 'v'
      : `${+isVector(type)}${type[0] === 'f' || type[0] === 'd' ? 'f' : ''}${sizeOf(type as never)}`;
  const roles = [...rolesOf(entry)]
    .filter(([role]) => !without.includes(role))
    .map(([role, index]) => [
      role,
      shape(parameters[index].type),
      parameters[index].values?.length,
    ]);
  const access = memory && [memory.packed, memory.elements];
  const count = lanes ?? intrinsic.lanes;
  // Which source, if any, the upper lanes and the masked-off lanes come from.
  const kept = [recipe.base, without.includes('merge') ? undefined : intrinsic.merge].map((index) =>
    recipe.sources.indexOf(index ?? -1),
  );
  return JSON.stringify([
    recipe.model,
    immediate?.constant,
    shape(returns),
    count,
    scalar,
    kept,
    roles,
    access,
  ]);
}

class Relations {
  private readonly same = new Map<string, number[]>();
  private readonly anySize = new Map<string, number[]>();

  constructor(private readonly entries: readonly Entry[]) {
    entries.forEach((entry, id) => {
      const add = (index: Map<string, number[]>, key: string): unknown =>
        index.set(key, [...(index.get(key) ?? []), id]);
      add(this.same, keyOf(entry));
      if (entry.intrinsic.topic !== 'mmx')
        add(this.anySize, keyOf(entry, { lanes: entry.intrinsic.lanes }));
    });
  }

  private relative(id: number, other: number): Relative {
    const ours = rolesOf(this.entries[id]);
    const args: number[] = [];
    for (const [role, index] of rolesOf(this.entries[other]))
      args[index] ??= ours.get(role) as number;
    return { distance: other - id, args };
  }

  /** One of the same family and lane type is the most alike. */
  private nearest(id: number, candidates: readonly number[] = []): Relative | undefined {
    const { family, lane } = this.entries[id].intrinsic;
    const score = (other: number): number => {
      const { intrinsic } = this.entries[other];
      return 2 * +(intrinsic.lane === lane) + +(intrinsic.family === family);
    };
    const best = candidates.toSorted((a, b) => score(b) - score(a)).at(0);
    return best === undefined ? undefined : this.relative(id, best);
  }

  without(id: number, ...roles: string[]): Relative | undefined {
    return this.nearest(id, this.same.get(keyOf(this.entries[id], { without: roles })));
  }

  counted(id: number): Relative | undefined {
    const { name, family, parameters } = this.entries[id].intrinsic;
    const wanted = name.replace(family, family.replace(/i$/, ''));
    const other = this.entries.findIndex(({ intrinsic }) => intrinsic.name === wanted);
    if (other < 0 || other === id) return undefined;
    return { distance: other - id, args: [...parameters.keys()] };
  }

  twins(id: number): Relative[] | undefined {
    const seen = new Set<string>();
    const { intrinsic } = this.entries[id];
    if (intrinsic.encoding) seen.add(intrinsic.features.join());
    const twins = (this.same.get(keyOf(this.entries[id])) ?? []).filter((other) => {
      const { features, encoding } = this.entries[other].intrinsic;
      return encoding !== undefined && !seen.has(features.join()) && seen.add(features.join());
    });
    return twins.length > 0 ? twins.map((other) => this.relative(id, other)) : undefined;
  }

  /** The same operation on `factor` times as many lanes, in registers of this width. */
  resized(id: number, factor: number, width: number): Relative | undefined {
    const entry = this.entries[id];
    const candidates = this.anySize.get(keyOf(entry, { lanes: entry.intrinsic.lanes * factor }));
    return this.nearest(
      id,
      candidates?.filter((other) => this.entries[other].intrinsic.width === width),
    );
  }

  half(id: number, meaning: string): Half | undefined {
    const { parameters, returns, resultLane, lanes, width = 0 } = this.entries[id].intrinsic;
    const relative = width > 128 ? this.resized(id, 0.5, width / 2) : undefined;
    if (relative === undefined) return undefined;
    const share = ({ type, lane }: Pick<(typeof parameters)[number], 'type' | 'lane'>): number => {
      if (!isVector(type)) return 0;
      return (CONVERSIONS.has(meaning) && lane ? lanes * sizeOf(lane) : sizeOf(type)) / 2;
    };
    const isCount = (index: number): boolean => meaning.startsWith('ByCount') && index === 1;
    return {
      ...relative,
      shares: relative.args.map((index) => (isCount(index) ? 0 : share(parameters[index]))),
      result: share({ type: returns as never, lane: resultLane }),
    };
  }
}

export function meaningsOf(entries: readonly Entry[]): Meaning[] {
  const relations = new Relations(entries);
  return entries.map(({ intrinsic, recipe }, id) => {
    const { mask, rounding, lanewise, lane, errorBound, returns, topic, mxcsr, memory } = intrinsic;
    const meaning = meaningOf(recipe.model);
    const [outermost] = meaning.split(' ');
    const plain = mask === undefined && rounding === undefined;
    const byFours = meaning === 'PermuteFours' && lane !== undefined && sizeOf(lane) === 4;
    // A single call of an estimate runs on the model at a width that the CPU lacks, with other bits.
    const splits =
      plain && errorBound === undefined && (lanewise || byFours || BY_BLOCK.has(outermost));
    const widens = topic === 'mmx' && !mxcsr && (lanewise || outermost === 'ByCount');
    const counts = BIT_COUNTS.has(meaning) && !isVector(returns);
    return {
      meaning,
      sources: recipe.sources,
      unit: unitOf(recipe.model),
      commutes: commutes(intrinsic, meaning) || undefined,
      largest: counts ? 8 * sizeOf(intrinsic.parameters[0].type) : undefined,
      twins: memory ? undefined : relations.twins(id),
      unmasked: mask === undefined ? undefined : relations.without(id, 'mask', 'merge'),
      unrounded: rounding === undefined ? undefined : relations.without(id, 'rounding'),
      counted: topic === 'shift' && outermost === 'ByImmediate' ? relations.counted(id) : undefined,
      half: splits ? relations.half(id, meaning) : undefined,
      doubled: widens ? relations.resized(id, 2, 128) : undefined,
    };
  });
}
