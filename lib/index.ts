import { signatureTable } from './intrinsics/catalog';
import { functions } from './intrinsics/functions';
import { PERMUTATIONS } from './intrinsics/permutations';
import type { FoldMaker, KernelMaker } from './kernel/types';

export type { HalfArray, IntegerArray, TypedArray } from './arrays';
export { cpu } from './cpu';
export type { Cpu } from './cpu';
export type { Feature, Target } from './features';
export * from './intrinsics/constants';
export { lookup } from './intrinsics/lookup';
export type { Backend, IntrinsicInfo } from './intrinsics/lookup';
export * from './intrinsics/macros';
export type { Fold, Kernel, KernelOptions, KernelParameter } from './kernel/types';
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

let kernels: { kernel: KernelMaker; fold: FoldMaker } | undefined;
const loadKernels = (): NonNullable<typeof kernels> =>
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
  (kernels ??= require('./kernel') as NonNullable<typeof kernels>);

/** Traces `body` once, and gives a function that runs it natively over whole arrays. */
export const kernel: KernelMaker = (parameters, body, options) =>
  loadKernels().kernel(parameters, body, options);

/** As `kernel`, for a body that carries a state from vector to vector. A call gives the last state. */
export const fold: FoldMaker = (parameters, initial, body, options) =>
  loadKernels().fold(parameters, initial, body, options);

// Thousands of compiled `export` statements would take several times longer to load than this
// loop. The build declares these names in types/generated/ and lists them in dist/index.mjs.
const exported = module.exports as Record<string, unknown>;
Object.assign(exported, PERMUTATIONS);
signatureTable.names.forEach((name, id) => {
  exported[name] = functions[id];
});
for (const [alias, id] of Object.entries(signatureTable.aliases)) exported[alias] = functions[id];
