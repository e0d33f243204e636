// Runs pure functions of bigints on unknown values, which turns them into an SMT solver's terms.
// It reads the built files, so what is proved is the code that ships. Any other syntax throws.
const fs = require('node:fs');
const { createRequire } = require('node:module');
const acorn = require('acorn');
const { Term } = require('./theories');

// prettier-ignore
const CONCRETE = {
  '+': (a, b) => a + b, '-': (a, b) => a - b, '*': (a, b) => a * b, '/': (a, b) => a / b,
  '%': (a, b) => a % b, '**': (a, b) => a ** b, '&': (a, b) => a & b, '|': (a, b) => a | b,
  '^': (a, b) => a ^ b, '<<': (a, b) => a << b, '>>': (a, b) => a >> b, '<': (a, b) => a < b,
  '<=': (a, b) => a <= b, '>': (a, b) => a > b, '>=': (a, b) => a >= b,
  '===': (a, b) => a === b, '!==': (a, b) => a !== b,
};

/** Makes a property that is worked out when it is first read, so that unused code may be anything. */
function defineLazily(object, name, make) {
  let made;
  const get = () => (made ??= [make()])[0];
  Object.defineProperty(object, name, { get, configurable: true, enumerable: true });
}

class Translator {
  modules = new Map();

  /** `edit` may change a file's text before it is read. */
  constructor(theory, edit = (text) => text) {
    Object.assign(this, { theory, edit });
    const asUintN = (bits, x) => this.binary('&', x, (1n << BigInt(bits)) - 1n);
    const asIntN = (bits, x) => (x instanceof Term ? theory.wrap(bits, x) : BigInt.asIntN(bits, x));
    const convert = (x) => (x.sort === 'Bool' ? theory.select(x, 1n, 0n) : x);
    this.globals = { undefined, BigInt: Object.assign(convert, { asIntN, asUintN }) };
  }

  /** The variables at the top of a CommonJS file, `exports` among them. */
  load(file) {
    if (this.modules.has(file)) return this.modules.get(file);
    const require = (name) => this.load(createRequire(file).resolve(name)).exports;
    const scope = { __proto__: this.globals, exports: {}, require };
    const define = (object, name, node) =>
      defineLazily(object, name, () => this.value(node, scope));
    const text = this.edit(fs.readFileSync(file, 'utf8'), file);
    for (const node of acorn.parse(text, { ecmaVersion: 'latest' }).body) {
      const { left, right } = node.expression ?? {};
      if (node.type === 'FunctionDeclaration') define(scope, node.id.name, node);
      else if (left?.object?.name === 'exports') define(scope.exports, left.property.name, right);
      for (const { id, init } of node.declarations ?? []) define(scope, id.name, init);
    }
    this.modules.set(file, scope);
    return scope;
  }

  binary(operator, a, b) {
    if (a instanceof Term || b instanceof Term) return this.theory.binary(operator, a, b);
    return CONCRETE[operator](a, b);
  }

  branch(condition, ifTrue, ifFalse) {
    const { theory } = this;
    if (!(condition instanceof Term)) return condition ? ifTrue() : ifFalse();
    const merge = (a, b) => {
      // An operation gives `undefined` for the operands that it is never run on.
      if (a === undefined) theory.assume(theory.not(condition));
      if (a === undefined || a === b) return b;
      if (typeof a !== 'object' || a instanceof Term) return theory.select(condition, a, b);
      return Object.fromEntries(Object.keys(a).map((key) => [key, merge(a[key], b[key])]));
    };
    return merge(theory.under(condition, ifTrue), theory.under(theory.not(condition), ifFalse));
  }

  run([node, ...rest], scope) {
    const branch = (body) => () => this.run(body ? [body, ...rest] : rest, scope);
    if (node.type === 'ReturnStatement') return this.value(node.argument, scope);
    if (node.type === 'BlockStatement') return this.run([...node.body, ...rest], scope);
    if (node.type === 'IfStatement') {
      const condition = this.value(node.test, scope);
      return this.branch(condition, branch(node.consequent), branch(node.alternate));
    }
    if (node.kind !== 'const') throw new Error(`cannot translate a ${node.type}`);
    for (const { id, init } of node.declarations) {
      scope = { __proto__: scope, [id.name]: this.value(init, scope) };
    }
    return this.run(rest, scope);
  }

  closure({ params, body, expression }, outer) {
    const call = (...args) => {
      const variables = Object.fromEntries(params.map(({ name }, at) => [name, args[at]]));
      const scope = Object.setPrototypeOf(variables, outer);
      return expression ? this.value(body, scope) : this.run(body.body, scope);
    };
    return Object.assign(call, { parameters: params.map(({ name }) => name) });
  }

  unary(operator, x) {
    if (operator === '!') return x instanceof Term ? this.theory.not(x) : !x;
    if (operator === 'void') return undefined;
    return this.binary('-', { '-': 0n, '~': -1n }[operator], x);
  }

  value(node, scope) {
    const of = (child) => this.value(child, scope);
    switch (node.type) {
      case 'Literal':
        return node.value;
      case 'Identifier':
        if (node.name in scope) return scope[node.name];
        throw new Error(`cannot translate ${node.name}`);
      case 'MemberExpression':
        return of(node.object)[node.computed ? of(node.property) : node.property.name];
      case 'ObjectExpression':
        return Object.fromEntries(node.properties.map(({ key, value }) => [key.name, of(value)]));
      case 'SequenceExpression':
        return node.expressions.map(of).at(-1);
      case 'ArrowFunctionExpression':
      case 'FunctionDeclaration':
        return this.closure(node, scope);
      case 'CallExpression':
        return of(node.callee)(...node.arguments.map(of));
      case 'UnaryExpression':
        return this.unary(node.operator, of(node.argument));
      case 'BinaryExpression':
        return this.binary(node.operator, of(node.left), of(node.right));
      case 'ConditionalExpression':
        return this.branch(
          of(node.test),
          () => of(node.consequent),
          () => of(node.alternate),
        );
      case 'LogicalExpression': {
        const right = () => of(node.right);
        const arms = { '&&': [right, () => false], '||': [() => true, right] }[node.operator];
        return this.branch(of(node.left), ...arms);
      }
      default:
        throw new Error(`cannot translate a ${node.type}`);
    }
  }
}

module.exports = { Translator };
