// Random numbers inside `compile`: loops that only draw, and the simulations of `npm start`.
import * as simd from 'immintrin';
import { Random } from 'immintrin/random';
import * as svrng from 'immintrin/svrng';
import { plainSimulation, polarNormals } from '../../examples/plain';
import { walkOf } from '../../examples/pricing';
import { svrngSimulation } from '../../examples/simulations';
import { timed } from '../harness';
import { COUNT, NUMPY, numpy } from '../rng/peers';
import { compare } from '../rng/table';
import type { Row } from '../rng/table';

const { compile, _mm512_add_pd, _mm512_add_ps, _mm512_setzero_pd, _mm512_setzero_ps } = simd;
const { svrng_generate8_double, svrng_generate16_float } = svrng;

const CALL = { spot: 100, strike: 105, rate: 0.05, volatility: 0.2, years: 1 };

const engine = svrng.svrng_new_mt19937_engine(1);
const normal = svrng.svrng_new_normal_distribution_double(0, 1);
const normalFloat = svrng.svrng_new_normal_distribution_float(0, 1);
const rng = new Random({ seed: 1 });
const [doubles, floats] = [simd.alloc(Float64Array, COUNT), simd.alloc(Float32Array, COUNT)];

function sumDoubles(next: () => simd.VectorArgument<'__m512d'>): simd.__m512d {
  let sums = _mm512_setzero_pd();
  for (let i = 0; i < COUNT; i += 8) sums = _mm512_add_pd(sums, next());
  return sums;
}

function sumFloats(next: () => simd.VectorArgument<'__m512'>): simd.__m512 {
  let sums = _mm512_setzero_ps();
  for (let i = 0; i < COUNT; i += 16) sums = _mm512_add_ps(sums, next());
  return sums;
}

function draws(): void {
  const row = (work: string, loop: () => unknown, fill: () => unknown): Row => [
    work,
    timed(COUNT, compile(loop)),
    timed(COUNT, fill),
  ];
  compare(
    'Summing 65,536 normals',
    ['a fill'],
    [
      row(
        'svrng_generate8_double',
        () => sumDoubles(() => svrng_generate8_double(engine, normal)),
        () => svrng.svrng_fill_double(engine, normal, doubles),
      ),
      row(
        'svrng_generate16_float',
        () => sumFloats(() => svrng_generate16_float(engine, normalFloat)),
        () => svrng.svrng_fill_float(engine, normalFloat, floats),
      ),
      row(
        'Random, 8 doubles of scratch',
        () => sumDoubles(() => rng.normal(new Float64Array(8))),
        () => rng.normal(doubles),
      ),
      row(
        'Random, 16 floats of scratch',
        () => sumFloats(() => rng.normal(new Float32Array(16))),
        () => rng.normal(floats),
      ),
      row(
        'Random, one at a time',
        () => {
          let sum = 0;
          for (let i = 0; i < COUNT; i++) sum += rng.normal();
          return sum;
        },
        () => rng.normal(doubles),
      ),
    ],
  );
}

function simulations(): void {
  const plain = plainSimulation(polarNormals);
  const engines = { mt19937: engine, mcg59: svrng.svrng_new_mcg59_engine(0x123456789abcdefn) };
  const rows = Object.entries(engines).flatMap(([name, source]) => {
    const [ours] = svrngSimulation(source);
    const row = (work: string, steps: number, paths: number): Row => {
      const walk = walkOf(CALL, steps);
      return [
        `${work}, ${name}`,
        timed(steps * paths, () => ours(walk, paths)),
        numpy(work),
        timed((steps * paths) / 8, () => plain(walk, paths / 8)),
      ];
    };
    return [row('European call', 1, 2 ** 20), row('Asian call', 252, 4096)];
  });
  compare('A step of a path', [NUMPY, 'plain JavaScript'], rows);
}

if (simd.cpu.target !== 'scalar') draws();
simulations();
