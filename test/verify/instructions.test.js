// The generated instructions, as iced-x86 reads them, and their JSON form.
const fs = require('node:fs');
const path = require('node:path');
const { emit, list } = require('immintrin/verify');
const { CASE_KINDS } = require('../../dist/verify/kinds');
const { problemsOf } = require('./decode');
const { scratch } = require('./support');

const { at } = scratch();

const parse = (file) =>
  fs
    .readFileSync(file, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

async function emitted(options) {
  await emit({ format: 'json', output: at('cases'), ...options });
  return parse(at('cases'));
}

test.each([64, 32])('iced-x86 agrees with a sample of the cases of %i bits', async (bits) => {
  const [header, ...lines] = await emitted({ bits, cases: 16, shard: '1/23', formatVersion: 2 });
  expect(header).toMatchObject({
    format: 'immintrin-instructions',
    version: 2,
    bits,
    cases: lines.length,
  });
  expect(lines.length).toBeGreaterThan(3000);
  expect(lines.flatMap((line) => problemsOf(header, line))).toEqual([]);
});

test('each encoding has every register in every operand, and every kind of address', async () => {
  const [, ...lines] = await emitted({ only: ['_mm_add_ps', '_mm512_mask_add_pd'] });
  for (const [intrinsic, encoding, operands, count] of [
    ['_mm_add_ps', 'legacy', 2, 16],
    ['_mm_add_ps', 'vex', 3, 16],
    ['_mm_add_ps', 'evex', 3, 32],
    ['_mm512_mask_add_pd', 'evex', 3, 32],
  ]) {
    const texts = lines
      .filter((line) => line.intrinsic === intrinsic && line.encoding === encoding)
      .map(({ asm }) => asm);
    const numbers = texts.map((asm) =>
      asm.split(', ').map((operand) => /mm(\d+)/.exec(operand)?.[1]),
    );
    for (let operand = 0; operand < operands; operand++)
      expect(new Set(numbers.flatMap((row) => row[operand] ?? [])).size).toBe(count);
    expect(numbers.some(([first, ...rest]) => rest.includes(first))).toBe(true);
    for (const pattern of [/\[rip/, /\[r\w+\+r\w+/, /\[0x/, ...(count === 32 ? [/\{1to/] : [])])
      expect(texts).toContainEqual(expect.stringMatching(pattern));
  }
  expect(new Set(lines.flatMap(({ asm }) => asm.match(/\{k\d\}/) ?? [])).size).toBe(7);
});

test("a seed's cases do not depend on what else is selected", async () => {
  const ofAdd = async (options) =>
    (await emitted(options)).filter(({ intrinsic }) => intrinsic === '_mm_add_ps');
  const alone = await ofAdd({ only: '_mm_add_ps', seed: 5 });
  expect(await ofAdd({ only: '_mm_add_p*', seed: 5 })).toEqual(alone);
  expect(await ofAdd({ only: '_mm_add_ps', seed: 6 })).not.toEqual(alone);
});

const fixture = (version) =>
  parse(path.join(__dirname, '..', 'fixtures', `instructions-v${version}.jsonl`));

function shapeOf(lines) {
  const paths = (value, prefix) =>
    typeof value === 'object'
      ? Object.entries(value).flatMap(([key, inner]) =>
          paths(inner, `${prefix}.${key.replace(/^(\d+|z?mm\d+|k\d|r[\da-z]{1,2})$/, '*')}`),
        )
      : [`${prefix}: ${typeof value}`];
  return [...new Set(lines.flatMap((line) => paths(line, '')))].sort();
}

test('version 1 of the format keeps its keys and their meaning', async () => {
  const [header, ...lines] = fixture(1);
  const only = [...new Set(lines.map(({ intrinsic }) => intrinsic))];
  const [ourHeader, ...all] = await emitted({ only });
  const [, ...ours] = await emitted({ only, cases: 12, ignore: CASE_KINDS });
  expect([ourHeader.version, shapeOf(all)]).toEqual([1, shapeOf(lines)]);
  expect(shapeOf([ourHeader])).toEqual(shapeOf([header]));
  expect(shapeOf(ours)).toEqual(shapeOf(lines));

  // Registers are numbers, and memory is bytes in order.
  const loads = [...lines, ...ours].filter(
    ({ intrinsic, encoding }) => intrinsic === '_mm_loadu_si128' && encoding === 'vex',
  );
  expect(loads.length).toBeGreaterThan(4);
  for (const { asm, before, after } of loads) {
    const loaded = Buffer.from(after[`zmm${/mm(\d+)/.exec(asm)[1]}`].slice(2), 'hex').reverse();
    expect(loaded.toString('hex')).toBe(before.memory.bytes.slice(32, 64).padEnd(128, '0'));
  }
});

test('version 2 adds faults, segment bases and the x87 state, and keeps its keys', async () => {
  const [header, ...lines] = fixture(2);
  const only = [...new Set(lines.map(({ intrinsic }) => intrinsic))];
  const [ourHeader, ...ours] = await emitted({ only, formatVersion: 2 });
  expect({ ...ourHeader, cases: 0 }).toEqual({ ...header, cases: 0 });
  expect(shapeOf(ours)).toEqual(shapeOf(lines));
  for (const some of [lines, ours]) {
    const faults = some.filter(({ fault }) => fault !== undefined);
    expect(new Set(faults.map(({ fault, vector }) => `${fault} ${vector}`))).toEqual(
      new Set(['SIGILL 6', 'SIGSEGV 13', 'SIGSEGV 14', 'SIGFPE 19']),
    );
    for (const { before, after } of faults)
      expect({ ...after, mxcsr: 0 }).toEqual({ ...before, mxcsr: 0 });
    expect(some.flatMap((line) => problemsOf(header, line))).toEqual([]);
  }
});

test('list gives the order of the operands, and an implied immediate', () => {
  const [less, equal, blend] = ['_mm_cmplt_epi8', '_mm_cmple_ps', '_mm_blendv_ps'].map(
    (only) => list({ only })[0],
  );
  expect(less).toMatchObject({
    instruction: 'pcmpgtb',
    impliedImmediate: null,
    operands: [
      { kind: 'xmm', parameter: 'b', result: true },
      { kind: 'xmm', parameter: 'a', result: false },
    ],
  });
  expect(equal).toMatchObject({ instruction: 'cmpps', impliedImmediate: 2 });
  expect(blend.operands.at(-1)).toMatchObject({ parameter: 'mask', implicit: 'xmm0' });
  expect(list({ only: '_mm_set_ps' })[0].operands).toBeNull();
});
