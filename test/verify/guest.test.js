// Guests on this CPU, as it is and with planted faults.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { check, emit, formatJUnit, formatReport } = require('immintrin/verify');
const { CASE_KINDS } = require('../../dist/verify/kinds');
const { PLATFORMS, runtimeFor } = require('../../dist/verify/guest/program/link');
const { QEMU, testWithQemu } = require('../support/qemu');
const { FLAGS, faulty, needing, onLinux } = require('./guests');
const { COMMAND, scratch } = require('./support');

const { at } = scratch();
const PLAIN = { ignore: CASE_KINDS };

const command = (args, env) =>
  spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });

onLinux('this CPU agrees with a sample of its instructions', async () => {
  const report = await check({ guest: '{}', shard: '1/23' });
  expect(report).toMatchObject({ ok: true, failed: 0, failures: [] });
  expect(report.passed).toBeGreaterThan(FLAGS.includes('avx512bw') ? 20_000 : 1000);
});

describe('a planted fault is caught, and its cause is named', () => {
  const EVERY = /every register and encoding/;
  // prettier-ignore
  const PLANTED = [
    ['no REX.R', 'sse2', '_mm_add_epi32', 'result', /only when operand 1 is one of xmm(8|9) to xmm1[45]/],
    ['VEX subtracts', 'avx', '_mm_add_epi32', 'result', /only with some encodings: as VEX vpaddd.*not as legacy paddd/],
    ['one register twice', 'sse2', '_mm_add_epi32', 'result', /operand 2 has the register of operand 1/],
    ['k5 is k1', 'avx512f', '_mm512_mask_add_epi32', 'result', /only when the mask register is k5$/],
    ['short displacements', 'avx512f', '_mm512_add_epi32', 'result', /the displacement is .*"short"/],
    ['rip is off', 'sse2', '_mm_add_epi32', 'result', /the kind of address is "RIP-relative"/],
    ['base r13', 'sse2', '_mm_loadu_pd', 'crash', /the base register is r13/],
    ['no REX.X', 'sse2', '_mm_loadu_pd', 'crash', /the index register is one of r(8|9) to r1[45]/],
    ['no broadcast', 'avx512f', '_mm512_add_epi32', 'result', /it broadcasts/],
    ['loads all first', 'avx512f', '_mm512_maskz_loadu_epi32', 'crash', /masked-off elements lie on an unmapped page/],
    ['clears upper lanes', 'avx', '_mm_add_epi32', 'result', /legacy paddd/, /^[yz]mm/],
    ['keeps the mask', 'avx512f', '_mm512_mask_i32gather_epi32', 'result', EVERY, /^k[1-7]$/],
    ['flips the carry', 'sse2', '_mm_comieq_sd', 'result', /legacy comisd|kind of address/, /^eflags$/],
    ['changes r11', 'sse2', '_mm_add_epi32', 'result', /legacy paddd/, /^r11$/],
    ['changes mm3', 'sse2', '_mm_add_epi32', 'result', /legacy paddd/, /^mm3$/],
    ['raises every flag', 'sse2', '_mm_add_pd', 'flags', /legacy addpd/, /^mxcsr$/],
  ];
  for (const [fault, flag, only, kind, cause, place = /./] of PLANTED) {
    needing(flag)(`${fault}, with ${flag}`, async () => {
      const report = await check({ guest: faulty(fault), only, examples: 20, ...PLAIN });
      const found = report.failures.filter((one) => one.kind === kind && cause.test(one.cause));
      expect(report.failures.map((one) => `${one.kind}: ${one.cause}`)).toContainEqual(
        expect.stringMatching(new RegExp(`^${kind}: .*(${cause.source})`)),
      );
      const [{ asm, bytes, differences }] = found;
      if (kind !== 'crash') expect(differences[0].place).toMatch(place);
      expect(formatJUnit(report)).toContain(`${asm}  (${bytes})`);
      expect(formatReport(report)).toMatch(/\n {6}it comes /);
    });
  }
});

onLinux('a trap that comes once while rsp is not canonical fails no case', async () => {
  const report = await check({
    guest: faulty('faults once with a wild rsp'),
    only: '_mm_add_epi32',
    ...PLAIN,
  });
  expect(report).toMatchObject({ ok: true, failed: 0, failures: [] });
});

describe('the run goes on', () => {
  const only = ['_mm_add_epi32', '_mm_sub_epi32', '_mm_mul_epu32'];
  for (const [fault, kind, message] of [
    ['faults on psubd', 'crash', /raised SIGILL/],
    ['faults on psubd with a wild rsp', 'crash', /raised SIG(ILL|SEGV)/],
    ['dies of psubd', 'crash', /exited with status 7/],
    ['hangs on psubd', 'hang', /nothing came in 2 s/],
  ]) {
    onLinux(`after an emulator ${fault}`, async () => {
      const report = await check({
        guest: faulty(fault),
        only,
        timeout: 2,
        examples: 1,
        cases: 30,
        ...PLAIN,
      });
      expect(report.faults).toBeUndefined();
      expect(report.failures).toMatchObject([
        {
          intrinsic: '_mm_sub_epi32',
          kind,
          message: expect.stringMatching(message),
          asm: expect.stringMatching(/^psubd /),
        },
      ]);
      expect(report.failures[0].cause).toMatch(/legacy psubd/);
      const others = report.intrinsics.filter(({ name }) => name !== '_mm_sub_epi32');
      expect(others.map(({ passed, failed }) => [passed >= 10, failed])).toEqual([
        [true, 0],
        [true, 0],
      ]);
    });
  }

  onLinux('after a stop that no case causes alone, which fails the run', async () => {
    const report = await check({ guest: '{} | head -n 40', only: '_mm_add_epi32', cases: 150 });
    expect(report).toMatchObject({ ok: false, failed: 0 });
    expect(report.faults[0]).toMatch(/stopped at a case of _mm_add_epi32 that it can run alone/);
  });
});

describe('the command', () => {
  const ADD = ['--only', '_mm_add_epi32'];

  onLinux.each(['{}', '"{}"', "'{}'", "env 'A=\\' {}", 'env "A=\\"" {}'])(
    'keeps a path with spaces and quotes as text in %s',
    (guest) => {
      const folder = at(`a b'c"d$(touch x);\\ ${guest.length}${guest.charCodeAt(0)}`);
      fs.mkdirSync(folder);
      expect(command(['check', ...ADD, '--guest', guest], { TMPDIR: folder }).status).toBe(0);
      expect(fs.readdirSync(folder)).toEqual([]);
    },
  );

  test.each([
    [['check', '--guest', 'qemu'], /a command with \{\}/],
    [['check', '--guest', 'echo {}'], /did not run a guest/],
    [['check', '--guest', 'no-such-emulator {}'], /did not run a guest.*no-such-emulator/s],
    [['check', '--guest', '{}', '--format', 'json'], /format must be one of elf, boot/],
    [['check', '--guest', '{}', '--exec', 'x'], /cannot be used with/],
    [['check', '--format', 'boot'], /format needs guest/],
    [['check', '--reproducers', at('x')], /reproducers needs guest/],
    [['emit', '--format', 'json', '--format-version', '3', '-o', at('x')], /1 or 2/],
    [['emit', '--format', 'coff', '-o', at('x')], /format must be one of elf, boot, json/],
    [['emit', '--format', 'elf', '--bits', '32', '-o', at('x')], /32 with the format json/],
    [['emit', '--format', 'json', '-o', at('no/x')], /cannot write/],
  ])('refuses %j', (args, message) => {
    expect(command([...args, ...ADD])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test('emit writes nothing if nothing has an instruction', () => {
    const args = ['emit', '--format', 'elf', '-o', at('none'), '--only', '_mm_set_ps'];
    expect([command(args).status, fs.existsSync(at('none'))]).toEqual([3, false]);
  });

  testWithQemu()("--require is about the guest's CPU, with QEMU", () => {
    const args = ['check', ...ADD, '--guest', `${QEMU} -cpu qemu64 {}`];
    args.push('--ignore', CASE_KINDS.join(), '--require');
    expect(command([...args, 'sse2'], { IMMINTRIN_TARGET: 'scalar' }).status).toBe(0);
    expect(command([...args, 'avx'])).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/guest's CPU lacks/),
    });
  });
});

describe('a program that is kept', () => {
  const run = (file, ...args) => spawnSync(file, args, { encoding: 'utf8' });

  onLinux('passes by itself, and traces if it is given an argument', async () => {
    const { passed } = await emit({
      format: 'elf',
      output: at('good'),
      only: '_mm_*add*_epi32',
    });
    const { status, stdout } = run(at('good'));
    const [, ran, skipped] = /Passed: (\d+), failed: 0, skipped .*: (\d+)/.exec(stdout).map(Number);
    expect([status, ran + skipped]).toEqual([0, passed]);
    await emit({ format: 'elf', output: at('good'), only: '_mm_add_pi8', cases: 2 });
    expect(run(at('good'), 'trace').stdout.match(/^_mm_add_pi8: paddb mm/gm)).toHaveLength(2);
  });

  onLinux(
    'shows wrong registers and faults, a few of each intrinsic, and exits with 1',
    async () => {
      const address = runtimeFor(PLATFORMS.elf, 2).labels.get('returned');
      const planted = async (fault) => {
        await emit({
          format: 'elf',
          output: at('bad'),
          only: '_mm_sub_epi32',
          examples: 2,
          ...PLAIN,
        });
        return run(
          process.execPath,
          path.join(__dirname, 'faulty-emulator.js'),
          fault,
          address,
          at('bad'),
        );
      };
      const { status, stdout } = await planted('changes r11');
      expect(status).toBe(1);
      expect(stdout.match(/^FAIL _mm_sub_epi32: psubd xmm\d+, .* \(66[\da-f]+/gm)).toHaveLength(2);
      expect(stdout).toMatch(/ {2}r11 +expected +\w{8}_\w{8}\n +actual +\w{8}_\w{8}\n/);
      expect((await planted('faults on psubd')).stdout).toMatch(/raised signal 4\n.*failed: 48,/s);
    },
  );

  testWithQemu()('skips what its CPUID lacks, under QEMU', async () => {
    await emit({
      format: 'elf',
      output: at('old'),
      only: ['_mm_add_epi32', '_mm256_add_epi32'],
      ...PLAIN,
    });
    expect(run(QEMU, '-cpu', 'qemu64', at('old'))).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Passed: 48, failed: 0, skipped .*: 224/),
    });
  });
});
