// The entry to the compiler. With compiling turned off, nothing more is loaded.
import { requireCached } from '../code-cache';
import { wrongType } from '../errors';
import type * as Whole from './whole';
import type { Uses } from './frontend/source/outside/inputs';
import { methodsFor } from './manner';
import type { Runner } from './manner';
import type { Status } from './types';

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

function usesIn(options: unknown = {}): Uses | undefined {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw wrongType('compile', 'options', 'an object', options);
  }
  const { uses, ...others } = options as Record<string, unknown>;
  for (const key of Object.keys(others)) throw wrongType('compile', 'each option', '"uses"', key);
  if (uses === undefined || typeof uses === 'function') return uses as Uses | undefined;
  throw wrongType('compile', 'uses', 'a function like () => [TABLE, helper]', uses);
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
  const uses = usesIn(options);
  const [call, status, runner] = isOff()
    ? [passingOn(f as Callable), () => OFF, plainRunner(f as Callable)]
    : loadCompiler().prepare(f, uses, caller);
  const live = (key: keyof Status): PropertyDescriptor => ({
    get: () => status()[key],
    enumerable: true,
  });
  const disassemble = (): string => {
    const { disassemble: list, reason = 'it has not been called yet' } = status();
    return list?.() ?? `; no machine code: ${reason}`;
  };
  return Object.defineProperties(call, {
    name: { value: f.name },
    length: { value: f.length },
    backend: live('backend'),
    reason: live('reason'),
    modelled: live('modelled'),
    disassemble: { value: disassemble },
    ...methodsFor(runner, call),
  });
}
