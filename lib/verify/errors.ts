import { indented, printable, printableLines } from './report/printable';

/** A corpus, a file or an implementation cannot be used. */
export const BAD_INPUT = 'ERR_IMMINTRIN_BAD_INPUT';
/** A required feature is off, or a pattern selects nothing. */
export const UNMET = 'ERR_IMMINTRIN_REQUIREMENT';

/** `log` is what a program wrote, and goes at the end of the message. */
export function badInput(message: string, log?: string): Error {
  return Object.assign(new Error(message + (log ?? '')), { code: BAD_INPUT }, log && { log });
}

export function unmet(message: string): Error {
  return Object.assign(new Error(message), { code: UNMET });
}

/** Not by `instanceof`: Node's own errors fail that inside jest and `vm`. */
export function fieldOf(error: unknown, field: 'code' | 'message' | 'log'): string | undefined {
  const found = (error as Record<string, unknown> | null | undefined)?.[field];
  return typeof found === 'string' ? found : undefined;
}

export function messageOf(error: unknown): string {
  return fieldOf(error, 'message') ?? String(error);
}

/**
 * An error's message, safe to print. Bad input and unmet requirements quote file names and patterns
 * as they are, so a line break in those is spelt out, except in a program's log at the end.
 */
export function messageLines(error: unknown): string[] {
  const message = messageOf(error);
  if (![BAD_INPUT, UNMET].includes(fieldOf(error, 'code') ?? '')) return printableLines(message);
  const log = fieldOf(error, 'log') ?? '';
  const [first, ...rest] = printableLines(log);
  return [printable(message.slice(0, message.length - log.length)) + first, ...indented(rest)];
}
