// Lists from outside that change their length or their rows. The call starts by copying such a list into the
// arena and works on that, and the runtime puts the items back when it ends.
import type { Compilation } from '../compilation';
import { RESTART } from '../hints';
import { inputAgain } from '../outside/again';
import { readColumn, spanOfList } from '../outside/columns';
import { send } from '../outside/exits';
import { CONTENTS } from '../outside/inputs';
import type { Input, WriteBack } from '../outside/inputs';
import { OuterLists } from '../outside/outer-lists';
import type { ReferenceTerm, Term } from '../terms';
import { ITEM, Shape } from '../terms/shapes';
import { LENGTH } from './layout';
import { BoxedList, emptyList } from './lists';
import { admitted } from './slots';

class Copies {
  readonly byInput = new Map<Input, ReferenceTerm>();
}

/** What stands for the list in the function. */
export const copyOf = (c: Compilation, list: Term): Term =>
  (list.kind === 'input' ? c.state(Copies).byInput.get(list.input) : undefined) ?? list;

/** Starts again with a copy of the list, unless it cannot have one. */
export function adopt(c: Compilation, list: Term): void {
  if (list.kind !== 'input') return;
  const { input } = list;
  const sample = input.sample as unknown[];
  const { adopted } = c.hints;
  const isWhole = Object.isExtensible(sample) && Object.values(sample).length === sample.length;
  if (!isWhole || adopted.has(sample) || !c.state(OuterLists).canCopy(input)) return;
  adopted.set(sample, [input, new Shape('list', Array.prototype, [])]);
  throw RESTART;
}

/** At the function's start. */
export function copyAdopted(c: Compilation): void {
  const { b, workspace, inputs } = c;
  for (const [earlier, shape] of c.hints.adopted.values()) {
    const input = inputAgain(c, earlier);
    const { column, length } = spanOfList(c, input);
    const itemAt = (at: typeof length): Term => admitted(c, shape, ITEM, readColumn(c, column, at));
    const copy = emptyList(c, shape.root, length);
    const list = new BoxedList(c, copy);
    c.flow.attempt(() => {
      if (column.kind === 'empty') return;
      b.iterate(
        [b.int(0)],
        (at) => b.lt(at, length),
        (at) => (list.storeAt(at, itemAt(at)), [b.add(at, 1)]),
      );
    });
    list.set(LENGTH, length);
    const assignments = [send(c, copy, 'end')] as WriteBack['assignments'];
    const offset = workspace.reserve(4);
    inputs.writeBacks.push({ object: input, key: CONTENTS, offset, assignments });
    input.writes.add(CONTENTS);
    workspace.store(workspace.addressOf(offset), b.int(1), 4);
    c.state(Copies).byInput.set(input, copy);
  }
}
