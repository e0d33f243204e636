// Every method of every class, against the same arithmetic on bigints and numbers.
const assert = require('node:assert');
const fc = require('fast-check');
const { inspect } = require('node:util');
const { loadPackage } = require('./kernel/support');
const { MATHS_METHODS } = require('./maths/inputs');
const { describeTargets } = require('./support/targets');

const NAMES = Object.keys(require('immintrin/classes'));
const parse = (name) => {
  const [, kind, sign, bits, lanes] = /^([FI])([su]?)(\d+)vec(\d+)$/.exec(name);
  return { name, float: kind === 'F', sign, bits: Number(bits), lanes: Number(lanes) };
};
const SHAPES = NAMES.map(parse);
const samples = (lane, lanes) => {
  const vector = fc.array(lane, { minLength: lanes, maxLength: lanes });
  return fc.sample(fc.tuple(vector, vector), { seed: 7, numRuns: 12 });
};
// The maths methods would take a kernel past its limit on outputs; test/maths checks them.
const methodsOf = (Class) =>
  Object.getOwnPropertyNames(Class.prototype).filter(
    (key) => key !== 'constructor' && !MATHS_METHODS.includes(key),
  );
const chunks = (list, size) =>
  Array.from({ length: list.length / size }, (_, i) => list.slice(i * size, (i + 1) * size));
const blocksOf = ({ bits, lanes }, a, b) => {
  const size = Math.min(lanes, 128 / bits);
  return chunks(a, size).map((block, i) => [block, chunks(b, size)[i]]);
};
const unpacks = (shape) => {
  const unpack = (half) => (a, b) =>
    blocksOf(shape, a, b).flatMap(
      ([x, y]) =>
        chunks(
          x.flatMap((lane, i) => [lane, y[i]]),
          x.length,
        )[half],
    );
  return shape.lanes > 1 ? { unpackLow: unpack(0), unpackHigh: unpack(1) } : {};
};
const each = (functions) =>
  Object.fromEntries(
    Object.entries(functions).map(([name, f]) => [name, (a, b) => a.map((x, i) => f(x, b[i]))]),
  );

function integerReference(shape) {
  const { sign, bits } = shape;
  const wrap = (x) => (sign === 'u' ? BigInt.asUintN(bits, x) : BigInt.asIntN(bits, x));
  const clamp = (size, signed) => (x) => {
    const low = signed ? -(2n ** BigInt(size - 1)) : 0n;
    const high = low + 2n ** BigInt(size) - 1n;
    return x < low ? low : x > high ? high : x;
  };
  const ones = (holds) => wrap(holds ? -1n : 0n);
  const pack = (signed) => (a, b) =>
    blocksOf(shape, a, b)
      .flat(2)
      .map(clamp(bits / 2, signed));
  const binary = {
    ...each({
      and: (x, y) => x & y,
      or: (x, y) => x | y,
      xor: (x, y) => x ^ y,
      andNot: (x, y) => ~x & y,
    }),
    ...(bits < 128 &&
      each({
        add: (x, y) => wrap(x + y),
        sub: (x, y) => wrap(x - y),
        mul: (x, y) => wrap(x * y),
        cmpeq: (x, y) => ones(x === y),
        cmpneq: (x, y) => ones(x !== y),
      })),
    ...unpacks(shape),
    ...(sign &&
      each({
        min: (x, y) => (x < y ? x : y),
        max: (x, y) => (x > y ? x : y),
        cmplt: (x, y) => ones(x < y),
        cmple: (x, y) => ones(x <= y),
        cmpgt: (x, y) => ones(x > y),
        cmpge: (x, y) => ones(x >= y),
      })),
    ...(sign &&
      bits <= 16 &&
      each({
        satAdd: (x, y) => clamp(bits, sign === 's')(x + y),
        satSub: (x, y) => clamp(bits, sign === 's')(x - y),
      })),
    ...(sign === 's' &&
      (bits === 16 || bits === 32) && { packSat: pack(true), packuSat: pack(false) }),
  };
  const shifts = {
    ...(bits < 128 && { shl: (x, n) => wrap(x << n) }),
    ...(sign && { shr: (x, n) => x >> n }),
  };
  return { wrap, binary, shifts };
}

describeTargets('the vector classes', () => {
  const classes = require('immintrin/classes');
  const { _mm_set_epi32, _mm_setzero_ps, kernel } = loadPackage();
  const { F32vec1, F32vec4, F64vec2, I16vec8, I32vec2, I64vec1, Is16vec8, Is32vec4, Iu16vec8 } =
    classes;

  test.each(SHAPES.filter(({ float }) => !float))('$name', (shape) => {
    const { name, bits, lanes } = shape;
    const Class = classes[name];
    const { wrap, binary, shifts } = integerReference(shape);
    const make = (values) => new Class(...values.map(bits < 64 ? Number : BigInt).reverse());
    const read = (vector) => vector.toArray().map(BigInt);
    const edge = fc.constantFrom(0n, 1n, -1n, 2n ** BigInt(bits - 1), 2n ** BigInt(bits - 1) - 1n);
    const lane = fc.oneof(edge, fc.bigInt(0n, 2n ** BigInt(bits) - 1n)).map(wrap);

    const others = bits < 128 ? ['select', 'addHorizontal'] : ['select'];
    expect(methodsOf(Class).sort()).toEqual(
      [...Object.keys({ ...binary, ...shifts }), ...others].sort(),
    );
    for (const [a, b] of samples(lane, lanes)) {
      const [x, y] = [make(a), make(b)];
      for (const [method, expected] of Object.entries(binary)) {
        // Each `expect` would cost more than its subject.
        assert.strictEqual(`${method} ${read(x[method](y))}`, `${method} ${expected(a, b)}`);
      }
      for (const [method, shift] of Object.entries(shifts)) {
        for (const count of [0, 3, bits - 1, bits, 300]) {
          const expected = a.map((value) => shift(value, BigInt(count))).join();
          assert.strictEqual(read(x[method](count)).join(), expected);
          assert.strictEqual(read(x[method](new I64vec1(count))).join(), expected);
        }
      }
      expect(read(x.select(y, 5))).toEqual(a.map((mask, i) => (mask & b[i]) | (~mask & 5n)));
      if (bits < 128) expect(BigInt(x.addHorizontal())).toBe(wrap(a.reduce((s, v) => s + v)));
    }
  });

  test.each(SHAPES.filter(({ float }) => float))('$name', (shape) => {
    const { name, bits, lanes } = shape;
    const Class = classes[name];
    const round = bits === 32 ? Math.fround : Number;
    const make = (values) => new Class(...values.toReversed());
    const binary = {
      ...each({
        add: (x, y) => round(x + y),
        sub: (x, y) => round(x - y),
        mul: (x, y) => round(x * y),
        div: (x, y) => round(x / y),
        min: (x, y) => (x < y ? x : y),
        max: (x, y) => (x > y ? x : y),
      }),
      ...unpacks(shape),
    };
    const relations = each({
      eq: (x, y) => x === y,
      lt: (x, y) => x < y,
      le: (x, y) => x <= y,
      gt: (x, y) => x > y,
      ge: (x, y) => x >= y,
    });
    const sum = (list) => {
      const [low, high] = chunks(list, list.length / 2);
      return list.length === 1 ? list[0] : sum(binary.add(low, high));
    };
    const lane = fc.oneof(
      fc.constantFrom(0, -0, 1, NaN, Infinity),
      fc.integer().map((n) => round(n / 1000)),
    );

    for (const [a, b] of samples(lane, lanes)) {
      const [x, y] = [make(a), make(b)];
      for (const [method, expected] of Object.entries(binary)) {
        expect([method, x[method](y).toArray()]).toEqual([method, expected(a, b)]);
      }
      for (const [relation, holds] of Object.entries(relations)) {
        const expected = holds(a, b).map(Number);
        expect(x[`cmp${relation}`](y).select(1, 0).toArray()).toEqual(expected);
        expect(x[`cmpn${relation}`](y).select(0, 1).toArray()).toEqual(expected);
      }
      expect(x.sqrt().toArray()).toEqual(a.map((value) => round(Math.sqrt(value))));
      expect(x.xor(-0).toArray()).toEqual(a.map((value) => -value));
      expect(new Class(-0).andNot(x).toArray()).toEqual(a.map(Math.abs));
      expect(x.addHorizontal()).toBe(sum(a));
    }
  });

  test.each(SHAPES)(
    '$name loads and stores its own bytes and no more',
    ({ name, float, bits, lanes }) => {
      const Kind = float ? (bits === 32 ? Float32Array : Float64Array) : Uint8Array;
      const length = (bits * lanes) / 8 / Kind.BYTES_PER_ELEMENT;
      const source = Kind.from({ length: length + 1 }, (_, i) => i + 1);
      const target = new Kind(length + 2);
      classes[name].load(source, 1).store(target, 1);
      expect([...target]).toEqual([0, ...source.subarray(1), 0]);
      expect(() => classes[name].load(source, 2)).toThrow(RangeError);
    },
  );

  test.each(SHAPES)('$name gives the same bits inside a kernel', ({ name, float, bits }) => {
    const Class = classes[name];
    const { type, u8 } = new Class().register;
    const Kind = float ? (bits === 32 ? Float32Array : Float64Array) : Uint8Array;
    const [a, b] = [37, 91].map((step) =>
      Kind.from({ length: u8.length / Kind.BYTES_PER_ELEMENT }, (_, i) => 200 + step * i),
    );
    const body = (first, second, count) => {
      const [x, y] = [new Class(first), new Class(second)];
      const special = {
        select: () => x.select(y, 5),
        sqrt: () => x.sqrt(),
        shl: () => x.shl(count),
        shr: () => x.shr(count),
        addHorizontal: () => new Class(x.addHorizontal()),
      };
      return methodsOf(Class).map((method) => (special[method] ? special[method]() : x[method](y)));
    };
    const expected = body(Class.load(a).register, Class.load(b).register, 3).map(
      (v) => v.register.u8,
    );
    const counts = 'shl' in Class.prototype ? [3] : [];
    const outputs = kernel([type, type, ...counts.map(() => 'int32')], body)(
      expected.map(() => new Kind(a.length)),
      a,
      b,
      ...counts,
    );
    const used = float && name.endsWith('vec1') ? 4 : u8.length;
    expect(outputs.map((out) => new Uint8Array(out.buffer, 0, used))).toEqual(
      expected.map((bytes) => bytes.subarray(0, used)),
    );
  });

  test('constructors take the highest lane first, one value, a register or an instance', () => {
    expect(new Is32vec4(4, 3, 2, -1).toArray()).toEqual([-1, 2, 3, 4]);
    expect(new Is32vec4(4, 3, 2, -1).lane(3)).toBe(4);
    expect(new Is32vec4(_mm_set_epi32(4, 3, 2, 1))).toEqual(new Is32vec4(4, 3, 2, 1));
    expect(new Is32vec4(4, 3, 2, 1)).not.toEqual(new Is32vec4(4, 3, 2, 0));
    expect(new F64vec2(2.5).toArray()).toEqual([2.5, 2.5]);
    expect(new F32vec4().register).toEqual(_mm_setzero_ps());
    expect(new Iu16vec8(new Is16vec8(-1)).lane(0)).toBe(65535);
    expect([...new I32vec2(_mm_set_epi32(4, 3, 2, 1)).register.i32]).toEqual([1, 2, 0, 0]);
    expect([...new F32vec1(3).register.f32]).toEqual([3, 0, 0, 0]);
    expect(inspect(new F64vec2(2, -0))).toBe('F64vec2 [-0, 2]');
  });

  test('mixing signs gives the class without one, and is refused where the sign matters', () => {
    const [signed, unsigned] = [new Is16vec8(-2), new Iu16vec8(5)];
    expect(signed.add(signed)).toBeInstanceOf(Is16vec8);
    expect(signed.add(unsigned)).toStrictEqual(new I16vec8(3));
    expect(() => signed.min(unsigned)).toThrow(
      'Is16vec8.min: the operand must be an Is16vec8; got an Iu16vec8',
    );
  });

  test('bad arguments are named', () => {
    expect(() => new F32vec4(1, 2)).toThrow(/F32vec4: takes 4 lanes.*got 2 arguments/);
    expect(() => new Is16vec8(70000)).toThrow(/Is16vec8: a lane must be an integer from/);
    expect(() => new Is32vec4(_mm_setzero_ps())).toThrow(/must be a __m128i; got a __m128 /);
    expect(() => new Is32vec4(1).add(new Is16vec8(1))).toThrow(TypeError);
    expect(() => new F32vec4(1).add('1')).toThrow(TypeError);
    expect(() => new F32vec4(1).add()).toThrow('F32vec4.add: takes 1 argument; got 0');
    expect(() => new F32vec4(1).lane(4)).toThrow(RangeError);
    expect(() => new Is32vec4(1).shl(-1)).toThrow(RangeError);
    expect(() => F32vec4.load(new Float64Array(4))).toThrow(/must be a Float32Array/);
  });
});

test('there are 7 float classes, 2 single-lane integer ones and 15 shapes in 3 signs', () => {
  const count = (pattern) => NAMES.filter((name) => pattern.test(name)).length;
  expect([/^F/, /^I\d+vec1$/, /^Is/, /^Iu/, /^I\d/].map(count)).toEqual([7, 2, 15, 15, 17]);
});
