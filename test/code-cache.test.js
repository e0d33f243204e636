// The compiler's code cache is used when it fits, and is harmless when it does not.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const root = path.dirname(require.resolve('immintrin/package.json'));
const copy = fs.mkdtempSync(path.join(os.tmpdir(), 'immintrin-'));
const [CACHE, WHOLE] = ['compiler.cache', 'compiler/whole.js'].map((file) =>
  path.join(copy, 'dist', file),
);

/** Prints a result, a message of the compiler's, and the files for which V8 took cached code. */
const PROGRAM = `
  const vm = require('node:vm');
  const cached = [];
  vm.Script = class extends vm.Script {
    constructor(text, options) {
      super(text, options);
      if (this.cachedDataRejected === false) cached.push(require('node:path').basename(options.filename));
    }
  };
  const { compile } = require('./dist');
  const result = compile((xs) => xs[0] * xs[1])(Int32Array.of(6, 7));
  let message;
  try { compile(Math.abs); } catch (error) { message = error.message; }
  console.log(JSON.stringify({ result, message, cached }));`;

function run({ flags = [], env = {}, prelude = '' } = {}) {
  fs.writeFileSync(path.join(copy, 'main.js'), prelude + PROGRAM);
  const { stdout, stderr } = spawnSync(process.execPath, [...flags, 'main.js'], {
    cwd: copy,
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
  expect(stderr).toBe('');
  const outcome = JSON.parse(stdout);
  expect(outcome.result).toBe(42);
  return outcome;
}

/** Runs the program while a file is changed, or is missing if `change` gives nothing. */
function runWith(file, change) {
  const before = fs.readFileSync(file);
  const after = change(Buffer.from(before));
  if (after === undefined) fs.rmSync(file);
  else fs.writeFileSync(file, after);
  try {
    return run();
  } finally {
    fs.writeFileSync(file, before);
  }
}

/** Of the same length, which is all that V8 checks. */
const alter = (text) => String(text).replace('with its source', 'WITH ITS SOURCE');

beforeAll(() => {
  for (const entry of ['package.json', 'dist', 'scripts/setup']) {
    fs.cpSync(path.join(root, entry), path.join(copy, entry), { recursive: true });
  }
  for (const entry of ['node_modules', 'build']) {
    fs.symlinkSync(path.join(root, entry), path.join(copy, entry), 'junction');
  }
  fs.rmSync(CACHE, { force: true });
  spawnSync(process.execPath, ['scripts/setup/install.js'], { cwd: copy });
});
afterAll(() => fs.rmSync(copy, { recursive: true }));

describe('the code cache', () => {
  test('is made by the install script, and serves the compiler and its parser', () => {
    expect(run().cached).toEqual(expect.arrayContaining(['whole.js', 'acorn.js']));
  });

  test.each([
    ['missing', () => undefined],
    ['empty', () => ''],
    ['cut short', (bytes) => bytes.subarray(0, 50_000)],
    ['damaged', (bytes) => bytes.fill(0xff, 50_000, 50_100)],
    [
      'of another Node',
      (bytes) => bytes.fill('x', bytes.indexOf('"v') + 1, bytes.indexOf('"v') + 2),
    ],
  ])('is passed over when it is %s', (_, change) => {
    expect(runWith(CACHE, change).cached).not.toContain('whole.js');
  });

  test('does not hide a change to the source', () => {
    expect(runWith(WHOLE, alter).message).toContain('WITH ITS SOURCE');
  });

  test.each([
    [
      'Module.prototype._compile',
      `const { prototype } = require('node:module'), original = prototype._compile;
      prototype._compile = function (text, file) { return original.call(this, (${alter})(text), file); };`,
    ],
    [
      'require.extensions',
      `const original = require.extensions['.js'];
      require.extensions['.js'] = (module, file) => {
        const compile = module._compile;
        module._compile = (text) => compile.call(module, (${alter})(text), file);
        original(module, file);
      };`,
    ],
  ])('does not hide what a hook on %s changes', (_, hook) => {
    expect(run({ prelude: `{ ${hook} }` }).message).toContain('WITH ITS SOURCE');
  });

  test("is passed over under other flags of V8's", () => {
    expect(run({ flags: ['--no-lazy'] }).cached).toEqual([]);
  });

  test('is passed over under coverage', () => {
    expect(run({ env: { NODE_V8_COVERAGE: path.join(copy, 'coverage') } }).cached).toEqual([]);
  });

  test("leaves jest to load the compiler in the test's own realm", () => {
    expect(() => require('immintrin').compile(Math.abs)).toThrow(TypeError);
    expect(require('../dist/code-cache').requireCached(module, 'acorn')).toBeUndefined();
  });
});
