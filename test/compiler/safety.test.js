// No function or argument reaches outside its arrays. A stray access here would end the process.
const { describeTargets } = require('../support/targets');
const { guarded } = require('./guarded');
const { loadCompiler } = require('./single');

const WILD = [-1, 17, 2 ** 31, 2 ** 32, -(2 ** 32), 2 ** 52, 2 ** 53 - 1, 2 ** 61, 0.5, NaN];

describeTargets('a compiled function', (target) => {
  const simd = loadCompiler();
  const { compile, _mm512_loadu_ps, _mm512_storeu_ps, _mm512_maskz_loadu_ps } = simd;
  const { _mm512_mask_storeu_ps, _mm512_set1_ps, _mm512_set1_epi32, _mm512_set1_epi64 } = simd;
  const { _mm512_i32gather_ps, _mm512_i64scatter_pd, _mm512_setzero_pd } = simd;

  test('takes the remainder of a dividend that was rounded', () => {
    const bytes = guarded(0, Uint8Array, 16).map((_, at) => at);
    const look = (table, m) => table[(m + 9007199254740991 - 9007199254740991) % 16];
    const inputs = [0, 1, 2, 4, 6, 1000];
    const compiled = compile(look);
    expect(inputs.map((m) => compiled(bytes, m))).toEqual(inputs.map((m) => look(bytes, m)));
  });

  test.each([true, false])('refuses wild offsets (a guard page after: %p)', (atEnd) => {
    const xs = guarded(0, Float32Array, 32, atEnd);
    const copy = compile((array, from, to) => {
      _mm512_storeu_ps(array, _mm512_loadu_ps(array, from), to);
    });
    copy(xs, 16, 0);
    for (const offset of WILD) {
      expect(() => copy(xs, offset, 0)).toThrow(/offset|bytes/);
      expect(() => copy(xs, 0, offset)).toThrow(/offset|bytes/);
    }
  });

  test('refuses wild strides, whose products would wrap', () => {
    const xs = guarded(0, Float32Array, 32);
    const strided = compile((array, count, stride) => {
      for (let i = 0; i < count; i++) _mm512_storeu_ps(array, _mm512_set1_ps(1), i * stride);
    });
    for (const stride of WILD) {
      for (const count of [2, 4097, 2 ** 40]) expect(() => strided(xs, count, stride)).toThrow();
    }
  });

  test('touches only the lanes of a mask', () => {
    const xs = guarded(0, Float32Array, 5).fill(1);
    const negate = compile((array, k) => {
      const kept = _mm512_maskz_loadu_ps(k, array, 0);
      _mm512_mask_storeu_ps(array, k, _mm512_set1_ps(-kept.f32[0]), 0);
    });
    for (const k of [0x20, 0x8001, 0xffff]) expect(() => negate(xs, k)).toThrow(/bytes/);
    negate(xs, 0x15);
    expect([...xs]).toEqual([-1, 1, -1, 1, -1]);
  });

  test('refuses wild gathers and scatters', () => {
    const xs = guarded(0, Float32Array, 32);
    const gather = compile((array, i) => _mm512_i32gather_ps(_mm512_set1_epi32(i), array, 4));
    const scatter = compile((array, i) => {
      _mm512_i64scatter_pd(array, _mm512_set1_epi64(i), _mm512_setzero_pd(), 8);
    });
    gather(xs, 31);
    scatter(xs, 15n);
    for (const i of [32, -1, 2 ** 30, -(2 ** 31)]) expect(() => gather(xs, i)).toThrow(/bytes/);
    for (const i of [16n, -1n, 2n ** 61n, -(2n ** 63n)]) {
      expect(() => scatter(xs, i)).toThrow(/bytes/);
    }
  });

  const clear = compile((array) => {
    for (let i = 0; i < array.length; i++) array[i] = 0;
    return array.length;
  });

  test('refuses an argument or a table that is detached', () => {
    const xs = new Int32Array(8);
    const first = compile(() => xs[0]);
    expect([clear(xs), first()]).toEqual([8, 0]);
    structuredClone(xs.buffer, { transfer: [xs.buffer] });
    expect(() => clear(xs)).toThrow(/detached/);
    if (target !== 'scalar') expect(first).toThrow(/detached/);
  });

  test('follows a buffer that shrinks or grows, shared or not', () => {
    const buffer = new ArrayBuffer(1 << 20, { maxByteLength: 1 << 21 });
    const [tracking, fixed] = [new Int32Array(buffer), new Int32Array(buffer, 0, 1 << 18)];
    expect(clear(fixed)).toBe(1 << 18);
    buffer.resize(64);
    expect(clear(tracking)).toBe(16);
    expect(() => clear(fixed)).toThrow(/bounds/);
    const shared = new Int32Array(new SharedArrayBuffer(16, { maxByteLength: 64 }));
    expect(clear(shared)).toBe(4);
    shared.buffer.grow(64);
    expect(clear(shared)).toBe(16);
  });

  test("does not believe an array's own length property", () => {
    const xs = Object.defineProperty(guarded(0, Int32Array, 4), 'length', { value: 1e6 });
    expect(() => clear(xs)).toThrow(/has a length of its own/);
  });

  test('is safe from a getter that shrinks a buffer while it is compiled', () => {
    const buffer = new ArrayBuffer(1 << 20, { maxByteLength: 1 << 20 });
    const settings = {
      get value() {
        buffer.resize(8);
        return 1;
      },
    };
    const fill = compile((array) => {
      for (let i = 0; i < array.length; i++) array[i] = settings.value;
      return array.length;
    });
    expect(fill(new Int32Array(buffer))).toBe(2);
  });

  test('never faults in a division', () => {
    const f = (a, b) => [a % b, (a / b) | 0];
    for (const b of [0, -1]) expect(compile(f)(-(2 ** 31) - 1, b)[1]).toBe(f(-(2 ** 31) - 1, b)[1]);
    const quotient = compile((a, b) => a / b);
    expect(quotient(-(2n ** 63n), -1n)).toBe(2n ** 63n);
    expect(() => quotient(1n, 0n)).toThrow('Division by zero');
  });
});

describe('the size of a function', () => {
  const { compile } = require('immintrin');
  const LIMIT = /more than 100,000 expressions and statements/;

  test('counts helpers as they are inlined', () => {
    const levels = Array.from(
      { length: 40 },
      (_, at) => `const f${at + 1} = (x) => f${at}(x) ^ f${at}(x + 1);`,
    );
    const f = new Function('n', `const f0 = (x) => x; ${levels.join('')} return f40(n);`);
    expect(() => compile(f)(1)).toThrow(LIMIT);
  });

  test('counts loops as they are unrolled', () => {
    const f = (n) => {
      const list = [BigInt(n), 0n];
      for (let i = 0; i < 1e9; i++) list[i & 1] = ~list[0];
      return list[1];
    };
    expect(() => compile(f)(1)).toThrow(LIMIT);
  });

  test('may be thousands of statements, with more live values than registers', () => {
    const names = Array.from({ length: 1000 }, (_, at) => `v${at}`);
    const reads = names.map((name, at) => `const ${name} = xs[${at % 40}] + ${at};`);
    const writes = names.map((name, at) => `xs[${at % 37}] ^= ${name};`);
    const f = new Function('xs', [...reads, ...writes.reverse()].join('\n'));
    const [ours, theirs] = [0, 1].map(() => Int32Array.from({ length: 40 }, (_, at) => at * at));
    compile(f)(ours);
    f(theirs);
    expect(ours).toEqual(theirs);
  });

  test('is refused, and no crash, when it is nested too deeply', () => {
    const f = new Function('n', `return ${Array(30_000).fill('n').join(' ^ ')};`);
    expect(() => compile(f)(1)).toThrow(/nested too deeply|more than 100,000/);
  });
});
