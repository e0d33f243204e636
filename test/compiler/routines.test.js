// What compiled code asks of native code and of JavaScript.
const vm = require('node:vm');
const { compile } = require('immintrin');
const { intrinsicNamed } = require('../../dist/intrinsics/catalog');
const { addressOf, bytesIn, compileIr, exit, input, onEachTarget, underMxcsr } = require('./ir');

const detach = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] }).byteLength;
const counting = (length) => Uint8Array.from({ length }, (_, at) => at % 251);
const SIZES = [0, 1, 7, 8, 15, 16, 20, 64, 255, 256, 257, 300, 1000, 40001];

onEachTarget((target) => {
  test('the host gets a task and three numbers, and answers with a number or an array', () => {
    const f = compileIr(target, (b) => {
      const answer = b.runtime('host', b.int(4), ...[0.5, -0, 1e300].map((x) => b.float(x)));
      exit(b, 0, b.load('int', b.runtime('hostArray', b.int(-9), answer)));
    });
    const table = BigInt64Array.of(1n, 42n).subarray(1);
    const host = jest.fn((task) => (task === 4 ? 2.5 : table));
    expect(f([], [], host)).toEqual([0, 42n]);
    expect(host.mock.calls).toEqual([
      [4, 0.5, -0, 1e300],
      [-9, 2.5, 0, 0],
    ]);
    expect(() => f([], [], () => 1)).toThrow('got no answer');
  });

  test("the host's exception ends the call at once, with MXCSR and its flags delivered", () => {
    const f = compileIr(
      target,
      (b) => {
        const zero = b.view('v128', b.load('f64', addressOf(b, 0)));
        b.intrinsic(intrinsicNamed('_mm_div_sd'), [b.view('v128', b.float(1)), zero]);
        b.store(addressOf(b, 0), b.runtime('host', b.int(0)));
        exit(b, 0);
      },
      { arrays: 1, startsDefault: false },
    );
    const xs = new Float64Array(1);
    const thrower = () => {
      throw new SyntaxError(`${1 + xs[0] + 2 ** -60}`);
    };
    const after = underMxcsr(0x5f80, () => expect(() => f([], [xs], thrower)).toThrow(/^1$/));
    expect([xs[0], after]).toEqual([0, 0x5f84]);
  });

  test('a list of rows arrives as a table, and a row that dies in a task ends the call', () => {
    const f = compileIr(
      target,
      (b) => {
        b.runtime('host', b.int(0));
        const [, sum] = b.iterate(
          [b.int(0), b.int(0)],
          (at) => b.lt(at, bytesIn(b, 1)),
          (at, total) => {
            const [address, bytes] = [0, 8].map((field) =>
              b.load('int', b.add(b.add(addressOf(b, 1), at), field)),
            );
            return [b.add(at, 16), b.add(total, b.mul(bytes, b.load('int', address, 1)))];
          },
        );
        exit(b, 0, b.add(sum, bytesIn(b, 2)));
      },
      { arrays: 3, lists: [1, 2] },
    );
    const plain = new Uint8Array(1);
    const rows = Array.from({ length: 1000 }, (_, at) => new Uint16Array(1 + at).fill(3));
    expect(f([], [plain, rows, [plain, plain]])).toEqual([0, BigInt(6 * 500500 + 32)]);
    expect(f([], [plain, [], []])).toEqual([0, 0n]);
    expect(f([], [plain, rows, []], () => detach(rows[999]))).toEqual([-1]);
    expect(f([], [plain, [], []], () => detach(plain))).toEqual([-1]);
    expect(() => f([], [new Uint8Array(1), [1], []])).toThrow('expected a typed array');
  });

  test('move is as copyWithin, and fill repeats eight bytes', () => {
    const [move, fill] = ['move', 'fill'].map((name) =>
      compileIr(
        target,
        (b) => {
          const at = (index) => b.add(addressOf(b, 0), input(b, index));
          b.runtime(name, at(0), name === 'move' ? at(1) : input(b, 1), input(b, 2));
          exit(b, 0);
        },
        { arrays: 1 },
      ),
    );
    for (const size of SIZES) {
      const check = (f, inputs, wanted) => {
        const bytes = counting(size + 20);
        f([...inputs, size], [bytes]);
        expect(Buffer.compare(bytes, wanted)).toBe(0);
      };
      for (const [to, from] of [
        [3, 9],
        [9, 3],
      ])
        check(move, [to, from], counting(size + 20).copyWithin(to, from, from + size));
      for (const pattern of [0x0807060504030201n, -1n]) {
        const repeated = Buffer.from(BigInt64Array.of(pattern).buffer);
        check(fill, [3, pattern], Buffer.from(counting(size + 20)).fill(repeated, 3, 3 + size));
      }
    }
  });

  test.each([1, 2, 4, 8])('atomicAdd of %i bytes gives what they held', (bytes) => {
    const f = compileIr(
      target,
      (b) => exit(b, 0, b.atomicAdd(addressOf(b, 0), input(b, 0), bytes)),
      { arrays: 1 },
    );
    const word = BigInt64Array.of(-2n);
    const low = (value) => BigInt.asIntN(64, BigInt.asUintN(8 * bytes, value));
    expect(f([-(2n ** 40n) + 5n], [word])).toEqual([0, low(-2n)]);
    expect(word[0]).toBe(-2n - low(-2n) + low(3n - 2n ** 40n));
    expect(f.disassemble()).toMatch(/lock\s+xadd/);
  });

  test('urem128 takes a remainder of two words', () => {
    const f = compileIr(target, (b) =>
      exit(
        b,
        0,
        b.op(
          'urem128',
          'int',
          [0, 1, 2].map((at) => input(b, at)),
        ),
      ),
    );
    const [hi, lo, m] = [2n ** 64n - 60n, 2n ** 63n + 12345n, 2n ** 64n - 59n];
    expect(f([hi, lo, m])).toEqual([0, BigInt.asIntN(64, ((hi << 64n) + lo) % m)]);
  });
});

test('a timeout during a host call stores nothing that is wrong', () => {
  const f = compile((xs) => {
    for (;;) for (let i = 0; i < xs.length; i++) xs[i] = (i + 1) ** 1.5;
  });
  const xs = new Float64Array(4);
  for (let turn = 0; turn < 2; turn++) {
    expect(() => vm.runInNewContext('f(xs)', { f, xs }, { timeout: 1000 })).toThrow('timed out');
    expect(xs).toEqual(xs.map((_, i) => (i + 1) ** 1.5));
  }
});
