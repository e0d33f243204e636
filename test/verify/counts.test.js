// A corpus that has lost cases, and chunks that would lose them.
const fs = require('node:fs');
const { formatJUnit, formatReport, record, verify } = require('immintrin/verify');
const { DEATHS, subclassed } = require('../support/arrays');
const { RECORDING, SUM, onHardware, replay, scratch, textOf } = require('./support');

const { at } = scratch();
const header = (fields) => ({ format: 'immintrin-corpus', version: 1, ...fields });
const part = (cases, count) => [header({ cases }), ...Array(count).fill(SUM)];

onHardware('a recording counts its cases, and its first 100 lines are incomplete', async () => {
  const { passed } = await record({ only: '_mm_add_p?', cases: 150, output: at('whole') });
  const lines = fs.readFileSync(at('whole'), 'utf8').trimEnd().split('\n');
  expect([passed, JSON.parse(lines[0]).cases]).toEqual([300, 300]);
  expect(await replay(lines)).toMatchObject({ ok: true, incomplete: false });

  const report = await replay(lines.slice(0, 100));
  expect(report).toMatchObject({ ok: true, passed: 99, incomplete: true });
  const warning =
    'the stream:1: the corpus is incomplete: this header counts 300 cases, and is followed by 99 cases';
  expect(report.warnings).toEqual([warning]);
  expect(formatReport(report)).toContain(`Warning: ${warning}\n`);
  expect(formatJUnit(report)).toContain(`<system-err>${warning}</system-err>`);
});

test.each([
  ['whole files joined', [...part(2, 2), '', ...part(3, 3)], false],
  ['a file with cases added', part(2, 5), false],
  ['files with no count, or no header', [SUM, ...part(undefined, 1), ...part(null, 1)], false],
  ['a header whose `cases` means something else', part('all', 1), false],
  [
    'a recording that left out a crash',
    [...part(3, 2), header({ omitted: 1 }), ...part(1, 1)],
    false,
  ],
  ['the same, less a line', [...part(3, 1), header({ omitted: 1 })], true],
  ['a header alone', part(3, 0), true],
  ['a cut file before a whole one', [...part(3, 2), ...part(2, 2)], true],
  ['a cut file before an old one', [...part(3, 2), ...part(undefined, 9)], true],
  ['a cut file after one with no header', [SUM, SUM, ...part(3, 2)], true],
])('%s', async (_, lines, incomplete) => {
  for (const options of [{}, { cases: 1 }, { shard: '2/2' }, { only: '_mm_sub_ps' }]) {
    const report = await replay(lines, { model: true, ...options });
    expect([report.incomplete, 'warnings' in report]).toEqual([incomplete, incomplete]);
  }
});

test('a recording from before there were counts is whole', async () => {
  const report = await verify(RECORDING, { model: true, only: '_mm_add_ps' });
  expect(report).toMatchObject({ ok: true, incomplete: false });
});

describe('a chunk of a stream', () => {
  async function* streamOf(...chunks) {
    yield* chunks;
  }
  const line = textOf([SUM]);
  const bytes = Uint8Array.from(Buffer.from(line.padEnd(2 * line.length)));

  test.each(Object.entries(DEATHS))('is refused if %s', async (_, kill) => {
    await expect(verify(streamOf(line, kill(Uint8Array)), { model: true })).rejects.toThrow(
      TypeError,
    );
  });

  test('is read whole, whatever view it is', async () => {
    const twice = Uint8Array.from([...bytes, ...bytes]).buffer;
    const views = [
      subclassed(bytes),
      new Uint16Array(twice),
      new DataView(twice),
      new Uint8Array(0),
    ];
    expect(await verify(streamOf(...views), { model: true })).toMatchObject({
      passed: 5,
      failed: 0,
    });
  });
});
