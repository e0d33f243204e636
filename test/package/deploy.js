// The packed package as applications deploy it: traced, bundled, and under Node's permission model.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { version } = require('../../package.json');
const { APPLICATION, APPLICATION_OUTPUT, root } = require('../support/consumer');

const HOST = `${process.platform}-${process.arch}`;
const BANNER =
  "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";

/** `consumer` gives the project in which the package is installed. */
module.exports = function describeDeployments(consumer) {
  const folders = [];
  afterAll(() => folders.forEach((folder) => fs.rmSync(folder, { recursive: true })));

  /** A folder from which no node_modules can be reached. */
  function elsewhere() {
    folders.push(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'immintrin-deployed-'))));
    return folders.at(-1);
  }
  const at = (...names) => path.join(consumer().folder, ...names);
  const tool = (name) => JSON.stringify(require.resolve(name, { paths: [root] }));
  const node = (...args) => consumer().attempt('node', args);
  const script = (source) => consumer().run('node', ['-e', source]);
  const binary = () => {
    const folder = path.join(consumer().installed, 'prebuilds', HOST);
    return path.join(folder, fs.readdirSync(folder)[0]);
  };

  beforeAll(() => {
    for (const kind of ['cjs', 'mjs']) fs.writeFileSync(at(`app.${kind}`), APPLICATION[kind]);
  });

  test('an install has at most 10 packages', () => {
    const { packages } = JSON.parse(fs.readFileSync(at('package-lock.json'), 'utf8'));
    expect(Object.keys(packages).filter(Boolean).length).toBeLessThanOrEqual(10);
  });

  test.each([
    ['app.cjs', [], APPLICATION_OUTPUT],
    ['app.mjs', [], APPLICATION_OUTPUT],
    [
      'node_modules/immintrin/dist/cli/main.js',
      ['check', '--only', '_mm_add_ps', '--module', 'none.js'],
      'Skipped: 4,000',
    ],
  ])('%s runs from the files that @vercel/nft traces', (entry, args, output) => {
    const folder = elsewhere();
    const { stdout } = script(
      `require(${tool('@vercel/nft')}).nodeFileTrace(['${entry}']).then(({ fileList }) => console.log([...fileList].join('\\n')))`,
    );
    const files = stdout.trim().split('\n');
    for (const file of files) fs.cpSync(at(file), path.join(folder, file));
    fs.writeFileSync(path.join(folder, 'none.js'), 'module.exports = () => null;');
    expect(consumer().attempt('node', [entry, ...args], { cwd: folder }).output).toContain(output);
    expect(files.filter((file) => /\/(native|docs)\//.test(file))).toEqual([]);
  });

  const esbuild = (options) =>
    `require(${tool('esbuild')}).buildSync(${JSON.stringify({ bundle: true, minify: true, platform: 'node', ...options })})`;
  const webpack = (entry, filename) => `
    require(${tool('webpack')})(
      { mode: 'production', target: 'node', entry: './${entry}', output: { path: process.cwd() + '/built', filename: '${filename}' } },
      (error, stats) => { if (error || stats.hasErrors() || stats.hasWarnings()) throw error ?? stats.toString(); })`;

  describe.each([
    ['esbuild, CommonJS', 'a.cjs', esbuild({ entryPoints: ['app.cjs'], outfile: 'built/a.cjs' })],
    [
      'esbuild, an ES module',
      'b.mjs',
      esbuild({
        entryPoints: ['app.mjs'],
        outfile: 'built/b.mjs',
        format: 'esm',
        banner: { js: BANNER },
      }),
    ],
    ['webpack', 'c.cjs', webpack('app.mjs', 'c.cjs')],
  ])('minified by %s', (_, name, build) => {
    let moved;
    beforeAll(() => {
      expect(script(build).output).toBe('');
      moved = path.join(elsewhere(), name);
      fs.copyFileSync(at('built', name), moved);
    });
    const beside = () => path.join(path.dirname(moved), 'immintrin.node');

    test('it runs where node_modules can be reached', () => {
      expect(node(at('built', name)).output).toBe(APPLICATION_OUTPUT);
    });

    test("files named as the package's own do not mislead it", () => {
      fs.writeFileSync(at('built', 'features.js'), '');
      expect(node(at('built', name)).output).toBe(APPLICATION_OUTPUT);
    });

    test('elsewhere it says what to do, and runs once that is done', () => {
      const { output } = node(moved);
      expect(output).toContain(`\nto ${beside()}.`);
      expect(output).toMatch(
        /\nThis is a bundle of immintrin [\d.]+, .* keep node_modules\/immintrin/,
      );
      fs.copyFileSync(binary(), beside());
      expect(node(moved).output).toBe(APPLICATION_OUTPUT);
    });

    test('it refuses a binary of another version', () => {
      const other = version.replace(/\d$/, (digit) => (digit === '9' ? '8' : '9'));
      fs.writeFileSync(
        beside(),
        fs.readFileSync(binary(), 'latin1').replaceAll(`${version}\0`, `${other}\0`),
        'latin1',
      );
      expect(node(moved).output).toContain(`Tried ${beside()}. It is of another version`);
    });
  });

  describe("under the permission model, reading only the application's folder", () => {
    const on = process.allowedNodeEnvironmentFlags.has('--permission')
      ? '--permission'
      : '--experimental-permission';
    const run = (...flags) =>
      node('--no-warnings', on, `--allow-fs-read=${at('*')}`, ...flags, at('app.cjs'));

    test('it runs with --allow-addons', () => {
      expect(run('--allow-addons').output).toBe(APPLICATION_OUTPUT);
    });

    test('and otherwise names that flag', () => {
      const { output } = run();
      expect(output).toContain('Run Node with --allow-addons');
      expect(output).not.toContain('compiler');
    });
  });
};
