// `check` with a guest: the cases run inside an emulator, with no Node there.
import { outOfRange } from '../../errors';
import { FEATURES, TARGETS } from '../../features';
import { Baseline, entryOf } from '../baseline';
import type { Origin } from '../baseline';
import { MXCSR_AT } from '../layout';
import { demandOfGuest } from '../machine';
import { settingsOf, strictnessOf, timeoutOf } from '../options';
import type { Options } from '../options';
import { Tally } from '../tally';
import type { Finding } from '../tally';
import type { Ignorable, InstructionFailure, Report } from '../types';
import { casesOf } from './cases';
import { assembleAt } from './cases/assemble';
import type { MachineCase } from './cases/build';
import { guestMnemonics, planSteps } from './cases/plan';
import { diagnose } from './diagnose';
import type { Patient } from './diagnose';
import { Emulator } from './emulator';
import type { Policy, Result } from './emulator';
import { Reproducers } from './reproducers';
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
  // An intrinsic's MXCSR has every exception masked.
  if (one.placement.kind !== 'faults') state.copy(record, MXCSR_AT, MXCSR, MXCSR + 4);
  return record;
}

/** Only a variation gives a case an entry of its own in a baseline. */
const originOf = ({ placement: { spelling, kind, variation } }: MachineCase): Origin => ({
  instruction: spelling.mnemonic,
  encoding: spelling.scheme,
  kind: variation && kind,
});

/** The cases that are skipped once one of them has stopped the emulator. */
const groupOf = ({ placement: { spelling, kind } }: MachineCase, withKind = true): string =>
  `${spelling.intrinsic.name} ${withKind ? (kind ?? '') : ''}`;

class Examination {
  readonly #patients = new WeakMap<Finding, Patient>();
  readonly #fatal = new Set<string>();
  /** The entries that have failed with no variation. */
  readonly #broken = new Set<string>();

  constructor(
    private readonly emulator: Emulator,
    private readonly tally: Tally,
    private readonly reproducers: Reproducers | undefined,
  ) {}

  /** A variation is not to blame if the instruction fails without one, unless it checks something more. */
  #blame(one: MachineCase): Origin {
    const origin = originOf(one);
    const plain = { ...origin, kind: undefined };
    if (origin.kind === undefined) this.#broken.add(entryOf(plain));
    const checksMore = origin.kind === 'faults' || origin.kind === 'x87';
    return this.#broken.has(entryOf(plain)) && !checksMore ? plain : origin;
  }

  #fail(one: MachineCase, result: Failed): void {
    const { layout, inputs, expected, placement } = one;
    const { intrinsic, scheme } = placement.spelling;
    const fatal = result.kind !== 'wrong' && result.fatal;
    if (fatal) this.#fatal.add(groupOf(one));
    const origin = this.#blame(one);
    if (this.tally.excuses(intrinsic, origin)) return;

    const places = result.kind === 'wrong' ? result.places : new Map<number, Buffer>();
    const onlyFlags = places.size === 1 && places.has(MXCSR);
    const kind = result.kind === 'wrong' ? (onlyFlags ? 'flags' : 'result') : result.kind;
    const message = result.kind === 'wrong' ? undefined : result.message;
    const comparison = { layout, inputs, expected, actual: actualRecord(one, places) };
    const reproducer = this.reproducers?.add(entryOf(origin), one, places);
    const finding = this.tally.keep(comparison, 0, {
      kind,
      message,
      intrinsic,
      caseKind: placement.kind,
    });
    if (finding === undefined) return;
    const { bytes, text } = assembleAt(one, result.rip);
    finding.machine = {
      asm: text(),
      bytes: Buffer.from(bytes).toString('hex'),
      encoding: scheme,
      ...(placement.kind && { caseKind: placement.kind }),
      differences: differencesOf(one, places),
      ...(reproducer !== undefined && { reproducer }),
    };
    this.#patients.set(finding, { failed: { ...one, inputs: finding.found.inputs }, fatal });
  }

  async run(cases: readonly MachineCase[]): Promise<void> {
    const policy: Policy = (next, fatal) => {
      const last = fatal.at(-1);
      if (last === undefined && this.#fatal.size === 0) return undefined;
      // After a plain case, no other kind is tried.
      const stopped = [groupOf(next), groupOf(next, false)].some(
        (group) => this.#fatal.has(group) || (last && groupOf(last) === group),
      );
      return stopped ? 'an earlier case of it stopped the emulator' : undefined;
    };
    (await this.emulator.run(cases, policy)).forEach((result, index) => {
      const { intrinsic } = cases[index].placement.spelling;
      if (result === undefined) this.tally.pass(intrinsic, 1, originOf(cases[index]));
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
  const settings = settingsOf(given, guestMnemonics);
  const baseline = await Baseline.open(given);
  const folder = given.get('reproducers', 'string');
  const reproducers = folder === undefined ? undefined : await Reproducers.open(folder);
  const tally = new Tally(settings.examples, baseline);
  const steps = planSteps(settings, { bits: 64, wholeState: true }, tally);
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
    const examination = new Examination(emulator, tally, reproducers);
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
        if (lot.push(one) === emulator.lot) await flush();
    }
    if (lot.length > 0) await flush();
    const faults = [...emulator.faults];
    await examination.explain(settings.ignored);
    if (settings.ignored.includes('flags')) tally.flagsUnchecked = tally.passed;
    const subject = `the guest under ${command}`;
    const { seed } = settings;
    const counted = tally.report(
      { command: 'check', subject, reference: 'the scalar model', seed, ...strictnessOf(settings) },
      { faults },
    );
    const written = await reproducers?.write(emulator.features);
    const report = { ...counted, ...(written && { reproducers: written }) };
    return await (baseline?.settle(report) ?? report);
  } finally {
    emulator.close();
  }
}
