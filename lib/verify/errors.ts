/** A corpus, a file or an implementation cannot be used. */
export const BAD_INPUT = 'ERR_IMMINTRIN_BAD_INPUT';
/** A required feature is off, or a pattern selects nothing. */
export const UNMET = 'ERR_IMMINTRIN_REQUIREMENT';

export function badInput(message: string): Error {
  return Object.assign(new Error(message), { code: BAD_INPUT });
}

export function unmet(message: string): Error {
  return Object.assign(new Error(message), { code: UNMET });
}

/** Not by `instanceof`: Node's own errors fail that inside jest and `vm`. */
export function fieldOf(error: unknown, field: 'code' | 'message'): string | undefined {
  const found = (error as Record<string, unknown> | null | undefined)?.[field];
  return typeof found === 'string' ? found : undefined;
}

export function messageOf(error: unknown): string {
  return fieldOf(error, 'message') ?? String(error);
}
