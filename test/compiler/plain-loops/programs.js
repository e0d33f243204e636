// Random plain loops, each a function of its number alone. Most have a form that can be vectorised.
const { Expressions, RELATIONS, STREAMS } = require('./expressions');

const PARAMETERS = [...STREAMS, 'table', 'bits', 'n', 'm', 'k', 'p'];

class Generator extends Expressions {
  /** The variables that outlive the loop, with their first values. */
  carried = [];
  names = 0;

  carry(first) {
    const name = `s${this.names++}`;
    this.carried.push([name, first]);
    return name;
  }

  store() {
    const name = this.pick(['x', 'x', 'y']);
    const value = () =>
      this.isFloat(name) || this.chance(15) ? this.value(this.below(4)) : this.int(this.below(4));
    const stride = Math.abs(this.strides[name]);
    if (stride === 1 || this.chance(30))
      return `${this.element(name, this.chance(90) ? 0 : 1)} ${this.pick(['=', '=', '=', '+=', '^='])} ${value()};`;
    const place = this.strides[name] < 0 ? '(n - 1 - i)' : 'i';
    return Array.from(
      { length: Math.min(stride, 4) },
      (_, at) => `${name}[${stride} * ${place} + ${at}] = ${value()};`,
    ).join(' ');
  }

  extremum() {
    const [best, value] = [
      this.carry(this.pick([0, 'k', 'p', 'Infinity', '-Infinity'])),
      `v${this.names++}`,
    ];
    const test = `${value} ${this.pick(RELATIONS.slice(0, 4))} ${best}`;
    const companion = () => `${this.carry(-1)} = ${this.pick(['i', 'i', this.value(0)])};`;
    const update = this.weighted(
      [3, () => `${best} = Math.${this.pick(['min', 'max'])}(${best}, ${value});`],
      [3, () => `if (${test}) ${best} = ${value};`],
      [1, () => `${best} = ${test} ? ${best} : ${value};`],
      [
        3,
        () =>
          `if (${this.chance(25) ? `${this.condition(0)} && ` : ''}${test}) { ${best} = ${value}; ${companion()} }`,
      ],
      [
        1,
        () =>
          `if (${test}) ${best} = ${value}; const ${value}b = ${this.value(0)}; if (${test.replace(value, `${value}b`)}) ${best} = ${value}b;`,
      ],
    );
    return `{ const ${value} = ${this.value(this.below(2))}; ${update} }`;
  }

  leastAndMost() {
    const [least, most] = [0, 1].map(() => this.carry(this.pick([1, 'k', 'p'])));
    const value = `v${this.names++}`;
    return `{ const ${value} = ${this.value(0)}; if (${value} ${this.pick(['<', '<='])} ${least}) ${least} = ${value}; else if (${value} > ${most}) ${most} = ${value}; }`;
  }

  reduction() {
    const sum = () => this.carry(this.pick([0, 0, 0, 'k', 'p', -5]));
    return this.weighted(
      [4, () => `${sum()} ${this.pick(['+=', '+=', '-='])} ${this.int(this.below(3))};`],
      [3, () => `if (${this.condition(1)}) ${sum()}++;`],
      [
        1,
        () =>
          ((name) =>
            `if (${this.condition(0)}) ${name} += ${this.int(0)}; else ${name} -= ${this.int(0)};`)(
            sum(),
          ),
      ],
      [
        2,
        () =>
          ((name) =>
            `${name} = (${name} + ${this.int(1)}) ${this.pick(['| 0', '>>> 0', '& 255', '& 0xffff'])};`)(
            sum(),
          ),
      ],
      [
        2,
        () =>
          `${this.carry(this.pick([0, -1, 'k']))} ${this.pick(['^=', '|=', '&='])} ${this.int(1)};`,
      ],
      [6, () => this.extremum()],
      [
        1,
        () =>
          ((at, name) =>
            `if (${name}[i] ${this.pick(RELATIONS.slice(0, 4))} ${name}[${at}]) ${at} = i;`)(
            this.carry(0),
            this.pick(['a', 'b']),
          ),
      ],
      [1, () => this.leastAndMost()],
      [2, () => `y[m] ${this.pick(['+=', '|=', '='])} ${this.int(1)};`],
      [1, () => ((name) => `{ ${name} += ${this.int(0)}; y[0] = ${name}; }`)(sum())],
      [
        2,
        () =>
          `if (${this.condition(0)}) ${this.carry(-1)} = ${this.pick(['i', 1, this.value(1)])};`,
      ],
      [
        2,
        () =>
          `if (${this.condition(0)}) y[${this.carry(this.pick([0, 0, 'm']))}++] = ${this.pick(['i', this.value(0)])};`,
      ],
    );
  }

  statement(depth, mayLeave) {
    return this.weighted(
      [10, () => this.store()],
      [7, () => this.reduction()],
      [
        depth > 0 ? 4 : 0,
        () =>
          `if (${this.condition(1)}) { ${this.statement(depth - 1, mayLeave)} }${this.chance(40) ? ` else { ${this.statement(depth - 1, mayLeave)} }` : ''}`,
      ],
      [
        mayLeave ? 2 : 0,
        () =>
          `if (${this.value(0)} ${this.pick(['=== k', '=== 77', '> 250', '< -120'])}) ${this.pick(['break', 'return [i]', 'continue', "throw new Error('no')"])};`,
      ],
    );
  }

  body(mayLeave) {
    const [before, after] = [[], []];
    for (let count = this.pick([0, 0, 1, 2]); count > 0; count--) {
      const type = this.chance(this.floats) ? 'float' : 'int';
      const isPrevious = this.chance(25);
      const [value, name] = [
        this[type](this.below(2)),
        isPrevious ? this.carry(this.pick([0, 'k', 'p'])) : `v${this.names++}`,
      ];
      (isPrevious ? after : before).push(`${isPrevious ? '' : 'const '}${name} = ${value};`);
      this.variables[type].push(name, name);
    }
    const statements = Array.from({ length: this.pick([1, 1, 1, 2, 2, 3]) }, () =>
      this.statement(2, mayLeave),
    );
    return [...before, ...statements, ...after].join('\n    ');
  }

  loop() {
    const withItem = (make) => () => {
      this.item = this.strides.a === 1 ? 'item' : undefined;
      return make();
    };
    return this.weighted(
      [
        10,
        () =>
          `for (let i = ${this.pick([0, 0, 0, 1, 'm'])}; i < n; ${this.pick(['i++', 'i++', 'i++', 'i += 2', 'i = (i + 1) | 0'])}) {\n    ${this.body(true)}\n  }`,
      ],
      [2, () => `for (let i = n - 1; i >= 0; i--) {\n    ${this.body(true)}\n  }`],
      [2, () => `for (let left = n, i = -1; left--; ) {\n    i++;\n    ${this.body(true)}\n  }`],
      [
        1,
        withItem(
          () =>
            `let i = -1;\n  for (const item of a.subarray(0, n)) {\n    i++;\n    ${this.body(true)}\n  }`,
        ),
      ],
      [
        1,
        withItem(() => `a.subarray(0, n).forEach((item, i) => {\n    ${this.body(false)}\n  });`),
      ],
      [
        4,
        () =>
          `for (let row = 0; row < 2; row++) for (let i = row * m; i < n; i++) {\n    ${this.body(true)}\n  }`,
      ],
    );
  }
}

function loopFrom(seed) {
  const g = new Generator(seed);
  const loop = g.loop();
  const declarations = g.carried.map(([name, first]) => `let ${name} = ${first};`).join(' ');
  const text = `(${PARAMETERS.join(', ')}) => {\n  ${declarations}\n  ${loop}\n  return [${g.carried.map(([name]) => name)}];\n}`;
  return { seed, text, kinds: g.kinds, strides: g.strides };
}

module.exports = { loopFrom };
