// `Math.exp` and its kin in compiled code: MPFR's committed cases, and the same bits by every route.
const { compile } = require('immintrin');
const { MATHS, MATHS_NAMES } = require('../../dist/compiler/ir/maths');
const { BYTES } = require('../../dist/compiler/ir/nodes');
const { FILE, isWithin } = require('../maths/cases');
const { SUBJECTS, inputsOf } = require('../maths/inputs');
const { addressOf, bytesIn, compileIr, exit, onEachTarget, underMxcsr } = require('./ir');

const SPECIAL = [
  0,
  -0,
  1,
  -1,
  0.5,
  -0.5,
  2,
  -3,
  Infinity,
  -Infinity,
  NaN,
  5e-324,
  1.7e308,
  -1.7e308,
];
const FIXTURE = require(FILE);
const ROUND_DOWN_AND_FLUSH = 0xbfc0;

const upTo = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** Arguments, and last the result. */
const EXACT = {
  log2: upTo(2098, (k) => [2 ** (k - 1074), k - 1074]),
  log10: upTo(23, (k) => [Number(`1e${k}`), k]),
  cbrt: upTo(2000, (k) => [(97 * k - 9000) ** 2 * (97 * k - 9000), 97 * k - 9000]),
  hypot: upTo(2000, (k) => [(k + 2) ** 2 - 1, 2 * (k + 2), (k + 2) ** 2 + 1]),
  pow: [
    ...upTo(23, (k) => [10, k, Number(`1e${k}`)]),
    ...upTo(34, (k) => [-3, k, Number((-3n) ** BigInt(k))]),
    ...upTo(1000, (k) => [k * k, 1.5, k * k * k]),
    ...upTo(1075, (k) => [2, -k, Number.MIN_VALUE * 2 ** 537 * 2 ** (537 - k)]),
  ],
};

/** Gives a function from rows of arguments to results. */
function compiled(target, name, startsDefault, type = 'f64') {
  const f = compileIr(
    target,
    (b) => {
      b.iterate(
        [b.int(0)],
        (at) => b.lt(at, bytesIn(b, 0)),
        (at) => {
          const places = [0, 1].map((array) => b.add(addressOf(b, array), at));
          const args = places.slice(0, MATHS[name]).map((place) => b.load(type, place));
          b.store(places[0], b.op('fmaths', type, args, MATHS_NAMES.indexOf(name)));
          return [b.add(at, BYTES[type])];
        },
      );
      exit(b, 0);
    },
    { arrays: 2, startsDefault },
  );
  return (rows) => {
    const columns = [0, 1].map((at) => Float64Array.from(rows, (row) => row[at]));
    f([], columns);
    return [...columns[0]];
  };
}

test("`**` has the engine's bits, whatever MXCSR says", () => {
  const powers = (out, xs, ys) => {
    for (let i = 0; i < xs.length; i++) out.set([xs[i] ** ys[i], xs[i] ** 0.5, xs[i] ** 3], 3 * i);
  };
  const [xs, ys] = inputsOf({ operation: 'pow', suffix: 'pd', Kind: Float64Array }, 4000, 1);
  const [wanted, usual, rounded] = upTo(3, () => new Float64Array(3 * xs.length));
  const f = compile(powers);
  powers(wanted, xs, ys);
  f(usual, xs, ys);
  underMxcsr(ROUND_DOWN_AND_FLUSH, () => f(rounded, xs, ys));
  expect([[...usual], [...rounded]]).toEqual([[...wanted], [...wanted]]);
});

/** By name, the results of the first target. */
const agreed = new Map();

onEachTarget((target) => {
  test.each(MATHS_NAMES)('%s', (name) => {
    const f = compiled(target, name, true);
    const subject = SUBJECTS.find((one) => one.name === `${name}_pd`);
    const cases = FIXTURE[subject.name].cases
      .map((text) => text.split(' ').map(Number))
      .filter(([x, y]) => name !== 'pow' || Math.abs(x) !== 1 || Number.isFinite(y));
    const got = f(cases);
    const isWrong = (row, at) => !isWithin(subject, got[at], ...row.slice(subject.arity));
    expect(cases.filter(isWrong)).toEqual([]);

    const [xs, ys] = inputsOf(subject, 2304, 1);
    const rows = Array.from(xs, (x, at) => [x, ys[at]]);
    const wanted = agreed.get(name) ?? agreed.set(name, f(rows)).get(name);
    expect(f(rows)).toEqual(wanted);
    expect(compiled(target, name, true, `v${8 * target.vectorBytes}`)(rows)).toEqual(wanted);

    const switching = compiled(target, name, false);
    let results;
    expect(underMxcsr(ROUND_DOWN_AND_FLUSH, () => (results = switching(rows)))).toBe(
      ROUND_DOWN_AND_FLUSH,
    );
    expect(results).toEqual(wanted);

    // ECMAScript fixes every result that is a zero, an infinity, a NaN or a one here.
    const isFixed = (x) => !Number.isFinite(x) || x === 0 || Math.abs(x) === 1;
    const special = SPECIAL.flatMap((x) => SPECIAL.map((y) => [x, y].slice(0, MATHS[name])));
    const fixed = special.filter((row) => isFixed(Math[name](...row)));
    expect(f(fixed)).toEqual(fixed.map((row) => Math[name](...row)));

    const exact = EXACT[name] ?? [];
    expect(f(exact)).toEqual(exact.map((row) => row.at(-1)));
  });
});
