// The constants that go with the intrinsics, with the values that C's headers give them.
// Without `as const`, each would widen to `number` in an array or a `let`, and fit no immediate.

// Floating-point predicates. O and U give false and true for a NaN; S makes a quiet NaN invalid, Q does not.
export const _CMP_EQ_OQ = 0 as const;
export const _CMP_LT_OS = 1 as const;
export const _CMP_LE_OS = 2 as const;
export const _CMP_UNORD_Q = 3 as const;
export const _CMP_NEQ_UQ = 4 as const;
export const _CMP_NLT_US = 5 as const;
export const _CMP_NLE_US = 6 as const;
export const _CMP_ORD_Q = 7 as const;
export const _CMP_EQ_UQ = 8 as const;
export const _CMP_NGE_US = 9 as const;
export const _CMP_NGT_US = 10 as const;
export const _CMP_FALSE_OQ = 11 as const;
export const _CMP_NEQ_OQ = 12 as const;
export const _CMP_GE_OS = 13 as const;
export const _CMP_GT_OS = 14 as const;
export const _CMP_TRUE_UQ = 15 as const;
export const _CMP_EQ_OS = 16 as const;
export const _CMP_LT_OQ = 17 as const;
export const _CMP_LE_OQ = 18 as const;
export const _CMP_UNORD_S = 19 as const;
export const _CMP_NEQ_US = 20 as const;
export const _CMP_NLT_UQ = 21 as const;
export const _CMP_NLE_UQ = 22 as const;
export const _CMP_ORD_S = 23 as const;
export const _CMP_EQ_US = 24 as const;
export const _CMP_NGE_UQ = 25 as const;
export const _CMP_NGT_UQ = 26 as const;
export const _CMP_FALSE_OS = 27 as const;
export const _CMP_NEQ_OS = 28 as const;
export const _CMP_GE_OQ = 29 as const;
export const _CMP_GT_OQ = 30 as const;
export const _CMP_TRUE_US = 31 as const;

// Integer predicates.
export const _MM_CMPINT_EQ = 0 as const;
export const _MM_CMPINT_LT = 1 as const;
export const _MM_CMPINT_LE = 2 as const;
export const _MM_CMPINT_FALSE = 3 as const;
export const _MM_CMPINT_UNUSED = 3 as const;
export const _MM_CMPINT_NE = 4 as const;
export const _MM_CMPINT_NLT = 5 as const;
export const _MM_CMPINT_GE = 5 as const;
export const _MM_CMPINT_NLE = 6 as const;
export const _MM_CMPINT_GT = 6 as const;
export const _MM_CMPINT_TRUE = 7 as const;

// Rounding immediates.
export const _MM_FROUND_TO_NEAREST_INT = 0 as const;
export const _MM_FROUND_TO_NEG_INF = 1 as const;
export const _MM_FROUND_TO_POS_INF = 2 as const;
export const _MM_FROUND_TO_ZERO = 3 as const;
export const _MM_FROUND_CUR_DIRECTION = 4 as const;
export const _MM_FROUND_RAISE_EXC = 0 as const;
export const _MM_FROUND_NO_EXC = 8 as const;
export const _MM_FROUND_NINT = 0 as const;
export const _MM_FROUND_FLOOR = 1 as const;
export const _MM_FROUND_CEIL = 2 as const;
export const _MM_FROUND_TRUNC = 3 as const;
export const _MM_FROUND_RINT = 4 as const;
export const _MM_FROUND_NEARBYINT = 12 as const;

// The interval and sign of getmant.
export const _MM_MANT_NORM_1_2 = 0 as const;
export const _MM_MANT_NORM_p5_2 = 1 as const;
export const _MM_MANT_NORM_p5_1 = 2 as const;
export const _MM_MANT_NORM_p75_1p5 = 3 as const;
export const _MM_MANT_SIGN_src = 0 as const;
export const _MM_MANT_SIGN_zero = 1 as const;
export const _MM_MANT_SIGN_nan = 2 as const;

// String comparisons.
export const _SIDD_UBYTE_OPS = 0x00 as const;
export const _SIDD_UWORD_OPS = 0x01 as const;
export const _SIDD_SBYTE_OPS = 0x02 as const;
export const _SIDD_SWORD_OPS = 0x03 as const;
export const _SIDD_CMP_EQUAL_ANY = 0x00 as const;
export const _SIDD_CMP_RANGES = 0x04 as const;
export const _SIDD_CMP_EQUAL_EACH = 0x08 as const;
export const _SIDD_CMP_EQUAL_ORDERED = 0x0c as const;
export const _SIDD_POSITIVE_POLARITY = 0x00 as const;
export const _SIDD_NEGATIVE_POLARITY = 0x10 as const;
export const _SIDD_MASKED_POSITIVE_POLARITY = 0x20 as const;
export const _SIDD_MASKED_NEGATIVE_POLARITY = 0x30 as const;
export const _SIDD_LEAST_SIGNIFICANT = 0x00 as const;
export const _SIDD_MOST_SIGNIFICANT = 0x40 as const;
export const _SIDD_BIT_MASK = 0x00 as const;
export const _SIDD_UNIT_MASK = 0x40 as const;

// Prefetch hints, numbered as in gcc and clang.
export const _MM_HINT_NTA = 0 as const;
export const _MM_HINT_T2 = 1 as const;
export const _MM_HINT_T1 = 2 as const;
export const _MM_HINT_T0 = 3 as const;

// MXCSR.
export const _MM_EXCEPT_INVALID = 0x0001 as const;
export const _MM_EXCEPT_DENORM = 0x0002 as const;
export const _MM_EXCEPT_DIV_ZERO = 0x0004 as const;
export const _MM_EXCEPT_OVERFLOW = 0x0008 as const;
export const _MM_EXCEPT_UNDERFLOW = 0x0010 as const;
export const _MM_EXCEPT_INEXACT = 0x0020 as const;
export const _MM_EXCEPT_MASK = 0x003f as const;
export const _MM_MASK_INVALID = 0x0080 as const;
export const _MM_MASK_DENORM = 0x0100 as const;
export const _MM_MASK_DIV_ZERO = 0x0200 as const;
export const _MM_MASK_OVERFLOW = 0x0400 as const;
export const _MM_MASK_UNDERFLOW = 0x0800 as const;
export const _MM_MASK_INEXACT = 0x1000 as const;
export const _MM_MASK_MASK = 0x1f80 as const;
export const _MM_ROUND_NEAREST = 0x0000 as const;
export const _MM_ROUND_DOWN = 0x2000 as const;
export const _MM_ROUND_UP = 0x4000 as const;
export const _MM_ROUND_TOWARD_ZERO = 0x6000 as const;
export const _MM_ROUND_MASK = 0x6000 as const;
export const _MM_FLUSH_ZERO_ON = 0x8000 as const;
export const _MM_FLUSH_ZERO_OFF = 0x0000 as const;
export const _MM_FLUSH_ZERO_MASK = 0x8000 as const;
export const _MM_DENORMALS_ZERO_ON = 0x0040 as const;
export const _MM_DENORMALS_ZERO_OFF = 0x0000 as const;
export const _MM_DENORMALS_ZERO_MASK = 0x0040 as const;
