// What code generation must know of a program's functions together.
import { isPlain, touchesMxcsr, walk } from '../ir/nodes';
import type { Func, Op, Statement } from '../ir/nodes';
import type { Mode, Program } from '../ir/program';

export class CallGraph {
  /** Those that `main` reaches, each after its callees unless they call it too. `main` is last. */
  readonly order: Func[] = [];
  readonly imported = new Set<Func>();
  /** Whether some function can be entered while it is running. */
  isRecursive = false;
  /** Whether some function sets MXCSR. */
  setsMxcsr = false;
  /** Every operation that its own functions have. */
  readonly ops = new Set<Op>();
  /** Whether they have a plain intrinsic. */
  hasPlain = false;
  private readonly obedient = new Set<Func>();

  constructor(private readonly program: Program) {
    const { main, imports } = program;
    const callers = new Map<Func, Func[]>([[main, []]]);
    const open = new Set([main]);
    const path = [{ func: main, callees: this.survey(main) }];
    while (path.length > 0) {
      const { func, callees } = path[path.length - 1];
      const callee = callees.pop();
      if (callee === undefined) {
        path.pop();
        open.delete(func);
        this.order.push(func);
      } else if (callee === main) {
        throw new Error('immintrin: only native code may call the first function');
      } else if (callers.get(callee)?.push(func)) {
        this.isRecursive ||= open.has(callee);
      } else {
        callers.set(callee, [func]);
        const shared = imports.get(callee);
        if (shared?.mode === 'thread') this.obedient.add(callee);
        (shared ? this.imported : open).add(callee);
        if (!shared) path.push({ func: callee, callees: this.survey(callee) });
      }
    }
    for (const func of this.obedient)
      for (const caller of callers.get(func) ?? []) this.obedient.add(caller);
  }

  /** Gives its callees. */
  private survey(func: Func): Func[] {
    const callees = new Set<Func>();
    walk(func.body, (statement) => {
      if (statement.kind !== 'value') return;
      const { op, callee, intrinsic, type } = statement;
      this.ops.add(op);
      this.hasPlain ||= isPlain(statement);
      if (callee) callees.add(callee);
      if (intrinsic?.mxcsr !== true) return;
      this.obedient.add(func);
      this.setsMxcsr ||= type === 'void' && touchesMxcsr(statement);
    });
    return [...callees];
  }

  /** The modes that MXCSR has when the function is entered, and when it returns. */
  modeOf(func: Func): Mode {
    return func === this.program.main || this.obedient.has(func) ? 'thread' : 'default';
  }

  obeysMxcsr(statement: Statement): boolean {
    if (statement.kind !== 'value') return false;
    const { callee, intrinsic } = statement;
    return callee ? this.obedient.has(callee) : intrinsic?.mxcsr === true;
  }
}
