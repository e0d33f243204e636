// The committed cases. Each is the arguments, MPFR's result rounded to nearest, and what is left in ulps.
const { createHash } = require('node:crypto');
const { join } = require('node:path');
const { inputsOf } = require('./inputs');

const FILE = join(__dirname, '../fixtures/maths-v1.json');

const spell = (x) => (Object.is(x, -0) ? '-0' : String(x));

const inputs = new Map();

/** Of the results' bits, NaNs' included, for every pair of special values and a thousand others. */
function hashOf(subject, run) {
  if (!inputs.has(subject)) {
    const arrays = inputsOf(subject, 2304, 1);
    // JavaScript does not say which NaN it stores.
    for (const array of arrays) {
      const single = subject.suffix === 'ps';
      const bits = single ? new Uint32Array(array.buffer) : new BigUint64Array(array.buffer);
      array.forEach(
        (x, at) => Number.isNaN(x) && (bits[at] = single ? 0x7fc00123 : 0x7ff8000000000123n),
      );
    }
    inputs.set(subject, arrays);
  }
  return createHash('sha256')
    .update(run(...inputs.get(subject)))
    .digest('hex')
    .slice(0, 16);
}

function isWithin({ suffix, bound }, got, nearest, rest) {
  if (!Number.isFinite(nearest) || rest === 0) return Object.is(got, nearest);
  const [bits, least] = suffix === 'ps' ? [24, -149] : [53, -1074];
  const ulp = 2 ** Math.max(Math.floor(Math.log2(Math.abs(nearest))) - bits + 1, least);
  return Math.abs((got - nearest) / ulp - rest) <= bound;
}

module.exports = { FILE, hashOf, isWithin, spell };
