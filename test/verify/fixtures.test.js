// Results recorded from hardware test the model on any CPU, and that format 1 stays readable.
const fs = require('node:fs');
const path = require('node:path');
const { formatReport, list, verify } = require('immintrin/verify');
const { describeTargets } = require('../support/targets');

const corpus = path.join(__dirname, '..', 'fixtures', 'hardware-v1.jsonl');
const count = fs.readFileSync(corpus, 'utf8').trimEnd().split('\n').length - 1;

test('the model gives the recorded result, memory and flags for every intrinsic', async () => {
  const report = await verify(corpus, { model: true });
  if (!report.ok) throw new Error(formatReport(report));
  expect(report).toMatchObject({ passed: count, skipped: 0, flagsUnchecked: 0 });
  expect(report.intrinsics.map(({ name }) => name)).toEqual(list().map(({ name }) => name));
});

describeTargets('the recording', () => {
  const capped = require('immintrin/verify');

  test('passes where the instructions run, and is skipped where they do not', async () => {
    const report = await capped.verify(corpus);
    if (report.failed > 0) throw new Error(formatReport(report));
    expect(report.passed + report.skipped).toBe(count);
    const ran = report.intrinsics.filter(({ passed }) => passed > 0).map(({ name }) => name);
    const usable = capped.list().filter(({ backend }) => backend === 'hardware');
    expect(ran).toEqual(usable.map(({ name }) => name));
    expect(report.ok).toBe(usable.length > 0);
  });
});
