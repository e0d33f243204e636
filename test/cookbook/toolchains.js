// A user's project with a copy of the cookbook, and the ways that it may be built and run. Each
// gives the digest of cases.js, the number of compiled functions, and the back ends that ran.
const fs = require('node:fs');
const path = require('node:path');
const { Consumer, root } = require('../support/consumer');

const bin = (name) => path.join(root, 'node_modules', '.bin', name);
const JOBS = `process.env.COOKBOOK_JOBS?.split(' ') ?? runCases.JOBS`;
const REPORT = `((jobs) => [runCases(cookbook, jobs), Object.keys(cookbook).length, ...new Set(jobs.map((job) => cookbook[job].backend))].join(' '))(${JOBS})`;
const IMPORTS = `import * as cookbook from './src/index'; import runCases from './cases.cjs';`;
const SAVE = `writeFileSync('report.txt', ${REPORT})`;
const DRAFTS = fs
  .readdirSync(path.join(root, 'bench', 'drafts'))
  .map((name) => path.join(root, 'bench', 'drafts', name));

class Project extends Consumer {
  /** Without `uses`, outer values can be found only through the inspector, and the drafts join in. */
  constructor({ uses }) {
    super();
    fs.mkdirSync(path.dirname(this.installed));
    fs.symlinkSync(root, this.installed, 'junction');
    const examples = path.join(root, 'examples', 'cookbook');
    for (const name of fs.readdirSync(examples)) {
      const text = fs.readFileSync(path.join(examples, name), 'utf8');
      this.write(`src/${name}`, uses ? text : text.replace(/\buses: \(\) => \[[^\]]*\],?/g, ''));
    }
    if (!uses) this.addDrafts();
    this.write('cases.cjs', fs.readFileSync(require.resolve('./cases')));
    this.write('main.ts', `${IMPORTS} console.log(${REPORT});`);
  }

  addDrafts() {
    this.drafts = DRAFTS.length;
    const files = [...DRAFTS, path.join(__dirname, 'drafts.ts')];
    for (const file of files) this.write(`src/${path.basename(file)}`, fs.readFileSync(file));
    this.write('src/index.ts', `${this.read('src/index.ts')}export * from './drafts';`);
  }

  /** Limits the runs that follow to these jobs, and gives what they should print. */
  choose(jobs) {
    this.env = { COOKBOOK_JOBS: jobs.join(' ') };
    return expectedReport(jobs, this.drafts);
  }

  attempt(command, args, options) {
    return super.attempt(command, args, { ...options, env: { ...this.env, ...options?.env } });
  }

  write(name, text) {
    const file = path.join(this.folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
  }

  read(name) {
    return fs.readFileSync(path.join(this.folder, name), 'utf8');
  }

  output(command, ...args) {
    return this.run(command, args).stdout.trim();
  }

  /** Gives the program that runs what tsc made. */
  tsc(module) {
    const main = `${module}/main.js`;
    if (fs.existsSync(path.join(this.folder, main))) return main;
    const flags = ['--noCheck', '--target', 'es2022', '--module', module, '--outDir', module];
    // Reading the package's declarations would take longer than all the rest.
    const sources = fs.readdirSync(path.join(this.folder, 'src')).map((name) => `src/${name}`);
    this.run(bin('tsc'), [...flags, '--noResolve', '--lib', 'es5', ...sources]);
    const isModule = module !== 'commonjs';
    this.write(`${module}/package.json`, `{ "type": "${isModule ? 'module' : 'commonjs'}" }`);
    // Node wants the extensions that the examples leave out.
    for (const name of isModule ? fs.readdirSync(path.join(this.folder, module)) : []) {
      const file = `${module}/${name}`;
      this.write(file, this.read(file).replace(/(from '\.\/[\w-]+)'/g, "$1.js'"));
    }
    const head = isModule
      ? `import * as cookbook from './index.js'; import runCases from '../cases.cjs';`
      : `const cookbook = require('./index'), runCases = require('../cases.cjs');`;
    this.write(main, `${head} console.log(${REPORT});`);
    return main;
  }

  bundle(format, ...flags) {
    const file = `bundle.${format === 'esm' ? 'mjs' : 'cjs'}`;
    const kept = ['--external:immintrin', '--external:./cases.cjs', '--platform=node'];
    const made = ['--bundle', `--format=${format}`, `--outfile=${file}`];
    this.run(bin('esbuild'), ['main.ts', ...kept, ...made, ...flags]);
    return file;
  }

  terser(...flags) {
    this.run(bin('terser'), [this.bundle('esm'), '--module', ...flags, '-o', 'terse.mjs']);
    return 'terse.mjs';
  }

  vitest() {
    const head = `${IMPORTS} import { writeFileSync } from 'node:fs';`;
    this.write('all.spec.ts', `${head} test('all', () => ${SAVE}, 120000);`);
    this.run(bin('vitest'), ['run', '--globals', 'all.spec.ts']);
    return this.read('report.txt');
  }

  jestWithCoverage() {
    this.tsc('commonjs');
    this.write(
      'all.test.js',
      `const cookbook = require('./commonjs'), runCases = require('./cases.cjs');
      test('all', () => require('node:fs').${SAVE});`,
    );
    const config = {
      collectCoverageFrom: ['commonjs/*.js'],
      testMatch: ['<rootDir>/all.test.js'],
      // The package is behind a link, so its path does not show that it is a dependency.
      transformIgnorePatterns: ['/node_modules/', '/dist/', 'cases'],
    };
    const { stdout } = this.run(bin('jest'), ['--coverage', `--config=${JSON.stringify(config)}`]);
    if (!stdout.includes('base64.js')) throw new Error(`nothing was instrumented:\n${stdout}`);
    return this.read('report.txt');
  }
}

/** What every build should print. */
function expectedReport(jobs, drafts = 0) {
  const backend = require('immintrin').cpu.target === 'scalar' ? 'javascript' : 'jit';
  const cookbook = require('../../out/examples/cookbook');
  return `${require('./cases')(cookbook, jobs)} ${Object.keys(cookbook).length + drafts} ${backend}`;
}

module.exports = { Project, bin, expectedReport };
