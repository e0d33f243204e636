// The only module that loads the native binary. It must do so from an installed package, from the
// files that a tracer has copied, and from a bundle, and read nothing outside the application.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Addon } from '../types/addon';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- from outside lib/; bundlers inline it
const { version } = require('../package.json') as { version: string };

const PLATFORM = `${process.platform}-${process.arch}`;
/** A binary for musl is tried before one for glibc, since only there can the wrong one seem to load. */
const NAMES = ['immintrin.node', 'immintrin.musl.node', 'immintrin.glibc.node'];

/** Nothing if it is not there, or may not be read. */
function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

const isThere = (file: string): boolean => filesIn(dirname(file)).includes(basename(file));

/**
 * The running file. Only the stack knows it in a bundled ES module, and where a bundler has replaced
 * `__filename`: Turbopack with a path under /ROOT, and Bun with the path at build time.
 */
function ownFile(): string {
  if (typeof __filename === 'string' && isThere(__filename)) return __filename;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 1;
    Error.prepareStackTrace = (_, [site]) => site.getFileName();
    const file = String(new Error().stack);
    return file.startsWith('file:') ? fileURLToPath(file) : file;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

const running = ownFile();
const here = dirname(running);
/** Bundlers do not follow this one. */
const load = createRequire(join(here, 'index.js'));
/** An application may have a file of either name. */
const isBundled = basename(running) !== 'addon.js' || !filesIn(here).includes('features.js');

function packageFolder(): string | undefined {
  try {
    return dirname(isBundled ? load.resolve('immintrin/package.json') : here);
  } catch {
    return undefined;
  }
}

const builtIn = (root: string): string => join(root, 'build', 'Release');
const ownOf = (prebuilds: string): string => join(prebuilds, PLATFORM);
const prebuiltIn = (root: string): string => ownOf(join(root, 'prebuilds'));

function foldersToTry(root: string | undefined): string[] {
  const chosen = process.env.IMMINTRIN_PREBUILD;
  if (chosen) return [builtIn(resolve(chosen)), prebuiltIn(resolve(chosen))];
  if (isBundled) return [here, ...(root === undefined ? [] : [builtIn(root), prebuiltIn(root)])];
  // File tracers take the longest path that they can work out. It must end before the platform,
  // which they would guess.
  return [builtIn(dirname(here)), ownOf(join(__dirname, '..', 'prebuilds'))];
}

function adviceFor(root: string | undefined, cause: unknown): string[] {
  if ((cause as NodeJS.ErrnoException | undefined)?.code === 'ERR_DLOPEN_DISABLED')
    return ['Native addons are turned off. Run Node with --allow-addons, and without --no-addons.'];
  if (isBundled || root === undefined) {
    return [
      `This is a bundle of immintrin ${version}, and a binary cannot be bundled. Either keep node_modules/immintrin of`,
      `that version where it can be reached from ${here}, or copy the binary in its prebuilds/${PLATFORM}`,
      `to ${join(here, NAMES[0])}.`,
      "With Next.js, put serverExternalPackages: ['immintrin'] in next.config.js instead.",
    ];
  }
  return [
    'To compile one, install a C++17 compiler (gcc or clang) and CMake, then run:',
    `  node "${join(root, 'scripts', 'setup', 'install.js')}"`,
    'A package manager that skips install scripts leaves this step to you.',
  ];
}

function firstLineOf(error: unknown): string {
  const message = String((error as Partial<Error>).message);
  return message.trim().split('\n')[0];
}

function find(): Addon {
  const root = packageFolder();
  const folders = foldersToTry(root);
  const tried: string[] = [];
  let cause: unknown;
  for (const folder of folders) {
    const present = filesIn(folder);
    for (const name of NAMES.filter((known) => present.includes(known))) {
      const file = join(folder, name);
      try {
        const found = load(file) as Addon;
        if (found.version === version) return found;
        tried.push(
          `Tried ${file}. It is of another version than ${version}, the version of the JavaScript.`,
        );
      } catch (error) {
        cause = error;
        tried.push(`Tried ${file}. ${firstLineOf(error)}`);
      }
    }
  }
  const message = [
    `immintrin has no usable native binary for ${PLATFORM}.`,
    ...(tried.length > 0 ? tried : [`Looked in ${folders.join(' and ')}.`]),
    ...adviceFor(root, cause),
  ].join('\n');
  const error = Object.assign(new Error(message, { cause }), { code: 'ERR_IMMINTRIN_NO_BINARY' });
  // Node prints the line that throws, unless it has these words. In a minified bundle that line
  // is long enough to fill a pipe, and the message after it would be lost.
  throw Object.defineProperty(error, 'node-do-not-add-exception-line', {});
}

export const addon: Addon = find();
