// Calls that would not end for hours. Each takes `state`, counts itself in `state[0]` once it has begun,
// and ends at once if `steps` is small.
const { _MM_ROUND_UP, _MM_SET_ROUNDING_MODE, compile, parallel } = require('immintrin');
const { Random } = require('immintrin/random');

const even = (n) => (n < 2 ? 1 : odd(n - 1) + odd(n - 2));
const odd = (n) => (n < 2 ? 1 : even(n - 1) + even(n - 2));

const large = new Uint8Array(2 ** 23);
const draws = new Float32Array(2 ** 19);
const rng = new Random({ seed: 1 });
const generators = rng.spawn(4);

const FUNCTIONS = {
  'a loop'(state, steps) {
    Atomics.add(state, 0, 1);
    while (steps > 1);
  },
  'a counted loop'(state, steps) {
    Atomics.add(state, 0, 1);
    let x = 0;
    for (let i = 0; i < steps; i++) x ^= i;
    return x;
  },
  'a recursion through helpers'(state, steps) {
    Atomics.add(state, 0, 1);
    return even(Math.min(steps, 200));
  },
  'a loop that fills, draws and has set a mode'(state, steps) {
    Atomics.add(state, 0, 1);
    if (steps > 1) _MM_SET_ROUNDING_MODE(_MM_ROUND_UP);
    while (steps > 1) large.fill(rng.normal(draws)[0]);
  },
  'the body of parallel'(state, steps) {
    parallel(4, (i) => {
      Atomics.add(state, 0, 1);
      while (steps > 1) state[1] = generators[i].integers(9);
    });
  },
  'the iterations of parallel'(state, steps) {
    Atomics.add(state, 0, 1);
    parallel(steps, () => {});
  },
};

const uses = () => [draws, even, generators, large, odd, rng];
const ENDLESS = Object.fromEntries(
  Object.entries(FUNCTIONS).map(([name, f]) => [name, compile(f, { uses }).with({ threads: 3 })]),
);

module.exports = { ENDLESS, FOR_EVER: 2 ** 52, generators, rng };
