// Calls, stack frames and contexts, in programs that are built in the IR.
const { once } = require('node:events');
const { Worker } = require('node:worker_threads');
const { intrinsicNamed } = require('../../dist/intrinsics/catalog');
const { BYTES } = require('../../dist/compiler/ir/nodes');
const { addressOf, call, compileIr, exit, input, onEachTarget, underMxcsr } = require('./ir');

const ROUND_UP = 0x5f80;

/** The sum of 1 to n, a call for each, with this much scratch that must survive the call. */
const sumTo = (scratch) => (b, maker) => {
  const sum = maker.declare('sum', ['int'], ['int']);
  maker.define(sum, (c, n) => {
    c.when(c.eq(n, 0), () => c.return([n]));
    const own = c.address('stack', sum.frame.reserve(scratch, 64));
    c.guard(c.eq(c.and(own, 63), 0), () => ({ kind: 'exit', code: 1, args: [] }));
    c.store(own, n);
    const [rest] = call(c, sum, c.sub(n, 1));
    c.return([c.add(rest, c.load('int', own))]);
  });
  exit(b, 0, ...call(b, sum, input(b, 0)));
};

onEachTarget((target) => {
  test('a function calls itself twice', () => {
    const f = compileIr(target, (b, maker) => {
      const fib = maker.declare('fib', ['int'], ['int']);
      maker.define(fib, (c, n) => {
        c.when(c.lt(n, 2), () => c.return([n]));
        c.return([c.add(...call(c, fib, c.sub(n, 1)), ...call(c, fib, c.sub(n, 2)))]);
      });
      exit(b, 0, ...call(b, fib, input(b, 0)));
    });
    expect(f([25])).toEqual([0, 75025n]);
  });

  test('two functions call each other, read an input, and exit from deep down', () => {
    const f = compileIr(target, (b, maker) => {
      const pair = ['even', 'odd'].map((name) => maker.declare(name, ['int'], ['int']));
      pair.forEach((func, parity) =>
        maker.define(func, (c, n) => {
          c.when(c.eq(n, input(c, 1)), () => exit(c, 7, n));
          c.when(c.eq(n, 0), () => c.return([c.int(1 - parity)]));
          c.return(call(c, pair[1 - parity], c.sub(n, 1)));
        }),
      );
      exit(b, 0, ...call(b, pair[0], input(b, 0)));
    });
    expect([f([50000, -1]), f([50001, -1]), f([50000, 12])]).toEqual([
      [0, 1n],
      [0, 0n],
      [7, 12n],
    ]);
  });

  test('each activation has its own aligned scratch, and running out of stack is an exit', () => {
    const [small, large] = [4096, 2 ** 20].map((bytes) => compileIr(target, sumTo(bytes)));
    expect(small([10000])).toEqual([0, 50005000n]);
    expect([small([-1]), large([1000]), large([50]), small([3])]).toEqual([
      [-2],
      [-2],
      [0, 1275n],
      [0, 6n],
    ]);
  });

  test('any number of values of any type go in and come out', () => {
    const kinds = ['int', 'f32', 'v512', 'f64', 'int', 'v128', 'v256', 'v64'];
    const types = Array.from({ length: 48 }, (_, at) => kinds[at % kinds.length]);
    const f = compileIr(
      target,
      (b, maker) => {
        // It turns its arguments end for end, twice for each level.
        const [there, back] = [types, types.toReversed()].map((list) =>
          maker.declare('flip', ['int', ...list], list.toReversed()),
        );
        maker.define(back, (c, _, ...values) => c.return(values.toReversed()));
        maker.define(there, (c, depth, ...values) => {
          c.when(c.eq(depth, 0), () => c.return(values.toReversed()));
          const again = call(c, back, depth, ...call(c, there, c.sub(depth, 1), ...values));
          c.return(again.map((value, at) => (at % 3 ? value : values[at])).toReversed());
        });
        const at = (array, index) => b.add(addressOf(b, array), 64 * index);
        const loaded = types.map((type, index) => b.load(type, at(0, index)));
        call(b, there, b.int(3), ...loaded)
          .toReversed()
          .forEach((value, index) => b.store(at(1, index), value));
        exit(b, 0);
      },
      { arrays: 2 },
    );
    const from = Uint8Array.from({ length: 64 * types.length }, (_, at) => 1 + (at % 251));
    const to = new Uint8Array(from.length);
    f([], [from, to]);
    expect(to).toEqual(from.map((byte, at) => (at % 64 < BYTES[types[at >> 6]] ? byte : 0)));
  });

  test.each([false, true])('values survive a call in a loop (cold: %s)', (cold) => {
    const f = compileIr(target, (b, maker) => {
      const mix = maker.define(maker.declare('mix', ['int', 'f64'], ['int']), (c, n, x) => {
        const terms = Array.from({ length: 16 }, (_, at) => c.mul(n, 2 * at + 11));
        c.return([terms.reduceRight((p, q) => c.xor(p, q), c.op('truncate', 'int', [x]))]);
      });
      const inits = Array.from({ length: 16 }, (_, at) => b.int(at));
      const last = b.iterate(
        [b.float(0), ...inits],
        (_, i) => b.lt(i, 10),
        (x, i, ...rest) => {
          const more = b.choose(
            b.eq(b.and(i, 1), 1),
            () => call(b, mix, i, x)[0],
            () => i,
            cold,
          );
          return [
            b.binary('fadd', x, b.float(3)),
            b.add(i, 1),
            ...rest.map((value, at) => b.add(rest.at(at - 1), b.xor(value, more))),
          ];
        },
      );
      exit(
        b,
        0,
        last.slice(1).reduce((p, q) => b.add(b.mul(p, 3), q)),
      );
    });
    let rest = Array.from({ length: 15 }, (_, at) => at + 1);
    for (let i = 0; i < 10; i++) {
      const terms = Array.from({ length: 16 }, (_, at) => i * (2 * at + 11));
      const more = i & 1 ? terms.reduce((p, q) => p ^ q, 3 * i) : i;
      rest = rest.map((value, at, all) => all.at(at - 1) + (value ^ more));
    }
    expect(f()).toEqual([0, BigInt(rest.reduce((p, q) => 3 * p + q, 10))]);
  });

  test("intrinsics keep the thread's rounding across calls, and arithmetic the default", () => {
    const tiny = 2 ** -60;
    const f = compileIr(
      target,
      (b, maker) => {
        const [plain, simd] = ['plain', 'simd'].map((name) =>
          maker.declare(name, ['f64', 'int'], ['f64']),
        );
        maker.define(plain, (c, x, n) => {
          c.when(c.lt(n, 0), () => c.return(call(c, plain, x, n)));
          c.when(c.eq(n, 1), () => exit(c, 3));
          c.return([c.binary('fadd', x, c.float(tiny))]);
        });
        maker.define(simd, (c, x, n) => {
          const operands = [...call(c, plain, x, n), c.float(tiny)].map((one) =>
            c.view('v128', one),
          );
          c.return([c.view('f64', c.intrinsic(intrinsicNamed('_mm_add_sd'), operands))]);
        });
        const [up] = call(b, simd, b.load('f64', addressOf(b, 0)), input(b, 0));
        b.store(addressOf(b, 0), b.binary('fadd', call(b, plain, up, b.int(0))[0], b.float(tiny)));
        exit(b, 0);
      },
      { arrays: 1, startsDefault: false },
    );
    const xs = Float64Array.of(1);
    const codes = [];
    const after = [0, 1, -1].map((n) => underMxcsr(ROUND_UP, () => codes.push(f([n], [xs])[0])));
    expect([xs[0], codes, after]).toEqual([
      1 + 2 ** -52,
      [0, 3, -2],
      [ROUND_UP | 0x20, ROUND_UP, ROUND_UP],
    ]);
  });

  test('a host call may enter the same function, which has a fresh context and frame', () => {
    const f = compileIr(target, (b, { main, program }) => {
      const counter = b.address(
        'context',
        program.context.hold(Uint8Array.of(5, 0, 0, 0, 0, 0, 0, 0)),
      );
      const own = b.address('stack', main.frame.reserve(8));
      b.store(counter, b.add(b.load('int', counter), input(b, 0)));
      b.store(own, input(b, 0));
      const inner = b.op('truncate', 'int', [b.runtime('host', input(b, 0))]);
      exit(
        b,
        0,
        [b.load('int', counter), b.load('int', own), input(b, 0)].reduce(
          (p, q) => b.add(p, q),
          inner,
        ),
      );
    });
    const host = (n) => (n === 0 ? 0 : Number(f([n - 1], [], host)[1]));
    expect(f([100], [], host)).toEqual([0, BigInt(101 * 5 + 3 * 5050)]);
  });

  test('calls from host calls run out of stack without a crash', () => {
    const f = compileIr(target, (b, { main }) => {
      b.store(b.address('stack', main.frame.reserve(2 ** 20, 64)), b.int(1));
      exit(b, 0, b.op('truncate', 'int', [b.runtime('host', b.int(0))]));
    });
    const host = () => {
      const [code, depth] = f([], [], host);
      return code === -2 ? 0 : Number(depth) + 1;
    };
    // Frames of a little over 1 MiB in 64.
    expect([host(), host()]).toEqual([63, 63]);
  });
});

test("recursion does not depend on a worker's stack", async () => {
  const program = `
    const { parentPort, workerData } = require('node:worker_threads');
    const { TARGETS, call, compileIr, exit, input } = require(workerData);
    parentPort.postMessage(TARGETS.map(({ target }) => compileIr(target, (${sumTo})(1024))([20000])));`;
  const options = {
    eval: true,
    workerData: require.resolve('./ir'),
    resourceLimits: { stackSizeMb: 0.5 },
  };
  const [results] = await once(new Worker(program, options), 'message');
  expect(results).toEqual(require('./ir').TARGETS.map(() => [0, 200010000n]));
});
