// Which instructions get cases, how many, and the cases themselves. They depend on the seed, the
// intrinsic and the encoding alone.
import type { Intrinsic } from '../../../../types/catalog';
import { allIntrinsics } from '../../../intrinsics/catalog';
import { Inputs, defaultCases } from '../../inputs';
import { Chance } from '../../inputs/chance';
import { recordAt } from '../../layout';
import type { Settings } from '../../options';
import type { Tally } from '../../tally';
import { aligned } from '../../trial';
import { buildCases } from './build';
import type { MachineCase } from './build';
import { Dealer } from './placement';
import type { Bits } from './placement';
import { spellingsOf } from './spellings';
import type { Spelling } from './spellings';
import { fitValues } from './values';

const CASES_AT_A_TIME = 512;

export interface Step {
  readonly spelling: Spelling;
  readonly cases: number;
}

/**
 * Enough for each register in each operand, with a memory operand in three cases of eight. An
 * intrinsic's own encoding also goes through every immediate, unless it has a write mask.
 */
function usualCases({ source, scheme, slots }: Spelling, isOwn: boolean): number {
  if (slots.length === 0) return 4;
  const least = scheme === 'evex' ? 64 : 48;
  if (!isOwn || source.mask !== undefined) return least;
  // With one value in play, a case is likely to miss a fault.
  const rounds = slots.every(({ size }) => size === 'k') ? 8 : 1;
  return defaultCases({ ...source, mxcsr: source.mxcsr && scheme !== 'evex' }, least, rounds);
}

function stepsOf(intrinsic: Intrinsic, { cases }: Settings, bits: Bits): Step[] | string {
  const all = spellingsOf(intrinsic);
  if (all.length === 0) return 'it has no instruction of its own';
  const spellings = all.filter(
    ({ slots }) => bits === 64 || slots.every(({ size }) => size !== 'r64'),
  );
  if (spellings.length === 0) return 'it has no 32-bit encoding';
  return spellings.map((spelling, index) => ({
    spelling,
    cases:
      cases === undefined
        ? usualCases(spelling, index === 0)
        : Math.ceil((cases - index) / spellings.length),
  }));
}

/** What has no instruction goes straight to the tally, as skipped. */
export function planSteps(settings: Settings, bits: Bits, tally: Tally): Step[] {
  return allIntrinsics()
    .filter(settings.selects)
    .filter((_, position) => settings.inShard(position))
    .flatMap((intrinsic) => {
      const steps = stepsOf(intrinsic, settings, bits);
      if (typeof steps !== 'string') return steps.filter(({ cases }) => cases > 0);
      tally.skip(intrinsic, steps, settings.cases ?? 1);
      return [];
    });
}

export function* casesOf(
  { spelling, cases }: Step,
  settings: Settings,
  bits: Bits,
): Generator<MachineCase> {
  const { intrinsic, source, scheme, mnemonic } = spelling;
  const stream = `${intrinsic.name} ${scheme} ${mnemonic}`;
  const values = new Inputs(source, settings.seed, settings.mxcsr, stream);
  const dealer = new Dealer(spelling, new Chance(settings.seed, `${stream} placement`), bits);
  const { layout } = values;
  for (let left = cases; left > 0; left -= CASES_AT_A_TIME) {
    const count = Math.min(left, CASES_AT_A_TIME);
    const inputs = aligned(count * layout.stride);
    values.fill(inputs);
    const placements = Array.from({ length: count }, (_, index) => {
      const placement = dealer.deal();
      fitValues(placement, layout, recordAt(layout, inputs, index));
      return placement;
    });
    yield* buildCases(layout, inputs, placements, settings.ignored);
  }
}
