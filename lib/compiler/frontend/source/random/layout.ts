// Offsets in the types of native/rng/window.h.

/** Of a generator's `DrawBuffer`. */
export const POSITION = 0;

/** Of a window. */
export const END = 0;
export const ORIGIN = 8;
export const TUNED = 16;
