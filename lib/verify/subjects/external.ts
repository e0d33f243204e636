// Someone's own implementation as a subject. The program is started anew for each lot of cases and
// its input is then closed, so it works however it buffers what it reads and writes.
import type { Intrinsic } from '../../../types/catalog';
import { describe } from '../../errors';
import { getCase, isObject, putOutcome } from '../corpus/values';
import { messageOf } from '../errors';
import { recordAt } from '../layout';
import type { Remarks } from '../types';
import { attempt } from './program';
import type { Attempt, Program } from './program';
import { addTrouble, countOf } from './subject';
import type { Batch, Subject, Trouble } from './subject';

/** Each fault costs restarts, and a hang a wait, so there is a limit to how many are looked for. */
const PATIENCE = 30;
const COST = { skip: 0, crash: 1, garbled: 1, hang: 10 } as const;
/** Nor is a program that survives only a few cases at a time started for ever. */
const TINY_LOT = 16;
const MOST_TINY_LOTS = 50;
const LINES_AT_A_TIME = 128;
const LONGEST_MESSAGE = 500;

interface Question {
  readonly batch: Batch;
  readonly index: number;
  readonly text: string;
}

function questionsOf(batch: Batch): Question[] {
  const { layout, records } = batch;
  return Array.from({ length: countOf(batch) }, (_, index) => {
    const text = `${JSON.stringify(getCase(layout, recordAt(layout, records, index)))}\n`;
    return { batch, index, text };
  });
}

function* textOf(questions: readonly Question[]): Generator<string> {
  for (let at = 0; at < questions.length; at += LINES_AT_A_TIME) {
    yield questions
      .slice(at, at + LINES_AT_A_TIME)
      .map(({ text }) => text)
      .join('');
  }
}

/** Stores an answer, or says what is wrong with it. */
function accept({ batch, index }: Question, line: string): string | undefined {
  const { layout } = batch;
  let answer: unknown;
  try {
    answer = JSON.parse(line.trim());
  } catch {
    return `the answer is not JSON: ${describe(line)}`;
  }
  batch.troubles?.delete(index);
  if (answer === null) {
    addTrouble(batch, index, { kind: 'skip', message: 'the implementation declined' });
  } else if (!isObject(answer)) {
    return `the answer must be an object or null; got ${describe(answer)}`;
  } else if (typeof answer.error === 'string') {
    addTrouble(batch, index, { kind: 'crash', message: answer.error.slice(0, LONGEST_MESSAGE) });
  } else {
    try {
      putOutcome(layout, answer, batch.records, index * layout.stride);
    } catch (error) {
      return `in the answer, ${messageOf(error)}`;
    }
  }
  return undefined;
}

export class External implements Subject {
  readonly name: string;
  readonly appetite = 2 ** 23;
  readonly #broken = new Set<Intrinsic>();
  #patience = PATIENCE;
  #hasAnswered = false;
  #lotSize = Infinity;
  #tinyLots = 0;
  /** What went wrong with a lot, as long as no case has done it alone. */
  #unexplained: Trouble | undefined;
  #badEnding: string | undefined;

  constructor(private readonly program: Program) {
    this.name = program.name;
  }

  obstacle(intrinsic: Intrinsic): string | undefined {
    if (this.#broken.has(intrinsic)) return 'the implementation broke down on this intrinsic';
    const givenUp = this.#patience <= 0 || this.#tinyLots > MOST_TINY_LOTS;
    return givenUp ? 'the implementation broke down too often' : undefined;
  }

  remarks(): Remarks {
    const { kind, message } = this.#unexplained ?? {};
    const faults = this.#badEnding ? [`after the last answer, ${this.#badEnding}`] : [];
    if (kind === undefined) return { faults };
    const inLots = `on cases given together, but on none of them alone: ${String(message)}`;
    if (kind !== 'hang') return { faults: [...faults, `the implementation broke down ${inLots}`] };
    const advice =
      'It was given smaller lots; to save the waits, flush each answer or raise the timeout';
    return { faults, warnings: [`the implementation timed out ${inLots}. ${advice}`] };
  }

  /**
   * A case is blamed only for what it does alone. A program that dies or hangs takes its buffered
   * answers with it, so if the first case without an answer is sound, the rest go in lots of half
   * the size. That either corners the case at fault, or finds a size that the program can manage.
   */
  async run(batches: readonly Batch[]): Promise<void> {
    let open = batches.flatMap(questionsOf);
    // One passing stall must not leave the lots small for good.
    this.#lotSize *= 2;
    while ((open = open.filter((question) => this.#admit(question))).length > 0) {
      const lot = open.slice(0, this.#lotSize);
      if (this.#lotSize < TINY_LOT && this.#unexplained?.kind !== 'hang') this.#tinyLots++;
      const { answered, miscounted, trouble } = await this.#ask(lot);
      if (trouble === undefined) {
        open = open.slice(lot.length);
        continue;
      }
      const position = miscounted || answered === lot.length ? 0 : answered;
      const alone = lot.length === 1 ? trouble : (await this.#ask([lot[position]])).trouble;
      if (alone === undefined) this.#halveLots(lot.length, trouble);
      else this.#blame(lot[position], alone);
      open = open.slice(position + 1);
    }
  }

  #admit({ batch, index }: Question): boolean {
    const message = this.obstacle(batch.layout.intrinsic);
    if (message !== undefined) addTrouble(batch, index, { kind: 'skip', message });
    return message === undefined;
  }

  async #ask(questions: readonly Question[]): Promise<Attempt> {
    const outcome = await attempt(this.program, textOf(questions), questions.length, (line, at) =>
      accept(questions[at], line),
    );
    this.#hasAnswered ||= outcome.answered > 0;
    this.#badEnding ??= outcome.badEnding;
    return outcome;
  }

  #halveLots(size: number, trouble: Trouble): void {
    this.#lotSize = size >> 1;
    // A mere wait must not hide a crash.
    if (trouble.kind !== 'hang' || this.#unexplained === undefined) this.#unexplained = trouble;
  }

  #blame({ batch, index }: Question, trouble: Trouble): void {
    addTrouble(batch, index, trouble);
    this.#broken.add(batch.layout.intrinsic);
    this.#patience -= trouble.kind === 'hang' && !this.#hasAnswered ? PATIENCE : COST[trouble.kind];
    this.#lotSize = Infinity;
    this.#tinyLots = 0;
    this.#unexplained = undefined;
  }
}
