// Generators in a parallel loop. Two threads on one generator could spoil its state, and so reach outside
// its memory. So an iteration may use only the item of a list that its own number chooses.
import { handleClassOf } from '../../../../random-core/compilable';
import type { Value } from '../../../ir/nodes';
import type { Compilation } from '../compilation';
import { RESTART } from '../hints';
import { sampleOf } from '../terms';
import type { Term } from '../terms';
import { givenIn } from './generators';

const ADVICE =
  'Pass a list with one for each iteration, as from rng.spawn(count), and draw from generators[i]';

const integerIn = (value: Value): Value =>
  value.op === 'number.toInteger' || value.op === 'number.fromInteger'
    ? integerIn(value.args[0])
    : value;

/** Refuses a generator that another iteration could use too. */
export function checkGenerators(c: Compilation, terms: readonly Term[]): void {
  const { b, iteration, hints } = c;
  const recurs = hints.recursInParallel && c.callDepth !== undefined;
  if (iteration === undefined && !recurs) return;
  for (const term of terms) {
    const sample = givenIn(term)?.input.sample ?? sampleOf(term);
    if (handleClassOf(sample)?.isGenerator !== true) continue;
    if (iteration === undefined || recurs)
      c.refuse(
        'a recursion that goes through parallel cannot use a generator. Fill an array beforehand',
      );
    if (term.kind === 'item' && integerIn(term.value) === b.resolve(iteration)) continue;
    if (!hints.listsGenerators) {
      hints.listsGenerators = true;
      throw RESTART;
    }
    c.refuse(
      term.kind === 'item'
        ? `in parallel, only the number of the iteration may choose a generator. ${ADVICE}`
        : `all the iterations of parallel would share this generator. ${ADVICE}`,
    );
  }
}
