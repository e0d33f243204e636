// Masks, second results, `compile`, `fold`, classes, `lookup` and errors.
const { execFileSync } = require('node:child_process');
const simd = require('../..');
const { F32vec16, F64vec2 } = require('../../dist/classes');
const { allIntrinsics } = require('../../dist/intrinsics/catalog');
const { MATHS } = require('../../dist/maths/functions');
const { shareOf } = require('../support/depth');
const { describeTargets } = require('../support/targets');
const { MATHS_METHODS } = require('./inputs');

const ramp = (Kind, length, step) => Kind.from({ length }, (_, at) => (at + 1) * step);

function operandsOf({ lane, width }) {
  const Kind = { f32: Float32Array, f64: Float64Array }[lane];
  const steps = Kind ? [0.11, 0.7, -3, -5] : [1001, -7, 3, 5];
  return steps.map((step) => ramp(Kind ?? Int32Array, width / lane.slice(1), step));
}

test('there are 410 functions, and none counts as an instruction', () => {
  const names = new Set(MATHS.map(({ name }) => name));
  expect([...names].filter((name) => typeof simd[name] === 'function')).toHaveLength(410);
  expect(allIntrinsics().filter(({ name }) => names.has(name))).toEqual([]);
});

test('the algorithms are not loaded until one is used', () => {
  const script = `const simd = require(${JSON.stringify(require.resolve('../..'))});
    simd.kernel(['__m128'], simd._mm_sqrt_ps);
    console.log(Object.keys(require.cache).filter((path) => /dist.maths.(?!load)/.test(path)).length)`;
  expect(execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' }).trim()).toBe('0');
});

test('a masked form keeps the source where its bit is clear', () => {
  for (const f of MATHS.filter(
    ({ masking, operation }) => masking === 'mask' && operation !== 'sincos',
  )) {
    const [a, b, src] = operandsOf(f);
    const args = [a, b].slice(0, f.parameters.length - 2);
    const whole = simd[f.name.replace('mask_', '')](...args)[f.lane];
    const expected = whole.map((x, at) => ((0xa6 >> at) & 1 ? x : src[at]));
    expect([f.name, ...simd[f.name](src, 0xa6, ...args)[f.lane]]).toEqual([f.name, ...expected]);
  }
});

describeTargets('maths in compiled code', (target) => {
  const api = require('../..');
  const { compile, _mm512_add_pd, _mm512_exp_pd, _mm512_loadu_pd, _mm512_sin_pd } = api;
  const xs = ramp(Float64Array, 16, 0.3).fill(1e200, 11, 12);
  const sum = (array) => {
    let sums = _mm512_exp_pd(_mm512_loadu_pd(array));
    for (let i = 0; i < array.length; i += 8) {
      sums = _mm512_add_pd(sums, _mm512_sin_pd(_mm512_loadu_pd(array, i)));
    }
    return sums;
  };
  // These first uses also load the rest of the package for this target.
  const compiled = compile(sum);
  const [direct, inlined] = [sum(xs), compiled(xs)];
  const folded = api.fold(['__m512d'], _mm512_exp_pd(xs.slice(0, 8)), (sums, x) =>
    _mm512_add_pd(sums, _mm512_sin_pd(x)),
  );

  test('a loop and a fold give what single calls do', () => {
    expect([...inlined.f64]).toEqual([...direct.f64]);
    expect([...folded(xs).f64]).toEqual([...direct.f64]);
    expect(compiled.backend).toBe(target === 'scalar' ? 'javascript' : 'jit');
  });

  const storing = MATHS.filter(({ parameters }) => parameters[0].type === 'pointer');
  test.each((target === 'avx512' ? storing : shareOf(storing, 4, 1)).map((f) => [f.name, f]))(
    '%s stores its second result',
    (name, f) => {
      const [a, b, first, second] = operandsOf(f);
      const float = f.operation === 'sincos';
      const parts = float ? ['sin', 'cos'] : ['div', 'rem'];
      const masked = (src) => (f.masking === 'mask' ? [src, 0x5b] : []);
      const inputs = float ? [a] : [a, b];
      const expected = [first, second].map((src, at) => {
        const part = api[name.replace(/sincos|divrem/, parts[at])];
        return [...a.constructor.from(part(...masked(src), ...inputs)[f.lane])];
      });
      const args = [...(f.masking === 'mask' ? [first] : []), ...masked(second), ...inputs];
      const g = api[name];
      const call = (...all) => g(...all);
      for (const run of [call, compile(call)]) {
        const out = new a.constructor(a.length + 2);
        expect([...a.constructor.from(run(out, ...args, 1)[f.lane])]).toEqual(expected[0]);
        expect([...out]).toEqual([0, ...expected[1], 0]);
        expect(() => run(out, ...args, 3)).toThrow(`${name}: mem_addr must hold every byte`);
      }
    },
  );
});

test('float classes have the common functions', () => {
  const xs = ramp(Float32Array, 16, 0.25);
  const expected = simd._mm512_pow_ps(simd._mm512_exp_ps(xs), simd._mm512_set1_ps(1.5));
  const f = (array) => F32vec16.load(array).exp().pow(1.5).register;
  expect([...f(xs).f32]).toEqual([...expected.f32]);
  expect([...simd.compile(f)(xs).f32]).toEqual([...expected.f32]);
  expect([...F64vec2.load(Float64Array.of(8, 0.25)).log2().register.f64]).toEqual([3, -2]);
});

test.each(MATHS_METHODS)('the method %s is that function, also in a kernel', (method) => {
  const xs = ramp(Float32Array, 16, 0.05);
  const name = `_mm512_${method}_ps`;
  const others = simd.lookup(name).parameters.length === 2 ? [3] : [];
  const expected = [...simd[name](xs, ...others.map((x) => simd._mm512_set1_ps(x))).f32];
  const vector = F32vec16.load(xs);
  expect(vector[method](...others).toArray()).toEqual(expected);
  const run = simd.kernel(['__m512'], (x) => new F32vec16(x)[method](...others));
  expect([...run(new Float32Array(16), xs)]).toEqual(expected);
});

test('lookup describes them', () => {
  expect(simd.lookup('_mm512_mask_pow_pd')).toMatchObject({
    instruction: 'composite',
    operation: 'pow',
    masking: 'mask',
    laneType: 'f64',
    width: 512,
    returns: '__m512d',
    parameters: ['src', 'k', 'a', 'b'].map((name) => ({ name })),
  });
});

test('bad calls say what is wrong', () => {
  const x = simd._mm_set1_ps(1);
  const out = new Float32Array(4);
  expect(() => simd._mm_exp_pd(x)).toThrow('_mm_exp_pd: a must be a __m128d register');
  expect(() => simd._mm_pow_ps(x)).toThrow('_mm_pow_ps: b must be');
  expect(() => simd._mm_exp_ps(x, x)).toThrow('_mm_exp_ps: takes (a); got 2 arguments');
  expect(() => simd._mm_sincos_ps(out, x, -1)).toThrow('_mm_sincos_ps: offset must be');
  expect(() => simd.kernel(['__m128'], (a) => simd._mm_sincos_ps(out, a))).toThrow(
    'touches memory',
  );
});
