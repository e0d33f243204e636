// Numeric functions of npm packages, compiled unchanged and compared with the plain ones.
const { execFileSync } = require('node:child_process');
const { TARGETS } = require('../../dist/features');
const { availableTargets } = require('../support/targets');

const CHECK = require.resolve('../../out/bench/packages/check');

for (const target of TARGETS.filter((name) => name !== 'scalar')) {
  (availableTargets.includes(target) ? test : test.skip)(
    `on ${target}, four in five compile and none gives another result, write or error`,
    () => {
      const env = { ...process.env, IMMINTRIN_TARGET: target };
      const rows = JSON.parse(execFileSync(process.execPath, [CHECK], { env, encoding: 'utf8' }));
      const compiled = rows.filter(
        ({ verdict, detail }) => verdict === 'compiles' && detail === 'jit',
      );
      if (target === availableTargets.at(-1)) {
        const reason = ({ verdict, detail }) =>
          verdict === 'compiles' ? '' : detail.split(/\n|\. /)[0];
        const lines = rows.map((row) => `${row.from} ${row.name}: ${row.verdict} ${reason(row)}`);
        console.log([`${compiled.length} of ${rows.length} compile`, ...lines].join('\n'));
      }
      expect(rows.length).toBeGreaterThanOrEqual(30);
      expect(new Set(rows.map(({ from }) => from)).size).toBeGreaterThanOrEqual(10);
      expect(rows.filter(({ verdict }) => verdict === 'differs')).toEqual([]);
      expect(compiled.length / rows.length).toBeGreaterThanOrEqual(0.8);
    },
  );
}
