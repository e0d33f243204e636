// V8's code cache for the compiler. A first compilation runs hundreds of functions once each, and
// spends longer parsing them than running them. The cache holds their bytecode.
//
// It is optional. Whatever is unusual, from a test runner's loader to a file that has changed,
// means that Node loads the source as it would have.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { Module, createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';
import type * as zlib from 'node:zlib';

/** What loader hooks rely on too, though Node does not document it. */
interface Loadable extends Module {
  load(file: string): void;
  _compile(text: string, file: string, ...rest: unknown[]): unknown;
}

/** Of one module. V8 checks only the source's length, so the checksum covers its text and the data. */
type Entry = readonly [name: string, checksum: number, bytes: number];

/** The first line of the file, as JSON. The entries' data follows. */
interface Header {
  readonly engine: string;
  readonly entries: readonly Entry[];
}

/** Gives the script of a module's text, or nothing to leave it to Node. */
type Compiler = (text: string, file: string) => Script | undefined;

const ENGINE = [process.version, process.versions.v8, process.platform, process.arch].join(' ');
const prototype = Module.prototype as Loadable;

/** While a cache is being made, the modules that were loaded for it. */
let recorded: Map<string, readonly [string, Script]> | undefined;

/** `module.path` is a path that file tracers do not follow, so they leave the cache behind. */
const cacheFile = (): string => join(module.path, 'compiler.cache');

function checksumOf(text: string, data: Uint8Array): number {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only if there is a cache
  const { crc32 } = require('node:zlib') as typeof zlib;
  return crc32(data, crc32(text));
}

const scriptOf = (text: string, filename: string, cachedData?: Uint8Array): Script =>
  new Script(`(function (exports, require, module, __filename, __dirname) {\n${text}\n})`, {
    filename,
    lineOffset: -1,
    cachedData,
  });

/**
 * Bundlers and jest have a `module` of their own. Bytecode from a cache has no counters for
 * coverage, and a tool that has replaced `_compile` must see every module.
 */
const isLoadedByNode = (parent: unknown): boolean =>
  parent instanceof Module &&
  !('bun' in process.versions || 'deno' in process.versions) &&
  !process.env.NODE_V8_COVERAGE &&
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only read
  String(prototype._compile).includes('wrapSafe(');

function readCache(file: string): Compiler | undefined {
  const cache = readFileSync(file);
  let at = cache.indexOf('\n') + 1;
  const { engine, entries } = JSON.parse(cache.toString('utf8', 0, at)) as Header;
  if (engine !== ENGINE) return undefined;
  const parts = entries.map(([name, checksum, bytes]) => ({
    name,
    checksum,
    data: cache.subarray(at, (at += bytes)),
  }));
  return (text, source) => {
    const part = parts.find(
      ({ name, checksum, data }) =>
        name === basename(source) && checksum === checksumOf(text, data),
    );
    // If V8 rejects the data, as it does under other flags, it compiles the text.
    return part && scriptOf(text, source, part.data);
  };
}

/** A `require` for `parent`. A bundle asks for each module many times, and finding one is slow. */
function requireFor(parent: NodeJS.Module, compiler: Compiler): (id: string) => unknown {
  const loaded = new Map<string, unknown>();
  let native: NodeJS.Require | undefined;
  return (id) => {
    if (loaded.has(id)) return loaded.get(id);
    native ??= createRequire(parent.filename);
    const file = native.resolve(id);
    const isNew = file.endsWith('.js') && !(file in native.cache);
    const exports: unknown = isNew
      ? load(parent, file, native.cache, compiler)
      : (native.cache[file]?.exports ?? parent.require(id));
    loaded.set(id, exports);
    return exports;
  };
}

/** Hooks on a file's extension still run, and `compiler` is given the text that they leave. */
function load(
  parent: NodeJS.Module,
  file: string,
  modules: NodeJS.Dict<NodeJS.Module>,
  compiler: Compiler,
): unknown {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- `isLoadedByNode` has checked
  const child = new Module(file, parent) as Loadable;
  child._compile = (text, _, ...rest) => {
    const script = compiler(text, file);
    if (script === undefined) return prototype._compile.call(child, text, file, ...rest);
    const run = script.runInThisContext() as (...args: unknown[]) => unknown;
    const exports: unknown = child.exports;
    return run.call(exports, exports, requireFor(child, compiler), child, file, dirname(file));
  };
  modules[file] = child;
  try {
    child.load(file);
  } catch (error) {
    Reflect.deleteProperty(modules, file);
    throw error;
  }
  return child.exports;
}

function record(text: string, file: string): Script {
  const script = scriptOf(text, file);
  recorded?.set(file, [text, script]);
  return script;
}

function compilerFor(parent: NodeJS.Module): Compiler | undefined {
  try {
    if (!isLoadedByNode(parent)) return undefined;
    return recorded ? record : readCache(cacheFile());
  } catch {
    return undefined;
  }
}

/** As `parent.require(id)`, with the cache for all that it loads. Undefined if there is none to use. */
export function requireCached(parent: NodeJS.Module, id: string): unknown {
  const compiler = compilerFor(parent);
  return compiler && requireFor(parent, compiler)(id);
}

/** Runs `warmUp`, which must be the first to load the compiler, and keeps what V8 has compiled by then. */
export function writeCodeCache(warmUp: () => void): void {
  recorded = new Map();
  warmUp();
  const parts = [...recorded].map(([file, [text, script]]) => {
    const data = script.createCachedData();
    return { data, entry: [basename(file), checksumOf(text, data), data.length] as const };
  });
  if (parts.length === 0) throw new Error('Node did not load the compiler in the ordinary way');
  const header: Header = { engine: ENGINE, entries: parts.map(({ entry }) => entry) };
  const file = cacheFile();
  const chunks = [Buffer.from(`${JSON.stringify(header)}\n`), ...parts.map(({ data }) => data)];
  // A process that starts meanwhile sees the whole file or none.
  writeFileSync(`${file}.${process.pid}`, Buffer.concat(chunks));
  renameSync(`${file}.${process.pid}`, file);
}
