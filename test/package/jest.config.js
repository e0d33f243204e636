// Packs and installs the package, which compiles a binary of its own.
module.exports = { ...require('../deep/jest.config'), roots: ['<rootDir>/test/package'] };
