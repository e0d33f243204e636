const { inProcess } = require('../kernel/native');

test('ten thousand kernels, made and dropped, leave memory flat', () => {
  const program = `
    const { kernel, _mm_add_ps, _mm_set1_ps } = require('immintrin');
    const xs = new Float32Array(64);
    async function resident(count) {
      for (let i = 0; i < count; i++) {
        const backend = i % 8 ? 'auto' : 'blocks';
        kernel(['__m128'], (x) => _mm_add_ps(x, _mm_set1_ps(i)), { backend })(xs, xs);
        if (i % 500 === 0) await new Promise(setImmediate).then(() => gc());
      }
      for (let i = 0; i < 3; i++) await new Promise(setImmediate).then(() => gc());
      return process.memoryUsage.rss() / 2 ** 20;
    }
    resident(4000).then(async (before) => console.log((await resident(10_000)) - before));`;
  // The pages of machine code alone would be 34 MB.
  expect(inProcess(['--expose-gc', '--max-semi-space-size=2'], program)).toBeLessThan(12);
});
