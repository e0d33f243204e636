// A bigint's operations in SMT-LIB, in three ways. The solver is quick with products and quotients
// only over integers or reals, and has bitwise operations only for bit vectors.

class Term {
  constructor(name, sort, width) {
    Object.assign(this, { name, sort, width });
  }

  toString() {
    return this.name;
  }
}

const COMPARISON = /^(<|<=|>|>=|===|!==)$/;
const MOST_SHIFT = 63n;

class Theory {
  lines = [];
  terms = new Map();
  /** The conditions of the branches that the translator is in. */
  path = [];
  /** What must hold for the code not to throw, and for its translation to be exact. */
  obligations = [];

  declare(name, sort, width) {
    this.lines.push(`(declare-const ${name} ${sort})`);
    return new Term(name, sort, width);
  }

  define(text, sort, width) {
    if (!this.terms.has(text)) {
      const name = `t${this.lines.length}`;
      this.lines.push(`(define-fun ${name} () ${sort} ${text})`);
      this.terms.set(text, new Term(name, sort, width));
    }
    return this.terms.get(text);
  }

  under(condition, work) {
    this.path.push(condition);
    const result = work();
    this.path.pop();
    return result;
  }

  onPath(condition) {
    return `(=> (and true ${this.path.join(' ')}) ${condition})`;
  }

  assume(condition) {
    this.lines.push(`(assert ${this.onPath(condition)})`);
  }

  not(condition) {
    return this.define(`(not ${condition})`, 'Bool');
  }

  select(condition, a, b) {
    const isBoolean = typeof a === 'boolean' || a.sort === 'Bool';
    return isBoolean
      ? this.define(`(ite ${condition} ${a} ${b})`, 'Bool')
      : this.choose(condition, a, b);
  }

  binary(operator, a, b) {
    if (operator === '!==') return this.not(this.binary('===', a, b));
    if (COMPARISON.test(operator)) return this.compare(operator, a, b);
    const owe = (relation, limit) =>
      this.obligations.push(this.onPath(this.binary(relation, b, limit)));
    const isShift = operator === '<<' || operator === '>>';
    if (operator === '/' || operator === '%') owe('!==', 0n);
    if (isShift) owe('>=', 0n);
    if (isShift && b instanceof Term) owe('<=', MOST_SHIFT);
    return this.arithmetic(operator, a, b);
  }

  /** A script that is satisfiable only if the claim can fail. */
  refutation(claim) {
    const goal = `(assert (not (and ${claim} ${this.obligations.join(' ')})))`;
    return [...this.lines, goal].join('\n');
  }
}

const numeral = (x) => (x instanceof Term || x >= 0n ? `${x}` : `(- ${-x})`);

class Integers extends Theory {
  sort = 'Int';

  word(name) {
    const word = this.declare(name, this.sort);
    this.lines.push(`(assert (<= ${numeral(-(2n ** 63n))} ${name} ${2n ** 63n - 1n}))`);
    return word;
  }

  choose(condition, a, b) {
    return this.define(`(ite ${condition} ${numeral(a)} ${numeral(b)})`, this.sort);
  }

  compare(operator, a, b) {
    return this.define(
      `(${operator === '===' ? '=' : operator} ${numeral(a)} ${numeral(b)})`,
      'Bool',
    );
  }

  wrap(bits, x) {
    const half = 1n << BigInt(bits - 1);
    const wrapped = `(- (mod (+ ${x} ${half}) ${2n * half}) ${half})`;
    return this.define(`(ite (<= (- ${half}) ${x} ${half - 1n}) ${x} ${wrapped})`, this.sort);
  }

  /** SMT-LIB's own division never has a negative remainder, where a bigint's truncates. */
  divide(a, b) {
    const [x, y] = [a, b].map(numeral);
    const quotient = this.define(
      `(ite (>= ${x} 0) (div ${x} ${y}) (- (div (- ${x}) ${y})))`,
      this.sort,
    );
    const remainder = this.define(
      `(ite (>= ${x} 0) (mod ${x} ${y}) (- (mod (- ${x}) ${y})))`,
      this.sort,
    );
    return { '/': quotient, '%': remainder };
  }

  arithmetic(operator, a, b) {
    const integer = (text) => this.define(text, this.sort);
    if (/^[-+*]$/.test(operator)) return integer(`(${operator} ${numeral(a)} ${numeral(b)})`);
    if (operator === '/' || operator === '%') return this.divide(a, b)[operator];
    if (operator === '&' && typeof b === 'bigint' && b > 0n && (b & (b + 1n)) === 0n) {
      return integer(`(ite (<= 0 ${a} ${b}) ${a} (mod ${a} ${b + 1n}))`);
    }
    if (operator !== '<<' && operator !== '>>') throw new Error(`integers have no ${operator}`);
    const by = (count) =>
      integer(`(${operator === '<<' ? '*' : 'div'} ${numeral(a)} ${1n << count})`);
    if (!(b instanceof Term)) return by(b);
    let shifted = by(0n);
    for (let count = 1n; count <= MOST_SHIFT; count++) {
      shifted = this.choose(this.compare('===', b, count), by(count), shifted);
    }
    return shifted;
  }
}

/** What holds for all reals holds for integers, and for polynomials over reals the solver is complete. */
class Reals extends Integers {
  sort = 'Real';

  choose(condition, ...values) {
    const real = (x) => (x instanceof Term ? x : this.define(`(to_real ${numeral(x)})`, 'Real'));
    return super.choose(condition, ...values.map(real));
  }

  wrap(bits, x) {
    const half = 1n << BigInt(bits - 1);
    this.obligations.push(this.onPath(`(<= (- ${half}) ${x} ${half - 1n})`));
    return x;
  }

  arithmetic(operator, a, b) {
    if (!/^[-+*]$/.test(operator)) throw new Error(`reals have no ${operator}`);
    return super.arithmetic(operator, a, b);
  }
}

const widthOf = (x) => x.width ?? (x < 0n ? ~x : x).toString(2).length + 1;
const widest = (...values) => Math.max(...values.map(widthOf));

// prettier-ignore
const NAMES = {
  '+': 'bvadd', '-': 'bvsub', '*': 'bvmul', '/': 'bvsdiv', '%': 'bvsrem', '&': 'bvand',
  '|': 'bvor', '^': 'bvxor', '<<': 'bvshl', '>>': 'bvashr', '<': 'bvslt', '<=': 'bvsle',
  '>': 'bvsgt', '>=': 'bvsge', '===': '=',
};

/** Each result is signed and wide enough for any value that it can have, so none wraps unasked. */
class BitVectors extends Theory {
  word(name) {
    return this.declare(name, '(_ BitVec 64)', 64);
  }

  vector(text, width) {
    return this.define(text, `(_ BitVec ${width})`, width);
  }

  widened(width, ...values) {
    const spell = (x) =>
      x instanceof Term
        ? `((_ sign_extend ${width - x.width}) ${x})`
        : `(_ bv${BigInt.asUintN(width, x)} ${width})`;
    return values.map(spell).join(' ');
  }

  choose(condition, a, b) {
    return this.vector(`(ite ${condition} ${this.widened(widest(a, b), a, b)})`, widest(a, b));
  }

  compare(operator, a, b) {
    return this.define(`(${NAMES[operator]} ${this.widened(widest(a, b), a, b)})`, 'Bool');
  }

  wrap(bits, x) {
    return x.width <= bits ? x : this.vector(`((_ extract ${bits - 1} 0) ${x})`, bits);
  }

  arithmetic(operator, a, b) {
    const shift = Number(b instanceof Term ? MOST_SHIFT : b);
    const growth = { '+': 1, '-': 1, '/': 1, '*': Math.min(widthOf(a), widthOf(b)), '<<': shift };
    const width = widest(a, b) + (growth[operator] ?? 0);
    return this.vector(`(${NAMES[operator]} ${this.widened(width, a, b)})`, width);
  }
}

module.exports = { BitVectors, Integers, Reals, Term };
