import { _mm_add_ps, compile } from 'immintrin';
import type { Compiled, __m128 } from 'immintrin';

const twice = compile((x: __m128, times = 1) => [_mm_add_ps(x, x), times] as const);
declare const register: __m128;
export const [sum, times]: readonly [__m128, number] = twice(register);
export const backend: 'jit' | 'javascript' | undefined = twice.backend;
export const slow: readonly string[] = twice.modelled;
export const length: Compiled<(xs: Int8Array) => number> = compile((xs: Int8Array) => xs.length, {
  uses: () => [twice],
});

// @ts-expect-error: the parameters are those of the function
twice(1);
// @ts-expect-error: `uses` is a function, so that its names can be read
compile(() => 0, { uses: [twice] });

class Counter {
  count = 0;
  add = compile(function (this: Counter, by: number) {
    this.count += by;
    return { count: this.count };
  });
  clear(): void {
    this.count = 0;
  }
}
Counter.prototype.clear = compile(Counter.prototype.clear);
const counter = new Counter();
export const { count }: { count: number } = counter.add(1);
export const first: string = compile(<T>(list: T[]) => list[0])(['generic']);

const { add } = counter;
// @ts-expect-error: `this` is that of the function
add(1);

export const later: Promise<number> = length.with({ threads: 2 }).async(new Int8Array(1));
length.prepare(new Int8Array(1));
// @ts-expect-error: `async` has the parameters of the function
void length.async(1);
// @ts-expect-error: there is no such option
length.with({ timeout: 1 });
