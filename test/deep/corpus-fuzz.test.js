// The corpus reader, on damaged files. FUZZ_SEED picks other ones.
const fc = require('fast-check');
const { readerLaw } = require('../verify/mutations');

test('any bytes give a report or a located error', () =>
  fc.assert(readerLaw, { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: 50_000 }));
