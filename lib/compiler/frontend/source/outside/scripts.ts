// What only the text around a function can tell, and the inspector does not.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type * as ast from 'acorn';
import { OPTIONS, acorn, eachChild, sourceText } from '../syntax/parse';
import { holds, isFunction, namesIn } from '../syntax/check';

/** The code that called `compile`, which is nearly always the code around the function. */
export interface Callers {
  readonly files: readonly string[];
  /** Those in sloppy mode. */
  readonly functions: readonly WeakRef<object>[];
}

const MOST_FILES = 3;

export function callersOf(entry: (...args: never[]) => unknown): Callers {
  const before = Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace');
  const holder: { stack?: unknown } = {};
  let sites: NodeJS.CallSite[] = [];
  if (Reflect.set(Error, 'prepareStackTrace', (_: unknown, all: unknown) => all)) {
    try {
      Error.captureStackTrace(holder, entry);
      if (Array.isArray(holder.stack)) sites = holder.stack as NodeJS.CallSite[];
    } finally {
      if (before?.set) before.set.call(Error, before.get?.call(Error));
      else Reflect.set(Error, 'prepareStackTrace', before?.value);
    }
  }
  const names = sites
    .flatMap((site) => site.getFileName() ?? [])
    .filter((name) => !name.startsWith('node:'));
  const functions = sites.flatMap((site) => site.getFunction() ?? []).map((f) => new WeakRef(f));
  return { files: [...new Set(names)].slice(0, MOST_FILES), functions };
}

function read(file: string): string {
  try {
    return readFileSync(file.startsWith('file:') ? fileURLToPath(file) : file, 'utf8');
  } catch {
    return '';
  }
}

const escaped = (name: string): string => name.replaceAll('$', '\\$');

function expressionAt(script: string, start: number): ast.Expression | undefined {
  try {
    // Only the function itself, and not what is done with it.
    let node: ast.AnyNode = acorn().parseExpressionAt(script, start, OPTIONS);
    while (node.type !== 'FunctionExpression') {
      const parent: ast.AnyNode = node;
      eachChild(parent, (child) => child.start === start && (node = child));
      if (node === parent) return undefined;
    }
    return node;
  } catch {
    return undefined;
  }
}

function declares(node: ast.AnyNode, name: string): boolean {
  if (node.type === 'VariableDeclaration') return namesIn(node).includes(name);
  if (node.type === 'FunctionDeclaration' && node.id?.name === name) return true;
  return isFunction(node) && node.params.flatMap(namesIn).includes(name);
}

/** The texts around the functions of one compilation, each read once. */
export class Surroundings {
  private texts: string[] | undefined;

  constructor(private readonly callers: Callers) {}

  private get functions(): object[] {
    return this.callers.functions.flatMap((reference) => reference.deref() ?? []);
  }

  /**
   * The text of a function of this name around `f`. The inspector leaves out the name of a function
   * expression, and would show some variable further out in its place. `found` is that variable's text.
   */
  enclosing(f: object, name: string, found: string | undefined): string | undefined {
    const own = sourceText(f);
    this.texts ??= [...this.callers.files.map(read), ...this.functions.map(sourceText)];
    const pattern = new RegExp(`function\\s*\\*?\\s*${escaped(name)}\\s*\\(`, 'g');
    for (const script of this.texts) {
      const at = script.indexOf(own);
      if (at < 0 || script.includes(own, at + 1)) continue;
      for (const { index } of script.matchAll(pattern)) {
        if (index >= at) break;
        if (found !== undefined && script.startsWith(found, index)) continue;
        const node = expressionAt(script, index);
        if (node === undefined || node.end < at || holds(node, (inner) => declares(inner, name)))
          continue;
        // After these, it is a declaration, which the inspector does show.
        if (
          !/(^|[;{}/]|[^\s(=,:?&|!>[]\s*\n|\bexport)\s*$/.test(
            script.slice(Math.max(index - 200, 0), index),
          )
        ) {
          return script.slice(index, node.end);
        }
      }
    }
    return undefined;
  }

  /** The caller that has this text, if it can be had. */
  callerWith(text: string): object | undefined {
    return this.functions.find((f) => sourceText(f) === text);
  }
}

/** By name, the text of each function that is declared directly in a function or a script around `f`. */
export function siblingsOf(script: string, f: object): Map<string, string> {
  const siblings = new Map<string, string>();
  const own = sourceText(f);
  const at = script.indexOf(own);
  if (at < 0 || script.includes(own, at + 1)) return siblings;
  const note = (name: string, node: ast.AnyNode | null | undefined): void => {
    const text = node && isFunction(node) ? script.slice(node.start, node.end) : '';
    siblings.set(name, siblings.has(name) ? '' : text);
  };
  const visit = (node: ast.AnyNode): void => {
    eachChild(node, (child) => {
      if (child.type === 'FunctionDeclaration' && child.id) note(child.id.name, child);
      else if (child.type === 'VariableDeclaration') {
        for (const { id, init } of child.declarations)
          if (id.type === 'Identifier' && init && isFunction(init)) note(id.name, init);
      }
      if (child.start < at && child.end >= at + own.length) visit(child);
    });
  };
  try {
    visit(acorn().parse(script, OPTIONS));
  } catch {
    siblings.clear();
  }
  return siblings;
}
