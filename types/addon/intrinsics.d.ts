export interface Stage {
  /** Calls the intrinsic that the frame names, on hardware if the stage has its features. */
  readonly call: () => void;
  /** The same, with the array that each pointer parameter points into. */
  readonly callWithArrays: (...arrays: ArrayBufferView[]) => void;
}

export interface IntrinsicsAddon {
  readonly intrinsicCount: number;
  readonly frameBytes: number;
  /** `features` has a bit for each of `FEATURES` that may be used. lib/intrinsics/frame.ts lays out the frame. */
  readonly openStage: (features: number, frame: ArrayBufferView) => Stage;
  /** How far it is from the array's start to a multiple of 64 bytes. */
  readonly bytesToAlign: (array: ArrayBufferView) => number;
  readonly overlap: (a: ArrayBufferView, b: ArrayBufferView) => boolean;
}
