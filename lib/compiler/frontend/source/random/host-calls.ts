// Calls of the generators that JavaScript makes on behalf of machine code. Their values travel in the workspace.
import { wrongType } from '../../../../errors';
import type { HostCall } from '../../../../random-core/compilable';
import type { Value } from '../../../ir/nodes';
import { SAFE_INTEGERS } from '../../../ir/ranges';
import { inMemory } from '../builtins/arrays';
import { itemsIn } from '../outside/columns';
import type { Compilation } from '../compilation';
import { send } from '../outside/exits';
import { isGrowing, itemsOf } from '../builtins/lists';
import { UNDEFINED, bigIntOf, isList, isUndefined, sampleOf, unusable } from '../terms';
import type { Term } from '../terms';
import { doubleTerm, integerTerm } from '../terms/values';
import { Generators } from './generators';

export type Invoke = (args: unknown[]) => unknown;

type Single = 'number' | 'integer' | 'bigint';

/** What picking from these items gives. */
function kindOfItem(c: Compilation, items: Term): Single {
  if (items.kind === 'number') return 'integer';
  if (items.kind === 'array') {
    if (items.name.startsWith('Big')) return 'bigint';
    return items.name.startsWith('Float') ? 'number' : 'integer';
  }
  const isNumbers =
    items.kind === 'group'
      ? isGrowing(items) || itemsOf(c, items)?.every((item) => item().kind === 'number')
      : !isList(items) || itemsIn(sampleOf(items)).every((item) => typeof item === 'number');
  if (isNumbers === false)
    c.mistyped(items, 'a count, a typed array or a list of numbers', 'Pick an index instead');
  return 'number';
}

/** Of a double that is known to hold a safe integer. */
export const wholeNumber = ({ b }: Compilation, value: Value): Term =>
  integerTerm(b, b.declare(b.op('truncate', 'int', [value]), SAFE_INTEGERS));

export function callHost(
  c: Compilation,
  name: string,
  { gives, output = -1 }: Omit<HostCall, 'kind'>,
  invoke: Invoke,
  terms: readonly Term[],
): Term {
  const { b, workspace } = c;
  const out = (output < 0 ? undefined : terms.at(output)) ?? UNDEFINED;
  if (out.kind !== 'array' && (gives === 'output' || !isUndefined(out))) {
    const advice = isUndefined(out)
      ? 'It cannot make a new array here, so pass one last'
      : 'Keep the items in one';
    c.mistyped(out, `a typed array for ${name} to write to`, advice);
  }
  if (out.kind === 'array') inMemory(c, out, true);
  // Their windows must be emptied if the call changes them.
  for (const term of terms) c.state(Generators).slotOf(term);
  const reads = terms.map((term) => send(c, term));
  const at = workspace.reserve(16);
  const kind =
    gives === 'item' && out.kind !== 'array' ? kindOfItem(c, terms.at(1) ?? UNDEFINED) : gives;
  const answer = workspace.run('host', (call) => {
    const result = invoke(reads.map((read) => read(call)));
    if (kind === 'number' && typeof result !== 'number')
      throw wrongType(name, 'each item', 'a number in a compiled function', result);
    if (typeof result === 'bigint') {
      call.view.setBigUint64(at, result, true);
      call.view.setBigInt64(at + 8, result >> 64n, true);
    }
    return typeof result === 'number' ? result : 0;
  });
  if (out.kind === 'array' || gives === 'output') return out;
  if (gives === 'handle') return terms[0];
  if (gives === 'handle or null') {
    return unusable(
      `${name} may give null, which cannot be followed here. Leave its result unused, and ask svrng_get_status`,
    );
  }
  if (kind !== 'bigint') return kind === 'number' ? doubleTerm(b, answer) : wholeNumber(c, answer);
  return bigIntOf(
    b.js(
      'bigint.fromWords',
      [0, 8].map((offset) => workspace.load('int', workspace.addressOf(at + offset))),
    ),
  );
}
