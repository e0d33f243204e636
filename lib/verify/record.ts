import { cpu } from '../cpu';
import { outOfRange, wrongType } from '../errors';
import { FORMAT, VERSION } from './corpus/read';
import { getCase, getOutcome, lineOf } from './corpus/values';
import { writeWhole } from './corpus/write';
import { Inputs, defaultCases } from './inputs';
import { dropFlags } from './judge';
import { recordAt } from './layout';
import type { Layout } from './layout';
import { cpuName } from './machine';
import { Options, RUNNING, settingsOf, strictnessOf } from './options';
import { planOf } from './plan';
import { hardware } from './subjects/native';
import { countOf } from './subjects/subject';
import type { Batch } from './subjects/subject';
import { Tally } from './tally';
import type { RecordOptions, Report } from './types';

const CASES_AT_A_TIME = 256;

function headerOf(fields: Record<string, unknown>): string {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, ...fields })}\n`;
}

/** The lines of the cases that ran. One that crashed is a failure, and is left out. */
function linesOf(layout: Layout, inputs: Buffer, batch: Batch, tally: Tally): string {
  const { records: actual, troubles } = batch;
  let text = '';
  for (let index = 0; index < countOf(batch); index++) {
    const trouble = troubles?.get(index);
    if (trouble === undefined) {
      const outcome = getOutcome(layout, recordAt(layout, actual, index));
      text += `${lineOf(getCase(layout, recordAt(layout, inputs, index)), outcome)}\n`;
      tally.pass(layout.intrinsic, 1);
    } else {
      const comparison = { layout, inputs, expected: inputs, actual };
      tally.fail('crash', comparison, index, undefined, trouble.message);
    }
  }
  return text;
}

/**
 * Writes a corpus from this CPU's instructions, never from the model. `passed` counts the cases
 * written; if there are none, no file is made.
 */
export async function record(options: RecordOptions): Promise<Report> {
  const given = new Options('record', options, [...RUNNING, 'seed', 'output']);
  const output = given.get('output', 'string');
  if (output === undefined) throw wrongType('record', 'output', 'a path', output);
  // A stream cannot appear whole or not at all, and a file of this name is never what is meant.
  if (output === '-') throw outOfRange('record', 'output', 'a path, not standard output', output);
  const subject = hardware(given.get('onRun', 'function'));
  const settings = settingsOf(given);
  const { seed, ignored } = settings;
  for (const name of ignored) {
    if (name !== 'flags')
      throw outOfRange('record', 'ignore', 'flags, since it compares nothing', name);
  }
  const tally = new Tally(settings.examples);
  const plan = planOf(settings, subject, tally, (intrinsic) => defaultCases(intrinsic, 50, 1));
  const report = (): Report =>
    tally.report({
      command: 'record',
      subject: subject.name,
      reference: null,
      seed,
      ...strictnessOf(settings),
    });

  async function* text(): AsyncGenerator<string> {
    const { vendor, features } = cpu;
    yield headerOf({ cpu: cpuName(), vendor, features, seed, cases: plan.total });
    for (const { intrinsic, cases } of plan.steps) {
      const generator = new Inputs(intrinsic, seed, settings.mxcsr);
      const { layout } = generator;
      for (let left = cases; left > 0; left -= CASES_AT_A_TIME) {
        const inputs = Buffer.alloc(Math.min(left, CASES_AT_A_TIME) * layout.stride);
        generator.fill(inputs);
        const batch: Batch = { layout, records: Buffer.from(inputs) };
        await subject.run([batch]);
        if (ignored.includes('flags')) dropFlags(layout, batch.records);
        yield linesOf(layout, inputs, batch, tally);
        plan.advance(countOf(batch));
      }
    }
    // The header has gone out by the time that a case crashes.
    const { failed } = report();
    if (failed > 0) yield headerOf({ omitted: failed });
  }

  if (plan.steps.length > 0) await writeWhole(output, text(), () => report().passed > 0);
  return report();
}
