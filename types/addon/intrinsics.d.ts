export interface Stage {
  /** Laid out as lib/intrinsics/frame.ts says. */
  readonly frame: ArrayBuffer;
  /** Calls the intrinsic that the frame names, on hardware if the stage has its features. */
  readonly call: () => void;
  /** The same, with the array that each pointer parameter points into. */
  readonly callWithArrays: (...arrays: ArrayBufferView[]) => void;
}

export interface IntrinsicsAddon {
  readonly intrinsicCount: number;
  /** `features` has a bit for each of `FEATURES` that may be used. */
  readonly openStage: (features: number) => Stage;
  /**
   * Runs `count` cases of one intrinsic, each under its own MXCSR, on the model (0) or hardware (1).
   * A case is a frame cut off after its last parameter, then `bufferBytes` for each pointer. A
   * pointer's slot has its byte offset in words 0 and 1, and its buffer's length in word 2. The
   * header, the result and the buffers are updated in place.
   */
  readonly runCases: (
    id: number,
    backend: 0 | 1,
    cases: ArrayBufferView,
    count: number,
    bufferBytes: number,
  ) => void;
  /** How far it is from the array's start to a multiple of 64 bytes. */
  readonly bytesToAlign: (array: ArrayBufferView) => number;
}
