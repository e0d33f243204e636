const { JOBS } = require('../../out/bench/loops/jobs');
const { shareOf, shareOn, upTo } = require('../support/depth');
const { availableTargets, describeTargets, withTarget } = require('../support/targets');
const { expectAgreement, ramp } = require('./agreement');
const { fuzzLoops } = require('./plain-loops/fuzz');
const { loadCompiler } = require('./single');

const [BATCHES, LOOPS] = [8, 25];

const kindsOf = (compiled) => compiled.explain().map(({ kind }) => kind);
const rows = (count, length) => upTo(count).map((row) => ramp(Float64Array, length, row + 1));

class Meter {
  total = 0;
  loud = 0;
  most = -Infinity;
}

/** Forms that the random loops do not have. */
const FORMS = {
  'rows in an Array': [
    (c, a, b) => {
      for (let i = 0; i < c.length; i++)
        for (let k = 0; k < b.length; k++)
          for (let j = 0; j < c[i].length; j++) c[i][j] += a[i][k] * b[k][j];
    },
    () => [rows(3, 70), rows(3, 4), rows(4, 70)],
    () => [rows(3, 9), rows(3, 2), rows(2, 12)],
  ],
  'properties that are updated': [
    (meter, samples) => {
      for (const sample of samples) {
        meter.total += sample;
        if (sample > 10) meter.loud++;
        meter.most = Math.max(meter.most, sample);
      }
    },
    () => [new Meter(), ramp(Int16Array, 1000)],
    () => [Object.assign(new Meter(), { total: 0.5 }), ramp(Int16Array, 100)],
  ],
  'a sum that outgrows its lanes': [
    (a) => a.reduce((sum, x) => sum + x, 0),
    () => [new Int16Array(300_000).fill(-32768)],
  ],
  'a rare value in a long loop': [
    (a) => {
      let least = Infinity;
      for (const x of a) if (x < least) least = x;
      return least;
    },
    () => [new Float64Array(3000).fill(1).fill(-0, 1500, 1501).fill(0, 1501, 1600)],
    () => [new Float64Array(3000).fill(1).fill(0, 1500, 1501).fill(-0, 1501, 1600)],
  ],
  'a DataView': [
    (out, view) => {
      for (let i = 0; i < out.length; i++) out[i] = view.getInt16(2 * i) / 32768;
    },
    () => [new Float32Array(100), new DataView(ramp(Uint8Array, 200).buffer)],
  ],
  'a string': [
    (text) => {
      let count = 0;
      for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) === 10) count++;
      return count;
    },
    () => ['one\ntwo é\n'.repeat(30)],
  ],
  bigints: [
    (a, limit) => {
      let count = 0;
      for (const x of a) if (x > limit) count++;
      return count;
    },
    () => [BigInt64Array.from(ramp(Int32Array, 100), (x) => BigInt(x) << 40n), 3n << 40n],
  ],
  'a filter in place': [
    (a) => {
      let n = 0;
      for (let i = 0; i < a.length; i++) if (a[i] > 3) a[n++] = a[i];
      return n;
    },
    () => [ramp(Float32Array, 200)],
  ],
  'a dependence that is a vector apart': [
    (a) => {
      for (let i = 8; i < a.length; i++) a[i] += a[i - 8];
    },
    () => [ramp(Int32Array, 200)],
  ],
  'a search in a loop, which ends at every distance': [
    (a, out) => {
      let n = 0;
      for (let i = 0, j = 0; i < a.length; i = ++j) {
        while (j < a.length && a[j] !== 0) j++;
        out[n++] = j - i;
      }
    },
    () => [
      Uint8Array.from(upTo(90).flatMap((length) => [0, ...Array(length).fill(1)])),
      new Int32Array(91),
    ],
  ],
  'map and indexOf': [(a) => a.map((x) => 2 * x).indexOf(34), () => [ramp(Float32Array, 100)]],
};

describeTargets('plain loops', (target) => {
  const simd = loadCompiler();
  const withCode = target === 'scalar' ? test.skip : test;

  withCode(
    'random ones agree with JavaScript and with scalar code, and most are vectorised',
    async () => {
      for (const batch of shareOn(target, upTo(BATCHES), BATCHES)) {
        const { vectorised, returned } = await fuzzLoops(simd, 1 + batch * LOOPS, LOOPS);
        expect(vectorised).toBeGreaterThan((target === 'sse2' ? 0.35 : 0.6) * LOOPS);
        expect(returned).toBeGreaterThan(5 * LOOPS);
      }
    },
  );

  withCode.each(shareOn(target, Object.entries(FORMS), target === availableTargets.at(-1) ? 1 : 3))(
    '%s',
    (title, [f, ...calls]) => {
      const compiled = expectAgreement(simd.compile, f, calls);
      if (target !== 'sse2') expect(kindsOf(compiled)).toContain('vectorised');
    },
  );

  (target === 'avx512' ? test : test.skip)('those of the benchmark are all vectorised', () => {
    for (const { f, make, reassociate = false } of shareOf(JOBS, 3)) {
      const compiled = simd.compile(f, { reassociate });
      compiled.prepare(...make(100));
      expect([f.name, ...kindsOf(compiled)]).toContain('vectorised');
    }
  });
});

describe('reassociate', () => {
  const targets = availableTargets.filter((target) => target !== 'scalar');
  const withCode = targets.length > 0 ? test : test.skip;
  const values = (length) =>
    Float64Array.from({ length }, (_, at) => Math.sin(at) * 10 ** (at % 7));

  function sum(a) {
    let total = 0;
    for (const x of a) if (x > -5000) total += x;
    return total;
  }

  /** Four vectors of eight partial sums, then one vector of them, and then the rest in order. */
  function inVectorOrder(given) {
    const a = given.map((x) => (x > -5000 ? x : -0));
    const partial = Array(32).fill(-0);
    const fold = (half) => upTo(half).forEach((lane) => (partial[lane] += partial[lane + half]));
    let at = 0;
    for (; at < a.length - (a.length % 32); at++) partial[at % 32] += a[at];
    for (const lane of upTo(8))
      partial[lane] = partial[lane] + partial[lane + 8] + (partial[lane + 16] + partial[lane + 24]);
    for (; at < a.length - (a.length % 8); at++) partial[at % 8] += a[at];
    [4, 2, 1].forEach(fold);
    return a.subarray(at).reduce((total, x) => total + x, 0 + partial[0]);
  }

  withCode.each(targets.length > 0 ? targets : ['none'])('adds in one order on %s', (target) => {
    withTarget(target, () => {
      const compiled = loadCompiler().compile(sum, { reassociate: true });
      for (const length of [8, 31, 32, 100, 1003])
        expect(compiled(values(length))).toBe(inVectorOrder(values(length)));
      expect(compiled(values(1003))).not.toBe(sum(values(1003)));
    });
  });

  withCode('holds for the function that has it, wherever that is inlined, and for no other', () => {
    const { compile } = require('immintrin');
    const loose = compile(sum, { reassociate: true });
    const both = compile((a) => [loose(a), sum(a)], { uses: () => [loose, sum] });
    expect(both(values(1003))).toEqual([inVectorOrder(values(1003)), sum(values(1003))]);
  });
});
