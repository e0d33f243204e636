/** The macros that get or set one field of MXCSR, for the compiler to tell apart. */
export const MXCSR_FIELDS = new Map<object, { readonly bits: number; readonly sets: boolean }>();
