// What compiled code asks of the runtime. Any of these may write to memory.

/** The type of each one's result. */
export const ROUTINES = {
  /**
   * `(task: int, a: f64, b: f64, c: f64)`: JavaScript runs a task, and answers with a number. If it
   * throws or is cut short, the call ends there. Unless the task is negative it may have run the
   * user's code, so the call also ends if one of its arrays has moved or shrunk.
   */
  host: 'f64',
  /** As `host`, but the answer is the address of a typed array, which JavaScript keeps alive. */
  hostArray: 'int',
  /** `(drawBuffer, window, count, out)`: `Draw` of native/rng/window.h. */
  draw: 'int',
  /** `(to, from, bytes)`: as `memmove`. */
  move: 'void',
  /** `(to, pattern, bytes)`: repeats eight bytes, the last time in part. */
  fill: 'void',
  /** `()`: asks whether the call must end. Long runs of the three above do so too. */
  poll: 'void',
  /**
   * `(site, count, size, mxcsr)`: runs a parallel loop on several threads and gives 1, or gives 0 if the
   * caller is to run it. A run of a greater `size` is likely to take longer.
   */
  parallel: 'int',
  /** `(place, bytes)`: zeros, which last until it is next asked for that place. 0 if there is no memory. */
  scratch: 'int',
} as const;

export type Routine = keyof typeof ROUTINES;

export const ROUTINE_NAMES = Object.keys(ROUTINES) as Routine[];

/** The task that raises one double to another. Engines differ in the last bit, so this one is asked. */
export const POWER = -1;
/** The task of a poll, which has only to be entered. */
export const POLL = -2;
