// The inexact functions, and inputs for them. Only exact arithmetic makes these, so they are the same everywhere.
const words = (text) => text.split(' ');

const BINARY = words('atan2 hypot pow');
const COMPLEX = words('cexp clog csqrt');
const LOOSE = [...words('erfc cdfnorm erfinv erfcinv cdfnorminv'), ...COMPLEX];
const TIGHT = words(
  'acos acosh asin asinh atan atanh cbrt cos cosd cosh erf exp exp10 exp2 expm1 invcbrt invsqrt ' +
    'log log10 log1p log2 sin sind sinh tan tand tanh',
);

const MATHS_METHODS = words(
  'exp exp2 expm1 log log2 log10 log1p cbrt erf erfc sin cos tan asin acos atan sinh cosh tanh pow atan2 hypot',
);

const SUBJECTS = [...TIGHT, ...BINARY, ...LOOSE].sort().flatMap((operation) =>
  (COMPLEX.includes(operation) ? ['ps'] : ['ps', 'pd']).map((suffix) => {
    const complex = COMPLEX.includes(operation);
    return {
      operation,
      suffix,
      complex,
      name: `${operation}_${suffix}`,
      Kind: suffix === 'ps' ? Float32Array : Float64Array,
      arity: BINARY.includes(operation) ? 2 : 1,
      bound: LOOSE.includes(operation) ? 2 : 1,
      widths: complex || operation === 'invcbrt' ? [128, 256] : [128, 256, 512],
    };
  }),
);

const nameAt = (width, name) => `_mm${width === 128 ? '' : width}_${name}`;

/** Gives `run(a, b)`, which returns a new array. */
function kernelOf(simd, { name, suffix, arity, widths, Kind }, width = widths.at(-1), options) {
  const type = `__m${width}${suffix === 'pd' ? 'd' : ''}`;
  const run = simd.kernel(Array(arity).fill(type), simd[nameAt(width, name)], options);
  return (a, b, out = new Kind(a.length)) => (arity === 1 ? run(out, a) : run(out, a, b));
}

/** Uniform from 0 up to 1, with 53 bits, by xorshift128. */
function uniforms(seed) {
  const state = Int32Array.of(seed, 0x2545f491, 0x9e3779b9, 0x7f4a7c15);
  const word = () => {
    const t = state[0] ^ (state[0] << 11);
    state[0] = state[1];
    state[1] = state[2];
    state[2] = state[3];
    return (state[3] ^= (state[3] >>> 19) ^ t ^ (t >>> 8)) >>> 0;
  };
  for (let round = 0; round < 20; round++) word();
  return () => (word() * 0x200000 + (word() >>> 11)) / 0x20000000000000;
}

const TWOS = [Number.MIN_VALUE];
while (TWOS.length < 2098) TWOS.push(2 * TWOS.at(-1));
const two = (exponent) => TWOS[exponent + 1074];

const formatOf = (suffix) =>
  suffix === 'ps' ? { bits: 24, least: -149, most: 127 } : { bits: 53, least: -1074, most: 1023 };

function specials(suffix) {
  const { bits, least, most } = formatOf(suffix);
  const largest = two(most) * (2 - two(1 - bits));
  const sizes = [
    0,
    two(least),
    two(1 - most),
    0.5,
    1 - two(-bits),
    1,
    2,
    3,
    90,
    180,
    largest,
    Infinity,
  ];
  return [NaN, ...sizes.flatMap((size) => [size, -size])];
}

/** Doubles that lie very near a multiple of pi / 2, from continued fractions. */
const NEAR_QUARTERS = [
  6381956970095103 * two(797),
  6411027962775774 * two(-47),
  5920787228742393 * two(-39),
];

/** `count` pairs of inputs. With `edges`, every pair of special values comes first. */
function inputsOf({ operation, suffix, Kind, complex }, count, seed, edges = true) {
  const { bits, least, most } = formatOf(suffix);
  const u = uniforms(seed);
  const between = (lo, hi) => lo + Math.floor(u() * (hi - lo + 1));
  const signed = (x) => (u() < 0.5 ? -x : x);
  const sized = (lo, hi) => (1 + u()) * two(between(lo, hi));
  const beside = (x) => x * (1 + signed(sized(-bits - 1, -3)));
  const ends = [most + 1, least, 1 - most];
  const kinds = [
    () => signed(sized(least, most)),
    () => signed(sized(-bits - 2, 2)),
    () => signed(sized(-5, 5)),
    () => signed(sized(3, 40)),
    () => signed(u()),
    () => signed(u()),
    () => 2 * u(),
    () => signed(beside([0.5, 1, 1, 2][between(0, 3)])),
    () => signed(sized(least, least + 2 * bits)),
    () => beside(ends[between(0, 2)] * [1, Math.LN2, Math.LN2 / Math.LN10][between(0, 2)]),
    () => Math.floor(sized(0, 32)) * (operation.endsWith('d') ? 22.5 : Math.PI / 2),
    () => signed(u() * 40),
  ];
  const any = () => kinds[between(0, kinds.length - 1)]();
  const [a, b] = [new Kind(count), new Kind(count)];
  for (let at = 0; at < count; at++) {
    a[at] = any();
    b[at] = u() < 0.5 ? any() : a[at] * signed(sized(-4, 3));
    if (operation === 'pow' && u() < 0.7) {
      // A result anywhere in the range, where the logarithm's error is magnified most.
      const x = (a[at] = u() < 0.7 ? beside(1) : 0.5 + 1.5 * u());
      b[at] = (signed(u()) * least * Math.LN2 * (x + 1)) / (2 * (x - 1));
      if (u() < 0.2) [a[at], b[at]] = [-x, Math.round(b[at])];
    }
    if (operation === 'clog' && at % 8 === 1 && Math.abs(a[at - 1]) < 1) {
      a[at] = Math.sqrt(1 - a[at - 1] * a[at - 1]);
    }
  }
  if (!edges) return [a, b];
  const values = specials(suffix);
  const pairs = values.flatMap((x) => values.map((y) => [x, y]));
  a.set(complex ? pairs.flat() : [...pairs.map(([x]) => x), ...NEAR_QUARTERS]);
  b.set(pairs.map(([, y]) => y));
  return [a, b];
}

module.exports = {
  MATHS_METHODS,
  NEAR_QUARTERS,
  SUBJECTS,
  inputsOf,
  kernelOf,
  nameAt,
  specials,
  uniforms,
};
