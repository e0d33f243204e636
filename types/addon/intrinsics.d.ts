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
  /** How far it is from the array's start to a multiple of 64 bytes. */
  readonly bytesToAlign: (array: ArrayBufferView) => number;
}
