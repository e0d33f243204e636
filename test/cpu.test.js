const { execFileSync } = require('node:child_process');
const { FEATURES } = require('../dist/features');
const { describeTargets, withTarget } = require('./support/targets');

const load = (target) => withTarget(target, () => require('immintrin').cpu);

function loadWithout(names, target = '', action = () => require('immintrin').cpu) {
  const before = process.env.IMMINTRIN_DISABLE;
  process.env.IMMINTRIN_DISABLE = `${before ?? ''},${names}`;
  try {
    return withTarget(target, action);
  } finally {
    process.env.IMMINTRIN_DISABLE = before ?? '';
  }
}

const present = load('').features;
const except = (pattern) => present.filter((feature) => !pattern.test(feature));

describeTargets('IMMINTRIN_TARGET', (target) => {
  const { cpu } = require('immintrin');

  test('leaves exactly the features that belong to no wider target', () => {
    const left = {
      scalar: [],
      sse2: ['sse', 'sse2', 'mmx'],
      avx2: except(/^avx512/),
      avx512: present,
    };
    expect(cpu.cap).toBe(target);
    expect(cpu.features).toEqual(left[target]);
    expect([...cpu.features, ...Object.keys(cpu.missing)].sort()).toEqual(FEATURES.toSorted());
  });
});

test('letter case and surrounding spaces are ignored, and empty means unset', () => {
  expect(load('  ScAlAr\t').target).toBe('scalar');
  expect(load(' ').cap).toBeUndefined();
});

test('an unknown target throws at load', () => {
  expect(() => load('avx3')).toThrow(
    'IMMINTRIN_TARGET must be one of scalar, sse2, avx2, avx512; got "avx3"',
  );
});

describe('IMMINTRIN_DISABLE', () => {
  test('turns off the features that it names, and no others', () => {
    const cpu = loadWithout(' avx512vnni, GFNI,aes,');
    expect(cpu.features).toEqual(except(/^(avx512vnni|gfni|aes)$/));
    expect(cpu.target).toBe(load('').target);
    const off = present.filter((feature) => !cpu.features.includes(feature));
    expect(off.map((feature) => cpu.missing[feature])).toEqual(off.map(() => 'disabled'));
  });

  test('takes along what needs the registers of avx or avx512f', () => {
    expect(loadWithout('avx512f').features).toEqual(except(/^avx512/));
    expect(loadWithout('avx').features).toEqual(except(/^(avx|fma|f16c|vaes|vpclmul)/));
  });

  test('an unknown name throws at load', () => {
    expect(() => loadWithout('gfni,avx512vni')).toThrow(
      /^IMMINTRIN_DISABLE must list features among sse, .*; got "avx512vni"$/,
    );
  });

  (present.includes('sse2') ? describe : describe.skip)('on x86', () => {
    test('the model runs in place of the instruction, and the target falls', () => {
      const I = loadWithout('sse', '', () => require('immintrin'));
      expect([I.cpu.target, I.lookup('_mm_rcp_ps').backend]).toEqual(['scalar', 'scalar']);
      // No CPU's 12-bit estimate of 1/3 is correctly rounded.
      expect(I._mm_rcp_ps(I._mm_set1_ps(3)).f32[0]).toBe(Math.fround(1 / 3));
      expect(I.lookup('_mm_add_pd').backend).toBe('hardware');
    });

    test('it cannot take away what IMMINTRIN_TARGET asks for', () => {
      expect(() => loadWithout('sse2', 'sse2')).toThrow(
        'IMMINTRIN_TARGET is sse2, but IMMINTRIN_DISABLE turns off sse2',
      );
    });

    test('a check names it as the reason for a skip or an unmet requirement', async () => {
      const { check } = loadWithout('mmx', '', () => require('immintrin/verify'));
      const { skips } = await check({ only: '_m_paddb', cases: 3 });
      expect(Object.keys(skips)).toEqual(['mmx is off by IMMINTRIN_DISABLE']);
      await expect(check({ require: 'mmx' })).rejects.toThrow('IMMINTRIN_DISABLE turns it off');
    });
  });
});

const onLinuxX64 = process.platform === 'linux' && process.arch === 'x64' ? test : test.skip;

// /proc/cpuinfo would not do: under some hypervisors it has less than a program's CPUID.
onLinuxX64('the features are those that the C++ compiler detects', () => {
  const args = ['-march=native', '-dM', '-E', '-x', 'c++', '/dev/null'];
  const macros = execFileSync(process.env.CXX || 'c++', args, { encoding: 'utf8' });
  const renamed = { BMI: 'bmi1', PCLMUL: 'pclmulqdq', SSE4_1: 'sse4.1', SSE4_2: 'sse4.2' };
  const names = [...macros.matchAll(/^#define __(\w+)__ 1$/gm)].map(
    ([, name]) => renamed[name] ?? name.toLowerCase(),
  );
  const { missing } = load('');
  const found = FEATURES.filter((name) => [undefined, 'disabled'].includes(missing[name]));
  expect(found).toEqual(FEATURES.filter((name) => names.includes(name)));
});
