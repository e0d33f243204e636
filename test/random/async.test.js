const { Random } = require('immintrin/random');
const { digest } = require('../svrng/support');
const { DRAWS } = require('./draws');

const LONG = 2 ** 20 + 3;
const transfer = (array) => structuredClone(array.buffer, { transfer: [array.buffer] });

test.each(DRAWS)('fillAsync gives the values of %s(%p)', async (method, args, Kind) => {
  const out = new Kind(3001);
  expect(await new Random({ seed: 1 }).fillAsync(method, ...args, out)).toBe(out);
  expect(digest(out)).toBe(digest(new Random({ seed: 1 })[method](...args, new Kind(3001))));
});

test.each([
  ['xoshiro256++', 1, ArrayBuffer],
  ['mt19937', 3, SharedArrayBuffer],
])('%s on %i threads: positions go in the order of the calls', async (engine, threads, Memory) => {
  const calls = async (fill) => {
    const rng = new Random({ seed: 2, engine, threads });
    const array = (length) => new Float64Array(new Memory(8 * length));
    const results = [rng.random(), fill(rng, array(LONG)), rng.random(), fill(rng, array(5))];
    results.push(fill(rng, array(0)), rng.random());
    return (await Promise.all(results)).map((x) => (typeof x === 'number' ? x : digest(x)));
  };
  expect(await calls((rng, out) => rng.fillAsync('normal', 0, 1, out))).toEqual(
    await calls((rng, out) => rng.normal(0, 1, out)),
  );
});

test('the event loop turns while it fills', async () => {
  const out = new Float32Array(8 * LONG);
  const filling = new Random({ seed: 3 }).fillAsync('uniform', 1, 2, out);
  while (out[0] === 0) await new Promise(setImmediate);
  expect(out.at(-1)).toBe(0);
  await filling;
  expect(out.includes(0)).toBe(false);
});

test('a buffer transferred at once is left alone', async () => {
  const out = new Float64Array(1000);
  const filling = new Random({ seed: 4 }).fillAsync('random', out);
  const moved = new Float64Array(transfer(out));
  await expect(filling).rejects.toThrow('out was transferred or shrunk before it was full');
  expect(moved.some(Boolean)).toBe(false);
});

test.each([
  ['transferred', transfer, undefined],
  ['shrunk', (array) => array.buffer.resize(64), { maxByteLength: 64 * LONG }],
])('a buffer %s part of the way rejects, and the generator goes on', async (_, spoil, options) => {
  const out = new Float64Array(new ArrayBuffer(64 * LONG, options));
  const rng = new Random({ seed: 4 });
  const filling = rng.fillAsync('random', out);
  while (out[0] === 0) await new Promise(setImmediate);
  spoil(out);
  await expect(filling).rejects.toThrow(TypeError);
  expect(rng.random()).toBe(new Random({ seed: 4 }).skip(8 * LONG).random());
});

test.each([
  [['shuffle', new Float64Array(1)], 'Random.fillAsync: method must be one of'],
  [['normal', 0, -1, new Float64Array(1)], 'Random.normal: sd must be'],
  [['normal', 0, 1], 'Random.normal: out must be'],
])('%p rejects and draws nothing', async (args, text) => {
  const rng = new Random({ seed: 5 });
  await expect(rng.fillAsync(...args)).rejects.toThrow(text);
  expect(rng.position).toBe(0n);
});
