// Outer variables are read once, since reading them is slow. They are looked at again now and then, to
// warn of one that has been given another value.
import { builtinName } from '../frontend/source/builtins/identity';
import { intrinsicOf } from '../frontend/source/intrinsics/identity';
import { OuterLookup } from '../frontend/source/outside/outer';
import type { Bindings, Definition } from '../frontend/source/outside/outer';

/** The call at which to look next: 2, 16, 256, 4,096 and so on. */
export const nextLookAfter = (calls: number): number => (calls < 16 ? 16 : 16 * calls);

export function warnOfRebinding(title: string, name: string): void {
  process.emitWarning(
    `compile: ${name} has been given a new value, but ${title} keeps the one that it first read. ` +
      `To have it read at each call, list it in the option uses: compile(f, { uses: () => [${name}] })`,
    { code: 'IMMINTRIN_REBOUND_VARIABLE' },
  );
}

const isLibrary = (value: unknown): boolean =>
  typeof value === 'function' &&
  (intrinsicOf(value) !== undefined || builtinName(value) !== undefined);

/** The name of one, if any has been. */
export function findRebound(bindings: Bindings, { callers }: Definition): string | undefined {
  const lookup = new OuterLookup(new Map(), callers);
  for (const [f, variables] of bindings) {
    for (const [name, { value, isGlobal, isVariable }] of variables) {
      if (
        !isVariable ||
        isLibrary(value) ||
        (isGlobal && /^(Math|NaN|Infinity|Atomics)$/.test(name))
      )
        continue;
      const now = lookup.variable(f, name);
      if (typeof now === 'object' && !Object.is(now.value, value)) return name;
    }
  }
  return undefined;
}
