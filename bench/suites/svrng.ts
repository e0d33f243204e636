// SVRNG's mt19937. A peer's cell is our speed over its speed, then its own nanoseconds a value.
import * as svrng from 'immintrin/svrng';
import { uniformFloat32 } from 'pure-rand/distribution/uniformFloat32';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { timed } from '../harness';
import { COUNT, NUMPY, calls, memset, numpy, stdMt19937, stdlib } from '../rng/peers';
import { compare } from '../rng/table';
import type { Row } from '../rng/table';

const { svrng_generate_double, svrng_generate_float, svrng_generate_int, svrng_generate8_double } =
  svrng;

const engine = svrng.svrng_new_mt19937_engine(1);
const uniform = svrng.svrng_new_uniform_distribution_double(0, 1);
const uniformFloat = svrng.svrng_new_uniform_distribution_float(0, 1);
const normal = svrng.svrng_new_normal_distribution_double(0, 1);
const normalFloat = svrng.svrng_new_normal_distribution_float(0, 1);
const dice = svrng.svrng_new_uniform_distribution_int(1, 7);
const uints = new Uint32Array(COUNT);
const floats = new Float32Array(COUNT);
const doubles = new Float64Array(COUNT);

function raw(): void {
  const twister = mersenne(1);
  compare(
    'Fills of 65,536',
    ['std::mt19937 -O2', 'with -O3 -march=native', '@stdlib/random', 'pure-rand', 'memset'],
    [
      [
        'mt19937 raw',
        timed(COUNT, () => svrng.svrng_fill_uint(engine, uints)),
        stdMt19937(['-O2']),
        stdMt19937(['-O3', '-march=native']),
        calls(stdlib('mt19937'), uints),
        calls(() => twister.next(), uints),
        memset(4, COUNT),
      ],
    ],
  );
}

async function distributions(): Promise<void> {
  const d3 = await import('d3-random');
  const pure = xoroshiro128plus(1);
  const row = (
    work: string,
    distr: svrng.svrng_distribution_t,
    out: Float32Array | Float64Array,
    ...peers: (undefined | null | (() => number))[]
  ): Row => [
    work,
    timed(COUNT, () =>
      out instanceof Float32Array
        ? svrng.svrng_fill_float(engine, distr, out)
        : svrng.svrng_fill_double(engine, distr, out),
    ),
    numpy(work),
    ...peers.map((next) => next && calls(next, out)),
    memset(out.BYTES_PER_ELEMENT, COUNT),
  ];
  const uniforms = [d3.randomUniform.source(d3.randomLcg(1))(), stdlib('uniform', 0, 1)];
  const normals = [d3.randomNormal.source(d3.randomLcg(1))(), stdlib('normal', 0, 1), null];
  compare(
    'Fills of 65,536',
    [NUMPY, 'd3-random', '@stdlib/random', 'pure-rand', 'memset'],
    [
      row('uniform double', uniform, doubles, ...uniforms, () => uniformFloat64(pure)),
      row('uniform float', uniformFloat, floats, ...uniforms, () => uniformFloat32(pure)),
      row('normal double', normal, doubles, ...normals),
      row('normal float', normalFloat, floats, ...normals),
    ],
  );
}

function singles(): void {
  const lanes = new Float64Array(8);
  const works: Record<string, () => number> = {
    'svrng_generate_double, uniform': () => svrng_generate_double(engine, uniform),
    'svrng_generate_double, normal': () => svrng_generate_double(engine, normal),
    'svrng_generate_float, uniform': () => svrng_generate_float(engine, uniformFloat),
    svrng_generate_int: () => svrng_generate_int(engine, dice),
    'svrng_generate8_double, all 8': () => svrng_generate8_double(engine, normal, lanes)[0],
  };
  compare(
    'One call',
    ['Math.random()'],
    Object.entries(works).map(([work, next]) => [work, calls(next), calls(() => Math.random())]),
  );
}

singles();
raw();
void distributions();
