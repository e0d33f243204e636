// Calls that JavaScript makes on behalf of machine code. Their values travel in the workspace.
import { builtinClass } from '../../../../arrays';
import { wrongType } from '../../../../errors';
import type { Errand } from '../../../../random-core/compilable';
import { known } from '../../../ir/nodes';
import type { Value } from '../../../ir/nodes';
import { SAFE_INTEGERS } from '../../../ir/ranges';
import type { Lender, Task } from '../../../runtime/lender';
import { copyBytes, inMemory } from '../arrays';
import { requireExact } from '../bigints';
import type { Compilation } from '../compilation';
import { itemsOf } from '../members';
import { askHost, toFloat } from '../numbers';
import { UNDEFINED, elementBytes, isUndefined, numberOf, unusable } from '../terms';
import type { ArrayTerm, Term } from '../terms';
import { givenIn } from './generators';

export type Read = (lender: Lender) => unknown;
export type Invoke = (args: unknown[]) => unknown;

function send(c: Compilation, ...values: Value[]): number {
  const at = c.generators.reserve(8 * values.length);
  values.forEach((value, index) => c.b.store(c.generators.addressOf(at + 8 * index), value));
  return at;
}

/** JavaScript cannot see the frame, so it works on a copy of scratch, which `back` brings home. */
function sendArray(c: Compilation, term: ArrayTerm, whole: boolean): [Read, back?: () => void] {
  const { generators } = c;
  if (term.madeAt < 0 && term.held === undefined) {
    const at = send(c, term.index);
    return [({ arrays, view }) => arrays[view.getInt32(at, true)]];
  }
  const kind = builtinClass(term.name);
  if (!whole) {
    const at = send(c, toFloat(c, term.length));
    return [({ view }) => new kind(view.getFloat64(at, true))];
  }
  const length = known(term.index) === -1 ? known(term.length) : undefined;
  if (length === undefined)
    c.refuse('scratch that is chosen at run time cannot be passed here. Choose between the calls');
  const bytes = length * elementBytes(term.name);
  const at = generators.reserve(bytes);
  copyBytes(c, generators.addressOf(at), inMemory(c, term).address, bytes);
  const back = (): void => {
    copyBytes(c, inMemory(c, term, true).address, generators.addressOf(at), bytes);
  };
  return [({ view }) => new kind(view.buffer, at, length), back];
}

/** Unless `whole`, only the kind and length of scratch get across. */
export function sendTerm(c: Compilation, term: Term, whole: boolean): Read {
  switch (term.kind) {
    case 'number':
    case 'boolean': {
      const at = send(c, toFloat(c, term.value));
      const convert = term.kind === 'number' ? Number : Boolean;
      return ({ view }) => convert(view.getFloat64(at, true));
    }
    case 'bigint': {
      const { constant } = term;
      if (constant !== undefined) return () => constant;
      requireExact(c, term);
      const at = send(c, term.lo, term.hi);
      return ({ view }) => (view.getBigInt64(at + 8, true) << 64n) + view.getBigUint64(at, true);
    }
    case 'array':
      return sendArray(c, term, whole)[0];
    case 'outer': {
      const given = givenIn(term);
      return ({ args }) => (given ? args[given.index] : term.value);
    }
    default: {
      const items = itemsOf(c, term) ?? c.mistyped(term, 'a number, a list or a typed array');
      const reads = items.map((item) => sendTerm(c, item(), whole));
      return (lender) => reads.map((read) => read(lender));
    }
  }
}

/** Gives the task's answer. If it throws, the function leaves, and the lender throws the same. */
export function runTask(c: Compilation, task: Task): Value {
  const answer = askHost(c, c.generators.add(task));
  c.exits.require(
    c.b.binary('feq', answer, answer),
    [],
    () => new TypeError('an array was detached or resized while a compiled function was using it'),
  );
  return answer;
}

type Single = 'number' | 'integer' | 'bigint';

/** What picking from these items gives. */
function kindOfItem(c: Compilation, items: Term): Single {
  if (items.kind === 'number') return 'integer';
  if (items.kind === 'array') {
    if (items.name.startsWith('Big')) return 'bigint';
    return items.name.startsWith('Float') ? 'number' : 'integer';
  }
  if (itemsOf(c, items)?.every((item) => item().kind === 'number') === false)
    c.mistyped(items, 'a count, a typed array or a list of numbers', 'Pick an index instead');
  return 'number';
}

function receive(c: Compilation, kind: Single, at: number): Term {
  const { b, generators } = c;
  const word = (type: 'int' | 'f64', offset = 0): Value =>
    b.reload(type, generators.addressOf(at + offset));
  if (kind === 'bigint')
    return { kind: 'bigint', lo: word('int'), hi: word('int', 8), exact: b.int(1) };
  return numberOf(kind === 'number' ? word('f64') : wholeNumber(c, word('f64')));
}

/** Of a double that is known to hold an integer within 2^53. */
export function wholeNumber({ b }: Compilation, value: Value): Value {
  const integer = b.op('truncate', 'int', [value]);
  b.facts.narrow(integer, SAFE_INTEGERS);
  return integer;
}

export function callErrand(
  c: Compilation,
  name: string,
  { gives, output = -1 }: Omit<Errand, 'kind'>,
  invoke: Invoke,
  terms: readonly Term[],
): Term {
  const out = (output < 0 ? undefined : terms.at(output)) ?? UNDEFINED;
  if (out.kind !== 'array' && (gives === 'output' || !isUndefined(out))) {
    const advice = isUndefined(out)
      ? 'A new array cannot be made here, so pass one last'
      : 'Keep the items in one';
    c.mistyped(out, `a typed array for ${name} to write to`, advice);
  }
  // Their windows must be emptied if the call changes them.
  for (const term of terms) c.generators.slotOf(term);
  const [readOut, back] = out.kind === 'array' ? sendArray(c, out, true) : [];
  const reads = terms.map((term, index) =>
    index === output && readOut ? readOut : sendTerm(c, term, true),
  );
  const at = c.generators.reserve(16);
  const kind =
    gives === 'item' && out.kind !== 'array' ? kindOfItem(c, terms.at(1) ?? UNDEFINED) : undefined;
  runTask(c, (lender) => {
    const result = invoke(reads.map((read) => read(lender)));
    if (kind === 'number' && typeof result !== 'number')
      throw wrongType(name, 'each item', 'a number in a compiled function', result);
    if (typeof result === 'number') lender.view.setFloat64(at, result, true);
    if (typeof result === 'bigint') {
      lender.view.setBigUint64(at, result, true);
      lender.view.setBigInt64(at + 8, result >> 64n, true);
    }
    return 0;
  });
  back?.();
  if (out.kind === 'array' || gives === 'output') return out;
  if (gives === 'handle') return terms[0];
  if (gives === 'handle or null') {
    return unusable(
      `${name} may give null, which cannot be followed here. Leave its result unused, and ask svrng_get_status`,
    );
  }
  return receive(c, gives === 'item' ? (kind ?? 'number') : gives, at);
}
