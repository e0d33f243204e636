const assert = require('node:assert');
const { alloc, compile } = require('immintrin');

const one = compile(() => 1);
one();
const hasJit = one.backend === 'jit';

/** Words that a call on another thread and its test can both see. */
const flags = (length = 4) => alloc(Int32Array, length, { shared: true });

/** Whatever realms the two are from. */
const same = (actual, expected) =>
  assert.deepStrictEqual(structuredClone(actual), structuredClone(expected));

async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 1));
}

/** Counts itself in `state[0]`, and then waits for `state[1]`. */
const waiter = compile((state, out) => {
  out[0] = 1;
  Atomics.add(state, 0, 1);
  while (Atomics.load(state, 1) === 0);
});

module.exports = { flags, hasJit, same, until, waiter };
