// Building one platform's binary with prebuildify, and checking it.
import { readdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { NATIVE_INPUTS, VERSION, exists, libc } from '../setup/native';
import { root, run, runIfStale, runTool } from '../setup/steps';
import { unguardedInstructions } from './baseline';
import { RUNTIMES, runOn, toolsOf } from './runtimes';
import type { Runtime } from './runtimes';
import { tooNewSymbols } from './symbols';
import { variantFolder } from './variants';

export interface Platform {
  readonly name: string;
  readonly runtime: Runtime;
  /** For a cross build: what its binutils' names start with, and its compiler's after that. */
  readonly cross?: readonly [prefix: string, compiler: string];
}

const HOST = `${process.platform}-${process.arch}`;

const CROSS: readonly Platform[] = [
  { name: 'linux-arm64', runtime: RUNTIMES.arm64, cross: ['aarch64-linux-gnu-', 'g++'] },
  { name: 'win32-x64', runtime: RUNTIMES.windows, cross: ['x86_64-w64-mingw32-', 'g++-posix'] },
];

export const PLATFORMS: readonly Platform[] = [
  { name: HOST, runtime: RUNTIMES.host },
  ...(HOST === 'linux-x64' ? CROSS : []),
];

/** The programs that building and running it needs and that are not installed. */
export function missingTools({ cross, runtime }: Platform): string[] {
  return [...(cross ? [cross.join('')] : []), ...toolsOf(runtime)].filter((tool) => !exists(tool));
}

function compile({ name, cross }: Platform, folder: string): void {
  const [system, arch] = name.split('-');
  const env = {
    ...process.env,
    CMAKE_BUILD_PARALLEL_LEVEL: String(availableParallelism()),
    ...(cross && { CMAKE_TOOLCHAIN_FILE: join(root, 'cmake', `${name}.cmake`) }),
  };
  // prebuildify hands its arguments to cmake-js as if to node-gyp; `--target` becomes CMake's.
  const cmakeJs = join(dirname(require.resolve('cmake-js/package.json')), 'bin', 'cmake-js');
  const args = [
    '--napi',
    '--node-gyp',
    cmakeJs,
    '--target',
    'immintrin',
    '--platform',
    system,
    '--arch',
    arch,
  ];
  if (system === 'linux') args.push('--tag-libc');
  runTool('prebuildify', 'bin.js', args, { cwd: folder, env });
}

function audit({ name, cross }: Platform, binary: string): void {
  const problems = [
    ...(name.startsWith('linux') && (cross || libc() === 'glibc') ? tooNewSymbols(binary) : []),
    ...(/^(linux|win32)-x64$/.test(name) ? unguardedInstructions(binary) : []),
  ];
  if (problems.length > 0) {
    throw new Error(`the ${name} binary would not run everywhere:\n${problems.join('\n')}`);
  }
  run(`${cross?.[0] ?? ''}strip`, [name.startsWith('darwin') ? '-x' : '--strip-all', binary]);
}

/** Builds, audits, strips and runs a binary. Gives the folder whose `prebuilds` holds it. */
export function prebuild(platform: Platform): string {
  const folder = variantFolder(platform.name);
  const output = join(folder, 'prebuilds', platform.name);
  runIfStale({
    name: `prebuild-${platform.name}`,
    inputs: [...NATIVE_INPUTS, 'scripts/release'],
    outputs: [output],
    settings: VERSION,
    action: () => {
      rmSync(output, { recursive: true, force: true });
      compile(platform, folder);
      audit(platform, join(output, readdirSync(output)[0]));
    },
  });
  process.stderr.write(runOn(platform.runtime, folder, ['test/support/probe.js']));
  return folder;
}
