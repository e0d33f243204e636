// Two buffer objects may be one memory.
const { _mm_add_ps, compile, kernel } = require('immintrin');
const { Picker, Random } = require('immintrin/random');
const { overlap } = require('../dist/overlap');

const twice = (buffer) => [buffer, buffer];
const PAIRS = {
  'one ArrayBuffer': () => twice(new ArrayBuffer(64)),
  'a SharedArrayBuffer and its clone': () => {
    const buffer = new SharedArrayBuffer(64);
    return [buffer, structuredClone(buffer)];
  },
  'a shared WebAssembly memory before and after it grows': () => {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: 2, shared: true });
    const before = memory.buffer;
    memory.grow(1);
    return [before, memory.buffer];
  },
};

describe.each(Object.keys(PAIRS))('%s', (name) => {
  const viewsOf = (Kind, offset) =>
    PAIRS[name]().map((buffer, side) => new Kind(buffer, side * offset, 8));

  test('overlap goes by bytes', () => {
    expect([0, 7, 8].map((offset) => overlap(...viewsOf(Uint8Array, offset)))).toEqual([
      true,
      true,
      false,
    ]);
    const [first, second] = viewsOf(Uint8Array, 4);
    expect([second, second.subarray(1, 1), second.slice()].map((it) => overlap(it, first))).toEqual(
      [true, false, false],
    );
  });

  const weights = [1, 2, 3, 4, 5, 6, 7, 8];
  test.each([
    ['choice', (rng, items, out) => rng.choice(items, null, out)],
    ['choice by weights', (rng, items, out) => rng.choice(items, weights, out)],
    ['the weights of choice', (rng, items, out) => rng.choice(8, items, out)],
    ['pick', (rng, items, out) => rng.pick(new Picker(items, items), out)],
    ['dirichlet', (rng, items, out) => rng.dirichlet(items, out)],
    ['compiled choice', compile((rng, items, out) => void rng.choice(items, null, out))],
  ])('%s reads its input as it was', (_, call) => {
    for (const offset of [0, 12]) {
      const [items, out] = viewsOf(Float32Array, offset);
      items.set(weights);
      const apart = new Float32Array(8);
      call(new Random({ seed: 1 }), items.slice(), apart);
      call(new Random({ seed: 1 }), items, out);
      expect([...out]).toEqual([...apart]);
    }
  });

  test('a kernel works in place, and refuses a shifted output', () => {
    const double = kernel(['__m128'], (x) => _mm_add_ps(x, x));
    const [input, out] = viewsOf(Float32Array, 0);
    input.set(weights);
    expect([...double(out, input)]).toEqual(weights.map((x) => 2 * x));
    expect(() => double(...viewsOf(Float32Array, 4))).toThrow('overlaps');
  });

  test('a compiled loop reads what it has written through the other', () => {
    const count = compile((from, to) => {
      for (let i = 0; i < 8; i++) to[i] = from[i] + 1;
    });
    const [from, to] = viewsOf(Int32Array, 4);
    count(from, to);
    expect([...to]).toEqual(weights);
  });
});
