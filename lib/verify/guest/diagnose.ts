// Finding whether a failure comes with every register and encoding, or only with some. Its values
// are run again in other places: first in wholly different ones, then with one thing changed at a time.
import { Chance } from '../inputs/chance';
import { recordAt } from '../layout';
import { aligned } from '../trial';
import type { Ignorable, Scope } from '../types';
import { buildCases } from './cases/build';
import type { MachineCase } from './cases/build';
import { Dealer } from './cases/placement';
import type { Placement } from './cases/placement';
import { spellingsOf } from './cases/spellings';
import type { Spelling } from './cases/spellings';
import type { Emulator, Policy } from './emulator';
import { factorsOf } from './factors';

/** For each encoding. A failure that stops the emulator gets fewer, since each costs a restart. */
const [FAR_TRIES, FATAL_FAR_TRIES] = [8, 2];
/** For one round of questions. */
const MOST_STOPS = 120;
const FAILURES_AT_A_TIME = 400;

const SCHEME_NAMES = { legacy: 'legacy', vex: 'VEX', evex: 'EVEX' } as const;

export interface Diagnosis {
  readonly scope: Scope;
  readonly cause: string;
}

export interface Patient {
  readonly failed: MachineCase;
  readonly fatal: boolean;
}

/** Whether each placement failed, or undefined if it did not run. */
type Answers = readonly (boolean | undefined)[];
type Inquiry = Generator<readonly Placement[], Diagnosis, Answers>;

const UNKNOWN: Diagnosis = {
  scope: 'unknown',
  cause: 'it was not tried with other registers and encodings',
};

const titleOf = ({ scheme, mnemonic }: Spelling): string => `${SCHEME_NAMES[scheme]} ${mnemonic}`;

function farPlacements(
  { placement, instruction }: MachineCase,
  spelling: Spelling,
  count: number,
): Placement[] {
  const dealer = new Dealer(spelling, new Chance(placement.eflags, 'diagnosis'), 64);
  const mayUseMemory = instruction.rounding === undefined;
  return Array.from({ length: count }, (_, at) =>
    dealer.deal(true, mayUseMemory && at % 2 === 1 ? 'memory' : 'registers'),
  );
}

/** Gives the conditions under which it fails, or undefined if that could not be found. */
function* conditionsOf({
  failed,
  fatal,
}: Patient): Generator<readonly Placement[], string[] | undefined, Answers> {
  const all = factorsOf(failed.placement);
  const samples = all.map(({ others }) => others.slice(0, fatal ? 1 : Infinity));
  const sampled = [...(yield samples.flat().map(({ placement }) => placement))];
  if (sampled.includes(undefined)) return undefined;
  const results = samples.map(({ length }) => sampled.splice(0, length));
  const factors = all.filter((_, at) => results[at].includes(false));
  const answers = [
    ...(yield factors.flatMap(({ others }) => others.map(({ placement }) => placement))),
  ];
  if (answers.includes(undefined)) return undefined;
  return factors.map(({ own, others, describe }) => {
    const fails = answers.splice(0, others.length);
    return describe([own, ...others.filter((_, at) => fails[at]).map(({ name }) => name)]);
  });
}

function* inquirePlain(patient: Patient, emulator: Emulator): Inquiry {
  const { failed, fatal } = patient;
  const own = failed.placement.spelling;
  const count = fatal ? FATAL_FAR_TRIES : FAR_TRIES;
  const others = spellingsOf(own.intrinsic, own.source).filter(
    (spelling) =>
      titleOf(spelling) !== titleOf(own) && emulator.obstacle(spelling.form.features) === undefined,
  );
  const spellings = [own, ...others];
  const answers = yield spellings.flatMap((spelling) => farPlacements(failed, spelling, count));
  const each = spellings.map((_, at) => answers.slice(at * count, (at + 1) * count));
  if (each[0].every((answer) => answer === undefined)) return UNKNOWN;
  const spared = others.filter(
    (_, at) => each[at + 1].includes(false) && !each[at + 1].includes(true),
  );
  const encodings = spared.length > 0 ? `; not as ${spared.map(titleOf).join(' or ')}` : '';

  if (!answers.includes(false)) {
    const tried = spellings.filter((_, at) => each[at].includes(true)).map(titleOf);
    return {
      scope: 'all',
      cause: `it comes with every register and encoding that was tried (${tried.join(', ')})`,
    };
  }
  if (!each[0].includes(false)) {
    const cause = `it comes only with some encodings: as ${titleOf(own)} with every register that was tried`;
    return { scope: 'some', cause: cause + encodings };
  }
  const conditions = yield* conditionsOf(patient);
  const cause = conditions?.length
    ? `it comes only when ${conditions.join(', and ')}`
    : 'it comes only with some registers, and no single one is the cause';
  return { scope: 'some', cause };
}

/** A variation is the cause if the same case passes without it. A missing fault has no other. */
function* inquire({ failed, fatal }: Patient, emulator: Emulator): Inquiry {
  const { variation, ...placement } = failed.placement;
  if (variation !== undefined) {
    const [fails] = failed.fault === undefined ? yield [placement] : [false];
    if (fails === undefined) return UNKNOWN;
    if (!fails) return { scope: 'some', cause: `it comes only when ${variation.text}` };
  }
  return yield* inquirePlain({ failed: { ...failed, placement }, fatal }, emulator);
}

function casesFor(
  { layout, inputs }: MachineCase,
  placements: readonly Placement[],
  ignored: readonly Ignorable[],
): MachineCase[] {
  const records = aligned(placements.length * layout.stride);
  placements.forEach((_, index) => inputs.copy(recordAt(layout, records, index)));
  return placements.length > 0 ? buildCases(layout, records, placements, ignored) : [];
}

/** All inquiries advance together, since each run costs an emulator's start. */
async function diagnoseSome(
  emulator: Emulator,
  patients: readonly Patient[],
  ignored: readonly Ignorable[],
): Promise<Diagnosis[]> {
  const policy: Policy = (_, fatal) => (fatal.length < MOST_STOPS ? undefined : 'enough');
  const timeout = Math.min(emulator.timeout, 1 + 10 * emulator.startUp);
  const inquiries = patients.map((patient) => inquire(patient, emulator));
  let steps = inquiries.map((inquiry) => inquiry.next([]));
  while (steps.some(({ done }) => !done)) {
    const asked = steps.map((step, at) =>
      step.done ? [] : casesFor(patients[at].failed, step.value, ignored),
    );
    const fatal = patients.some((patient) => patient.fatal);
    const results = await emulator.run(asked.flat(), policy, fatal ? timeout : undefined);
    const answers = results.map((result) =>
      result?.kind === 'skip' ? undefined : result !== undefined,
    );
    let end = 0;
    steps = steps.map((step, at) =>
      step.done ? step : inquiries[at].next(answers.slice(end, (end += asked[at].length))),
    );
  }
  return steps.map(({ value }) => value as Diagnosis);
}

export async function diagnose(
  emulator: Emulator,
  patients: readonly Patient[],
  ignored: readonly Ignorable[],
): Promise<Map<Patient, Diagnosis>> {
  const found = new Map<Patient, Diagnosis>();
  const mild = patients.filter(({ fatal }) => !fatal);
  const groups = [patients.filter(({ fatal }) => fatal)];
  while (mild.length > 0) groups.push(mild.splice(0, FAILURES_AT_A_TIME));
  for (const group of groups) {
    const diagnoses = await diagnoseSome(emulator, group, ignored);
    group.forEach((patient, at) => found.set(patient, diagnoses[at]));
  }
  return found;
}
