import { compile as compileFunction, loadCompiler } from './compiler';
import type { FoldMaker, KernelMaker } from './compiler/runtime/kernel/types';
import type { Compiler } from './compiler/types';
import { signatureTable } from './intrinsics/catalog';
import { functions } from './intrinsics/functions';
import { PERMUTATIONS } from './intrinsics/permutations';

export type { HalfArray, IntegerArray, TypedArray } from './arrays';
export type { CompileOptions, Compiled, Finding, RunOptions } from './compiler/types';
export { cpu } from './cpu';
export type { Cpu } from './cpu';
export type { Feature, NeonFeature, Target } from './features';
export * from './intrinsics/constants';
export { lookup } from './intrinsics/lookup';
export type { Backend, IntrinsicInfo } from './intrinsics/lookup';
export * from './intrinsics/macros';
export type { OperandInfo } from './intrinsics/operands';
export type { Fold, Kernel, KernelOptions, KernelParameter } from './compiler/runtime/kernel/types';
export { parallel } from './parallel';
export { alloc } from './registers/alloc';
export type {
  Register,
  VectorArgument,
  __m64,
  __m128,
  __m128bh,
  __m128d,
  __m128i,
  __m256,
  __m256bh,
  __m256d,
  __m256i,
  __m512,
  __m512bh,
  __m512d,
  __m512i,
} from './registers/register';

/**
 * Turns a plain function, with or without intrinsics, into machine code. The result does what `f`
 * does, or throws an error that shows each line that cannot be compiled.
 *
 * `f` may use numbers, typed arrays, objects, lists, helpers and recursion. It is compiled at its
 * first call, once for each combination of argument kinds, and its outer variables are read then.
 * Unlike in JavaScript, an index outside an array throws a `RangeError`.
 *
 * @example
 * const sum = compile((xs: Float32Array) => {
 *   let sums = _mm512_setzero_ps();
 *   for (let i = 0; i < xs.length; i += 16) {
 *     const lanes = xs.length - i >= 16 ? 0xffff : (1 << (xs.length - i)) - 1;
 *     sums = _mm512_add_ps(sums, _mm512_maskz_loadu_ps(lanes, xs, i));
 *   }
 *   return _mm512_reduce_add_ps(sums);
 * });
 */
export const compile: Compiler = (f, options) => compileFunction(f, options, compile) as never;

/**
 * Makes a function that applies `body` to each register of whole arrays, of any length. It is called
 * as `run(out, ...arguments)`, with an array for each register type in `parameters` and a number for
 * each other type.
 *
 * `body` runs once, on symbolic registers, so it can use any JavaScript but cannot branch on data or
 * touch memory. For those, use `compile`.
 *
 * @example
 * const saxpy = kernel(['float', '__m512', '__m512'], (a, x, y) =>
 *   _mm512_fmadd_ps(_mm512_set1_ps(a), x, y),
 * );
 * saxpy(out, 2.5, xs, ys);
 */
export const kernel: KernelMaker = (parameters, body, options) =>
  (loadCompiler().kernel as KernelMaker)(parameters, body, options);

/**
 * As `kernel`, for a body that carries a state from register to register: it takes the state first,
 * and returns the next. Each call starts from `initial` and gives the last state. The option `pad`
 * fills a last partial register.
 *
 * @example
 * const sums = fold(['__m512'], _mm512_setzero_ps(), _mm512_add_ps, { pad: 0 });
 * _mm512_reduce_add_ps(sums(xs));
 */
export const fold: FoldMaker = (parameters, initial, body, options) =>
  (loadCompiler().fold as FoldMaker)(parameters, initial, body, options);

// Thousands of compiled `export` statements would take several times longer to load than this
// loop. The build declares these names in types/generated/ and lists them in dist/index.mjs.
const exported = module.exports as Record<string, unknown>;
Object.assign(exported, PERMUTATIONS);
signatureTable.names.concat(signatureTable.maths).forEach((name, id) => {
  exported[name] = functions[id];
});
for (const [alias, id] of Object.entries(signatureTable.aliases)) exported[alias] = functions[id];
