// Marks the loads that a loop branches on, so that no pass hoists one or reuses an older one. In shared
// memory another thread may write there, as with a flag that stops a search.
//
//   loop                                   loop
//     v1 = load(stop)               =>       v1 = load(stop)    ; volatile
//     when v1 ...                            when v1 ...
import { readsMemory, walk } from '../ir/nodes';
import type { Func, Statement, Value } from '../ir/nodes';

export function markPolledLoads(func: Func): void {
  const deciding = new Set<Value>();
  const visit = (statement: Statement): void => {
    if (statement.kind === 'when' && !statement.cold) deciding.add(statement.condition);
    // A cold branch may also be the way out: a `throw`.
    else if (statement.kind === 'when' && statement.body.at(-1)?.kind === 'exit') {
      deciding.add(statement.condition);
    }
  };
  const outermost = (body: readonly Statement[]): void => {
    for (const statement of body) {
      if (statement.kind === 'loop') walk(statement.body, visit);
      else if ('body' in statement) outermost(statement.body);
    }
  };
  outermost(func.body);
  for (const value of deciding) {
    if (value.depth === 0) continue;
    if (readsMemory(value) && !value.immutable) value.volatile ||= true;
    for (const source of value.incoming ?? value.args) deciding.add(source);
  }
}
