const { createHash } = require('node:crypto');
const { ENGINES } = require('./reference');

const ARRAYS = {
  uint: Uint32Array,
  ulong: BigUint64Array,
  int: Int32Array,
  float: Float32Array,
  double: Float64Array,
};

const rawType = (name) => (name === 'mcg59' ? 'ulong' : 'uint');

function digest(array) {
  const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  return createHash('sha256').update(bytes).digest('hex').slice(0, 16);
}

/** Short ways to call one loaded instance of `immintrin/svrng`. */
function helpers(svrng) {
  const make = (name, seed) => svrng[`svrng_new_${name}_engine`](seed);
  const makeEx = (name, seeds) => svrng[`svrng_new_${name}_engine_ex`](seeds.length, seeds);
  const distribution = (family, type, a, b) =>
    svrng[`svrng_new_${family}_distribution_${type}`](a, b);
  const fill = (engine, type, count, distr) =>
    svrng[`svrng_fill_${type}`](engine, ...(distr ? [distr] : []), new ARRAYS[type](count));
  const raw = (name, engine, count) => Array.from(fill(engine, rawType(name), count), BigInt);

  /** A hash of each engine's stream under each distribution. */
  const hashes = () =>
    Object.fromEntries(
      ENGINES.flatMap((name) =>
        [
          ['raw', rawType(name)],
          ['uniform', 'int', -5, 1_000_000_007],
          ['uniform', 'float', 0.1, 7],
          ['uniform', 'double', -3.3, 7],
          ['normal', 'float', 1, 0.3],
          ['normal', 'double', 1, 0.3],
        ].map(([family, type, a, b]) => {
          const distr = family === 'raw' ? undefined : distribution(family, type, a, b);
          return [`${name} ${family} ${type}`, digest(fill(make(name, 2024), type, 50_001, distr))];
        }),
      ),
    );

  return { make, makeEx, distribution, fill, raw, hashes };
}

module.exports = { ARRAYS, digest, helpers, rawType };
