// The only module that loads the native binary.
import { join } from 'node:path';
import type { Addon } from '../types/addon';

const root = join(__dirname, '..');

function explain(file: string | undefined, cause: unknown): Error {
  const platform = `${process.platform}-${process.arch}`;
  const reason = cause instanceof Error ? cause.message.trim().split('\n')[0] : String(cause);
  const tried =
    file === undefined
      ? `Looked in ${join(root, 'build', 'Release')} and ${join(root, 'prebuilds', platform)}.`
      : `Tried ${file}.`;
  const message = [
    `immintrin has no usable native binary for ${platform}.`,
    tried,
    reason,
    'To compile one, install a C++17 compiler (gcc or clang) and CMake, then run:',
    `  node "${join(root, 'scripts', 'setup', 'install.js')}"`,
    'A package manager that skips install scripts leaves this step to you.',
  ].join('\n');
  return Object.assign(new Error(message, { cause }), { code: 'ERR_IMMINTRIN_NO_BINARY' });
}

/* eslint-disable @typescript-eslint/no-require-imports -- node-gyp-build has no types */
function load(): Addon {
  const finder = require('node-gyp-build') as { resolve: (folder: string) => string };
  let file: string | undefined;
  try {
    file = finder.resolve(root);
    return require(file) as Addon;
  } catch (cause) {
    throw explain(file, cause);
  }
}
/* eslint-enable @typescript-eslint/no-require-imports */

export const addon: Addon = load();
