// Guests and JSON cases on the real CPU and on real emulators. Later versions may mend the faults
// that are expected here, so other versions are skipped.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { check, emit, list } = require('immintrin/verify');
const { Emulator } = require('../../dist/verify/guest/emulator');
const { CASE_KINDS } = require('../../dist/verify/kinds');
const { problemsOf } = require('../verify/decode');
const { onLinux } = require('../verify/guests');
const { REPORTED, caseOf } = require('../verify/reported');
const { scratch } = require('../verify/support');

const { at } = scratch();
const root = path.join(__dirname, '..', '..');
const PYTHON = '/usr/bin/python3';
const LENIENT = { ignore: ['nan-payload', 'flags'], mxcsr: 'default' };

function withTool(version, tool, ...args) {
  const { stdout, stderr } = spawnSync(tool, args, { encoding: 'utf8' });
  return version.test(`${stdout}${stderr}`) ? test : test.skip;
}

const causesOf = ({ failures }, pattern) =>
  failures
    .filter(({ instruction, caseKind }) => pattern.test(instruction) && !caseKind)
    .map(({ cause }) => cause);

function expectGatherFault(report) {
  const causes = causesOf(report, /gather/);
  expect(causes.length).toBeGreaterThan(20);
  for (const cause of causes)
    expect(cause).toMatch(/^it comes only when the index register is [xy]mm4/);
}

onLinux('a full run finds nothing on this CPU', async () => {
  expect(await check({ guest: '{}' })).toMatchObject({ ok: true, failures: [] });
  await emit({ format: 'elf', output: at('whole') });
  expect(spawnSync(at('whole')).status).toBe(0);
});

/** Calls `take` with each case, and the header. */
async function eachCase(options, take) {
  await emit({ format: 'json', formatVersion: 2, output: at('all'), ...options });
  let header;
  for await (const text of createInterface(fs.createReadStream(at('all')))) {
    if (header) take(JSON.parse(text), header);
    header ??= JSON.parse(text);
  }
}

test.each([64, 32])('each intrinsic gets cases of %i bits, as iced-x86 agrees', async (bits) => {
  const [problems, kinds, covered] = [[], new Set(), new Set()];
  await eachCase({ bits, cases: 32 }, (line, header) => {
    problems.push(...problemsOf(header, line));
    kinds.add(line.kind);
    covered.add(line.intrinsic);
  });
  expect(problems.slice(0, 20)).toEqual([]);
  expect(CASE_KINDS.filter((kind) => !kinds.has(kind))).toEqual(bits === 32 ? ['w-bit'] : []);
  const missing = list().filter(
    ({ name, instruction }) => instruction !== 'composite' && !covered.has(name),
  );
  const needs64 = ({ operands, parameters }) =>
    operands
      ? operands.some(({ kind }) => kind === 'r64')
      : parameters.some(({ type }) => type === 'uint64');
  expect(missing.filter((one) => bits === 64 || !needs64(one))).toEqual([]);
});

test('each encoding that has an immediate gets every byte', async () => {
  const only = list()
    .filter(({ operands }) => operands?.some(({ kind }) => kind === 'immediate'))
    .map(({ name }) => name);
  const ignore = CASE_KINDS.filter((kind) => kind !== 'immediates');
  const seen = new Map();
  await eachCase({ only, ignore }, ({ intrinsic, asm, encoding, bytes }) => {
    const width = /\bmm\d/.test(asm) ? 64 : (/^_mm(\d+)/.exec(intrinsic)?.[1] ?? 128);
    const key = `${asm.replace('{evex} ', '').split(' ')[0]} ${encoding} ${width}`;
    seen.set(key, (seen.get(key) ?? new Set()).add(bytes.slice(-2)));
  });
  expect(seen.size).toBeGreaterThan(300);
  expect([...seen].filter(([, bytes]) => bytes.size < 256).map(([key]) => key)).toEqual([]);
});

const QEMU = 'qemu-x86_64 -cpu max';
const withQemu = withTool(/version 7\.2\./, 'qemu-x86_64', '--version');

withQemu('QEMU 7.2 gathers wrongly from register 4, and reproducers show its faults', async () => {
  const options = { guest: `${QEMU} {}`, ...LENIENT, baseline: at('known') };
  const report = await check({ ...options, updateBaseline: true, reproducers: at('programs') });
  expectGatherFault(report);
  expect(causesOf(report, /maskmov/)[0]).toMatch(/unmapped page/);
  expect(await check(options)).toMatchObject({ ok: true, baseline: { new: [], mended: [] } });

  // With REX, QEMU reads past its MMX registers, and what lies there may happen to be right.
  const passing = report.reproducers.filter(
    (program) => spawnSync(`ulimit -c 0; ${QEMU} "${program}"`, { shell: true }).status === 0,
  );
  expect(report.reproducers).toHaveLength(report.baseline.new.length);
  for (const program of passing)
    expect(fs.readFileSync(`${program}.s`, 'utf8')).toMatch(/REX extends an MMX register/);
});

withQemu('QEMU 7.2 has the faults that its users reported', async () => {
  const emulator = new Emulator(`${QEMU} {}`, 'elf', 10);
  await emulator.start();
  const results = await emulator.run(REPORTED.map(caseOf), () => undefined).finally(emulator.close);
  expect(REPORTED.map(({ title }, index) => [title, results[index]?.kind])).toEqual(
    REPORTED.map(({ title, qemu }) => [title, qemu]),
  );
});

withTool(/version 7\.2\./, 'qemu-system-x86_64', '--version').each(['-debugcon', '-serial'])(
  'so does a whole QEMU machine, which reports through %s',
  async (port) => {
    const guest = `qemu-system-x86_64 -cpu max -display none -nic none -no-reboot ${port} stdio -drive format=raw,file={}`;
    expectGatherFault(await check({ guest, format: 'boot', only: '*gather*', timeout: 60 }));
  },
);

withTool(
  /Emulator 2\.7/,
  'bochs',
  '--help',
)('Bochs 2.7 gives 0 for kshiftlw by 15', async () => {
  const guest = `"${path.join(root, 'examples', 'bochs.sh')}" {}`;
  const only = ['_kshift*', '_mm512_mask_i32gather_ps', '_mm512_mask_add_epi32'];
  const report = await check({ guest, format: 'boot', only, timeout: 60 });
  expect(report.failures.find(({ instruction }) => instruction === 'kshiftlw')).toMatchObject({
    asm: expect.stringMatching(/^kshiftlw k\d, k\d, 15$/),
    scope: 'all',
    expected: { result: 0x8000 },
    actual: { result: 0 },
  });
  expect(causesOf(report, /gather/)[0]).toMatch(
    /the index register is one of zmm1[67] to zmm3[01]/,
  );
  expect(report.intrinsics.find(({ name }) => name === only[2])).toMatchObject({
    passed: 82,
    failed: 0,
  });
});

withTool(
  /valgrind-3\.19\./,
  'valgrind',
  '--version',
)("valgrind 3.19 clears a scalar FMA's upper lanes", async () => {
  const report = await check({
    guest: 'valgrind -q --tool=none {}',
    only: '_mm_fmadd_ss',
    ...LENIENT,
  });
  expect(report.failures[0]).toMatchObject({
    scope: 'all',
    actual: { result: expect.stringMatching(/^\w{8}0{24}$/) },
  });
});

async function adapt(options, ...command) {
  await emit({ format: 'json', formatVersion: 2, output: at('cases'), ...LENIENT, ...options });
  const { status, stdout } = spawnSync(command[0], [command[1], at('cases')], { encoding: 'utf8' });
  const [, passed, failed] = /Passed: (\d+), failed: (\d+)/.exec(stdout).map(Number);
  expect([status, passed > 40_000, failed < passed / 10]).toEqual([1, true, true]);
  return stdout;
}

const SSE3 = ['mmx', 'sse', 'sse2', 'sse3', 'popcnt'];

withTool(
  /^2\.0\.1/,
  PYTHON,
  '-c',
  'import unicorn; print(unicorn.__version__)',
)('Unicorn 2.0.1 gets phaddw wrong with one register twice', async () => {
  const feature = [
    ...SSE3,
    'ssse3',
    'sse4.1',
    'sse4.2',
    'lzcnt',
    'bmi1',
    'bmi2',
    'adx',
    'aes',
    'pclmulqdq',
  ];
  const adapter = path.join(root, 'examples', 'adapters', 'unicorn_cases.py');
  expect(await adapt({ feature }, PYTHON, adapter)).toMatch(
    /FAIL _mm_hadd_epi16: phaddw (xmm\d+), \1 /,
  );
});

test('v86 lacks addsubps', async () => {
  const adapter = path.join(root, 'out', 'examples', 'adapters', 'v86.mjs');
  expect(await adapt({ feature: SSE3, bits: 32 }, process.execPath, adapter)).toMatch(
    /FAIL _mm_addsub_ps: .* raised exception 6/,
  );
});
