// The native functions, called without the TypeScript layer.
const fc = require('fast-check');
const { addon } = require('../../dist/addon');
const { ENGINES } = require('../../dist/random-core/kinds');
const { availableTargets } = require('../support/targets');

const { rng } = addon;
const [TWISTER, NORMAL, GAMMA, LAWS] = [4, 4, 7, 12];
const KINDS = [Uint8Array, Int16Array, Uint32Array, BigInt64Array, Float32Array, Float64Array];
const GUARD = 128;

function twister(buffer = new ArrayBuffer(4 * rng.stateWords[TWISTER])) {
  const state = new Uint32Array(buffer);
  rng.seed(state, TWISTER, Uint32Array.of(1), 0n);
  return state;
}

function detached(array) {
  structuredClone(array.buffer, { transfer: [array.buffer] });
  return array;
}

const target = fc.nat(availableTargets.length - 1);
const parameter = fc.oneof(fc.double(), fc.double({ min: 0, max: 1 }), fc.maxSafeNat(), fc.nat(99));

/** The right length and kind, with anything in the rest. */
const forged = fc
  .tuple(fc.nat(ENGINES.length - 1), fc.nat(20), fc.uint32Array({ minLength: 1, maxLength: 5 }))
  .map(([kind, used, words]) => {
    const state = new Uint32Array(rng.stateWords[kind]).map((_, i) => words[i % words.length]);
    state.set([kind, used]);
    return state;
  });

function refusedOr(action) {
  try {
    return action();
  } catch (error) {
    expect(error.name).toMatch(/^(Type|Range)Error$/);
    return undefined;
  }
}

test('any state, law and parameters end, and stay inside the array', () => {
  const job = [target, forged, fc.constantFrom(...KINDS), fc.nat(1500), fc.nat(LAWS - 1)];
  let filled = 0;
  const property = fc.property(...job, parameter, parameter, (on, state, Kind, length, ...law) => {
    const memory = new Uint8Array(2 * GUARD + length * Kind.BYTES_PER_ELEMENT);
    const out = new Kind(memory.buffer, GUARD, length);
    refusedOr(() => {
      rng.fill(on, state, out, ...law, length, 2);
      rng.peek(on, state, out, ...law, 0, length);
      rng.shuffle(on, state, out);
      filled++;
    });
    return ![...memory.subarray(0, GUARD), ...memory.subarray(-GUARD)].some(Boolean);
  });
  fc.assert(property, { seed: 6, numRuns: 4000 });
  expect(filled).toBeGreaterThan(1000);
});

test('one bad argument among good ones is refused or harmless', async () => {
  const out = () => new Float64Array(50);
  const calls = {
    seed: () => [twister(), TWISTER, Uint32Array.of(1), 0n],
    skip: () => [0, twister(), 5],
    leapfrog: () => [new Uint32Array(rng.stateWords[0]), 1, 2],
    fill: () => [0, twister(), out(), GAMMA, 1, 1, 0, 1],
    peek: () => [0, twister(), out(), GAMMA, 1, 1, 0, 50],
    fillLater: () => [0, twister(), out(), GAMMA, 1, 1, 1],
    shuffle: () => [0, twister(), out()],
  };
  const trap = { valueOf: jest.fn() };
  const odd = [undefined, null, '1', trap, NaN, -1, 0.5, 51, 2 ** 32, 2 ** 70, -1n, 2n ** 70n];
  odd.push(
    new DataView(new ArrayBuffer(8)),
    new Uint32Array(0),
    new Uint8Array(3),
    detached(twister()),
  );
  for (const [name, good] of Object.entries(calls)) {
    await rng[name](...good());
    for (const index of good().keys()) {
      for (const value of odd) await refusedOr(() => rng[name](...good().with(index, value)));
    }
  }
  expect(trap.valueOf).not.toHaveBeenCalled();
});

test('a state of the wrong length, kind or place in its block is refused', () => {
  const shrunk = twister(new ArrayBuffer(4 * rng.stateWords[TWISTER], { maxByteLength: 4096 }));
  shrunk.buffer.resize(100);
  const states = [shrunk, detached(twister()), twister().subarray(0, -1)];
  states.push(twister().with(0, 0), twister().with(0, 7), twister().with(1, 624));
  for (const state of states) {
    expect(() => rng.skip(0, state, 1)).toThrow('expected the state of an engine');
  }
});

test('a preview cannot be longer than its array', () => {
  expect(() => rng.peek(0, twister(), new Float64Array(4), NORMAL, 0, 1, 0, 5)).toThrow(
    'count must be',
  );
});

test('a state that is detached during a later fill is not written', async () => {
  const [state, out] = [twister(), new Float64Array(9)];
  const filling = rng.fillLater(0, state, out, NORMAL, 0, 1, 1);
  detached(state);
  expect([await filling, out.some(Boolean)]).toEqual([false, false]);
});
