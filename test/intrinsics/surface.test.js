// The exports, lookup, and every function under seeded arguments, good and bad.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fc = require('fast-check');
const { allIntrinsics } = require('../../dist/intrinsics/catalog');
const { sizeOf } = require('../../dist/intrinsics/sizes');
const { arraysFor, isVector } = require('../../dist/intrinsics/vectors');
const { availableTargets, describeTargets, withTarget } = require('../support/targets');

const INTRINSICS = allIntrinsics();

/** Arguments that are valid, and the same each time. */
function argumentsFor({ name, parameters }) {
  return parameters.map(({ name: parameter, type, values }) => {
    const bytes = new Uint8Array(
      createHash('shake256', { outputLength: 256 })
        .update(name + parameter)
        .digest(),
    );
    if (values) return values[bytes[0] % values.length];
    if (type === 'pointer') return bytes;
    if (type === 'float' || type === 'double') return bytes[0] / 7;
    if (name === '_mm_setcsr') return 0x1f80;
    const size = sizeOf(type);
    if (!isVector(type))
      return size === 8
        ? new BigInt64Array(bytes.buffer)[0]
        : Buffer.from(bytes).readUIntLE(0, size);
    if (parameter === 'vindex')
      return new BigInt64Array(size / 8).map((_, i) => BigInt(bytes[i] & 15));
    return new { integer: Uint8Array, Float32Array, Float64Array }[arraysFor(type)](
      bytes.buffer.slice(0, size),
    );
  });
}

test('5,293 intrinsics are exported, each under its own name', () => {
  const maths = new Set(require('../../dist/maths/functions').MATHS.map(({ name }) => name));
  const exported = Object.entries(require('immintrin')).filter(
    ([name]) => /^_(?!m_)[a-z]/.test(name) && !maths.has(name),
  );
  expect(exported.filter(([, value]) => typeof value === 'function')).toHaveLength(5293);
  expect(exported.map(([name]) => name).sort()).toEqual(INTRINSICS.map(({ name }) => name).sort());
});

test('every function gives the same answer on every target', () => {
  const exact = INTRINSICS.filter(({ errorBound, anyNaN }) => !errorBound && !anyNaN);
  const [model, ...others] = availableTargets.map((target) => {
    const I = withTarget(target, () => require('immintrin'));
    return exact.map((intrinsic) => {
      const args = argumentsFor(intrinsic);
      I._mm_setcsr(0x1f80);
      const result = I[intrinsic.name](...args);
      const memory = args.filter((_, i) => intrinsic.parameters[i].type === 'pointer');
      return [intrinsic.name, result?.u32 ?? result, I._mm_getcsr(), ...memory].join(' ');
    });
  });
  expect(model.length).toBeGreaterThan(5200);
  for (const answers of others) expect(answers).toEqual(model);
});

describeTargets('the surface', (target) => {
  const I = require('immintrin');

  test('an intrinsic is on hardware exactly when the target has its features', () => {
    const names = ['_mm_add_ps', '_mm_shuffle_epi8', '_mm256_fmadd_pd', '_mm_maskz_abs_epi8'];
    const count = { scalar: 0, sse2: 1, avx2: 3, avx512: 4 }[target];
    expect(names.map((name) => I.lookup(name).backend)).toEqual(
      names.map((_, index) => (index < count ? 'hardware' : 'scalar')),
    );
  });

  // The model's estimate of 1/3 is correctly rounded, which no CPU's 12-bit estimate is.
  test('the backend that lookup names is the one that runs', () => {
    const exact = I._mm_rcp_ps(I._mm_set1_ps(3)).f32[0] === Math.fround(1 / 3);
    expect(exact).toBe(target === 'scalar');
  });

  test('any argument gives a result or a named TypeError or RangeError', () => {
    const anything = fc.oneof(
      fc.anything({
        withBigInt: true,
        withTypedArray: true,
        withBoxedValues: true,
        withNullPrototype: true,
        maxDepth: 1,
      }),
      fc.constantFrom(
        I._mm_set1_epi32(-1),
        I._mm_set1_pi8(-1),
        I._mm512_set1_epi32(2 ** 31),
        I._mm256_set1_pd(NaN),
        Symbol('s'),
      ),
      fc
        .constantFrom(8, 16, 32, 64)
        .chain((size) => fc.uint8Array({ minLength: size, maxLength: size })),
    );
    const chosen = fc.nat(INTRINSICS.length - 1).map((id) => INTRINSICS[id]);
    const property = fc.property(chosen, fc.nat(), anything, (intrinsic, place, value) => {
      const args = argumentsFor(intrinsic);
      args[place % (args.length + 1)] = value;
      try {
        I[intrinsic.name](...args);
        return true;
      } catch (error) {
        return (
          /^(Type|Range)Error$/.test(error.name) && error.message.startsWith(`${intrinsic.name}: `)
        );
      }
    });
    fc.assert(property, { seed: 11, numRuns: 5000 });
  });
});

describe('lookup', () => {
  const { lookup } = require('immintrin');

  test('gives the signature, the instruction and the features', () => {
    expect(lookup('_mm256_maskz_extractf32x4_ps')).toMatchObject({
      name: '_mm256_maskz_extractf32x4_ps',
      features: ['avx512f', 'avx512vl'],
      instruction: 'vextractf32x4',
      parameters: [
        { name: 'k', type: '__mmask8' },
        { name: 'a', type: '__m256' },
        { name: 'imm8', type: 'immediate', values: [0, 1] },
      ],
      returns: '__m128',
      approximate: false,
    });
    expect(lookup('_mm_set1_ps').instruction).toBe('composite');
    expect(lookup('_mulx_u64').instruction).toBe('mulx');
  });

  test.each([
    ['_mm512_maskz_srai_epi64', 512, 'maskz', 'srai', true, 'i64'],
    ['_mm_mask3_fmadd_round_sd', 128, 'mask3', 'fmadd_round', false, 'f64'],
    ['_mm256_cmplt_epu8_mask', 256, 'none', 'cmplt', true, 'u8'],
    ['_mm256_mask_i32gather_ps', 256, 'mask', 'i32gather', true, 'f32'],
    ['_mm_cvtps_epi32', 128, 'none', 'cvtps', true, 'i32'],
    ['_mm512_mask_cvtusepi32_epi8', 512, 'mask', 'cvtusepi32', true, 'i8'],
    ['_mm_cvttsd_si64', 128, 'none', 'cvttsd', false, 'f64'],
    ['_mm_and_si128', 128, 'none', 'and', true, null],
    ['_mm_getcsr', 128, 'none', 'getcsr', true, null],
    ['_mm_adds_pu8', 128, 'none', 'adds', true, 'u8'],
    ['_mm256_maskz_cvtneps_pbh', 256, 'maskz', 'cvtneps', true, 'bf16'],
    ['_pdep_u64', null, 'none', 'pdep', true, null],
    ['_kand_mask8', null, 'none', 'kand', true, null],
  ])('decodes %s', (name, width, masking, operation, packed, laneType) => {
    expect(lookup(name)).toMatchObject({ width, masking, operation, packed, laneType });
  });

  test('marks the rcp and rsqrt families, and no others, as approximate', () => {
    const names = INTRINSICS.map(({ name }) => name);
    expect(names.filter((name) => lookup(name).approximate)).toEqual(
      names.filter((name) => /_(rcp|rsqrt)_/.test(name)),
    );
  });

  test.each([
    ['_mm512_maskz_fmadd_round_ph', 'AVX-512 FP16'],
    ['_mm256_cvtph_epi16', 'AVX-512 FP16'],
    ['_tile_dpbf16ps', 'AMX'],
    ['_mm256_cvtneeph_ps', 'AVX-NE-CONVERT'],
    ['_mm256_dpbssd_epi32', 'AVX-VNNI-INT8'],
    ['_mm_madd52lo_avx_epu64', 'AVX-IFMA'],
    ['_mm256_sha512rnds2_epi64', 'SHA512'],
    ['_mm512_rcp28_ps', 'AVX-512 ER'],
    ['_mm_roti_epi32', 'XOP'],
    ['_m_pfadd', '3DNow!'],
  ])('says that %s is of %s, which is not included', (name, extension) => {
    expect(() => lookup(name)).toThrow(RangeError);
    expect(() => lookup(name)).toThrow(
      `${name} here: its extension (${extension}) is not included`,
    );
  });

  test('refuses other names', () => {
    expect(() => lookup('_mm_ad_ph')).toThrow('must be the name of an intrinsic');
    expect(() => lookup('constructor')).toThrow(RangeError);
    expect(() => lookup(3)).toThrow(TypeError);
  });
});

test.each([
  'immintrin',
  'immintrin/classes',
  'immintrin/svrng',
  'immintrin/random',
  'immintrin/verify',
])('import and require of %s give the same names and the same instance', (entry) => {
  const script = `
      import * as imported from '${entry}';
      import { createRequire } from 'node:module';
      const required = createRequire(import.meta.url)('${entry}');
      const names = Object.keys(required);
      console.log(names.length > 0, names.filter((name) => imported[name] !== required[name]).join());`;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', script], {
    encoding: 'utf8',
  });
  expect(output.trim()).toBe('true');
});
