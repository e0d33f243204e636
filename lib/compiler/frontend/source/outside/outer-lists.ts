// Lists from outside. Their items are read one by one, like properties, or from a copy if an index is
// known only at run time.
import type { Value } from '../../../ir/nodes';
import { checkedIndex } from '../builtins/arrays';
import { ONE_KIND, itemsIn, kindOfAll, spanOfList } from './columns';
import type { Span } from './columns';
import type { Compilation } from '../compilation';
import { constantNumber } from '../terms/constants';
import { externalsOf } from './externals';
import { learn } from '../hints';
import type { Input } from './inputs';
import { MOST_OPTIONS } from '../terms/merge';
import type { InputTerm, Term } from '../terms';
import { errorHere, integerTerm, leaveBy, numberTerm, primitiveOf } from '../terms/values';

const MOST_ITEMS_READ_SINGLY = 64;
export const INDEX = 'the index of a list';

export class OuterLists {
  private readonly kinds = new Map<Input, boolean>();

  constructor(private readonly c: Compilation) {}

  /** Whether a run-time index can read a copy of it. */
  canCopy(list: Input): boolean {
    if (this.c.hints.mixed.has(list.sample)) return false;
    if (!this.kinds.has(list))
      this.kinds.set(list, (kindOfAll(this.c, itemsIn(list.sample)) ?? 'value') !== 'value');
    return this.kinds.get(list) === true;
  }

  isCopied({ sample }: Input): boolean {
    const { copied, mixed } = this.c.hints;
    return copied.has(sample) && !mixed.has(sample);
  }

  /** Whether its length is a constant, and its items are read one by one. */
  isFixed(list: Input): boolean {
    const { fixed, outerConstants } = this.c.hints;
    const isConstant = list.isOuter && (outerConstants || Object.isFrozen(list.sample));
    return isConstant || fixed.has(list.sample) || !this.canCopy(list);
  }
}

const isIndex = (key: PropertyKey): boolean => typeof key === 'string' && /^\d+$/.test(key);

export function pinnedLength(c: Compilation, list: Input): number {
  const [input] = externalsOf(c).lengthOf(list);
  input.pinned = true;
  return input.sample as number;
}

/** Where an item of a list from outside is: its key, if it is read by itself, or else the list's copy. */
export function placeIn(
  c: Compilation,
  list: Input,
  index: Term,
  writes: boolean,
): string | Span | undefined {
  const { hints } = c;
  const { sample, reads } = list;
  const lists = c.state(OuterLists);
  const at = primitiveOf(c, index);
  const [isCopied, fixed] = [lists.isCopied(list), lists.isFixed(list)];
  const hasRoom =
    isIndex(String(at)) &&
    reads.size < MOST_ITEMS_READ_SINGLY &&
    (!writes || (sample as unknown[])[Number(at)] !== undefined);
  const hasCopy = c.inputs.columns.some(
    ({ origin }) => origin.from === 'list' && origin.list === list,
  );
  if (index.kind === 'number' && at !== undefined) {
    if (fixed ? !writes || !isCopied : !isCopied && !hasCopy && hasRoom) return String(at);
  } else if (fixed && !isCopied) {
    if (hints.dispatched.has(sample)) return undefined;
    const isShort = (sample as unknown[]).length <= MOST_OPTIONS;
    const otherwise = (): void => {
      learn(lists.canCopy(list) ? hints.copied : hints.dispatched, [sample]);
    };
    return String(
      constantNumber(
        c,
        index,
        INDEX,
        ONE_KIND,
        lists.canCopy(list) || isShort ? otherwise : undefined,
      ),
    );
  }
  if (!fixed && [...reads].some(isIndex)) learn(hints.copied, [sample]);
  return spanOfList(c, list);
}

/** A branch for each item, for a short list of such things as functions and generators. */
export function dispatch(c: Compilation, list: InputTerm, index: Term): Term {
  const { b, flow } = c;
  const length = pinnedLength(c, list.input);
  const [at] = checkedIndex(c, numberTerm(c, length), b.int(length), index);
  const end = flow.open();
  for (let item = 0; item < length; item++) {
    flow.when(item === length - 1 ? b.int(1) : b.eq(at, item), () => {
      flow.jump(end, externalsOf(c).get(list.input, String(item), list));
    });
  }
  if (length === 0) flow.attempt(() => leaveBy(c, errorHere(c, RangeError, 'the list is empty')));
  return flow.reached(flow.close(end));
}

export function indexIn(c: Compilation, { start, length }: Span, index: Term): Value {
  return c.b.add(start, checkedIndex(c, integerTerm(c.b, length), length, index)[0]);
}
