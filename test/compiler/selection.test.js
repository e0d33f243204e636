// Instruction selection for scalars, against the same arithmetic in bigints.
const { Dice } = require('../kernel/support');
const { shareOn, upTo } = require('../support/depth');
const { addressOf, compileIr, exit, input, onEachTarget } = require('./ir');

const wrap = (x) => BigInt.asIntN(64, x);
const unsigned = (x) => BigInt.asUintN(64, x);
const EDGES = [
  0n,
  1n,
  -1n,
  5n,
  31n,
  32n,
  33n,
  255n,
  2n ** 31n - 1n,
  -(2n ** 31n),
  2n ** 31n,
  2n ** 32n - 1n,
  2n ** 32n,
  0x123456789abcdef1n,
  -(2n ** 63n),
];
const MEMORY = BigInt64Array.from(EDGES);

/** The builder's operations, on bigints. */
const MODEL = {
  int: wrap,
  binary: (op, a, b) =>
    wrap(
      {
        add: () => a + b,
        sub: () => a - b,
        mul: () => a * b,
        and: () => a & b,
        or: () => a | b,
        xor: () => a ^ b,
        shl: () => a << (b & 63n),
        shr: () => unsigned(a) >> (b & 63n),
        sar: () => a >> (b & 63n),
        eq: () => BigInt(a === b),
        lt: () => BigInt(a < b),
        ltu: () => BigInt(unsigned(a) < unsigned(b)),
      }[op](),
    ),
  sext: (a, bits) => BigInt.asIntN(bits, a),
  zext: (a, bits) => BigInt.asUintN(bits, a),
  select: (condition, a, b) => (condition ? a : b),
  choose: (condition, first, second) => (condition ? first() : second()),
  iterate(inits, test, step) {
    let values = inits;
    while (test(...values)) values = step(...values);
    return values;
  },
  element: (index, bytes) => wrap(BigInt.asUintN(8 * bytes, MEMORY[Number(index)])),
};

/** A random expression, as a function of what computes it and of its variables. */
function expression(dice, depth) {
  if (depth === 0) {
    const [at, constant] = [dice.below(5), dice.pick(EDGES)];
    return (m, variables) => variables[at] ?? m.int(constant);
  }
  const [p, q, r] = [0, 1, 2].map(() => expression(dice, dice.below(depth)));
  const [extension, other] = [0, 1].map(() => dice.pick(['sext', 'zext']));
  const op = dice.pick(['add', 'sub', 'mul', 'and', 'or', 'xor']);
  const [shift, comparison] = [dice.pick(['shl', 'shr', 'sar']), dice.pick(['eq', 'lt', 'ltu'])];
  const [bits, bytes, count, variable] = [
    dice.pick([32, 64]),
    dice.pick([1, 2, 4, 4, 8]),
    dice.below(64),
    dice.below(2),
  ];
  const joint = dice.pick(['or', 'or', 'xor', 'add']);
  const masked = (m, value, mask) => m.binary('and', value, m.int(BigInt(mask)));
  const test = (m, v) => m.binary(comparison, p(m, v), q(m, v));
  return dice.pick([
    (m, v) => m.binary(op, p(m, v), q(m, v)),
    (m, v) => m[extension](m.binary(op, p(m, v), q(m, v)), 32),
    (m, v) => m.binary(op, m[extension](p(m, v), 32), m[other](q(m, v), 32)),
    (m, v) => m[extension](p(m, v), 8 * Math.min(bytes, 4)),
    (m, v) =>
      m.binary(
        shift,
        m[extension](p(m, v), 32),
        variable ? masked(m, q(m, v), bits - 1) : m.int(BigInt(count)),
      ),
    (m, v) => m.binary(shift, p(m, v), masked(m, q(m, v), bits - 1)),
    (m, v) => m.select(test(m, v), r(m, v), q(m, v)),
    (m, v) =>
      m.choose(
        test(m, v),
        () => m[extension](r(m, v), 32),
        () => m[other](q(m, v), 32),
      ),
    (m, v) =>
      m.binary(
        op,
        q(m, v),
        m[extension](m.element(masked(m, p(m, v), 7 + 4 * variable), bytes), 32),
      ),
    (m, v) => {
      const cut = (how, value) => (bits === 32 ? m[how](value, 32) : value);
      const [x, by] = [p(m, v), variable ? q(m, v) : m.int(BigInt(count))];
      const back = m.binary('sub', m.int(BigInt(bits)), by);
      const up = cut('sext', m.binary('shl', x, masked(m, by, bits - 1)));
      return m.binary(joint, up, m.binary('shr', cut('zext', x), masked(m, back, bits - 1)));
    },
  ]);
}

/** A loop that carries three variables, and what it comes to. */
function randomLoop(dice) {
  const [result, ...steps] = Array.from({ length: 4 }, () => expression(dice, 4));
  const cuts = steps.map(() => dice.pick(['sext', 'zext', undefined]));
  return (m, inputs) => {
    const cut = (value, at) => (cuts[at] ? m[cuts[at]](value, 32) : value);
    const last = m.iterate(
      [m.int(0n), ...inputs.map(cut)],
      (i) => m.binary('lt', i, m.int(3n)),
      (...v) => [m.binary('add', v[0], m.int(1n)), ...steps.map((step, at) => cut(step(m, v), at))],
    );
    return last.reduce((sum, value) => m.binary('add', sum, value), result(m, last));
  };
}

const onBuilder = (b) =>
  Object.assign(Object.fromEntries(Object.keys(MODEL).map((name) => [name, b[name]?.bind(b)])), {
    element: (index, bytes) => b.load('int', b.add(addressOf(b, 0), b.mul(index, 8)), bytes),
  });

function switchOver(target, cases) {
  return compileIr(target, (b) => {
    const x = input(b, 0);
    cases.forEach((list, at) => {
      const condition = list.map((number) => b.eq(x, number)).reduce((p, q) => b.or(p, q));
      b.when(condition, () => exit(b, 0, b.add(input(b, 1), at)));
    });
    exit(b, 1, x);
  });
}

onEachTarget((target) => {
  test('random integer loops give the same in 32 bits as in 64', () => {
    for (const seed of shareOn(target, upTo(Number(process.env.SELECTION_LOOPS ?? 300)), 3)) {
      const dice = new Dice(seed);
      const loop = randomLoop(dice);
      const build = (b) =>
        exit(
          b,
          0,
          loop(
            onBuilder(b),
            [0, 1, 2].map((at) => input(b, at)),
          ),
        );
      const f = compileIr(target, build, { arrays: 1 });
      const rows = Array.from({ length: 6 }, () => [0, 1, 2].map(() => dice.pick(EDGES)));
      expect([seed, rows.map((row) => f(row, [MEMORY])[1])]).toEqual([
        seed,
        rows.map((row) => loop(MODEL, row)),
      ]);
    }
  });

  test('a hash rotates, and carries its word without extending it', () => {
    const f = compileIr(target, (b) => {
      const [, hash] = b.iterate(
        [b.int(0), b.int(0)],
        (i) => b.lt(i, input(b, 0)),
        (i, h) => {
          const x = b.sext(b.add(h, i), 32);
          return [
            b.add(i, 1),
            b.or(b.sext(b.binary('shl', x, 13), 32), b.binary('shr', b.zext(x, 32), 19)),
          ];
        },
      );
      exit(b, 0, hash);
    });
    let h = 0;
    for (let i = 0; i < 100; i++) h = ((h + i) << 13) | ((h + i) >>> 19);
    expect(f([100])).toEqual([0, BigInt(h)]);
    const [, loop] = /loop1:([^]*)jl L/.exec(f.disassemble());
    expect(loop).toMatch(/rorx? /);
    expect(loop).not.toMatch(/movsxd|shl|shr/);
  });

  test.each(['div', 'rem'])('%s is exact for operands of every size', (op) => {
    const cuts = [
      (m, x) => x,
      ...[8, 16, 32].flatMap((bits) => ['sext', 'zext'].map((how) => (m, x) => m[how](x, bits))),
    ];
    const dividends = [...EDGES.slice(0, -1), 65535n, 65520n, 2n ** 32n - 2n, 1n - 2n ** 31n];
    for (const cut of cuts) {
      for (const fixed of [undefined, 3n, 7n, 255n, 65521n, 2n ** 31n - 1n, 2n ** 32n + 1n]) {
        const f = compileIr(target, (b) =>
          exit(b, 0, b.binary(op, cut(b, input(b, 0)), fixed ?? input(b, 1))),
        );
        const rows = dividends.flatMap((x) =>
          (fixed ? [fixed] : EDGES.slice(1)).map((y) => [x, y]),
        );
        const wanted = ([x, y]) => (op === 'div' ? cut(MODEL, x) / y : cut(MODEL, x) % y);
        expect(rows.map((row) => f(row)[1])).toEqual(rows.map(wanted));
      }
    }
  });

  test('a loop finds the first product with a fixed factor that is not a safe integer', () => {
    const safe = 2n ** 53n - 1n;
    const f = compileIr(target, (b) => {
      const [factor, first] = [0, 1].map((at) => input(b, at));
      b.when(b.lt(factor, 0), () => exit(b, 1, factor));
      const tried = (i) => b.and(b.add(first, i), 2n ** 62n - 1n);
      const [count] = b.iterate(
        [b.int(0)],
        (i) => b.and(b.lt(i, 5), b.binary('fits', factor, tried(i))),
        (i) => [b.add(i, 1)],
      );
      exit(b, 0, count);
    });
    for (const factor of [1n, 3n, 6361n, 2n ** 26n, 2n ** 40n + 1n])
      expect(f([factor, safe / factor - 2n])).toEqual([0, 3n]);
    expect([f([0, 2n ** 61n]), f([2n ** 62n, 0]), f([-1, 0])]).toEqual([
      [0, 5n],
      [0, 1n],
      [1, -1n],
    ]);
    expect(f.disassemble()).not.toContain('imul');
  });

  test.each(['min', 'max'])('a running %s takes a branch', (name) => {
    const xs = Int32Array.from({ length: 100 }, (_, at) => Math.imul(at + 1, 0x9e3779b1));
    const f = compileIr(
      target,
      (b) => {
        const step = (at, best) => [
          b.add(at, 4),
          b[name](best, b.sext(b.load('int', b.add(addressOf(b, 0), at), 4), 32)),
        ];
        exit(b, 0, b.iterate([b.int(0), b.int(0)], (at) => b.lt(at, xs.byteLength), step)[1]);
      },
      { arrays: 1 },
    );
    expect(f([], [xs])).toEqual([0, BigInt(Math[name](...xs))]);
    expect(f.disassemble()).not.toContain('cmov');
  });

  const runOf = (count, make) => Array.from({ length: count }, (_, at) => make(at));
  test.each([
    ['dense', runOf(2560, (at) => [at - 7]), true],
    ['sparse', runOf(300, (at) => [at ** 3 * (at % 2 ? 50 : -50)]), false],
    ['clustered', runOf(40, (at) => [at, 2 * at + 1000, 3]), true],
    [
      'extreme',
      [[-(2 ** 31)], ...runOf(6, (at) => [at + 1 - 2 ** 31, 2 ** 31 - 1 - at]), [2 ** 31]],
      true,
    ],
  ])('a %s switch takes the first case that fits', (_, cases, hasTable) => {
    const f = switchOver(target, cases);
    const tried = [...cases.flat().flatMap((x) => [x, x + 1, x + 2 ** 32]), -8, -(2 ** 62)];
    const wanted = (x) => {
      const at = cases.findIndex((list) => list.includes(x));
      return at < 0 ? `1,${BigInt(x)}` : `0,${100 + at}`;
    };
    expect(tried.map((x) => f([x, 100]).join())).toEqual(tried.map(wanted));
    expect(f.disassemble().includes('jmp rax')).toBe(hasTable);
  });

  test('comparisons, choices and roundings of doubles allow for NaN and for zeros', () => {
    const unequal = (b, x, y) => b.or(b.binary('flt', x, y), b.binary('flt', y, x));
    const asBranch = (b, condition) =>
      b.choose(
        condition,
        () => b.float(1),
        () => b.float(0),
      );
    const pairs = [
      [(b, x, y) => asBranch(b, b.binary('feq', x, y)), (x, y) => +(x === y)],
      [(b, x, y) => asBranch(b, b.not(b.binary('feq', y, x))), (x, y) => +(x !== y)],
      [(b, x) => asBranch(b, b.binary('feq', x, x)), (x) => +!Number.isNaN(x)],
      [(b, x, y) => b.op('tofloat', 'f64', [b.binary('feq', x, y)]), (x, y) => +(x === y)],
      [(b, x, y) => asBranch(b, b.not(unequal(b, x, y))), (x, y) => +!(x < y || y < x)],
      [
        (b, x, y) => b.op('select', 'f64', [b.binary('flt', x, y), x, y]),
        (x, y) => (x < y ? x : y),
      ],
      [
        (b, x, y) => b.op('select', 'f64', [b.binary('flt', y, x), x, y]),
        (x, y) => (x > y ? x : y),
      ],
      [
        (b, x, y) => b.op('select', 'f64', [b.binary('feq', x, y), x, y]),
        (x, y) => (x === y ? x : y),
      ],
      ...[Math.floor, Math.ceil, Math.trunc].map((round, at) => [
        (b, x) => b.op('fround', 'f64', [x], at + 1),
        round,
      ]),
    ];
    const numbers = [0, -0, -0.5, 1.5, -(2 ** 60), Infinity, NaN];
    for (const [build, wanted] of pairs) {
      const f = compileIr(
        target,
        (b) => {
          const operands = [0, 8].map((at) => b.load('f64', b.add(addressOf(b, 0), at)));
          b.store(addressOf(b, 0), build(b, ...operands));
          exit(b, 0);
        },
        { arrays: 1 },
      );
      const rows = numbers.flatMap((x) => numbers.map((y) => Float64Array.of(x, y)));
      const expected = rows.map((row) => wanted(...row));
      for (const row of rows) f([], [row]);
      expect(rows.map(([x]) => x)).toEqual(expected);
    }
  });
});
