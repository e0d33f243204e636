// Forms inside the function: missing values, new objects, lists and arrays, views and methods.
const { describeTargets } = require('../support/targets');
const { lengths, numbers, ramp, testAgreement } = require('./agreement');
const { loadCompiler } = require('./single');

class Vector {
  z = 0;
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
  plus({ x, y }) {
    return new Vector(this.x + x, this.y + y);
  }
  get norm() {
    return Math.abs(this.x) + Math.abs(this.y);
  }
}
class Named extends Vector {
  tag = 7;
  constructor(x) {
    super(x, -x);
  }
}
function Old(n) {
  this.table = new Int32Array(n);
}

const ENDS = [undefined, 0, 2, -3, 1.9, -0.5, 99, -99, NaN, Infinity];
const between = (Kind) =>
  ENDS.flatMap((from) => [ENDS[0], ENDS[3], ENDS[6]].map((to) => () => [ramp(Kind, 7), from, to]));
const EDGES = [0, -0, 1, -1.5, 2 ** 53, 2 ** 53 - 1, 1e300, NaN, -Infinity];

describeTargets('a compiled function has', () => {
  const simd = loadCompiler();
  const { compile, _mm_set1_ps, _mm_add_ps } = simd;

  testAgreement(compile, {
    'filter, on a typed array': [
      (xs, least) => xs.filter((x, at) => x + at > least),
      ...[-99, 9, 99].map((least) => () => [ramp(Int16Array, 40), least]),
    ],
    'a list of objects that differ in a string and in a function': [
      (layers, x, pick) => {
        for (const { kind, gain, f } of layers) x = kind === 'relu' ? Math.max(0, x * gain) : f(x);
        return x + (layers[pick].kind === 'relu' ? layers[pick].gain : 0.5);
      },
      ...[0, 1, 2].map((pick) => () => [
        [
          { kind: 'relu', gain: pick + 2, f: Math.abs },
          { kind: 'other', gain: 1, f: Math.sqrt },
          { kind: 'relu', gain: 3, f: Math.abs },
        ],
        8,
        pick,
      ]),
    ],
    "a DataView's offset that is no index": [
      (view, at) => view.getUint16(at),
      ...[NaN, -0.5, 1.5, -1, 7, Infinity].map((at) => () => [
        new DataView(ramp(Uint8Array, 8).buffer),
        at,
      ]),
    ],
    'a power of two, and a quotient, as a count and as an offset': [
      (e, header, xs) => {
        const [size, step, view] = [2 ** (e | 0), header[0] / 4, new DataView(xs.buffer)];
        let sum = 0;
        for (let k = 0; k < size && k < 4; k++)
          sum += size * 3 + view.getUint8(k * step + 1) + xs.subarray(k * step - 2).length;
        return [sum, size | 0, size % 7, size + 1, size > 2 ** 52];
      },
      ...[-1, 0, 3, 52, 53, 63, 64, 1100].flatMap((e) =>
        [8, 6].map((n) => () => [e, Uint8Array.of(n), ramp(Uint8Array, 16)]),
      ),
    ],
    'a loop variable that outgrows a small integer, turns negative or becomes a fraction': [
      (start, out) => {
        let [n, m, steps] = [start, start, 0];
        for (; n !== 1 && steps < 200; steps++) n = n % 2 === 0 ? n / 2 : 3 * n + 1;
        for (let i = 0; i < out.length; i++) out[i] = m = m & 1 ? 5 * m + 1 : m * 3 - 1;
        for (let k = 0, x = start; k < 40; k++, x *= 3) if (x % 1000 === 187) return x;
        let rest = start;
        for (let p = 2; p < 9; p++) for (let k = 0; k < 3 && rest % p < 2; k++) rest /= p;
        return [n, m, steps, rest];
      },
      ...[27, 0, -0, -7, 360, 2 ** 44 - 1, 2 ** 44 + 1, 2 ** 53 - 1, 2.5, NaN].map(
        (start) => () => [start, new Float64Array(60)],
      ),
    ],
    'variables with no first value': [
      (xs) => {
        let min, max;
        for (const x of xs) {
          if (min === undefined || x < min) min = x;
          if (!(max >= x)) max = x;
        }
        return [min, max, typeof max, max ?? null, max + 1];
      },
      ...lengths(Int8Array, 0, 1, 9),
    ],
    'an array that may be null': [
      (xs) => {
        let part = null;
        if (xs.length > 2) part = xs.subarray(2);
        return [part?.length, part?.[0], part?.at(-1), part.length];
      },
      ...lengths(Int8Array, 1, 5),
    ],
    'objects that are chosen, carried and returned': [
      (xs) => {
        let best = null;
        for (const [index, value] of xs.entries())
          if (best === null || value > best.value) best = { index, value };
        return { best, ...(xs.length > 3 ? { long: true } : {}), same: xs };
      },
      ...lengths(Float32Array, 0, 2, 9),
    ],
    instances: [
      (n) => {
        let sum = new Vector(0, 0);
        for (let i = 0; i < n; i++) sum = sum.plus(new Named(i));
        const old = new Old(n + 1);
        old.table[n] = sum.norm;
        return [sum, new Named(n), old, sum instanceof Vector, sum instanceof Named];
      },
      ...numbers(0, 4),
    ],
    'a list as a stack, and one as a result': [
      (xs) => {
        const [stack, spans] = [[], []];
        for (let i = 0; i < xs.length; i++) {
          while (stack.length > 0 && xs[stack[stack.length - 1]] <= xs[i]) stack.pop();
          spans.push(i - (stack.at(-1) ?? -1));
          stack.push(i);
        }
        stack.length = 0;
        return [spans, stack.pop()];
      },
      ...lengths(Int16Array, 0, 5, 300),
    ],
    'lists of a length': [
      (n) => {
        let [before, now] = [new Array(n + 1).fill(1), new Array(n + 1).fill(0)];
        for (let row = 0; row < n; row++) {
          for (let j = 0; j <= n; j++) now[j] = before[j] + (j > 0 ? now[j - 1] : 0);
          [before, now] = [now, before];
        }
        const sparse = new Array(n + 2);
        sparse[n] = sparse[0] === undefined ? 1 : 2;
        sparse[n + 4] = 3;
        return [before, sparse];
      },
      ...numbers(0, 5, -3),
    ],
    'a literal list with a run-time index': [
      (xs) => {
        const counts = [0, 0, 0];
        for (const x of xs) counts[(x + 6) % 3]++;
        return counts;
      },
      ...lengths(Int8Array, 20),
    ],
    'fixed lists of registers': [
      (n) => {
        const all = Array.from({ length: 3 }, (_, at) => _mm_set1_ps(at + n));
        for (let at = 0; at < 2; at++) all.push(_mm_add_ps(all[at], all[at + 1]));
        const sum = all
          .slice(1)
          .concat(new Array(2).fill(all[0]))
          .reduce((a, b) => _mm_add_ps(a, b));
        return [sum.f32.reduce((a, b) => a + b), all.map((one) => one.f32[0]), sum.f32];
      },
      ...numbers(2),
    ],
    'new arrays': [
      (n) => {
        const made = new Int16Array(n).fill(300);
        return [
          made,
          new Uint8Array(made),
          Float32Array.from(made, (x, at) => x / (at + 1)),
          new Int8Array([n, 2]),
          Uint8Array.of(n),
        ];
      },
      ...numbers(0, 3, 2.5, -1, 2 ** 50),
    ],
    'arrays that outlive their iteration': [
      (n) => {
        let [last, first] = [new Float64Array(1), undefined];
        for (let i = 0; i < n; i++) {
          const next = new Float64Array(40_000);
          next[0] = last[0] + i;
          last = next;
          first ??= next.subarray(0, 2);
        }
        return [first, last[0]];
      },
      ...numbers(0, 200),
    ],
    'subarray and slice': [
      (xs, from, to) => [xs.subarray(from, to).fill(1), xs.slice(from, to)],
      ...between(Float32Array),
    ],
    'fill and copyWithin': [
      (xs, from, to) => xs.copyWithin(1, from, to).fill(-2, to ?? 5, from),
      ...between(Int16Array),
    ],
    'the methods of lists': [
      (xs, from, to) => [
        xs.slice(from, to),
        xs.indexOf(5, from),
        xs.includes(3, to),
        xs.at(from),
        xs.fill(0, from, to).reverse(),
      ],
      ...between(Array),
    ],
    'set, over its own source': [
      (xs, at) => {
        xs.set(xs.subarray(0, 3), at);
        xs.set(new Uint8Array(xs.buffer, 0, 5), 1);
        xs.set([1, at], 6);
      },
      ...[0, 2, 5, 6, -1].map((at) => () => [ramp(Int32Array, 8), at]),
    ],
    sort: [
      (xs) => [
        xs.slice().sort(),
        xs.slice().sort((a, b) => (b & 3) - (a & 3)),
        Array.from(xs).sort((a, b) => a - b),
      ],
      ...lengths(Float64Array, 0, 7, 100),
    ],
    callbacks: [
      (xs) => {
        let count = 0;
        xs.forEach((x, at) => (count += x * at));
        for (const at of xs.keys()) count += at;
        return [
          count,
          xs.some((x) => x > 9),
          xs.every((x) => x > -5),
          xs.findIndex((x) => x < 0),
          xs.map((x) => x / 2),
          Math.max(...xs),
          xs.reduce((a, b) => a - b),
        ];
      },
      ...lengths(Int8Array, 0, 1, 9),
      ...lengths(Array, 0, 9),
    ],
    "Buffer's numbers": [
      (bytes, at, value) => [
        bytes.writeUInt16BE(value, at),
        bytes.readInt32LE(0),
        bytes.readDoubleBE(at),
        bytes.readBigUInt64LE(),
        bytes.subarray(at),
      ],
      ...[
        [0, 258],
        [2, 65535],
        [1, 65536],
        [3, 1],
        [0.5, 1],
      ].map((rest) => () => [Buffer.from(ramp(Int8Array, 10).buffer), ...rest]),
    ],
    'tests of numbers': [
      (x) => [
        Number.isNaN(x),
        Number.isFinite(x),
        Number.isInteger(x),
        Number.isSafeInteger(x),
        isNaN(x),
        isFinite(x),
        x > Number.EPSILON,
      ],
      ...numbers(...EDGES, undefined, null),
    ],
    'tests of types': [
      (x) => [typeof x, x instanceof Uint8Array, Array.isArray(x), ArrayBuffer.isView(x)],
      ...numbers(1, 1n, 'a', null, undefined, [1], Uint8Array.of(1), Int8Array.of(1), {}),
    ],
    Atomics: [
      (xs, at) => [Atomics.add(xs, at, 200), Atomics.store(xs, 0, -300.5), Atomics.load(xs, at)],
      ...[1, 9].map((at) => () => [ramp(Int8Array, 3), at]),
    ],
    'wide products of bigints': [
      (a, b, m) => [(a * b) >> 64n, (a * b) >> 70n, (a * b) % m],
      ...[2n ** 64n - 1n, -(2n ** 63n), -5n, 2n ** 32n].flatMap((a) =>
        [2n ** 64n - 59n, -(2n ** 32n), 7n].map((b) => () => [a, b, 2n ** 61n - 1n]),
      ),
    ],
    'numbers whose representation does not show': [
      (x, y) => {
        let [factorial, before, now] = [1, 0, 1];
        for (let i = 2; i <= 25; i++) factorial *= i;
        for (let i = 0; i < 90; i++) [before, now] = [now, before + now];
        return [
          Math.sqrt(x * x + y * y),
          factorial,
          now,
          1 / -x,
          1 / (x * -y),
          1 / (-y % y),
          (x * x) | 0,
          x + x + y,
        ];
      },
      ...[150000000, 0, 2 ** 53 - 1].map((x) => () => [x, 1]),
    ],
    'a quotient in an index': [
      (header, xs) => {
        const n = header[0] / 32;
        let sum = 0;
        for (let r = 0; r < 40; r += 2) for (let k = 0; k < header[1]; k++) sum += xs[r * n + k];
        return sum;
      },
      ...[64, 48].map((width) => () => [Uint32Array.of(width, 20), ramp(Int8Array, 120)]),
    ],
  });

  test("Math's functions, exact where the true result is a double", () => {
    const f = compile((x, y) => [
      Math.log2(1024 * x),
      Math.pow(10 * x, 2 * x),
      Math.hypot(3 * x, 4),
      Math.hypot(2 * x, 3, 6),
      Math.cbrt(27 * x),
      Math.exp(y),
    ]);
    expect(f(1, 0)).toEqual([10, 100, 5, 7, 3, 1]);
  });

  test('Math.hypot of three, at any scale', () => {
    const f = compile((x, y, z) => Math.hypot(x, y, z));
    for (const scale of [2 ** -1070, 2 ** -400, 1, 2 ** 400, 2 ** 1020])
      expect(f(2 * scale, -3 * scale, 6 * scale)).toBe(7 * scale);
    expect([f(0, -0, 0), f(NaN, 1, -Infinity), f(NaN, 1, 2)]).toEqual([0, Infinity, NaN]);
  });

  test('views that share their memory once returned', () => {
    const xs = new Int32Array(4);
    compile((array) => array.subarray(2))(xs)[1] = 5;
    expect([...xs]).toEqual([0, 0, 0, 5]);
  });
});
