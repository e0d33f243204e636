import { setImmediate as breathe } from 'node:timers/promises';
import { Inputs, defaultCases } from './inputs';
import { IMPLEMENTING, Options, RUNNING, settingsOf } from './options';
import { planOf } from './plan';
import { shrink } from './shrink';
import { subjectOf } from './subjects/choose';
import { model } from './subjects/native';
import { Tally } from './tally';
import { Trial } from './trial';
import type { CheckOptions, Report } from './types';

/** Compares this CPU's instructions, or someone's own implementation, with the scalar model. */
export async function check(options: CheckOptions = {}): Promise<Report> {
  const given = new Options('check', options, [...RUNNING, ...IMPLEMENTING, 'seed']);
  const subject = subjectOf(given);
  const settings = settingsOf(given);
  const { seed, ignoreFlags } = settings;
  const tally = new Tally(settings.examples);
  const trial = new Trial(subject, tally, ignoreFlags);
  const plan = planOf(settings, subject, tally, (intrinsic) => defaultCases(intrinsic, 1000, 8));

  for (const { intrinsic, cases } of plan.steps) {
    const inputs = new Inputs(intrinsic, seed);
    const { layout } = inputs;
    for (let left = cases; left > 0;) {
      const count = Math.min(left, trial.room(layout));
      const [from, to] = [trial.end, trial.end + count * layout.stride];
      inputs.fill(trial.inputs.subarray(from, to));
      trial.inputs.copy(trial.expected, from, from, to);
      model.run([{ layout, records: trial.expected.subarray(from, to) }]);
      trial.add(layout, count);
      left -= count;
      if (trial.full) {
        await trial.flush();
        await breathe();
      }
      plan.advance(count);
    }
  }
  await trial.flush();
  await shrink({ subject, reference: model, ignoreFlags }, tally.findings);
  return tally.report(
    { command: 'check', subject: subject.name, reference: model.name, seed },
    subject.remarks?.(),
  );
}
