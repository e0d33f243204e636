// A function's source as a syntax tree, and the errors that point into it.
import type * as ast from 'acorn';

export type FunctionNode =
  ast.ArrowFunctionExpression | ast.FunctionExpression | ast.FunctionDeclaration;

export interface Source {
  readonly text: string;
  readonly node: FunctionNode;
  /** For messages. */
  readonly title: string;
  /** How many characters were put before the text so that it would parse. */
  readonly lead: number;
}

const OPTIONS = { ecmaVersion: 'latest', allowImportExportEverywhere: true } as const;
/** Minified code is all on one line, so only this much is shown on either side. */
const MOST_SHOWN = 70;

export const sourceText = (f: object): string => Function.prototype.toString.call(f);

export const isNative = (f: object): boolean => /\{\s*\[native code\]\s*\}\s*$/.test(sourceText(f));

let parser: typeof ast | undefined;

function attempt(text: string): ast.Expression | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- kernels do without it
  parser ??= require('acorn') as typeof ast;
  try {
    const node = parser.parseExpressionAt(text, 0, OPTIONS);
    return node.end === text.length ? node : undefined;
  } catch (error) {
    if (error instanceof SyntaxError && !isStackOverflow(error)) return undefined;
    throw error;
  }
}

/** Undefined for what has no function's source: a class, or a native or bound function. */
export function parse(f: object): Source | undefined {
  const text = sourceText(f);
  const name: unknown = Object.getOwnPropertyDescriptor(f, 'name')?.value;
  const title = typeof name === 'string' && name !== '' ? name : 'the function';
  const whole = attempt(text);
  if (whole?.type === 'ArrowFunctionExpression' || whole?.type === 'FunctionExpression') {
    return { text, node: whole, title, lead: 0 };
  }
  const object = attempt(`{${text}}`);
  const method = object?.type === 'ObjectExpression' ? object.properties.at(0) : undefined;
  if (method?.type !== 'Property' || method.value.type !== 'FunctionExpression') return undefined;
  return { text, node: method.value, title, lead: 1 };
}

/** The line that holds the node, with carets under it. */
export function excerpt({ text, title, lead }: Source, node: ast.Node): string {
  const at = node.start - lead;
  const start = text.lastIndexOf('\n', at - 1) + 1;
  const end = text.includes('\n', at) ? text.indexOf('\n', at) : text.length;
  const [from, to] = [Math.max(start, at - MOST_SHOWN), Math.min(end, at + MOST_SHOWN)];
  const before =
    (from > start ? '...' : '') + text.slice(from, at).trimStart().replaceAll('\t', ' ');
  const after = text.slice(at, to).trimEnd() + (to < end ? '...' : '');
  const carets = '^'.repeat(Math.max(Math.min(node.end - node.start, after.length), 1));
  const line = text.slice(0, start).split('\n').length;
  return `In line ${line} of ${title}:\n    ${before}${after}\n    ${' '.repeat(before.length)}${carets}`;
}

const REFUSAL_CODE = 'ERR_IMMINTRIN_COMPILE';

/** `problem` says what cannot be compiled, and what to write instead. */
export function refusalAt(
  places: readonly string[],
  problem: string,
  kind: ErrorConstructor = TypeError,
): Error {
  return Object.assign(new kind([`compile: ${problem}`, ...places].join('\n')), {
    code: REFUSAL_CODE,
  });
}

/** The second text is acorn's. */
const isStackOverflow = (error: unknown): boolean =>
  /^(Maximum call stack size|Not enough stack space)/.test(
    String(Reflect.get(Object(error), 'message')),
  );

/** What the user is to see of an error in compiling. A refusal's stack starts where `entry` was called. */
export function shownTo(entry: (...args: never[]) => unknown, thrown: unknown): unknown {
  const advice = 'the function is nested too deeply. Split its longest expression into statements';
  const error = isStackOverflow(thrown) ? refusalAt([], advice, RangeError) : thrown;
  if (Reflect.get(Object(error), 'code') === REFUSAL_CODE) {
    Error.captureStackTrace(error as object, entry);
  }
  return error;
}

/** Calls `visit` with each node that is directly inside this one. */
export function eachChild(node: ast.Node, visit: (child: ast.AnyNode) => void): void {
  for (const key in node) {
    const value: unknown = Reflect.get(node, key);
    if (typeof value !== 'object' || value === null) continue;
    if (!Array.isArray(value)) {
      if ('type' in value) visit(value as ast.AnyNode);
      continue;
    }
    for (const item of value) if (item !== null) visit(item as ast.AnyNode);
  }
}
