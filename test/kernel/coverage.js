// The table of what the JIT takes, as docs/kernel-backends.md has it.
const fs = require('node:fs');
const path = require('node:path');

const PAGE = path.join(__dirname, '../../docs/kernel-backends.md');
const COLUMNS = ['topic', 'families', 'accepted', 'avx512', 'avx2', 'sse2'];

/** A topic's row of the page, by column. */
function documented(topic) {
  const rows = fs.readFileSync(PAGE, 'utf8').split('\n');
  const cells = rows.find((row) => new RegExp(`^\\| ${topic} +\\| \``).test(row))?.split('|') ?? [];
  return Object.fromEntries(COLUMNS.map((column, index) => [column, cells[index + 1]?.trim()]));
}

/** The same cells, from the catalog's intrinsics of that topic and those of them that compiled. */
function measured(target, members, compiled) {
  const families = [...new Set(compiled.map(({ family }) => `\`${family}\``))].sort().join(' ');
  return {
    accepted: String(members.length),
    [target]: String(compiled.length),
    ...(target === 'avx512' && { families: families || '`none`' }),
  };
}

module.exports = { documented, measured };
