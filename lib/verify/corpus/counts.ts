// Holding a corpus to the counts in its headers. Files may be joined, so a count is for the cases
// between its header and the next.
import { counted } from '../report/printable';
import type { Json } from './values';

const MOST_SHOWN = 10;

/** Version 1 ignores unknown keys, so an older file may have anything under these. */
const countIn = (value: unknown): number => (Number.isSafeInteger(value) ? (value as number) : 0);

export class CaseCounts {
  #part = { line: 0, promised: 0, found: 0 };
  readonly #shortfalls: string[] = [];

  constructor(private readonly name: string) {}

  addCase(): void {
    this.#part.found++;
  }

  addHeader({ cases, omitted }: Json, line: number): void {
    this.#part.promised -= countIn(omitted);
    this.#close();
    this.#part = { line, promised: countIn(cases), found: 0 };
  }

  /** At the end of the corpus, a message for each of the first parts that lack cases. */
  shortfalls(): readonly string[] {
    this.#close();
    return this.#shortfalls;
  }

  #close(): void {
    const { line, promised, found } = this.#part;
    if (found >= promised || this.#shortfalls.length === MOST_SHOWN) return;
    this.#shortfalls.push(
      `${this.name}:${line}: the corpus is incomplete: this header counts ` +
        `${counted(promised, 'case')}, and is followed by ${counted(found, 'case')}`,
    );
  }
}
