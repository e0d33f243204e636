// Where a standard value that is shifted and scaled outside the kernels may differ from theirs.

/** A preview of u holds this also where u rounded up to 1. */
export const LAST_DOUBLE = 1 - 2 ** -53;

/** For a span up to 2^32, span * u is within 2^-20 of the exact product. */
export const WIDEST_SPAN = 2 ** 32;
export const MARGIN = 2 ** -18;
