// Known failures, in a text file with a line for each instruction and encoding. docs/ci.md has the format.
import { createReadStream } from 'node:fs';
import type { Intrinsic } from '../../types/catalog';
import { linesOf } from './corpus/lines';
import { writeWhole } from './corpus/write';
import { badInput, fieldOf, messageOf } from './errors';
import { CASE_KINDS } from './kinds';
import type { Options } from './options';
import type { CaseKind, Report } from './types';

export const BASELINING = ['baseline', 'updateBaseline'];

const ENCODINGS = ['legacy', 'vex', 'evex', 'composite'];
const ENTRY = new RegExp(`^\\w+ (${ENCODINGS.join('|')})( (${CASE_KINDS.join('|')}))?$`);
const HEADING = [
  '# Failures that immintrin knows: instruction, encoding, and any kind of case.',
  '',
];
const LONGEST_QUOTE = 60;

/** What a case counts for in a baseline. */
export interface Origin {
  readonly instruction: string;
  readonly encoding: string;
  readonly kind?: CaseKind;
}

export const originOf = ({ name, encoding, wraps }: Intrinsic): Origin => ({
  instruction: encoding?.mnemonic ?? wraps ?? name.toLowerCase(),
  encoding: encoding?.scheme ?? 'composite',
});

export const entryOf = ({ instruction, encoding, kind }: Origin): string =>
  `${instruction} ${encoding}${kind === undefined ? '' : ` ${kind}`}`;

/** The comment lines above an entry, and the comment after it. */
interface Comments {
  readonly above: readonly string[];
  readonly after: string;
}

interface Contents {
  heading: readonly string[];
  readonly entries: Map<string, Comments>;
  ending: string[];
}

function parse(path: string, lines: readonly string[]): Contents {
  const contents: Contents = { heading: [], entries: new Map(), ending: [] };
  lines.forEach((line, index) => {
    const [, text = '', comment = ''] = /^([^#]*)(.*)$/s.exec(line.trim()) ?? [];
    const entry = text.trim().toLowerCase().split(/\s+/).join(' ');
    if (entry === '') {
      contents.ending.push(comment);
      return;
    }
    if (!ENTRY.test(entry)) {
      throw badInput(
        `${path}:${index + 1}: a line must have an instruction, one of ${ENCODINGS.join(', ')}, and ` +
          `at most one of ${CASE_KINDS.join(', ')}; got "${text.slice(0, LONGEST_QUOTE).trim()}"`,
      );
    }
    // The heading ends at the last blank line before the first entry.
    if (contents.entries.size === 0)
      contents.heading = contents.ending.splice(0, contents.ending.lastIndexOf('') + 1);
    const { above = [], after = '' } = contents.entries.get(entry) ?? {};
    contents.entries.set(entry, {
      above: [...above, ...contents.ending.splice(0).filter(Boolean)],
      after: comment === '' ? after : `${after} ${comment}`,
    });
  });
  if (contents.entries.size === 0) contents.heading = contents.ending.splice(0);
  return contents;
}

async function read(path: string, mayBeMissing: boolean): Promise<Contents> {
  const lines: string[] = [];
  try {
    for await (const some of linesOf(createReadStream(path))) lines.push(...some);
  } catch (error) {
    if (fieldOf(error, 'code') !== 'ENOENT')
      throw badInput(`cannot read the baseline ${path}: ${messageOf(error)}`);
    if (!mayBeMissing) throw badInput(`there is no baseline ${path}; --update-baseline makes one`);
    return parse(path, HEADING);
  }
  return parse(path, lines);
}

function textOf({ heading, entries, ending }: Contents): string {
  const sorted = [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
  const lines = sorted.flatMap(([entry, { above, after }]) => [...above, entry + after]);
  return [...heading, ...lines, ...ending].map((line) => `${line}\n`).join('');
}

export class Baseline {
  #known = 0;
  /** Entries, of cases that ran and of those that failed. */
  readonly #ran = new Set<string>();
  readonly #failed = new Set<string>();
  readonly #new = new Set<string>();

  private constructor(
    private readonly path: string,
    private readonly contents: Contents,
    private readonly updates: boolean,
    private readonly isShard: boolean,
  ) {}

  /** The one that the options name, if any. */
  static async open(options: Options): Promise<Baseline | undefined> {
    const path = options.get('baseline', 'string');
    const updates = options.get('updateBaseline', 'boolean') ?? false;
    if (path === undefined && updates)
      throw new TypeError(`${options.caller}: updateBaseline needs baseline`);
    const isShard = !/\/0*1$/.test(options.get('shard', 'string') ?? '1/1');
    return path === undefined
      ? undefined
      : new Baseline(path, await read(path, updates), updates, isShard);
  }

  pass(origin: Origin): void {
    this.#ran.add(entryOf(origin)).add(entryOf({ ...origin, kind: undefined }));
  }

  /** Says whether it is known. An entry with no kind stands for every kind. */
  fail(origin: Origin): boolean {
    const { entries } = this.contents;
    const entry = entryOf(origin);
    this.pass(origin);
    this.#failed.add(entry);
    const isKnown = entries.has(entry) || entries.has(entryOf({ ...origin, kind: undefined }));
    if (isKnown) this.#known++;
    else this.#new.add(entry);
    return isKnown;
  }

  /** Those that ran, and are not needed. Another shard may have the cases that need one. */
  #mended(): string[] {
    const { entries } = this.contents;
    const needed = new Set(
      [...this.#failed].map((entry) =>
        entries.has(entry) ? entry : entry.split(' ', 2).join(' '),
      ),
    );
    const spare = [...entries.keys()].filter((entry) => this.#ran.has(entry) && !needed.has(entry));
    return this.isShard ? [] : spare.sort();
  }

  /** Updates the file, if it is to, and adds what it found to the report. */
  async settle(report: Report): Promise<Report> {
    const { path, contents } = this;
    const updated = this.updates && this.#ran.size > 0;
    for (const entry of updated ? this.#failed : []) {
      if (!contents.entries.has(entry)) contents.entries.set(entry, { above: [], after: '' });
    }
    const mended = this.#mended();
    if (updated) {
      for (const entry of mended) contents.entries.delete(entry);
      await writeWhole(path, [textOf(contents)]);
    }
    return {
      ...report,
      ok: this.#ran.size > 0 && (updated || report.failed === 0) && report.faults === undefined,
      baseline: { path, known: this.#known, new: [...this.#new].sort(), mended, updated },
    };
  }
}
