// Writes the fixture from MPFR: `node test/maths/record.js`. It adds a hash for a function that has none.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const simd = require('../..');
const { FILE, hashOf, spell } = require('./cases');
const { NEAR_QUARTERS, SUBJECTS, inputsOf, kernelOf } = require('./inputs');
const { tabulate } = require('./reference');

const before = existsSync(FILE) ? JSON.parse(readFileSync(FILE, 'utf8')) : {};
const EDGES = [NaN, 0, -0, 1, -1, Infinity, -Infinity];

const lines = SUBJECTS.map((subject) => {
  const { name, operation, suffix, arity, complex, Kind } = subject;
  const pairs = EDGES.flatMap((x) => EDGES.map((y) => [x, y]));
  const hard = suffix === 'pd' && /^(sin|cos|tan)$/.test(operation) ? NEAR_QUARTERS : [];
  const firsts = complex ? pairs.flat() : arity === 2 ? pairs.map(([x]) => x) : [...EDGES, ...hard];
  const [xs, ys] = inputsOf(subject, 24, 7, false);
  const a = Kind.of(...firsts, ...xs);
  const b = arity === 2 ? Kind.of(...pairs.map(([, y]) => y), ...ys) : a;
  const run = kernelOf(simd, subject);
  const cases = tabulate(operation, run(a, b), a, b).map(([nearest, rest], at) =>
    [...[a[at], b[at]].slice(0, arity), nearest].map(spell).concat(+rest.toFixed(3)).join(' '),
  );
  const hash = before[name]?.hash ?? hashOf(subject, run);
  return `${JSON.stringify(name)}: ${JSON.stringify({ hash, cases })}`;
});
writeFileSync(FILE, `{\n${lines.join(',\n')}\n}\n`);
