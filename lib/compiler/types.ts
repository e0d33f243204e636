// The public types of `compile`.

export interface CompileOptions {
  /**
   * `() => [TABLE, helper]`: the outer values that the function and its helpers name, other than this
   * package's own exports. Those listed are read at each call, so list any that may be rebound. List all
   * where there is no inspector to find them: on Bun and Deno, and under Node's permission model.
   */
  readonly uses?: () => readonly unknown[];
  /**
   * Lets a loop add up fractions in another order, so that it can be vectorised. That order is the same
   * for every code generator. It holds for the function's helpers too.
   */
  readonly reassociate?: boolean;
}

/** One thing that `explain` has to say. */
export interface Finding {
  /**
   * `vectorised` or `scalar` for an innermost loop, `checked` for a check that is left in one, `modelled`
   * and `javascript` for a step that leaves the machine code, and `small` for too little work.
   */
  readonly kind: 'vectorised' | 'scalar' | 'checked' | 'modelled' | 'javascript' | 'small';
  /** Counted from the first line of the function, or of the helper that the message names. */
  readonly line: number;
  readonly message: string;
}

export interface RunOptions {
  /** Stops an `async` call, which is then rejected with its reason. Once it is aborted, no call starts. */
  readonly signal?: AbortSignal | undefined;
  /**
   * The most threads that `parallel` may use. The default is `IMMINTRIN_THREADS`, or else all cores. A
   * kernel splits its arrays only if it is given this.
   */
  readonly threads?: number | undefined;
}

/** The other ways to run a compiled function, a kernel or a fold. A method gets its `this` by `call`. */
export interface Running<Args extends unknown[], Result> {
  /**
   * Runs on another thread. Arrays in shared memory are used in place. Others are read now, and the
   * elements that have changed are written when the promise settles.
   */
  readonly async: (...args: Args) => Promise<Result>;
  /** Compiles for these kinds of argument, and runs nothing. */
  readonly prepare: (...args: Args) => void;
  /** The same function with these options. It shares the code, and is cheap to make. */
  with(options: RunOptions): this;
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
  /** What became of the loops in the last call's code, and what makes it slow. The list prints as text. */
  readonly explain: () => Finding[];
}

export type Compiled<F> = F &
  CompiledProperties &
  (F extends (...args: infer Args) => infer Result ? Running<Args, Result> : unknown);

export type Compiler = <F extends (...args: never[]) => unknown>(
  f: F,
  options?: CompileOptions,
) => Compiled<F>;

export interface Status extends Omit<CompiledProperties, 'disassemble' | 'explain'> {
  readonly explain?: () => Finding[];
  readonly disassemble: (() => string) | undefined;
}
