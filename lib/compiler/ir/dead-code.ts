// Dead code elimination: drops the values, parameters and results that no effect depends on, and
// counts the uses of the rest.
//
//   loop (i, sum) from (0, 0)              loop (i) from (0)
//     v1 = add(sum, i)              =>       v2 = add(i, 1)
//     v2 = add(i, 1)                         ...
//     ...                                    again (v2)
//     again (v2, v1)
import { walk } from './nodes';
import type { Func, Statement, Value } from './nodes';

const forget = (value: Value): void => {
  value.uses = 0;
};

function countUses(body: readonly Statement[]): void {
  const roots: Value[] = [];
  const pending: Value[] = [];
  walk(body, (statement) => {
    if (statement.kind === 'value') {
      statement.uses = 0;
      if (statement.effect === 'kept') pending.push(statement);
    } else if (statement.kind === 'exit' || statement.kind === 'return') {
      roots.push(...statement.args);
    } else if (statement.kind === 'guard') {
      roots.push(statement.condition, ...statement.exit.args);
    } else if (statement.kind === 'when') {
      roots.push(statement.condition);
    } else if (statement.kind !== 'jump') {
      (statement.kind === 'loop' ? statement.params : statement.results).forEach(forget);
    }
  });
  const use = (value: Value): void => {
    if (value.uses++ === 0 && value.effect !== 'kept') pending.push(value);
  };
  roots.forEach(use);
  for (let value = pending.pop(); value; value = pending.pop()) {
    (value.incoming ?? value.args).forEach(use);
  }
}

function sweep(body: Statement[]): void {
  let kept = 0;
  for (let index = 0; index < body.length; index++) {
    const statement = body[index];
    if (statement.kind === 'value' && statement.uses === 0 && statement.effect !== 'kept') continue;
    body[kept++] = statement;
    if (statement.kind === 'block') {
      const { results } = statement;
      const isLive = (_: Value, at: number): boolean => results[at].uses > 0;
      for (const jump of statement.jumps) jump.args = jump.args.filter(isLive);
      statement.results = results.filter(isLive);
    } else if (statement.kind === 'loop') {
      const { params } = statement;
      const isLive = (_: Value, at: number): boolean => params[at].uses > 0;
      statement.inits = statement.inits.filter(isLive);
      statement.next = statement.next?.filter(isLive);
      statement.params = params.filter(isLive);
    }
    if ('body' in statement) sweep(statement.body);
  }
  body.length = kept;
}

export function eliminateDeadCode({ body }: Func): void {
  countUses(body);
  sweep(body);
}
