// One call of a kernel or a function on the addon's threads, from its start until it is settled.
import type { JobsAddon } from '../../../types/addon/jobs';
import { addon } from '../../addon';
import { MXCSR, MXCSR_STICKY_FLAGS } from '../../intrinsics/frame';
import { words } from '../../intrinsics/stage';
import { countCores, defaultThreads } from '../manner';
import type { Copies } from './copies';

type Call = Parameters<JobsAddon['start']>[0];

export interface Job<T> {
  readonly run: Call[0];
  readonly arrays: Call[1];
  readonly copies: Copies;
  readonly host: Call[3];
  readonly signal: AbortSignal | undefined;
  /** Reads what the exit has left in the stage, before anything else can use that. */
  readonly read: (code: number) => T;
}

/** How many calls run at once. The rest wait their turn. */
let most: number | undefined;

/** The calls in flight with one signal. They share a listener, since Node warns of more than ten. */
class Aborter {
  readonly jobs = new Set<number>();

  handleEvent(): void {
    for (const job of this.jobs) addon.jobs.abort(job);
  }
}

const aborters = new WeakMap<AbortSignal, Aborter>();

/** Gives the function that stops listening. */
function listen(signal: AbortSignal, job: number): () => void {
  const aborter = aborters.get(signal) ?? new Aborter();
  aborters.set(signal, aborter);
  if (aborter.jobs.add(job).size === 1) signal.addEventListener('abort', aborter);
  // A getter may have aborted it while the call's inputs were being read.
  if (signal.aborted) addon.jobs.abort(job);
  return () => {
    aborter.jobs.delete(job);
    if (aborter.jobs.size === 0) signal.removeEventListener('abort', aborter);
  };
}

/**
 * The stage has the call's values. A hook of `async_hooks` or a method of the signal could change them,
 * so none runs before the job has started. The promise is settled only once the job has ended, and if it
 * is rejected, only shared memory has been written.
 */
export function startJob<T>({ run, arrays, copies, host, signal, read }: Job<T>): Promise<T> {
  let settle: Call[4] | undefined;
  const done: Call[4] = (...outcome) => settle?.(...outcome);
  most ??= Math.max(countCores(), defaultThreads());
  const job = addon.jobs.start([run, arrays, copies.memory, host, done], most);
  return new Promise((resolve, reject) => {
    let stopListening: (() => void) | undefined;
    settle = (code, mxcsr, changed) => {
      try {
        const result = read(code);
        stopListening?.();
        if (signal?.aborted) throw signal.reason;
        copies.writeBack(changed);
        words[MXCSR] |= mxcsr & MXCSR_STICKY_FLAGS;
        resolve(result);
      } catch (error) {
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it may be the user's
        reject(error);
      }
    };
    try {
      stopListening = signal && listen(signal, job);
    } catch (error) {
      addon.jobs.abort(job);
      stopListening = () => {
        throw error;
      };
    }
  });
}
