// Registers, arguments and their errors.
const { inspect } = require('node:util');
const vm = require('node:vm');
const { describeTargets } = require('../support/targets');

describeTargets('values', () => {
  const I = require('immintrin');

  test('set takes the highest lane first; setr, load and the views have lane 0 first', () => {
    const t = I._mm_load_pd(new Float64Array([1, 2]));
    expect(t).toEqual(I._mm_set_pd(2, 1));
    expect(t).toEqual(I._mm_setr_pd(1, 2));
    expect(t).not.toEqual(I._mm_set_pd(1, 2));
    expect(t).not.toEqual(I._mm_castpd_ps(t));
    expect(t.f64).toEqual(new Float64Array([1, 2]));
    const bytes = Array.from({ length: 64 }, (_, i) => i);
    expect([...I._mm512_set_epi8(...bytes).u8]).toEqual(bytes.toReversed());
    expect([...I._mm512_set4_epi64(4, 3, 2, 1).i64]).toEqual([1n, 2n, 3n, 4n, 1n, 2n, 3n, 4n]);
  });

  test('every view copies the same bytes, and changing a copy changes nothing', () => {
    const bytes = Uint8Array.from({ length: 32 }, (_, i) => 255 - 3 * i);
    const register = I._mm256_loadu_si256(bytes);
    for (const view of ['i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'i64', 'u64', 'f32', 'f64']) {
      expect(new Uint8Array(register[view].buffer)).toEqual(bytes);
      new Uint8Array(register[view].buffer).fill(0);
    }
    expect(Reflect.set(register, 'u8', new Uint8Array(32))).toBe(false);
    expect(register.u8).toEqual(bytes);
  });

  test('signalling NaNs, payloads and -0 survive a round trip', () => {
    const bits = new Uint32Array([0x7f800001, 0xffc12345, 0x80000000, 0x7ff00000]);
    const floats = I._mm_move_ss(new Float32Array(bits.buffer), new Float32Array(bits.buffer));
    expect(new Uint32Array(floats.f32.buffer)).toEqual(bits);
    expect(new Uint32Array(I._mm_castps_pd(floats).f64.buffer)).toEqual(bits);
  });

  test('a register prints its lanes', () => {
    expect(inspect(I._mm_setr_ps(1.5, -0, NaN, 4))).toBe('__m128 [1.5, -0, NaN, 4]');
    expect(`${I._mm_set1_epi64x(-2)}`).toBe('__m128i i32 [-2, -1, -2, -1]');
  });

  test.each([
    ['another realm', () => vm.runInNewContext('new Int32Array([1, 2, 3, 4])')],
    ['a Buffer', () => Buffer.from('ff01000000020000000300000004000000', 'hex').subarray(1)],
    ['a view with an offset', () => new Int32Array([9, 1, 2, 3, 4, 9]).subarray(1, 5)],
    ['shared memory', () => Object.assign(new Int32Array(new SharedArrayBuffer(16)), [1, 2, 3, 4])],
    ['bigints', () => new BigUint64Array([0x200000001n, 0x400000003n])],
  ])('an array from %s works as a register and as a pointer', (_, make) => {
    expect([...I._mm_slli_epi32(make(), 1).i32]).toEqual([2, 4, 6, 8]);
    expect([...I._mm_load_si128(make()).i32]).toEqual([1, 2, 3, 4]);
  });

  test('integers may be in the signed or the unsigned range', () => {
    expect(I._mm_set1_epi8(255)).toEqual(I._mm_set1_epi8(-1));
    expect(I._mm_set1_epi32(2 ** 32 - 1)).toEqual(I._mm_set1_epi64x(-1));
    expect(I._mm_set1_epi64x(2n ** 64n - 1n)).toEqual(I._mm_set1_epi64x(-1n));
    expect(I._mm_cvtsi128_si64(I._mm_set1_epi64x(-(2 ** 53) + 1))).toBe(-(2n ** 53n) + 1n);
  });

  test('results are numbers up to 32 bits and bigints above, signed as their C type is', () => {
    const ones = I._mm512_set1_epi8(-1);
    expect(I._mm512_movepi8_mask(ones)).toBe(2n ** 64n - 1n);
    expect(I._mm512_movepi16_mask(ones)).toBe(2 ** 32 - 1);
    expect(I._mm256_movemask_epi8(I._mm512_castsi512_si256(ones))).toBe(-1);
    expect(I._mm_reduce_add_epi8(I._mm_set1_epi8(-1))).toBe(-16);
    expect(I._mm_extract_epi8(I._mm_set1_epi8(-1), 3)).toBe(255);
    expect(I._mm_cvtss_f32(I._mm_set_ss(0.1))).toBe(Math.fround(0.1));
  });

  const x = I._mm_setzero_si128();
  const f = I._mm_setzero_ps();
  test.each([
    [
      () => I._mm_add_ps(f, x),
      TypeError,
      '_mm_add_ps: b must be a __m128 register, or a Float32Array of 16 bytes; got a __m128i register',
    ],
    [() => I._mm512_add_ps(I._mm256_setzero_ps(), f), TypeError, 'got a __m256 register'],
    [() => I._mm_add_ps(f, new Float32Array(5)), RangeError, 'got Float32Array(5)'],
    [() => I._mm_add_ps(f, new Float64Array(2)), TypeError, 'got Float64Array(2)'],
    [() => I._mm_add_epi8(x, new Float32Array(4)), TypeError, 'an integer array of 16 bytes'],
    [() => I._mm_add_ps(f, [1, 2, 3, 4]), TypeError, 'got an array of 4'],
    [() => I._mm_add_ps(f), TypeError, 'got undefined'],
    [() => I._mm_add_ps(f, f, f), TypeError, '_mm_add_ps: takes (a, b); got 3 arguments'],
    [() => I._mm_slli_epi32(x, 256), RangeError, 'imm8 must be an integer from 0 to 255; got 256'],
    [() => I._mm_slli_epi32(x, 1.5), RangeError, 'got 1.5'],
    [() => I._mm_slli_epi32(x, '1'), TypeError, 'got "1"'],
    [() => I._mm_add_round_ss(f, f, 3), RangeError, 'rounding must be one of 4, 8, 9, 10, 11'],
    [() => I._mm_set1_epi8(256), RangeError, 'a must be an integer from -128 to 255; got 256'],
    [() => I._mm_set1_epi32(NaN), RangeError, 'got NaN'],
    [() => I._mm_set1_epi32(1n), TypeError, 'got 1n'],
    [() => I._mm_set1_epi64x(2 ** 53), RangeError, 'or a safe integer'],
    [() => I._mm_set1_epi64x(2n ** 64n), RangeError, 'fits in 64 bits'],
    [() => I._mm_set1_ps({ valueOf: () => 1 }), TypeError, 'a must be a number; got an object'],
    [() => I._mm_maskz_mov_ps(256, f), RangeError, 'k must be an integer from -128 to 255'],
    [() => I._mm_loadu_ps(new DataView(new ArrayBuffer(16))), TypeError, 'must be a typed array'],
    [() => I._MM_SHUFFLE(4, 0, 0, 0), RangeError, '_MM_SHUFFLE: z must be an integer from 0 to 3'],
    [() => I._MM_SHUFFLE(1n, 0, 0, 0), TypeError, '_MM_SHUFFLE: z must be'],
    [() => I.alloc(Array, 4), TypeError, 'alloc: kind must be a typed array class'],
    [() => I.alloc(Float32Array, -1), RangeError, 'alloc: length must be a non-negative integer'],
  ])('refusal %#', (call, kind, message) => {
    expect(call).toThrow(kind);
    expect(call).toThrow(message);
  });

  test('the macros', () => {
    const lanes = I._mm_setr_epi32(10, 11, 12, 13);
    expect([...I._mm_shuffle_epi32(lanes, I._MM_SHUFFLE(0, 1, 2, 3)).i32]).toEqual([
      13, 12, 11, 10,
    ]);
    expect([...I._mm_shuffle_epi32(lanes, I._MM_PERM_AADB).i32]).toEqual([11, 13, 10, 10]);
    const pair = I._mm_shuffle_pd(I._mm_setr_pd(1, 2), I._mm_setr_pd(3, 4), I._MM_SHUFFLE2(1, 0));
    expect([...pair.f64]).toEqual([1, 4]);
    const rows = [0, 4, 8, 12].map((n) => I._mm_setr_ps(n, n + 1, n + 2, n + 3));
    const inserted = I._mm_insert_ps(rows[1], rows[2], I._MM_MK_INSERTPS_NDX(3, 0, 0b0100));
    expect([...inserted.f32]).toEqual([11, 5, 0, 7]);
    expect(I._MM_TRANSPOSE4_PS(...rows)).toEqual(
      [0, 1, 2, 3].map((n) => I._mm_setr_ps(n, n + 4, n + 8, n + 12)),
    );
  });

  test('each _CMP_ constant does what its name says', () => {
    const relations = { EQ: [0, 1, 0], LT: [1, 0, 0], LE: [1, 1, 0], GT: [0, 0, 1], GE: [0, 1, 1] };
    const always = { TRUE: [1, 1, 1], ORD: [1, 1, 1], FALSE: [0, 0, 0], UNORD: [0, 0, 0] };
    const names = Object.keys(I).filter((name) => name.startsWith('_CMP_'));
    expect(new Set(names.map((name) => I[name])).size).toBe(32);
    for (const name of names) {
      const [, , word, letters] = name.split('_');
      const ordered =
        always[word] ?? relations[word] ?? relations[word.slice(1)].map((bit) => 1 - bit);
      const unordered = Number(letters[0] === 'U' || word === 'UNORD');
      I._mm_setcsr(0x1f80);
      const result = I._mm_cmp_ps(I._mm_setr_ps(1, 2, 3, NaN), I._mm_set1_ps(2), I[name]);
      expect([name, ...result.u32.map((lane) => lane & 1), I._MM_GET_EXCEPTION_STATE()]).toEqual([
        name,
        ...ordered,
        unordered,
        Number(letters.endsWith('S')),
      ]);
    }
  });
});

test('alloc gives zeroed arrays on a 64-byte boundary', () => {
  const { alloc } = require('immintrin');
  const { addon } = require('../../dist/addon');
  for (const length of [1, 3, 1000]) {
    const array = alloc(Float64Array, length);
    expect(array).toEqual(new Float64Array(length));
    expect(addon.bytesToAlign(array)).toBe(0);
    expect(addon.bytesToAlign(new Uint8Array(array.buffer, array.byteOffset + 1))).toBe(63);
  }
  expect(alloc(BigInt64Array, 0)).toHaveLength(0);
});
