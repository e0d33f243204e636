const { cpu } = require('../../dist/cpu');
const { TARGETS } = require('../../dist/features');

module.exports = () => {
  const count = TARGETS.indexOf(cpu.target) + 1;
  const skipped = TARGETS.slice(count).join(', ') || 'none';
  console.log(`Targets run: ${TARGETS.slice(0, count).join(', ')}. Targets skipped: ${skipped}.`);
};
