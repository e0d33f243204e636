// The same simulations in plain JavaScript.
import type { Simulation } from './pricing';

/** Normals that stay in the cache between the generator and their use. */
const BLOCK = 4096;
const LANES = 8;

/** Marsaglia's polar method on `Math.random`, with both of each pair used. The length is even. */
export function polarNormals(out: Float64Array): void {
  for (let i = 0; i < out.length;) {
    const x = 2 * Math.random() - 1;
    const y = 2 * Math.random() - 1;
    const square = x * x + y * y;
    if (square >= 1 || square === 0) continue;
    const factor = Math.sqrt((-2 * Math.log(square)) / square);
    out[i++] = x * factor;
    out[i++] = y * factor;
  }
}

/** `fill` writes standard normals. Eight paths go side by side, so each gets the values that it does when compiled. */
export function plainSimulation(fill: (out: Float64Array) => unknown): Simulation {
  const normals = new Float64Array(BLOCK);
  const [logarithms, totals] = [new Float64Array(LANES), new Float64Array(LANES)];
  let used = BLOCK;
  return ({ spot, strike, steps, mean, deviation }, paths) => {
    let [sum, squares] = [0, 0];
    for (let left = paths; left > 0; left -= LANES) {
      for (let step = 0; step < steps; step++, used += LANES) {
        if (used === BLOCK) {
          fill(normals);
          used = 0;
        }
        for (let lane = 0; lane < LANES; lane++) {
          logarithms[lane] += mean + deviation * normals[used + lane];
          totals[lane] += Math.exp(logarithms[lane]);
        }
      }
      for (let lane = 0; lane < LANES; lane++) {
        const payoff = lane < left ? Math.max((spot / steps) * totals[lane] - strike, 0) : 0;
        sum += payoff;
        squares += payoff * payoff;
        logarithms[lane] = totals[lane] = 0;
      }
    }
    return [sum, squares];
  };
}
