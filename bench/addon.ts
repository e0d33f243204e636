// Builds C peers into an addon, so that they work on the same arrays as everyone else.
import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';

/** The exports, or undefined where it does not build. `sources` are relative to bench/. */
export function buildAddon(
  name: string,
  sources: readonly string[],
  flags: readonly string[],
): unknown {
  const files = sources.map((source) => join(__dirname, '../../bench', source));
  const binary = join(__dirname, `${name}.node`);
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
    [...common, ...flags, ...files, '-o', binary],
    { stdio: 'inherit' },
  );
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it has only just been built
  return status === 0 ? require(binary) : undefined;
}
