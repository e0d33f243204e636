// Which instructions get cases, of which kinds, and how many.
import type { Intrinsic } from '../../../../types/catalog';
import { defaultCases } from '../../inputs';
import { Chance } from '../../inputs/chance';
import type { Settings } from '../../options';
import type { Tally } from '../../tally';
import type { CaseKind } from '../../types';
import { allOwners, allSpellingsOf } from './other-spellings';
import type { Spelling } from './spellings';
import { VARIATIONS } from './variations';
import { immediates } from './variations/operands';
import type { Consumer, Recipe } from './variations/variation';

export interface Step {
  readonly spelling: Spelling;
  /** Absent for plain cases of the intrinsic's own instruction. */
  readonly kind?: CaseKind;
  readonly recipes?: readonly Recipe[];
  readonly cases: number;
}

/**
 * Enough for each register in each operand, with a memory operand in three cases of eight. An
 * intrinsic's own encoding also goes through every immediate, unless it has a write mask.
 */
function usualCases({ source, scheme, slots, kind }: Spelling, isOwn: boolean): number {
  if (slots.length === 0) return 4;
  // Its predicate must come from the variation, since the intrinsic has more than it does.
  if (kind === 'immediates') return 0;
  const least = scheme === 'evex' ? 64 : 48;
  if (!isOwn || source.mask !== undefined) return least;
  // With one value in play, a case is likely to miss a fault.
  const rounds = slots.every(({ size }) => size === 'k') ? 8 : 1;
  return defaultCases({ ...source, mxcsr: source.mxcsr && scheme !== 'evex' }, least, rounds);
}

/** Its plain cases have every value of the immediate's byte. */
function hasEveryByte({ source }: Spelling): boolean {
  const [part] = source.immediate?.parts ?? [];
  return (
    source.immediate?.parts.length === 1 && source.parameters[part.parameter].values?.length === 256
  );
}

function usualSteps(
  spellings: readonly Spelling[],
  settings: Settings,
  consumer: Consumer,
): Step[] {
  const plain = spellings.map((spelling, index) => ({
    spelling,
    kind: spelling.kind,
    cases: usualCases(spelling, index === 0),
  }));
  const varied = VARIATIONS.flatMap((variations) =>
    spellings.flatMap((spelling, index) => {
      const { kind, of } = variations;
      const isNeedless =
        variations === immediates
          ? index === 0 && hasEveryByte(spelling)
          : spelling.kind === 'immediates';
      const recipes = isNeedless ? [] : of(spelling, consumer, settings.mxcsr);
      return { spelling, kind, recipes, cases: recipes.length };
    }),
  );
  return [...plain, ...varied].filter(
    ({ cases, kind }) => cases > 0 && !(kind && settings.ignored.includes(kind)),
  );
}

/** As evenly as it can, with what is left over for the steps from `first` on. */
const share = (steps: readonly Step[], cases: number, first = 0): Step[] =>
  steps.map((step, index) => {
    const place = (index + steps.length - first) % steps.length;
    return { ...step, cases: Math.ceil((cases - place) / steps.length) };
  });

/** Half go to the plain steps. Where the rest are too few, intrinsics differ in the kinds they get. */
function divide(steps: readonly Step[], cases: number, { name }: Intrinsic): Step[] {
  const plain = steps.filter(({ kind }) => kind === undefined);
  const others = steps.filter(({ kind }) => kind !== undefined);
  const forOthers = plain.length === 0 ? cases : others.length === 0 ? 0 : Math.floor(cases / 2);
  const first = new Chance(0, name).below(others.length);
  return [...share(plain, cases - forOthers), ...share(others, forOthers, first)].filter(
    (step) => step.cases > 0,
  );
}

function stepsOf(intrinsic: Intrinsic, settings: Settings, consumer: Consumer): Step[] | string {
  const all = allSpellingsOf(intrinsic).filter(
    ({ kind }) => kind === undefined || !settings.ignored.includes(kind),
  );
  if (all.length === 0) return 'it has no instruction of its own';
  const spellings = all.filter(
    ({ slots }) => consumer.bits === 64 || slots.every(({ size }) => size !== 'r64'),
  );
  if (spellings.length === 0) return 'it has no 32-bit encoding';
  const steps = usualSteps(spellings, settings, consumer).filter(({ spelling }) =>
    settings.selects(intrinsic, spelling.mnemonic),
  );
  return settings.cases === undefined ? steps : divide(steps, settings.cases, intrinsic);
}

const mnemonics = new Map<Intrinsic, string[]>();

/** For `--only` and `--exclude`. */
export function guestMnemonics(): Map<Intrinsic, string[]> {
  for (const owner of mnemonics.size === 0 ? allOwners() : [])
    mnemonics.set(owner, [...new Set(allSpellingsOf(owner).map(({ mnemonic }) => mnemonic))]);
  return mnemonics;
}

/** What has no instruction goes straight to the tally, as skipped. */
export function planSteps(settings: Settings, consumer: Consumer, tally: Tally): Step[] {
  return allOwners()
    .filter((intrinsic) => settings.selects(intrinsic))
    .filter((_, position) => settings.inShard(position))
    .flatMap((intrinsic) => {
      const steps = stepsOf(intrinsic, settings, consumer);
      if (typeof steps !== 'string') return steps;
      tally.skip(intrinsic, steps, settings.cases ?? 1);
      return [];
    });
}
