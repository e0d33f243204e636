import type { Intrinsic } from '../../types/catalog';
import { addon } from '../addon';
import { BASELINING, Baseline } from './baseline';
import { Corpus } from './corpus/read';
import type { Source } from './corpus/read';
import { layoutFor, putCase, putOutcome } from './corpus/values';
import type { Json } from './corpus/values';
import { hasDefaultModes } from './layout';
import type { Layout } from './layout';
import { IMPLEMENTING, Options, RUNNING, settingsOf, strictnessOf } from './options';
import type { Settings } from './options';
import { shrink } from './shrink';
import { subjectOf } from './subjects/choose';
import { hardware, model } from './subjects/native';
import type { Batch } from './subjects/subject';
import { Tally } from './tally';
import { Trial } from './trial';
import type { Report, VerifyOptions } from './types';

/** Checks a line, and writes it at the trial's end. */
function stage({ inputs, expected, end }: Trial, intrinsic: Intrinsic, json: Json): Layout {
  const layout = layoutFor(intrinsic, json.args);
  const stop = end + layout.stride;
  inputs.fill(0, end, stop);
  putCase(layout, json, inputs, end);
  if (intrinsic.memory !== undefined || intrinsic.control) {
    // Only a run shows which bytes the masks and indices reach, and whether the call is refused.
    inputs.copy(expected, end, end, stop);
    const batch: Batch = { layout, records: expected.subarray(end, stop) };
    model.run([batch]);
    if (batch.troubles !== undefined) throw new Error(batch.troubles.get(0)?.message);
  }
  inputs.copy(expected, end, end, stop);
  putOutcome(layout, json, expected, end);
  return layout;
}

/** Says of each case in turn whether this run takes it. */
function pickerOf({
  selects,
  inShard,
  cases = Infinity,
}: Settings): (intrinsic: Intrinsic) => boolean {
  // By id: in a shuffled corpus, a map's entry would miss the cache on every line.
  const quotas = new Float64Array(addon.intrinsicCount).fill(-1);
  let position = 0;
  return (intrinsic) => {
    const { id } = intrinsic;
    if (quotas[id] < 0) quotas[id] = selects(intrinsic) ? cases : 0;
    if (quotas[id] === 0) return false;
    quotas[id]--;
    return inShard(position++);
  };
}

/** Replays a corpus on this CPU's instructions, the scalar model or someone's own implementation. */
export async function verify(source: Source, options: VerifyOptions = {}): Promise<Report> {
  const corpus = new Corpus(source);
  const given = new Options('verify', options, [
    ...RUNNING,
    ...IMPLEMENTING,
    ...BASELINING,
    'model',
  ]);
  const subject = subjectOf(given);
  const settings = settingsOf(given);
  const { ignored } = settings;
  const baseline = await Baseline.open(given);
  const tally = new Tally(settings.examples, baseline);
  const trial = new Trial(subject, tally, ignored);
  const picks = pickerOf(settings);
  let cases = 0;

  const take = (text: string): void => {
    const entry = corpus.parse(text);
    if (entry === undefined) return;
    const [intrinsic, json] = entry;
    const layout = stage(trial, intrinsic, json);
    if (!picks(intrinsic)) return;
    cases++;
    const excluded =
      settings.mxcsr === 'default' && !hasDefaultModes(layout, trial.inputs, trial.end);
    const obstacle = excluded
      ? 'it has another MXCSR mode than the default'
      : subject.obstacle(intrinsic);
    if (obstacle === undefined) trial.add(layout, 1, corpus.line);
    else tally.skip(intrinsic, obstacle, 1);
  };

  for await (const lines of corpus.lines()) {
    for (const text of lines) {
      try {
        take(text);
      } catch (error) {
        throw corpus.error(error);
      }
      if (trial.full) await trial.flush();
    }
    settings.onProgress?.({ cases, fraction: corpus.fraction });
  }
  await trial.flush();

  const reference = subject === model ? hardware(given.get('onRun', 'function')) : model;
  await shrink({ subject, reference, ignored }, tally.findings);
  const { faults, warnings = [] } = subject.remarks?.() ?? {};
  const report = tally.report(
    {
      command: 'verify',
      subject: subject.name,
      reference: corpus.name + (corpus.cpu === undefined ? '' : ` (recorded on ${corpus.cpu})`),
      seed: null,
      ...strictnessOf(settings),
    },
    { faults, warnings: [...corpus.warnings(), ...warnings] },
    corpus.shortfalls(),
  );
  return baseline?.settle(report) ?? report;
}
