// Builds peers.c for the target in use.
import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { cpu } from 'immintrin';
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
  const source = join(__dirname, '../../../bench/kernels/peers.c');
  const binary = join(__dirname, `peers-${cpu.target}.node`);
  const headers = join(dirname(require.resolve('node-api-headers')), 'include');
  const common = [
    '-O3',
    '-ffp-contract=off',
    '-falign-loops=64',
    '-shared',
    '-fPIC',
    `-I${headers}`,
  ];
  const { status } = spawnSync(
    process.env.CC ?? 'cc',
    [...common, ...FLAGS[cpu.target], source, '-o', binary],
    { stdio: 'inherit' },
  );
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it has only just been built
  return status === 0 ? (require(binary) as Contender) : undefined;
}
