// Pointers: offsets, alignment, and the bounds of every byte that a mask lets through.
const { describeTargets } = require('../support/targets');

const count = (length, Kind = Float32Array) => Kind.from({ length }, (_, i) => i + 1);

describeTargets('pointers', () => {
  const I = require('immintrin');
  const sevens = I._mm512_set1_ps(7);

  test('the last argument is an offset in elements of the array', () => {
    const out = new Float32Array(48);
    I._mm512_storeu_ps(out, I._mm512_loadu_ps(count(32), 16), 32);
    expect([...out]).toEqual([...new Array(32).fill(0), ...count(32).subarray(16)]);
    expect(I._mm_loadu_si128(count(20, Uint8Array), 3).u8[0]).toBe(4);
    const xs = count(12);
    expect([...I._mm256_loadu2_m128(xs, xs, 8, 1).f32]).toEqual([2, 3, 4, 5, 9, 10, 11, 12]);
  });

  test('aligned loads and stores take any address', () => {
    for (let offset = 0; offset < 64; offset++) {
      const bytes = I.alloc(Uint8Array, 130);
      const expected = new Uint8Array(130).fill(9, offset, offset + 64);
      I._mm512_store_si512(bytes, I._mm512_set1_epi8(9), offset);
      expect(bytes).toEqual(expected);
      expect(I._mm512_load_si512(bytes, offset)).toEqual(I._mm512_set1_epi8(9));
      I._mm_stream_si128(bytes, I._mm_set1_epi8(3), offset);
      expect(bytes).toEqual(expected.fill(3, offset, offset + 16));
    }
  });

  test('masked-off elements may lie past the end', () => {
    const backing = count(8);
    const three = backing.subarray(0, 3);
    expect([...I._mm512_maskz_loadu_ps(0b101, three).f32.subarray(0, 4)]).toEqual([1, 0, 3, 0]);
    expect([...I._mm_maskload_ps(three, I._mm_setr_epi32(-1, 1, -5, 0)).f32]).toEqual([1, 0, 3, 0]);
    expect(I._mm512_maskz_expandloadu_ps(0x8101, three).f32[15]).toBe(3);
    expect(I._mm512_mask_loadu_ps(sevens, 0, new Float32Array(0), 99)).toEqual(sevens);
    I._mm512_mask_store_ps(three, 0b110, sevens);
    expect([...backing]).toEqual([1, 7, 7, 4, 5, 6, 7, 8]);
    I._mm512_mask_compressstoreu_ps(three, 0xe000, count(16));
    expect([...backing]).toEqual([14, 15, 16, 4, 5, 6, 7, 8]);
  });

  test('gathers and scatters index from the offset, backwards too', () => {
    const xs = count(8, Int32Array);
    const indices = I._mm_setr_epi32(-2, 5, 0, 0);
    expect([...I._mm_i32gather_epi32(xs, indices, 4, 2).i32]).toEqual([1, 8, 3, 3]);
    I._mm_i32scatter_epi32(xs, indices, I._mm_setr_epi32(10, 20, 30, 40), 4, 2);
    expect([...xs]).toEqual([10, 2, 40, 4, 5, 6, 7, 20]);
    const wild = I._mm_set_epi64x(2n ** 62n, 1);
    const gathered = I._mm_mmask_i64gather_epi32(I._mm_set1_epi32(-1), 0b01, wild, xs, 4);
    expect([...gathered.i32]).toEqual([2, -1, 0, 0]);
  });

  const lanes = I._mm_set1_epi32(7);
  const scatter = (index, scale) => (xs) =>
    I._mm_i64scatter_epi32(xs, I._mm_set_epi64x(index, 0), lanes, scale);
  test.each([
    [
      'a store one byte too long',
      (xs) => I._mm_storeu_si128(new Uint8Array(xs.buffer, 0, 15), lanes),
    ],
    ['an offset past the end', (xs) => I._mm_storeu_si128(xs, lanes, 1)],
    ['a huge offset', (xs) => I._mm_storeu_si128(xs, lanes, 2 ** 53 - 1)],
    ['a negative offset', (xs) => I._mm_storeu_si128(xs, lanes, -1)],
    ['a selected lane past the end', (xs) => I._mm512_mask_storeu_ps(xs, 0b10001, sevens)],
    ['too many packed lanes', (xs) => I._mm512_mask_compressstoreu_ps(xs, 0x1f00, sevens)],
    ['a second pointer that is too short', (xs) => I._mm256_storeu2_m128(xs, xs, count(8), 0, 1)],
    ['a scatter that straddles the end', scatter(13, 1)],
    ['a scatter before the start', scatter(-1, 1)],
    ['an index that wraps to 0 when scaled', scatter(2n ** 61n, 8)],
    ['the lowest index', scatter(-(2n ** 63n), 2)],
  ])('%s is refused, and nothing is written', (_, store) => {
    const backing = count(16, Int32Array);
    expect(() => store(backing.subarray(0, 4))).toThrow(RangeError);
    expect(backing).toEqual(count(16, Int32Array));
  });

  test('the error says which bytes were needed', () => {
    expect(() => I._mm_load_ps(new Float32Array(5), 2)).toThrow(
      '_mm_load_ps: mem_addr must hold every byte that is read; got Float32Array(5) of 20 bytes, and bytes 20 to 23 are needed',
    );
  });

  test('detached and shrunken arrays, and ones that lie about their length, have only their real bytes', () => {
    const detached = count(4);
    structuredClone(detached.buffer, { transfer: [detached.buffer] });
    const resizable = new ArrayBuffer(16, { maxByteLength: 16 });
    const shrunken = [new Float32Array(resizable), new Float32Array(resizable, 0, 4)];
    resizable.resize(8);
    const liar = Object.defineProperties(count(1), {
      length: { value: 4 },
      byteLength: { value: 16 },
    });
    for (const array of [detached, ...shrunken, liar]) {
      const kind = array.length === 0 ? TypeError : RangeError;
      expect(() => I._mm_storeu_ps(array, I._mm_set1_ps(1))).toThrow(kind);
      expect(() => I._mm_sqrt_ps(array)).toThrow(kind);
    }
  });

  test('an array that a later argument detaches in mid-call is refused', () => {
    const array = count(4);
    const trap = new Proxy(I._mm_set1_ps(1), {
      getPrototypeOf(register) {
        structuredClone(array.buffer, { transfer: [array.buffer] });
        return Object.getPrototypeOf(register);
      },
    });
    expect(() => I._mm_storeu_ps(array, trap)).toThrow(/mem_addr must hold every byte/);
  });

  test('a prefetch may point anywhere', () => {
    expect(I._mm_prefetch(count(1), I._MM_HINT_T0, 2 ** 40)).toBeUndefined();
  });
});
