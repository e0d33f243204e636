// Real faults of real emulators. Later versions may mend them, so other versions are skipped.
const { spawnSync } = require('node:child_process');
const { cpu } = require('immintrin');
const { record } = require('immintrin/verify');
const { COMMAND, replay, scratch } = require('../verify/support');

const { at } = scratch();

function describeWith(title, [tool, ...flags], version, body) {
  const found = spawnSync(tool, ['--version'], { encoding: 'utf8' }).stdout ?? '';
  if (cpu.target === 'scalar' || !version.test(found)) {
    test.skip(`${title}, which this machine cannot run`, () => {});
    return;
  }
  const run = (...args) => {
    const line = [...flags, process.execPath, COMMAND, ...args, '--json', '--examples', '20'];
    const env = { ...process.env, IMMINTRIN_TARGET: '' };
    const { status, stdout } = spawnSync(tool, line, { env, encoding: 'utf8' });
    expect(status).toBe(1);
    return JSON.parse(stdout).failures;
  };
  describe(title, () => body(run));
}

/** The same fault must be found without reference hardware, and from a recording. */
function findsBothWays(run, fault, only, isFault) {
  test.each(['check', 'verify'])(`%s finds ${fault}`, async (command) => {
    await record({ only, output: at('corpus') });
    const args = command === 'check' ? ['--only', only] : [at('corpus')];
    const found = run(command, ...args).filter(
      (failure) => failure.kind === 'result' && isFault(failure),
    );
    expect(found.length).toBeGreaterThan(0);
    expect(
      await replay(
        found.map(({ reproduce }) => reproduce),
        {},
      ),
    ).toMatchObject({ ok: true });
  });
}

describeWith('QEMU 7.2', ['qemu-x86_64', '-cpu', 'max'], /version 7\.2\./, (run) => {
  const nans = (hex) =>
    new Float32Array(Uint8Array.from(Buffer.from(hex, 'hex')).buffer).filter(Number.isNaN);
  findsBothWays(run, 'the wrong NaN', '_mm_addsub_ps', ({ args }) =>
    args.every((hex) => nans(hex).length === 1),
  );

  test('a gather that faults is reported, and the run goes on', () => {
    const failures = run('check', '--only', '_mm*_i32gather_ps', '--only', '_mm_add_ps');
    expect(failures.filter(({ kind }) => kind === 'crash')[0].message).toMatch(/SIGSEGV/);
  });
});

describeWith('valgrind 3.19', ['valgrind', '-q', '--tool=none'], /valgrind-3\.19\./, (run) => {
  findsBothWays(
    run,
    'the ignored rounding mode',
    '_mm_div_pd',
    ({ mxcsr }) => (mxcsr & 0x6000) !== 0,
  );

  test('an instruction that it cannot decode is reported, and the run goes on', () => {
    expect(run('check', '--only', '_mm_cmpistri', '--cases', '256')[0].message).toMatch(/SIGILL/);
  });
});
