// Builds of the same sources with another compiler or other flags, each in out/variants/NAME.
// Setting IMMINTRIN_PREBUILD to that folder makes the package load its binary.
import { copyFileSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { NATIVE_INPUTS, compileAddon } from '../setup/native';
import { root } from '../setup/steps';

export function variantFolder(name: string): string {
  const folder = join(root, 'out', 'variants', name);
  mkdirSync(folder, { recursive: true });
  copyFileSync(join(root, 'package.json'), join(folder, 'package.json'));
  for (const entry of [...NATIVE_INPUTS, 'node_modules']) {
    if (!existsSync(join(folder, entry))) symlinkSync(join(root, entry), join(folder, entry));
  }
  return folder;
}

/** `env` has what CMake reads on its first run, such as CXX. cmake-js overrides CXXFLAGS. */
export function buildVariant(name: string, env: NodeJS.ProcessEnv): string {
  const folder = variantFolder(name);
  compileAddon({ cwd: folder, env: { ...process.env, ...env } });
  return folder;
}
