// The tests that take a share of their cases through test/support/depth.js, on all of them.
const fs = require('node:fs');
const path = require('node:path');

globalThis.IN_FULL = true;

const folder = path.join(__dirname, '..');
const sharing = fs
  .readdirSync(folder, { recursive: true })
  .filter((name) => name.endsWith('.test.js') && !name.startsWith('deep'))
  .filter((name) => fs.readFileSync(path.join(folder, name), 'utf8').includes("/support/depth')"));

describe.each(sharing)('%s', (name) => {
  require(path.join(folder, name));
});
