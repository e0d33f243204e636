// `Math.exp` and its kin in compiled code. test/maths measures the errors of the vector functions,
// so it is enough here that these have the same bits.
const simd = require('immintrin');
const { MATHS, MATHS_NAMES } = require('../../dist/compiler/ir/maths');
const { Dice } = require('../kernel/support');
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
function compiled(target, name, startsDefault) {
  const f = compileIr(
    target,
    (b) => {
      b.iterate(
        [b.int(0)],
        (at) => b.lt(at, bytesIn(b, 0)),
        (at) => {
          const places = [0, 1].map((array) => b.add(addressOf(b, array), at));
          const args = places.slice(0, MATHS[name]).map((place) => b.load('f64', place));
          b.store(places[0], b.op('fmaths', 'f64', args, MATHS_NAMES.indexOf(name)));
          return [b.add(at, 8)];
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

onEachTarget((target) => {
  test.each(MATHS_NAMES)('%s', (name) => {
    const f = compiled(target, name, true);
    const dice = new Dice(name.length);
    const number = () => (dice.below(2001) / 1000 - 1) * dice.pick([1, 1, 7.3, 710, 1e22, 1e-310]);
    const rows = upTo(100, () => upTo(MATHS[name], number));
    const inVector = (row) => simd[`_mm_${name}_pd`](...row.map((x) => simd._mm_set1_pd(x))).f64[0];
    const wanted = rows.map(inVector);
    expect(f(rows)).toEqual(wanted);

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
