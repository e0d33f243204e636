// The entry to the compiler. With compiling turned off, nothing more is loaded.
import { requireCached } from '../code-cache';
import { wrongType } from '../errors';
import type * as Whole from './whole';
import type { Settings } from './frontend/source/outside/outer';
import { methodsFor } from './manner';
import type { Runner } from './manner';
import type { Finding, Status } from './types';

type Callable = (...args: unknown[]) => unknown;

const OFF: Status = {
  backend: 'javascript',
  reason: 'IMMINTRIN_COMPILE is off',
  modelled: Object.freeze([]),
  disassemble: undefined,
};

let compiler: typeof Whole | undefined;
export const loadCompiler = (): typeof Whole =>
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
  (compiler ??= (requireCached(module, './whole') ?? require('./whole')) as typeof Whole);

function isOff(): boolean {
  const text = process.env.IMMINTRIN_COMPILE ?? '';
  const setting = text.trim().toLowerCase();
  if (setting === '' || setting === 'on' || setting === 'off') return setting === 'off';
  throw new RangeError(`IMMINTRIN_COMPILE must be on or off; got ${JSON.stringify(text)}`);
}

function settingsIn(options: unknown = {}): Settings {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw wrongType('compile', 'options', 'an object', options);
  }
  const { uses, reassociate, ...others } = options as Record<string, unknown>;
  for (const key of Object.keys(others))
    throw wrongType('compile', 'each option', '"uses" or "reassociate"', key);
  if (uses !== undefined && typeof uses !== 'function')
    throw wrongType('compile', 'uses', 'a function like () => [TABLE, helper]', uses);
  if (reassociate !== undefined && typeof reassociate !== 'boolean')
    throw wrongType('compile', 'reassociate', 'true or false', reassociate);
  return { uses: uses as Settings['uses'], reassociate };
}

const passingOn = (f: Callable): Callable =>
  function (this: unknown, ...args) {
    return f.apply(this, args);
  };

const plainRunner = (f: Callable): Runner => ({
  call: (self, args, { mode }) => (mode === 'prepare' ? undefined : f.apply(self, [...args])),
});

/** `caller` is the function that users call. */
export function compile(
  f: unknown,
  options: unknown,
  caller: (...args: never[]) => unknown,
): Callable {
  if (typeof f !== 'function') throw wrongType('compile', 'f', 'a function', f);
  const settings = settingsIn(options);
  const [call, status, runner] = isOff()
    ? [passingOn(f as Callable), () => OFF, plainRunner(f as Callable)]
    : loadCompiler().prepare(f, settings, caller);
  const live = (key: keyof Status): PropertyDescriptor => ({
    get: () => status()[key],
    enumerable: true,
  });
  const disassemble = (): string => {
    const { disassemble: list, reason = 'it has not been called yet' } = status();
    return list?.() ?? `; no machine code: ${reason}`;
  };
  const explain = (): Finding[] => {
    const { explain: list, reason } = status();
    if (list) return list();
    if (reason === undefined)
      throw new Error(
        `explain: ${f.name || 'the function'} has no code yet. Call it first, or its prepare`,
      );
    return [{ kind: 'javascript', line: 1, message: `it runs as JavaScript, since ${reason}` }];
  };
  return Object.defineProperties(call, {
    name: { value: f.name },
    length: { value: f.length },
    backend: live('backend'),
    reason: live('reason'),
    modelled: live('modelled'),
    disassemble: { value: disassemble },
    explain: { value: explain },
    ...methodsFor(runner, call),
  });
}
