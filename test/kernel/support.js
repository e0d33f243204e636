// Data for kernels, and the reference that they are held to: single calls, one vector at a time.
const { arraysFor, isVector } = require('../../dist/intrinsics/vectors');
const { sizeOf } = require('../../dist/intrinsics/sizes');
const { allIntrinsics } = require('../../dist/intrinsics/catalog');

const DEFAULT_MXCSR = 0x1f80;
/** Rounding down, up and toward zero, with FTZ and DAZ in turn. */
const MXCSRS = [DEFAULT_MXCSR, 0x3f80, 0x5fc0, 0xff80, 0x9fc0];

const accepted = () => allIntrinsics().filter(({ memory, control }) => !memory && !control);

/**
 * The package, with its kernels loaded at once: inside `describeTargets`, a later load would get
 * the modules of another target.
 */
function loadPackage() {
  const simd = require('immintrin');
  simd.kernel([], () => simd._mm_setzero_ps(), { backend: 'blocks' });
  return simd;
}

/** A seeded generator: a linear congruence, of which only the high bits are used. */
class Dice {
  constructor(seed) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  below(limit) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * limit);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  word() {
    return (this.below(65536) << 16) | this.below(65536);
  }
}

// Zeros, ones, infinities, both kinds of NaN and denormals, as floats and as the tops of doubles.
const SPECIAL_WORDS = [
  0, 0, 1, -1, 0x80000000, 0x3f800000, 0x7f800000, 0xff800000, 0x7fc00001, 0xffc00002, 0x7f800003,
  0x00400000, 0x3ff00000, 0x7ff00000, 0x7ff80004, 0xfff00005, 0x00080000,
];

const kindOf = (type) => ({ integer: Uint8Array, Float32Array, Float64Array })[arraysFor(type)];

/** An array for a register type, at an odd place in its buffer, with spare bytes all round. */
function randomArray(dice, type, bytes) {
  const words = new Int32Array(32 + Math.ceil(bytes / 4));
  for (let index = 0; index < words.length; index++) {
    const choice = dice.below(5);
    const moderate = (dice.word() & 0x81ffffff) | 0x40000000;
    words[index] = [dice.pick(SPECIAL_WORDS), dice.below(40), dice.word()][choice] ?? moderate;
  }
  const kind = kindOf(type);
  const size = kind.BYTES_PER_ELEMENT;
  return new kind(words.buffer, size * (1 + dice.below(7)), bytes / size);
}

const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
const hexOf = (array) => bytesOf(array).toString('hex');

/** Vector number `iteration` of an array, with `pad` past the end. */
function registerAt(simd, type, array, iteration, pad = 0) {
  const bytes = sizeOf(type);
  const lanes = new array.constructor(bytes / array.BYTES_PER_ELEMENT).fill(pad);
  bytesOf(array).copy(bytesOf(lanes), 0, iteration * bytes, (iteration + 1) * bytes);
  // Not every type has a load, so the register is made as a result would be.
  const Register = simd._mm_setzero_ps().constructor;
  return new Register(type, [...new Int32Array(lanes.buffer)]);
}

/** Calls `visit` with the registers and scalars of each iteration. */
function eachIteration(simd, parameters, args, pad, visit) {
  const first = parameters.findIndex(isVector);
  const iterations = args[first].byteLength / sizeOf(parameters[first]);
  for (let iteration = 0; iteration < iterations; iteration++) {
    visit(
      parameters.map((type, at) =>
        isVector(type) ? registerAt(simd, type, args[at], iteration, pad) : args[at],
      ),
    );
  }
  return iterations;
}

/** What a kernel whose body returns a tuple must store, as hex. */
function mapBySingleCalls(simd, parameters, body, args, pad) {
  const results = [];
  const iterations = eachIteration(simd, parameters, args, pad, (values) =>
    results.push(body(...values)),
  );
  return results[0].map((first, output) =>
    results
      .map((tuple) => hexOf(tuple[output].u8))
      .join('')
      .slice(0, 2 * iterations * sizeOf(first.type)),
  );
}

function foldBySingleCalls(simd, parameters, initial, body, args, pad) {
  let state = initial;
  eachIteration(simd, parameters, args, pad, (values) => (state = body(state, ...values)));
  return state;
}

/** Gives what `action` returns under that MXCSR, and what MXCSR is afterwards. */
function underMxcsr(simd, mxcsr, action) {
  simd._mm_setcsr(mxcsr);
  try {
    return { result: action(), mxcsr: simd._mm_getcsr() };
  } finally {
    simd._mm_setcsr(DEFAULT_MXCSR);
  }
}

/** A value of a scalar type, from the low lane of a __m128i. Floats are finite, as numbers lose NaNs' bits. */
function scalarFrom(simd, type, vector) {
  const masked = (bits) => simd._mm_and_si128(vector, simd._mm_set1_epi32(bits));
  if (type === 'float') return simd._mm_cvtss_f32(simd._mm_castsi128_ps(masked(~0x10000000)));
  if (type === 'double') return simd._mm_cvtsd_f64(simd._mm_castsi128_pd(masked(~0x10000000)));
  const bytes = sizeOf(type);
  if (bytes === 8) return simd._mm_cvtsi128_si64(vector);
  return simd._mm_cvtsi128_si32(bytes === 4 ? vector : masked(2 ** (8 * bytes) - 1));
}

/** A register that has all the bits of a value. */
function vectorFrom(simd, type, value) {
  if (isVector(type)) return value;
  if (type === 'float') return simd._mm_castps_si128(simd._mm_set_ss(value));
  if (type === 'double') return simd._mm_castpd_si128(simd._mm_set_sd(value));
  return sizeOf(type) === 8 ? simd._mm_cvtsi64_si128(value) : simd._mm_cvtsi32_si128(value);
}

module.exports = {
  DEFAULT_MXCSR,
  Dice,
  MXCSRS,
  accepted,
  bytesOf,
  foldBySingleCalls,
  hexOf,
  isVector,
  kindOf,
  loadPackage,
  mapBySingleCalls,
  randomArray,
  registerAt,
  scalarFrom,
  sizeOf,
  underMxcsr,
  vectorFrom,
};
