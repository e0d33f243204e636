// What one intrinsic call costs, beside a Node-API call that does nothing.
import * as immintrin from 'immintrin';
import { figure, printTable, race, timed } from '../harness';

const {
  _mm512_add_epi32,
  _mm512_add_ps,
  _mm512_fmadd_ps,
  _mm512_loadu_ps,
  _mm512_mask_srai_epi32,
  _mm512_set1_epi32,
  _mm512_set1_ps,
  _mm512_slli_epi32,
  _mm_add_ps,
  _mm_set1_ps,
} = immintrin;

// The empty call is not public, so it comes from the package's own loader.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const { nothing } = (require('../../../dist/addon') as { addon: { nothing: () => void } }).addon;

const CALLS = 10_000;
const integers = _mm512_set1_epi32(-12345);
const floats = _mm512_set1_ps(0.1);
const narrow = _mm_set1_ps(0.1);
const array = new Float32Array(64);

// Each loop is written out, so that it has a call site of its own, as a user's loop would.
const LOOPS: Readonly<Record<string, () => unknown>> = {
  'empty Node-API call': () => {
    for (let i = 0; i < CALLS; i++) nothing();
  },
  _mm_add_ps: () => {
    let x = narrow;
    for (let i = 0; i < CALLS; i++) x = _mm_add_ps(x, narrow);
    return x;
  },
  _mm512_slli_epi32: () => {
    let x = integers;
    for (let i = 0; i < CALLS; i++) x = _mm512_slli_epi32(x, 3);
    return x;
  },
  _mm512_add_epi32: () => {
    let x = integers;
    for (let i = 0; i < CALLS; i++) x = _mm512_add_epi32(x, integers);
    return x;
  },
  _mm512_add_ps: () => {
    let x = floats;
    for (let i = 0; i < CALLS; i++) x = _mm512_add_ps(x, floats);
    return x;
  },
  _mm512_mask_srai_epi32: () => {
    let x = integers;
    for (let i = 0; i < CALLS; i++) x = _mm512_mask_srai_epi32(x, 0x5555, integers, 3);
    return x;
  },
  _mm512_fmadd_ps: () => {
    let x = floats;
    for (let i = 0; i < CALLS; i++) x = _mm512_fmadd_ps(x, floats, floats);
    return x;
  },
  _mm512_loadu_ps: () => {
    let x = floats;
    for (let i = 0; i < CALLS; i++) x = _mm512_loadu_ps(array, 16);
    return x;
  },
};

const times = Object.entries(
  race(Object.fromEntries(Object.entries(LOOPS).map(([name, loop]) => [name, timed(CALLS, loop)]))),
);
const [[, empty = NaN]] = times;
printTable([
  ['Call', 'ns', 'Times the empty call'],
  ...times.map(([name, time = NaN]) => [name, figure(time), figure(time / empty)]),
]);
