// The parts of a JUnit file.
import { printable } from './printable';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
};

export function escape(text: string): string {
  return printable(text).replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

/** `content` is XML already. */
export function element(
  name: string,
  attributes: Readonly<Record<string, string | number>>,
  content = '',
): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${escape(String(value))}"`,
  );
  return `<${name}${pairs.join('')}${content === '' ? '/>' : `>${content}</${name}>`}`;
}

export function document(
  name: string,
  counts: Readonly<Record<'tests' | 'failures' | 'errors' | 'skipped', number>>,
  children: readonly string[],
): string {
  const suite = element('testsuite', { name, ...counts }, `\n${children.join('\n')}\n`);
  // The schema of Jenkins's xUnit plugin, junit-10.xsd, allows `skipped` on a suite only.
  const { tests, failures, errors } = counts;
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', { tests, failures, errors }, `\n${suite}\n`)}\n`;
}

/** The first line is the message, and the text has them all if there are more. */
export function errorCase(lines: readonly string[]): string {
  const text = lines.length > 1 ? lines.map(escape).join('\n') : '';
  return element(
    'testcase',
    { classname: 'immintrin', name: 'run' },
    element('error', { message: lines[0] }, text),
  );
}

/** For a run that could not be made, so that a CI server does not read silence as success. */
export function errorAsJUnit(command: string, lines: readonly string[]): string {
  return document(`immintrin ${command}`, { tests: 1, failures: 0, errors: 1, skipped: 0 }, [
    errorCase(lines),
  ]);
}
