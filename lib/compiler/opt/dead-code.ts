// Dead code elimination: drops the values, parameters and results that no effect depends on, and
// counts the uses of the rest.
import { walk } from '../ir/nodes';
import type { Statement, Value } from '../ir/nodes';

function countUses(body: readonly Statement[]): void {
  const pending: Value[] = [];
  const use = (value: Value): void => {
    if (value.uses++ === 0 && value.effect !== 'kept') pending.push(value);
  };
  walk(body, (statement) => {
    if (statement.kind === 'value') {
      if (statement.effect === 'kept') pending.push(statement);
    } else if (statement.kind === 'exit') {
      statement.args.forEach(use);
    } else if (statement.kind === 'guard' || statement.kind === 'when') {
      use(statement.condition);
      if (statement.kind === 'guard') statement.exit.args.forEach(use);
    }
  });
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

export function prune(body: Statement[]): Statement[] {
  countUses(body);
  sweep(body);
  return body;
}
