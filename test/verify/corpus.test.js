// Reading corpus files as people keep them, and refusing bad ones by line and field.
const { Readable } = require('node:stream');
const { gzipSync } = require('node:zlib');
const { verify } = require('immintrin/verify');
const { SUM, f32, replay, scratch, textOf, u32 } = require('./support');

const { write, at, folder } = scratch();
const HEADER = { format: 'immintrin-corpus', version: 1, cpu: 'Prozessor µ 😀' };
const WRONG = { ...SUM, result: f32(3, 3, 3, 4) };
const clean = textOf([HEADER, SUM, WRONG, SUM]);
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe.each([
  ['clean', clean, 3],
  ['a byte-order mark', `\ufeff${clean}`, 3],
  ['UTF-16 from PowerShell', utf16(`\ufeff${clean.replaceAll('\n', '\r\n')}`), 3],
  ['big-endian UTF-16', utf16(`\ufeff${clean}`).swap16(), 3],
  ['UTF-16 with no mark', utf16(clean), 3],
  ['CRLF', clean.replaceAll('\n', '\r\n'), 3],
  ['CR', clean.replaceAll('\n', '\r'), 3],
  ['blank lines', `\n${clean.replaceAll('\n', '\n \t\n')}`, 6],
  ['upper-case hex', clean.replace(/"[0-9a-f]{32}"/g, (hex) => hex.toUpperCase()), 3],
  ['no header', textOf([SUM, WRONG, SUM]), 2],
  ['no last newline', clean.trimEnd(), 3],
  ['gzip', gzipSync(clean), 3],
  ['gzip of UTF-16', gzipSync(utf16(`\ufeff${clean}`)), 3],
  [
    'joined gzip files',
    Buffer.concat([textOf([SUM]), textOf([WRONG, SUM])].map((part) => gzipSync(part))),
    2,
  ],
  ['joined files', `\ufeff${textOf([HEADER, SUM])}\ufeff${textOf([HEADER, WRONG, SUM])}`, 4],
  ['unknown keys', textOf([{ ...SUM, format: 7 }, { ...WRONG, note: [{}] }, SUM]), 2],
])('a corpus with %s', (_, content, line) => {
  const expected = { passed: 2, failed: 1, failures: [{ line, actual: { result: SUM.result } }] };

  test('from a file', async () => {
    expect(await verify(write('variant', content), { model: true })).toMatchObject(expected);
  });

  test('a byte at a time', async () => {
    const bytes = [...Buffer.from(content)].map((byte) => Uint8Array.of(byte));
    expect(await verify(Readable.from(bytes), { model: true })).toMatchObject(expected);
  });
});

test("the report names the header's CPU", async () => {
  const { reference } = await verify(write('named', utf16(clean)), { model: true });
  expect(reference).toBe(`${at('named')} (recorded on ${HEADER.cpu})`);
});

const STORE = { intrinsic: '_mm_storeu_ps', args: [f32(0, 0, 0, 0), f32(1, 2, 3, 4)] };
const GATHER = { intrinsic: '_mm_i32gather_epi32', result: u32(7, 7, 7, 7) };

test.each([
  ['{"intrinsic":', /the line is not JSON/],
  ['[1]', /the line must be a JSON object/],
  [{}, /intrinsic is missing/],
  [{ ...SUM, intrinsic: '_mm_ad_ps' }, /intrinsic must be .* did you mean _mm_add_ps/],
  [{ ...SUM, intrinsic: 'constructor' }, /intrinsic must be/],
  [{ ...SUM, args: [SUM.args[0]] }, /args must be an array of 2/],
  [{ ...SUM, args: [SUM.args[0], '00'] }, /args\[1\] \(b of _mm_add_ps\) must be .* 32 hex digits/],
  [{ ...SUM, args: ['g'.repeat(32), SUM.args[1]] }, /args\[0\]/],
  [{ ...SUM, args: ['\u0130'.repeat(32), SUM.args[1]] }, /args\[0\]/],
  [{ ...SUM, result: undefined }, /result is missing/],
  [{ ...SUM, result: 3 }, /result must be/],
  [{ ...SUM, mxcsr: 0 }, /mxcsr must be .* masked/],
  [{ ...SUM, mxcsr: 0x11f80 }, /mxcsr must be/],
  [{ ...SUM, mxcsrAfter: '8064' }, /mxcsrAfter must be/],
  [{ ...SUM, intrinsic: '_mm_slli_epi32', args: [SUM.result, 256] }, /args\[1\] .* 0 to 255/],
  [{ intrinsic: '_knot_mask8', args: [256], result: 0 }, /args\[0\] .* -128 to 255/],
  [{ intrinsic: '_knot_mask8', args: [0.5], result: 0 }, /args\[0\]/],
  [{ intrinsic: '_mm_setcsr', args: [0] }, /args\[0\] .* masked/],
  [STORE, /memory is missing/],
  [{ ...STORE, memory: '00' }, /memory must be .* 32 hex digits/],
  [{ ...STORE, args: ['00', STORE.args[1]], memory: '00' }, /args\[0\] .* too short/],
  [{ ...STORE, args: ['000', STORE.args[1]] }, /args\[0\] .* two for each byte/],
  [{ ...GATHER, args: [u32(7), u32(0, 0, 0, 1), 4] }, /args\[0\] .* too short/],
  [{ ...GATHER, args: [u32(7), u32(0, 0, 0, -1), 4] }, /args\[0\] .* too short/],
  [{ ...GATHER, args: [u32(7), u32(0, 0, 0, 0), 3] }, /args\[2\] .* one of 1, 2, 4, 8/],
  [{ ...HEADER, version: 2 }, /format version 2, which is newer/],
  [{ ...HEADER, version: '1' }, /version must be 1/],
  [{ ...HEADER, format: 'other' }, /format must be "immintrin-corpus"/],
])('%j is refused by file, line and field', async (bad, pattern) => {
  const file = write('bad.jsonl', textOf([SUM, '', bad, '!']));
  // A line is checked whether or not it is selected.
  const error = await verify(file, { model: true, only: '_mm_sub_ps' }).catch((thrown) => thrown);
  expect(error.code).toBe('ERR_IMMINTRIN_BAD_INPUT');
  expect(error.message).toContain(`${file}:3: `);
  expect(error.message).toMatch(pattern);
});

test('a line may have 2^20 characters, and no more', async () => {
  const line = JSON.stringify(SUM);
  expect((await replay([SUM, line.padEnd(2 ** 20)])).passed).toBe(2);
  await expect(replay([SUM, line.padEnd(2 ** 20 + 1)])).rejects.toThrow(
    /:2: .* longer than 1048576/,
  );
});

test('a line that never ends is refused without being read', async () => {
  async function* endless() {
    for (;;) yield 'x'.repeat(1000);
  }
  await expect(verify(endless(), { model: true })).rejects.toThrow(/:1: .* longer/);
});

test('the largest buffers that a line can hold are replayed', async () => {
  const load = { intrinsic: '_mm256_loadu2_m128', result: '00'.repeat(32) };
  const large = { ...load, args: ['00'.repeat(16), '00'.repeat(2 ** 19 - 100)] };
  expect((await replay([...Array(1000).fill(SUM), large, large, SUM])).passed).toBe(1003);
});

test.each([
  ['a missing file', () => at('absent'), /cannot read .*absent: ENOENT/],
  ['a folder', () => folder, /cannot read .*EISDIR/],
  [
    'gzip that is cut short',
    () => write('cut', gzipSync(clean).subarray(0, -9)),
    /gzip data is damaged/,
  ],
  [
    'UTF-32',
    () => write('wide', Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0])),
    /neither UTF-8 nor/,
  ],
])('%s is an error', async (_, file, pattern) => {
  await expect(verify(file(), { model: true })).rejects.toThrow(pattern);
});

test('an empty corpus is no success', async () => {
  expect(await replay([])).toMatchObject({ ok: false, passed: 0, failed: 0 });
  expect(await replay([HEADER])).toMatchObject({ ok: false, passed: 0, failed: 0 });
});

test('integers may be written signed or unsigned', async () => {
  const splat = (value) => ({ intrinsic: '_mm_set1_epi8', args: [value], result: 'ff'.repeat(16) });
  const first = (result) => ({ intrinsic: '_mm_cvtsi128_si32', args: ['ff'.repeat(16)], result });
  const report = await replay([splat(-1), splat(255), first(-1), first(2 ** 32 - 1)]);
  expect(report).toMatchObject({ ok: true, passed: 4 });
});

test('memory holds an array where there are two pointers', async () => {
  const [low, high, zero] = [f32(1, 2, 3, 4), f32(5, 6, 7, 8), f32(0, 0, 0, 0)];
  const store = { intrinsic: '_mm256_storeu2_m128', args: [`${zero}ee`, zero, low + high] };
  expect((await replay([{ ...store, memory: [`${high}ee`, low] }])).ok).toBe(true);
  expect((await replay([{ ...store, memory: [`${high}ee`, high] }])).failed).toBe(1);
  await expect(replay([{ ...store, memory: low }])).rejects.toThrow(/memory must be an array of 2/);
});

test.each([
  ['a pretty-printed array', JSON.stringify([SUM, SUM], null, 2), /:1: .* is one JSON array/],
  ['an array on one line', JSON.stringify([SUM]), /is one JSON array, but must be JSON Lines/],
  ['an array on a long line', JSON.stringify(Array(8000).fill(SUM)), /is one JSON array/],
  ['pretty-printed objects', JSON.stringify(SUM, null, 2), /spread over several lines/],
])('%s is refused with its cause', async (_, text, pattern) => {
  await expect(replay([text])).rejects.toThrow(pattern);
});

test('a key that is nearly a known one gets one warning, and any other gets none', async () => {
  const { mxcsrAfter, result, ...rest } = SUM;
  const misspelt = { ...rest, result, mxcsr_after: mxcsrAfter, comment: '', id: 1 };
  expect(await replay([HEADER, SUM, misspelt, misspelt])).toMatchObject({
    ok: true,
    incomplete: false,
    warnings: ['the stream:3: the key "mxcsr_after" is ignored; did you mean "mxcsrAfter"?'],
  });
  await expect(replay([{ ...rest, Result: result }])).rejects.toThrow(/did you mean "result"/);
});
