// `prepare` and `async` of a compiled function, from the point at which its inputs have been read.
import type { NativeFunction } from '../../../types/addon/kernel';
import { addon } from '../../addon';
import type { TypedArray } from '../../arrays';
import type { CallState, ExitTable } from '../ir/exits';
import type { Manner } from '../manner';
import { Copies } from './copies';
import type { CallContext } from './host-context';
import { startJob } from './jobs';
import type { Job } from './jobs';
import { SUPPORT } from './marshal-support';
import { outcomeOf, valuesOf } from './outcomes';

/** What all such calls of a variant share. */
export interface Plan {
  readonly run: NativeFunction;
  readonly exits: ExitTable;
  /** The places of the user's own arrays among the call's, and those of lists of rows. */
  readonly given: readonly number[];
  readonly lists: readonly number[];
  /** A task may ask for the whole buffer of an array. */
  readonly reachesBuffers: boolean;
  /** Why it cannot run on another thread. */
  readonly obstacle: (() => Error) | undefined;
}

/** For a call with a context: how its properties and lists are written, and what takes the context back. */
interface Kept {
  readonly call: CallContext;
  readonly writeBack: () => void;
  readonly recycle: () => void;
}

type Arrays = Job<unknown>['arrays'];

const NO_ARRAY = new Uint8Array(0);

/** The signal of a speculation that fails, if one does. No speculation is about a generator's buffer. */
function probe({ run, exits, lists }: Plan, call: CallState): unknown {
  if (!exits.speculates) return undefined;
  const arrays = (call.arrays as Partial<Arrays>).map(
    (array, at) => array ?? (lists.includes(at) ? [] : NO_ARRAY),
  );
  const code = addon.jobs.probe(run, arrays);
  // With no room for its frames, the call itself says so.
  return code < 0 ? undefined : outcomeOf(exits.entries, code, [], call);
}

/** Gives the call's state with copies in place of the user's arrays. */
function copied({ given, lists, reachesBuffers }: Plan, call: CallState): [CallState, Copies] {
  const users = given.flatMap((at) => call.arrays[at] as TypedArray | TypedArray[]);
  const copies = new Copies(users, reachesBuffers);
  const [arrays, items] = [[...call.arrays], [...call.items]];
  for (const at of given) {
    if (!lists.includes(at)) arrays[at] = copies.of(arrays[at] as TypedArray);
    else {
      const rows = arrays[at] as TypedArray[];
      arrays[at] = items[items.indexOf(rows)] = rows.map(copies.of);
    }
  }
  return [{ arrays, values: call.values, items }, copies];
}

/** Results are made of the user's own arrays. */
function restore(
  { given, reachesBuffers }: Plan,
  call: CallContext,
  own: CallState,
  copies: Copies,
): void {
  const { arrays } = call;
  for (const at of given) arrays[at] = own.arrays[at];
  call.items = own.items;
  for (let at = own.arrays.length; reachesBuffers && at < arrays.length; at++) {
    const owner = copies.originalOf(Reflect.get(Object(arrays[at]), 'owner'));
    if (owner) arrays[at] = SUPPORT.bytesOf(owner, 'ArrayBuffer') ?? NO_ARRAY;
  }
}

/** Gives a signal if the call is not this variant's. */
export function detach(plan: Plan, { mode, signal }: Manner, own: CallState, kept?: Kept): unknown {
  const failed = probe(plan, own);
  if (failed !== undefined || mode === 'prepare') return failed;
  if (plan.obstacle) throw plan.obstacle();
  const { entries } = plan.exits;
  const [{ arrays, values, items }, copies] = copied(plan, own);
  let ended: Promise<readonly [number, unknown[]]>;
  try {
    kept?.call.open(arrays as unknown[], values, items, true);
    kept?.call.leave();
    ended = startJob({
      run: plan.run,
      arrays: arrays as Arrays,
      copies,
      host: kept?.call.host ?? SUPPORT.power,
      signal,
      read: (code) => [code, valuesOf(entries, code)] as const,
    });
  } catch (error) {
    kept?.call.undo();
    throw error;
  }
  if (kept === undefined) return ended.then(([code, left]) => outcomeOf(entries, code, left, own));
  const { call, writeBack, recycle } = kept;
  return ended.then(
    ([code, left]) => {
      call.stop();
      try {
        restore(plan, call, own, copies);
        writeBack();
        return outcomeOf(entries, code, left, call);
      } finally {
        call.close();
        recycle();
      }
    },
    (error: unknown) => {
      call.undo();
      throw error;
    },
  );
}
