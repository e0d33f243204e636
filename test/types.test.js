const { spawnSync } = require('node:child_process');

test('the files in test/types compile, and their marked lines do not', () => {
  const tsc = require.resolve('typescript/bin/tsc');
  const { stdout, status } = spawnSync(process.execPath, [tsc, '-p', `${__dirname}/types`], {
    encoding: 'utf8',
  });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});
