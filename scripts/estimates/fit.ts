// Fits the lines of rcp14 and rsqrt14 to this CPU's instructions, and prints them as a header:
//   node out/tools/scripts/estimates/fit.js > native/model/estimate_lines.h
// It needs a finished build and AVX-512.
import { createRequire } from 'node:module';

type Estimate = '_mm512_rcp14_ps' | '_mm512_rsqrt14_ps';

/** The package's own declarations do not exist yet when the scripts are compiled. */
type Package = Record<Estimate, (a: Float32Array) => { readonly f32: Float32Array }> & {
  readonly lookup: (name: Estimate) => { readonly backend: string };
};

const immintrin = createRequire(__filename)('immintrin') as Package;

const LINES = 64;
const POINTS = 1024;
const SHIFT = 9;
const LANES = 16;
/** An estimate lies in [1/2, 1), and is a multiple of the reciprocal of this. */
const SCALE = 2 ** 17;
/** Keeps an input off the powers of two, whose results are exact and lie on no line. */
const NUDGE = 2 ** -23;

/** The CPU's estimates, as integers, for the points of one line. */
function measure(name: Estimate, inputOf: (index: number) => number, line: number): number[] {
  const inputs = Float32Array.from({ length: POINTS }, (_, i) => inputOf(line * POINTS + i));
  return Array.from({ length: POINTS / LANES }, (_, at) => [
    ...immintrin[name](inputs.subarray(at * LANES, (at + 1) * LANES)).f32,
  ]).flatMap((estimates) => estimates.map((estimate) => estimate * SCALE));
}

/** The smallest slope and then start for which every value is `(start - slope * i) >> SHIFT`. */
function fit(values: readonly number[]): [start: number, slope: number] {
  const guess = Math.round(((values[0] - values[POINTS - 1]) * 2 ** SHIFT) / (POINTS - 1));
  for (let slope = guess - 2; slope <= guess + 2; slope++) {
    const start = Math.max(...values.map((value, i) => value * 2 ** SHIFT + slope * i));
    if (values.every((value, i) => (start - slope * i) >> SHIFT === value)) return [start, slope];
  }
  throw new Error(`the estimates from ${values[0]} down lie on no line`);
}

function table(title: string, name: Estimate, inputOf: (index: number) => number): string {
  if (immintrin.lookup(name).backend !== 'hardware') {
    throw new Error(`${name} does not run on hardware here, so there is nothing to fit to`);
  }
  const lines = Array.from({ length: LINES }, (_, line) => fit(measure(name, inputOf, line)));
  const cells = lines.map(([start, slope]) => `{${start}, ${String(slope).padStart(4)}},`);
  const rows = Array.from({ length: LINES / 4 }, (_, row) => cells.slice(4 * row, 4 * row + 4));
  return `constexpr Line ${title}[] = {\n${rows.map((row) => `    ${row.join(' ')}\n`).join('')}};`;
}

/** 2^16 steps through [1, 2). */
const reciprocalInput = (index: number): number => 1 + index / 2 ** 16 + NUDGE;
/** 2^15 steps through [1, 2), and as many through [2, 4). */
const rootInput = (index: number): number =>
  (1 + (index % 2 ** 15) / 2 ** 15 + NUDGE) * (1 + (index >> 15));

process.stdout.write(`// Measured on hardware by scripts/estimates/fit.ts.
#pragma once

#include <cstdint>

namespace immintrin::model {

// Point i of ${POINTS} is (start - slope * i) >> ${SHIFT}.
struct Line {
  uint32_t start;
  uint32_t slope;
};

// clang-format off
${table('kRcp14Lines', '_mm512_rcp14_ps', reciprocalInput)}

${table('kRsqrt14Lines', '_mm512_rsqrt14_ps', rootInput)}
// clang-format on

}  // namespace immintrin::model
`);
