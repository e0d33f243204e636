// Kernels and folds on dead arrays and on subclasses.
const simd = require('immintrin');
const { DEATHS, subclassed } = require('../support/arrays');

describe.each(['auto', 'blocks'])('with backend %s', (backend) => {
  const options = { backend, pad: 0 };
  const add = simd.kernel(['__m128', '__m128'], simd._mm_add_ps, options);
  const sum = simd.fold(['__m128'], simd._mm_setzero_ps(), simd._mm_add_ps, options);

  test.each(Object.entries(DEATHS))('an array %s is refused in every place', (_, kill) => {
    const dead = kill(Float32Array);
    const calls = [['fold: argument 1', () => sum(dead)]];
    for (const live of [0, 3, 64].map((length) => new Float32Array(length))) {
      calls.push(
        ['kernel: out', () => add(dead, live, live)],
        ['kernel: argument 2', () => add(live, dead, live)],
        ['kernel: argument 3', () => add(live, live, dead)],
      );
    }
    for (const [name, call] of calls) {
      expect(call).toThrow(TypeError);
      expect(call).toThrow(new RegExp(`^${name} .*got a detached or out-of-bounds Float32Array`));
    }
  });

  test('an array that is really empty works', () => {
    const shrunk = new Float32Array(new ArrayBuffer(64, { maxByteLength: 64 }));
    shrunk.buffer.resize(0);
    for (const empty of [new Float32Array(0), new Float32Array(4).subarray(4), shrunk]) {
      expect([...sum(empty).f32]).toEqual([0, 0, 0, 0]);
      expect(add(empty, empty, empty)).toBe(empty);
    }
  });

  test("a subclass's own code is never run", () => {
    const xs = subclassed(Float32Array.of(1, 2, 3, 4, 5));
    expect([...sum(add(xs, xs, xs)).f32]).toEqual([12, 4, 6, 8]);
  });
});
