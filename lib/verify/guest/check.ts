// `check` with a guest: the cases run inside an emulator, with no Node there.
import { outOfRange } from '../../errors';
import { FEATURES, TARGETS } from '../../features';
import { MXCSR_AT } from '../layout';
import { demandOfGuest } from '../machine';
import { settingsOf, strictnessOf, timeoutOf } from '../options';
import type { Options } from '../options';
import { Tally } from '../tally';
import type { Finding } from '../tally';
import type { Ignorable, InstructionFailure, Report } from '../types';
import { casesOf, planSteps } from './cases';
import { assembleAt } from './cases/build';
import type { MachineCase } from './cases/build';
import { diagnose } from './diagnose';
import type { Patient } from './diagnose';
import { Emulator, LARGEST_LOT } from './emulator';
import type { Policy, Result } from './emulator';
import { MEMORY, MXCSR, hexOf, placesOf, stateWith } from './state';

type Failed = Exclude<Result, undefined | { kind: 'skip' }>;

const PLACES = placesOf('zmm');

function differencesOf(
  one: MachineCase,
  places: ReadonlyMap<number, Buffer>,
): InstructionFailure['differences'] {
  const [before, after] = [stateWith(one.before), stateWith(one.before, one.after)];
  return [...places].map(([at, actual]) => {
    const name = PLACES.find((place) => place.at === at)?.name ?? `byte ${at}`;
    const vector = actual.length === 64 ? 'zmm' : actual.length === 32 ? 'ymm' : 'xmm';
    const place =
      at >= MEMORY ? `[0x${(one.window + at - MEMORY).toString(16)}]` : name.replace('zmm', vector);
    const [was, expected] = [before, after].map((state) =>
      hexOf(state.subarray(at, at + actual.length)),
    );
    return { place, before: was, expected, actual: hexOf(actual) };
  });
}

/** The outcome that the intrinsic would have had. */
function actualRecord(one: MachineCase, places: ReadonlyMap<number, Buffer>): Buffer {
  const wrong = [...places].map(([at, bytes]) => ({ at, bytes }));
  const state = stateWith(one.before, one.after, wrong);
  const record = Buffer.from(one.expected);
  for (const { field, at, bytes } of one.outputs) state.copy(record, field.at, at, at + bytes);
  state.copy(record, MXCSR_AT, MXCSR, MXCSR + 4);
  return record;
}

class Examination {
  readonly #patients = new WeakMap<Finding, Patient>();
  /** The intrinsics that have stopped the emulator. */
  readonly #fatal = new Set<string>();

  constructor(
    private readonly emulator: Emulator,
    private readonly tally: Tally,
  ) {}

  #fail(one: MachineCase, result: Failed): void {
    const { layout, inputs, expected, placement } = one;
    const { intrinsic, scheme } = placement.spelling;
    const places = result.kind === 'wrong' ? result.places : new Map<number, Buffer>();
    const onlyFlags = places.size === 1 && places.has(MXCSR);
    const kind = result.kind === 'wrong' ? (onlyFlags ? 'flags' : 'result') : result.kind;
    const message = result.kind === 'wrong' ? undefined : result.message;
    const comparison = { layout, inputs, expected, actual: actualRecord(one, places) };
    const finding = this.tally.fail(kind, comparison, 0, undefined, message, intrinsic);
    const fatal = result.kind !== 'wrong' && result.fatal;
    if (fatal) this.#fatal.add(intrinsic.name);
    if (finding === undefined) return;
    const { bytes, text } = assembleAt(one, result.rip);
    finding.machine = {
      asm: text(),
      bytes: Buffer.from(bytes).toString('hex'),
      encoding: scheme,
      differences: differencesOf(one, places),
    };
    this.#patients.set(finding, { failed: { ...one, inputs: finding.found.inputs }, fatal });
  }

  async run(cases: readonly MachineCase[]): Promise<void> {
    const nameOf = (one: MachineCase): string => one.placement.spelling.intrinsic.name;
    const policy: Policy = (next, fatal) => {
      const last = fatal.at(-1);
      const stopped = this.#fatal.has(nameOf(next)) || (last && nameOf(last) === nameOf(next));
      return stopped ? 'an earlier case of it stopped the emulator' : undefined;
    };
    (await this.emulator.run(cases, policy)).forEach((result, index) => {
      const { intrinsic } = cases[index].placement.spelling;
      if (result === undefined) this.tally.pass(intrinsic, 1);
      else if (result.kind === 'skip') this.tally.skip(intrinsic, result.message, 1);
      else this.#fail(cases[index], result);
    });
  }

  async explain(ignored: readonly Ignorable[]): Promise<void> {
    const { findings } = this.tally;
    const patients = findings.flatMap((finding) => this.#patients.get(finding) ?? []);
    const diagnoses = await diagnose(this.emulator, patients, ignored);
    findings.forEach((finding, at) => {
      finding.machine = { ...finding.machine, ...diagnoses.get(patients[at]) };
    });
  }
}

export async function checkGuest(given: Options, command: string): Promise<Report> {
  if (!command.includes('{}'))
    throw outOfRange('check', 'guest', "a command with {} for the guest's path", command);
  for (const other of ['module', 'exec']) {
    if (given.get(other, 'string') !== undefined)
      throw new TypeError('check: give only one of guest, module and exec');
  }
  const format = given.choice('format', ['elf', 'boot']) ?? 'elf';
  const required = given.strings('require', [...FEATURES, ...TARGETS]);
  const onRun = given.get('onRun', 'function');
  const settings = settingsOf(given, false);
  const tally = new Tally(settings.examples);
  const steps = planSteps(settings, 64, tally);
  const emulator = new Emulator(command, format, timeoutOf(given));
  try {
    await emulator.start();
    demandOfGuest(required, emulator.features);
    const usable = steps.filter(({ spelling, cases }) => {
      const obstacle = emulator.obstacle(spelling.form.features);
      if (obstacle !== undefined) tally.skip(spelling.intrinsic, obstacle, cases);
      return obstacle === undefined;
    });
    const total = usable.reduce((sum, { cases }) => sum + cases, 0);
    const examination = new Examination(emulator, tally);
    let [lot, done]: [MachineCase[], number] = [[], 0];
    const flush = async (): Promise<void> => {
      await examination.run(lot);
      done += lot.length;
      lot = [];
      settings.onProgress?.({ cases: done, fraction: done / total });
    };
    for (const step of usable) {
      onRun?.(step.spelling.intrinsic.name);
      for (const one of casesOf(step, settings, 64))
        if (lot.push(one) === LARGEST_LOT) await flush();
    }
    if (lot.length > 0) await flush();
    const faults = [...emulator.faults];
    await examination.explain(settings.ignored);
    if (settings.ignored.includes('flags')) tally.flagsUnchecked = tally.passed;
    const subject = `the guest under ${command}`;
    const { seed } = settings;
    return tally.report(
      { command: 'check', subject, reference: 'the scalar model', seed, ...strictnessOf(settings) },
      { faults },
    );
  } finally {
    emulator.close();
  }
}
