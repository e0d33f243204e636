// One run of an emulator's command on one guest, and what that printed.
import { spawn } from 'node:child_process';
import { ProcessWatch, WINDOWS, within } from '../subjects/process';

const VARIABLE = 'IMMINTRIN_GUEST';
/** How long an emulator may take to leave once the guest has ended. A few never do. */
const GRACE_MS = 300;
const LONGEST_LINE = 1024;
/** An emulator may have written something of its own on the same line. */
const MESSAGE = /~(features|case|place|trap|untrapped|end) ([\da-f_]+)(?: ([\da-f_]+))?\r*$/;

/**
 * The shell command, with each `{}` made a variable that is quoted for where it stands. So the path
 * is never read as a part of the command.
 */
export function withPath(command: string): string {
  let quote = '';
  return command.replace(WINDOWS ? /"|\{\}/g : /\\.|["']|\{\}/gs, (token) => {
    if (token === '{}') {
      const variable = WINDOWS ? `%${VARIABLE}%` : `\${${VARIABLE}}`;
      return quote === '"' ? variable : `${quote}"${variable}"${quote}`;
    }
    // A backslash means nothing between single quotes.
    if (quote === token.at(-1) && (token.length === 1 || quote === "'")) quote = '';
    else if (quote === '' && token.length === 1) quote = token;
    return token;
  });
}

export interface Transcript {
  /** Undefined if the guest never started. */
  features?: bigint;
  /** How many cases it began. */
  begun: number;
  /** By the index of a case: the places that were wrong, with what they held, or the trap, or null for the want of one. */
  readonly wrong: Map<number, Map<number, Buffer> | number | null>;
  /** Why it did not reach its end, if so. */
  stop?: { readonly kind: 'crash' | 'hang' | 'garbled'; readonly message: string };
  /** The end of what else was printed. */
  log: string;
}

class Reader {
  readonly transcript: Transcript = { begun: 0, wrong: new Map(), log: '' };
  /** When the guest last got further. */
  heardAt = performance.now();
  ended = false;
  #rest = '';

  constructor(
    private readonly count: number,
    private readonly other: (text: string) => void,
  ) {}

  #garbled(message: string): void {
    this.transcript.stop ??= { kind: 'garbled', message };
    this.ended = true;
  }

  /** A line may come twice, if two ports lead to one terminal. */
  #take(word: string, first: string, second = ''): void {
    const { transcript, count } = this;
    const { begun, wrong } = transcript;
    const number = Number(first);
    if (word === 'features') {
      if (begun > 0) this.#garbled('the machine started again');
      else transcript.features = BigInt(`0x${first.replaceAll('_', '')}`);
    } else if (word === 'case') {
      if (number === begun + 1 && number <= count) transcript.begun = number;
      else if (number !== begun) this.#garbled(`case ${first} followed case ${begun}`);
    } else if (word.includes('trap')) {
      wrong.set(begun - 1, word === 'trap' ? number : null);
    } else if (word === 'place') {
      const known = wrong.get(begun - 1);
      const places = known instanceof Map ? known : new Map<number, Buffer>();
      wrong.set(
        begun - 1,
        places.set(number, Buffer.from(second.replaceAll('_', ''), 'hex').reverse()),
      );
    } else {
      if (begun < count || number !== count - wrong.size) this.#garbled('its counts do not add up');
      this.ended = true;
    }
    if (transcript.begun > begun || word === 'features') this.heardAt = performance.now();
  }

  read(text: string): void {
    const lines = (this.#rest + text).split('\n');
    this.#rest = (lines.pop() ?? '').slice(-LONGEST_LINE);
    for (const line of lines) {
      const found = MESSAGE.exec(line.slice(-LONGEST_LINE));
      if (found === null) this.other(`${line}\n`);
      else if (!this.ended) this.#take(found[1], found[2], found[3]);
    }
  }
}

/** `count` is how many cases the guest at `path` has, and `timeout` is in seconds. */
export async function runGuest(
  command: string,
  path: string,
  count: number,
  timeout: number,
): Promise<Transcript> {
  const child = spawn(withPath(command), {
    shell: true,
    detached: !WINDOWS,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, [VARIABLE]: path },
  });
  const watch = new ProcessWatch(child);
  const reader = new Reader(count, watch.log);
  const { transcript } = reader;
  child.stderr.setEncoding('utf8').on('data', watch.log);
  const ended = new Promise<'ended'>((resolve) => {
    child.stdout.setEncoding('latin1').on('data', (text: string) => {
      reader.read(text);
      if (reader.ended) resolve('ended');
    });
  });
  try {
    let ending: number | string | undefined;
    const left = (): number => reader.heardAt + 1000 * timeout - performance.now();
    do {
      ending = await within(left(), Promise.race([ended, watch.closed]));
      // This process may have been too busy to read.
      if (ending === undefined) await within(20, ended);
    } while (ending === undefined && left() > 0);
    if (reader.ended) await within(GRACE_MS, watch.closed);
    else if (ending === undefined)
      transcript.stop = { kind: 'hang', message: `nothing came in ${timeout} s` };
    else transcript.stop = { kind: 'crash', message: watch.describe(ending) };
    transcript.log = watch.tail.trim();
    return transcript;
  } finally {
    watch.stop();
  }
}
