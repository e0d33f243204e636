// A function's outer variables, by their values. A session inside the process gives them, with no
// port and no debugger, so other code runs as fast as before.
import type * as inspector from 'node:inspector';
import { runInThisContext } from 'node:vm';
import { isStackOverflow } from '../refusals';

export interface OuterScope {
  /** Such as `Module` or `Closure (name)`. The last scope is `Global`. */
  readonly description: string;
  /** A copy of its variables. */
  readonly object: object;
}

export interface Scopes {
  /** Innermost first. */
  readonly chain: readonly OuterScope[];
  readonly scriptId: string | undefined;
}

interface Mailbox {
  readonly f: object;
  scopes?: ArrayLike<OuterScope>;
}

const KEY = 'immintrin.scopes';
const MAILBOX = `globalThis[Symbol.for('${KEY}')]`;

/** It is never closed, since that would make the heap profiler forget the ids of all objects. */
let session: inspector.Session | undefined;
let hasWorked = false;

function post(method: string, parameters: object = {}): unknown {
  if (session === undefined) {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- a build without it throws here
    const opened = new (require('node:inspector') as typeof inspector).Session();
    opened.connect();
    session = opened;
  }
  // Within the thread, the answer comes before `post` returns.
  let answer: unknown;
  session.post(method, parameters, (_, result) => (answer = result));
  return answer;
}

function ask(mailbox: Mailbox): Scopes {
  const { result } = post('Runtime.evaluate', {
    expression: `${MAILBOX}.f`,
    objectGroup: KEY,
  }) as inspector.Runtime.EvaluateReturnType;
  const { internalProperties = [] } = post('Runtime.getProperties', {
    objectId: result.objectId,
    ownProperties: true,
  }) as inspector.Runtime.GetPropertiesReturnType;
  const [scopes, location] = ['[[Scopes]]', '[[FunctionLocation]]'].map(
    (wanted) => internalProperties.find(({ name }) => name === wanted)?.value,
  );
  post('Runtime.callFunctionOn', {
    objectId: scopes?.objectId,
    functionDeclaration: `function () { ${MAILBOX}.scopes = this; }`,
  });
  post('Runtime.releaseObjectGroup', { objectGroup: KEY });
  if (mailbox.scopes === undefined) throw new Error('the inspector shows no scopes');
  const { scriptId } = (location?.value ?? {}) as { scriptId?: string };
  return { chain: Array.from(mailbox.scopes), scriptId };
}

/** Undefined where there is no such inspector: under Node's permission model, and in other runtimes. */
export function scopesOf(f: object): Scopes | undefined {
  // A test runner's `globalThis` is not the one that the session sees.
  const main = runInThisContext('globalThis') as object;
  const mailbox: Mailbox = { f };
  try {
    Reflect.set(main, Symbol.for(KEY), mailbox);
    const scopes = ask(mailbox);
    hasWorked = true;
    return scopes;
  } catch (error) {
    // No failure is remembered, since the stack may just have run out. The inspector swallows that error.
    if (hasWorked) throw new RangeError('Maximum call stack size exceeded', { cause: error });
    if (isStackOverflow(error)) throw error;
    return undefined;
  } finally {
    Reflect.deleteProperty(main, Symbol.for(KEY));
  }
}

/** The text of a script. It is slow, since the debugger looks at every script while it is briefly on. */
export function scriptSource(scriptId: string): string | undefined {
  try {
    post('Debugger.enable');
    const answer = post('Debugger.getScriptSource', { scriptId });
    return (answer as inspector.Debugger.GetScriptSourceReturnType | undefined)?.scriptSource;
  } finally {
    post('Debugger.disable');
  }
}
