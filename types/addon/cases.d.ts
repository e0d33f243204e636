export interface CasesAddon {
  /**
   * Runs `count` cases of one intrinsic, each under its own MXCSR, on the model (0) or hardware (1).
   * A case is a frame cut off after its last parameter, then `bufferBytes` for each pointer. A
   * pointer's slot has its byte offset in words 0 and 1, and its buffer's length in word 2. The
   * header, the result and the buffers are updated in place. A case that raises a signal on
   * hardware is refused with `Refusal.signal`, and has the signal where the parameter would be.
   */
  readonly runCases: (
    id: number,
    backend: 0 | 1,
    cases: ArrayBufferView,
    count: number,
    bufferBytes: number,
  ) => void;
  /** Calls `work` with signals guarded throughout, which saves each `runCases` eight system calls. */
  readonly underOneGuard: (work: () => void) => void;
}
