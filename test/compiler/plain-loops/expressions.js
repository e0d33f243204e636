// The arrays of a random plain loop, and the expressions in it.
const { Dice } = require('../../kernel/support');

// prettier-ignore
const INTEGER_KINDS = [Int8Array, Uint8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array];
const FLOAT_KINDS = [Float32Array, Float64Array];

/** `a`, `b` and `c` are read, and `x` and `y` written, but any of them may be the other as well. */
const STREAMS = ['a', 'b', 'c', 'x', 'y'];

// prettier-ignore
const INTEGERS = [0, 1, 1, 2, 3, 5, 7, 8, 10, 16, 100, 127, 128, 255, 256, 1000, 32767, 65535, -1, -2, -128, 0x7fffffff, 0xffffffff];
const FRACTIONS = [0.5, 0.25, 0.1, 1.5, -0.5, 127.5, 1e-40, 1e10, 1e39, '-0', 'Infinity', 'NaN'];
const MATHS = ['exp', 'log', 'sin', 'cos', 'tanh', 'atan', 'cbrt'];
const RELATIONS = ['<', '<=', '>', '>=', '===', '!=='];

class Expressions extends Dice {
  /** The variables in scope. */
  variables = { int: ['k'], float: ['p'] };
  item;

  constructor(seed) {
    super(Math.imul(seed ^ (seed >>> 7), 0x2c1b3c6d) ^ (seed >>> 3));
    const floats = this.pick([0, 0, 30, 60, 100]);
    const usual = this.pick(INTEGER_KINDS);
    const kind = () =>
      this.chance(floats)
        ? this.pick(FLOAT_KINDS)
        : this.chance(50)
          ? usual
          : this.pick(INTEGER_KINDS);
    this.kinds = Object.fromEntries([...STREAMS, 'table'].map((name) => [name, kind()]));
    this.kinds.bits = this.pick([
      Uint8Array,
      Uint8Array,
      Int8Array,
      Uint16Array,
      Int32Array,
      Uint32Array,
    ]);
    this.strides = Object.fromEntries(
      STREAMS.map((name) => [name, this.chance(80) ? 1 : this.pick([2, 3, 4, 4, 8, -1, -1, -2])]),
    );
    this.floats = floats;
  }

  chance(percent) {
    return this.below(100) < percent;
  }

  /** Runs one of `[weight, make]`. */
  weighted(...choices) {
    let roll = this.below(choices.reduce((sum, [weight]) => sum + weight, 0));
    return choices.find(([weight]) => (roll -= weight) < 0)[1]();
  }

  isFloat = (name) => FLOAT_KINDS.includes(this.kinds[name]);

  element(name, offset = this.chance(75) ? 0 : this.below(4)) {
    const stride = this.strides[name];
    const member = Math.abs(stride) > 1 ? this.below(Math.abs(stride)) : offset;
    const place = stride < 0 ? '(n - 1 - i)' : 'i';
    const scaled =
      Math.abs(stride) === 1
        ? place
        : stride === 4 && this.chance(30)
          ? `(${place} << 2)`
          : `${Math.abs(stride)} * ${place}`;
    return `${name}[${scaled}${member ? ` + ${member}` : ''}]`;
  }

  lookUp(depth) {
    return this.weighted(
      [3, () => `table[(${this.int(depth - 1)}) & ${this.pick([3, 15, 31])}]`],
      [2, () => `table[i & ${this.pick([1, 3, 7])}]`],
      [2, () => `table[${this.pick([0, 1, 'm'])}]`],
      [1, () => `table[${this.int(0)}]`],
      [1, () => `table[Math.floor(Math.abs(${this.float(0)}) / 16)]`],
      [1, () => `table[i % ${this.pick([3, 5])}]`],
    );
  }

  read(isFloat, depth) {
    const names = [...STREAMS.slice(0, this.chance(80) ? 3 : 5)].filter(
      (name) => this.isFloat(name) === isFloat,
    );
    if (this.isFloat('table') === isFloat && this.chance(12)) return this.lookUp(depth);
    if (names.length === 0) return isFloat ? this.int(0) : `(${this.element('a')} | 0)`;
    const name = this.pick(names);
    if (this.chance(2)) return `${name}[i * m]`;
    if (this.chance(3))
      return this.pick([
        `${name}[Math.max(i - 1, 0)]`,
        `${name}[Math.min(i + 1, n - 1)]`,
        `(i > 0 ? ${name}[i - 1] : 0)`,
      ]);
    return name === 'a' && this.item && this.chance(70) ? this.item : this.element(name);
  }

  int(depth) {
    if (depth <= 0) {
      return this.weighted(
        [12, () => this.read(false, depth)],
        [3, () => this.pick(this.variables.int)],
        [3, () => `(${this.pick(INTEGERS)})`],
        [1, () => 'i'],
      );
    }
    const [x, y] = [() => this.int(depth - 1), () => this.int(this.below(depth))];
    const constant = () => `(${this.pick(INTEGERS)})`;
    return this.weighted(
      [6, () => `(${x()} ${this.pick(['+', '-', '+'])} ${y()})`],
      [3, () => `(${x()} * ${this.chance(60) ? this.pick([2, 3, 77, 150, -1, 255]) : y()})`],
      [4, () => `(${x()} ${this.pick(['&', '|', '^'])} ${this.chance(50) ? constant() : y()})`],
      [
        4,
        () =>
          `(${x()} ${this.pick(['<<', '>>', '>>>'])} ${this.chance(75) ? this.pick([0, 1, 2, 4, 7, 8, 9, 15, 16, 24, 31]) : y()})`,
      ],
      [3, () => `Math.${this.pick(['min', 'max'])}(${x()}, ${this.chance(60) ? constant() : y()})`],
      [1, () => `Math.abs(${x()} - ${y()})`],
      [1, () => `Math.imul(${x()}, ${y()})`],
      [1, () => this.pick([`~${x()}`, `Math.abs(${x()})`, `Math.sign(${x()})`, `(0 - ${x()})`])],
      [
        2,
        () =>
          this.pick([
            `(${x()} / ${this.pick([3, 7, 10, 255, 1000])} | 0)`,
            `Math.floor(${x()} / ${this.pick([2, 3, 9, 255])})`,
          ]),
      ],
      [1, () => `(${x()} % ${this.pick([2, 3, 10, 256, 65521])})`],
      [3, () => `(${this.condition(depth - 1)} ? ${x()} : ${y()})`],
      [1, () => `(+(${this.condition(depth - 1)}))`],
      [
        this.floats > 0 ? 2 : 0,
        () => `(${this.float(depth - 1)} ${this.pick(['| 0', '>>> 0', '& 255'])})`,
      ],
    );
  }

  float(depth) {
    if (depth <= 0) {
      return this.weighted(
        [12, () => this.read(true, depth)],
        [3, () => this.pick(this.variables.float)],
        [3, () => `(${this.pick([...FRACTIONS, 0, 1, -1, 255])})`],
        [2, () => this.int(0)],
      );
    }
    const [x, y] = [() => this.float(depth - 1), () => this.float(this.below(depth))];
    return this.weighted(
      [10, () => `(${x()} ${this.pick(['+', '-', '*', '*', '/'])} ${y()})`],
      [4, () => `Math.${this.pick(['min', 'max'])}(${x()}, ${y()})`],
      [
        4,
        () =>
          `Math.${this.pick(['abs', 'sqrt', 'fround', 'fround', 'floor', 'ceil', 'trunc', 'round', 'sign'])}(${x()})`,
      ],
      [1, () => `(-${x()})`],
      [
        this.chance(25) ? 2 : 0,
        () =>
          this.pick([
            `Math.${this.pick(MATHS)}(${x()})`,
            `Math.${this.pick(['pow', 'atan2', 'hypot'])}(${x()}, ${y()})`,
          ]),
      ],
      [3, () => `(${this.condition(depth - 1)} ? ${x()} : ${y()})`],
      [1, () => `(${this.int(depth - 1)} / ${this.pick([3, 255])})`],
    );
  }

  value(depth) {
    return this.chance(this.floats) ? this.float(depth) : this.int(depth);
  }

  bit() {
    const shift = Math.log2(8 * this.kinds.bits.BYTES_PER_ELEMENT);
    const place = this.pick(['i', 'i', '(i + m)']);
    const [word, count] = [
      `bits[${place} ${this.pick(['>>', '>>>'])} ${shift}]`,
      `(${place} & ${2 ** shift - 1})`,
    ];
    return this.pick([
      `(${word} & (1 << ${count}))`,
      `((${word} >> ${count}) & 1)`,
      `((${word} >>> ${count}) & 1) === 0`,
    ]);
  }

  condition(depth) {
    return this.weighted(
      [
        12,
        () =>
          `${this.value(depth)} ${this.pick(RELATIONS)} ${this.chance(50) ? this.pick(['k', 'p', ...INTEGERS]) : this.value(0)}`,
      ],
      [
        depth > 0 ? 4 : 1,
        () =>
          `(${this.condition(depth - 1)} ${this.pick(['&&', '||'])} ${this.condition(depth - 1)})`,
      ],
      [2, () => this.between()],
      [2, () => this.bit()],
      [1, () => `!(${this.value(depth)})`],
      [1, () => `Number.isNaN(${this.float(0)})`],
    );
  }

  between() {
    const [value, low] = [this.int(0), this.pick([...INTEGERS, 'k'])];
    const high = this.pick([...INTEGERS, 'k', 'm']);
    return this.pick([
      `(${value} >= ${low} && ${value} <= ${high})`,
      `(${value} < ${low} || ${value} > ${high})`,
    ]);
  }
}

module.exports = { Expressions, FLOAT_KINDS, RELATIONS, STREAMS };
