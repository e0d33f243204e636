// Each maths function in a kernel, beside SLEEF's 1-ulp version and glibc's libmvec.
import * as simd from 'immintrin';
import { buildAddon } from '../addon';
import { figure, millisecondsOf, printTable, race, speedup } from '../harness';
import type { Sampler } from '../harness';

type Floats = Float32Array | Float64Array;
type Loop = (out: Floats, ...inputs: Floats[]) => unknown;
type Find = (library: string, symbol: string) => Loop | undefined;

/** Three arrays of this size stay in the first-level cache. */
const BYTES = 8192;
const CALLS = 400;

// prettier-ignore
const RANGES: Readonly<Record<string, readonly [number, number]>> = {
  acos: [-1, 1], acosh: [1, 100], asin: [-1, 1], asinh: [-100, 100], atan: [-10, 10], atan2: [-10, 10],
  atanh: [-1, 1], cbrt: [-100, 100], cdfnorm: [-5, 5], cdfnorminv: [0, 1], cos: [-10, 10],
  cosd: [-720, 720], cosh: [-10, 10], erf: [-3, 3], erfc: [-3, 8], erfcinv: [0, 2], erfinv: [-1, 1],
  exp: [-20, 20], exp10: [-10, 10], exp2: [-20, 20], expm1: [-5, 5], hypot: [-100, 100],
  invsqrt: [0, 100], log: [0, 100], log10: [0, 100], log1p: [-1, 100], log2: [0, 100], pow: [0, 10],
  sin: [-10, 10], sind: [-720, 720], sinh: [-10, 10], tan: [-10, 10], tand: [-720, 720], tanh: [-5, 5],
};
const COMMON = ['exp', 'log', 'sin', 'cos', 'tanh', 'pow', 'erf'];
/** SLEEF has no 1-ulp version of these; this is its nearest. */
const SLEEF_ULPS: Readonly<Record<string, string | undefined>> = { erfc: 'u15', hypot: 'u05' };

const { target } = simd.cpu;
const wide = target === 'avx512';
const vectorBytes = wide ? 64 : 32;
const kernel = simd.kernel as (parameters: string[], body: unknown) => Loop;

function sampler(loop: Loop | undefined, [out, ...inputs]: Floats[]): Sampler | undefined {
  if (loop === undefined) return undefined;
  const work = (): void => {
    for (let call = 0; call < CALLS; call++) loop(out, ...inputs);
  };
  return () =>
    (1e6 * Math.min(...[0, 1, 2].map(() => millisecondsOf(work)))) / (CALLS * out.length);
}

function measure(
  find: Find | undefined,
  operation: string,
  suffix: string,
): ReturnType<typeof race> {
  const single = suffix === 'ps';
  const name = `_mm${8 * vectorBytes}_${operation}_${suffix}`;
  const arity = simd.lookup(name).parameters.length;
  const [lo, hi] = RANGES[operation];
  const arrays = [0, 1, 2].map((): Floats => {
    const array = single
      ? simd.alloc(Float32Array, BYTES / 4)
      : simd.alloc(Float64Array, BYTES / 8);
    array.forEach((_, at) => (array[at] = lo + (hi - lo) * Math.random()));
    return array;
  });
  const lanes = vectorBytes / (single ? 4 : 8);
  const types = Array<string>(arity).fill(simd.lookup(name).returns);
  const sleef = `Sleef_${operation}${single ? 'f' : 'd'}${lanes}_${SLEEF_ULPS[operation] ?? 'u10'}${wide ? 'avx512f' : 'avx2'}`;
  const mvec = `_ZGV${wide ? 'e' : 'd'}N${lanes}${'v'.repeat(arity)}_${operation}${single ? 'f' : ''}`;
  return race({
    ours: sampler(kernel(types, Reflect.get(simd, name)), arrays.slice(0, 1 + arity)),
    sleef: sampler(find?.('libsleef.so.3', sleef), arrays),
    libmvec: sampler(find?.('libmvec.so.1', mvec), arrays),
  });
}

function main(): void {
  const flags = [`-DVECTOR_BYTES=${vectorBytes}`, wide ? '-mavx512f' : '-mavx2'];
  const find = buildAddon('maths', ['maths/peers.c'], flags) as Find | undefined;
  const rows = (wide ? Object.keys(RANGES) : COMMON).map((operation) => ({
    operation,
    times: ['ps', 'pd'].map((suffix) => measure(find, operation, suffix)),
  }));
  printTable([
    [
      'function',
      ...['float', 'double'].flatMap((type) => [`ns a ${type}`, 'to SLEEF', 'to libmvec']),
    ],
    ...rows.map(({ operation, times }) => [
      operation,
      ...times.flatMap(({ ours, sleef, libmvec }) => [
        figure(ours),
        speedup(ours, sleef),
        speedup(ours, libmvec),
      ]),
    ]),
  ]);
  for (const peer of ['sleef', 'libmvec']) {
    const logs = rows
      .flatMap(({ times }) =>
        times.map((time) => Math.log((time[peer] ?? NaN) / (time.ours ?? NaN))),
      )
      .filter(Number.isFinite);
    const mean = Math.exp(logs.reduce((sum, one) => sum + one, 0) / logs.length);
    console.log(
      `Geometric mean of the speed relative to ${peer}: ${figure(logs.length ? mean : undefined)}`,
    );
  }
}

if (wide || target === 'avx2') main();
else console.log('The peers are compared on avx512 and avx2.');
