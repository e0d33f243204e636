// Someone's own implementation as a subject. The program is started anew for each lot of cases and
// its input is then closed, so it works however it buffers what it reads and writes.
import type { Intrinsic } from '../../../types/catalog';
import { describe } from '../../errors';
import { getCase, isObject, putOutcome } from '../corpus/values';
import { messageOf } from '../errors';
import { recordAt } from '../layout';
import { attempt } from './program';
import type { Attempt, Program } from './program';
import { addTrouble, countOf } from './subject';
import type { Batch, Subject, Trouble } from './subject';

/** Each fault costs restarts, and a hang a wait, so there is a limit to how many are looked for. */
const PATIENCE = 30;
const COST = { skip: 0, crash: 1, garbled: 1, hang: 10 } as const;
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

  constructor(private readonly program: Program) {
    this.name = program.name;
  }

  obstacle(intrinsic: Intrinsic): string | undefined {
    if (this.#broken.has(intrinsic)) return 'the implementation broke down on this intrinsic';
    return this.#patience > 0 ? undefined : 'the implementation broke down too often';
  }

  async run(batches: readonly Batch[]): Promise<void> {
    let open = batches.flatMap(questionsOf);
    while ((open = open.filter((question) => this.#admit(question))).length > 0) {
      const first = await this.#ask(open);
      if (first.trouble === undefined) return;
      const [position, trouble] = await this.#blame(open, first.answered, first.trouble);
      const { batch, index } = open[position];
      addTrouble(batch, index, trouble);
      this.#broken.add(batch.layout.intrinsic);
      this.#patience -=
        trouble.kind === 'hang' && !this.#hasAnswered ? PATIENCE : COST[trouble.kind];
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
    return outcome;
  }

  /**
   * Finds the case at fault. A program that dies or hangs takes its buffered answers with it, so
   * that case is the last of the shortest run from the start that still goes wrong.
   */
  async #blame(
    questions: readonly Question[],
    answered: number,
    trouble: Trouble,
  ): Promise<[number, Trouble]> {
    let bad = questions.length;
    let good = Math.min(answered, bad - 1);
    if (this.program.prompt) return [good, trouble];
    // Most programs lose nothing, which the first probe shows.
    for (let probe = good + 1; bad - good > 1; probe = (good + bad) >> 1) {
      const outcome = await this.#ask(questions.slice(0, probe));
      if (outcome.trouble === undefined) good = probe;
      else [bad, trouble] = [probe, outcome.trouble];
    }
    return [good, trouble];
  }
}
