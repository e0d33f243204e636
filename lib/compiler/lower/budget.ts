// How much lowering has made of one program. One intrinsic can become hundreds of operations, so the
// front end's limit does not bound the time and memory of what follows. This one does.
import { some, touchesMxcsr } from '../ir/nodes';
import type { Program } from '../ir/program';

/** From here on, long expansions are called instead of repeated. */
const CROWDED = 20_000;
const MOST_VALUES = 400_000;

export class Budget {
  private static readonly all = new WeakMap<Program, Budget>();
  values = 0;
  /** Those of them that came from inlining maths functions. */
  inlinedMaths = 0;
  /** The intrinsics whose expansion has been found to be long. */
  readonly long = new Set<number>();
  private sets: boolean | undefined;

  private constructor(private readonly program: Program) {}

  static of(program: Program): Budget {
    const budget = Budget.all.get(program) ?? new Budget(program);
    Budget.all.set(program, budget);
    return budget;
  }

  get isCrowded(): boolean {
    return this.values > CROWDED;
  }

  /** Whether the modes can come to differ from those that the call starts with. */
  get setsMxcsr(): boolean {
    return (this.sets ??= this.program.functions.some(({ body }) =>
      some(
        body,
        (one) =>
          one.kind === 'value' &&
          one.op === 'intrinsic' &&
          one.type === 'void' &&
          touchesMxcsr(one),
      ),
    ));
  }

  spend(values: number): void {
    this.values += values;
    if (this.values <= MOST_VALUES) return;
    const message =
      `${this.program.main.name}: it is too large to compile, at over ${MOST_VALUES} operations on this CPU. ` +
      'Keep tables in typed arrays so that loops over them stay loops, or split the function';
    throw Object.assign(new RangeError(message), { code: 'ERR_IMMINTRIN_COMPILE' });
  }
}
