// One run of someone's program: cases in, the end of input, and answers out until it stops.
import { spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { LongLineError, linesOf } from '../corpus/lines';
import { badInput, messageOf } from '../errors';
import { CANNOT_LOAD, ProcessWatch, WINDOWS, within } from './process';
import type { Trouble } from './subject';

export interface Program {
  readonly name: string;
  /** In seconds. */
  readonly timeout: number;
  /** The descriptor that it answers on. */
  readonly channel: 1 | 3;
  /** Exit statuses which mean that it could not be started. */
  readonly unstartable: readonly number[];
  start(): ChildProcess;
}

/** How long a program may take to leave once its answers have ended. */
const GRACE_MS = 1000;

export function commandProgram(command: string, timeout: number): Program {
  return {
    name: `the command ${command}`,
    timeout,
    channel: 1,
    unstartable: [126, 127, 9009],
    // In a process group of its own, so that stopping it reaches past the shell.
    start: () => spawn(command, { shell: true, detached: !WINDOWS }),
  };
}

/** A process of its own lets a module hang or die, and leaves it standard output for its logging. */
export function moduleProgram(name: string, path: string, timeout: number): Program {
  const args = [join(__dirname, 'module-host.js'), path];
  return {
    name: `the module ${name}`,
    timeout,
    channel: 3,
    unstartable: [CANNOT_LOAD],
    start: () =>
      spawn(process.execPath, args, {
        stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
        detached: !WINDOWS,
      }),
  };
}

/** Takes the next answer, or says what is wrong with it. */
type Accept = (answer: string, index: number) => string | undefined;

export interface Attempt {
  /** How many answers were accepted. */
  answered: number;
  /** Why there were no more. */
  trouble?: Trouble;
  /** It ended in good order with too few answers or too many, so they may belong to other cases. */
  miscounted?: boolean;
  /** How it failed after it had answered every case. */
  badEnding?: string;
}

async function listen(
  answers: Readable,
  count: number,
  accept: Accept,
  timeout: number,
): Promise<Attempt> {
  const reader = linesOf(answers);
  let answered = 0;
  let deadline = performance.now() + 1000 * timeout;
  const garbled = (message: string): Attempt => ({
    answered,
    trouble: { kind: 'garbled', message },
  });
  try {
    for (;;) {
      const left = deadline - performance.now();
      const next = left > 0 ? await within(left, reader.next()) : undefined;
      if (next === undefined && answered < count) {
        return { answered, trouble: { kind: 'hang', message: `no answer in ${timeout} s` } };
      }
      if (next === undefined || next.done === true) return { answered };
      for (const line of next.value) {
        if (line.trim() === '') continue;
        if (answered === count) {
          return { ...garbled('it gave more answers than cases'), miscounted: true };
        }
        const fault = accept(line, answered);
        if (fault !== undefined) return garbled(fault);
        deadline = performance.now() + (++answered < count ? 1000 * timeout : GRACE_MS);
      }
    }
  } catch (error) {
    return garbled(
      error instanceof LongLineError ? error.message : `unreadable: ${messageOf(error)}`,
    );
  }
}

/** `text` holds `count` cases. What the program logs is passed on to standard error. */
export async function attempt(
  program: Program,
  text: Iterable<string>,
  count: number,
  accept: Accept,
): Promise<Attempt> {
  const child = program.start();
  const watch = new ProcessWatch(child);
  for (const log of program.channel === 1 ? [child.stderr] : [child.stdout, child.stderr]) {
    log?.setEncoding('utf8').on('data', (logged: string) => {
      watch.log(logged);
      process.stderr.write(logged);
    });
  }
  const cases = Readable.from(text, { objectMode: false });
  // A program that dies breaks the pipe, and its missing answers tell the rest.
  if (child.stdin) cases.pipe(child.stdin.on('error', () => undefined));

  try {
    const outcome = await listen(
      child.stdio[program.channel] as Readable,
      count,
      accept,
      program.timeout,
    );
    if (outcome.trouble?.kind === 'hang') return outcome;
    // A program that dies halfway through a line has crashed more than garbled.
    const ending = await within(outcome.trouble ? GRACE_MS / 20 : GRACE_MS, watch.closed);
    const { answered } = outcome;
    if (answered === 0 && program.unstartable.includes(ending as number)) {
      throw badInput(`cannot start ${program.name}: `, watch.tail.trim());
    }
    if (outcome.trouble ? typeof ending !== 'string' : answered === count && !ending)
      return outcome;
    const message = watch.describe(ending);
    if (answered === count) return outcome.trouble ? outcome : { answered, badEnding: message };
    return { answered, trouble: { kind: 'crash', message }, miscounted: ending === 0 };
  } finally {
    watch.stop();
    cases.destroy();
  }
}
