// JavaScript that is written for one variant. Each has its own inline caches, so reading a property
// there costs what it would in the user's own code.
import { compileFunction } from 'node:vm';
import type { Manner } from '../manner';
import { SUPPORT } from './marshal-support';

export type Entry = (self: unknown, args: readonly unknown[], manner: Manner) => unknown;

export class Script {
  private lines: string[] = [];
  private readonly constants = new Map<unknown, string>();
  private readonly values: unknown[] = [];

  add(...lines: string[]): void {
    this.lines.push(...lines);
  }

  /** Leaves with a miss unless the condition holds. */
  expect(condition: string): void {
    this.add(`if (!(${condition})) return MISS;`);
  }

  /** An expression for any value. No text of the user's goes into the script but through this. */
  constant(value: unknown): string {
    if (value === undefined || value === null) return String(value);
    const name =
      (Object.is(value, -0) ? undefined : this.constants.get(value)) ??
      `k${this.values.push(value) - 1}`;
    if (!Object.is(value, -0)) this.constants.set(value, name);
    return name;
  }

  member(object: string, key: PropertyKey): string {
    return `${object}[${typeof key === 'symbol' ? this.constant(key) : JSON.stringify(key)}]`;
  }

  /** The lines that `write` adds, which the script is then without. */
  apart(write: () => void): string[] {
    const { lines } = this;
    this.lines = [];
    write();
    const added = this.lines;
    this.lines = lines;
    return added;
  }

  /** A function of `self`, `args` and `manner`, which ends with these lines. Profilers show it by this name. */
  finish(title: string, last: readonly string[]): Entry {
    const text = `'use strict';
const { ${Object.keys(SUPPORT).join(', ')} } = support;
${this.values.map((_, at) => `const k${at} = constants[${at}];`).join('\n')}
let spare;
return { ${JSON.stringify(title)}(self, args, manner) {
${[...this.lines, ...last].join('\n')}
} };`;
    const make = compileFunction(text, ['support', 'constants'], {
      filename: 'immintrin:compiled',
    }) as (...args: unknown[]) => Record<string, Entry>;
    return Object.values(make(SUPPORT, this.values))[0];
  }

  /** As `finish`, once it is first called. */
  finishLater(title: string, last: readonly string[]): Entry {
    let entry: Entry | undefined;
    return (self, args, manner) => (entry ??= this.finish(title, last))(self, args, manner);
  }
}
