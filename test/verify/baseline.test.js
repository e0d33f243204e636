// What an emulator's own CI needs: known failures, reproducers, and selecting by mnemonic.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { check, emit, formatJUnit, formatReport, list } = require('immintrin/verify');
const { faulty, onLinux } = require('./guests');
const { COMMAND, SUM, f32, replay, scratch, textOf } = require('./support');

const { at, write } = scratch();
const read = (path) => fs.readFileSync(path, 'utf8');

describe('a baseline', () => {
  const WRONG_SUM = { ...SUM, result: f32(3, 3, 3, 4) };
  const WRONG_PRODUCT = { ...SUM, intrinsic: '_mm_mul_ps' };
  const run = (lines, baseline, more) => replay(lines, { model: true, baseline, ...more });

  test('gives status 1 only for a new failure', () => {
    const status = (lines, ...flags) => {
      const args = ['verify', '-', '--model', '--baseline', at('status'), ...flags];
      return spawnSync(process.execPath, [COMMAND, ...args], { input: textOf(lines) }).status;
    };
    expect(status([WRONG_SUM], '--update-baseline')).toBe(0);
    expect(status([WRONG_SUM])).toBe(0);
    expect(status([WRONG_SUM, WRONG_PRODUCT])).toBe(1);
  });

  test('leaves known failures out of the report, and names new and mended ones', async () => {
    const path = write('known', 'addps legacy\nsubps legacy\n');
    const report = await run([WRONG_SUM, WRONG_PRODUCT], path);
    expect(report).toMatchObject({ ok: false, failed: 1, failures: [{ instruction: 'mulps' }] });
    expect(report.baseline).toEqual({
      path,
      known: 1,
      new: ['mulps legacy'],
      mended: [],
      updated: false,
    });
    expect(formatJUnit(await run([WRONG_SUM], path))).toMatch(
      /failures="0" errors="0" skipped="1"/,
    );
    const mended = await run([SUM], path);
    expect(mended.ok).toBe(true);
    expect(formatReport(mended)).toContain(`Mended, but still in ${path}: 1\n  addps legacy\n`);
    expect((await run([SUM], path, { shard: '1/2' })).baseline.mended).toEqual([]);
  });

  test('is updated in order, and keeps its comments and what did not run', async () => {
    const text =
      '# Ours\r\n\r\n# rounds twice\r\nSUBPS\tlegacy # bug 7\r\naddps legacy\r\n# end\r\n';
    const path = write('edited', Buffer.from(`\ufeff${text}`, 'utf16le'));
    expect((await run([SUM, WRONG_PRODUCT], path, { updateBaseline: true })).ok).toBe(true);
    expect(read(path)).toBe(
      '# Ours\n\nmulps legacy\n# rounds twice\nsubps legacy # bug 7\n# end\n',
    );
  });

  test('must exist and be well formed, even to be updated', async () => {
    await expect(run([SUM], at('none'))).rejects.toThrow(
      /no baseline .*--update-baseline makes one/,
    );
    await expect(run([SUM], undefined, { updateBaseline: true })).rejects.toThrow(/needs baseline/);
    const path = write('other', 'addps legacy\n{"a":1}\n');
    await expect(run([SUM], path, { updateBaseline: true })).rejects.toThrow(
      /other:2: a line must/,
    );
    expect(read(path)).toBe('addps legacy\n{"a":1}\n');
  });

  onLinux('tells encodings apart, and a missing fault hides no wrong result', async () => {
    const options = { only: '_mm_load_si128', baseline: at('guest'), examples: 1 };
    const aligning = { ...options, guest: faulty('needs no alignment') };
    await check({ ...aligning, updateBaseline: true });
    expect(read(at('guest'))).toMatch(/^#.*\n\nmovdqa legacy faults\n$/);
    expect(await check({ ...aligning, seed: 2 })).toMatchObject({ ok: true, failures: [] });
    const { ok, baseline } = await check({ ...options, guest: faulty('obeys a misplaced REX') });
    expect([ok, baseline.mended]).toEqual([false, ['movdqa legacy faults']]);
    expect(baseline.new).toEqual(['movdqa legacy ignored-bits']);
  });
});

onLinux.each([
  ['changes r11', '_mm_add_pd', 'addpd-legacy', '49f7d3'],
  ['needs no alignment', '_mm_load_si128', 'movdqa-legacy-faults', '90'],
])(
  'a reproducer passes here, fails where it %s, and has its source',
  async (fault, only, name, wrong) => {
    const ignore = name.endsWith('faults') ? [] : ['faults', 'x87', 'ignored-bits'];
    const report = await check({
      guest: faulty(fault),
      only,
      ignore,
      examples: 1,
      reproducers: at(only),
    });
    const path = at(`${only}/${name}`);
    expect(report.reproducers).toEqual([path]);
    expect(formatReport(report)).toContain(`reproduced by ${path}\n`);
    expect(formatReport(report)).not.toContain('{"intrinsic"');
    expect([spawnSync(path).status, fs.statSync(path).size < 8192]).toEqual([0, true]);

    const source = read(`${path}.s`);
    const built = (text) => {
      fs.writeFileSync(`${path}.s`, text);
      const command = `${/^# +(as .*)/m.exec(source)[1]} && ./${name}; echo $?`;
      return spawnSync(command, { shell: true, cwd: at(only), encoding: 'utf8' }).stdout;
    };
    expect(built(source)).toBe('0\n');
    // The first goes after the instruction, and the second in its place.
    const bytes = `.byte ${wrong.replace(/../g, '0x$&,').slice(0, -1)}`;
    const kept = name.endsWith('faults') ? '' : '$1';
    expect(built(source.replace(/(?<=instruction:\n)(.*\n)/, `${kept}${bytes}\n`))).toBe('1\n');
  },
);

describe('only and exclude take mnemonics', () => {
  const names = (options) => list(options).map(({ name }) => name);
  async function mnemonics(options) {
    await emit({ format: 'json', output: at('cases'), cases: 8, ...options });
    const lines = read(at('cases')).trimEnd().split('\n').slice(1);
    return [
      ...new Set(
        lines.map((line) => /(?:^|\s)(?!addr32)([a-z]\w+) /.exec(JSON.parse(line).asm)[1]),
      ),
    ];
  }

  test('of intrinsics', () => {
    expect(names({ only: 'VPGATHERDD', exclude: ['_mm512_*', '*mmask*', '*_mask_*'] })).toEqual([
      '_mm_i32gather_epi32',
      '_mm256_i32gather_epi32',
    ]);
    expect(names({ only: '_mm_add_p[sd]', exclude: 'addpd' })).toEqual(['_mm_add_ps']);
    expect(() => names({ exclude: 'vpgaterdd' })).toThrow(/did you mean vpgatherdd/);
  });

  test("of a guest's encodings", async () => {
    expect(await mnemonics({ only: ['vfmadd213sd', 'shlx'] })).toEqual(['vfmadd213sd', 'shlx']);
    expect(await mnemonics({ only: '_mm_add_ps', exclude: 'addps' })).toEqual(['vaddps']);
  });
});
