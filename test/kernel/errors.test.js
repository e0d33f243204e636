const fc = require('fast-check');
const simd = require('immintrin');
const { VECTORS } = require('./programs');

const { kernel, fold, _mm_add_ps, _mm_setzero_ps } = simd;
const floats = (length) => new Float32Array(length).fill(1);
const double = (x) => _mm_add_ps(x, x);
const traced =
  (body, parameters = ['__m128']) =>
  () =>
    kernel(parameters, body);

function expectError(action, kind, message) {
  expect(action).toThrow(kind);
  expect(action).toThrow(message);
}

function leaked() {
  let kept;
  kernel(['__m128'], (x) => (kept = x));
  return kept;
}

describe('making a kernel', () => {
  // prettier-ignore
  test.each([
    ['no list', () => kernel('__m128', double), TypeError, 'parameters must be an array'],
    ['an unknown type', traced(double, ['__m32']), RangeError, 'parameters[0] must be a register type'],
    ['too many parameters', traced(double, Array(33).fill('__m128')), RangeError, '1 to 32 items'],
    ['no body', () => kernel(['__m128']), TypeError, 'body must be a function; got undefined'],
    ['an unknown option', () => kernel(['__m128'], double, { padding: 0 }), TypeError, 'got "padding"'],
    ['an unknown back end', () => kernel(['__m128'], double, { backend: 'gpu' }), RangeError, '"auto" or "blocks"'],
    ['a fractional pad', () => kernel(['__m128i'], (x) => x, { pad: 0.5 }), RangeError, 'an integer for a __m128i'],
    ['too many pads', () => kernel(['__m128'], double, { pad: [0, 0] }), RangeError, 'each of 1 arrays'],
    ['no result', traced(() => {}), TypeError, "result must be a vector register; got undefined"],
    ['an empty result', traced(() => []), RangeError, '1 to 32 items'],
    ['an async body', traced(async (x) => x), TypeError, 'must be a vector register; got an object'],
    ['a mask as a result', traced((x) => [x, simd._mm_cmp_ps_mask(x, x, 0)]), TypeError, 'result[1] must be a vector register; got a symbolic __mmask8'],
    ['reading lanes', traced((x) => x.f32), TypeError, 'cannot read the lanes (.f32) of a symbolic __m128'],
    ['comparing a value', traced((a, x) => (a > 0 ? x : double(x)), ['float', '__m128']), TypeError, 'cannot branch on'],
    ['arithmetic on a mask', traced((x) => simd._mm_cmp_ps_mask(x, x, 0) & 1), TypeError, 'a symbolic __mmask8'],
    ['testing a condition', traced((x) => (simd._mm_movemask_ps(x) ? x : double(x))), TypeError, 'a body cannot branch'],
    ['a kept value in a call', () => double(leaked()), TypeError, 'kept past the end of its trace'],
    ['a kept value in a body', traced(() => double(leaked())), TypeError, 'kept past the end of its trace'],
    ['a value of an outer body', traced((x) => kernel([], () => x)), TypeError, 'the body of another kernel'],
    ['a per-call immediate', traced((n, x) => simd._mm_slli_epi32(x, n), ['int32', '__m128i']), TypeError, '_mm_slli_epi32: imm8 must be a plain number'],
    ['a bad immediate', traced((x) => simd._mm_shuffle_ps(x, x, 256)), RangeError, 'imm8 must be an integer from 0 to 255'],
    ['a wrong register', traced(double, ['__m256']), TypeError, '_mm_add_ps: a must be of type __m128; got a symbolic __m256'],
    ['a double for a float', traced((a) => simd._mm_set1_ps(a), ['double']), TypeError, 'must be of type float'],
    ['an argument too many', traced((x) => _mm_add_ps(x, x, x)), TypeError, 'takes (a, b); got 3 arguments'],
    ['a load', traced(() => simd._mm_loadu_ps(floats(4))), TypeError, '_mm_loadu_ps: cannot be used in the body of a kernel: it touches memory'],
    ['setting MXCSR', traced(() => simd._mm_setcsr(0x1f80)), TypeError, 'it acts on the processor'],
    ['an endless body', traced((x) => { for (;;) x = double(x); }), RangeError, 'at most 10000 intrinsics'],
    ['a fold over nothing', () => fold(['float'], _mm_setzero_ps(), double), RangeError, 'at least one register type'],
    ['a number as a state', () => fold(['__m128'], 0, double), TypeError, 'initial must be a vector register'],
    ['a state that changes type', () => fold(['__m256'], _mm_setzero_ps(), (_, x) => [x]), TypeError, 'must return __m128, as initial is; got [__m256]'],
  ])('refuses %s', (_, action, kind, message) => {
    expectError(action, kind, message);
    expect([...double(floats(4)).f32]).toEqual([2, 2, 2, 2]);
  });
});

describe.each(['auto', 'blocks'])('a call with backend %s', (backend) => {
  const scale = kernel(['float', '__m128'], (a, x) => simd._mm_mul_ps(simd._mm_set1_ps(a), x), {
    backend,
  });
  const pair = kernel(['__m128'], (x) => [double(x), x], { backend });
  const widen = kernel(['__m128'], (x) => simd._mm256_set_m128(x, x), { backend });
  const sum = fold(['__m128'], _mm_setzero_ps(), _mm_add_ps, { backend });
  const bytes = kernel(['__m128i'], (x) => x, { backend, pad: 300 });
  const out = floats(16);
  const part = (start, end) => out.subarray(start, end);

  // prettier-ignore
  test.each([
    ['a missing argument', () => scale(out, 2), TypeError, 'takes (out, float, __m128); got 2 arguments'],
    ['a string for a number', () => scale(out, '2', out), TypeError, 'argument 2 must be a number; got "2"'],
    ['the wrong kind', () => scale(out, 2, new Int32Array(16)), TypeError, 'argument 3 must be a Float32Array, for a __m128; got Int32Array(16)'],
    ['floats for integers', () => bytes(out, new Int32Array(16)), TypeError, 'out must be an integer array'],
    ['a plain array', () => scale([], 2, out), TypeError, 'out must be a Float32Array'],
    ['a short input', () => scale(out, 2, floats(15)), RangeError, 'out, Float32Array(16), holds 4 __m128 registers, but argument 3, Float32Array(15), holds 3.75'],
    ['a short output', () => scale(part(0, 15), 2, floats(16)), RangeError, 'lengths do not fit together'],
    ['lengths that ignore the widths', () => widen(out, floats(16)), RangeError, 'lengths do not fit together'],
    ['a partial overlap', () => scale(part(1, 9), 2, part(0, 8)), RangeError, 'out overlaps argument 3'],
    ['an overlap with one start', () => widen(out, part(0, 8)), RangeError, 'out overlaps argument 2'],
    ['one array for two outputs', () => pair([out, out], floats(16)), RangeError, 'out[0] overlaps out[1]'],
    ['one output for two', () => pair(out, floats(16)), TypeError, 'out must be an array of 2 typed arrays'],
    ['a partial vector with no pad', () => sum(floats(5)), RangeError, 'Give fold the option pad'],
    ['a pad that is no element', () => bytes(new Uint8Array(out.buffer, 0, 17), new Uint8Array(17)), RangeError, 'pad must be an element of argument 2, Uint8Array(17); got 300'],
  ])('refuses %s, and writes nothing', (_, action, kind, message) => {
    expectError(action, kind, message);
    expect(out).toEqual(floats(16));
  });

  test('sees an overlap between two handles of one shared buffer', () => {
    const shared = new SharedArrayBuffer(64);
    const views = [shared, structuredClone(shared)].map(
      (buffer, at) => new Float32Array(buffer, 4 * at, 8),
    );
    expect(() => scale(views[0], 2, views[1])).toThrow('overlaps');
  });

  test('sees an array that a getter detaches or shrinks in mid-call', () => {
    const spoilers = [
      [(buffer) => structuredClone(buffer, { transfer: [buffer] }), 'detached'],
      [(buffer) => buffer.resize(16), 'lengths do not fit together'],
    ];
    for (const [spoil, message] of spoilers) {
      const victim = new Float32Array(new ArrayBuffer(4096, { maxByteLength: 4096 }));
      const outputs = Object.defineProperty([victim], 1, {
        get: () => (spoil(victim.buffer), floats(1024)),
      });
      expect(() => pair(outputs, floats(1024))).toThrow(message);
    }
  });
});

describe('any arguments', () => {
  const settings = { seed: 4, numRuns: 1500 };
  const kinds = [Float32Array, Float64Array, Int16Array, Uint8Array, BigInt64Array];
  const buffer = new ArrayBuffer(512);
  const view = fc
    .tuple(fc.constantFrom(...kinds), fc.nat(8), fc.constantFrom(0, 8, 24, 64, 128))
    .map(([kind, at, bytes]) => new kind(buffer, 32 * at, bytes / kind.BYTES_PER_ELEMENT));
  const junk = fc.anything({
    withBigInt: true,
    withTypedArray: true,
    withNullPrototype: true,
    maxDepth: 1,
  });
  const type = fc.constantFrom(...VECTORS, 'float', 'double', 'int32', 'int64');

  /** Whether it worked. It may fail only with one of our own errors. */
  function works(action) {
    try {
      action();
      return true;
    } catch (error) {
      expect([TypeError, RangeError]).toContain(error.constructor);
      expect(error.message).toMatch(/^(kernel|fold): /);
      return false;
    }
  }

  const mostly = (usual) =>
    fc.oneof({ arbitrary: usual, weight: 5 }, { arbitrary: junk, weight: 1 });

  test('make a kernel or a fold, or get a clear error', () => {
    const options = fc.record(
      { backend: mostly(fc.constantFrom('auto', 'blocks')), pad: mostly(fc.nat()) },
      { requiredKeys: [] },
    );
    const outcomes = new Set();
    // These bodies leave their per-call values unused.
    const emit = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const check = (parameters, initial, given, result) => {
      outcomes.add(works(() => kernel(parameters, (first) => result ?? first, given)));
      outcomes.add(works(() => fold(parameters, initial, (state) => result ?? state, given)));
    };
    const list = mostly(fc.array(mostly(type), { maxLength: 3 }));
    const initial = mostly(fc.constant(_mm_setzero_ps()));
    fc.assert(
      fc.property(list, initial, mostly(options), mostly(fc.constant(undefined)), check),
      settings,
    );
    emit.mockRestore();
    expect(outcomes.size).toBe(2);
  });

  test('to a call are refused with nothing written, or change the output alone', () => {
    const not = (n, x) => simd._mm512_ternarylogic_epi32(x, x, simd._mm512_set1_epi32(n), 0x0f);
    const run = kernel(['int32', '__m512i'], not);
    const sum = fold(['int32', '__m512i'], simd._mm512_setzero_si512(), (_, n, x) => not(n, x), {
      pad: 0,
    });
    const all = new Uint8Array(buffer);
    let accepted = 0;
    const check = (out, n, xs) => {
      all.fill(1);
      works(() => sum(n, xs));
      const expected = all.slice();
      if (works(() => run(out, n, xs)) && out.buffer === buffer && xs.buffer === buffer) {
        expected.fill(0xfe, out.byteOffset, out.byteOffset + out.byteLength);
        accepted++;
      } else if (out?.buffer === buffer && xs?.buffer !== buffer) return;
      expect(Buffer.compare(all, expected)).toBe(0);
    };
    fc.assert(fc.property(mostly(view), mostly(fc.integer()), mostly(view), check), settings);
    expect(accepted).toBeGreaterThan(20);
  });
});
