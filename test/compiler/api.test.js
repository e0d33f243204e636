// What a compiled function shows of itself, and what `compile` accepts.
const { spawnSync } = require('node:child_process');
const { describeTargets } = require('../support/targets');
const { loadCompiler } = require('./single');

const run = (program, { env = {}, flags = [] } = {}) =>
  spawnSync(process.execPath, [...flags, '-p', program], {
    cwd: __dirname,
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });

describeTargets('compile', (target) => {
  const simd = loadCompiler();
  const { compile, kernel, _mm_add_ps, _mm_set1_ps, _mm512_conflict_epi32 } = simd;
  const hasJit = target !== 'scalar';

  test('keeps the name and length, and tells how the last call ran', () => {
    const add = compile(function plus(a, b) {
      return a + b;
    });
    expect([add.name, add.length, add.backend]).toEqual(['plus', 2, undefined]);
    expect(add.disassemble()).toBe('; no machine code: it has not been called yet');
    expect(add(2, 3)).toBe(5);
    expect(add.backend).toBe(hasJit ? 'jit' : 'javascript');
    if (hasJit) expect(add.reason).toBeUndefined();
    else expect(add.reason).toMatch(/scalar|no JIT/);
    expect(add.disassemble()).toMatch(hasJit ? /\bret\b/ : /^; no machine code/);
  });

  test('compiles for each combination of argument kinds', () => {
    const add = compile((a, b) => a + b);
    const pairs = [
      [1, 2],
      [0.5, 2],
      [1, NaN],
      [true, 1],
      [2n ** 63n, 5n],
      [-7n, 5n],
      [1e300, 1e300],
      [3, 4],
    ];
    expect(pairs.map(([a, b]) => add(a, b))).toEqual(pairs.map(([a, b]) => a + b));
    const last = compile((xs) => xs[xs.length - 1]);
    const arrays = [Int8Array.of(-1), Float64Array.of(0.1), BigUint64Array.of(9n), Buffer.of(7)];
    expect(arrays.map((array) => last(array))).toEqual([-1, 0.1, 9n, 7]);
  });

  test('takes and gives registers, lists and nothing', () => {
    const both = compile((x, by = 2) => [_mm_add_ps(x, _mm_set1_ps(by)), x.f32[3], by > 2]);
    const [sum, lane, large] = both(_mm_set1_ps(1.5));
    expect([[...sum.f32], lane, large]).toEqual([[3.5, 3.5, 3.5, 3.5], 1.5, false]);
    expect(both(_mm_set1_ps(1), 3)[2]).toBe(true);
    expect(compile(() => {})()).toBeUndefined();
  });

  test('inlines another compiled function, and serves as a helper of a kernel', () => {
    const twice = compile((x) => _mm_add_ps(x, x));
    const four = compile((x) => twice(twice(x)));
    expect(four(_mm_set1_ps(3)).f32[0]).toBe(12);
    const run = kernel(['__m128'], (x) => twice(x));
    expect([...run(new Float32Array(2), Float32Array.of(1, 2))]).toEqual([2, 4]);
  });

  test('reads a table afresh at each call', () => {
    const table = Int32Array.of(1, 2);
    const at = compile((index) => table[index]);
    expect(at(1)).toBe(2);
    table[1] = 20;
    expect(at(1)).toBe(20);
  });

  test('lists the steps that call the model', () => {
    const conflicts = compile((x) => _mm512_conflict_epi32(x));
    expect([...conflicts(simd._mm512_set1_epi32(1)).i32].slice(0, 3)).toEqual([0, 1, 3]);
    const modelled = hasJit && target !== 'avx512';
    expect(conflicts.modelled).toEqual(modelled ? ['_mm512_conflict_epi32'] : []);
  });

  test.each([
    [[5], /f must be a function/],
    [[Math.max], /not a class or a native or bound function/],
    [[class {}], /not a class/],
    [[() => 0, null], /options must be an object/],
    [[() => 0, { use: () => [] }], /each option must be "uses" or "reassociate"/],
    [[() => 0, { reassociate: 1 }], /reassociate must be true or false/],
    [[() => 0, { uses: [] }], /uses must be a function/],
    [[() => 0, { uses: () => Object.values(simd) }], /with only names in its list/],
  ])('refuses the arguments %p', (args, message) => {
    expect(() => compile(...args)).toThrow(message);
  });

  test.each([
    [2n ** 64n, /must be a bigint that fits in 64 bits/],
    [new Proxy({}, {}), /is a proxy/],
  ])('a call refuses %p', (value, message) => {
    const refusal = { code: 'ERR_IMMINTRIN_COMPILE', message: expect.stringMatching(message) };
    expect(() => compile((x) => x)(value)).toThrow(expect.objectContaining(refusal));
  });
});

describe('IMMINTRIN_COMPILE', () => {
  const program = `
    const f = require('immintrin').compile((xs) => typeof xs[5]);
    [f(new Int8Array(1)), f.backend, f.reason].join()`;

  test('off runs the function itself', () => {
    expect(run(program, { env: { IMMINTRIN_COMPILE: 'off' } }).stdout).toBe(
      'undefined,javascript,IMMINTRIN_COMPILE is off\n',
    );
  });

  test('off passes `this` on', () => {
    const method = `({ n: 2, f: require('immintrin').compile(function () { return this.n; }) }).f()`;
    expect(run(method, { env: { IMMINTRIN_COMPILE: 'off' } }).stdout).toBe('2\n');
  });

  test('takes no other word', () => {
    expect(run(program, { env: { IMMINTRIN_COMPILE: '0' } }).stderr).toContain(
      'IMMINTRIN_COMPILE must be on or off; got "0"',
    );
  });
});

test('nothing needs WebAssembly', () => {
  const program = `
    delete globalThis.WebAssembly;
    const { compile, kernel, cpu, _mm_add_ps } = require('immintrin');
    const [f, k] = [compile((x) => x + 1), kernel(['__m128'], (x) => _mm_add_ps(x, x))];
    [f(1), k(new Float32Array(1), Float32Array.of(2)), cpu.target === 'scalar' || f.backend + k.backend === 'jitjit'].join()`;
  expect(run(program).stdout).toBe('2,4,true\n');
});
