// `sort`, of typed arrays and of lists.
import { lengthOf, partOf } from '../../../../arrays';
import type { TypedArray } from '../../../../arrays';
import { copyOf } from '../arena/adopted';
import { BoxedList, emptyList } from '../arena/lists';
import { shapeAt } from '../arena/objects';
import type { Compilation } from '../compilation';
import { spanOfList, spanOfRow } from '../outside/columns';
import { send } from '../outside/exits';
import { typeNamed } from '../outside/heap';
import { onlyEngine } from '../outside/workspace';
import { ABSENT, UNDEFINED, constantOf, isUndefined } from '../terms';
import type { ArrayTerm, InputTerm, Term } from '../terms';
import { integerTerm, numberTerm } from '../terms/values';
import { inMemory } from './arrays';
import { isGrowing } from './lists';
import { arrayCopying, countOf, helper, spareArray } from './methods';
import { HELPERS } from './prelude';

/** A longer typed array repays a call of the engine's own sort. */
const LONGEST_SORTED_HERE = 256;

/** A term for each type that its items may have. */
function examplesIn(c: Compilation, list: Term): Term[] {
  const number = numberTerm(c, 0);
  if (list.kind === 'reference') return new BoxedList(c, list).examples;
  if (isGrowing(list)) return [number];
  if (list.kind === 'group') {
    const options = [...list.cells.values()].flatMap(({ term }) => c.flow.types.optionsOf(term));
    return options.map(({ term }) => term);
  }
  const span = list.kind === 'item' ? spanOfRow(c, list) : spanOfList(c, (list as InputTerm).input);
  return [span.column.kind === 'number' ? number : list];
}

function sortNumbers(c: Compilation, self: Term, compare: Term): Term {
  const type = typeNamed(self.kind === 'array' ? self.name : 'Float64Array');
  const copy = arrayCopying(c, type, self);
  return helper(c, 'sort', self, copy, spareArray(c, type, copy.length), compare);
}

function sortAscending(c: Compilation, array: ArrayTerm): Term {
  const { b, flow, workspace } = c;
  const step = { what: 'sort without a comparison', advice: 'Pass (a, b) => a - b' };
  if (c.iteration) c.refuse(onlyEngine(step, 'in parallel'));
  workspace.engineStep ??= { ...step, position: c.position };
  inMemory(c, array, true);
  const byEngine = (): Term => {
    const read = send(c, { ...array, ...typeNamed(array.name) });
    workspace.run('host', (call) => {
      const whole = read(call) as TypedArray;
      partOf(whole, 0, lengthOf(whole)).sort();
      return 0;
    });
    return UNDEFINED;
  };
  const here = (): Term => (
    sortNumbers(c, array, constantOf(Reflect.get(HELPERS, 'ascending'))),
    UNDEFINED
  );
  flow.choose(b.lt(LONGEST_SORTED_HERE, array.length), byEngine, here);
  return array;
}

export function sort(c: Compilation, self: Term, compare: Term): Term {
  if (self.kind === 'array')
    return isUndefined(compare) ? sortAscending(c, self) : sortNumbers(c, self, compare);
  if (isUndefined(compare))
    c.refuse('without a comparison, a list is sorted as strings. Pass (a, b) => a - b');
  const examples = examplesIn(c, copyOf(c, self)).filter((term) => term !== ABSENT);
  if (examples.some(isUndefined))
    c.refuse('a list that may hold undefined cannot be sorted here. Filter it first');
  if (examples.every(({ kind }) => kind === 'number')) return sortNumbers(c, self, compare);
  const count = countOf(c, self);
  const shape = shapeAt(c, c.site, 'list', Array.prototype, ['sort']);
  const [first, second] = [0, 1].map(() => emptyList(c, shape, count));
  helper(c, 'append', first, self, numberTerm(c, 0), integerTerm(c.b, count));
  return helper(c, 'sort', self, first, second, compare);
}
