// A corpus, a file's name or a program's message may hold anything.

/** Controls, line breaks, direction marks, lone surrogates and non-characters. */
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\ufffe\uffff]/gu;

/** Spells out what a terminal would act on or XML cannot hold, with JSON's escapes. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (found) =>
    found
      .split('')
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join(''),
  );
}

/** For text whose line breaks are its own. */
export function printableLines(text: string): string[] {
  return text.split(/\r?\n/).map(printable);
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

export function counted(count: number, noun: string): string {
  // Not toLocaleString, which starts ICU: seconds under an emulator.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}
