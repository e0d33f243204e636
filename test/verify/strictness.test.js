// `ignore` and `mxcsr`, with each kind of subject.
const fs = require('node:fs');
const { check, formatJUnit, formatReport, record } = require('immintrin/verify');
const { QEMU, testWithQemu } = require('../support/qemu');
const { SUM, f32, onHardware, replay, scratch, u32 } = require('./support');

const { at, write } = scratch();
const lanes = (bits) => u32(bits, bits, bits, bits);

const OTHER_NAN = { ...SUM, args: [lanes(0x7fc00001), f32(1, 1, 1, 1)], result: lanes(0xffc00002) };
const NO_DENORMAL_FLAG = { ...SUM, args: [lanes(1), lanes(1)], result: lanes(2) };
const NO_INEXACT_FLAG = { ...SUM, args: [f32(3, 3, 3, 3), lanes(0x00800000)] };
const NO_NAN = { ...OTHER_NAN, result: lanes(0x7f800000) };
const MOVED_NAN = {
  intrinsic: '_mm_movehdup_ps',
  args: [lanes(0x7fc00001)],
  result: lanes(0x7fc00002),
};

test.each([
  [[], [false, false, false, false, false]],
  [['nan-payload'], [true, false, false, false, false]],
  [['denormal-flag'], [false, true, false, false, false]],
  [
    ['flags', 'nan-payload'],
    [true, true, true, false, false],
  ],
])('ignoring %j overlooks just that', async (ignore, verdicts) => {
  const lines = [OTHER_NAN, NO_DENORMAL_FLAG, NO_INEXACT_FLAG, NO_NAN, MOVED_NAN];
  const reports = await Promise.all(lines.map((line) => replay([line], { model: true, ignore })));
  expect(reports.map(({ ok }) => ok)).toEqual(verdicts);
  expect(reports[0].ignored?.toSorted()).toEqual(ignore.length > 0 ? ignore : undefined);
});

test('every form of the report says what was ignored', async () => {
  const report = await replay([SUM], {
    model: true,
    ignore: 'nan-payload',
    ignoreFlags: true,
    mxcsr: 'default',
  });
  expect(report).toMatchObject({ ignored: ['nan-payload', 'flags'], mxcsr: 'default' });
  expect(formatReport(report)).toMatch(/Ignored: nan-payload, flags\nIgnored: every MXCSR mode/);
  expect(formatJUnit(report)).toContain('name="ignored" value="nan-payload,flags"');
});

test('mxcsr: default generates no other mode, and skips those of a corpus', async () => {
  const module = write(
    'modes.js',
    `module.exports = ({ mxcsr, intrinsic, args }) =>
      mxcsr === 0x1f80 && (intrinsic !== '_mm_setcsr' || args[0] === 0x1f80) ? null : { error: 'a mode' };`,
  );
  const options = { module, only: ['_mm_add_ps', '_mm_setcsr'], cases: 100 };
  expect(await check({ ...options, mxcsr: 'default' })).toMatchObject({ failed: 0, skipped: 200 });
  expect((await check(options)).failed).toBeGreaterThan(0);
  const upwards = { ...SUM, mxcsr: 0x5f80, mxcsrAfter: 0x5f80 };
  expect(await replay([SUM, upwards], { model: true, mxcsr: 'default' })).toMatchObject({
    passed: 1,
    skipped: 1,
  });
});

onHardware('a recording can keep to the default mode, but has nothing to overlook', async () => {
  await record({ output: at('corpus'), only: '_mm_add_ps', mxcsr: 'default' });
  expect(fs.readFileSync(at('corpus'), 'utf8')).not.toContain('"mxcsr":');
  await expect(record({ output: at('corpus'), ignore: 'nan-payload' })).rejects.toThrow(
    /compares nothing/,
  );
});

test('an unknown name is refused', async () => {
  await expect(check({ ignore: 'nans' })).rejects.toThrow(
    /among nan-payload, flags, denormal-flag/,
  );
  await expect(check({ mxcsr: 'none' })).rejects.toThrow(/one of all, default/);
});

testWithQemu(/version 7\./)("in a guest, they hide just QEMU 7's known habits", async () => {
  const kinds = async (options) => {
    const report = await check({
      guest: `${QEMU} -cpu max {}`,
      only: '_mm_add_ps',
      ...options,
    });
    return Object.keys(report.intrinsics[0].kinds).sort();
  };
  expect(await kinds({ mxcsr: 'default' })).toEqual(['flags', 'result']);
  expect(await kinds({ mxcsr: 'default', ignore: 'nan-payload' })).toEqual(['flags']);
  expect(await kinds({ mxcsr: 'default', ignore: 'denormal-flag' })).toEqual(['result']);
  expect(await kinds({ mxcsr: 'default', ignore: ['nan-payload', 'denormal-flag'] })).toEqual([]);
});
