// Builds and loads the native reference, which needs g++ and MPFR.
const { execFileSync } = require('node:child_process');
const { mkdirSync, readdirSync, statSync } = require('node:fs');
const { dirname, join } = require('node:path');

const BINARY = join(__dirname, '../../../out/maths-reference.node');
const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (readdirSync(__dirname).some((file) => changed(join(__dirname, file)) > changed(BINARY))) {
  mkdirSync(dirname(BINARY), { recursive: true });
  const flags = '-std=c++20 -O2 -march=native -ffp-contract=off -fno-math-errno -shared -fPIC';
  const headers = require('node-api-headers').include_dir;
  const source = join(__dirname, 'addon.cc');
  execFileSync('g++', [...flags.split(' '), '-I', headers, source, '-o', BINARY, '-lmpfr']);
}
const run = require(BINARY);

/** The worst error in ulps, and where. `doubt` is the reference's own, by MPFR at every `stride`th input. */
function judge(name, got, a, b, stride) {
  const report = new Float64Array(3);
  run(name, got, a, b, report, stride);
  const [error, at, doubt] = report;
  return { error, doubt, a: a[at], b: b[at], got: got[at] };
}

/** For each input, MPFR's result as the nearest number and what is left, in ulps. */
function tabulate(name, got, a, b) {
  const report = new Float64Array(2 * got.length);
  run(name, got, a, b, report, 0);
  return Array.from(got, (_, at) => [report[2 * at], report[2 * at + 1]]);
}

module.exports = { judge, tabulate };
