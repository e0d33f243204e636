// Builds the cookbook's C twins, in c/.
import { cpu } from 'immintrin';
import type { Feature } from 'immintrin';
import { buildAddon } from '../addon';
import type { Contender } from './jobs';

const SOURCES = ['addon', 'bytes', 'crc', 'numbers', 'search'].map(
  (name) => `cookbook/c/${name}.c`,
);

const EXTENSIONS: Readonly<Partial<Record<Feature, string>>> = {
  avx512vbmi: '-mavx512vbmi',
  avx512vnni: '-mavx512vnni',
  avx512vpopcntdq: '-mavx512vpopcntdq',
  pclmulqdq: '-mpclmul',
  vpclmulqdq: '-mvpclmulqdq',
};

/** Empty below AVX-512 or with no compiler. A job whose extension the CPU lacks is left out. */
export function compiled(): Partial<Contender> {
  if (cpu.target !== 'avx512') return {};
  const extensions = cpu.features.flatMap((feature) => EXTENSIONS[feature] ?? []);
  const flags = ['-march=x86-64-v4', '-fno-math-errno', ...extensions];
  return buildAddon('cookbook', SOURCES, flags) ?? {};
}
