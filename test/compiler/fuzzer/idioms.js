// The shapes that the optimiser looks for, with their constants and details at random. A grammar
// alone would hardly ever write one.

const RELATIONS = ['<', '<=', '>', '>=', '===', '!=='];
const MULTIPLIERS = [5, 31, 33, 16777619, 0xcc9e2d51, -1640531535, 1103515245];
const NEAR_THE_LIMIT = [2 ** 53 - 1, 2 ** 53 - 200, 2 ** 53 - 2 ** 33, -(2 ** 53) + 90, 2 ** 52];

function idiomsFor(g) {
  const integers = () => g.pick(['ints', 'bytes', 'words', 'shorts']);
  const each = (array, body) => {
    const i = g.fresh('i');
    return `for (let ${i} = 0; ${i} < ${array}.length; ${i}++) { ${body(`${array}[${i}]`, i)} }`;
  };

  /** Some of these only look like rotations. */
  function rotation(h) {
    const count = g.pick([1 + g.below(31), 1 + g.below(31), 0, 32, '(n & 31)', 'm']);
    const rest = g.pick([`(32 - ${count})`, `(32 - ${count})`, `-${count}`, `(31 - ${count})`]);
    const [join, right] = [g.pick(['|', '|', '^', '+']), g.pick(['>>>', '>>>', '>>>', '>>'])];
    return g.pick([
      `rotl(${h}, ${count})`,
      `((${h} << ${count}) ${join} (${h} ${right} ${rest}))`,
      `((${h} ${right} ${count}) ${join} (${h} << ${rest}))`,
    ]);
  }

  function hash() {
    const start = g.pick([g.int(0), 0x811c9dc5, 0]);
    const h = g.introduce('int');
    const cut = () => g.pick(['| 0', '>>> 0', '& 0xffffffff', '& 0xffff', '% 65521', '<< 8 >> 8']);
    const step = (item) =>
      g.oneOf(
        () => `${h} = ${rotation(h)};`,
        () => `${h} ^= ${g.pick([item, `${h} >>> ${g.below(33)}`, `${h} << ${g.below(33)}`])};`,
        () => `${h} = Math.imul(${h} ^ ${item}, ${g.pick(MULTIPLIERS)});`,
        () => `${h} = (${h} * ${g.pick(MULTIPLIERS)} + ${item}) ${cut()};`,
        () => `${h} = ((${h} << 5) - ${h} + ${item} + ${g.int(0)}) ${cut()};`,
        () => `${h} = (${rotation(h)} + ${item} + 0xe6546b64) ${cut()};`,
        () => `${h} = TABLE[(${h} ^ ${item}) & 31] ^ (${h} >>> 8);`,
      );
    const steps = (item) => g.many(1 + g.below(3), () => step(item)).join(' ');
    return `let ${h} = ${start};\n${each(integers(), steps)}`;
  }

  function constantLoops() {
    const [rows, columns] = [g.below(4), 1 + g.below(4)];
    const array = g.pick(['ints', 'bytes', ...g.given('float', 'doubles')]);
    const inner = g.pick([
      `let k = 0; k < ${columns}; k++`,
      `let k = ${columns}; k--; `,
      `let k = 0; k <= ${columns}; k += 2`,
      'let k = row; k < 3; k++',
    ]);
    const exit = g.pick(['', '', 'if (k === (n & 3)) continue;', 'if (sum > 99) break;']);
    return `for (let p = 0; p + ${g.pick([columns, columns, rows, 4])} <= ${array}.length; p += ${g.pick([columns, 1, 4])})
      for (let row = 0; row < ${rows}; row++) {
        let sum = 0;
        for (${inner}) { ${exit} sum += bytes[${columns} * row + k] * ${array}[p + k]; }
        ${g.pick(['out', 'doubles'])}[${g.pick(['row', 'p + row', '(p >> 2) + row'])}] = sum;
      }`;
  }

  /** Dense or sparse, with gaps, repeats, falls and a default anywhere. */
  function cases(count, action) {
    const [lowest, stride] = [g.pick([0, 0, 0, 1, -3, 2 ** 31 - 4]), g.pick([1, 1, 1, 2, 1000])];
    const labels = g.many(
      count,
      (at) => `case ${lowest + stride * (g.below(8) ? at : g.below(count))}`,
    );
    if (g.below(2)) labels.splice(g.below(count + 1), 0, 'default');
    const arms = labels.map(
      (label) => `${label}: ${g.below(5) ? `${action()} break;` : g.pick(['', action()])}`,
    );
    return { arms: arms.join('\n'), lowest };
  }

  function longSwitch() {
    const a = g.pick(g.scope.int);
    const count = 4 + g.below(g.below(4) ? 8 : 36);
    const { arms, lowest } = cases(
      count,
      () => `${a} ${g.pick(['=', '^=', '+='])} ${g.below(99)};`,
    );
    const chooser = g.pick([
      ...['n', `${g.int(1)} % ${count + 2} + ${lowest}`, `(m & 15) + ${lowest}`, 'n / 2'],
      ...[`(n & 7) + ${lowest + 2 ** 32} * (m & 1)`, `(m >>> 0) + ${lowest}`],
      ...g.given('float', 'x'),
    ]);
    return `switch (${chooser}) {\n${arms}\n}`;
  }

  function interpreter() {
    const [a, b] = [g.introduce('int'), g.introduce('int')];
    const count = 4 + g.below(6);
    const { arms, lowest } = cases(count, () =>
      g.pick([
        `${a} = (${a} + ${b}) | 0;`,
        `${a} = Math.imul(${a}, ${b}) + 1;`,
        `[${a}, ${b}] = [${b}, ${a}];`,
        `${a} -= bytes[pc++];`,
        `${b} = ${a} >>> 3;`,
        `stack[top++ & 7] = ${a};`,
        `if (top > 0) ${b} = stack[--top];`,
        `if (${a} & 1) pc = ${b} & 15;`,
        `if (${a} < ${b}) continue;`,
      ]),
    );
    return `let ${a} = 1, ${b} = TABLE[0];
      { const stack = new Int32Array(8);
      for (let pc = 0, top = 0, fuel = 50; pc < bytes.length && fuel > 0; fuel--)
        switch (bytes[pc++] % ${count + 1} + ${lowest}) {\n${arms}\n} }`;
  }

  function accumulation() {
    const start = g.pick([0, 0, 1, 'n', '-0', 0.5, '-Infinity', g.pick(NEAR_THE_LIMIT)]);
    const s = g.introduce('float');
    const step = (item, i) =>
      g.pick([
        `${s} += ${item};`,
        `${s} -= ${item} * ${g.pick([item, i, 'm', 2 ** 20])};`,
        `if (${item} > ${g.int(0)}) ${s}++;`,
        `${s} = Math.${g.pick(['max', 'min'])}(${s}, ${item});`,
        `if (${item} ${g.pick(['<', '>', '>='])} ${s}) ${s} = ${item};`,
        `${s} += ${item}; doubles[${i} & 15] = ${s};`,
        `${s} *= ${g.pick([`${i} + 1`, item, -3])};`,
        `${s} = (${s} * 1103515245 + ${item}) % 2147483648;`,
      ]);
    const array = g.pick([integers(), ...g.given('float', 'doubles', 'floats')]);
    return `let ${s} = ${start};\n${each(array, step)}`;
  }

  function quotientIndex() {
    const [q, a] = [g.fresh('q'), g.pick(g.scope.int)];
    const dividend = g.pick(['ints.length', '(bytes[0] & 12)', '(n & 15)', 'n', 'shorts.length']);
    const quotient = `${dividend} / ${g.pick([2, 4, 3, '((m & 3) + 1)', 'm', 'shorts.length'])}`;
    const whole = g.pick(['', '', 'Math.floor', 'Math.ceil', 'Math.trunc', 'Math.round']);
    return `{ const ${q} = ${whole}(${quotient});
      ${g.pick(['', 'out[0]++;'])}
      for (let r = 0; r < (m & 1) + 1; r++)
        for (let b = 0; b ${g.pick(['<', '<', '<='])} ${q} && b < 50; b++) ${a} ^= ints[r * ${q} + b]; }`;
  }

  function search() {
    const key = g.int(0);
    const [lo, array] = [g.introduce('int'), integers()];
    const middle = g.pick([
      `(${lo} + hi) >>> 1`,
      `Math.floor((${lo} + hi) / 2)`,
      `${lo} + ((hi - ${lo}) >> 1)`,
    ]);
    const [top, test, lower] = g.pick([
      ['', '<', 'mid'],
      [' - 1', '<=', 'mid - 1'],
      ['', '<=', 'mid - 1'],
    ]);
    return `let ${lo} = 0;
      for (let hi = ${array}.length${top}; ${lo} ${test} hi; ) {
        const mid = ${middle};
        if (${array}[mid] < ${key}) ${lo} = mid + 1; else hi = ${lower};
      }`;
  }

  /** A small index, whose address has a constant that no double holds. */
  function distantIndex() {
    const near = g.pick([
      `far + ${g.distance}`,
      `${g.distance} + far`,
      `far + ${g.distance - 1} + 1`,
    ]);
    const index = `${g.pick([1, 2, 3, 3, 5, 7])} * (${near})${g.pick(['', '', ' + 1', ' + (n & 1)'])}`;
    const element = `${g.pick(['bytes', 'bytes', 'clamped', 'out', 'doubles'])}[${index}]`;
    return g.pick([`${element} = 7;`, `${element}++;`, `${g.pick(g.scope.int)} ^= ${element};`]);
  }

  /** Comparisons that seem to bound a 64-bit result, which may have wrapped. */
  function wrappedIndex() {
    const operand = () => g.pick([`longs[${g.below(8)}]`, 'longs[n & 7]', 'longs[m & 15]']);
    const result = `BigInt.asIntN(64, ${g.pick(['p - q', 'p - q', 'p - q', 'q - p', 'p + q', 'p + 3n', 'p * 2n'])})`;
    const limit = g.pick(['16n', '(1n << 40n)']);
    const tests = [`${result} > -${limit}`, `${result} < ${limit}`];
    tests.splice(
      g.below(3),
      0,
      `p ${g.pick(['>', '>', '>=', '<'])} ${g.pick(['q', 'q', 'q', '0n'])}`,
    );
    const a = g.pick(g.scope.int);
    const use = g.pick([`out[Number(${result})]++;`, `${a} = +(${result} < 0n);`]);
    return `for (const q of longs) { const p = ${operand()}; if (${tests.join(' && ')}) ${use} }`;
  }

  /** Sums and products on either side of 2^53, where doubles round and integers do not. */
  function nearTheLimit() {
    const limit = () => `(${g.pick([...NEAR_THE_LIMIT, g.distance, 2 ** 53, 2 ** 63])})`;
    const value = () =>
      g.oneOf(
        () => `(${g.int(0)} ${g.pick(['+', '-'])} ${limit()} ${g.pick(['', '+ 1', '- 2', '+ m'])})`,
        () => `(${g.int(0)} * ${g.pick([g.int(0), 94906267, 3])})`,
        () => `(far ${g.pick(['* 3', '- 9', '+ far', '* far'])})`,
        limit,
      );
    const a = g.pick(g.scope.int);
    return g.oneOf(
      () => `if (${value()} ${g.pick(RELATIONS)} ${value()}) ${a} ^= 1;`,
      () => `${a} = ${value()} ${g.pick(['| 0', '>>> 0', '% 1000', '& 7', `- ${limit()}`])};`,
      () => `doubles[1] = ${g.pick(['Math.sqrt', '1 / -', 'Math.abs', ''])}(${value()});`,
      () => `${a} ^= bytes[(${value()} - ${limit()}) ${g.pick(['& 15', '& 15', '% 16'])}];`,
    );
  }

  const edge = () =>
    g.oneOf(distantIndex, nearTheLimit, nearTheLimit, ...g.given('big', wrappedIndex));
  const shapes = [hash, hash, constantLoops, longSwitch, interpreter, accumulation, accumulation];
  return { edge, wrappedIndex, idiom: () => g.oneOf(...shapes, quotientIndex, search, edge, edge) };
}

module.exports = { idiomsFor };
