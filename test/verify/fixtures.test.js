// Results recorded from hardware test the model on any CPU, and that format 1 stays readable.
const path = require('node:path');
const { formatReport, list, verify } = require('immintrin/verify');
const { RECORDINGS, casesIn } = require('../fixtures/recordings');
const { describeTargets } = require('../support/targets');

const namesOf = (intrinsics) => intrinsics.map(({ name }) => name);
const corpora = RECORDINGS.map((file) => {
  const cases = casesIn(file);
  const names = new Set(cases.map(({ intrinsic }) => intrinsic));
  return { title: path.basename(file), file, count: cases.length, names };
});

test('every intrinsic has been recorded', () => {
  expect(namesOf(list()).filter((name) => !corpora.some(({ names }) => names.has(name)))).toEqual(
    [],
  );
});

test.each(corpora)(
  'the model gives the results, memory and flags of $title',
  async ({ file, count, names }) => {
    const report = await verify(file, { model: true });
    if (!report.ok) throw new Error(formatReport(report));
    expect(report).toMatchObject({ passed: count, skipped: 0, flagsUnchecked: 0 });
    expect(namesOf(report.intrinsics)).toEqual([...names]);
  },
);

describeTargets('the recording', () => {
  const capped = require('immintrin/verify');

  test.each(corpora)(
    '$title passes where the instructions run, and is skipped where they do not',
    async ({ file, count, names }) => {
      const report = await capped.verify(file);
      if (report.failed > 0) throw new Error(formatReport(report));
      expect(report.passed + report.skipped).toBe(count);
      const ran = report.intrinsics.filter(({ passed }) => passed > 0);
      const usable = capped
        .list()
        .filter(({ name, backend }) => names.has(name) && backend === 'hardware');
      expect(namesOf(ran)).toEqual(namesOf(usable));
      expect(report.ok).toBe(usable.length > 0);
    },
  );
});
