// The maths functions against the C library in a wider type, which MPFR confirms as it goes.
const { execFileSync } = require('node:child_process');
const { SUBJECTS } = require('../maths/inputs');

/** In a process of its own, since loops over typed arrays are many times slower under jest. */
function accuracy(mode, name) {
  const script = require.resolve('../maths/accuracy');
  return execFileSync(process.execPath, [script, mode, name], { encoding: 'utf8' });
}

describe.each(SUBJECTS)('$name', ({ name, operation, suffix, arity, complex }) => {
  test('is within its bound for 10 million inputs', () => {
    expect(accuracy('sample', name)).toMatch(/^ok .* in 10027008;/);
  });

  if (suffix === 'pd' && operation in Math) {
    test('is so too as a function of Math in compiled code', () => {
      expect(accuracy('math', name)).toMatch(/^ok .* in 10027008;/);
    });
  }

  if (suffix === 'pd' || arity > 1 || complex) return;
  // Emulated instructions would make this take many hours.
  const where = require('../..').cpu.target === 'avx512' ? test : test.skip;
  where('is within its bound for every float, on a CPU with AVX-512', () => {
    expect(accuracy('every', name)).toMatch(/^ok .* in 4294967296;/);
  });
});
