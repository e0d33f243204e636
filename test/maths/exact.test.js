// The functions with one right answer, against JavaScript's own arithmetic.
const { TARGETS } = require('../../dist/features');
const { MATHS } = require('../../dist/maths/functions');
const { shareOf } = require('../support/depth');
const { describeTargets } = require('../support/targets');
const { specials, uniforms } = require('./inputs');

const signed = (size, x) => (x < 0 || Object.is(x, -0) ? -size : size);
const away = (x) => signed(Math.round(Math.abs(x)), x);
const even = (x) => (Math.abs(x % 1) === 0.5 ? 2 * away(x / 2) : away(x));

function logb(x) {
  const guess = Math.floor(Math.log2(Math.abs(x)));
  return 2 ** guess > Math.abs(x) ? guess - 1 : guess;
}

const { ceil, floor, sqrt, trunc } = Math;
const FLOATS = {
  ceil,
  floor,
  sqrt,
  trunc,
  logb,
  round: away,
  rint: even,
  nearbyint: even,
  recip: (x) => 1 / x,
};

// prettier-ignore
const KINDS = {
  i8: Int8Array, u8: Uint8Array, i16: Int16Array, u16: Uint16Array, i32: Int32Array, u32: Uint32Array,
  i64: BigInt64Array, u64: BigUint64Array, f32: Float32Array, f64: Float64Array,
};

const u = uniforms(3);
const plain = MATHS.filter(
  ({ masking, parameters }) => masking === 'none' && parameters[0].name === 'a',
);

function integerPairs(bits) {
  const top = 1n << BigInt(bits - 1);
  const edges = [0n, 1n, 2n, 3n, -1n, -2n, top, top - 1n, top + 1n];
  const word = () => BigInt(Math.floor(u() * 2 ** 32));
  const any = () => BigInt.asIntN(1 + Math.floor(u() * bits), (word() << 32n) | word());
  const pairs = edges.flatMap((a) => edges.map((b) => [a, b]));
  while (pairs.length < 400) {
    const b = any();
    pairs.push([any(), b], [any() * b, b], [any() * b - 1n, b]);
  }
  return pairs;
}

describeTargets('exact maths', (target) => {
  const simd = require('../..');
  simd.kernel(['__m128'], simd._mm_exp_ps);
  simd._mm_exp_ps(new Float32Array(4));

  function check({ name, returns, width, lane }, inputs, expected) {
    const run = simd.kernel(
      inputs.map(() => returns),
      simd[name],
    );
    expect([...run(new KINDS[lane](expected.length), ...inputs)]).toEqual([...expected]);
    const first = (array) => array.slice(0, width / lane.slice(1));
    expect([...simd[name](...inputs.map(first))[lane]]).toEqual([...first(expected)]);
  }

  for (const f of target === 'avx512' ? plain : shareOf(plain, 5, TARGETS.indexOf(target))) {
    const exact = FLOATS[f.operation.replace('svml_', '')];
    const Kind = KINDS[f.lane];
    if (exact) {
      test(f.name, () => {
        const halves = [0.5 - 2 ** -25, 0.5 - 2 ** -54, 1.5, 2.5, 2 ** 23 + 1, 2 ** 52 + 1, 7.3];
        const a = Kind.of(...specials(f.name.slice(-2)), ...halves, ...halves.map((x) => -x));
        check(f, [a], a.map(exact));
      });
    } else if (!f.lane.startsWith('f')) {
      test(f.name, () => {
        const bits = Number(f.lane.slice(1));
        const store = (x) => (bits === 64 ? x : Number(BigInt.asIntN(bits, x)));
        const pairs = integerPairs(bits);
        const [a, b] = [0, 1].map((side) => Kind.from(pairs, (pair) => store(pair[side])));
        const divide = f.operation.endsWith('div')
          ? (x, y) => y && x / y
          : (x, y) => (y ? x % y : x);
        check(
          f,
          [a, b],
          a.map((x, at) => store(divide(BigInt(x), BigInt(b[at])))),
        );
      });
    }
  }
});
