// `npm run bench:arm64 [CPU]`: builds the counter and the cookbook's C twins, and counts under QEMU.
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { main, root, run } from '../setup/steps';
import { armAddon, armNode } from './arm64';

const TWINS = ['addon', 'bytes', 'crc', 'numbers', 'search'];

main(() => {
  const cpu = process.argv.at(2) ?? 'neoverse-n1';
  const folder = join(root, 'out', 'bench', 'arm64');
  const [plugin, peers, counts] = ['counter.so', 'simde.node', 'count'].map((name) =>
    join(folder, name),
  );
  const headers = join(dirname(require.resolve('node-api-headers')), 'include');
  mkdirSync(folder, { recursive: true });
  run('cc', ['-O2', '-shared', '-fPIC', 'bench/arm64/counter.c', '-o', plugin]);
  run('clang-19', [
    ...['--target=aarch64-linux-gnu', '-mcpu=neoverse-n1', '-O3', '-ffp-contract=off'],
    ...['-fno-math-errno', '-shared', '-fPIC', '-Ibench/arm64', `-I${headers}`],
    ...[...TWINS.map((name) => `bench/cookbook/c/${name}.c`), '-lm', '-o', peers],
  ]);
  const [command, ...args] = armNode(cpu, '-plugin', `${plugin},to=${counts}`);
  const env = { ...process.env, IMMINTRIN_PREBUILD: armAddon() };
  // With one thread V8 optimises at the same point in every run.
  run(command, [...args, '--single-threaded', join(folder, 'count.js'), counts, peers], { env });
});
