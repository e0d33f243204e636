// The layout of Frame in native/intrinsics/call.h, as indices of 32-bit words.

export const ID = 0;
export const MXCSR = 1;
/** One of `Refusal`. */
export const REFUSAL = 2;
export const REFUSED_PARAMETER = 3;
/** A double, in two words. */
export const REFUSED_BYTE = 4;
/** On AArch64, where exact flags are slow: not 0 once the thread has read or set MXCSR. */
export const WATCHED = 15;
export const RESULT = 16;
export const PARAMETERS = 32;
/** The size of the result and of each parameter. */
export const SLOT = 16;

export const Refusal = { none: 0, immediate: 1, mxcsr: 2, bounds: 3, signal: 4 } as const;

/** All exceptions masked, rounding to nearest, no flags. */
export const DEFAULT_MXCSR = 0x1f80;
export const MXCSR_STICKY_FLAGS = 0x3f;
