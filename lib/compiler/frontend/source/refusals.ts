// The errors that say what cannot be compiled.

const REFUSAL_CODE = 'ERR_IMMINTRIN_COMPILE';
const PREFIX = 'compile: ';

/** `problem` says what cannot be compiled, and what to write instead. */
export function refusalAt(
  places: readonly string[],
  problem: string,
  kind: ErrorConstructor = TypeError,
): Error {
  return Object.assign(new kind([PREFIX + problem, ...places].join('\n')), { code: REFUSAL_CODE });
}

export const isRefusal = (error: unknown): error is Error =>
  Reflect.get(Object(error), 'code') === REFUSAL_CODE;

/** The problem with a value whose statement has been refused, and skipped. */
export const ALREADY_REFUSED = 'this follows from something else that cannot be compiled';

/** The innermost statement or condition that each refusal has come out of. */
export const blamed = new WeakMap<object, object>();

export function blame(error: unknown, node: object): unknown {
  if (isRefusal(error) && !blamed.has(error)) blamed.set(error, node);
  return error;
}

/** One error that lists them all. */
export function joinRefusals(refusals: readonly Error[]): Error {
  const [first] = refusals;
  const all = refusals.map(({ message }) => message.slice(PREFIX.length));
  const messages = [...new Set(all.filter((message) => !message.startsWith(ALREADY_REFUSED)))];
  if (messages.length <= 1) return first;
  return refusalAt(
    [],
    messages.join('\n\nAlso, '),
    first instanceof RangeError ? RangeError : TypeError,
  );
}

/** The second text is acorn's. */
export function isStackOverflow(error: unknown): boolean {
  const message = String(Reflect.get(Object(error), 'message'));
  return (
    message.startsWith('Maximum call stack size') || message.startsWith('Not enough stack space')
  );
}

const STACK_PROBE = Array<undefined>(10_000).fill(undefined);
const nothing = (): void => undefined;

/** Throws unless the stack has some room. V8 ends the process if it runs out while compiling a regular expression. */
export function requireStack(): void {
  Reflect.apply(nothing, undefined, STACK_PROBE);
}

const usersOwn = new WeakSet<object>();

/** Runs what may throw through no fault of the compiler's, such as the user's getter. */
export function fromUser<T>(run: () => T): T {
  try {
    return run();
  } catch (error) {
    if (error instanceof Object) usersOwn.add(error);
    throw error;
  }
}

function faultOf(cause: unknown): unknown {
  if (!(cause instanceof Error)) return cause;
  const { message } = cause;
  if (usersOwn.has(cause) || isRefusal(cause)) return cause;
  const problem = `the compiler has failed on this function (${message}). Please report it. IMMINTRIN_COMPILE=off runs it as it is`;
  return Object.assign(refusalAt([], problem), { cause });
}

/** What the user is to see of an error in compiling. A refusal's stack starts where `entry` was called. */
export function shownTo(entry: (...args: never[]) => unknown, thrown: unknown): unknown {
  const advice = 'the function is nested too deeply. Split its longest expression into statements';
  const error = isStackOverflow(thrown) ? refusalAt([], advice, RangeError) : faultOf(thrown);
  if (isRefusal(error)) Error.captureStackTrace(error, entry);
  return error;
}
