// Writes the API reference into docs/api. TypeDoc reads the entries' comments, and the thousands of
// functions that have no source of their own are tabled from the catalog.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { catalog } from '../../catalog';
import type { Definition } from '../../catalog';
import { MATHS } from '../../lib/maths/functions';
import type { MathsFunction } from '../../lib/maths/functions';
import { main, root, runTool } from '../setup/steps';
import { signatureOf } from './declarations';

const ENTRIES = ['classes', 'random', 'svrng', 'verify'];

const write = (name: string, lines: readonly string[]): void => {
  writeFileSync(join(root, 'docs', 'api', `${name}.md`), `${lines.join('\n')}\n`);
};

const row = (cells: readonly string[]): string =>
  `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

const table = (heads: readonly string[], rows: readonly string[][]): string[] =>
  [heads, heads.map(() => '---'), ...rows].map(row);

const callOf = (f: Definition | MathsFunction): string => `\`${f.name}${signatureOf(f)}\``;

function intrinsicRow(intrinsic: Definition): string[] {
  const { alias, summary, features, encoding, wraps } = intrinsic;
  const mnemonic = encoding?.mnemonic ?? wraps;
  return [
    callOf(intrinsic),
    alias ? `${summary} Also named \`${alias}\`.` : summary,
    mnemonic ? `\`${mnemonic}\`` : 'composite',
    features.join(', '),
  ];
}

main(() => {
  runTool('typedoc', 'bin/typedoc', []);
  const topics = [...new Set(catalog.map(({ topic }) => topic))].sort();
  for (const topic of topics) {
    const rows = catalog.filter((intrinsic) => intrinsic.topic === topic).map(intrinsicRow);
    const heads = ['Intrinsic', 'Does', 'Instruction', 'Needs'];
    write(`intrinsics-${topic}`, [`# Intrinsics: ${topic}`, '', ...table(heads, rows)]);
  }
  const maths = MATHS.map((f) => [callOf(f), f.summary]);
  write('maths', ['# Vector maths', '', ...table(['Function', 'Gives'], maths)]);
  write('README', [
    '# API reference',
    '',
    '`npm run docs` makes these pages from the source. Each also lists the unexported types that its signatures name.',
    '',
    '- [`immintrin`](index.md), with its [vector maths](maths.md) and its intrinsics:',
    ...topics.map((topic) => `  - [${topic}](intrinsics-${topic}.md)`),
    '  - `_MM_PERM_AAAA` to `_MM_PERM_DDDD` are the 256 values of `_MM_SHUFFLE`, with A for 0 and D for 3.',
    ...ENTRIES.map((entry) => `- [\`immintrin/${entry}\`](${entry}.md)`),
  ]);
});
