// Kernels with compares, masks, blends and conversions, beside plain JavaScript. Every element
// takes the same branch there in the first row of each, and a random one in the second.
import * as simd from 'immintrin';
import { figure, printTable, race, speedup, timed } from '../harness';

type Work = (out: Float32Array, xs: Float32Array, ys: Float32Array) => unknown;

const LENGTH = 65_536;
const { kernel, _CMP_GT_OQ, _mm512_cmp_ps_mask, _mm512_set1_ps } = simd;
const isPositive = (x: simd.__m512): number =>
  _mm512_cmp_ps_mask(x, simd._mm512_setzero_ps(), _CMP_GT_OQ);

const JOBS: Readonly<Record<string, readonly [ours: Work, plain: Work]>> = {
  'compare, and multiply under the mask': [
    kernel(['__m512', '__m512'], (x, y) => simd._mm512_mask_mul_ps(x, isPositive(x), x, y)),
    (out, xs, ys) => {
      for (let i = 0; i < xs.length; i++) out[i] = xs[i] > 0 ? xs[i] * ys[i] : xs[i];
    },
  ],
  'compare, and blend': [
    kernel(['__m512', '__m512'], (x, y) => simd._mm512_mask_blend_ps(isPositive(x), y, x)),
    (out, xs, ys) => {
      for (let i = 0; i < xs.length; i++) out[i] = xs[i] > 0 ? xs[i] : ys[i];
    },
  ],
  'compare, and convert under the mask': [
    kernel(['__m512', '__m512'], (x, y) => {
      const whole = simd._mm512_cvttps_epi32(simd._mm512_mul_ps(x, _mm512_set1_ps(256)));
      return simd._mm512_mask_cvtepi32_ps(y, isPositive(x), whole);
    }),
    (out, xs, ys) => {
      for (let i = 0; i < xs.length; i++) out[i] = xs[i] > 0 ? Math.trunc(xs[i] * 256) : ys[i];
    },
  ],
};

const floats = (least: number): Float32Array =>
  Float32Array.from({ length: LENGTH }, () => least + (1 - least) * Math.random());

const rows = Object.entries(JOBS).flatMap(([name, [ours, plain]]) =>
  [0.5, -1].map((least) => {
    const [out, expected, xs, ys] = [0, 0, least, 0].map(floats);
    const times = race({
      ours: timed(LENGTH, () => ours(out, xs, ys)),
      plain: timed(LENGTH, () => plain(expected, xs, ys)),
    });
    if (out.some((value, at) => value !== expected[at])) throw new Error(`${name} is wrong`);
    const branch = least > 0 ? 'same' : 'random';
    return [
      name,
      branch,
      figure(times.ours),
      figure(times.plain),
      speedup(times.ours, times.plain),
    ];
  }),
);
printTable([['work', 'branch', 'ns each', 'JavaScript: ns', 'to JavaScript'], ...rows]);
