// The CPU against the scalar model, for every intrinsic, in results, memory and flags.
const { check, formatReport, list } = require('immintrin/verify');

const groups = new Map();
for (const { name, features, backend } of list()) {
  const key = features.join(' and ');
  if (!groups.has(key)) groups.set(key, { backend, names: [] });
  groups.get(key).names.push(name);
}

let report;
beforeAll(async () => {
  report = await check();
});

for (const [features, { backend, names }] of groups) {
  const title = `hardware and model agree on the ${names.length} intrinsics of ${features}`;
  if (backend !== 'hardware') {
    test.skip(`${title}, which this machine cannot run`, () => {});
    continue;
  }
  test(title, () => {
    const intrinsics = report.intrinsics.filter(({ name }) => names.includes(name));
    if (intrinsics.some(({ failed }) => failed > 0)) {
      throw new Error(formatReport({ ...report, intrinsics }));
    }
    expect(intrinsics).toHaveLength(names.length);
    expect(intrinsics.filter(({ passed, skipped }) => passed === 0 || skipped > 0)).toEqual([]);
  });
}

test('flags were compared in every case, and only what the CPU lacks was skipped', () => {
  expect(report.flagsUnchecked).toBe(0);
  const skipped = report.intrinsics.filter((entry) => entry.skipped > 0).map(({ name }) => name);
  const lacking = list().filter(({ backend }) => backend === 'scalar');
  expect(skipped).toEqual(lacking.map(({ name }) => name));
  if (skipped.length > 0) console.log(`Not compared: ${Object.keys(report.skips).join('; ')}.`);
});
