// A64 instructions as words and as text. Every form has a name, by which the rest of the back end asks for it.
//
//   add.lsl.x  0, 1, 2, 3     =>     0x8b020c20     add x0, x1, x2, lsl #3
import { CONDITIONS } from './fields';
import type { Define, Form, Operand } from './fields';
import { defineGeneral } from './general';
import { defineMemory } from './memory';
import { defineVector } from './vector';

const forms = new Map<string, Form>();

const define: Define = (name, syntax, bits, fields, accumulates = false) => {
  forms.set(name, { syntax, bits, fields, accumulates });
};

defineGeneral(define);
defineMemory(define);
defineVector(define);

export const FORMS: ReadonlyMap<string, Form> = forms;

export function formNamed(name: string): Form {
  const form = forms.get(name);
  if (form === undefined) throw new Error(`immintrin: no A64 form is named ${name}`);
  return form;
}

/** Undefined if an operand does not fit. */
export function wordOf(name: string, operands: readonly Operand[]): number | undefined {
  const { bits, fields } = formNamed(name);
  if (operands.length !== fields.length) return undefined;
  let word = bits;
  for (let at = 0; at < fields.length; at++) {
    const part = fields[at](operands[at], operands);
    if (part === undefined) return undefined;
    word |= part;
  }
  return word >>> 0;
}

export const fits = (name: string, ...operands: Operand[]): boolean =>
  wordOf(name, operands) !== undefined;

export function encode(name: string, operands: readonly Operand[]): number {
  const word = wordOf(name, operands);
  if (word === undefined) throw new Error(`immintrin: cannot encode ${name} ${operands.join()}`);
  return word;
}

export function format(name: string, operands: readonly Operand[]): string {
  return formNamed(name).syntax.replace(/(.)\$(\d)/g, (_, before: string, at: string) => {
    const operand = operands[Number(at)];
    if (before === '?') return CONDITIONS[Number(operand)];
    if (before === 'X') return operand === 31 ? 'sp' : `x${operand}`;
    if (typeof operand === 'bigint') return `#0x${operand.toString(16)}`;
    return operand === 31 && 'wx'.includes(before) ? `${before}zr` : `${before}${operand}`;
  });
}
