// The public types of `compile`.

export interface CompileOptions {
  /**
   * `() => [TABLE, helper]`: the outer values that the function and its helpers name, other than this
   * package's own exports. Those listed are read at each call, so list any that may be rebound. List all
   * where there is no inspector to find them: on Bun and Deno, and under Node's permission model.
   */
  readonly uses?: () => readonly unknown[];
}

export interface CompiledProperties {
  /** What ran the last call: machine code, or the function itself. Undefined before the first. */
  readonly backend: 'jit' | 'javascript' | undefined;
  /** Why the back end is `'javascript'`. */
  readonly reason: string | undefined;
  /** The intrinsics in the last call's code that this CPU has no fast way to run. Each costs a call of the model. */
  readonly modelled: readonly string[];
  /** The code of the last call, as text for people. */
  readonly disassemble: () => string;
}

export type Compiled<F> = F & CompiledProperties;

export type Compiler = <F extends (...args: never[]) => unknown>(
  f: F,
  options?: CompileOptions,
) => Compiled<F>;

export interface Status extends Omit<CompiledProperties, 'disassemble'> {
  readonly disassemble: (() => string) | undefined;
}
