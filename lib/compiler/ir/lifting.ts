// Lambda lifting. A nested function is built with the values of the function around it in scope. Here
// each of those that it uses becomes a parameter, and each call passes it.
import type { Builder } from './builder';
import { isGlobal, walk } from './nodes';
import type { Func, Statement, Value } from './nodes';

/** Replaces each value that the statement itself uses. */
function mapUses(statement: Statement, map: (value: Value) => Value): void {
  const mapAll = (values: readonly Value[] | undefined): void => {
    values?.forEach((value, at) => ((values as Value[])[at] = map(value)));
  };
  if ('args' in statement) mapAll(statement.args);
  if ('condition' in statement) Object.assign(statement, { condition: map(statement.condition) });
  if (statement.kind === 'guard') mapAll(statement.exit.args);
  if (statement.kind === 'loop') [statement.inits, statement.next].forEach(mapAll);
  for (const phi of phisOf(statement)) mapAll(phi.incoming);
  if (
    statement.kind === 'value' &&
    typeof statement.safety === 'object' &&
    map(statement.safety) !== statement.safety
  ) {
    statement.safety = 'checked by the caller';
  }
}

function phisOf(statement: Statement): readonly Value[] {
  if (statement.kind === 'loop') return statement.params;
  return statement.kind === 'block' ? statement.results : [];
}

const callsIn = (body: readonly Statement[]): Value[] => {
  const calls: Value[] = [];
  walk(
    body,
    (statement) => statement.kind === 'value' && statement.callee && calls.push(statement),
  );
  return calls;
};

/** `entry` is the call of the first function from outside, which has just been made. */
export function liftFreeValues(functions: readonly Func[], entry: Value, b: Builder): void {
  const all = functions.map((func) => {
    const own = new Set(func.params);
    const free = new Set<Value>();
    walk(func.body, (statement) => {
      if (statement.kind === 'value') own.add(statement);
      for (const phi of phisOf(statement)) own.add(phi);
    });
    const note = (value: Value): Value => (
      isGlobal(value) || own.has(value) || free.add(value),
      value
    );
    walk(func.body, (statement) => {
      mapUses(statement, note);
    });
    return { func, free, note, calls: callsIn(func.body) };
  });
  const freeIn = new Map(all.map(({ func, free }) => [func, free]));
  const neededBy = ({ callee }: Value): Value[] => [...(freeIn.get(callee as Func) ?? [])];
  // A caller needs whatever its callees do.
  for (let before = -1, count = 0; count !== before;) {
    before = count;
    for (const { calls, note } of all) calls.flatMap(neededBy).forEach(note);
    count = all.reduce((sum, { free }) => sum + free.size, 0);
  }
  for (const call of [entry, ...all.flatMap(({ calls }) => calls)])
    (call.args as Value[]).push(...neededBy(call));
  for (const { func, free } of all) {
    const params = new Map(
      [...free].map((value, at) => [
        value,
        b.parameter(value.type, func.params.length + at, value.bounds),
      ]),
    );
    func.params.push(...params.values());
    walk(func.body, (statement) => {
      mapUses(statement, (value) => params.get(value) ?? value);
    });
  }
}
