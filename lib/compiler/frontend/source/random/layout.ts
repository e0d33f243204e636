// Offsets in the types of native/rng/window.h.

/** Of a tape. */
export const POSITION = 0;

/** Of a window. */
export const END = 0;
export const ORIGIN = 8;
export const TUNED = 16;
