// Shrinking failures to simple inputs. Many failures advance together, and each round tries all of
// their edits at once, because a subject may cost a process for every run.
import { dropFlags, judge } from './judge';
import type { Comparison } from './judge';
import { recordAt } from './layout';
import { choicesFor } from './simpler';
import type { Edit } from './simpler';
import type { Batch, Subject } from './subjects/subject';
import { isolate } from './tally';
import type { Finding } from './tally';
import type { Ignorable } from './types';

const MOST_ROUNDS = 10;
/** Records in one group of failures, before each is multiplied by its edits. */
const GROUP_BYTES = 2 ** 15;

export interface Judges {
  readonly subject: Subject;
  readonly reference: Subject;
  readonly ignored: readonly Ignorable[];
}

/** Says whether the candidate at an index fails as its finding does, and gives it if so. */
type Results = (index: number) => Comparison | undefined;

async function tryOut(
  judges: Judges,
  findings: readonly Finding[],
  candidates: readonly Buffer[],
): Promise<Results[]> {
  const batches = (): Batch[] =>
    findings.map(({ found }, i) => ({ layout: found.layout, records: Buffer.from(candidates[i]) }));
  const [expected, actual] = [batches(), batches()];
  await judges.reference.run(expected);
  // The subject is never given a case that the reference refuses, such as an index out of bounds.
  expected.forEach(({ layout, troubles }, i) => {
    for (const index of troubles?.keys() ?? []) {
      findings[i].found.inputs.copy(recordAt(layout, actual[i].records, index));
    }
  });
  await judges.subject.run(actual);
  return findings.map(({ kind, found: { layout } }, i) => {
    if (judges.ignored.includes('flags')) dropFlags(layout, expected[i].records);
    const comparison = {
      layout,
      inputs: candidates[i],
      expected: expected[i].records,
      actual: actual[i].records,
      ignored: judges.ignored,
    };
    return (index) => {
      if (expected[i].troubles?.has(index) || actual[i].troubles?.has(index)) return undefined;
      return judge(comparison, index * layout.stride) === kind ? comparison : undefined;
    };
  });
}

function currentOf({ found, shrunk }: Finding): Buffer {
  return (shrunk ?? found).inputs;
}

/** A copy of the case for each edit, which with `cumulative` has the edits before it too. */
function edited(finding: Finding, edits: readonly Edit[], cumulative: boolean): Buffer {
  const { layout } = finding.found;
  const records = Buffer.alloc(edits.length * layout.stride);
  let base = currentOf(finding);
  edits.forEach((edit, index) => {
    const record = recordAt(layout, records, index);
    record.set(base);
    edit(record);
    if (cumulative) base = record;
  });
  return records;
}

/** Gives the findings that became simpler. */
async function round(
  judges: Judges,
  findings: readonly Finding[],
  zerosOnly: boolean,
): Promise<Finding[]> {
  const choices = findings.map((finding) =>
    choicesFor(finding.found.layout, currentOf(finding), zerosOnly),
  );
  const alone = await tryOut(
    judges,
    findings,
    findings.map((finding, i) => edited(finding, choices[i].flat(), false)),
  );
  const kept = choices.map((own, i) => {
    let first = 0;
    return own.flatMap((choice) => {
      const edit = choice.find((_, index) => alone[i](first + index));
      first += choice.length;
      return edit ?? [];
    });
  });

  const together = await tryOut(
    judges,
    findings,
    findings.map((finding, i) => edited(finding, kept[i], true)),
  );
  return findings.filter((finding, i) => {
    const last = kept[i].findLastIndex((_, index) => together[i](index));
    const comparison = last < 0 ? undefined : together[i](last);
    if (comparison) finding.shrunk = isolate(comparison, last);
    return comparison !== undefined;
  });
}

/** A reference that disagrees with the corpus about a case cannot speak for it on simpler ones. */
async function isBacked({ reference }: Judges, { found }: Finding): Promise<boolean> {
  if (reference.obstacle(found.layout.intrinsic) !== undefined) return false;
  const batch: Batch = { layout: found.layout, records: Buffer.from(found.inputs) };
  await reference.run([batch]);
  if (batch.troubles !== undefined) return false;
  return ['agree', 'unflagged'].includes(judge({ ...found, actual: batch.records }, 0));
}

async function shrinkGroup(judges: Judges, group: readonly Finding[]): Promise<void> {
  await round(judges, group, true);
  let moving = group;
  for (let count = 1; count < MOST_ROUNDS && moving.length > 0; count++) {
    moving = await round(judges, moving, false);
  }
}

/** Sets `shrunk` on each wrong result or flag that has a simpler form. */
export async function shrink(judges: Judges, findings: readonly Finding[]): Promise<void> {
  let group: Finding[] = [];
  let bytes = 0;
  for (const finding of findings) {
    if (finding.message !== undefined || finding.found.inputs.length > GROUP_BYTES) continue;
    if (!(await isBacked(judges, finding))) continue;
    group.push(finding);
    bytes += finding.found.inputs.length;
    if (bytes < GROUP_BYTES) continue;
    await shrinkGroup(judges, group);
    [group, bytes] = [[], 0];
  }
  if (group.length > 0) await shrinkGroup(judges, group);
}
