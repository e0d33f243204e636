// `async`, `prepare` and `with`. These need no test runner: see main.js.
const assert = require('node:assert');
const { AsyncLocalStorage, createHook } = require('node:async_hooks');
const { getEventListeners } = require('node:events');
const fs = require('node:fs/promises');
const { MessageChannel } = require('node:worker_threads');
const simd = require('immintrin');
const { Random } = require('immintrin/random');
const svrng = require('immintrin/svrng');
const { flags, hasJit, same, until, waiter } = require('./support');

const { _MM_SET_ROUNDING_MODE, _MM_ROUND_UP, _mm_getcsr, _mm_setcsr, alloc, compile } = simd;
const { _mm_add_ps, _mm_cvtss_f32, _mm_div_ps, _mm_set1_ps, _mm_setzero_ps, fold, kernel } = simd;

const transfer = (array) => {
  const { port1 } = new MessageChannel();
  port1.postMessage(array.buffer, [array.buffer]);
  port1.close();
};

const fillPart = compile((out, from, to, value) => {
  for (let i = from; i < to; i++) out[i] = value;
});

const everywhere = {
  async 'async gives what the call gives, and throws what it throws'() {
    const f = (xs, n) => {
      if (n < 0) throw new RangeError(`no ${n}`);
      const squares = Float64Array.from({ length: n }, (_, i) => xs[i] * xs[i]);
      const odd = [];
      for (const x of squares) if (x % 2 === 1) odd.push(x);
      return { squares, odd, big: BigInt(odd.length), tail: xs.subarray(1), xs };
    };
    const xs = Int32Array.from({ length: 300 }, (_, i) => i);
    const result = await compile(f).async(xs, 200);
    same(result, f(xs, 200));
    assert(result.xs === xs && result.tail.buffer === xs.buffer);
    await assert.rejects(compile(f).async(xs, -2), { name: 'RangeError', message: 'no -2' });
  },

  async 'a speculation that fails is found at the call'() {
    const sum = compile((xs, { n }) => {
      let total = 0;
      for (let i = 0; i < n; i++) total += xs[i];
      return total;
    });
    const [xs, options] = [Float64Array.of(1, 2, 4, 8), { n: 2 }];
    assert.strictEqual(await sum.async(xs, options), 3);
    options.n = 2.5;
    const promise = sum.async(xs, options);
    options.n = 0;
    xs.fill(0);
    assert.strictEqual(await promise, 7);
  },

  async 'arrays that overlap, rows, views and buffers keep their places'() {
    const f = (words, bytes, view, rows) => {
      for (let i = 1; i < words.length; i++) words[i] += bytes[i - 1];
      view.setUint16(1, words[5]);
      for (let i = 0; i < rows.length; i++) rows[i][0] += words[2];
      const row = rows[bytes.length % 2];
      const whole = new Uint8Array(row.buffer);
      whole[whole.length - 1] = row.byteOffset;
      return whole.subarray(2);
    };
    const outcomes = [];
    for (const run of [f, compile(f).async]) {
      const { buffer } = Uint8Array.from({ length: 96 }, (_, i) => i);
      const rows = [new Int16Array(buffer, 10, 2), new Int16Array(buffer, 70, 3)];
      const [words, bytes] = [new Int32Array(buffer, 8, 9), new Uint8Array(buffer, 11, 21)];
      const result = await run(words, bytes, new DataView(buffer, 41, 5), rows);
      assert(result.buffer === buffer);
      outcomes.push([result.byteOffset, ...new Uint8Array(buffer)]);
    }
    same(...outcomes);
  },

  async 'calls in flight fill the parts of one array, or of one list'() {
    for (const out of [new Uint8Array(9000), new Float64Array(9000), Array(9000).fill(0)]) {
      const starts = [0, 3, 4099, 4100, 9000];
      await Promise.all([1, 2, 3, 4].map((k) => fillPart.async(out, starts[k - 1], starts[k], k)));
      const expected = Array.from(out, (_, i) => starts.findIndex((start) => start > i));
      same([...out], expected);
    }
  },

  async 'a method gets its object, whose properties are written'() {
    const counter = { count: 1, add: undefined };
    counter.add = compile(function (n) {
      return (this.count += n);
    });
    assert.strictEqual(await counter.add.async.call(counter, 4), 5);
    assert.strictEqual(counter.with, undefined);
    assert.strictEqual(counter.add.with({ threads: 1 }).call(counter, 2), 7);
    assert.strictEqual(counter.count, 7);
  },

  async 'generators give the same values as in plain JavaScript'() {
    const f = (rng, engine, distr, out) => {
      for (let i = 0; i < out.length; i++)
        out[i] = rng.gamma(1 + (i >> 9)) + svrng.svrng_generate_double(engine, distr);
      rng.shuffle(out);
      return rng.choice(5, [1, 2, 3, 4, 5]);
    };
    const outcomes = [];
    for (const run of [f, compile(f, { uses: () => [svrng] }).async]) {
      const [rng, engine] = [new Random({ seed: 3 }), svrng.svrng_new_mt19937_engine(7)];
      const distr = svrng.svrng_new_uniform_distribution_double(0, 2);
      const out = new Float64Array(3000);
      rng.normal();
      const promise = run(rng, engine, distr, out);
      svrng.svrng_update_uniform_distribution_double(distr, 5, 6);
      outcomes.push([await promise, out, rng.normal(), svrng.svrng_generate_double(engine, distr)]);
    }
    same(...outcomes);
    const bad = compile((rng, shape) => rng.gamma(shape));
    await assert.rejects(bad.async(new Random(), -1), /shape/);
  },

  async 'a hook or a signal that calls compiled code does not disturb a call'() {
    const other = compile((a, b, c) => a + b + c);
    const meddle = () => other(1e6, 1e6, 1e6);
    meddle();
    const signal = { aborted: false, addEventListener: meddle, removeEventListener: meddle };
    const [hook, out] = [createHook({ init: meddle }).enable(), [0, 0, 0]];
    await fillPart.with({ signal }).async(out, 1, 2, 7);
    hook.disable();
    same(out, [0, 7, 0]);
  },

  async 'AsyncLocalStorage holds'() {
    const storage = new AsyncLocalStorage();
    const stores = [1, 2, 3].map((store) =>
      storage.run(store, () => fillPart.async([0], 0, 1, 1).then(() => storage.getStore())),
    );
    same(await Promise.all(stores), [1, 2, 3]);
    storage.disable();
  },

  'prepare compiles, and runs nothing'() {
    const [out, state, rng] = [new Int32Array(3), { calls: 0 }, new Random({ seed: 1 })];
    const f = compile((xs, n, self, from) => {
      self.calls++;
      for (let i = 0; i < n; i++) xs[i] = from.integers(1, 9);
    });
    assert.strictEqual(f.prepare(out, 2.5, state, rng), undefined);
    same([out, state, rng.position], [new Int32Array(3), { calls: 0 }, 0n]);
    assert.strictEqual(f.backend, hasJit ? 'jit' : 'javascript');
    const code = f.disassemble();
    f(out, 2.5, state, rng);
    assert.strictEqual(f.disassemble(), code);
    assert.throws(() => compile((x) => new Map(x)).prepare(1), { code: 'ERR_IMMINTRIN_COMPILE' });
  },

  async 'with keeps the function, and checks its options'() {
    const twice = compile(function double(x) {
      return 2 * x;
    });
    const signal = AbortSignal.abort(new Error('too late'));
    const derived = twice.with({ threads: 3 });
    same([derived(4), derived.name, derived.length], [8, 'double', 1]);
    assert.strictEqual(derived.backend, twice.backend);
    assert.strictEqual(compile((x) => derived(x) + 1, { uses: () => [derived] })(3), 7);
    assert.throws(() => twice.with({ signal })(1), /too late/);
    await assert.rejects(twice.with({ signal }).with({ threads: 1 }).async(1), /too late/);
    for (const threads of [0, 1.5, 257, NaN])
      assert.throws(() => twice.with({ threads }), /RangeError: with: threads must be an integer/);
    for (const options of [undefined, 2, signal, { thread: 2 }, { signal: {} }, { threads: '2' }])
      assert.throws(() => twice.with(options), /TypeError: with: /);
  },

  'alloc makes aligned arrays in shared memory'() {
    const array = alloc(Float32Array, 5, { shared: true });
    same([array.length, array.buffer.constructor.name], [5, 'SharedArrayBuffer']);
    assert.strictEqual(require('../../dist/addon').addon.bytesToAlign(array), 0);
    assert.strictEqual(alloc(Int8Array, 1, {}).buffer.constructor.name, 'ArrayBuffer');
    for (const options of [true, null, { share: true }, { shared: 1 }])
      assert.throws(() => alloc(Int8Array, 1, options), /TypeError: alloc: /);
  },

  async 'kernels and folds run on other threads, on both back ends'() {
    const length = 300_003;
    const xs = Float32Array.from({ length }, (_, i) => i % 1000);
    const expected = xs.map((x) => 3 / x);
    for (const backend of ['auto', 'blocks']) {
      const divide = kernel(['float', '__m128'], (a, x) => _mm_div_ps(_mm_set1_ps(a), x), {
        backend,
      });
      const out = new Float32Array(length);
      divide.prepare(out, 3, xs);
      assert.strictEqual(out[1], 0);
      for (const threads of [1, 2, 7]) {
        for (const run of [divide.with({ threads }), divide.with({ threads }).async]) {
          _mm_setcsr(0x1f80);
          assert((await run(out.fill(0), 3, xs)) === out);
          assert(Buffer.from(out.buffer).equals(Buffer.from(expected.buffer)));
          // Division by zero, and an inexact result.
          assert.strictEqual(_mm_getcsr(), 0x1f80 | 0x24);
        }
      }
      const inPlace = alloc(Float32Array, 3, { shared: true }).fill(2);
      same([...(await divide.async(inPlace, 1, inPlace))], [0.5, 0.5, 0.5]);
      await assert.rejects(divide.async(xs.subarray(1), 3, xs.subarray(0, -1)), /overlaps/);
      await assert.rejects(divide.async(out, 3, xs.subarray(4)), /lengths do not fit/);

      const sums = fold(['__m128'], _mm_setzero_ps(), _mm_add_ps, { pad: 0, backend });
      const ones = new Float32Array(length).fill(1);
      const states = await Promise.all([sums.async(ones), sums.async(ones.subarray(0, 5))]);
      same([...states[0].f32, ...states[1].f32], [75001, 75001, 75001, 75000, 2, 1, 1, 1]);
    }
  },
};

const withJit = {
  async 'shared memory is used in place, and other arrays are written at the end'() {
    const [state, out] = [flags(), new Int32Array(2)];
    const promise = waiter.async(state, out);
    await until(() => state[0] === 1);
    same([...out], [0, 0]);
    out[1] = 5;
    Atomics.store(state, 1, 1);
    await promise;
    same([...out], [1, 5]);
  },

  async 'an array that dies in mid-call rejects it only if it was to be written'() {
    const copy = compile((to, other, from) => to.set(from) ?? other.set(from));
    const arrays = () => [new Int32Array(4), new Int32Array(4), Int32Array.of(1, 2, 3, 4)];
    let [to, other, from] = arrays();
    let promise = copy.async(to, other, from);
    transfer(from);
    await promise;
    same([...to], [1, 2, 3, 4]);

    [to, other, from] = arrays();
    promise = copy.async(to, other, from);
    transfer(other);
    await assert.rejects(promise, /TypeError: an array was detached or shrunk/);
    same([...to], [0, 0, 0, 0]);

    const buffer = new ArrayBuffer(16, { maxByteLength: 64 });
    promise = copy.async(new Int32Array(buffer), to, from);
    buffer.resize(8);
    await assert.rejects(promise, /detached or shrunk/);
    buffer.resize(16);
    promise = copy.async(new Int32Array(buffer), to, from);
    buffer.resize(32);
    await promise;
    same([...new Int32Array(buffer)], [1, 2, 3, 4, 0, 0, 0, 0]);
  },

  async 'an aborted call has written nothing but shared memory, and its generator is as it was'() {
    const f = compile((state, out, self, rng) => {
      for (;;) {
        out[0] = self.last = rng.normal() + 10;
        Atomics.add(state, 0, 1);
      }
    });
    const [state, out, self] = [flags(), new Float64Array(1), { last: 0 }];
    const [rng, twin] = [1, 2].map(() => new Random({ seed: 5, engine: 'mt19937' }));
    same(rng.random(), twin.random());
    const controller = new AbortController();
    const promise = f.with({ signal: controller.signal }).async(state, out, self, rng);
    await until(() => state[0] > 10_000);
    const uses = [() => rng.random(), () => rng.skip(1), () => rng.position, () => rng.clone()];
    for (const use of [...uses, () => f(state, out, self, rng)]) assert.throws(use, /busy/);
    await assert.rejects(f.async(state, out, self, rng), /busy/);
    controller.abort('enough');
    await assert.rejects(promise, (reason) => reason === 'enough');
    const count = state[0];
    await new Promise((resolve) => setTimeout(resolve, 10));
    same([state[0], out[0], self.last], [count, 0, 0]);
    same([rng.position, rng.random(), rng.normal()], [1n, twin.random(), twin.normal()]);
  },

  async 'many calls wait their turn, starve no file, and share one listener'() {
    const [state, controller] = [flags(), new AbortController()];
    const { signal } = controller;
    const calls = Array.from({ length: 300 }, () => waiter.with({ signal }).async(state, flags()));
    await until(() => state[0] > 0);
    assert.strictEqual((await fs.stat(__filename)).isFile(), true);
    assert.strictEqual(getEventListeners(signal, 'abort').length, 1);
    controller.abort();
    for (const { reason } of await Promise.allSettled(calls)) assert(reason === signal.reason);
    assert.strictEqual(getEventListeners(signal, 'abort').length, 0);
  },

  async 'MXCSR is read at the call, and its flags are raised at the end'() {
    const third = compile((x) => _mm_cvtss_f32(_mm_div_ps(_mm_set1_ps(1), _mm_set1_ps(x))));
    _mm_setcsr(0x1f80);
    _MM_SET_ROUNDING_MODE(_MM_ROUND_UP);
    const promise = third.async(25);
    _mm_setcsr(0x1f80);
    const result = await promise;
    assert(Math.fround(1 / 25) < 1 / 25 && result > 1 / 25);
    assert.strictEqual(_mm_getcsr(), 0x1f80 | 0x20);
  },

  async 'a step that needs the engine is refused, with what to write'() {
    const [power, sort] = [(x, y) => x ** y, (xs) => xs.sort()].map((f) => compile(f));
    assert.strictEqual(power(2.5, 2), 6.25);
    const refusal = (message) => ({ code: 'ERR_IMMINTRIN_COMPILE', message });
    await assert.rejects(power.async(2.5, 2), refusal(/under async\. Write Math\.pow[^]*x \*\* y/));
    await assert.rejects(sort.async(new Int8Array(2)), refusal(/Pass \(a, b\) => a - b/));
    const cheap = compile((x, k) => x ** 2 + 2 ** (k | 0));
    same([await cheap.async(3, 4), await cheap.async(0, -1074)], [25, 5e-324]);
  },
};

module.exports = { ...everywhere, ...(hasJit && withJit) };
