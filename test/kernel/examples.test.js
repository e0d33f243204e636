// The examples, each against plain JavaScript.
const { describeTargets } = require('../support/targets');
const { Dice, loadPackage } = require('./support');

const LENGTHS = [0, 1, 15, 64, 5003];

function murmur(key) {
  let x = Math.imul(key ^ (key >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

const total = (values) => values.reduce((sum, value) => sum + value, 0);

describeTargets('examples', (target) => {
  loadPackage();
  const example = (name) => require(`../../out/examples/kernels/${name}`);
  const { makeSaxpy } = example('saxpy');
  const { makeDot } = example('dot');
  const { makeHash } = example('hash');
  const { makeLogarithm } = example('logarithm');
  const { makeToFloats } = example('samples');
  const { makeCounter } = example('count');
  const { makePayoffs } = example('payoff');

  const dice = new Dice(1);
  const filled = (kind, length, make) => kind.from({ length }, make);
  // Small enough that doubles hold their products and sums exactly.
  const coarse = (length) => filled(Float32Array, length, () => (dice.below(65536) - 32768) / 64);

  describe.each(['auto', 'blocks'])('with backend %s', (backend) => {
    const options = { backend };
    const eachLength = (title, make, check) =>
      test(title, () => {
        const run = make();
        for (const length of LENGTHS) check(run, length);
      });

    eachLength(
      'saxpy',
      () => makeSaxpy(options),
      (saxpy, length) => {
        const [xs, ys] = [coarse(length), coarse(length)];
        const expected = xs.map((x, index) => 1234.5625 * x + ys[index]);
        expect(saxpy(new Float32Array(length), 1234.5625, xs, ys)).toEqual(expected);
      },
    );

    eachLength(
      'dot product',
      () => makeDot(options),
      (dot, length) => {
        const [xs, ys] = [coarse(length), coarse(length)];
        const products = Array.from(xs, (x, index) => x * ys[index]);
        const bound = 1e-6 * total(products.map(Math.abs));
        expect(Math.abs(dot(xs, ys) - total(products))).toBeLessThanOrEqual(bound);
      },
    );

    eachLength(
      'hash',
      () => makeHash(options),
      (hash, length) => {
        const keys = filled(Int32Array, length, () => dice.word());
        expect(hash(new Int32Array(length), keys)).toEqual(keys.map(murmur));
      },
    );

    eachLength(
      'logarithm',
      () => makeLogarithm(options),
      (log, length) => {
        const exponent = (index) => (dice.below(2e6) / 1e6 - 1) * (index % 2 ? 1 : 127);
        const xs = filled(Float32Array, length, (_, index) => 2 ** exponent(index));
        const errors = log(new Float32Array(length), xs).map((y, at) =>
          Math.abs(y / Math.log(xs[at]) - 1),
        );
        expect(Math.max(0, ...errors)).toBeLessThan(3e-7);
      },
    );

    test('logarithm of special values', () => {
      const xs = Float32Array.of(1, 0, -1, Infinity, NaN, 2 ** -149);
      expect([...makeLogarithm(options)(new Float32Array(6), xs)]).toEqual([...xs.map(Math.log)]);
    });

    eachLength(
      'int16 to float',
      () => makeToFloats(options),
      (toFloats, length) => {
        const samples = filled(Int16Array, length, () => dice.word());
        const expected = Float32Array.from(samples, (sample) => sample / 32768);
        expect(toFloats(new Float32Array(length), samples)).toEqual(expected);
      },
    );

    eachLength(
      'counting bytes',
      () => [0, 10, 255].map((byte) => [byte, makeCounter(byte, options)]),
      (counters, length) => {
        const text = Buffer.from(filled(Uint8Array, length, () => dice.pick([0, 1, 10, 11, 255])));
        for (const [byte, count] of counters) {
          expect(count(text)).toBe(text.filter((other) => other === byte).length);
        }
      },
    );

    eachLength(
      'payoff',
      () => makePayoffs(options),
      (payoffs, length) => {
        const normals = filled(Float64Array, length, () => dice.word() / 2 ** 29);
        const each = normals.map((z) => Math.max(Math.exp(4.6 + 0.2 * z) - 105, 0));
        const { sum, squares } = payoffs(normals, 4.6, 0.2, 105);
        expect(Math.abs(sum - total(each))).toBeLessThanOrEqual(1e-12 * sum);
        expect(Math.abs(squares - total(each.map((x) => x * x)))).toBeLessThanOrEqual(
          1e-12 * squares,
        );
      },
    );
  });

  test('get machine code on x86, where nothing is modelled', () => {
    const made = [makeSaxpy, makeHash, makeLogarithm, makeToFloats].map((make) => make());
    expect(made.map(({ backend }) => backend)).toEqual(
      Array(4).fill(target === 'scalar' ? 'blocks' : 'jit'),
    );
    const lookUp = target === 'scalar' ? ['_mm512_permutexvar_ps'] : [];
    expect(made.map(({ modelled }) => modelled)).toEqual([[], [], lookUp, []]);
  });
});
