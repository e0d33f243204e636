// A function's source as a syntax tree, and the errors that point into it.
import type * as ast from 'acorn';
import type { Position } from '../../../ir/nodes';
import { isStackOverflow } from '../refusals';

export type FunctionNode =
  ast.ArrowFunctionExpression | ast.FunctionExpression | ast.FunctionDeclaration;

export interface Source {
  readonly text: string;
  readonly node: FunctionNode;
  /** For messages. */
  readonly title: string;
  /** How many characters were put before the text so that it would parse. */
  readonly lead: number;
  /** If it is a class. `node` is then its constructor. */
  readonly classNode?: ast.ClassExpression;
}

/** A method is parsed apart from its class, so what only the class allows must pass. */
export const OPTIONS = {
  ecmaVersion: 'latest',
  allowImportExportEverywhere: true,
  allowSuperOutsideMethod: true,
  allowReturnOutsideFunction: true,
  checkPrivateFields: false,
} as const;
/** Minified code is all on one line, so only this much is shown on either side. */
const MOST_SHOWN = 70;

export const sourceText = (f: object): string => Function.prototype.toString.call(f);

export const isNative = (f: object): boolean =>
  /^function[^(]*\(\)\s*\{\s*\[native code\]\s*\}\s*$/.test(sourceText(f));

let parser: typeof ast | undefined;
// eslint-disable-next-line @typescript-eslint/no-require-imports -- kernels do without it
export const acorn = (): typeof ast => (parser ??= require('acorn') as typeof ast);

function attempt(text: string): ast.Expression | undefined {
  try {
    const node = acorn().parseExpressionAt(text, 0, OPTIONS);
    return node.end === text.length ? node : undefined;
  } catch (error) {
    if (error instanceof SyntaxError && !isStackOverflow(error)) return undefined;
    throw error;
  }
}

function titleOf(f: object): string {
  const name: unknown = Object.getOwnPropertyDescriptor(f, 'name')?.value;
  return typeof name === 'string' && name !== '' ? name : 'the function';
}

function parseAnew(f: object): Source | undefined {
  const [text, title] = [sourceText(f), titleOf(f)];
  const whole = attempt(text);
  if (whole?.type === 'ArrowFunctionExpression' || whole?.type === 'FunctionExpression') {
    return { text, node: whole, title, lead: 0 };
  }
  if (whole?.type === 'ClassExpression')
    return { text, node: constructorOf(whole), title, lead: 0, classNode: whole };
  const object = attempt(`{${text}}`);
  const method = object?.type === 'ObjectExpression' ? object.properties.at(0) : undefined;
  if (method?.type !== 'Property' || method.value.type !== 'FunctionExpression') return undefined;
  return { text, node: method.value, title, lead: 1 };
}

/** A class that has none gets an empty one. */
function constructorOf({ body, start }: ast.ClassExpression): FunctionNode {
  const own = body.body.find(
    (one) => one.type === 'MethodDefinition' && one.kind === 'constructor',
  );
  if (own) return (own as ast.MethodDefinition).value;
  const span = { start, end: start + 'class'.length };
  const empty: ast.BlockStatement = { type: 'BlockStatement', body: [], ...span };
  return {
    type: 'FunctionExpression',
    params: [],
    body: empty,
    generator: false,
    expression: false,
    async: false,
    ...span,
  };
}

const sources = new WeakMap<object, Source | undefined>();

/** Undefined for what has no source: a native or bound function, or a proxy. */
export function parse(f: object): Source | undefined {
  if (!sources.has(f)) sources.set(f, isNative(f) ? undefined : parseAnew(f));
  return sources.get(f);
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

export class SourcePosition implements Position {
  constructor(
    private readonly source: Source,
    private readonly node: ast.Node,
  ) {}

  get line(): number {
    const { text, lead } = this.source;
    return text.slice(0, Math.max(this.node.start - lead, 0)).split('\n').length;
  }

  get title(): string {
    return this.source.title;
  }

  describe(): string {
    return excerpt(this.source, this.node);
  }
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
