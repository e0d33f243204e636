import { join } from 'node:path';
import type { Addon } from '../types/addon';

function load(): Addon {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- the package has no types
  const find = require('node-gyp-build') as (root: string) => Addon;
  return find(join(__dirname, '..'));
}

export const addon: Addon = load();
