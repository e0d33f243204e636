// What can be told from a function's text alone: the syntax that is refused, what tools have added,
// and which names a piece of code declares and assigns.
import type * as ast from 'acorn';
import { eachChild, excerpt } from './parse';
import type { Source } from './parse';
import { joinRefusals, refusalAt } from '../refusals';

const OUTSIDE = 'Do that outside the compiled function, and pass in what it gives';
const AT_ONCE = 'a compiled function runs to its end at once. Call it from the asynchronous code';
const CLASSES =
  'classes cannot be declared here. Use variables, fixed lists and helper functions, or declare it outside';

export const STRINGS =
  'strings cannot be built, except as the message of a thrown error. ' +
  'Work on bytes: pass a Buffer or a Uint8Array, and write characters as their codes';

const REFUSED: Partial<Record<ast.AnyNode['type'], string>> = {
  TryStatement: '`try` is not supported. Put it around the call of the compiled function',
  ForInStatement: '`for...in` is not supported. Count with a `for` loop, or use `for...of`',
  WithStatement: '`with` is not supported. Name each property in full',
  DebuggerStatement: '`debugger` cannot stop machine code. Set IMMINTRIN_COMPILE=off to debug',
  ClassDeclaration: CLASSES,
  ClassExpression: CLASSES,
  PrivateIdentifier:
    'a #private name cannot be reached from outside its class. Use an ordinary property, or pass its value as an argument',
  MetaProperty: `\`import.meta\` and \`new.target\` are not supported. ${OUTSIDE}`,
  ImportExpression: `\`import()\` is not supported. ${OUTSIDE}`,
  TaggedTemplateExpression: STRINGS,
};

const REFUSED_OPERATORS: Readonly<Record<string, string | undefined>> = {
  in: '`in` is not supported. Compare the index with the length, or the property with undefined',
  delete: '`delete` is not supported. Assign another value',
};

export const isFunction = (node: ast.AnyNode): node is Source['node'] =>
  node.type.includes('Function');

/** Istanbul counts statements with `cov_1a2b().s[3]++` and its like. Gives the name of that function. */
export function coverageCounterIn(node: ast.AnyNode): string | undefined {
  if (node.type !== 'UpdateExpression') return undefined;
  let at: ast.AnyNode = node.argument;
  while (at.type === 'MemberExpression' && at.computed && at.property.type === 'Literal')
    at = at.object;
  if (at === node.argument || at.type !== 'MemberExpression' || at.object.type !== 'CallExpression')
    return undefined;
  const [{ callee }, { property }] = [at.object, at];
  const isCounter = property.type === 'Identifier' && /^[sfb]$/.test(property.name);
  return isCounter && callee.type === 'Identifier' && callee.name.startsWith('cov_')
    ? callee.name
    : undefined;
}

/** esbuild keeps a function's name by wrapping it, as in `__name(fn, "load")`. */
export function keepsName({ arguments: args, callee }: ast.CallExpression): boolean {
  const wrapped = args.length === 2 && (isFunction(args[0]) || args[0].type === 'Identifier');
  const name = wrapped && args[1].type === 'Literal' && args[1].value;
  return typeof name === 'string' && callee.type === 'Identifier';
}

/** Why this node cannot be compiled, whatever its values are. */
export function problemWith(node: ast.AnyNode): string | undefined {
  if (isFunction(node) && (node.async || node.generator)) {
    return `async functions and generators are not supported: ${AT_ONCE}`;
  }
  if (node.type === 'Literal' && node.regex)
    return `regular expressions are not supported. ${OUTSIDE}`;
  if (node.type === 'Property' && node.kind !== 'init') {
    return 'getters and setters cannot be declared here. Use a helper function';
  }
  if (node.type === 'VariableDeclaration' && node.kind.includes('using')) {
    return '`using` is not supported. Use `const`';
  }
  return REFUSED[node.type] ?? ('operator' in node ? REFUSED_OPERATORS[node.operator] : undefined);
}

/** Throws one error for all the syntax that cannot be compiled. A helper's is refused only where it is reached. */
export function checkSyntax(source: Source): void {
  const refusals: Error[] = [];
  const visit = (node: ast.AnyNode): void => {
    const problem = problemWith(node);
    if (problem !== undefined) refusals.push(refusalAt([excerpt(source, node)], problem));
    eachChild(node, visit);
  };
  visit(source.node);
  if (refusals.length > 0) throw joinRefusals(refusals);
}

/** Whether it or anything in it passes the test. */
export function holds(node: ast.AnyNode, test: (node: ast.AnyNode) => boolean): boolean {
  let found = test(node);
  eachChild(node, (child) => {
    found ||= holds(child, test);
  });
  return found;
}

export const hasUseStrict = ({ body }: Source['node']): boolean =>
  body.type === 'BlockStatement' &&
  body.body.some((one) => one.type === 'ExpressionStatement' && one.directive === 'use strict');

/** `lib_1.TABLE` for a name as a tool has left it, and undefined for any other expression. */
export function pathOf(node: ast.AnyNode | null): string | undefined {
  if (node?.type === 'Identifier') return node.name;
  if (node?.type === 'SequenceExpression')
    return pathOf(node.expressions[node.expressions.length - 1]);
  if (node?.type !== 'MemberExpression') return undefined;
  const { computed, property } = node;
  const key = property.type === 'Literal' ? property.value : !computed && pathOf(property);
  const object = pathOf(node.object);
  return object === undefined || !(key === 0 || key) ? undefined : `${object}.${String(key)}`;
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

function memoised<Key extends object, Item>(
  find: (key: Key) => Item[],
): (key: Key) => readonly Item[] {
  const found = new WeakMap<Key, Item[]>();
  return (key) => found.get(key) ?? (found.set(key, find(key)).get(key) as Item[]);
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

/** The names that `let`, `const` and `class` declare directly among these statements, or in this loop's head. */
function lexicalNamesOf(node: ast.AnyNode): string[] {
  const names: string[] = [];
  const note = (child: ast.AnyNode): void => {
    if (child.type === 'VariableDeclaration' && child.kind !== 'var') names.push(...namesIn(child));
    else if (child.type === 'SwitchCase') eachChild(child, note);
  };
  eachChild(node, note);
  return names;
}

/** The functions that are declared in a block, and that sloppy mode also assigns to a `var` of the whole body. */
export const blockFunctionsIn = memoised(({ body, params }: Source['node']) => {
  const found: ast.FunctionDeclaration[] = [];
  const visit = (parent: ast.AnyNode, hidden: readonly string[]): void => {
    const names = [...hidden, ...lexicalNamesOf(parent)];
    const own: string[] = [];
    eachChild(parent, (child) => {
      if (child.type !== 'FunctionDeclaration' || parent === body || !child.id) return;
      if (!names.includes(child.id.name)) found.push(child);
      own.push(child.id.name);
    });
    eachChild(parent, (child) => {
      if (!isFunction(child) && !child.type.endsWith('Expression'))
        visit(child, [...names, ...own]);
    });
  };
  visit(body, params.flatMap(namesIn));
  return found;
});

/** Variables from outside that a loop's iterations assign. It may miss some, but names none that it only hides. */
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
