// Functions that call themselves, and so cannot be inlined.
const { describeTargets } = require('../support/targets');
const { lengths, numbers, testAgreement } = require('./agreement');
const { loadCompiler } = require('./single');

const isEven = (n) => (n === 0 ? true : isOdd(n - 1));
const isOdd = (n) => (n === 0 ? false : isEven(n - 1));

function mergeSort(xs) {
  if (xs.length < 2) return xs;
  const [a, b] = [mergeSort(xs.slice(0, xs.length >> 1)), mergeSort(xs.slice(xs.length >> 1))];
  const out = new Float64Array(xs.length);
  for (let i = 0, j = 0, k = 0; k < out.length; k++)
    out[k] = j >= b.length || (i < a.length && a[i] <= b[j]) ? a[i++] : b[j++];
  return out;
}

describeTargets('a compiled function has', (target) => {
  const { compile } = loadCompiler();
  const withJit = target === 'scalar' ? test.skip : test;

  testAgreement(compile, {
    recursion: [
      function fibonacci(n) {
        return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
      },
      ...numbers(1, 15, 5.5),
    ],
    'mutual recursion': [(n) => [isEven(n), isOdd(n)], ...numbers(0, 7, 3000)],
    'recursion that makes arrays': [(xs) => mergeSort(xs), ...lengths(Float64Array, 1, 100)],
    'recursion that changes what is around it': [
      (n, stats) => {
        let solutions = 0;
        const [columns, path] = [new Uint8Array(8), []];
        const place = (row) => {
          stats.visited++;
          if (row === n) return void solutions++;
          for (let column = 0; column < n; column++) {
            if (columns[column] || path.some((other, at) => Math.abs(other - column) === row - at))
              continue;
            columns[column] = 1;
            path.push(column);
            place(row + 1);
            path.pop();
            columns[column] = 0;
          }
        };
        place(0);
        return solutions;
      },
      () => [6, { visited: 0 }],
    ],
  });

  withJit('a recursion 20,000 deep, and a RangeError past that', () => {
    const depth = compile(function down(n) {
      return n === 0 ? 0 : 1 + down(n - 1);
    });
    expect(depth(20_000)).toBe(20_000);
    expect(() => depth(20_001)).toThrow(RangeError);
    expect(depth(3)).toBe(3);
  });
});
