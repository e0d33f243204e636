// A program: its functions, and the memory that they share.
import { Layout } from './layout';
import { walk } from './nodes';
import type { Func, Type } from './nodes';
import type { Remark } from './remarks';

/** The exits that any program may take. With the last, the host's exception is on its way. */
export const [ARRAY_CHANGED, STACK_OVERFLOW, HOST_FAILED] = [-1, -2, -3];
export const [STOPPED, OUT_OF_MEMORY] = [-4, -5];
/** A thread has run its range of a parallel loop. */
export const RANGE_DONE = -7;
/** Less the number of a lane, one of whose tasks has thrown. */
export const TASK_FAILED = -16;

/** Those functions, and all that they call. */
export function reachableFrom(roots: readonly Func[]): Func[] {
  const found = new Set(roots);
  for (const { body } of found)
    walk(body, (one) => one.kind === 'value' && one.callee && found.add(one.callee));
  return [...found];
}

/** Whose modes MXCSR has: the thread's, for intrinsics, or the default, for JavaScript's arithmetic. */
export type Mode = 'thread' | 'default';

/** A function that is compiled once for a process. It is the `main` of a program of its own. */
export interface Import {
  readonly program: Program;
  readonly mode: Mode;
}

export class Program {
  /** The first is the one that native code enters. No other may call it. */
  readonly functions: Func[] = [];
  /** What lowering has made them call besides. */
  readonly imports = new Map<Func, Import>();
  /** Each call has its own. */
  readonly context: Layout;
  /** Read-only. */
  readonly pool = new Layout();
  /** For `explain`. */
  readonly remarks: Remark[] = [];
  /** The most that any exit leaves. */
  resultBytes = 0;

  constructor(public exchangeBytes: number) {
    this.context = new Layout(exchangeBytes);
  }

  get main(): Func {
    return this.functions[0];
  }

  addFunction(name: string, results: Type[] = []): Func {
    const func = { name, params: [], results, body: [], frame: new Layout() };
    this.functions.push(func);
    return func;
  }
}
