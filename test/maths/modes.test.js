// A share of what test/deep/maths-modes.test.js tries in full, and the functions among other code.
const { MATHS } = require('../../dist/maths/functions');
const { describeTargets } = require('../support/targets');
const { DEFAULT, FUNCTIONS, INVALID, MODES, checkModes, routesOf } = require('./modes');

const [DOWN, UP, FLUSH] = [0x2000, 0x4000, 0x8040];

describeTargets('maths under MXCSR', (target) => {
  const simd = require('../..');
  const { _mm_getcsr, _mm_setcsr, _mm_invsqrt_pd, _mm_sqrt_pd, _mm_storeu_pd, compile } = simd;
  const routes = routesOf(simd);
  const names = Object.keys(routes);
  afterEach(() => _mm_setcsr(DEFAULT));

  // The functions take turns at the routes and the modes, and on slower targets only a few take part.
  const stride = { avx512: 1, avx2: 7 }[target] ?? 19;
  const turns = FUNCTIONS.filter((_, index) => index % stride === 0).map((f, index) => {
    const route = f.parameters[0].type === 'pointer' ? 'compile' : names[index % names.length];
    return [f.name, route, f, [MODES[4 + (index % 12)], MODES[15]]];
  });
  test.each(turns)('%s by %s', (_, route, f, modes) => {
    checkModes(simd, f, routes[route](f), modes);
  });

  test('what is one IEEE operation follows the rounding mode, and keeps denormals', () => {
    const first = (name, x) => simd[name](new Float64Array(8).fill(x)).f64[0];
    const results = () => [
      first('_mm512_rint_pd', 2.5),
      first('_mm512_nearbyint_pd', Number.MIN_VALUE),
      first('_mm512_recip_pd', 3),
      first('_mm512_svml_sqrt_pd', 2),
    ];
    // The nearest doubles are below 1/3 and above the root of 2.
    _mm_setcsr(DEFAULT | UP | FLUSH);
    expect(results()).toEqual([3, 1, 1 / 3 + 2 ** -54, Math.SQRT2]);
    _mm_setcsr(DEFAULT | DOWN | FLUSH);
    expect(results()).toEqual([2, 0, 1 / 3, Math.SQRT2 - 2 ** -52]);
  });

  test('the same step outside a maths function follows the mode, and JavaScript does not', () => {
    const mixed = (out, x) => {
      _mm_storeu_pd(out, _mm_sqrt_pd(x), 0);
      out[6] = x.f64[0] / 20;
      _mm_storeu_pd(out, _mm_invsqrt_pd(x), 2);
      out[7] = x.f64[1] / 20;
      _mm_storeu_pd(out, _mm_sqrt_pd(x), 4);
    };
    const [root, inverse] = [Math.SQRT2 - 2 ** -52, Math.SQRT1_2];
    const compiled = compile(mixed);
    const setting = compile((out, x) => {
      _mm_invsqrt_pd(x);
      _mm_setcsr(DEFAULT | DOWN);
      mixed(out, x);
    });
    for (const f of [mixed, compiled, setting]) {
      const out = new Float64Array(8);
      _mm_setcsr(f === setting ? DEFAULT : DEFAULT | DOWN);
      f(out, simd._mm_set1_pd(2));
      expect([...out]).toEqual([root, root, inverse, inverse, root, root, 0.1, 0.1]);
    }
  });

  test('a lane that is masked off raises no invalid flag, and a raised flag stays', () => {
    const masked = MATHS.filter((f) => f.masking === 'mask' && f.lane === 'f32');
    const raising = masked.filter(({ name, parameters }) => {
      const args = parameters.map(({ type }) =>
        type === '__mmask16' ? 0 : new Float32Array(16).fill(-Infinity).fill(NaN, 8),
      );
      _mm_setcsr(DEFAULT);
      simd[name](...args);
      return _mm_getcsr() & INVALID;
    });
    expect(raising.map(({ name }) => name)).toEqual([]);
    _mm_setcsr(DEFAULT | UP | INVALID);
    _mm_invsqrt_pd(Float64Array.of(1, 4));
    expect(_mm_getcsr() & (UP | INVALID)).toBe(UP | INVALID);
  });
});
