const fs = require('node:fs');
const { gunzipSync } = require('node:zlib');
const { cpu } = require('immintrin');
const { record, verify } = require('immintrin/verify');
const { withTarget } = require('../support/targets');
const { onHardware, scratch } = require('./support');

const { at, folder, write } = scratch();
const SMALL = { only: ['_mm_add_p?', '_mm_store*_ps', '_mm_srl_epi64'], cases: 20 };
const linesOf = (name) => fs.readFileSync(at(name), 'utf8').trimEnd().split('\n');

onHardware('what is recorded of every intrinsic replays on the CPU and on the model', async () => {
  const { passed, failed } = await record({ output: at('all.jsonl'), cases: 3, seed: 9 });
  const [header, ...cases] = linesOf('all.jsonl');
  expect(header).toMatch(/^\{"format":"immintrin-corpus","version":1,/);
  expect(JSON.parse(header)).toMatchObject({ vendor: cpu.vendor, seed: 9 });
  expect([cases.length, failed]).toEqual([passed, 0]);
  for (const model of [false, true]) {
    const report = await verify(at('all.jsonl'), { model });
    expect(report).toMatchObject({ ok: true, passed, skipped: 0, flagsUnchecked: 0 });
  }
});

onHardware('.gz compresses the same text', async () => {
  await record({ ...SMALL, output: at('plain') });
  await record({ ...SMALL, output: at('packed.gz') });
  expect(gunzipSync(fs.readFileSync(at('packed.gz'))).equals(fs.readFileSync(at('plain')))).toBe(
    true,
  );
});

onHardware('shards hold every case once', async () => {
  await record({ ...SMALL, output: at('whole') });
  const parts = [];
  for (const shard of ['1/3', '2/3', '3/3']) {
    await record({ ...SMALL, shard, output: at('part') });
    parts.push(...linesOf('part').slice(1));
  }
  expect(parts.sort()).toEqual(linesOf('whole').slice(1).sort());
});

onHardware('flags can be left out', async () => {
  await record({ ...SMALL, ignoreFlags: true, output: at('bare') });
  expect(linesOf('bare').join()).not.toContain('mxcsrAfter');
});

onHardware('a run that fails halfway leaves the old file, and nothing beside it', async () => {
  const output = write('precious', 'old');
  const before = fs.readdirSync(folder);
  const onProgress = ({ fraction }) => {
    if (fraction > 0.5) throw new Error('enough');
  };
  await expect(record({ ...SMALL, output, onProgress })).rejects.toThrow('enough');
  expect(fs.readFileSync(output, 'utf8')).toBe('old');
  expect(fs.readdirSync(folder)).toEqual(before);
});

onHardware('a link is written through, and a bad path is named', async () => {
  fs.symlinkSync(write('real', ''), at('link'));
  await record({ ...SMALL, output: at('link') });
  expect(fs.lstatSync(at('link')).isSymbolicLink()).toBe(true);
  expect(linesOf('real').length).toBeGreaterThan(20);
  await expect(record({ ...SMALL, output: at('no/such') })).rejects.toThrow(
    /cannot write .*such: ENOENT/,
  );
  await expect(record({ ...SMALL, output: folder })).rejects.toThrow(/cannot write .*EISDIR/);
});

test('nothing is ever recorded from the model', async () => {
  const scalar = withTarget('scalar', () => require('immintrin/verify'));
  const report = await scalar.record({ only: '_mm_add_ps', cases: 20, output: at('none') });
  expect(report).toMatchObject({ ok: false, passed: 0, skipped: 20 });
  expect(fs.existsSync(at('none'))).toBe(false);
});
