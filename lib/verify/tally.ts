// Counting what happened to each intrinsic, and keeping a few of its failures.
import type { Intrinsic } from '../../types/catalog';
import { instructionOf } from '../intrinsics/catalog';
import { originOf } from './baseline';
import type { Baseline, Origin } from './baseline';
import { getCase, getOutcome, lineOf } from './corpus/values';
import type { Comparison } from './judge';
import { DAZ, FTZ, MXCSR_AT, ROUNDING, recordAt } from './layout';
import type {
  CaseKind,
  Difference,
  Failure,
  FailureKind,
  InstructionFailure,
  IntrinsicResult,
  Remarks,
  Report,
} from './types';

/** A failure, with one record in each buffer. */
export interface Finding {
  readonly kind: FailureKind;
  readonly found: Comparison;
  readonly line?: number;
  readonly message?: string;
  shrunk?: Comparison;
  /** The intrinsic that it counts for, whose instruction another may have stood for. */
  readonly intrinsic: Intrinsic;
  readonly caseKind?: CaseKind;
  machine?: Partial<InstructionFailure>;
}

interface Entry {
  passed: number;
  failed: number;
  skipped: number;
  reason?: string;
  readonly kinds: Partial<Record<FailureKind, number>>;
}

export type Heading = Pick<
  Report,
  'command' | 'subject' | 'reference' | 'seed' | 'ignored' | 'mxcsr'
>;

/** One case of a comparison, in memory of its own. */
export function isolate(
  { layout, inputs, expected, actual, ignored }: Comparison,
  index: number,
): Comparison {
  const copy = (records: Buffer): Buffer => Buffer.from(recordAt(layout, records, index));
  return { layout, inputs: copy(inputs), expected: copy(expected), actual: copy(actual), ignored };
}

function failureOf(
  { kind, found, shrunk, line, message, intrinsic, machine }: Finding,
  hasReference: boolean,
): Failure {
  const describe = ({ layout, inputs, expected, actual }: Comparison): Difference => ({
    ...getCase(layout, inputs),
    expected: hasReference ? getOutcome(layout, expected) : null,
    actual: message === undefined ? getOutcome(layout, actual) : null,
  });
  const shown = describe(shrunk ?? found);
  return {
    ...shown,
    kind,
    instruction: instructionOf(intrinsic),
    ...(intrinsic !== found.layout.intrinsic && { standsFor: intrinsic.name }),
    ...machine,
    ...(message !== undefined && { message }),
    ...(line !== undefined && { line }),
    reproduce: lineOf(shown, shown.expected),
    ...(shrunk && { original: describe(found) }),
  };
}

function modeOf({ layout, inputs }: Comparison, index: number): string {
  const mxcsr = inputs.readUInt32LE(index * layout.stride + MXCSR_AT);
  if ((mxcsr & (DAZ | FTZ)) !== 0) return 'flushing';
  return (mxcsr & ROUNDING) === 0 ? 'default' : 'rounding';
}

/** A fault that shows in every case must not crowd out one that needs a mode, or a kind of case. */
function placeFor(kept: readonly Finding[], sort: string): number {
  const sorts = kept.map(({ found, caseKind }) => caseKind ?? modeOf(found, 0));
  return sorts.includes(sort)
    ? -1
    : sorts.findLastIndex((one, index) => sorts.indexOf(one) < index);
}

export class Tally {
  flagsUnchecked = 0;
  readonly #entries = new Map<Intrinsic, Entry>();
  readonly #kept = new Map<string, Finding[]>();
  readonly #skips: Record<string, number> = {};

  constructor(
    private readonly examples: number,
    private readonly baseline?: Baseline,
  ) {}

  get findings(): Finding[] {
    return [...this.#kept.values()].flat();
  }

  get passed(): number {
    return [...this.#entries.values()].reduce((sum, { passed }) => sum + passed, 0);
  }

  pass(intrinsic: Intrinsic, count: number, origin?: Origin): void {
    this.#entry(intrinsic).passed += count;
    if (count > 0) this.baseline?.pass(origin ?? originOf(intrinsic));
  }

  skip(intrinsic: Intrinsic, reason: string, count: number): void {
    const entry = this.#entry(intrinsic);
    entry.skipped += count;
    entry.reason ??= reason;
    this.#skips[reason] = (reason in this.#skips ? this.#skips[reason] : 0) + count;
  }

  /** Tells the baseline of a failure. One that it knows is not counted here. */
  excuses(intrinsic: Intrinsic, origin?: Origin): boolean {
    const isKnown = this.baseline?.fail(origin ?? originOf(intrinsic)) ?? false;
    if (isKnown) this.#entry(intrinsic).reason ??= 'the baseline knows that it fails';
    return isKnown;
  }

  fail(
    kind: FailureKind,
    comparison: Comparison,
    index: number,
    line?: number,
    message?: string,
  ): void {
    const { intrinsic } = comparison.layout;
    if (!this.excuses(intrinsic)) this.keep(comparison, index, { kind, line, message, intrinsic });
  }

  /** Counts a failure that is not excused. Gives the finding, if it is kept. */
  keep(comparison: Comparison, index: number, about: Omit<Finding, 'found'>): Finding | undefined {
    const { kind, intrinsic, caseKind } = about;
    const entry = this.#entry(intrinsic);
    entry.failed++;
    entry.kinds[kind] = (entry.kinds[kind] ?? 0) + 1;
    const key = `${kind} ${intrinsic.name}`;
    const kept = this.#kept.get(key) ?? [];
    this.#kept.set(key, kept);
    const place =
      kept.length < this.examples
        ? kept.length
        : placeFor(kept, caseKind ?? modeOf(comparison, index));
    if (place < 0) return undefined;
    return (kept[place] = { ...about, found: isolate(comparison, index) });
  }

  /** `shortfalls` are a corpus's. */
  report(heading: Heading, remarks: Remarks = {}, shortfalls: readonly string[] = []): Report {
    const { faults = [] } = remarks;
    const warnings = [...shortfalls, ...(remarks.warnings ?? [])];
    const intrinsics = [...this.#entries].map(([intrinsic, entry]): IntrinsicResult => ({
      name: intrinsic.name,
      instruction: instructionOf(intrinsic),
      ...entry,
    }));
    const [passed, failed, skipped] = (['passed', 'failed', 'skipped'] as const).map((count) =>
      intrinsics.reduce((sum, entry) => sum + entry[count], 0),
    );
    return {
      ...heading,
      ok: passed > 0 && failed === 0 && faults.length === 0,
      incomplete: shortfalls.length > 0,
      ...(faults.length > 0 && { faults }),
      ...(warnings.length > 0 && { warnings }),
      passed,
      failed,
      skipped,
      flagsUnchecked: this.flagsUnchecked,
      skips: this.#skips,
      failures: this.findings.map((finding) => failureOf(finding, heading.reference !== null)),
      intrinsics,
    };
  }

  #entry(intrinsic: Intrinsic): Entry {
    let entry = this.#entries.get(intrinsic);
    if (entry === undefined) {
      entry = { passed: 0, failed: 0, skipped: 0, kinds: {} };
      this.#entries.set(intrinsic, entry);
    }
    return entry;
  }
}
