// A program: its functions, and the memory that they share.
import type { Intrinsic } from '../../../types/catalog';
import { Layout } from './layout';
import type { Func, Type } from './nodes';

/** An intrinsic that native code runs. A number among its arguments is an immediate. */
export interface NativeStep {
  readonly intrinsic: Intrinsic;
  readonly result: number;
  readonly args: readonly ({ readonly offset: number } | number)[];
}

export class Program {
  /** The first is the one that native code enters. */
  readonly functions: Func[] = [];
  /** Each call has its own. */
  readonly context: Layout;
  /** Read-only. */
  readonly pool: Layout;
  readonly steps: NativeStep[] = [];
  /** The most that any exit leaves. */
  resultBytes = 0;

  constructor(readonly exchangeBytes: number) {
    this.pool = this.context = new Layout(exchangeBytes);
  }

  get main(): Func {
    return this.functions[0];
  }

  addFunction(name: string, results: Type[] = []): Func {
    const func = { name, params: [], results, body: [], frame: this.context };
    this.functions.push(func);
    return func;
  }
}
