// `parallel`. These need no test runner: see main.js.
const assert = require('node:assert');
const simd = require('immintrin');
const { Random } = require('immintrin/random');
const svrng = require('immintrin/svrng');
const { flags, hasJit, same } = require('./support');

const { _mm_cvtss_f32, _mm_div_ps, _mm_getcsr, _mm_set1_ps, _mm_setcsr, parallel } = simd;

const compile = (f) => simd.compile(f, { uses: () => [dawdle, descend, fib, meet, split, svrng] });

const THREADS = [1, 2, 7];

/** Takes long enough for a helper to come. */
function dawdle(steps) {
  let x = 1;
  for (let step = 0; step < steps; step++) x = (x * 5 + 1) & 0xffff;
  return x;
}

/** Waits until two iterations have begun, which they can only on two threads. */
function meet(state) {
  Atomics.add(state, 0, 1);
  while (Atomics.load(state, 0) < 2);
}

const fib = (n) => (n < 2 ? n : fib(n - 1) + fib(n - 2));
const split = (out, from, to) => {
  if (to - from === 1) parallel(4, (k) => void (out[4 * from + k] = fib(12 + k) + from));
  else {
    const middle = (from + to) >> 1;
    parallel(2, (half) => split(out, half ? middle : from, half ? to : middle));
  }
};

const descend = (all, depth) =>
  parallel(2, (i) => (all[i].random() < 2 && depth > 0 ? descend(all, depth - 1) : undefined));

/** `make` gives fresh arguments, and `observe` what is to be compared of them after a call. */
async function agree(f, make, observe = (...args) => args) {
  const outcomeOf = async (run) => {
    const args = make();
    return [await run(...args), observe(...args)];
  };
  const [expected, compiled] = [await outcomeOf(f), compile(f)];
  for (const threads of THREADS) {
    same(await outcomeOf(compiled.with({ threads })), expected);
    same(await outcomeOf(compiled.with({ threads }).async), expected);
  }
}

const refuses = (f, args, message) =>
  assert.throws(() => compile(f)(...args), { code: 'ERR_IMMINTRIN_COMPILE', message });

const everywhere = {
  async 'parallel counts as the plain loop does'() {
    const f = compile((out, count) => parallel(count, (i) => void out[i]++));
    for (const count of [0, -0, -3, NaN, -Infinity, 1, 2.5, 1000, 1e-9]) {
      const out = new Int32Array(1001);
      f(out, count);
      same(
        out,
        out.map((_, i) => +(i < count)),
      );
    }
    assert.throws(() => parallel('2', () => {}), /TypeError: parallel: count must be a number/);
    assert.throws(() => parallel(2), /TypeError: parallel: body must be a function/);
  },

  "the body reads its caller's variables, scratch and lists": () =>
    agree(
      (xs, { scale, big }, weights) => {
        const table = new Int32Array(8);
        for (let k = 0; k < 8; k++) table[k] = k * k;
        const [width, ones] = [xs.length / 100, _mm_set1_ps(scale)];
        const [parts, listed] = [new Float64Array(100), new Array(100).fill(0)];
        for (let pass = 0; pass < 2; pass++) {
          parallel(100, (r) => {
            const row = xs.subarray(r * width, (r + 1) * width);
            for (let j = 0; j < width; j++)
              parts[r] += row[j] * table.subarray(pass)[j % 7] * weights[j % weights.length];
            listed[r] = _mm_cvtss_f32(ones) + Number(big % BigInt(r + 1)) + dawdle(2000);
          });
        }
        return [parts.reduce((a, b) => a + b), listed];
      },
      () => [
        Float32Array.from({ length: 3000 }, (_, i) => i / 7),
        { scale: 1.5, big: 2n ** 60n },
        [1, 2, 3.5],
      ],
    ),

  'each iteration has its own scratch, of any size': () =>
    agree(
      (out, n) => {
        parallel(out.length, (i) => {
          const [fixed, sized, grown] = [new Int32Array(2000), new Float64Array(n + i), []];
          for (let j = 0; j < sized.length; j++) sized[j] += fixed[j % 2000]++ + ((i * j) % 17);
          for (let j = 0; j < 3 * i; j++) grown.push(j);
          let carried = sized.slice(0, 50).sort((a, b) => b - a);
          for (let j = 0; j < 3; j++) carried = carried.map((x) => x + j);
          out[i] = sized.reduce((a, b) => a + b) + grown.length + carried[7] + dawdle(5000);
        });
      },
      () => [new Float64Array(60), 5000],
    ),

  'loops nest, and may be inside a recursion or hold one': () => {
    return agree(
      (out, grid) => {
        split(out, 0, out.length / 4);
        parallel(8, (y) => parallel(8, (x) => void (grid[8 * y + x] = dawdle(900 * x + y))));
      },
      () => [new Int32Array(148), new Int32Array(64)],
    );
  },

  async 'iterations draw from their own generators'() {
    for (const [count, engine] of [
      [1, 'philox4x32-10'],
      [5, 'mt19937'],
      [90, undefined],
    ]) {
      await agree(
        (out, generators) => {
          const first = generators[0].random();
          parallel(generators.length, (i) => {
            const [rng, few] = [generators[i], new Float32Array(700)];
            for (let j = 0; j < 300; j++) out[i] += rng.normal(j, 2) + rng.gamma(1 + (i % 3));
            out[i] += rng.random(few)[699] + rng.integers(10) + rng.choice(few);
            if (i % 4 === 0) out[i] += rng.skip(5).choice(3, [1, 2, 3]) + rng.normal(1, 2);
          });
          return first + generators[out.length - 1].normal();
        },
        () => [new Float64Array(count), new Random({ seed: 2, engine }).spawn(count)],
        (out, generators) => [out, generators.map((rng) => [rng.position, rng.random()])],
      );
    }
    const skipped = (_, i) =>
      svrng.svrng_skipahead_engine(svrng.svrng_new_mcg59_engine(1), 1e6 * i);
    await agree(
      (out, engines, distr) => {
        parallel(engines.length, (i) => {
          for (let j = 0; j < 400; j++)
            out[i] += svrng.svrng_generate8_double(engines[i], distr)[3];
        });
      },
      () => [
        new Float64Array(12),
        Array.from({ length: 12 }, skipped),
        svrng.svrng_new_normal_distribution_double(1, 2),
      ],
      (out) => out,
    );
  },

  'what iterations would share is refused, with advice'() {
    const [out, rng] = [new Float64Array(4), new Random()];
    const parts = /which all its iterations share\. Write parts\[i\]/;
    refuses(
      (xs) => {
        let sum = 0;
        parallel(xs.length, (i) => (sum += xs[i]));
        return sum;
      },
      [out],
      /changes sum, which all/,
    );
    refuses((self) => parallel(4, () => self.count++), [{ count: 0 }], parts);
    refuses((list = []) => parallel(4, (i) => list.push(i)), [], parts);
    refuses((xs, one) => parallel(4, (i) => (xs[i] = one.random())), [out, rng], /rng\.spawn/);
    const generators = rng.spawn(4);
    refuses((all) => parallel(4, (i) => all[i >> 1].random()), [generators], /only the number/);
    refuses((all) => parallel(4, () => all[0].skip(1)), [generators], /in parallel|share/);
    refuses((xs) => parallel(1, () => xs.sort()), [out], /in parallel\. Pass \(a, b\)/);
    refuses((xs) => parallel(xs, () => 1), [out], /must be a number/);
    refuses((xs) => parallel(2, xs), [out], /must be a function/);
    refuses((all) => descend(all, 2), [generators], /recursion that goes through parallel/);
  },

  async 'the error is that of the lowest iteration, and all before it have run'() {
    const f = compile((out, first) => {
      parallel(out.length, (i) => {
        // The earlier an iteration is, the later it ends.
        out[i] = 1 + dawdle(i < first + 2 ? 20_000 : 0);
        if (i >= first) throw new RangeError(`iteration ${i}`);
      });
    });
    for (const threads of THREADS) {
      for (const first of [0, 1, 37, 299]) {
        for (const run of [f.with({ threads }), f.with({ threads }).async]) {
          const out = new Int32Array(300);
          await assert.rejects(async () => run(out, first), { message: `iteration ${first}` });
          assert(out.subarray(0, first + 1).every((x) => x > 0));
        }
      }
    }
  },
};

const withJit = {
  async 'two threads really run, and each starts with the same MXCSR'() {
    const f = compile((state, seen, out) => {
      parallel(seen.length, (i) => {
        seen[i] = _mm_getcsr();
        meet(state);
        out[i] = _mm_cvtss_f32(_mm_div_ps(_mm_set1_ps(1), _mm_set1_ps(i === 1 ? 0 : 25)));
        _mm_setcsr(_mm_getcsr() | 0x6000);
      });
    }).with({ threads: 2 });
    for (const run of [f, f.async]) {
      const [seen, out] = [new Int32Array(50), new Float32Array(50)];
      _mm_setcsr(0x5f80);
      await run(flags(), seen, out);
      const after = _mm_getcsr();
      _mm_setcsr(0x1f80);
      same([after, new Set(seen)], [0x5f80 | 0x24, new Set([0x5f80])]);
      assert(out.every((x) => x > 1 / 25));
    }
  },

  async "a task's error, and a bad index, come from the lowest iteration too"() {
    const f = compile((state, generators, shapes, n) => {
      parallel(generators.length, (i) => {
        meet(state);
        const made = new Int8Array(n);
        made[i] = generators[i].gamma(shapes[i]);
      });
    }).with({ threads: 2 });
    for (const run of [f, f.async]) {
      const call = async (shapes, n) => run(flags(), new Random().spawn(4), shapes, n);
      await assert.rejects(call([1, -2, -3, 1], 4), /shape.*-2/);
      await assert.rejects(call([1, 1, 1, -3], 2), /within Int8Array\(2\); got 2/);
      await assert.rejects(call([1, 1, 1, 1], -1), /RangeError: .*length/);
    }
  },

  'an iteration after one that throws is not waited for'() {
    const f = compile((state) => {
      parallel(2, (i) => {
        meet(state);
        if (i === 0) throw new Error('first');
        for (;;);
      });
    });
    assert.throws(() => f.with({ threads: 2 })(flags()), /first/);
  },

  'no helper runs on when a task takes an array away'() {
    const out = new Float64Array(1 << 20);
    const weights = Object.defineProperty([1, 1], 1, {
      get() {
        if (state[1] === 1) structuredClone(out.buffer, { transfer: [out.buffer] });
        return 1;
      },
    });
    const state = flags();
    const f = compile((generators, out, state, weights) => {
      parallel(2, (i) => {
        meet(state);
        while (i === 1) out.fill(i);
        state[1] = 1;
        generators[i].choice(2, weights);
      });
    });
    assert.throws(
      () => f.with({ threads: 2 })(new Random().spawn(2), out, state, weights),
      /detached or resized/,
    );
  },

  'a generator that is in the list twice is refused, and so is `**`'() {
    const draw = (all) => parallel(all.length, (i) => all[i].random());
    const [a, b] = new Random().spawn(2);
    refuses(draw, [[a, b, a]], /twice/);
    refuses(draw, [[a, new Random({ engine: 'mt19937' })]], /one kind of engine/);
    same([a.position, b.position], [0n, 0n]);
    const xs = new Float64Array(2);
    refuses(
      (to, y) => parallel(2, (i) => (to[i] = i ** y)),
      [xs, 0.5],
      /in parallel\. Write Math\.pow/,
    );
  },

  'IMMINTRIN_THREADS is the default, and is checked'() {
    const before = process.env.IMMINTRIN_THREADS;
    const all = (state) =>
      parallel(5, () => {
        Atomics.add(state, 0, 1);
        while (Atomics.load(state, 0) < 5);
      });
    try {
      process.env.IMMINTRIN_THREADS = '5';
      const state = flags();
      compile(all)(state);
      assert.strictEqual(state[0], 5);
      process.env.IMMINTRIN_THREADS = 'many';
      assert.throws(() => compile(all)(state), /RangeError: IMMINTRIN_THREADS must be an integer/);
    } finally {
      process.env.IMMINTRIN_THREADS = before ?? '';
    }
  },
};

module.exports = { ...everywhere, ...(hasJit && withJit) };
