const { formatJUnit, formatReport } = require('immintrin/verify');
const { SUM, f32, replay, u32 } = require('./support');

const WRONG = [
  { ...SUM, args: [u32(0, 0x7f800001, 1, 0), f32(-0, 1, 0, 0)], result: u32(0, 0xffc00000, 0, 0) },
  { ...SUM, mxcsr: 0xdf80, mxcsrAfter: 0xdfa0 },
  {
    intrinsic: '_mm_mask_add_epi8',
    args: ['00'.repeat(16), 1, 'ff'.repeat(16), 'ff'.repeat(16)],
    result: '00'.repeat(16),
  },
  { intrinsic: '_mm512_kmov', args: [1], result: 1 },
];

test('the text groups by kind and instruction, and shows lanes in hex and as values', async () => {
  const report = await replay(WRONG);
  const [result, flags, bytes] = report.failures.map(({ reproduce }) => reproduce);
  expect(formatReport(report)).toBe(`Compared the scalar model with the stream

Wrong results: 2 instructions

  addps: 1 case in _mm_add_ps
    _mm_add_ps, line 1
      a[1]         0x7f800001 (sNaN)
      a[2]         0x00000001 (1e-45, denormal)
      b[1]         0x3f800000 (1)
      b[2]         0x00000000 (0)
      MXCSR        0x1f80 (round to nearest; no flags)
      result[1]    expected 0xffc00000 (-qNaN)
                   actual   0x7fc00001 (qNaN)
      result[2]    expected 0x00000000 (0)
                   actual   0x00000001 (1e-45, denormal)
      MXCSR after  expected 0x1f80 (round to nearest; no flags)
                   actual   0x1f83 (round to nearest; invalid, denormal)
      ${result}

  vpaddb: 1 case in _mm_mask_add_epi8
    _mm_mask_add_epi8, line 3
      src[0]     0x00 (0)
      k          0x0001 (1)
      a[0]       0xff (-1)
      b[0]       0xff (-1)
      result[0]  expected 0x00 (0)
                 actual   0xfe (-2)
      ${bytes}

Wrong flags, with right results: 1 instruction

  addps: 1 case in _mm_add_ps
    _mm_add_ps, line 2
${[0, 1, 2, 3].map((lane) => `      a[${lane}]         0x3f800000 (1)`).join('\n')}
${[0, 1, 2, 3].map((lane) => `      b[${lane}]         0x40000000 (2)`).join('\n')}
      MXCSR        0xdf80 (round up, FTZ; no flags)
      MXCSR after  expected 0xdfa0 (round up, FTZ; inexact)
                   actual   0xdf80 (round up, FTZ; no flags)
      ${flags}

Passed:  1 case of 1 intrinsic
  1 case without comparing flags
Failed:  3 cases of 2 intrinsics
Skipped: none
`);
  expect(JSON.parse(flags)).toEqual(WRONG[1]);
});

test('JUnit has a test case for each intrinsic', async () => {
  const xml = formatJUnit(await replay(WRONG));
  // junit-10.xsd allows no other counts on the root.
  expect(xml).toContain('<testsuites tests="3" failures="2" errors="0">');
  expect(xml).toContain(
    '<testsuite name="immintrin verify" tests="3" failures="2" errors="0" skipped="0">',
  );
  expect(xml).toContain(
    '<testcase classname="addps" name="_mm_add_ps"><failure type="result,flags" message="2 of 2 cases failed">',
  );
  expect(xml).toMatch(/<testcase classname="\w+" name="_mm512_kmov"\/>/);
  expect(formatJUnit(await replay([]))).toContain('<error message="nothing was tested"/>');
});

test('text from a corpus stays text', async () => {
  const cpu = '"/><x>&]]>\x1b[2J\x9b\0\n::error::\u202e\ud800\uffff';
  const report = await replay([{ format: 'immintrin-corpus', version: 1, cpu }, SUM]);
  const spelt = '\\u001b[2J\\u009b\\u0000\\u000a::error::\\u202e\\ud800\\uffff';
  expect(formatReport(report)).toContain(`"/><x>&]]>${spelt}`);
  expect(formatJUnit(report)).toContain(`&quot;/&gt;&lt;x&gt;&amp;]]&gt;${spelt}`);
});
