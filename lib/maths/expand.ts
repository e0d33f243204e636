// A maths function as intrinsics: its algorithm, with a mask and a second result where it has them.
import * as arcs from './algorithms/arcs';
import * as circular from './algorithms/circular';
import * as complex from './algorithms/complex';
import { quotient, remainder } from './algorithms/division';
import { cosh, exp, exp10, exp2, expm1, sinh } from './algorithms/exponential';
import { acosh, asinh, atanh, log, log10, log1p, log2 } from './algorithms/logarithm';
import * as piecewise from './algorithms/piecewise';
import * as power from './algorithms/power';
import type { MathsFunction } from './functions';
import { Lanes } from './lanes';
import type { Machine, Vector } from './machine';
import { UnfusedLanes } from './unfused';

type Algorithm = (m: Lanes, a: Vector, b: Vector) => Vector;

// prettier-ignore
const ALGORITHMS: Readonly<Record<string, Algorithm>> = {
  ...arcs, ...circular, ...complex, ...piecewise, ...power,
  exp, exp2, exp10, expm1, sinh, cosh, log2, log10, log1p, asinh, acosh, atanh,
  log: (m, a) => log(m, a),
  logb: (m, a) => m.exponent(a),
  recip: (m, a) => m.div(1, a),
  sqrt: (m, a) => m.float('sqrt', a),
  ceil: (m, a) => m.round(a, 'up'),
  floor: (m, a) => m.round(a, 'down'),
  trunc: (m, a) => m.round(a, 'zero'),
  nearbyint: (m, a) => m.round(a, 'current'),
  rint: (m, a) => m.round(a, 'signalling'),
  // A whole half would carry the number just below 1/2 up to 1.
  round: (m, a) => m.round(m.add(a, m.timesSign(0.5 - 2 ** -(m.precision + 1), a)), 'zero'),
};

function resultsOf(m: Lanes, { operation, lane }: MathsFunction, a: Vector, b: Vector): Vector[] {
  if (operation === 'sincos') return [circular.sin(m, a), circular.cos(m, a)];
  if (lane.startsWith('f')) return [ALGORITHMS[operation.replace('svml_', '')](m, a, b)];
  const bits = Number(lane.slice(1));
  const q = quotient(m, bits, lane.startsWith('i'), a, b);
  if (operation.endsWith('div')) return [q];
  const r = remainder(m, bits, a, b, q);
  return operation.endsWith('divrem') ? [q, r] : [r];
}

/** The function of `Math` that has this name, on doubles. */
export function expandMath(
  machine: Machine,
  name: string,
  width: number,
  hasFma: boolean,
  [a, b]: readonly Vector[],
): Vector {
  const algorithm = name === 'pow' ? power.mathPow : ALGORITHMS[name];
  return algorithm(new UnfusedLanes(machine, width, hasFma), a, b);
}

const [ROUNDING, FLUSHING] = [0x6000, 0x8040];

/**
 * The bits of MXCSR that must be clear while the steps of `expand` run. The error bounds rest on
 * rounding to nearest and on denormals. What is one IEEE operation keeps the rounding mode.
 */
export function ignoredModes({ operation, lane }: MathsFunction): number {
  if (!lane.startsWith('f')) return 0;
  return /^(rint|nearbyint|recip|svml_sqrt)$/.test(operation) ? FLUSHING : ROUNDING | FLUSHING;
}

/**
 * Takes every argument but a pointer. Gives the result, and then what belongs at the pointer.
 * `compute` stands in for the function without its mask.
 */
export function expand(
  machine: Machine,
  f: MathsFunction,
  args: readonly Vector[],
  compute?: (operands: Vector[]) => Vector[],
): Vector[] {
  const bits = Number(f.lane.slice(1));
  const m = new Lanes(machine, f.width, f.lane === 'f32' || bits < 32 ? 32 : 64);
  const mask = f.parameters
    .filter(({ type }) => type !== 'pointer')
    .findIndex(({ name }) => name === 'k');
  const unmasked = compute ?? (([a, b]) => resultsOf(m, f, a, b));
  if (mask < 0) return unmasked([...args]);
  // A lane that is masked off gets an argument from inside the domain, which raises no invalid flag.
  const idle = f.operation === 'acosh' ? 2 : 0.5;
  const operands = args
    .slice(mask + 1)
    .map((arg) => (f.lane.startsWith('f') ? m.select(args[mask], arg, idle) : arg));
  return unmasked(operands).map((result, at) =>
    m.call(`mask_mov_epi${bits}`, [args[at], args[mask], result]),
  );
}
