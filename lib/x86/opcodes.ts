// What lies around a form in the opcode maps: its mnemonic's other forms, the bits that it ignores,
// and the neighbouring encodings that mean nothing.
import { LEGACY, opcodeKey, unpack } from './table';
import type { Definition, Definitions, Form, Table } from './table';

/* eslint-disable @typescript-eslint/no-require-imports -- the build writes these files */
const table = require('../generated/encodings.json') as Table;
const readDefinitions = (): Definitions => require('../generated/opcodes.json') as Definitions;
/* eslint-enable @typescript-eslint/no-require-imports */

let definitions: Definitions | undefined;

export function formsOf(mnemonic: string): Form[] {
  return (table.forms[mnemonic]?.split(' ') ?? []).map((text) => unpack(text, table));
}

/** The instructions at a form's opcode, with this mandatory prefix. */
function neighbours(form: Form, prefix = form.prefix): Definition[] {
  definitions ??= readDefinitions();
  return (definitions[opcodeKey(form)] ?? []).filter(
    (one) => one.prefix === prefix && (one.digit ?? form.modrm >> 3) === form.modrm >> 3,
  );
}

const matches = (field: number | undefined, value: number): boolean => (field ?? value) === value;

export function ignoresW(form: Form): boolean {
  const found = neighbours(form).filter(({ l }) => matches(l, form.l));
  const isGeneral = form.encoding === LEGACY && form.word !== 0;
  return !isGeneral && found.length > 0 && found.every(({ w }) => w === undefined);
}

export function ignoresL(form: Form): boolean {
  const found = neighbours(form).filter(({ w }) => matches(w, form.w));
  return form.encoding !== LEGACY && found.length > 0 && found.every(({ l }) => l === undefined);
}

export type Change = Partial<Pick<Form, 'prefix' | 'w' | 'l'> & { rm: 'register' | 'memory' }>;

/** Whether no instruction has the form's opcode with the changed fields, whatever the others hold. */
export function isUndefined(form: Form, { prefix, w, l, rm }: Change): boolean {
  const fits = (one: Definition): boolean =>
    (w === undefined || matches(one.w, w)) &&
    (l === undefined || matches(one.l, l)) &&
    (rm === undefined || one[rm]);
  return form.map > 0 && !neighbours(form, prefix).some(fits);
}
