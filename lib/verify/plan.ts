// Which intrinsics get generated cases, and how many.
import type { Intrinsic } from '../../types/catalog';
import { allIntrinsics } from '../intrinsics/catalog';
import type { Settings } from './options';
import type { Tally } from './tally';
import type { Subject } from './subjects/subject';

export interface Workload {
  readonly steps: readonly { readonly intrinsic: Intrinsic; readonly cases: number }[];
  readonly total: number;
  /** Reports that so many more cases are done. */
  readonly advance: (cases: number) => void;
}

/** What the subject cannot run goes straight to the tally, as skipped. */
export function planOf(
  settings: Settings,
  subject: Subject,
  tally: Tally,
  usualCases: (intrinsic: Intrinsic) => number,
): Workload {
  const steps = allIntrinsics()
    .filter((intrinsic) => settings.selects(intrinsic))
    .filter((_, position) => settings.inShard(position))
    .flatMap((intrinsic) => {
      const cases = settings.cases ?? usualCases(intrinsic);
      const obstacle = subject.obstacle(intrinsic);
      if (obstacle === undefined) return { intrinsic, cases };
      tally.skip(intrinsic, obstacle, cases);
      return [];
    });
  const total = steps.reduce((sum, { cases }) => sum + cases, 0);
  let done = 0;
  const advance = (cases: number): void => {
    done += cases;
    settings.onProgress?.({ cases: done, fraction: done / total });
  };
  return { steps, total, advance };
}
