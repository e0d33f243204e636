// A function's outer variables, by their values. A session inside the process gives them, with no
// port and no debugger, so other code runs as fast as before.
import type * as inspector from 'node:inspector';
import { runInThisContext } from 'node:vm';

/** The variables of each scope around a function, innermost first. The last is the global object. */
export type Scopes = readonly object[];

interface Mailbox {
  readonly f: object;
  scopes?: ArrayLike<{ object: object }>;
}

const KEY = 'immintrin.scopes';
const MAILBOX = `globalThis[Symbol.for('${KEY}')]`;

let refused = false;

function ask(session: inspector.Session, mailbox: Mailbox): void {
  // Within the thread, the answer comes before `post` returns.
  const post = (method: string, parameters: object): unknown => {
    let answer: unknown;
    session.post(method, parameters, (_, result) => (answer = result));
    return answer;
  };
  const { result } = post('Runtime.evaluate', {
    expression: `${MAILBOX}.f`,
  }) as inspector.Runtime.EvaluateReturnType;
  const { internalProperties } = post('Runtime.getProperties', {
    objectId: result.objectId,
    ownProperties: true,
  }) as inspector.Runtime.GetPropertiesReturnType;
  post('Runtime.callFunctionOn', {
    objectId: internalProperties?.find(({ name }) => name === '[[Scopes]]')?.value?.objectId,
    functionDeclaration: `function () { ${MAILBOX}.scopes = this; }`,
  });
  if (mailbox.scopes === undefined) throw new Error('the inspector shows no scopes');
}

/** Undefined where there is no such inspector: under Node's permission model, and in other runtimes. */
export function scopesOf(f: object): Scopes | undefined {
  if (refused) return undefined;
  const mailbox: Mailbox = { f };
  let cleanUp = (): void => undefined;
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- a build without it throws here
    const session = new (require('node:inspector') as typeof inspector).Session();
    session.connect();
    // A test runner's `globalThis` is not the one that the session sees.
    const main = runInThisContext('globalThis') as object;
    cleanUp = () => {
      Reflect.deleteProperty(main, Symbol.for(KEY));
      session.disconnect();
    };
    Reflect.set(main, Symbol.for(KEY), mailbox);
    ask(session, mailbox);
    return Array.from(mailbox.scopes ?? [], ({ object }) => object);
  } catch {
    refused = true;
    return undefined;
  } finally {
    cleanUp();
  }
}
