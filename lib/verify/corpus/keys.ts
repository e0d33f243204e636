// An unknown key is ignored, so a misspelt one would leave a part of each case unchecked in silence.
import { distance } from 'fastest-levenshtein';
import type { Json } from './values';

export const CASE_KEYS = ['intrinsic', 'args', 'mxcsr', 'result', 'memory', 'mxcsrAfter'];
export const HEADER_KEYS = ['format', 'version', 'cases', 'omitted'];
/** They are near others, and mean what they say. */
const INNOCENT = new Set(['case', 'arg', 'arch', 'tags', 'flags']);

const LONGEST_KEY = 24;
const MOST_REMEMBERED = 1000;
const MOST_SHOWN = 10;

const plain = (key: string): string => key.toLowerCase().replace(/[^a-z\d]/g, '');

function meantBy(key: string, known: readonly string[]): string | undefined {
  if (key.length > LONGEST_KEY || INNOCENT.has(key)) return undefined;
  const edits = (other: string): number => distance(plain(key), plain(other));
  const near = known.filter((other) => edits(other) <= (other.length > 5 ? 2 : 1));
  return near.sort((a, b) => edits(a) - edits(b)).at(0);
}

export class NearKeys {
  /** One for each key, at the first line that has it. */
  readonly found: { readonly line: number; readonly message: string }[] = [];
  readonly #seen = new Set([...CASE_KEYS, ...HEADER_KEYS]);

  look(json: Json, known: readonly string[], line: number): void {
    for (const key in json) {
      if (this.#seen.has(key) || this.found.length === MOST_SHOWN) continue;
      if (this.#seen.size < MOST_REMEMBERED) this.#seen.add(key);
      const meant = meantBy(key, known);
      if (meant !== undefined)
        this.found.push({ line, message: `the key "${key}" is ignored; did you mean "${meant}"?` });
    }
  }
}
