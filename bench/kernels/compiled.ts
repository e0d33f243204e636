// Builds peers.c for the target in use.
import { cpu } from 'immintrin';
import { buildAddon } from '../addon';
import type { Contender } from './work';

/** C has no scalar model, so `scalar` meets 128-bit vectors, as it would on ARM. */
const FLAGS = {
  avx512: ['-march=x86-64-v4'],
  avx2: ['-march=x86-64-v3'],
  sse2: [],
  scalar: [],
};

/** Undefined where it does not build: off x86, or with no compiler. */
export function compiled(): Contender | undefined {
  const peers = buildAddon(`peers-${cpu.target}`, ['kernels/peers.c'], FLAGS[cpu.target]);
  return peers as Contender | undefined;
}
