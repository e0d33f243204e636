import { setImmediate as breathe } from 'node:timers/promises';
import { BASELINING, Baseline } from './baseline';
import { checkGuest } from './guest/check';
import { Inputs, defaultCases } from './inputs';
import { IMPLEMENTING, Options, RUNNING, settingsOf, strictnessOf } from './options';
import { planOf } from './plan';
import { shrink } from './shrink';
import { subjectOf } from './subjects/choose';
import { model } from './subjects/native';
import { Tally } from './tally';
import { Trial } from './trial';
import type { CheckOptions, Report } from './types';

/** Compares this CPU's instructions, an emulator's, or someone's own implementation, with the scalar model. */
export async function check(options: CheckOptions = {}): Promise<Report> {
  const given = new Options('check', options, [
    ...RUNNING,
    ...IMPLEMENTING,
    ...BASELINING,
    'seed',
    'guest',
    'format',
    'reproducers',
  ]);
  const guest = given.get('guest', 'string');
  if (guest !== undefined) return checkGuest(given, guest);
  for (const name of ['format', 'reproducers']) {
    if (given.get(name, 'string') !== undefined) throw new TypeError(`check: ${name} needs guest`);
  }
  const subject = subjectOf(given);
  const settings = settingsOf(given);
  const { seed, ignored } = settings;
  const baseline = await Baseline.open(given);
  const tally = new Tally(settings.examples, baseline);
  const trial = new Trial(subject, tally, ignored);
  const plan = planOf(settings, subject, tally, (intrinsic) => defaultCases(intrinsic, 1000, 8));

  for (const { intrinsic, cases } of plan.steps) {
    const inputs = new Inputs(intrinsic, seed, settings.mxcsr);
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
  await shrink({ subject, reference: model, ignored }, tally.findings);
  const report = tally.report(
    {
      command: 'check',
      subject: subject.name,
      reference: model.name,
      seed,
      ...strictnessOf(settings),
    },
    subject.remarks?.(),
  );
  return baseline?.settle(report) ?? report;
}
