// Indices whose arithmetic nears 2^53 or wraps at 64 bits, where a careless bound drops a check.
const { describeTargets } = require('../support/targets');
const { loadCompiler } = require('./single');

describeTargets('an index', (target) => {
  const { compile } = loadCompiler();
  const withJit = target === 'scalar' ? test.skip : test;

  test.each([3, 5, 7, 9, 255])('with a constant that passes 2^53 when scaled by %i', (factor) => {
    const shift = Number(2n ** 53n / BigInt(factor) + 1n);
    const f = compile(new Function('bytes', 'z', `bytes[${factor} * (z + ${shift})] = 7;`));
    const memory = new Uint8Array(600);
    f(memory.subarray(300), -shift);
    expect([memory.indexOf(7), memory.lastIndexOf(7)]).toEqual([300, 300]);
  });

  withJit.each([3n, 2n ** 39n])('that is a wrapped difference, %p short', (back) => {
    const gap = (a, b) => BigInt.asIntN(64, a - b);
    const count = compile((histogram, now, then) => {
      const WINDOW = 1n << 40n;
      if (gap(now[0], then[0]) > -WINDOW && gap(now[0], then[0]) < WINDOW && now[0] > then[0]) {
        histogram[Number(gap(now[0], then[0]))]++;
      }
    });
    const memory = new Int32Array(16);
    const times = [2n ** 63n - back, -(2n ** 63n)].map((time) => BigInt64Array.of(time));
    expect(() => count(memory.subarray(8), ...times)).toThrow(`got -${back}`);
    expect(memory).toEqual(new Int32Array(16));
  });
});
