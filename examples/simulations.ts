// Two Monte Carlo simulations, each one compiled function from the generator to the sums.
import * as simd from 'immintrin';
import type { __m512d } from 'immintrin';
import * as svrng from 'immintrin/svrng';
import type { svrng_distribution_t, svrng_engine_t } from 'immintrin/svrng';
import { plainSimulation } from './plain';
import type { Simulation, Sums } from './pricing';

const { compile, _mm512_add_pd, _mm512_exp_pd, _mm512_fmadd_pd, _mm512_fmsub_pd } = simd;
const { _mm512_maskz_max_pd, _mm512_reduce_add_pd, _mm512_set1_pd: all } = simd;
const { svrng_generate8_double } = svrng;

/** Sums max(scale * growth - strike, 0), for eight paths at a time. */
function payoffs(paths: number, scale: number, strike: number, growth: () => __m512d): Sums {
  let [sums, squares] = [all(0), all(0)];
  for (let left = paths; left > 0; left -= 8) {
    const lanes = left >= 8 ? 0xff : (1 << left) - 1;
    const gain = _mm512_fmsub_pd(growth(), all(scale), all(strike));
    const payoff = _mm512_maskz_max_pd(lanes, gain, all(0));
    sums = _mm512_add_pd(sums, payoff);
    squares = _mm512_fmadd_pd(payoff, payoff, squares);
  }
  return [_mm512_reduce_add_pd(sums), _mm512_reduce_add_pd(squares)];
}

type Draws = [engine: svrng_engine_t, step: svrng_distribution_t];

const european = compile((paths: number, spot: number, strike: number, ...draws: Draws) =>
  payoffs(paths, spot, strike, () => _mm512_exp_pd(svrng_generate8_double(...draws))),
);

const asian = compile(
  (paths: number, spot: number, strike: number, steps: number, ...draws: Draws) =>
    payoffs(paths, spot / steps, strike, () => {
      let [logarithm, total] = [all(0), all(0)];
      for (let step = 0; step < steps; step++) {
        logarithm = _mm512_add_pd(logarithm, svrng_generate8_double(...draws));
        total = _mm512_add_pd(total, _mm512_exp_pd(logarithm));
      }
      return total;
    }),
);

/** Without a JIT or a hardware FMA, the same functions are exact but far slower than a plain loop. */
function isFast(): boolean {
  european(0, 1, 1, null, null);
  return european.backend === 'jit' && simd.cpu.features.includes('fma');
}

/** Gives the simulation, and how it runs. */
export function svrngSimulation(engine: svrng_engine_t): [Simulation, string] {
  if (!isFast()) {
    const normal = svrng.svrng_new_normal_distribution_double(0, 1);
    const fill = (out: Float64Array): unknown => svrng.svrng_fill_double(engine, normal, out);
    return [plainSimulation(fill), 'SVRNG, plain loop'];
  }
  const simulate: Simulation = ({ spot, strike, steps, mean, deviation }, paths) => {
    const step = svrng.svrng_new_normal_distribution_double(mean, deviation);
    if (step === null) throw new RangeError('the steps are too large or too small for a double');
    return steps === 1
      ? european(paths, spot, strike, engine, step)
      : asian(paths, spot, strike, steps, engine, step);
  };
  return [simulate, 'SVRNG, compiled'];
}
