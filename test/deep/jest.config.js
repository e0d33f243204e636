// The slow checks that `npm test` leaves out.
module.exports = {
  ...require('../../jest.config'),
  // These tests build into the same folders.
  maxWorkers: 1,
  rootDir: '../..',
  roots: ['<rootDir>/test/deep'],
  testPathIgnorePatterns: [],
  testTimeout: 3_600_000,
};
