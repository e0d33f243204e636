// V8's code cache for the compiler. A first compilation runs hundreds of functions once each, and
// spends longer parsing them than running them. The cache holds their bytecode.
//
// It is optional. Whatever is unusual, from a test runner's loader to a file that has changed,
// means that Node loads the source as it would have.
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { renameSync, writeFileSync } from 'node:fs';
import { Module, createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { addon } from './addon';

/** What loader hooks rely on too, though Node does not document it. */
interface Loadable extends Module {
  load(file: string): void;
  _compile(text: string, file: string, ...rest: unknown[]): unknown;
}

/** Of one module. V8 checks only the source's length, so its text has a checksum, as the data has. */
type Entry = readonly [name: string, ofText: number, ofData: number, bytes: number];

/** The first line of the file, as JSON. The entries' data follows. */
interface Header {
  readonly engine: string;
  readonly entries: readonly Entry[];
}

/** Gives the script of a module's wrapped text, or nothing to leave it to Node. */
type Compiler = (text: Buffer, file: string) => Script | undefined;

type Wrapper = (this: unknown, ...args: unknown[]) => unknown;

const ENGINE = [process.version, process.versions.v8, process.platform, process.arch].join(' ');
const prototype = Module.prototype as Loadable;
let native: NodeJS.Require;

/** While a cache is being made, the modules that were loaded for it. */
let recorded: Map<string, readonly [Buffer, Script]> | undefined;

/** `module.path` is a path that file tracers do not follow, so they leave the cache behind. */
const cacheFile = (): string => join(module.path, 'compiler.cache');

const [BEFORE, AFTER] = ['(function (exports, require, module, __filename, __dirname) {\n', '\n})'];

/** Reads a module into its wrapper. Each copy of so long a text would cost a millisecond. */
function readWrapped(file: string): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const text = Buffer.allocUnsafe(BEFORE.length + size + AFTER.length);
    let end = text.write(BEFORE);
    end += readSync(descriptor, text, end, size, 0);
    return text.subarray(0, end + text.write(AFTER, end));
  } finally {
    closeSync(descriptor);
  }
}

const scriptOf = (text: Buffer, filename: string, cachedData?: Uint8Array): Script =>
  new Script(text.toString(), { filename, lineOffset: -1, cachedData });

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

/** Only Node's own handler calls its primordials. */
const hasHooks = (): boolean =>
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- tools still use it
  !String(native.extensions['.js']).includes('StringPrototypeEndsWith(');

function readCache(file: string): Compiler | undefined {
  const cache = readFileSync(file);
  let at = cache.indexOf('\n') + 1;
  const { engine, entries } = JSON.parse(cache.toString('utf8', 0, at)) as Header;
  if (engine !== ENGINE) return undefined;
  const parts = entries.map((entry) => [entry, cache.subarray(at, (at += entry[3]))] as const);
  return (text, source) => {
    const [name, ofText] = [basename(source), addon.checksum(text)];
    const [entry, data] = parts.find(([one]) => one[0] === name && one[1] === ofText) ?? [];
    // If V8 rejects the data, as it does under other flags, it compiles the text.
    return data && entry?.[2] === addon.checksum(data) ? scriptOf(text, source, data) : undefined;
  };
}

/** A `require` for `parent`. A bundle asks for each module many times, and finding one is slow. */
function requireFor(parent: NodeJS.Module, compiler: Compiler): (id: string) => unknown {
  const loaded = new Map<string, unknown>();
  const find = (id: string): unknown => {
    if (id.startsWith('node:')) return parent.require(id);
    const known = id.startsWith('.') && native.cache[`${join(parent.path, id)}.js`];
    if (known) return known.exports;
    const file = createRequire(parent.filename).resolve(id);
    const isNew = file.endsWith('.js') && !(file in native.cache);
    return isNew ? load(parent, file, compiler) : parent.require(file);
  };
  return (id) => loaded.get(id) ?? loaded.set(id, find(id)).get(id);
}

/** If there are hooks on a file's extension they run, and `compiler` is given the text that they leave. */
function load(parent: NodeJS.Module, file: string, compiler: Compiler): unknown {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- `isLoadedByNode` has checked
  const child = new Module(file, parent) as Loadable;
  const run = (text: Buffer): boolean => {
    const wrapper = compiler(text, file)?.runInThisContext() as Wrapper | undefined;
    const exports: unknown = child.exports;
    wrapper?.call(exports, exports, requireFor(child, compiler), child, file, dirname(file));
    return wrapper !== undefined;
  };
  native.cache[file] = Object.assign(child, { filename: file });
  try {
    if (hasHooks()) {
      child._compile = (text, ...rest) =>
        run(Buffer.from(BEFORE + text + AFTER)) || prototype._compile.call(child, text, ...rest);
      child.load(file);
    } else if (run(readWrapped(file))) child.loaded = true;
    else child.load(file);
  } catch (error) {
    Reflect.deleteProperty(native.cache, file);
    throw error;
  }
  return child.exports;
}

function record(text: Buffer, file: string): Script {
  const script = scriptOf(text, file);
  recorded?.set(file, [text, script]);
  return script;
}

function compilerFor(parent: NodeJS.Module): Compiler | undefined {
  try {
    if (!isLoadedByNode(parent)) return undefined;
    native = createRequire(parent.filename);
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
    return {
      data,
      entry: [basename(file), addon.checksum(text), addon.checksum(data), data.length] as const,
    };
  });
  if (parts.length === 0) throw new Error('Node did not load the compiler in the ordinary way');
  const header: Header = { engine: ENGINE, entries: parts.map(({ entry }) => entry) };
  const file = cacheFile();
  const chunks = [Buffer.from(`${JSON.stringify(header)}\n`), ...parts.map(({ data }) => data)];
  // A process that starts meanwhile sees the whole file or none.
  writeFileSync(`${file}.${process.pid}`, Buffer.concat(chunks));
  renameSync(`${file}.${process.pid}`, file);
}
