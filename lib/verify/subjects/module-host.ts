// The process that a module under test runs in. It reads cases on standard input and answers on
// descriptor 3, at once, so that a crash or a hang loses no earlier answer.
import { writeSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { linesOf } from '../corpus/lines';
import { messageOf } from '../errors';
import type { Case, Implementation } from '../types';
import { CANNOT_LOAD } from './process';

interface Exports {
  readonly run?: unknown;
  readonly default?: Exports;
}

async function load(path: string): Promise<Implementation> {
  const exports = (await import(pathToFileURL(require.resolve(path)).href)) as Exports;
  // A CommonJS module's exports arrive as the default, and a compiled one's default within that.
  const found = [exports.run, exports.default, exports.default?.run, exports.default?.default].find(
    (candidate) => typeof candidate === 'function',
  );
  if (found === undefined) throw new Error('it must export a function, as its default or as "run"');
  return found as Implementation;
}

function send(answer: string): void {
  const bytes = Buffer.from(`${answer}\n`);
  for (let sent = 0; sent < bytes.length;) sent += writeSync(3, bytes, sent);
}

function serialise(outcome: unknown): string {
  try {
    // Returning nothing is more often a slip than a wish to skip, so it must not read as null.
    return outcome === undefined ? 'undefined' : JSON.stringify(outcome);
  } catch (error) {
    return messageOf(error).split('\n')[0];
  }
}

async function serve(run: Implementation): Promise<void> {
  // A promise that never settles would let the process end, and pass a hang off as a crash.
  setInterval(() => undefined, 2 ** 30);
  for await (const lines of linesOf(process.stdin)) {
    for (const line of lines) {
      try {
        send(serialise(await run(JSON.parse(line) as Case)));
      } catch (error) {
        send(JSON.stringify({ error: `it threw ${String(error)}` }));
      }
    }
  }
  process.exit(0);
}

load(process.argv[2]).then(serve, (error: unknown) => {
  writeSync(2, `${messageOf(error).split('\n')[0]}\n`);
  process.exit(CANNOT_LOAD);
});
