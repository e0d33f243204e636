// 100,000 random programs, compiled and not, and proof that they would find a fault.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { promisify } = require('node:util');
const { availableTargets } = require('../support/targets');

const FUZZ = require.resolve('../compiler/fuzz');
const WHOLE = require.resolve('../../dist/compiler/whole');
const PROGRAMS = 100_000;
/** For one process, so that the pages of dropped code do not pile up. */
const BATCH = 2500;

const withJit = availableTargets.filter((target) => target !== 'scalar');

/** Lowered programs take several times as long to compile, so most go to the widest target. */
const targetOf = (batch) =>
  batch < 2 ? 'scalar' : (withJit.at(batch < 28 ? -1 : batch % withJit.length) ?? 'scalar');

function fuzz(target, seed, count, flags = []) {
  const env = { ...process.env, IMMINTRIN_TARGET: target };
  return promisify(execFile)(
    process.execPath,
    [...flags, '--min-semi-space-size=32', FUZZ, seed, count],
    { env },
  );
}

test('random programs give the same results, writes and errors compiled as not', async () => {
  const batches = Array.from({ length: PROGRAMS / BATCH }, (_, at) => [targetOf(at), 1000 + at]);
  const failures = [];
  let returned = 0;
  const work = async () => {
    for (let batch; (batch = batches.pop());) {
      await fuzz(...batch, BATCH).then(
        ({ stdout }) => (returned += JSON.parse(stdout).returned),
        ({ message, signal }) => failures.push(`on ${batch[0]}: ${signal ?? ''} ${message}`),
      );
    }
  };
  await Promise.all(Array.from({ length: os.availableParallelism() }, work));
  expect(failures).toEqual([]);
  expect(returned).toBeGreaterThan(2 * PROGRAMS);
});

/** A script that changes the compiler's text as it is loaded. */
const planter = (before, after) => `
  const Module = require('node:module');
  const compile = Module.prototype._compile;
  Module.prototype._compile = function (text, file) {
    const isCompiler = file === ${JSON.stringify(WHOLE)};
    return compile.call(this, isCompiler ? text.replace(${before}, ${JSON.stringify(after)}) : text, file);
  };`;

(withJit.length > 0 ? test : test.skip).each([
  [
    'moves that depend on each other are made in any order',
    /\w+\.set\(source, \(\w+\.get\(source\) \?\? 0\) \+ 1\);/,
    '',
  ],
  ['a loop variable shares its slot while it is still needed', /if \(diesFirst && /, 'if ('],
  [
    'an index may equal the length',
    /\.ltu\((integer\w*), (array\w*\.length)\)/,
    '.ltu($1, c.b.add($2, 1))',
  ],
  [
    'a register may end one element past its array',
    /(Math\.ceil\(span\w* \/ size\w*\)) - 1/,
    '$1 - 2',
  ],
  ['the unchecked copy of a loop runs a round too many', /b\.add\(last, 1\)/, 'b.add(last, 2)'],
])('a planted fault is caught: %s', async (_, before, after) => {
  expect(fs.readFileSync(WHOLE, 'utf8')).toMatch(before);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'immintrin-'));
  const script = path.join(folder, 'plant.js');
  fs.writeFileSync(script, planter(before, after));
  const failure = await fuzz(withJit.at(-1), 1, BATCH, ['--require', script]).catch((e) => e);
  fs.rmSync(folder, { recursive: true });
  // It is a wrong answer or a stray access, and not the compiler tripping over itself.
  expect(failure.signal ?? failure.stderr).toMatch(/^SIG|\(error, MXCSR, results, arrays\) is/);
});
