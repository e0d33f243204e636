// Short fills come from previews. They must give what one long fill does, which the kernels make.
const { Random } = require('immintrin/random');
const { ENGINES } = require('../../dist/random-core/kinds');

const HUGE = Number.MAX_VALUE;
const CALLS = [
  ['random'],
  ['uniform'],
  ...[[0, 1], [-0, 1], [0.1, 0.7], [-3, 5], [2, 2], [1, 1 + 2 ** -52], [-1e38, 3e38]].map((range) => ['uniform', ...range]),
  ['normal'],
  ...[[0.1, 0.3], [-0, 0], [7, 1e-40], [-3e38, 3e38]].map((shape) => ['normal', ...shape]),
  ['exponential'],
  ['exponential', 0.3],
  ['integers', 6], ['integers', -0, 1], ['integers', -1000, 1e6],
]; // prettier-ignore
const DOUBLES_ONLY = [
  ['uniform', -HUGE, HUGE], ['normal', -HUGE, HUGE], ['exponential', HUGE],
  ['integers', -(2 ** 53), 2 ** 53], ['integers', 2 ** 53 - 3, 2 ** 53], ['integers', 1e12],
]; // prettier-ignore
const LENGTHS = Array.from({ length: 140 }, (_, turn) => (turn * 11) % 70);
const TOTAL = LENGTHS.reduce((sum, length) => sum + length + 1, 0);

/** A generator that has made enough short fills to use previews for the next. */
function warm(options) {
  const rng = new Random({ seed: 3, ...options });
  for (let turn = 0; turn < 20; turn++) rng.random(new Float64Array(1));
  return rng;
}

test.each(ENGINES)(
  'with %s they are the parts of a long fill, whatever comes between',
  (engine) => {
    for (const Kind of [Float64Array, Float32Array]) {
      for (const [method, ...args] of Kind === Float64Array ? [...CALLS, ...DOUBLES_ONLY] : CALLS) {
        const whole = warm({ engine })[method](...args, new Kind(TOTAL));
        const [rng, parts] = [warm({ engine }), whole.slice()];
        let at = 0;
        LENGTHS.forEach((length, turn) => {
          const part = parts.subarray(at, (at += length + 1) - 1).fill(NaN);
          if (rng[method](...args, part) !== part) throw new Error('another array was returned');
          if (turn % 40 === 39) rng.skip(1);
          else rng.normal();
        });
        const wrong = parts.findIndex((value, index) => !Object.is(value, whole[index]));
        expect([method, args, wrong, rng.position]).toEqual([method, args, -1, BigInt(20 + TOTAL)]);
      }
    }
  },
);

test('they refuse what a long fill does, and draw nothing', () => {
  const rng = warm();
  const [doubles, floats, gone] = [new Float64Array(4), new Float32Array(4), new Float64Array(4)];
  structuredClone(gone.buffer, { transfer: [gone.buffer] });
  expect(() => rng.random(gone)).toThrow('detached');
  expect(() => rng.random(new Int32Array(4))).toThrow('a Float64Array or a Float32Array');
  expect(() => rng.normal(doubles, 2)).toThrow('must come last');
  expect(() => rng.normal(0, 1, doubles, 2)).toThrow('must come last');
  expect(() => rng.normal(0, -1, doubles)).toThrow('sd must be');
  expect(() => rng.normal(1e39, 1, floats)).toThrow('within the range of a Float32Array');
  expect(() => rng.uniform(2, 1, doubles)).toThrow('high must be at least low');
  expect(() => rng.exponential(NaN, doubles)).toThrow('scale must be');
  expect(() => rng.integers(257, new Uint8Array(4))).toThrow('holds 0 to 256');
  expect(() => rng.integers(3, 3, doubles)).toThrow('high must be above low');
  expect(rng.position).toBe(20n);
});

test.each([Int8Array, Uint8ClampedArray, Uint16Array, Int32Array, BigInt64Array])(
  'integers fill a short %p',
  (Kind) => {
    expect(warm().integers(100, new Kind(9))).toEqual(
      warm().integers(100, new Kind(99)).slice(0, 9),
    );
  },
);
