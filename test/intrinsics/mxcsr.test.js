const { once } = require('node:events');
const { Worker } = require('node:worker_threads');
const { describeTargets } = require('../support/targets');

describeTargets('MXCSR', (target) => {
  const I = require('immintrin');
  const divide = (a, b) => I._mm_cvtsd_f64(I._mm_div_sd(I._mm_set_sd(a), I._mm_set_sd(b)));
  const startedAs = I._mm_getcsr();
  afterEach(() => I._mm_setcsr(0x1f80));

  test('starts with every exception masked and no flags', () => {
    expect(startedAs).toBe(0x1f80);
  });

  test('flags are sticky until they are cleared', () => {
    divide(1, 0);
    divide(1, 3);
    divide(1, 2);
    expect(I._MM_GET_EXCEPTION_STATE()).toBe(I._MM_EXCEPT_DIV_ZERO | I._MM_EXCEPT_INEXACT);
    I._MM_SET_EXCEPTION_STATE(0);
    expect(I._mm_getcsr()).toBe(0x1f80);
  });

  test('modes act on intrinsics and never on JavaScript', () => {
    const [one, three, tiny] = JSON.parse('[1, 3, 1e-310]');
    I._MM_SET_ROUNDING_MODE(I._MM_ROUND_UP);
    expect(divide(one, three)).toBe(0.33333333333333337);
    expect(one / three).toBe(0.3333333333333333);
    I._MM_SET_FLUSH_ZERO_MODE(I._MM_FLUSH_ZERO_ON);
    expect(divide(2 ** -1022, 2)).toBe(0);
    I._MM_SET_DENORMALS_ZERO_MODE(I._MM_DENORMALS_ZERO_ON);
    expect(divide(tiny, 2 ** -100)).toBe(0);
    expect(String(tiny * one)).toBe('1e-310');
    expect([
      I._MM_GET_ROUNDING_MODE(),
      I._MM_GET_FLUSH_ZERO_MODE(),
      I._MM_GET_DENORMALS_ZERO_MODE(),
    ]).toEqual([0x4000, 0x8000, 0x40]);
  });

  test("JavaScript's own arithmetic raises no flag here", () => {
    const [one, zero] = JSON.parse('[1, 0]');
    expect(divide(one / zero, one / 3)).toBe(Infinity);
    expect(I._mm_getcsr()).toBe(0x1f80);
  });

  test('embedded rounding overrides the mode and raises nothing; masked-off lanes raise nothing', () => {
    const [one, three] = [I._mm_set_sd(1), I._mm_set_sd(3)];
    const up = I._mm_div_round_sd(one, three, I._MM_FROUND_TO_POS_INF | I._MM_FROUND_NO_EXC);
    expect(up.f64[0]).toBe(0.33333333333333337);
    I._mm_maskz_div_pd(0b01, one, one);
    expect(I._mm_getcsr()).toBe(0x1f80);
  });

  test.each([0, 0x1f00, 0x11f80, -1])('%i is refused and changes nothing', (value) => {
    expect(() => I._mm_setcsr(value)).toThrow(/_mm_setcsr: a must be .* every exception masked/);
    expect(() => I._MM_SET_EXCEPTION_MASK(value)).toThrow(RangeError);
    expect(I._MM_GET_EXCEPTION_MASK()).toBe(I._MM_MASK_MASK);
    expect(divide(0, 0)).toBeNaN();
  });

  test('each thread has its own', async () => {
    I._mm_setcsr(0x3f80);
    const worker = new Worker(
      `const I = require(${JSON.stringify(require.resolve('immintrin'))});
       const before = I._mm_getcsr();
       I._mm_setcsr(0xffc0);
       require('node:worker_threads').parentPort.postMessage(String([I.cpu.target, before, I._mm_getcsr()]));`,
      { eval: true, env: { IMMINTRIN_TARGET: target } },
    );
    const [message] = await once(worker, 'message');
    expect(message).toBe(String([target, 0x1f80, 0xffc0]));
    expect(I._mm_getcsr()).toBe(0x3f80);
  });
});
