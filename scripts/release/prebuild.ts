// Fills prebuilds/ before the package is packed. Only a binary that has just run goes in.
// IMMINTRIN_PLATFORMS, a list with commas, asks for exactly those; otherwise every platform whose
// tools are installed is built.
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { main, root } from '../setup/steps';
import { PLATFORMS, missingTools, prebuild } from './platforms';
import type { Platform } from './platforms';

function chosen(): Platform[] {
  const names = (process.env.IMMINTRIN_PLATFORMS ?? '').split(/[\s,]+/).filter(Boolean);
  const unknown = names.filter((name) => !PLATFORMS.some((platform) => platform.name === name));
  if (unknown.length > 0) {
    const known = PLATFORMS.map(({ name }) => name).join(', ');
    throw new Error(`IMMINTRIN_PLATFORMS may name ${known}; got ${unknown.join(', ')}`);
  }
  return PLATFORMS.filter((platform) => {
    if (names.length > 0 && !names.includes(platform.name)) return false;
    const missing = missingTools(platform);
    if (missing.length === 0) return true;
    const reason = `${platform.name} needs ${missing.join(' and ')} (see docs/platforms.md)`;
    if (names.length > 0) throw new Error(reason);
    console.error(`immintrin: left out of the package: ${reason}`);
    return false;
  });
}

main(() => {
  const folders = chosen().map(prebuild);
  const prebuilds = join(root, 'prebuilds');
  for (const entry of readdirSync(prebuilds, { withFileTypes: true })) {
    if (entry.isDirectory()) rmSync(join(prebuilds, entry.name), { recursive: true });
  }
  for (const folder of folders) cpSync(join(folder, 'prebuilds'), prebuilds, { recursive: true });
});
