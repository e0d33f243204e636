// Random numbers in compiled functions. The plain function, on a twin generator, is the reference.
const { shareOn } = require('../support/depth');
const { describeTargets } = require('../support/targets');
const { loadCompiler } = require('./single');

describeTargets('random numbers in compile', (target) => {
  const simd = loadCompiler();
  const svrng = require('../../dist/svrng');
  const { Picker, Random } = require('../../dist/random');
  const { ENGINES } = require('../../dist/random-core/kinds');
  const { compile, _mm512_add_pd, _mm512_setzero_pd, _mm512_loadu_pd, _mm512_storeu_pd } = simd;
  const { svrng_generate8_double, svrng_generate_double, svrng_generate_uint } = svrng;

  const normal = () => svrng.svrng_new_normal_distribution_double(1, 2);
  const twister = () => svrng.svrng_new_mt19937_engine(7);
  const plain = (value) => (Array.isArray(value) ? value.map(plain) : (value?.u32 ?? value));

  /** What a call gave or threw, what it left in its arguments, and where its generators stand. */
  function observe(f, args) {
    svrng.svrng_set_status(0);
    let result;
    try {
      result = f(...args);
      result = args.includes(result) ? `argument ${args.indexOf(result)}` : plain(result);
    } catch (error) {
      result = [error.name, error.message, error.status];
    }
    const status = svrng.svrng_get_status();
    const after = args.map((arg) => {
      if (arg instanceof Random) return [arg.position, arg.normal(), arg.bits()];
      if (arg?.constructor.name !== 'Engine') return ArrayBuffer.isView(arg) ? arg.slice() : 0;
      return [svrng_generate_uint(arg), svrng.svrng_generate_ulong(arg)];
    });
    return { result, status, after };
  }

  /** Several calls, so that each starts in the middle of values that were made ahead. */
  function agrees(f, makeArguments, calls = 3) {
    const compiled = compile(f);
    const [ours, theirs] = [makeArguments(), makeArguments()];
    let last;
    for (let call = 0; call < calls; call++) {
      last = observe(f, theirs);
      expect(observe(compiled, ours)).toEqual(last);
    }
    expect(compiled.backend).toBe(target === 'scalar' ? 'javascript' : 'jit');
    return last;
  }

  describe('SVRNG', () => {
    const DISTRIBUTIONS = {
      int: () => svrng.svrng_new_uniform_distribution_int(-5, 1000),
      float: () => svrng.svrng_new_normal_distribution_float(3, 0.5),
      double: () => svrng.svrng_new_uniform_distribution_double(-1, 4),
    };

    test.each(['uint', 'ulong', 'int', 'float', 'double'])('every call for %s', (type) => {
      const engine = () => (type === 'ulong' ? svrng.svrng_new_mcg59_engine(5) : twister());
      const distribution = DISTRIBUTIONS[type] ?? (() => undefined);
      const one = svrng[`svrng_generate_${type}`];
      const fill = svrng[`svrng_fill_${type}`];
      const Kind = svrng[`svrng_generate1_${type}`](
        null,
        ...(type in DISTRIBUTIONS ? [null] : []),
      ).constructor;
      const into =
        type in DISTRIBUTIONS ? (f, e, d, out) => f(e, d, out) : (f, e, d, out) => f(e, out);
      for (const lanes of shareOn(target, [1, 2, 4, 8, 16, 32], 3)) {
        const many = svrng[`svrng_generate${lanes}_${type}`];
        const f = (e, d, out, given) => {
          for (let i = 0; i + lanes < out.length; i += lanes + 1) {
            const vector = many(e, d);
            for (let lane = 0; lane < vector.length; lane++) out[i + lane] = vector[lane];
            out[i + lanes] = one(e, d);
          }
          into(many, e, d, given);
          return [many(e, d), many(e, d)[lanes - 1], into(many, e, d, new Kind(lanes))];
        };
        agrees(f, () => [engine(), distribution(), new Kind(3000), new Kind(lanes)], 2);
      }
      for (const length of shareOn(target, [0, 5, 700, 20_000], 2)) {
        agrees(
          (e, d, out) => (one(e, d), into(fill, e, d, out)),
          () => [engine(), distribution(), new Kind(length)],
        );
      }
    });

    test.each(['rand0', 'rand', 'mcg31m1', 'mcg59', 'mt19937'])('a long run of %s', (name) => {
      const sum = (e, d, count) => {
        let sums = _mm512_setzero_pd();
        for (let i = 0; i < count; i++) sums = _mm512_add_pd(sums, svrng_generate8_double(e, d));
        return sums;
      };
      agrees(sum, () => [svrng[`svrng_new_${name}_engine`](9), normal(), 1500]);
    });

    test('a vector stays in registers, also round a loop', () => {
      const { svrng_generate32_double } = svrng;
      const f = (e, d) => {
        let [best, tries] = [svrng_generate32_double(e, d), 0];
        for (; tries < 50; tries++) {
          const next = svrng_generate32_double(e, d);
          if (next[30] > best[30]) best = next;
        }
        return [best, _mm512_loadu_pd(best, 17)];
      };
      agrees(f, () => [twister(), normal()]);
      const first = compile((e, d) =>
        _mm512_add_pd(svrng_generate8_double(e, d), _mm512_setzero_pd()),
      );
      first(twister(), normal());
      // The only vector that is stored is the result.
      const stores = first.disassemble().match(/mov\w* +\[[^\]]*\], *[xyz]mm/g) ?? [];
      if (target === 'avx512') expect(stores.filter((line) => /zmm/.test(line))).toHaveLength(1);
    });

    test('a vector can be written to', () => {
      const f = (e, d) => {
        const vector = svrng_generate8_double(e, d);
        const alias = vector;
        alias[2] = 9;
        const other = svrng_generate8_double(e, d);
        _mm512_storeu_pd(other, _mm512_add_pd(vector, other));
        return [vector, other];
      };
      expect(agrees(f, () => [twister(), normal()]).result[0][2]).toBe(9);
    });

    test('svrng_registers follows svrng_layout', () => {
      const { svrng_generate16_double, svrng_generate2_uint, svrng_layout, svrng_registers } =
        svrng;
      const f = (e, d) => [
        svrng_registers(svrng_generate16_double(e, d)),
        svrng_registers(svrng_generate16_double(e, d), 'sse2'),
        svrng_registers(svrng_generate2_uint(e), 'mic'),
        svrng_layout('svrng_double16_t', 'avx2').count,
      ];
      expect(agrees(f, () => [twister(), normal()]).result[1]).toHaveLength(8);
    });

    test('outer engines and distributions are live, and may be arguments too', () => {
      const make = () => {
        const [engine, distr] = [twister(), normal()];
        const f = (e) =>
          svrng_generate_double(engine, distr) - 3 * svrng_generate8_double(e, distr)[5];
        return { engine, distr, f };
      };
      const [ours, theirs] = [make(), make()];
      ours.f = compile(ours.f);
      const steps = [
        () => {},
        ({ distr }) => svrng.svrng_update_normal_distribution_double(distr, 100, 1),
        ({ engine }) => svrng.svrng_skipahead_engine(engine, 3),
        ({ engine, distr }) => svrng.svrng_fill_double(engine, distr, new Float64Array(9)),
        ({ engine }) => svrng_generate_uint(engine),
        ({ distr }) => svrng.svrng_delete_distribution(distr),
      ];
      for (const step of steps) {
        const [a, b] = [ours, theirs].map((side) => {
          step(side);
          return Array.from({ length: 40 }, () => side.f(side.engine));
        });
        expect(a).toEqual(b);
      }
    });

    test('updates, skips and leapfrogs take effect at once', () => {
      const f = (e, d, out) => {
        for (let i = 0; i < out.length; i++) {
          if (i % 50 === 7) svrng.svrng_update_normal_distribution_double(d, i, i - 100);
          if (i % 70 === 9) svrng.svrng_skipahead_engine(e, i);
          if (i === 200) svrng.svrng_leapfrog_engine(e, 1, 3);
          if (i === 290) svrng.svrng_delete_engine(e);
          out[i] = svrng_generate_double(e, d) + svrng.svrng_set_status(0);
        }
        return svrng.svrng_get_status();
      };
      agrees(f, () => [svrng.svrng_new_mcg31m1_engine(3), normal(), new Float64Array(300)], 2);
    });

    test.each([
      ['a null engine', () => [null, normal()], svrng.SVRNG_STATUS_ERROR_BAD_ENGINE],
      ['a null distribution', () => [twister(), null], svrng.SVRNG_STATUS_ERROR_BAD_DISTR],
      [
        'another type',
        () => [twister(), DISTRIBUTIONS.int()],
        svrng.SVRNG_STATUS_ERROR_UNSUPPORTED,
      ],
      ['swapped arguments', () => [normal(), twister()], 0],
      ['a number for an engine', () => [3, normal()], 0],
    ])('%s fails as it does outside', (_, make, status) => {
      const f = (e, d) => [svrng_generate8_double(e, d), svrng_generate_double(e, d)];
      expect(agrees(f, make).status).toBe(status);
      const withArray = () => [...make(), new Float64Array(8).fill(1)];
      agrees((e, d, out) => svrng_generate8_double(e, d, out), withArray);
      agrees((e, d, out) => svrng.svrng_fill_double(e, d, out), withArray);
    });

    test("a vector call checks its output's length at every call", () => {
      const f = compile((e, d, out) => svrng_generate8_double(e, d, out));
      const [e, d] = [twister(), normal()];
      f(e, d, new Float64Array(8));
      expect(() => f(e, d, new Float64Array(7))).toThrow(/out must be Float64Array\(8\)/);
      expect(() => f(e, d, new Float32Array(8))).toThrow(/out must be Float64Array\(8\)/);
    });
  });

  describe('Random', () => {
    const seeded = (engine) => new Random({ seed: 11, engine });

    test.each(ENGINES)('single values in any mix, from %s', (engine) => {
      const f = (rng, out) => {
        for (let i = 0, at = 0; at + 14 <= out.length; i++) {
          out[at++] = rng.random();
          out[at++] = rng.bits();
          out[at++] = rng.normal();
          out[at++] = rng.normal(i, i / 3);
          out[at++] = rng.uniform(i - 50, i + 0.5);
          out[at++] = rng.integers(i + 1);
          out[at++] = rng.integers(-i, 2 ** (i % 54));
          out[at++] = rng.exponential(i);
          out[at++] = rng.bernoulli(1 / (i + 1));
          out[at++] = rng.lognormal(0, 2);
          out[at++] = rng.gamma(1 + (i >> 4), 3);
          out[at++] = i % 40 === 0 ? rng.beta(0.5, 2) : 0;
          out[at++] = rng.binomial(100, 0.4);
          out[at++] = out[rng.poisson(2) % at];
        }
      };
      agrees(f, () => [seeded(engine), new Float64Array(4200)], 2);
    });

    test('extreme parameters', () => {
      const f = (rng, a, b) => [rng.uniform(a, b), rng.normal(a, b), rng.exponential(b)];
      const { MAX_VALUE, MIN_VALUE, EPSILON } = Number;
      for (const pair of [
        [-MAX_VALUE, MAX_VALUE],
        [1.5, 1.5 + EPSILON],
        [0.5, 0.5],
        [-0, MIN_VALUE],
      ])
        agrees(f, () => [seeded(), ...pair], 30);
    });

    test('fills of arrays and of scratch', () => {
      const f = (rng, floats, bytes) => {
        const [small, odd, large] = [
          new Float64Array(8),
          new Int16Array(13),
          new Float32Array(3000),
        ];
        let sums = _mm512_setzero_pd();
        for (let i = 0; i < 600; i++) sums = _mm512_add_pd(sums, rng.normal(i >> 8, 2, small));
        rng.integers(-9, 9, odd);
        rng.uniform(large);
        rng.gamma(2, floats);
        return [sums, odd, large[2999], rng.poisson(3, bytes).length];
      };
      for (const length of [0, 3, 900, 5000])
        agrees(f, () => [seeded(), new Float32Array(length), new Uint8Array(length)], 2);
    });

    test('choice, shuffle, skip, position and bigints', () => {
      const WEIGHTS = [1, 0, 5];
      const f = (rng, items, picks, n) => {
        const deck = Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8, 9);
        rng.shuffle(deck);
        rng.shuffle(items);
        rng.choice(deck, null, picks);
        const chosen = [rng.choice(n), rng.choice(items), rng.choice([0.5, n, 7], WEIGHTS)];
        const far = rng.skip(n).integers(2n ** 64n);
        return [deck, chosen, rng.choice(3, [n, 1, 1]), far, rng.position];
      };
      agrees(f, () => [seeded(), Int32Array.of(4, 5, 6, 7), new Float64Array(5), 12]);
    });

    test('distributions with more parameters, rows, bytes and pickers', () => {
      const picker = new Picker([2.5, 7, 9], [1, 2, 3]);
      const f = (rng, out, n) => {
        for (let i = 0; i < out.length; i++)
          out[i] = rng.truncatedNormal(0, 1, -1, i >> 5) + rng.zipf(1.5);
        const rows = [
          rng.dirichlet([1, n], new Float64Array(4)),
          rng.multinomial(n, [0.5, 0.5], new Uint8Array(2)),
        ];
        return [rows, rng.bytes(new Uint8Array(5)), rng.pick(picker), rng.hypergeometric(9, 9, n)];
      };
      agrees(f, () => [seeded(), new Float64Array(100), 12]);
    });

    test('one generator under two names', () => {
      const twice = () => Array(2).fill(seeded());
      agrees((a, b) => [a.normal(), b.normal(), a.random(), b.bits(), a.normal()], twice, 40);
    });

    test('a new generator at each call', () => {
      const f = (rng) => rng.normal() + rng.gamma(2);
      const compiled = compile(f);
      const [ours, theirs] = [seeded().spawn(3), seeded().spawn(3)];
      for (let i = 0; i < 60; i++) expect(compiled(ours[i % 3])).toBe(f(theirs[i % 3]));
      expect(ours[0].toJSON()).toEqual(theirs[0].toJSON());
      expect(ours[1].clone().random()).toBe(theirs[1].random());
    });

    test.each([
      (rng, x) => rng.normal(0, x),
      (rng, x) => rng.uniform(0, x),
      (rng, x) => rng.integers(0, x),
      (rng, x) => rng.exponential(x),
      (rng, x) => rng.bernoulli(x),
      (rng, x) => rng.gamma(x),
      (rng, x) => rng.choice(x),
      (rng, x) => rng.binomial(3, x, new Uint8Array(4))[0],
      (rng, x) => rng.integers(x * 300, 1, new Int8Array(4))[0],
      (rng, x) => {
        if (x < 0) throw new RangeError('negative');
        return rng.random();
      },
    ])('a throw leaves the generator where the plain function does: %s', (draw) => {
      const f = (rng, x) => {
        let sum = 0;
        for (let i = 0; i < 100; i++) sum += rng.normal() + draw(rng, i < 77 ? 1 : x);
        return sum;
      };
      for (const bad of [-1, NaN, -Infinity, Infinity]) agrees(f, () => [seeded(), bad], 2);
      expect(agrees(f, () => [seeded(), -1], 1).result[0]).toBe('RangeError');
    });

    test('MXCSR has no say in the values', () => {
      const f = (rng) => {
        const before = simd._mm_getcsr();
        simd._MM_SET_ROUNDING_MODE(simd._MM_ROUND_UP);
        const values = [rng.normal(0.1, 0.3), rng.gamma(0.7), rng.lognormal(new Float64Array(8))];
        simd._mm_setcsr(before);
        return values;
      };
      agrees(f, () => [seeded()], 20);
    });

    test("a subclass's methods count", () => {
      class Loaded extends Random {
        normal() {
          return 6;
        }
      }
      const compiled = compile((rng) => [rng.normal(), rng.uniform(2, 3)]);
      compiled(seeded());
      expect(compiled(new Loaded({ seed: 11 }))).toEqual([6, seeded().uniform(2, 3)]);
    });

    test.each([3, 100])('one of %i generators is chosen at run time', (count) => {
      const f = (all, n) => {
        let sum = 0;
        for (let i = 0; i < n; i++) sum += all[(i * 7) % all.length].normal() + all[1].integers(9);
        return sum;
      };
      const [ours, theirs] = [0, 1].map(() => seeded().spawn(count));
      expect(compile(f)(ours, 50)).toBe(f(theirs, 50));
      expect(ours.map((one) => one.position)).toEqual(theirs.map((one) => one.position));
    });

    if (target !== 'scalar') {
      test('code that runs in a getter may start the function again, but cannot free an array', () => {
        let mischief;
        const weights = Object.defineProperty([1, 1], 0, { get: () => (mischief(), 1) });
        const f = compile((rng, out) => (out[rng.choice(2, weights)] += 1));
        const out = new Float64Array(100_000);
        mischief = () => ((mischief = () => {}), f(seeded(), out));
        f(seeded(), out);
        expect(out[0] + out[1]).toBe(2);
        mischief = () => structuredClone(out.buffer, { transfer: [out.buffer] });
        expect(() => f(seeded(), out)).toThrow(/detached or resized/);
      });
    }

    test.each([
      [(rng) => rng.spawn(2), /Random.spawn cannot be compiled. Make it before/],
      [(rng) => rng.seed, /has no seed that can be compiled/],
      [(rng) => rng.shuffle([1, 2]), /must be a typed array for Random.shuffle to write to/],
      [({ normal: draw }) => draw(), /is a method, and needs its generator/],
      [() => svrng.svrng_new_rand_engine(1), /svrng_new_rand_engine cannot be compiled/],
      [(e) => svrng.svrng_skipahead_engine(e, 1), /may give null/],
    ])('refuses %s', (f, message) => {
      expect(() => compile(f)(seeded(), seeded(), 1)).toThrow(message);
    });
  });
});
