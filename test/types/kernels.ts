import {
  _mm512_add_pd,
  _mm512_cvtepi16_epi32,
  _mm512_fmadd_ps,
  _mm512_set1_epi64,
  _mm512_set1_ps,
  _mm512_setzero_pd,
  fold,
  kernel,
} from 'immintrin';
import type { __m512d } from 'immintrin';

const floats = new Float32Array(16);
const doubles = new Float64Array(8);

const saxpy = kernel(['float', '__m512', '__m512'], (a, x, y) =>
  _mm512_fmadd_ps(_mm512_set1_ps(a), x, y),
);
export const same: Float32Array = saxpy(floats, 2.5, floats, floats);
export const backend: 'jit' | 'blocks' = saxpy.backend;
// @ts-expect-error a __m512 streams over floats
saxpy(floats, 2.5, doubles, floats);
// @ts-expect-error and so does the result
saxpy(doubles, 2.5, floats, floats);
// @ts-expect-error an argument is missing
saxpy(floats, 2.5, floats);
// @ts-expect-error the body's parameter is a __m256
kernel(['__m256'], (x) => _mm512_fmadd_ps(x, x, x));
// @ts-expect-error a body returns registers
kernel(['float'], (a) => a);
// @ts-expect-error there is no such type
kernel(['__m1024'], () => _mm512_setzero_pd());

const pair = kernel(['__m256i', 'int64', '__m512d'], (x, n, y) => [
  _mm512_cvtepi16_epi32(x),
  _mm512_set1_epi64(n),
  { register: y },
]);
const outputs = [new Int32Array(16), new BigInt64Array(8), doubles] as const;
export const first: Int32Array = pair(outputs, new Int16Array(16), 1n, doubles)[0];
export const last: Float64Array = pair(
  [outputs[0], outputs[1], doubles],
  Buffer.alloc(32),
  1,
  doubles,
)[2];
// @ts-expect-error it has three outputs
pair([doubles], new Int16Array(16), 1n, doubles);

const zero = _mm512_setzero_pd();
export const sum: __m512d = fold(['__m512d'], zero, (s, x) => _mm512_add_pd(s, x))(doubles);
const moments = fold(['__m512d'], [zero, zero], ([a, b], x) => [_mm512_add_pd(a, x), b], {
  pad: 0,
});
export const second: __m512d = moments(doubles)[1];
// @ts-expect-error the state keeps its type
fold(['__m512'], zero, (_, x) => x);
// @ts-expect-error and its length
fold(['__m512d'], [zero, zero], ([a]) => [a]);

export const awaited: Promise<readonly [__m512d, __m512d]> = moments.with({}).async(doubles);
export const written: Promise<typeof outputs> = pair
  .with({ threads: 2 })
  .async(outputs, new Int16Array(16), 1n, doubles);
// @ts-expect-error `async` takes what the kernel does
void pair.async(outputs);
