// Constants on demand. A value that follows from properties or from the lengths of lists becomes one if
// it must: those inputs are pinned to what they are now, and checked on entry.
import { isJavaScriptOp } from '../../../ir/javascript';
import type { Value } from '../../../ir/nodes';
import type { Compilation } from '../compilation';
import { learn } from '../hints';
import type { Input } from '../outside/inputs';
import type { Term } from '.';
import { narrowed, primitiveOf } from './values';

const LARGEST_EXPRESSION = 400;

/** All that the value is computed from. */
export function sourcesOf(value: Value): Set<Value> {
  const sources = new Set([value]);
  for (const at of sources) for (const source of at.incoming ?? at.args) sources.add(source);
  return sources;
}

/** An argument itself may be anything at each call, and would make a variant for each value. */
const canPin = (input: Input | undefined): input is Input =>
  input !== undefined && input.origin.from !== 'argument';

function sampleAs({ b }: Compilation, { type }: Value, sample: unknown): Value {
  if (type === 'bigint') return b.bigint(sample as bigint);
  return type === 'number' ? b.number(sample as number) : b.int(Number(sample));
}

/** The constant that the value is in this call, if only inputs that can be pinned decide it. */
export function pinned(c: Compilation, value: Value): Value | undefined {
  const { b, inputOf } = c;
  const copies = new Map<Value, Value | undefined>();
  const inputs: Input[] = [];
  const compute = (old: Value): Value | undefined => {
    const { op, args, n, effect } = old;
    const input = inputOf.get(old);
    if (canPin(input)) return (inputs.push(input), sampleAs(c, old, input.sample));
    if (args.length === 0 || (effect !== 'pure' && !isJavaScriptOp(op))) return undefined;
    const known = args.map(copy);
    if (!known.every((arg) => arg !== undefined)) return undefined;
    const result = isJavaScriptOp(op) ? b.js(op, known, n) : b.like(old, known);
    return result.op === 'const' ? result : undefined;
  };
  const copy = (given: Value): Value | undefined => {
    const old = b.resolve(given);
    if (old.op === 'const') return old;
    if (!copies.has(old) && copies.size < LARGEST_EXPRESSION)
      copies.set(old, undefined).set(old, compute(old));
    return copies.get(old);
  };
  const constant = copy(value);
  if (constant) for (const input of inputs) input.pinned = true;
  return constant;
}

/** The number, if it is known now or can be made so. */
export function knownNumber(c: Compilation, term: Term): number | undefined {
  if (term.kind !== 'number') return undefined;
  const { value } = term;
  // A number that has been compared with 0 may be -0, which is as good here.
  if (value.lo === value.hi) return Number(value.lo);
  return (primitiveOf(c, term) as number | undefined) ?? pinned(c, value)?.n;
}

/** Whether it depends on what is likely to change from call to call. */
const isVariable = (c: Compilation, value: Value): boolean =>
  value.lo !== value.hi &&
  [...sourcesOf(value)].some((source) => c.inputOf.get(source)?.isOuter === false);

/** A number that has to be known now. `otherwise` starts again in a way that does without. */
export function constantNumber(
  c: Compilation,
  given: Term,
  what: string,
  advice: string,
  otherwise?: () => void,
): number {
  const term = narrowed(c, given);
  if (term.kind !== 'number') c.mistyped(term, 'a number');
  const known = otherwise && isVariable(c, term.value) ? undefined : knownNumber(c, term);
  if (known !== undefined) return known;
  // An item that is read from the copy of a list can be a constant if it is read by itself.
  const lists = [...sourcesOf(term.value)].flatMap((source) => c.listOf.get(source) ?? []);
  const fixable = lists.filter(
    ({ isOuter, sample }) => (isOuter || !otherwise) && !c.hints.fixed.has(sample),
  );
  for (const { sample } of fixable) c.hints.copied.delete(sample);
  learn(
    c.hints.fixed,
    fixable.map(({ sample }) => sample),
  );
  return c.notConstant({ value: term.value, otherwise }, what, advice);
}
