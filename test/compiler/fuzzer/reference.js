// A program's text with the documented differences of `compile` written into it, so that V8 gives
// the outcome that compiled code owes: an index outside its array throws, and arithmetic that may
// throw for its size is noted.
const acorn = require('acorn');

const INDEX = 'the index must be an integer within';
/** Thrown by a run that is too long or too large to be worth finishing. */
const GIVE_UP = new Error('the program has outgrown the fuzzer');
const MOST_STEPS = 200_000;

const LOOPS = /^(For|ForOf|While|DoWhile)Statement$/;
const FUNCTIONS = /Function/;
const ADDITIVE = /^(\+|-|\+\+|--|\+=|-=)$/;
const GROWING = /^(\+|-|\*|\*\*|\/|<<|>>|~)=?$/;
const PASSES_THROUGH = /^(\+|-|\*|\*\*|\/|%|&&|\|\||\?\?|\+\+|--|)=?$/;
const ROUNDS_OR_PICKS = /^(min|max|abs|floor|ceil|trunc|round|sign)$/;
const TAKES_OFFSET = /load|store|gather|scatter|^(subarray|at|charCodeAt|[gs]et[A-Z].*)$/;

const parse = (text) => acorn.parseExpressionAt(text, 0, { ecmaVersion: 'latest' });

function childrenOf(node) {
  const children = [];
  for (const key in node) {
    const value = node[key];
    if (Array.isArray(value)) children.push(...value.filter(Boolean));
    else if (value?.type) children.push(value);
  }
  return children;
}

/** Calls `visit` with each node, its parent, and whether it can run more than once in a call. */
function walk(node, visit, parent, repeats = false) {
  visit(node, parent, repeats);
  const inner = repeats || LOOPS.test(node.type) || (!!parent && FUNCTIONS.test(node.type));
  for (const child of childrenOf(node)) walk(child, visit, node, inner);
}

const calleeName = ({ callee }) => callee.property?.name ?? callee.name ?? '';

/**
 * The arithmetic whose value can become an index with no bitwise operator on the way. Variables
 * are followed by name. Undefined if the trail leads somewhere that it cannot be followed.
 */
function indexArithmetic(root) {
  const pending = [];
  const definitions = new Map();
  const opaque = new Set();
  const define = (target, node) => {
    if (target.type === 'Identifier') {
      definitions.set(target.name, [...(definitions.get(target.name) ?? []), node]);
    } else if (target.type !== 'MemberExpression') {
      walk(target, ({ name }) => opaque.add(name));
    }
  };
  walk(root, (node, parent) => {
    if (node.type === 'MemberExpression' && node.computed) pending.push(node.property);
    else if (node.type === 'VariableDeclarator' && node.init) define(node.id, node.init);
    else if (node.type === 'AssignmentExpression') define(node.left, node);
    else if (node.type === 'UpdateExpression') define(node.argument, node);
    else if (node.type === 'CallExpression' && TAKES_OFFSET.test(calleeName(node))) {
      pending.push(node.callee.object ? node.arguments[0] : node.arguments.at(-1));
    } else if (parent && FUNCTIONS.test(node.type)) {
      for (const parameter of node.params) walk(parameter, ({ name }) => opaque.add(name));
    }
  });
  const found = new Set();
  while (pending.length > 0) {
    const node = pending.pop();
    if (node === undefined || found.has(node)) continue;
    if (node.operator !== undefined && !PASSES_THROUGH.test(node.operator)) continue;
    found.add(node);
    if (node.type === 'Identifier') {
      if (opaque.has(node.name)) return undefined;
      pending.push(...(definitions.get(node.name) ?? []));
    } else if (node.type === 'MemberExpression') {
      const isStored = node.computed
        ? /^list/.test(node.object.name)
        : !/ength$/.test(node.property.name);
      if (isStored) return undefined;
    } else if (node.type === 'CallExpression') {
      if (ROUNDS_OR_PICKS.test(calleeName(node))) pending.push(...node.arguments);
      else if (/^helper/.test(calleeName(node))) return undefined;
    } else {
      pending.push(...childrenOf(node).filter((child) => child !== node.test));
    }
  }
  return found;
}

/** These idioms are exact however wide their inner step is. */
function isCutDown(node, parent) {
  if (parent.type === 'CallExpression') return /^as(Ui|I)ntN$/.test(calleeName(parent));
  return node.left?.raw === '1n' && parent.operator === '-' && parent.right?.raw === '1n';
}

/** The text of the reference, and the names of the program's parameters. */
function instrument(text) {
  const root = parse(text);
  const indices = indexArithmetic(root);
  const [before, after] = [[], []];
  const wrap = ({ start, end }, opening, closing) => {
    before[start] = (before[start] ?? '') + opening;
    after[end] = closing + (after[end] ?? '');
  };
  const wrappers = new Map();
  walk(root, (node, parent, repeats) => {
    if (wrappers.has(node)) wrap(node, ...wrappers.get(node));
    const { type, operator = '' } = node;
    if (type === 'MemberExpression' && node.computed) {
      wrappers.set(node.object, ['$.hold(', ')']).set(node.property, ['$.inside((', '))']);
    } else if (LOOPS.test(type)) {
      wrappers.set(node.body, ['{ $.step(); ', '}']);
    } else if (
      type === 'UpdateExpression' ||
      (type === 'CallExpression' && node.callee.name === 'BigInt') ||
      (GROWING.test(operator) && node.argument?.type !== 'Literal' && !isCutDown(node, parent))
    ) {
      const mayThrow = (repeats && ADDITIVE.test(operator)) || (indices?.has(node) ?? true);
      const pending = type === 'UpdateExpression' && !node.prefix ? `${operator[0]}1` : 0;
      wrap(node, '$.note(', `, ${mayThrow}, ${pending})`);
    }
  });
  let reference = '';
  for (let at = 0; at <= text.length; at++) {
    reference += (after[at] ?? '') + (before[at] ?? '') + text.charAt(at);
  }
  return { reference, parameters: root.params.map((node) => (node.left ?? node).name) };
}

/** What the reference calls as `$`. */
class Monitor {
  reset() {
    this.arrays = [];
    this.steps = 0;
    /** Compiled code may have thrown for the size of an integer. */
    this.overflowed = false;
  }

  step() {
    if (++this.steps > MOST_STEPS) throw GIVE_UP;
  }

  hold(array) {
    this.arrays.push(array);
    return array;
  }

  inside(index) {
    const { length } = this.arrays.pop();
    if (Number.isInteger(index) && index >= 0 && index < length) return index;
    throw new RangeError(INDEX);
  }

  /** `pending` is what a postfix operator has yet to add. */
  note(value, mayThrow, pending) {
    if (typeof value === 'bigint') {
      if (BigInt.asIntN(2000, value) !== value) throw GIVE_UP;
      const result = value + BigInt(pending);
      this.overflowed ||= result < -(2n ** 63n) || result >= 2n ** 64n;
    } else {
      this.overflowed ||= mayThrow && Math.abs(value + pending) >= 2 ** 53;
    }
    return value;
  }
}

module.exports = { GIVE_UP, INDEX, Monitor, childrenOf, instrument, parse, walk };
