// Writing a file so that it appears whole or not at all.
import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { open, realpath, rename, stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { badInput, messageOf } from '../errors';

type Text = AsyncIterable<string | Buffer> | Iterable<string | Buffer>;

async function pour(
  text: Text,
  path: string,
  flags: string,
  gzip: boolean,
  mode?: number,
): Promise<void> {
  const file = await open(path, flags, mode);
  // Only a regular file can be flushed to disk, and only a new one is sure to be regular.
  const sink = file.createWriteStream({ flush: flags === 'wx' });
  const source = Readable.from(text, { objectMode: false });
  await (gzip ? pipeline(source, createGzip({ level: 1 }), sink) : pipeline(source, sink));
}

async function replace(
  path: string,
  text: Text,
  keep: () => boolean,
  mode?: number,
): Promise<void> {
  const gzip = /\.gz$/i.test(path);
  const existing = await stat(path).catch(() => undefined);
  // A rename would put a file in the place of a device or a pipe.
  if (existing && !existing.isFile()) return pour(text, path, 'w', gzip);

  const target = existing ? await realpath(path) : path;
  const draft = `${target}.${randomBytes(4).toString('hex')}.partial`;
  const discard = (): void => {
    rmSync(draft, { force: true });
  };
  process.once('exit', discard);
  try {
    await pour(text, draft, 'wx', gzip, mode);
    if (keep()) await rename(draft, target);
  } finally {
    process.off('exit', discard);
    discard();
  }
}

/** Leaves `path` as it was unless all of `text` was written and `keep` then agrees. */
export async function writeWhole(
  path: string,
  text: Text,
  keep = () => true,
  mode?: number,
): Promise<void> {
  try {
    await replace(path, text, keep, mode);
  } catch (error) {
    if (!('syscall' in Object(error))) throw error;
    // Node's message ends in the draft's name, which means nothing to the user.
    throw badInput(`cannot write ${path}: ${messageOf(error).replace(/, \w+ '.*$/s, '')}`);
  }
}
