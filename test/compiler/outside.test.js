// Values from outside: objects, `this`, lists, functions and strings, as they are at each call.
const { describeTargets } = require('../support/targets');
const { ramp, testAgreement } = require('./agreement');
const { loadCompiler } = require('./single');

class Particle {
  constructor(x, v) {
    Object.assign(this, { x, v, at: { y: -x } });
  }
  get energy() {
    return (this.v * this.v) / 2;
  }
  set speed(value) {
    this.v = Math.abs(value);
  }
  move(dt) {
    this.x += this.v * dt;
  }
}
class Heavy extends Particle {
  move(dt) {
    super.move(dt / 2);
  }
}
const STEPS = [(x) => x + 1, (x) => x * 3];
const particles = (count) => Array.from({ length: count }, (_, at) => new Particle(at, at / 4 - 1));
const rows = (Kind, count) =>
  Array.from({ length: count }, (_, at) => ramp(Kind, 3 + (at % 2), at + 1));

describeTargets('a compiled function takes', (target) => {
  const simd = loadCompiler();
  const { compile, _mm_set1_epi32, _mm_slli_si128, _mm_add_epi32 } = simd;
  const withJit = target === 'scalar' ? test.skip : test;

  testAgreement(compile, {
    'nested objects, destructured with defaults': [
      ({ gain, range: { lo, hi = 9 } }, { bias = 0.5 } = {}) => gain * (hi - lo) + bias,
      () => [{ gain: 2, range: { lo: 1 } }],
      () => [{ gain: 0.5, range: { lo: 1, hi: 4 } }, { bias: 1 }],
    ],
    'a class with methods, a getter and a setter': [
      (p, dt) => (p.move(dt), (p.speed = p.v - 9), p.energy),
      () => [new Particle(1, 2), 0.5],
      () => [new Heavy(1, 2), 0.5],
    ],
    'this, with a swap of two buffers': [
      function (steps) {
        for (let step = 0; step < steps; step++, this.time++) {
          for (let i = 0; i < this.now.length; i++) this.next[i] = this.now[i] + this.time;
          [this.now, this.next] = [this.next, this.now];
        }
      },
      ...[0, 1, 4].map((steps) => () => [
        { now: ramp(Int32Array, 5), next: new Int32Array(5), time: 3 },
        steps,
      ]),
    ],
    'properties of every kind to write': [
      (o, xs) => {
        Object.assign(o, {
          a: 1.5,
          b: xs[0] > 0,
          c: 5n,
          d: xs.subarray(1),
          e: 'done',
          f: null,
          g: undefined,
        });
        o.h = xs[0] > 0 ? _mm_set1_epi32(xs[0]) : 0;
      },
      () => [{ g: 1 }, Int8Array.of(1, 2)],
      () => [{ g: 1 }, Int8Array.of(-1, 2)],
    ],
    'an object that has its values after a throw': [
      (state, xs) => {
        for (const x of xs) {
          if (x < 0) throw new RangeError(`${x} is negative`);
          state.sum += x;
        }
      },
      () => [{ sum: 1 }, Int8Array.of(1, 2, -3, 4)],
    ],
    'two paths to one object': [
      (a, b) => ((a.n += 1), (b.inner.n *= 2), a.n),
      () => [{ n: 1 }, { inner: { n: 5 } }],
      () => ((one) => [one, { inner: one }])({ n: 1 }),
      () => [{ n: 1 }, { inner: { n: 5 } }],
    ],
    'a state that is a string': [
      (machine, xs) => {
        for (const x of xs) {
          switch (machine.state) {
            case 'low':
              if (x > 5) machine.state = 'high';
              break;
            default:
              if (x < 0) machine.state = 'low';
              machine.count++;
          }
        }
        return machine.state;
      },
      ...['low', 'high'].map((state) => () => [{ state, count: 0 }, ramp(Int8Array, 9)]),
    ],
    'a list of numbers, read and written': [
      (xs, n) => {
        for (let i = 1; i < xs.length; i++) xs[i] += xs[i - 1] * n;
        return xs.length > 0 ? xs[0] : xs;
      },
      ...[4, 0, 100].map((length) => () => [ramp(Array, length), 0.5]),
    ],
    'a list with holes': [
      (xs) => {
        for (let i = 0; i < xs.length; i += 2) xs[i] = (xs[i] ?? 7) + xs[xs.length - 1];
      },
      () => [new Array(5)],
      () => [Object.assign(new Array(4), { 0: 1, 3: 2 })],
    ],
    'one list twice': [
      (to, from) => {
        for (let i = 1; i < to.length; i++) to[i] = from[i - 1];
      },
      () => [
        [1, 2, 3],
        [4, 5, 6],
      ],
      () => ((one) => [one, one])([1, 2, 3]),
    ],
    rows: [
      (matrix) => {
        let longest = matrix[0];
        for (const row of matrix) {
          for (let j = 0; j < row.length; j++) row[j] *= j;
          if (row.length > longest.length) longest = row;
        }
        return longest;
      },
      ...[Float32Array, Array].flatMap((Kind) => [1, 5].map((count) => () => [rows(Kind, count)])),
    ],
    'a list of objects': [
      (all, dt) => {
        let best;
        for (const p of all) {
          p.move(dt);
          for (const q of all) if (p !== q) p.at.y += q.x;
          if (!best || p.energy > best.energy) best = p;
        }
        return best;
      },
      ...[0, 3, 9].map((count) => () => [particles(count), 0.25]),
    ],
    'layers that hold arrays': [
      ({ layers }, input) => {
        let x = input;
        for (const { weights, size } of layers) {
          const y = new Float64Array(size);
          for (let i = 0; i < size; i++)
            for (let j = 0; j < x.length; j++) y[i] += weights[i * x.length + j] * x[j];
          x = y.map((value) => Math.max(value, 0));
        }
        return x;
      },
      () => [
        {
          layers: [
            [3, 2],
            [2, 3],
          ].map(([size, n]) => ({ size, weights: ramp(Float32Array, size * n) })),
        },
        ramp(Float64Array, 2),
      ],
    ],
    'a short list of functions, by a run-time index': [
      (program) => program.reduce((x, at) => STEPS[at](x), 1),
      () => [Uint8Array.of(0, 1, 1, 0)],
    ],
    'accessors and comparisons': [
      (items, key) => items.reduce((sum, item) => sum + key(item), 0),
      () => [particles(4), (p) => p.x],
      () => [particles(4), (p) => p.v],
      ...[2, 3].map((scale) => () => [particles(4), (p) => p.x * scale]),
    ],
    'strings as data': [
      (text, other) => {
        let hash = text === other ? 1 : 0;
        for (let i = 0; i <= text.length; i++) hash = (hash * 31 + text.charCodeAt(i)) | 0 || hash;
        for (const letter of text) hash += letter >= '0' && letter <= '9' ? 100 : letter.length;
        return text[0] === 'a' ? -hash : hash;
      },
      ...['a1\u{1f600}\ud800', 'b', 'x'.repeat(99)].map((text) => () => [text, 'b']),
    ],
    'a DataView and an ArrayBuffer': [
      (view, buffer) => {
        view.setFloat32(1, new Int16Array(buffer, 2)[0]);
        return [
          view.getUint16(1, true),
          view.getBigInt64(0),
          view.byteLength,
          view,
          buffer.byteLength,
        ];
      },
      () => [new DataView(new ArrayBuffer(12), 2), Int16Array.of(1, -300).buffer],
    ],
  });

  test('an outer object as it is at each call', () => {
    const options = { gain: 2, buffers: [Float32Array.of(1), Float32Array.of(10)] };
    const scale = compile((x) => x * options.gain + options.buffers[0][0]);
    expect(scale(1)).toBe(3);
    options.gain = 3;
    options.buffers.reverse();
    expect([scale(1), scale(1.5)]).toEqual([13, 14.5]);
  });

  test('a property or an item as an immediate, which is checked on entry', () => {
    const config = { shifts: [1, 2], bytes: 1 };
    const f = (x) => {
      let sum = _mm_slli_si128(_mm_set1_epi32(x), config.bytes);
      for (const shift of config.shifts)
        sum = _mm_add_epi32(sum, _mm_slli_si128(_mm_set1_epi32(x), shift));
      return sum;
    };
    const compiled = compile(f);
    for (const change of [{}, { bytes: 5 }, { shifts: [3, 4, 9] }]) {
      Object.assign(config, change);
      expect(compiled(7).i32).toEqual(f(7).i32);
    }
  });

  test('an outer flag that hides code which cannot be compiled', () => {
    const config = { debug: false };
    const f = compile((x) => (config.debug && console.log(x), x + 1));
    expect(f(1)).toBe(2);
    config.debug = true;
    expect(() => f(1)).toThrow(/console\.log cannot be compiled/);
  });

  test('methods, compiled in place', () => {
    class Counter {
      count = 0;
      add = compile(function (n) {
        return (this.count += n);
      });
      twice(n) {
        return this.add(n) + this.add(n);
      }
    }
    Counter.prototype.twice = compile(Counter.prototype.twice);
    const [a, b] = [new Counter(), new Counter()];
    expect([a.add(2), a.twice(1), b.twice(5), a.count]).toEqual([2, 7, 15, 4]);
  });

  test('a register in `uses` that is rebound', () => {
    let gain;
    const { _mm_set1_ps } = simd;
    const f = compile(() => gain.f32[0], { uses: () => [gain] });
    for (const value of [1, 2, 3, 1]) {
      gain = _mm_set1_ps(value);
      expect(f()).toBe(value);
    }
  });

  test('what is listed in `uses` at each call', () => {
    let [gain, table] = [2, Int8Array.of(1)];
    const f = compile((x) => x * gain + table[0], { uses: () => [gain, table] });
    expect(f(1)).toBe(3);
    [gain, table] = [0.5, Int8Array.of(7)];
    expect(f(4)).toBe(9);
  });

  withJit.each([
    ['a number in a property', (o) => o.x * 2, [{ x: 0.5 }], [{ x: 3 }]],
    ['a number that becomes an integer', (dt) => dt * 2, [0.01], [1]],
    ['a length', (xs) => xs.reduce((a, b) => a + b, 0), [[1]], [[1, 2.5, 3]]],
    ['a string', (text) => text.charCodeAt(1), ['abc'], ['wxyz']],
    ['an arrow that is made anew', (g) => g(1), ...[0, 1].map(() => [(x) => x + 1])],
  ])('%s with no new code', (_, f, first, second) => {
    const compiled = compile(f);
    compiled(...first);
    const { modelled } = compiled;
    expect(compiled(...second)).toBe(f(...second));
    expect(compiled.modelled).toBe(modelled);
  });

  withJit('no list in which a written object comes twice', () => {
    const bump = compile((all) => all.forEach((one) => one.n++));
    const one = { n: 0 };
    expect(() => bump([one, one])).toThrow(/one object is reached twice/);
    expect(one.n).toBe(0);
  });

  withJit('no harm from a getter or a proxy that detaches a buffer', () => {
    const fill = compile((xs, options) => xs.fill(options.value).length);
    expect(fill(new Int32Array(4), { value: 1 })).toBe(4);
    for (const wrap of [
      (get) => Object.defineProperty({}, 'value', { get }),
      (get) => new Proxy({}, { get }),
    ]) {
      const xs = new Int32Array(1 << 20);
      const detach = () => (
        xs.length > 0 && structuredClone(xs.buffer, { transfer: [xs.buffer] }),
        1
      );
      expect(() => fill(xs, wrap(detach))).toThrow(/detached/);
    }
  });
});
