// Tests are plain JavaScript and load the built package by its own name, as a user would.
module.exports = {
  roots: ['<rootDir>/test'],
  testPathIgnorePatterns: ['<rootDir>/test/(deep|package)/'],
  transform: {},
  testTimeout: 120_000,
  // By default jest leaves a core idle, which on a small runner is half of them.
  maxWorkers: '100%',
  sandboxInjectedGlobals: ['Math'],
  reporters: ['default', '<rootDir>/test/support/report-skipped.js'],
};
