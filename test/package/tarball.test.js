const fs = require('node:fs');
const path = require('node:path');
const { Consumer, SMOKE_OUTPUT, root } = require('../support/consumer');
const describeDeployments = require('./deploy');

const HOST = `${process.platform}-${process.arch}`;
const tool = (name) => path.join(root, 'node_modules', '.bin', name);

let user, tarball, noCompiler;
beforeAll(() => {
  user = new Consumer();
  tarball = user.pack([HOST]);
  noCompiler = user.onlyWith('node', 'npm', 'sh');
  user.run('npm', ['install', '--ignore-scripts', tarball], noCompiler);
});
afterAll(() => user.remove());

test('it runs with no compiler and no install script', () => {
  expect(user.smoke(noCompiler)).toBe(SMOKE_OUTPUT);
  const { stdout } = user.run('node_modules/.bin/immintrin', ['list', '_mm_addsub_ps'], noCompiler);
  expect(stdout).toContain('addsubps');
});

test('the install script has nothing to do', () => {
  expect(user.run('node', [`${user.installed}/scripts/setup/install.js`], noCompiler).output).toBe(
    '',
  );
});

test('publint and arethetypeswrong find nothing', () => {
  expect(user.run(tool('publint'), ['run', '--strict', tarball]).stdout).toContain('All good');
  expect(user.run(tool('attw'), [tarball]).stdout).toContain('No problems found');
});

test.each([
  ['import', 'mts', (names, entry) => `import { ${names} } from '${entry}';`],
  [
    'require',
    'cts',
    (names, entry, n) => `import m${n} = require('${entry}'); const { ${names} } = m${n};`,
  ],
])('a strict TypeScript project uses every entry by %s', (_, extension, take) => {
  const file = `main.${extension}`;
  const imports = [
    ['_mm_add_ps, _mm_set1_ps, kernel', 'immintrin'],
    ['F32vec4', 'immintrin/classes'],
    ['Random', 'immintrin/random'],
    ['svrng_generate_uint, svrng_new_rand0_engine', 'immintrin/svrng'],
    ['list', 'immintrin/verify'],
  ];
  const source = `${imports.map(([names, entry], n) => take(names, entry, n)).join('\n')}
    const twice = kernel(['__m128'], (x) => _mm_add_ps(x, x));
    const out: Float32Array = twice(new Float32Array(1), Float32Array.of(2));
    const lane: number = new F32vec4(_mm_set1_ps(3)).lane(0);
    const draw: number = new Random({ seed: 1 }).integers(7, 8);
    console.log([out, lane, draw, svrng_generate_uint(svrng_new_rand0_engine(1)), list().length].join());`;
  fs.writeFileSync(path.join(user.folder, file), source);
  const types = ['--types', 'node', '--typeRoots', path.join(root, 'node_modules', '@types')];
  user.run(tool('tsc'), ['--strict', '--module', 'node16', '--target', 'es2022', ...types, file]);
  expect(user.run('node', [file.replace(/ts$/, 'js')]).stdout).toBe('4,3,7,16807,5293\n');
});

test.each(['', '/classes', '/random', '/svrng', '/verify'])(
  'the API reference has every export of immintrin%s',
  (entry) => {
    const folder = path.join(user.installed, 'docs', 'api');
    const pages = entry ? [`${entry}.md`] : fs.readdirSync(folder);
    const text = pages.map((page) => fs.readFileSync(path.join(folder, page), 'utf8')).join();
    const words = new Set(text.replaceAll('\\_', '_').match(/\w+/g));
    const { stdout } = user.run('node', ['-p', `Object.keys(require('immintrin${entry}')).join()`]);
    // The 256 permutations are told by their pattern.
    const names = stdout
      .trim()
      .replace(/(_MM_PERM_)[A-D]{4}/g, '$1AAAA')
      .split(',');
    expect(names.filter((name) => !words.has(name))).toEqual([]);
  },
);

describe('deployed', () => describeDeployments(() => user));

describe('without a usable binary', () => {
  const folder = () => path.join(user.installed, 'prebuilds', HOST);

  test('a damaged one is named', () => {
    const file = path.join(folder(), fs.readdirSync(folder())[0]);
    fs.writeFileSync(file, 'not a library');
    expect(user.smoke()).toContain(`Tried ${file}`);
  });

  test('the error says where it looked and what to run', () => {
    fs.rmSync(folder(), { recursive: true });
    const output = user.smoke();
    expect(output).toContain(`immintrin has no usable native binary for ${HOST}`);
    expect(output).toContain(folder());
    expect(output).toContain(`node "${user.installed}/scripts/setup/install.js"`);
  });

  test('compiling says which tools to install', () => {
    const { status, output } = user.attempt(
      'node',
      [`${user.installed}/scripts/setup/install.js`],
      noCompiler,
    );
    expect(status).toBe(1);
    expect(output).toMatch(/needs a C\+\+17 compiler .* and CMake .*Install with:\n./);
  });
});
