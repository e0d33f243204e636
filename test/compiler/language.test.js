// The corners of the language: the faults that other staged compilers have shipped, and the
// differences from plain JavaScript.
const { allIntrinsics } = require('../../dist/intrinsics/catalog');
const { isVector, sizeOf } = require('../kernel/support');
const { describeTargets } = require('../support/targets');
const { loadCompiler } = require('./single');

const ramp = () => Int32Array.from({ length: 40 }, (_, index) => 3 * index - 20);

describeTargets('a compiled function', (target) => {
  const simd = loadCompiler();
  const { compile, _mm_add_epi32, _mm_set1_epi32, _mm_slli_epi32, _mm_getcsr, _mm_setcsr } = simd;
  const { _mm_add_ps, _mm_set1_ps, _mm_storeu_si128, _mm_loadu_si128, _mm_srli_si128 } = simd;

  test.each(
    Object.entries({
      'a value is needed again outside the branch that first made it': (xs, n) => {
        if (n & 1) xs[0] = xs[n] * n + 7;
        xs[1] = xs[n] * n + 7;
      },
      'a value is needed again after a loop that may not run': (xs, n) => {
        for (let i = 0; i < n; i++) xs[i] += (n * n) ^ 5;
        return (n * n) ^ 5;
      },
      'loop variables swap': (xs, n) => {
        let [a, b, c] = [1, 2, 3];
        for (let i = 0; i < n; i++) [a, b, c] = [b, c, a];
        return [a, b, c];
      },
      'registers swap': (xs, n) => {
        let [a, b] = [_mm_set1_epi32(1), _mm_set1_epi32(2)];
        for (let i = 0; i < n; i++) [a, b] = [b, a];
        return [a.i32[0], b.i32[0]];
      },
      'loop variables start as one value': (xs, n) => {
        const start = _mm_set1_epi32(n);
        let [a, b] = [start, start];
        for (let i = 0; i < n; i++) [a, b] = [_mm_add_epi32(a, start), _mm_slli_epi32(b, 1)];
        return [a.i32[0], b.i32[1], start.i32[2]];
      },
      'a store is read only through another index': (xs, n) => {
        xs[3] = 100;
        const seen = xs[n];
        xs[3] = 200;
        return seen;
      },
      'a store is read only as part of a register': (xs, n) => {
        xs[n] = 9;
        _mm_storeu_si128(xs, _mm_loadu_si128(xs, 1), 20);
        xs[n] = 10;
      },
      'an unrolled loop has break and continue': (xs, n) => {
        const list = [1, 20, 300, 4000];
        let sum = 0;
        for (let i = 0; i < 4; i++) {
          if (i === n - 3) continue;
          if (i === n) break;
          sum += list[i];
        }
        return sum;
      },
      'an unrolled loop is left from an inner one': (xs, n) => {
        let found = -1;
        rows: for (let shift = 0; shift < 3; shift++) {
          for (let i = 0; i < n; i++) {
            found = _mm_srli_si128(_mm_loadu_si128(xs, i), 4 * shift).i32[0];
            if (found > -10) break rows;
          }
        }
        return found;
      },
      'a switch falls through': (xs, n) => {
        switch (n) {
          case 1:
            xs[0] = 1;
          // falls through
          default:
            xs[1] = 2;
          // falls through
          case 3:
            return 3;
          case 4:
        }
        return 4;
      },
      'an integer becomes a fraction': (xs, n) => {
        let x = 64;
        for (let i = 0; i < n; i++) x /= 4;
        return x;
      },
      'masks fill 64 bits': (xs, n) => [
        (1n << BigInt(Math.min(58 + n, 64))) - 1n,
        (1n << BigInt(n & 63)) - 1n,
        (1n << BigInt(n & 7)) - 1n - 9n,
      ],
      'a power of integers is too small for a double': (xs, n) => [(-3) ** -999, (-3 - n) ** -999],
      'scratch starts as zeros in every iteration': (xs, n) => {
        for (let i = 0; i < n; i++) {
          const scratch = new Int32Array(4);
          xs[i] = scratch[i & 3] += i;
        }
      },
    }),
  )('does what the function does where %s', (_, f) => {
    const compiled = compile(f);
    for (let n = 0; n < 9; n++) {
      const [ours, theirs] = [ramp(), ramp()];
      expect([compiled(ours, n), ours]).toEqual([f(theirs, n), theirs]);
    }
  });

  test('shifts by a count that is known only at run time', () => {
    const shifts = allIntrinsics().filter(({ counted }) => counted);
    expect(shifts.length).toBe(81);
    for (const { name, parameters } of shifts) {
      const f = new Function('shift', 'return (...args) => shift(...args)')(simd[name]);
      const args = parameters
        .slice(0, -1)
        .map(({ type }) => (isVector(type) ? ramp().subarray(0, sizeOf(type) / 4) : 0x5b));
      const compiled = compile(f);
      for (const count of [0, 3, 16, 63, 255]) {
        expect(compiled(...args, count).u8).toEqual(f(...args, count).u8);
      }
      expect(() => compiled(...args, 256)).toThrow(`${name}: imm8 must be`);
    }
  });

  test('keeps the order of reads and writes when arrays overlap', () => {
    const f = (to, from) => {
      for (let i = 0; i < 30; i++) to[i] = from[i] + from[0];
    };
    for (const [toAt, fromAt] of [
      [0, 0],
      [1, 0],
      [0, 1],
    ]) {
      const [ours, theirs] = [ramp(), ramp()];
      compile(f)(ours.subarray(toAt), ours.subarray(fromAt));
      f(theirs.subarray(toAt), theirs.subarray(fromAt));
      expect(ours).toEqual(theirs);
    }
  });

  test('throws its own errors, and the writes before them stay', () => {
    const fill = compile((xs, limit) => {
      for (let i = 0; i < xs.length; i++) {
        if (i > limit) throw new TypeError(`${i} is past ${limit}`);
        xs[i] = 1;
      }
    });
    const xs = new Int8Array(4);
    expect(() => fill(xs, 1)).toThrow(new TypeError('2 is past 1'));
    expect([...xs]).toEqual([1, 1, 0, 0]);
  });

  test('applies MXCSR to intrinsics and not to plain arithmetic', () => {
    const f = (x) => {
      const before = _mm_getcsr();
      _mm_setcsr(0x5f80);
      const sums = [_mm_add_ps(_mm_set1_ps(1), _mm_set1_ps(x)).f32[0], 1 + x];
      _mm_setcsr(before);
      return sums;
    };
    expect(compile(f)(2 ** -60)).toEqual([1 + 2 ** -23, 1]);
  });

  // Where the function itself runs, there is no difference.
  (target === 'scalar' ? describe.skip : describe)('differs from plain JavaScript', () => {
    test.each([4, -1, 0.5, NaN, 2 ** 32, 2 ** 53])('in refusing the index %p', (index) => {
      const xs = new Int32Array(4);
      const message = /index must be an integer within/;
      expect(() => compile((array, i) => array[i])(xs, index)).toThrow(message);
      expect(() => compile((array, i) => (array[i] = 1))(xs, index)).toThrow(message);
    });

    test('in stopping at the first index past the end', () => {
      const xs = new Int32Array(100);
      const fill = compile((array, n) => {
        for (let i = 0; i <= n; i++) array[i] = 1;
      });
      expect(() => fill(xs.subarray(0, 99), 99)).toThrow(/index must be/);
      expect([...xs.subarray(97)]).toEqual([1, 1, 0]);
    });

    test('in refusing integers that it cannot keep', () => {
      const total = compile((xs) => xs.reduce((sum, x) => sum + x * 2 ** 20, 0));
      expect(() => total(new Int32Array(5).fill(2 ** 31 - 1))).toThrow(/passed 2\^53/);
      expect(() => compile((xs, i) => xs[i * i - i * i])(Int8Array.of(1), 2 ** 31)).toThrow(
        /passed 2\^53/,
      );
      expect(() => compile((a) => a * a)(2n ** 40n)).toThrow(/outgrown 64 bits/);
      expect(compile((a) => BigInt.asUintN(64, a * a))(2n ** 40n + 1n)).toBe(2n ** 41n + 1n);
    });
  });
});
