// What counts as agreement. Each case gives an outcome by hand, which the model must accept or not.
const { SUM, f32, replay, u32 } = require('./support');

const [DAZ, FTZ] = [0x1fc0, 0x9f80];

async function accepts(line) {
  const { passed, failed } = await replay([line]);
  expect(passed + failed).toBe(1);
  return passed === 1;
}

test('a wrong result is told from wrong flags', async () => {
  const flags = { ...SUM, mxcsrAfter: 8065 };
  const report = await replay([SUM, flags, { ...flags, result: f32(3, 3, 3, -3) }]);
  expect(report).toMatchObject({ ok: false, passed: 1, failed: 2, flagsUnchecked: 0 });
  expect(report.failures.map(({ kind, line }) => [kind, line])).toEqual([
    ['flags', 2],
    ['result', 3],
  ]);
});

test('flags are compared only when present and wanted, and the rest is counted', async () => {
  const absent = await replay([SUM, { ...SUM, mxcsrAfter: undefined }]);
  expect(absent).toMatchObject({ ok: true, passed: 2, flagsUnchecked: 1 });
  const ignored = await replay([SUM, { ...SUM, mxcsrAfter: 8065 }], {
    model: true,
    ignoreFlags: true,
  });
  expect(ignored).toMatchObject({ ok: true, passed: 2, flagsUnchecked: 2 });
});

test('all failures are counted, and a few are kept', async () => {
  const wrong = Array(10).fill({ ...SUM, mxcsrAfter: 8065 });
  expect((await replay(wrong)).failures).toHaveLength(3);
  const report = await replay(wrong, { model: true, examples: 7 });
  expect([report.failed, report.failures.length]).toEqual([10, 7]);
});

test('the failures that are kept cover the kinds of mode', async () => {
  const wrong = (mxcsr) => ({ ...SUM, mxcsr, result: f32(0, 0, 0, 0) });
  const { failures } = await replay([DAZ, FTZ, DAZ, DAZ, 0x3f80, 0x5f80, 0x1f80].map(wrong));
  expect(failures.map(({ mxcsr }) => mxcsr).sort()).toEqual([0x3f80, 0x1f80, DAZ]);
});

test.each(
  [
    ['rcp', 3, (1 + 1.4 * 2 ** -12) / 3, true],
    ['rcp', 3, (1 - 1.4 * 2 ** -12) / 3, true],
    ['rcp', 3, (1 + 1.6 * 2 ** -12) / 3, false],
    ['rcp', 3, -1 / 3, false],
    ['rcp', 1, 1 - 2 ** -12, true],
    ['rcp', 0, 3.4028234e38, false],
    ['rcp', -0, -Infinity, true],
    ['rcp', Infinity, 2 ** -126, false],
    ['rcp', 2 ** -127, Infinity, true],
    ['rcp', 2 ** -127, 2 ** 127, false],
    ['rcp', 2 ** 126, 0, true],
    ['rcp', 2 ** 126, -0, false],
    ['rcp', 2 ** 126 * (1 + 2 ** -12), 2 ** -126, true],
    ['rcp', 2 ** 125, 0, false],
    ['rcp', 2 ** 127, 2 ** -127, false],
    ['rsqrt', 2, Math.SQRT1_2 * (1 + 1.4 * 2 ** -12), true],
    ['rsqrt', 2, Math.SQRT1_2 * (1 + 1.6 * 2 ** -12), false],
    ['rsqrt', -4, -0.5, false],
    // The bits that hardware gives are 0x3eaaaa80 and 0x3f13cc80.
    ['rcp14', 3, 0xaaaa80 / 2 ** 25, true],
    ['rcp14', 3, 0xaaaa81 / 2 ** 25, false],
    ['rcp14', 3, 1 / 3, false],
    ['rcp14', 3 * 2 ** 126, 0, true, FTZ],
    ['rcp14', 3 * 2 ** -128, Infinity, true, DAZ],
    ['rsqrt14', 3, 0x93cc80 / 2 ** 24, true],
    ['rsqrt14', 3, 1 / Math.sqrt(3), false],
  ].map(([family, input, estimate, allowed, mxcsr = 0x1f80]) => [
    family,
    input,
    estimate,
    allowed,
    mxcsr,
  ]),
)('%s of %d may be %d: %s (MXCSR %d)', async (family, input, estimate, allowed, mxcsr) => {
  const all = (value) => f32(value, value, value, value);
  const line = { intrinsic: `_mm_${family}_ps`, args: [all(input)], mxcsr, result: all(estimate) };
  expect(await accepts(line)).toBe(allowed);
});

test('lanes that an estimate only copies are exact', async () => {
  const [third, near] = [1 / 3, (1 + 2 ** -16) / 3];
  const scalar = { intrinsic: '_mm_rcp_ss', args: [f32(3, third, 0, 0)] };
  expect(await accepts({ ...scalar, result: f32(near, third, 0, 0) })).toBe(true);
  expect(await accepts({ ...scalar, result: f32(third, near, 0, 0) })).toBe(false);
});

test('any quiet NaN will do for a dot product, and nowhere else', async () => {
  const args = [u32(0x7fc00001, 0x7fc00002, 0, 0), f32(1, 1, 1, 1)];
  const dot = (lane) => ({
    intrinsic: '_mm_dp_ps',
    args: [...args, 0xf1],
    result: u32(lane, 0, 0, 0),
  });
  expect(await accepts(dot(0xffc00003))).toBe(true);
  expect(await accepts(dot(0x7f800001))).toBe(false);
  expect(await accepts(dot(0x7f800000))).toBe(false);
  const product = (lane) => ({
    intrinsic: '_mm_mul_ps',
    args,
    result: u32(lane, 0x7fc00002, 0, 0),
  });
  expect(await accepts(product(0x7fc00001))).toBe(true);
  expect(await accepts(product(0x7fc00002))).toBe(false);
});
