// What keeps the work of lowering in bounds.
const simd = require('immintrin');
const {
  intrinsicNamed,
  intrinsicWithId,
  signatureTable,
} = require('../../dist/intrinsics/catalog');
const { MATHS } = require('../../dist/maths/functions');
const { TARGETS, addressOf, compileIr, exit } = require('./ir');

const onSse2 = TARGETS.length > 0 ? test : test.skip;
const target = TARGETS[0]?.target;

/** Applies `step` so many times to the register at the start of the first array. */
const chain = (count, step) =>
  compileIr(
    target,
    (b) => {
      const first = b.load('v512', addressOf(b, 0));
      let value = first;
      for (let at = 0; at < count; at++) value = step(b, value, first);
      b.store(addressOf(b, 0), value);
      exit(b, 0);
    },
    { arrays: 1 },
  );

const linesOf = (f) => f.disassemble().split('\n').length;
const lanes = () => Float32Array.from({ length: 16 }, (_, at) => (at - 8) / 9);

function bySingleCalls(count, step) {
  const first = simd._mm512_loadu_ps(lanes());
  let value = first;
  for (let at = 0; at < count; at++) value = step(value, first);
  return [...value.f32];
}

onSse2('a maths function is in a program once, however often it is used', () => {
  const entry = intrinsicWithId(
    signatureTable.names.length + MATHS.findIndex(({ name }) => name === '_mm512_tan_ps'),
  );
  const tan = (b, x) => b.intrinsic(entry, [x]);
  const [once, often] = [1, 16].map((count) => chain(count, tan));
  expect(linesOf(often)).toBeLessThan(1.5 * linesOf(once));
  const xs = lanes();
  often([], [xs]);
  expect([...xs]).toEqual(bySingleCalls(16, (x) => simd._mm512_tan_ps(x)));
});

onSse2('a large program calls its long expansions', () => {
  const fused = (b, x, first) => b.intrinsic(intrinsicNamed('_mm512_fmadd_ps'), [x, first, first]);
  const [one, many] = [1, 600].map((count) => chain(count, fused));
  expect(linesOf(many)).toBeLessThan(200 * linesOf(one));
  const xs = lanes();
  many([], [xs]);
  expect([...xs]).toEqual(bySingleCalls(600, (x, first) => simd._mm512_fmadd_ps(x, first, first)));
});

onSse2('a program that lowering makes too large is refused', () => {
  const add = (b, x, first) => b.intrinsic(intrinsicNamed('_mm512_add_ps'), [x, first]);
  expect(() => chain(70000, add)).toThrow(
    expect.objectContaining({
      name: 'RangeError',
      code: 'ERR_IMMINTRIN_COMPILE',
      message: expect.stringContaining('split the function'),
    }),
  );
});
