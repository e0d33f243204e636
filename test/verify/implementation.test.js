// Someone's own implementation, as a module and as a program, right and wrong in many ways.
const fs = require('node:fs');
const { check, verify } = require('immintrin/verify');
const { EMULATOR, HANG, RECORDING, replay, scratch, u32, u64 } = require('./support');

const { at, write } = scratch();
const node = (file) => `"${process.execPath}" "${file}"`;

beforeAll(() => jest.spyOn(process.stderr, 'write').mockReturnValue(true));
afterAll(() => jest.restoreAllMocks());

describe.each([
  ['a module', { module: EMULATOR }],
  ['a program', { exec: node(EMULATOR) }],
])('the example emulator as %s', (_, subject) => {
  test('is caught by check, with a simple case that reproduces the fault', async () => {
    const report = await check({ ...subject, only: '_mm_s[lru]?_epi64', cases: 100 });
    const named = (key) =>
      report.intrinsics.filter((entry) => entry[key] > 0).map(({ name }) => name);
    expect(named('failed')).toEqual(['_mm_srl_epi64']);
    expect(named('skipped')).toEqual(['_mm_sra_epi64']);
    expect(named('passed')).toEqual(['_mm_sub_epi64', '_mm_sll_epi64', '_mm_srl_epi64']);
    for (const { args, expected, original } of report.failures) {
      expect(
        args
          .join('')
          .match(/.{16}/g)
          .filter((lane) => /[^0]/.test(lane)),
      ).toHaveLength(2);
      expect(expected).toEqual({ result: u64(0, 0), mxcsrAfter: 8064 });
      expect(original.args).not.toEqual(args);
    }
    const lines = report.failures.map(({ reproduce }) => reproduce);
    expect(await replay(lines)).toMatchObject({ passed: 3, failed: 0 });
    expect(await replay(lines, subject)).toMatchObject({ passed: 0, failed: 3 });
  });

  test('is caught by a corpus', async () => {
    const shift = {
      intrinsic: '_mm_srl_epi64',
      args: [u64(77, 99), u64(64, 5)],
      result: u64(0, 0),
    };
    const { failures } = await replay([shift], subject);
    expect(failures).toMatchObject([{ kind: 'result', line: 1, args: [u64(0, 1), u64(64, 0)] }]);
    expect(failures[0].original).toMatchObject({
      args: shift.args,
      actual: { result: u64(77, 99) },
    });
  });
});

test('a case is not shrunk when the model does not back the corpus', async () => {
  const sum = { intrinsic: '_mm_add_epi64', args: [u64(77, 99), u64(1, 1)], result: u64(0, 0) };
  const [failure] = (await replay([sum], { module: EMULATOR })).failures;
  expect(failure).toMatchObject({ args: sum.args, expected: { result: sum.result } });
  expect(failure.original).toBeUndefined();
});

/** Five identities, then one of another intrinsic. The faults below strike the third. */
const CASES = [
  ...[1, 2, 3, 4, 5].map((n) => ({ intrinsic: '_mm512_kmov', args: [n], result: n })),
  { intrinsic: '_cvtmask16_u32', args: [6], result: 6 },
];

function expectThirdToFail(report, kind, message) {
  expect(report.failures).toMatchObject([{ kind, line: 3, args: [3], actual: null }]);
  expect(report.failures[0].message).toMatch(message);
  expect(report.passed + report.skipped).toBe(5);
  expect(report.intrinsics[1]).toMatchObject({ name: '_cvtmask16_u32', passed: 1 });
}

let modules = 0;

function moduleThat(fault) {
  const source = `exports.run = ({ args: [n] }) => { console.log('noise'); if (n === 3) { ${fault} } return { result: n }; };`;
  return write(`faulty${modules++}.js`, source);
}

test.each([
  ['throw new Error("no such opcode")', 'crash', /threw Error: no such opcode/],
  ['process.exit(0)', 'crash', /exited with status 0/],
  ['process.kill(process.pid, "SIGKILL")', 'crash', /SIGKILL/],
  ['return', 'garbled', /not JSON: "undefined"/],
  ['return { result: 3n }', 'garbled', /BigInt/],
  ['return { result: "3" }', 'garbled', /result must be an integer/],
  ['return {}', 'garbled', /result is missing/],
])('a module that does %s is reported with its case', async (fault, kind, message) => {
  const report = await replay(CASES, { module: moduleThat(fault), timeout: 60 });
  expectThirdToFail(report, kind, message);
});

/** Reads all of its input first. With `buffered`, it also writes nothing until the end. */
function program(fault, buffered) {
  const source = `const fs = require('fs');
    let out = '';
    for (const line of fs.readFileSync(0, 'utf8').trim().split('\\n')) {
      const [n] = JSON.parse(line).args;
      if (n === 3) { ${fault} }
      out += JSON.stringify({ result: n }) + '\\r\\n\\n';
      if (${!buffered}) { fs.writeSync(1, out); out = ''; }
    }
    fs.writeSync(1, out);`;
  return node(write('program.js', source));
}

describe.each([false, true])('a program (output buffered: %s)', (buffered) => {
  test.each([
    ['console.error("bad opcode"); process.exit(9)', 'crash', /status 9: bad opcode/],
    ['out += "debug\\n"', 'garbled', /not JSON: "debug"/],
    ['out += "x".repeat(2 ** 21); process.stdout.write(out); return', 'garbled', /longer than/],
  ])('that does %s is reported with its case', async (fault, kind, message) => {
    expectThirdToFail(await replay(CASES, { exec: program(fault, buffered) }), kind, message);
  });
});

// These wait for their timeouts side by side.
describe('what hangs is reported with its case', () => {
  const expectHang = async (subject) =>
    expectThirdToFail(await replay(CASES, { ...subject, timeout: 3 }), 'hang', /no answer in 3 s/);

  test.concurrent.each([HANG, 'return new Promise(() => {})'])('a module that does %s', (fault) =>
    expectHang({ module: moduleThat(fault) }),
  );

  test.concurrent('a program, which is stopped', async () => {
    const fault = `fs.writeFileSync(${JSON.stringify(at('pid'))}, String(process.pid)); ${HANG};`;
    await expectHang({ exec: program(fault, false) });
    const state = `/proc/${fs.readFileSync(at('pid'), 'utf8')}/stat`;
    if (fs.existsSync(state)) expect(fs.readFileSync(state, 'utf8')).toMatch(/\) [ZX] /);
  });
});

test('a program cannot pass by echoing, by saying nothing or by saying too much', async () => {
  const one = CASES.slice(0, 1);
  const sources = [
    'process.stdin.pipe(process.stdout)',
    '',
    'console.log(`{"result":1}\n{"result":1}`)',
  ];
  for (const source of sources) {
    expect(await replay(one, { exec: node(write('idle.js', source)) })).toMatchObject({
      passed: 0,
      failed: 1,
    });
  }
});

test('a program that always dies is given up on', async () => {
  const report = await verify(RECORDING, { exec: 'exit 1', only: '_mm_*_epi8' });
  expect(report).toMatchObject({ ok: false, passed: 0, failed: 30 });
  expect(report.skips).toHaveProperty(['the implementation broke down too often']);
});

test('an ES module may be asynchronous, and memory is compared', async () => {
  const source = 'export default async ({ args }) => ({ memory: args[1] + "00" });';
  const store = (last) => ({
    intrinsic: '_mm_storeu_si128',
    args: [u32(0, 0, 0, 0) + last, u32(1, 2, 3, 4)],
    memory: u32(1, 2, 3, 4) + last,
  });
  const report = await replay([store('00'), store('01')], { module: write('store.mjs', source) });
  expect(report).toMatchObject({
    passed: 1,
    flagsUnchecked: 1,
    failures: [{ kind: 'result', line: 2 }],
  });
});

test.each([
  [() => ({ module: at('absent.js') }), /cannot start the module .*Cannot find module/],
  [() => ({ module: write('empty.js', '') }), /must export a function/],
  [() => ({ module: write('broken.js', '(') }), /cannot start the module/],
  [() => ({ exec: at('absent') }), /cannot start the command/],
])('what cannot be started is bad input, not a failure (%#)', async (subject, message) => {
  const error = await replay(CASES, subject()).catch((thrown) => thrown);
  expect(error).toMatchObject({
    code: 'ERR_IMMINTRIN_BAD_INPUT',
    message: expect.stringMatching(message),
  });
});
