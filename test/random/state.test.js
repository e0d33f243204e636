const { MessageChannel, receiveMessageOnPort } = require('node:worker_threads');
const { Random } = require('immintrin/random');

const future = (rng) => [rng.normal(), rng.gamma(0.5), rng.integers(1e9), rng.spawn(1)[0].random()];

function used(options) {
  const rng = new Random(options);
  rng.spawn(2);
  rng.normal(new Float32Array(1001));
  rng.poisson(50);
  rng.normal();
  return rng;
}

test.each([0, 2n ** 100n, 'integer:1', undefined])(
  'a state with the seed %p carries on',
  (seed) => {
    const rng = used({ seed, stream: [4, 2] });
    const { port1, port2 } = new MessageChannel();
    port1.postMessage(rng.toJSON());
    const posted = receiveMessageOnPort(port2).message;
    port1.close();
    const text = JSON.stringify(rng);
    const reordered = Object.fromEntries(Object.entries(JSON.parse(text)).reverse());
    const copies = [posted, text, reordered].map(Random.fromJSON);
    expect(copies.map((copy) => copy.seed)).toEqual(Array(3).fill(rng.seed));
    expect(copies.map(future)).toEqual(Array(3).fill(future(rng)));
  },
);

test('a state from past the last position that skip reaches carries on', () => {
  const rng = new Random({ seed: 1 }).skip(2n ** 64n);
  rng.random();
  expect(future(Random.fromJSON(rng.toJSON()))).toEqual(future(rng));
});

// Written when the format was made. It must load for ever, so it is never regenerated.
test.each(require('./states-v1.json'))('version 1 of $state.engine loads', ({ state, values }) => {
  const rng = Random.fromJSON(state);
  expect(rng.toJSON()).toEqual(state);
  expect(future(rng)).toEqual(values);
});

test.each([
  [{ engine: 'rand' }, 'its check does not match'],
  [{ seed: 'integer:2' }, 'its check does not match'],
  [{ stream: [0] }, 'its check does not match'],
  [{ position: '1004' }, 'its check does not match'],
  [{ spawned: 3 }, 'its check does not match'],
  [{ check: undefined }, 'its check does not match'],
  [{ engine: 'pcg' }, 'engine is "pcg"'],
  [{ seed: 1 }, 'seed is 1'],
  [{ stream: Array(1) }, 'stream is an array of 1'],
  [{ position: '9'.repeat(20) }, 'position is'],
  [{ spawned: -1 }, 'spawned is -1'],
  [{ version: 2 }, 'this release reads states of version 1; got 2'],
  [{ format: undefined }, 'state must come from toJSON'],
])('a state changed to %p is refused', (change, text) => {
  expect(() => Random.fromJSON({ ...used({ seed: 1 }).toJSON(), ...change })).toThrow(text);
});

test.each([null, 5, '', '{"format":', '[]'])('%p is not a state', (state) => {
  expect(() => Random.fromJSON(state)).toThrow(/^Random.fromJSON: /);
});
