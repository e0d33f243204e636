import { setImmediate as breathe } from 'node:timers/promises';
import { outOfRange, wrongType } from '../../errors';
import { writeWhole } from '../corpus/write';
import { Options, RUNNING, settingsOf, strictnessOf } from '../options';
import { counted } from '../report/printable';
import { Tally } from '../tally';
import type { EmitOptions, Report } from '../types';
import { casesOf } from './cases';
import type { MachineCase } from './cases/build';
import { guestMnemonics, planSteps } from './cases/plan';
import { caseLine, headerLine } from './json';
import type { Version } from './json';
import { Linker, PLATFORMS, runtimeFor } from './program/link';

const FORMATS = ['elf', 'boot', 'json'] as const;
const SUBJECTS = { elf: 'a Linux program', boot: 'a disk image', json: 'JSON lines' };

/**
 * Writes cases of instructions, with the model's outcomes, for an emulator to run without Node.
 * `passed` counts the cases written; if there are none, no file is made.
 */
export async function emit(options: EmitOptions): Promise<Report> {
  const known = RUNNING.filter((name) => name !== 'onRun' && name !== 'require');
  const given = new Options('emit', options, [
    ...known,
    'seed',
    'output',
    'format',
    'bits',
    'formatVersion',
  ]);
  const format = given.choice('format', FORMATS);
  const output = given.get('output', 'string');
  const bits = given.get('bits', 'number') ?? 64;
  if (format === undefined)
    throw wrongType('emit', 'format', `one of ${FORMATS.join(', ')}`, format);
  if (output === undefined) throw wrongType('emit', 'output', 'a path', output);
  if (output === '-') throw outOfRange('emit', 'output', 'a path, not standard output', output);
  if (bits !== 64 && (bits !== 32 || format !== 'json'))
    throw outOfRange('emit', 'bits', '64, or 32 with the format json', bits);
  const asked = given.get('formatVersion', 'number');
  const version = asked ?? 1;
  if ((version !== 1 && version !== 2) || (asked !== undefined && format !== 'json'))
    throw outOfRange('emit', 'formatVersion', '1 or 2, with the format json', asked);
  const settings = settingsOf(given, guestMnemonics);
  const { seed, onProgress } = settings;
  const strictness = strictnessOf(settings);
  const tally = new Tally(settings.examples);
  const steps = planSteps(settings, { bits, wholeState: format !== 'json' || version > 1 }, tally);
  const total = steps.reduce((sum, { cases }) => sum + cases, 0);

  /** Gives what `take` makes of each case, and lets signals through. */
  async function* each<Item>(take: (one: MachineCase) => Item): AsyncGenerator<Item[]> {
    let cases = 0;
    for (const step of steps) {
      let items: Item[] = [];
      for (const one of casesOf(step, settings, bits as 32 | 64)) {
        if (items.push(take(one)) < 1024) continue;
        yield items;
        items = [];
      }
      yield items;
      tally.pass(step.spelling.intrinsic, step.cases);
      cases += step.cases;
      onProgress?.({ cases, fraction: cases / total });
      await breathe();
    }
  }

  async function* lines(width: 32 | 64, form: Version): AsyncGenerator<string> {
    yield headerLine({ version: form, bits: width, seed, cases: total, ...strictness });
    for await (const some of each((one) => caseLine(one, width, form))) yield some.join('');
  }

  async function* program(kind: 'elf' | 'boot'): AsyncGenerator<Buffer> {
    const linker = new Linker(runtimeFor(PLATFORMS[kind], settings.examples));
    const linked = each((one) => linker.add(one));
    while ((await linked.next()).done !== true);
    const notes = [
      ...(strictness.ignored ? [`ignoring ${strictness.ignored.join(', ')}`] : []),
      ...(strictness.mxcsr ? ['the default MXCSR only'] : []),
    ];
    yield* linker.finish(
      [`immintrin: ${counted(total, 'case')}`, `seed ${seed}`, ...notes].join('; '),
    );
  }

  if (total > 0 && format === 'json') await writeWhole(output, lines(bits, version));
  else if (total > 0 && format !== 'json')
    await writeWhole(output, program(format), undefined, PLATFORMS[format].mode);
  const subject = `${SUBJECTS[format]} to ${output}`;
  return tally.report({ command: 'emit', subject, reference: null, seed, ...strictness });
}
