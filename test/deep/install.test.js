// The two ways of installing that compile.
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { Consumer, SMOKE_OUTPUT, root } = require('../support/consumer');

let user;
beforeEach(() => (user = new Consumer()));
afterEach(() => user.remove());

test('a git URL installs, and compiles once', () => {
  const log = path.join(user.folder, 'links.log');
  const launcher = path.join(user.folder, 'launcher.sh');
  fs.writeFileSync(launcher, `#!/bin/sh\necho "$*" >> '${log}'\nexec "$@"\n`, { mode: 0o755 });
  const commit = user.run('git', ['rev-parse', 'HEAD'], { cwd: root }).stdout.trim();
  const url = `git+${pathToFileURL(root)}#${commit}`;
  user.run('npm', ['install', url], { env: { CMAKE_CXX_LINKER_LAUNCHER: launcher } });
  expect(user.smoke()).toBe(SMOKE_OUTPUT);
  expect(fs.readFileSync(log, 'utf8').match(/-o \S*immintrin\.node/g)).toHaveLength(1);
});

test('a tarball whose binary is cut short compiles its own', () => {
  const host = `${process.platform}-${process.arch}`;
  user.run('npm', ['install', '--ignore-scripts', user.pack([host])]);
  const folder = path.join(user.installed, 'prebuilds', host);
  fs.truncateSync(path.join(folder, fs.readdirSync(folder)[0]), 100_000);
  const before = fs.readdirSync(folder);
  fs.writeFileSync(path.join(folder, 'immintrin.musl.node'), 'for another C library');
  user.run('node', [path.join(user.installed, 'scripts/setup/install.js')]);
  expect(fs.readdirSync(folder)).toEqual([...before, 'immintrin.musl.node']);
  expect(user.smoke()).toBe(SMOKE_OUTPUT);
});
