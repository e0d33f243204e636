// A jest reporter that ends the run by naming whatever this machine could not test.
const { cpu } = require('../../dist/cpu');
const { TARGETS } = require('../../dist/features');

module.exports = class {
  onRunComplete(_, { testResults, numPassedTests, numFailedTests, numPendingTests }) {
    const count = TARGETS.indexOf(cpu.target) + 1;
    const tests = testResults.flatMap((file) => file.testResults);
    const lines = [
      ...tests
        .filter(({ status }) => status === 'pending')
        .map(({ fullName }) => `Skipped: ${fullName}`),
      `Targets run: ${TARGETS.slice(0, count).join(', ')}. Targets skipped: ${TARGETS.slice(count).join(', ') || 'none'}.`,
      `${numPassedTests} passed, ${numFailedTests} failed, ${numPendingTests} skipped`,
    ];
    console.log(lines.join('\n'));
  }
};
