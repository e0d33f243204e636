// Watching over someone's program: its log, its end, and stopping it with all that it has started.
import { spawnSync } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';

export const WINDOWS = process.platform === 'win32';

/** The status of a program that could not be started. module-host.ts gives it too. */
export const CANNOT_LOAD = 126;

const TAIL_CHARACTERS = 500;

/** Settles with `promise`, or with undefined after `ms`. */
export async function within<Value>(
  ms: number,
  promise: Promise<Value>,
): Promise<Value | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>(
    (resolve) => (timer = setTimeout(resolve, Math.max(ms, 0), undefined)),
  );
  try {
    return await Promise.race([promise, late]);
  } finally {
    clearTimeout(timer);
  }
}

/** The child must lead a process group of its own, except on Windows. `stop` must be called. */
export class ProcessWatch {
  /** The end of what has been logged. */
  tail = '';
  /** The exit status, or the signal. */
  readonly closed: Promise<number | string>;

  constructor(private readonly child: ChildProcess) {
    process.once('exit', this.stop);
    this.closed = new Promise((resolve) => {
      child.once('close', (status, signal) => {
        resolve(signal ?? status ?? 0);
      });
      child.once('error', (error) => {
        this.tail = error.message;
        resolve(CANNOT_LOAD);
      });
    });
  }

  readonly log = (text: string): void => {
    this.tail = (this.tail + text).slice(-TAIL_CHARACTERS);
  };

  readonly stop = (): void => {
    const { pid, exitCode, stdio } = this.child;
    process.off('exit', this.stop);
    try {
      if (pid !== undefined && !WINDOWS) process.kill(-pid, 'SIGKILL');
      else if (pid !== undefined && exitCode === null)
        spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
    } catch {
      // It has gone already.
    }
    for (const stream of stdio) stream?.destroy();
  };

  /** How it ended, with its last words. Undefined stands for one that is still running. */
  describe(ending: number | string | undefined): string {
    const how =
      typeof ending === 'string'
        ? `was killed by ${ending}`
        : `exited with status ${String(ending)}`;
    return [`it ${ending === undefined ? 'closed its output' : how}`, this.tail.trim()]
      .filter(Boolean)
      .join(': ');
  }
}
