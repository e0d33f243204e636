// Rewrites the figures in the README and docs/. The table or paragraph under a line
//
//   <!-- figures: NAME -->             becomes that block of blocks.ts, and under
//   <!-- figures: SUITE N [TARGET] --> the N-th table that the suite prints, on avx512 by default.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BLOCKS, fills } from './blocks';
import { chartOf } from './chart';
import { table } from './format';
import { tablesOf } from './results';

const MARKED = /^(<!-- figures: (.+) -->\n)(?:.+\n)*/gm;
const root = dirname(require.resolve('immintrin/package.json'));

function blockFor(marker: string): string {
  const block = BLOCKS[marker];
  if (block) return block();
  const [suite, number, ...target] = marker.split(' ');
  const printed = Number(number) > 0 && tablesOf(suite, target.at(0)).at(Number(number) - 1);
  if (!printed) throw new Error('there is no such block, and no suite prints such a table');
  return table(printed.heading, printed.rows);
}

/** A block that cannot be made stays as it was, so that the rest of a long run is not lost. */
export function rewriteFigures(): void {
  const docs = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
  for (const page of ['README.md', ...docs.map((name) => `docs/${name}`)]) {
    const file = join(root, page);
    const blocks = new Map<string, string>();
    for (const [, , marker] of readFileSync(file, 'utf8').matchAll(MARKED)) {
      try {
        blocks.set(marker, blockFor(marker));
      } catch (error) {
        console.error(`${page}: "${marker}" is left as it was: ${(error as Error).message}`);
        process.exitCode = 1;
      }
    }
    // The page is read again, since it may have been edited while the suites ran.
    const text = readFileSync(file, 'utf8').replace(MARKED, (old, line: string, marker: string) =>
      blocks.has(marker) ? `${line}${blocks.get(marker) ?? ''}\n` : old,
    );
    if (blocks.size > 0) writeFileSync(file, text);
  }
  writeFileSync(join(root, 'docs', 'random-speed.svg'), chartOf(fills()));
}
