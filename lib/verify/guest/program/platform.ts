import type { Exception } from '../cases/variations/variation';

/** What a guest runs on: Linux, or the bare machine. */
export interface Platform {
  /** The routines that runtime.ts asks for. */
  readonly source: string;
  /** What it calls the event that a faulting instruction causes, and the name of each by its number. */
  readonly trap: string;
  readonly traps: Readonly<Record<number, string | undefined>>;
  readonly trapOf: (exception: Exception) => number;
  /** The file's permissions. */
  readonly mode: number;
  /**
   * The pieces of the file. `image` starts at `RUNTIME`, its first `codeBytes` are code, and `labels`
   * are those of the runtime.
   */
  readonly wrap: (
    image: readonly Buffer[],
    codeBytes: number,
    labels: ReadonlyMap<string, number>,
  ) => Buffer[];
}

export const sizeOfAll = (pieces: readonly Buffer[]): number =>
  pieces.reduce((sum, { length }) => sum + length, 0);
