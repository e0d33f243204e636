// Exit statuses, and what an error leaves behind. Nothing here loads the addon.
import { writeWhole } from '../verify/corpus/write';
import { UNMET, fieldOf, messageLines, messageOf } from '../verify/errors';
import { printable } from '../verify/report/printable';
import { errorAsJUnit } from '../verify/report/xml';
import type { CheckOptions, VerifyOptions } from '../verify/types';

export const Status = { agree: 0, differ: 1, badInput: 2, unmet: 3 } as const;
export type Status = (typeof Status)[keyof typeof Status];

/** The command line's options, as commander gives them. */
export interface Flags extends CheckOptions, VerifyOptions {
  readonly json?: boolean;
  readonly junit?: string;
  readonly trace?: boolean;
}

const UNMET_CODES = [UNMET, 'ERR_IMMINTRIN_TARGET_UNAVAILABLE'];

export function printJson(value: unknown): void {
  // Only strings can hold anything unprintable, and there its escape means the same.
  const lines = JSON.stringify(value, null, 2).split('\n');
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}

export function complain(error: unknown): void {
  console.error(`immintrin: ${messageLines(error).join('\n')}`);
}

/** Whoever reads the JSON or the JUnit file learns of the error there too. */
export async function statusOfError(
  command: string,
  flags: Flags,
  error: unknown,
): Promise<Status> {
  const message = messageOf(error);
  complain(error);
  if (flags.json) {
    printJson({
      command,
      ok: false,
      error: message,
      passed: 0,
      failed: 0,
      skipped: 0,
      failures: [],
    });
  }
  if (flags.junit)
    await writeWhole(flags.junit, [errorAsJUnit(command, messageLines(error))]).catch(complain);
  return UNMET_CODES.includes(fieldOf(error, 'code') ?? '') ? Status.unmet : Status.badInput;
}
