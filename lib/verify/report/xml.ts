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
  counts: Readonly<Record<string, number>>,
  children: readonly string[],
): string {
  const suite = element('testsuite', { name, ...counts }, `\n${children.join('\n')}\n`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', counts, `\n${suite}\n`)}\n`;
}

export function errorCase(message: string): string {
  return element(
    'testcase',
    { classname: 'immintrin', name: 'run' },
    element('error', { message }),
  );
}

/** For a run that could not be made, so that a CI server does not read silence as success. */
export function errorAsJUnit(command: string, message: string): string {
  return document(`immintrin ${command}`, { tests: 1, failures: 0, errors: 1, skipped: 0 }, [
    errorCase(message),
  ]);
}
