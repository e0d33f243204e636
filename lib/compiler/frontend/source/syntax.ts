// What can be told from a function's text alone: the syntax that is refused, what tools have added,
// and which names a piece of code declares and assigns.
import type * as ast from 'acorn';
import { eachChild, excerpt, refusalAt } from './parse';
import type { Source } from './parse';

const OUTSIDE = 'Do that outside the compiled function, and pass in what it gives';
const STRINGS =
  'strings are not supported, except as the message of a thrown error. ' +
  'Work on bytes: pass a Buffer or a Uint8Array, and write characters as their codes';
const AT_ONCE = 'a compiled function runs to its end at once. Call it from the asynchronous code';

const REFUSED: Partial<Record<ast.AnyNode['type'], string>> = {
  TryStatement: '`try` is not supported. Put it around the call of the compiled function',
  ForInStatement: '`for...in` is not supported. Count with a `for` loop, or use `for...of`',
  WithStatement: '`with` is not supported. Name each property in full',
  DebuggerStatement: '`debugger` cannot stop machine code. Set IMMINTRIN_COMPILE=off to debug',
  ClassDeclaration:
    'classes cannot be declared here. Use variables, fixed lists and helper functions',
  ClassExpression:
    'classes cannot be declared here. Use variables, fixed lists and helper functions',
  ThisExpression: '`this` is not supported. Pass what it holds as arguments',
  Super: '`super` is not supported. Call a plain function',
  MetaProperty: `\`import.meta\` and \`new.target\` are not supported. ${OUTSIDE}`,
  ImportExpression: `\`import()\` is not supported. ${OUTSIDE}`,
  TaggedTemplateExpression: STRINGS,
  ChainExpression: '`?.` is not supported. Use `.`, or give the parameter a default',
};

const REFUSED_OPERATORS: Readonly<Record<string, string | undefined>> = {
  typeof: '`typeof` is not supported. Test the type before the call, or write a function for each',
  instanceof:
    '`instanceof` is not supported. Test it before the call, or write a function for each',
  in: '`in` is not supported. Compare the index with the length',
  delete: '`delete` is not supported. Assign another value',
};

export const isFunction = (node: ast.AnyNode): node is Source['node'] =>
  node.type.includes('Function');

/** Istanbul counts statements with `cov_1a2b().s[3]++` and its like. */
export function isCoverageCounter(node: ast.AnyNode): boolean {
  if (node.type !== 'UpdateExpression') return false;
  let root: ast.AnyNode = node.argument;
  while (root.type === 'MemberExpression') root = root.object;
  return (
    root.type === 'CallExpression' &&
    root.callee.type === 'Identifier' &&
    root.callee.name.startsWith('cov_')
  );
}

const isString = (node: ast.AnyNode): boolean =>
  node.type === 'TemplateLiteral' || (node.type === 'Literal' && typeof node.value === 'string');

/** esbuild keeps a function's name by wrapping it, as in `__name(fn, "load")`. */
export function keepsName({ arguments: args, callee }: ast.CallExpression): boolean {
  const wrapped = args.length === 2 && (isFunction(args[0]) || args[0].type === 'Identifier');
  return wrapped && args[1].type === 'Literal' && isString(args[1]) && callee.type === 'Identifier';
}

/** The names of targets and types, which `svrng_layout` and `svrng_registers` take. */
const isSvrngName = (node: ast.AnyNode): boolean =>
  node.type === 'Literal' && /^(scalar|sse2|avx2|avx512|mic|svrng_\w+_t)$/.test(String(node.value));

function problemWith(node: ast.AnyNode, inThrow: boolean): string | undefined {
  if (isFunction(node) && (node.async || node.generator)) {
    return `async functions and generators are not supported: ${AT_ONCE}`;
  }
  if (node.type === 'Literal' && node.regex)
    return `regular expressions are not supported. ${OUTSIDE}`;
  if (node.type === 'Property' && node.kind !== 'init') {
    return 'getters and setters are not supported. Use a helper function';
  }
  if (node.type === 'VariableDeclaration' && node.kind.includes('using')) {
    return '`using` is not supported. Use `const`';
  }
  if (isString(node) && !inThrow) return STRINGS;
  return REFUSED[node.type] ?? ('operator' in node ? REFUSED_OPERATORS[node.operator] : undefined);
}

/** Throws for the first syntax that cannot be compiled. */
export function checkSyntax(source: Source, callers: () => readonly string[] = () => []): void {
  const visit = (node: ast.AnyNode, inThrow: boolean): void => {
    const problem = problemWith(node, inThrow);
    if (problem !== undefined) throw refusalAt([excerpt(source, node), ...callers()], problem);
    if (node.type === 'ExpressionStatement' && node.directive !== undefined) return;
    let name: ast.Node | undefined;
    if (node.type === 'CallExpression' && keepsName(node)) name = node.arguments[1];
    if (node.type === 'Property' && !node.shorthand) name = node.key;
    if (node.type === 'MemberExpression') name = node.property;
    const throws = inThrow || node.type === 'ThrowStatement';
    eachChild(node, (child) => {
      if (node.type === 'CallExpression' && isSvrngName(child)) return;
      if (child !== name || child.type !== 'Literal') visit(child, throws);
    });
  };
  visit(source.node, false);
}

/** The names that a pattern, or the target of an assignment, binds. */
export function namesIn(pattern: ast.AnyNode | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'ObjectPattern':
      return pattern.properties.flatMap((one) =>
        namesIn(one.type === 'Property' ? one.value : one),
      );
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'VariableDeclaration':
      return pattern.declarations.flatMap(({ id }) => namesIn(id));
    default:
      return [];
  }
}

function memoised<Key extends object>(
  find: (key: Key) => string[],
): (key: Key) => readonly string[] {
  const found = new WeakMap<Key, string[]>();
  return (key) => found.get(key) ?? (found.set(key, find(key)).get(key) as string[]);
}

/** The names that `var` declares anywhere in a function's body. */
export const hoistedIn = memoised((body: ast.Node) => {
  const names: string[] = [];
  const visit = (node: ast.AnyNode): void => {
    if (node.type === 'VariableDeclaration' && node.kind === 'var') names.push(...namesIn(node));
    if (!isFunction(node) && !node.type.endsWith('Expression')) eachChild(node, visit);
  };
  eachChild(body, visit);
  return names;
});

/** Variables from outside that a loop's rounds assign. It may miss some, but names none that it only hides. */
export const assignedIn = memoised((loop: ast.Node) => {
  const assigned = new Set<string>();
  const declared = new Set<string>();
  const visit = (node: ast.AnyNode): void => {
    if (isFunction(node)) return;
    let [names, into] = [[] as string[], assigned];
    if (node.type === 'AssignmentExpression') names = namesIn(node.left);
    else if (node.type === 'UpdateExpression') names = namesIn(node.argument);
    else if (node.type === 'VariableDeclaration') {
      [names, into] = [namesIn(node), node.kind === 'var' ? assigned : declared];
    }
    for (const name of names) into.add(name);
    eachChild(node, visit);
  };
  eachChild(loop, (child) => {
    if (child !== (loop as ast.ForStatement).init) visit(child);
  });
  return [...assigned].filter((name) => !declared.has(name));
});
