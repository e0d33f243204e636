// Runs every JavaScript and TypeScript block of the README and docs/, as a program of its own.
// A line `expression; // => text` must print as that text.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');

const root = path.join(__dirname, '..');
const pages = [
  'README.md',
  ...fs.readdirSync(path.join(root, 'docs')).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));
const read = (page) => fs.readFileSync(path.join(root, page), 'utf8');

const blocks = pages.flatMap((page) =>
  [...read(page).matchAll(/^```(?:js|ts)\n([^]*?)^```/gm)].map(({ 1: code, index }) => ({
    place: `${page}:${read(page).slice(0, index).split('\n').length}`,
    code,
  })),
);

const CHECK = `function __check(value, text) {
  const { inspect } = require('node:util');
  require('node:assert').strictEqual(inspect(value, { breakLength: Infinity, compact: true }), text);
}`;

function programOf(code) {
  const checked = code.replace(
    /^( *)(.+); +\/\/ => (.+)$/gm,
    (_, indent, expression, text) => `${indent}__check(${expression}, ${JSON.stringify(text)});`,
  );
  const { outputText } = ts.transpileModule(checked, {
    compilerOptions: { module: 'commonjs', target: 'es2022' },
  });
  return `${CHECK}\n(async () => {\n${outputText}\n})();`;
}

// Inside the package, `require('immintrin')` finds the package itself.
let folder;
beforeAll(() => (folder = fs.mkdtempSync(path.join(root, 'out', 'docs-'))));
afterAll(() => fs.rmSync(folder, { recursive: true }));

test.each(blocks)('the example at $place runs', ({ code }) => {
  const file = path.join(folder, 'example.js');
  fs.writeFileSync(file, programOf(code));
  const { status, stderr } = spawnSync(process.execPath, [file], { cwd: folder, encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('the links of %s lead to files and headings', (page) => {
  const links = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const target = file ? path.join(path.dirname(page), file) : page;
    return (
      !fs.existsSync(path.join(root, target)) || (anchor && !anchorsOf(target).includes(anchor))
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('each marked place for figures is one that the benchmarks can fill', () => {
  const { BLOCKS } = require('../out/bench/figures/blocks');
  const isSuite = (name) => fs.existsSync(path.join(root, 'bench', 'suites', `${name}.ts`));
  const markers = pages.flatMap((page) => [...read(page).matchAll(/<!-- figures: (\S+)( \d)?/g)]);
  expect(markers.length).toBeGreaterThan(0);
  const unknown = markers.filter(([, name, table]) => !(table ? isSuite(name) : BLOCKS[name]));
  expect(unknown.map(([marker]) => marker)).toEqual([]);
});
