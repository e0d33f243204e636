import { signatureTable } from './intrinsics/catalog';
import { functions } from './intrinsics/functions';
import { PERMUTATIONS } from './intrinsics/permutations';

export type { IntegerArray, TypedArray } from './arrays';
export { cpu } from './cpu';
export type { Cpu } from './cpu';
export type { Feature, Target } from './features';
export * from './intrinsics/constants';
export { lookup } from './intrinsics/lookup';
export type { Backend, IntrinsicInfo } from './intrinsics/lookup';
export * from './intrinsics/macros';
export { alloc } from './registers/alloc';
export type {
  Register,
  VectorArgument,
  __m128,
  __m128d,
  __m128i,
  __m256,
  __m256d,
  __m256i,
  __m512,
  __m512d,
  __m512i,
} from './registers/register';

// Thousands of compiled `export` statements would take several times longer to load than this
// loop. The build declares these names in types/generated/ and lists them in dist/index.mjs.
const exported = module.exports as Record<string, unknown>;
Object.assign(exported, PERMUTATIONS);
signatureTable.names.forEach((name, id) => {
  exported[name] = functions[id];
});
