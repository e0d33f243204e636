const { availableParallelism } = require('node:os');

// Tests are plain JavaScript and load the built package by its own name, as a user would.
module.exports = {
  roots: ['<rootDir>/test'],
  testPathIgnorePatterns: ['<rootDir>/test/(deep|package)/'],
  transform: {},
  testTimeout: 120_000,
  // By default jest leaves a core idle. Some tests wait for a timeout, so there is a worker to spare.
  maxWorkers: availableParallelism() + 1,
  setupFiles: ['<rootDir>/test/support/tiering.js'],
  // In jest's sandbox a global is found by a call into C++, which V8 can neither cache nor inline.
  // prettier-ignore
  sandboxInjectedGlobals: [
    'Array', 'ArrayBuffer', 'BigInt', 'Boolean', 'Buffer', 'DataView', 'JSON', 'Map', 'Math', 'Number',
    'Object', 'Reflect', 'Set', 'String', 'Symbol', 'WeakMap', 'Float32Array', 'Float64Array',
    'Int8Array', 'Int16Array', 'Int32Array', 'BigInt64Array', 'Uint8Array', 'Uint16Array', 'Uint32Array',
    'BigUint64Array',
  ],
  reporters: ['default', '<rootDir>/test/support/report-skipped.js'],
};
