// The command, as a shell or a CI job sees it.
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { gzipSync } = require('node:zlib');
const { cpu } = require('immintrin');
const { ProgressBar } = require('../../dist/cli/progress');
const { COMMAND, EMULATOR, SUM, f32, onHardware, scratch, textOf } = require('../verify/support');

const { at, folder, write } = scratch();
const WRONG = { ...SUM, result: f32(3, 3, 3, 4) };

function run(args, { target = cpu.target, input, node = [] } = {}) {
  const env = { ...process.env, IMMINTRIN_TARGET: target };
  return spawnSync(process.execPath, [...node, COMMAND, ...args], { env, input, encoding: 'utf8' });
}

test('the package names the command', () => {
  expect(require.resolve(`../../${require('../../package.json').bin.immintrin}`)).toBe(COMMAND);
  expect(run(['check', '--help'], { target: 'nonsense' })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('--shard'),
  });
});

test('info shows the target, and says why a required feature is off', () => {
  expect(JSON.parse(run(['info', '--json', '--require', cpu.target]).stdout)).toMatchObject({
    target: cpu.target,
    features: cpu.features,
  });
  const { status, stdout, stderr } = run(['info', '--require', 'sse2, AVX512F'], {
    target: 'scalar',
  });
  expect(status).toBe(3);
  expect(stdout).toMatch(/^Target +scalar/m);
  expect(stderr).toMatch(
    /avx512f is required, but (IMMINTRIN_TARGET caps|CPUID|the operating system)/,
  );
});

test('a cap above the CPU is an unmet requirement', () => {
  const addon = JSON.stringify(require.resolve('../../dist/addon'));
  const older = write('older.js', `require(${addon}).addon.cpu.usable &= 3;`);
  const { status, stderr } = run(['info'], { target: 'avx512', node: ['--require', older] });
  expect([status, stderr]).toEqual([3, expect.stringContaining('this machine cannot run')]);
});

test('list takes a name, a part or a glob, and suggests for a typo', () => {
  expect(run(['list', '_mm_add_ps'], { target: 'scalar' }).stdout).toBe(
    'scalar  sse  addps  __m128 _mm_add_ps(__m128 a, __m128 b)\n',
  );
  const names = (...args) =>
    JSON.parse(run(['list', '--json', ...args]).stdout).map(({ name }) => name);
  expect(names('hadd_ps')).toEqual(['_mm_hadd_ps', '_mm256_hadd_ps']);
  expect(names('*_hadd_p?', '--feature', 'sse3')).toEqual(['_mm_hadd_ps', '_mm_hadd_pd']);
  expect(run(['list', '_mm_addsbu_ps'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('did you mean _mm_addsub_ps'),
  });
});

test.each(
  [
    [2, [], /Usage/],
    [2, ['chekc'], /Did you mean check/],
    [2, ['check', '--cases', 'many'], /--cases/],
    [2, ['check', '--shard', '3/2'], /shard must be I\/N/],
    [2, ['check', '--require', 'avx513'], /require must be among sse, /],
    [2, ['record'], /--output/],
    [2, ['verify', 'absent.jsonl'], /cannot read absent.jsonl/],
    [2, ['verify', '-', '--model', '--exec', 'x'], /cannot be used with/],
    [2, ['info'], /IMMINTRIN_TARGET must be one of/, 'avx3'],
    [3, ['check', '--only', '_mm_add_ps', '--only', '_mm_ad_pd'], /did you mean _mm_add_pd/],
    [3, ['check', '--require', 'avx512f'], /avx512f is required/, 'scalar'],
  ].map(([status, args, message, target = cpu.target]) => [status, args, message, target]),
)('status %d for %j', (status, args, message, target) => {
  expect(run(args, { target })).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

test('a fallback never passes for hardware', () => {
  const scalar = { target: 'scalar', input: textOf([SUM]) };
  const replayed = run(['verify', '-', '--json'], scalar);
  expect([replayed.status, JSON.parse(replayed.stdout)]).toMatchObject([
    3,
    { passed: 0, skipped: 1 },
  ]);
  expect(run(['check', '--only', '_mm_add_ps'], scalar)).toMatchObject({
    status: 3,
    stdout: expect.stringContaining('Nothing was tested'),
  });
  expect(run(['record', '--output', at('none')], scalar).status).toBe(3);
});

test('differences give status 1, in JSON and JUnit too', () => {
  const input = gzipSync(textOf([SUM, WRONG]));
  const { status, stdout } = run(
    ['verify', '-', '--model', '--seed', '4', '--json', '--junit', at('junit.xml')],
    { input },
  );
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    passed: 1,
    failed: 1,
    skipped: 0,
    failures: [
      {
        intrinsic: '_mm_add_ps',
        args: SUM.args,
        expected: { result: WRONG.result },
        actual: { result: SUM.result },
      },
    ],
  });
  expect(fs.readFileSync(at('junit.xml'), 'utf8')).toContain('failures="1"');
});

test('a bad line reaches the terminal, JSON and JUnit as plain text', () => {
  const input = textOf([SUM, '<\x1b[2J\x9b']);
  const { status, stdout, stderr } = run(['verify', '-', '--json', '--junit', at('junit.xml')], {
    input,
  });
  const xml = fs.readFileSync(at('junit.xml'), 'utf8');
  expect(status).toBe(2);
  expect(stderr).toMatch(/^immintrin: standard input:2: the line is not JSON/);
  expect(JSON.parse(stdout)).toMatchObject({ ok: false, error: expect.stringContaining(':2: ') });
  expect(xml).toMatch(/<error message="standard input:2: [^<]*&lt;[^<]*"\/>/);
  expect(stdout + stderr + xml).not.toMatch(/[^\P{Cc}\n]/u);
});

test('the example emulator is caught', () => {
  const { status, stdout } = run([
    'check',
    '--only',
    '_mm_s??_epi64',
    '--cases',
    '50',
    '--module',
    EMULATOR,
  ]);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/psrlq: \d+ cases in _mm_srl_epi64/)]);
});

onHardware('check, record and verify agree, and --trace names what runs', () => {
  const chosen = ['--only', '_mm_add_p?', '--feature', 'sse', '--cases', '7', '--trace'];
  for (const args of [['check'], ['record', '-o', at('c.gz')], ['verify', at('c.gz')]]) {
    expect(run([...args, ...chosen])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(' 7 cases of 1 intrinsic'),
      stderr: '_mm_add_ps\n',
    });
  }
});

onHardware('an interrupted recording leaves no file', async () => {
  const drafts = () => fs.readdirSync(folder).filter((name) => name.startsWith('long'));
  const child = spawn(process.execPath, [COMMAND, 'record', '--cases', '1e6', '-o', at('long')]);
  const exit = once(child, 'exit');
  while (drafts().length === 0 && child.exitCode === null) await sleep(10);
  child.kill('SIGINT');
  expect((await exit)[0]).toBe(130);
  expect(drafts()).toEqual([]);
});

test('the progress bar is drawn and erased on a terminal', () => {
  const { isTTY } = process.stderr;
  const written = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
  jest.replaceProperty(process, 'env', { TERM: 'xterm' });
  process.stderr.isTTY = true;
  const bar = new ProgressBar();
  process.stderr.isTTY = isTTY;
  bar.update({ cases: 1234, fraction: 0.5 });
  bar.erase();
  const calls = written.mock.calls.flat();
  jest.restoreAllMocks();
  expect(calls).toEqual([
    `\r\x1b[K[${'#'.repeat(15)}${'-'.repeat(15)}] 50% 1,234 cases`,
    '\r\x1b[K',
  ]);
});

test('a corpus that is cut short gets a warning, and keeps its status', () => {
  const input = textOf([{ format: 'immintrin-corpus', version: 1, cases: 2 }, SUM]);
  const { status, stdout, stderr } = run(['verify', '-', '--model', '--json'], { input });
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ ok: true, incomplete: true });
  expect(stderr).toMatch(/^immintrin: warning: standard input:1: the corpus is incomplete/);
});

test("a program's exit status after its last answer fails the run, and no case", () => {
  const exec = `"${process.execPath}" "${EMULATOR}" && exit 23`;
  const { status, stdout } = run(['check', '--only', '_mm_add_epi64', '--exec', exec, '--json']);
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    passed: 1000,
    failed: 0,
    faults: ['after the last answer, it exited with status 23'],
  });
});

test("an error keeps its own line breaks, and spells out those of a file's name", () => {
  const bare = write(
    'bare.js',
    `process.env.IMMINTRIN_PREBUILD = ${JSON.stringify(at('absent'))};`,
  );
  const { stderr } = run(['check', '--junit', at('bare.xml')], { node: ['--require', bare] });
  for (const text of [stderr, fs.readFileSync(at('bare.xml'), 'utf8')]) {
    expect(text).toMatch(/no usable native binary.*\nLooked in .*absent.*\n/);
    expect(text).not.toContain('\\u000a');
  }
  const script = write('unfit.js', 'console.error("one\\ntwo"); process.exit(127);');
  const exec = `"${process.execPath}" "${script}"`;
  expect(run(['check', '--only', '_mm_add_ps', '--exec', exec]).stderr).toMatch(
    /: one\n {2}two\n$/,
  );
  expect(run(['verify', at('one\ntwo')]).stderr).toMatch(/^[^\n]*one\\u000atwo[^\n]*\n$/);
});
