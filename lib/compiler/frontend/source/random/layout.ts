// Offsets in the types of native/rng/window.h.

/** Of a generator's `DrawBuffer`. */
export const POSITION = 0;

/** Of a window. */
export const END = 0;
export const ORIGIN = 8;
export const TUNED = 16;
export const RUN = 24;

/** Before a window that serves a list of generators: the address of the buffer whose values it has. */
export const OWNER = -8;
