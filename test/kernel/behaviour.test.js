// What the documentation promises of calls: tails, flags, aliasing, and the choice of back end.
const vm = require('node:vm');
const { describeTargets } = require('../support/targets');
const { DEFAULT_MXCSR, loadPackage, underMxcsr } = require('./support');

const ramp = (kind, length) => kind.from({ length }, (_, index) => index + 1);

describeTargets('calls', (target) => {
  const simd = loadPackage();
  const { kernel, fold, _mm512_add_ps, _mm512_div_ps, _mm512_set1_ps } = simd;

  describe.each(['auto', 'blocks'])('with backend %s', (backend) => {
    const options = { backend };
    const flagsOf = (action) => underMxcsr(simd, DEFAULT_MXCSR, action).mxcsr & 0x3f;

    test('the body runs once, and a call returns its output', () => {
      const body = jest.fn((x) => _mm512_add_ps(x, x));
      const double = kernel(['__m512'], body, options);
      const out = new Float32Array(40);
      expect(double(out, ramp(Float32Array, 40))).toBe(out);
      expect(double(out, out)).toEqual(ramp(Float32Array, 40).map((x) => 4 * x));
      expect(body).toHaveBeenCalledTimes(1);
      expect(body.mock.calls[0][0].type).toBe('__m512');
    });

    test('every length stores its own share and no more', () => {
      const widen = kernel(['__m128i'], (x) => simd._mm512_cvtepu8_epi32(x), options);
      for (let length = 0; length < 200; length++) {
        const whole = new Int32Array(length + 32).fill(-1);
        widen(whole.subarray(16, 16 + length), ramp(Uint8Array, length));
        const guard = Array(16).fill(-1);
        expect([...whole]).toEqual([...guard, ...ramp(Uint8Array, length), ...guard]);
      }
    });

    test('a partial vector is padded with zeros, or with pad', () => {
      const reverse = (x) => simd._mm_shuffle_epi32(x, 0x1b);
      const run = (more) => [
        ...kernel(['__m128i'], reverse, { backend, ...more })(
          new Int32Array(3),
          ramp(Int32Array, 3),
        ),
      ];
      expect(run({})).toEqual([0, 3, 2]);
      expect(run({ pad: -7 })).toEqual([-7, 3, 2]);
    });

    test('each array of a fold has its own pad, in its own element size', () => {
      const zero = simd._mm_setzero_si128();
      const last = fold(['__m128i', '__m128i'], [zero, zero], (_, a, b) => [a, b], {
        backend,
        pad: [9, -1n],
      });
      for (const kind of [Uint8Array, Int16Array, Uint8Array]) {
        const half = new kind(8 / kind.BYTES_PER_ELEMENT);
        const [a, b] = last(half, BigInt64Array.of(5n));
        expect([...new kind(a.u8.buffer)]).toEqual([...half, ...half.map(() => 9)]);
        expect([...b.i64]).toEqual([5n, -1n]);
      }
      expect(last(new Int8Array(0), new Int8Array(0))).toEqual([zero, zero]);
    });

    test('padding raises no flag of its own, and hides none', () => {
      const invert = kernel(['__m512'], (x) => _mm512_div_ps(_mm512_set1_ps(1), x), options);
      const flags = (...xs) =>
        flagsOf(() => invert(new Float32Array(xs.length), Float32Array.from(xs)));
      expect(flags(1, 2, 4)).toBe(0);
      expect(flags(1, 3, 4)).toBe(simd._MM_EXCEPT_INEXACT);
      expect(flags(1, 0, 4)).toBe(simd._MM_EXCEPT_DIV_ZERO);
      expect(flags()).toBe(0);
    });

    test('arithmetic on constants obeys the MXCSR of the call', () => {
      const third = kernel([], () => _mm512_div_ps(_mm512_set1_ps(1), _mm512_set1_ps(3)), options);
      const under = (mxcsr) => underMxcsr(simd, mxcsr, () => third(new Float32Array(1))[0]);
      expect(under(0x3f80)).toEqual({ result: 0.3333333134651184, mxcsr: 0x3fa0 });
      expect(under(0x5f80)).toEqual({ result: 0.3333333432674408, mxcsr: 0x5fa0 });
      expect(1 / 3).toBe(0.3333333333333333);
    });

    test('outputs may trade places with inputs', () => {
      const swap = kernel(['__m512d', '__m512d'], (a, b) => [b, a], options);
      const [xs, ys] = [ramp(Float64Array, 3001), new Float64Array(3001)];
      swap([xs, ys], xs, ys);
      expect([xs, ys]).toEqual([new Float64Array(3001), ramp(Float64Array, 3001)]);
    });

    test('states may trade places', () => {
      const initial = [0, 1].map((value) => simd._mm512_set1_epi32(value));
      const fibonacci = fold(
        ['__m128i'],
        initial,
        ([a, b]) => [b, simd._mm512_add_epi32(a, b)],
        options,
      );
      expect(fibonacci(new Int32Array(4 * 30)).map(({ i32 }) => i32[15])).toEqual([
        832040, 1346269,
      ]);
    });

    test('integers convert as in C', () => {
      const body = (a, b) => [simd._mm_set_epi64x(a, b), simd._mm_set1_epi8(a)];
      const run = kernel(['int32', 'int64'], body, options);
      const [longs, bytes] = run([new BigInt64Array(2), new Int8Array(16)], -259, 2n ** 62n);
      expect([...longs, bytes[15]]).toEqual([2n ** 62n, -259n, -3]);
    });

    test('a body may return an object that holds a register', () => {
      const wrapped = kernel(['__m512'], (x) => ({ register: _mm512_add_ps(x, x) }), options);
      expect([...wrapped(new Float32Array(2), ramp(Float32Array, 2))]).toEqual([2, 4]);
    });

    test('arrays may be shared, resizable, or from another realm', () => {
      const double = kernel(['__m512'], (x) => _mm512_add_ps(x, x), options);
      const foreign = vm.runInNewContext('Float32Array.of(1, 2, 3)');
      const shared = new Float32Array(new SharedArrayBuffer(12));
      const tracking = new Float32Array(new ArrayBuffer(100, { maxByteLength: 200 }));
      tracking.buffer.resize(12);
      expect([...double(tracking, double(shared, foreign))]).toEqual([4, 8, 12]);
    });
  });

  test('a kernel says which back end it has, and why', () => {
    const add = (x) => simd._mm_add_ps(x, x);
    const describe = ({ backend, reason }) => ({ backend, reason });
    expect(describe(kernel(['__m128'], add))).toEqual(
      target === 'scalar'
        ? { backend: 'blocks', reason: 'the target is scalar' }
        : { backend: 'jit' },
    );
    const forced = kernel(['__m128'], add, { backend: 'blocks' });
    expect(describe(forced)).toEqual({
      backend: 'blocks',
      reason: "the option backend is 'blocks'",
    });
    expect(forced.disassemble()).toContain('out0 = _mm_add_ps(in0, in0)');
    if (target === 'scalar') return;
    const { backend, modelled } = kernel(['__m128i'], (x) => simd._mm_cmpistrm(x, x, 0));
    expect([backend, modelled]).toEqual(['jit', target === 'sse2' ? ['_mm_cmpistrm'] : []]);
  });

  if (target === 'scalar') return;

  const loopOf = (run) => run.disassemble().split('loop:')[1];

  test('a 512-bit operation runs in as many pieces as the target needs', () => {
    const adds = loopOf(kernel(['__m512'], (x) => _mm512_add_ps(x, x))).match(/addps .mm/g);
    const [count, register] = { avx512: [1, 'zmm'], avx2: [2, 'ymm'], sse2: [4, 'xmm'] }[target];
    expect(adds).toEqual(Array(count).fill(`addps ${register}`));
  });

  test('constants and addresses are loaded before the loop', () => {
    const run = kernel(['__m128'], (x) => simd._mm_add_ps(x, simd._mm_set1_ps(3)));
    expect(loopOf(run).split('jl loop')[0]).not.toMatch(/pool|rbx/);
  });

  // Dirty upper halves would slow the SSE code that runs next, and a CPU without AVX would fault.
  test('machine code ends with vzeroupper exactly where the target has AVX', () => {
    const add = (a, b) => _mm512_add_ps(a, b);
    const runs = [kernel(['__m512', '__m512'], add), fold(['__m512'], _mm512_set1_ps(0), add)];
    for (const listing of runs.map((run) => run.disassemble())) {
      const lines = listing.split('\n');
      const beforeReturns = lines.filter((_, at) => /\bret\b/.test(lines[at + 1] ?? ''));
      expect(beforeReturns.length).toBeGreaterThan(0);
      for (const line of beforeReturns) expect(/vzeroupper/.test(line)).toBe(target !== 'sse2');
    }
  });

  test('arrays on either side of the size that starts prefetching are done in full', () => {
    const { _mm_add_epi32: add } = simd;
    const double = kernel(['__m128i'], (x) => add(x, x));
    const sum = fold(['__m128i'], simd._mm_setzero_si128(), add, { pad: 0 });
    for (const length of [2 ** 22, 2 ** 23 + 7]) {
      const xs = new Int32Array(length).fill(1);
      expect(sum(double(xs, xs)).i32.reduce((a, b) => a + b)).toBe(2 * length);
      expect([xs.indexOf(1), xs.indexOf(4)]).toEqual([-1, -1]);
    }
  });

  test('many arrays leave a register for a per-call integer', () => {
    const body = (n, ...xs) =>
      simd._mm_insert_epi16(
        xs.reduce((a, b) => simd._mm_add_epi16(a, b)),
        n,
        1,
      );
    const run = kernel(['int32', ...Array(7).fill('__m128i')], body);
    expect([...run(new Int16Array(2), 9, ...Array(7).fill(Int16Array.of(1, 1)))]).toEqual([7, 9]);
  });

  test('dead code is dropped, and what does not vary leaves the loop', () => {
    const run = kernel(['float', '__m128'], (a, x) => {
      simd._mm_div_ps(x, x);
      return simd._mm_mul_ps(x, simd._mm_sqrt_ps(simd._mm_set1_ps(a)));
    });
    expect(loopOf(run).match(/(div|sqrt|mul)ps/g)).toEqual(['mulps']);
    expect([...run(new Float32Array(2), 9, ramp(Float32Array, 2))]).toEqual([3, 6]);
  });
});

test.each(['auto', 'blocks'])(
  'the most parameters, outputs and operations fit, with backend %s',
  (backend) => {
    const simd = require('immintrin');
    const body = (...xs) =>
      xs.map((x) =>
        Array(312)
          .fill(xs[0])
          .reduce((sum, y) => simd._mm512_add_epi32(sum, y), x),
      );
    const run = simd.kernel(Array(32).fill('__m512i'), body, { backend });
    const inputs = Array.from({ length: 32 }, (_, index) => new Int32Array(130).fill(index + 1));
    expect(run(inputs, ...inputs).map((out) => out[129])).toEqual(inputs.map((_, at) => at + 313));
  },
);
