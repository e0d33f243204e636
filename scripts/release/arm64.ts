// The addon and Node for AArch64, for the tests and counts that run them under QEMU.
import { join } from 'node:path';
import { exists } from '../setup/native';
import { root } from '../setup/steps';
import { RUNTIMES, programOf } from './runtimes';
import { buildVariant } from './variants';

/** The programs that they need and that are not installed. */
export const missingForArm = (): string[] =>
  ['aarch64-linux-gnu-g++', 'qemu-aarch64'].filter((tool) => !exists(tool));

/** Builds it if need be, and gives the folder for IMMINTRIN_PREBUILD. */
export const armAddon = (): string =>
  buildVariant('arm64', { CMAKE_TOOLCHAIN_FILE: join(root, 'cmake', 'linux-arm64.cmake') });

/** The command, on this model of CPU. `options` are QEMU's. */
export const armNode = (cpu: string, ...options: string[]): string[] => [
  ...RUNTIMES.arm64.emulator,
  ...['-cpu', cpu, ...options],
  programOf(RUNTIMES.arm64),
];
