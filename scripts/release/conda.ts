// Programs from conda-forge, installed under out/conda by micromamba.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from '../setup/steps';

/** Gives the environment's folder. `platform` is conda's name for another system than this one. */
export function condaEnvironment(spec: string, platform?: string): string {
  const folder = join(
    root,
    'out',
    'conda',
    [spec, platform ?? 'host'].join('-').replace(/\W/g, '-'),
  );
  const finished = join(folder, '.finished');
  if (existsSync(finished)) return folder;
  rmSync(folder, { recursive: true, force: true });
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  const foreign = platform === undefined ? [] : ['--platform', platform];
  run('micromamba', [
    'create',
    '--yes',
    '--quiet',
    '--prefix',
    folder,
    ...channel,
    ...foreign,
    spec,
  ]);
  writeFileSync(finished, '');
  return folder;
}
