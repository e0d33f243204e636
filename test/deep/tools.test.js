// The packed package under other package managers, runtimes and test runners.
const fs = require('node:fs');
const path = require('node:path');
const { RUNTIMES, programOf } = require('../../out/tools/scripts/release/runtimes');
const { APPLICATION, APPLICATION_OUTPUT, Consumer, root } = require('../support/consumer');

const HOST = `${process.platform}-${process.arch}`;
const users = [];
let tarball;

function newUser() {
  const user = new Consumer();
  users.push(user);
  for (const kind of ['cjs', 'mjs'])
    fs.writeFileSync(path.join(user.folder, `app.${kind}`), APPLICATION[kind]);
  return user;
}

beforeAll(() => (tarball = newUser().pack([HOST])));
afterAll(() => users.forEach((user) => user.remove()));

test.each([
  ['pnpm@10.18.0', 'add'],
  ['yarn@1.22.22', 'add'],
])('%s installs it', (manager, verb) => {
  const user = newUser();
  const registry = user.run('npm', ['config', 'get', 'registry']).stdout.trim();
  user.run('npx', ['--yes', manager, verb, tarball, '--registry', registry], {
    env: { YARN_CACHE_FOLDER: path.join(user.folder, 'cache') },
  });
  expect(user.run('node', ['app.mjs']).stdout).toBe(APPLICATION_OUTPUT);
  expect(user.run('node_modules/.bin/immintrin', ['list', '_mm_addsub_ps']).stdout).toContain(
    'addsubps',
  );
});

describe('installed by npm', () => {
  const tool = (name) => path.join(root, 'node_modules', '.bin', name);
  let user;
  beforeAll(() => (user = newUser()).run('npm', ['install', tarball]));

  (HOST === 'linux-x64' ? test : test.skip)('it runs on Deno', () => {
    const env = { DENO_NO_UPDATE_CHECK: '1', DENO_DIR: path.join(user.folder, 'deno') };
    expect(user.run(programOf(RUNTIMES.deno), ['run', '-A', 'app.mjs'], { env }).stdout).toBe(
      APPLICATION_OUTPUT,
    );
  });

  test('it runs under tsx', () => {
    fs.writeFileSync(path.join(user.folder, 'app.ts'), APPLICATION.mjs);
    expect(user.run(tool('tsx'), ['app.ts']).stdout).toBe(APPLICATION_OUTPUT);
  });

  test('it runs under vitest', () => {
    fs.writeFileSync(
      path.join(user.folder, 'app.test.mjs'),
      "test('runs', () => import('./app.mjs'));",
    );
    expect(user.run(tool('vitest'), ['run', '--globals']).stdout).toContain(APPLICATION_OUTPUT);
  });
});
