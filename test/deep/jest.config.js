// The slow checks that `npm test` leaves out.
module.exports = {
  ...require('../../jest.config'),
  rootDir: '../..',
  roots: ['<rootDir>/test/deep'],
  testPathIgnorePatterns: [],
  testTimeout: 3_600_000,
};
