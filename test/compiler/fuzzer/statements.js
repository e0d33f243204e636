// The statements of random programs, but for loops.

const OPERATORS = {
  int: ['+', '-', '*', '^', '&', '|', '>>>', '<<'],
  float: ['+', '-', '*', '/'],
  big: ['+', '-', '&', '^', '|'],
  bool: ['&&', '||'],
};

function statementsFor(g) {
  const { depth } = g.size;
  const anyKind = () =>
    g.pick([
      ...['int', 'int', 'bool'],
      ...g.given('float', 'float', 'float'),
      ...g.given('big', 'big', 'big'),
      ...g.given('vector', 'vi', 'vi', 'vf', 'mask'),
    ]);

  function declare(kind = anyKind()) {
    const value = g[kind](depth);
    return `let ${g.introduce(kind)} = ${value};`;
  }

  function assign() {
    const kind = anyKind();
    const names = g.scope[kind];
    if (names.length === 0) return declare(kind);
    const [a, b, c] = g.many(3, () => g.pick(names));
    const operators = OPERATORS[kind];
    return g.oneOf(
      () => `${a} = ${g[kind](depth + g.below(2))};`,
      () => (operators ? `${a} ${g.pick(operators)}= ${g[kind](1)};` : `${a} = ${b};`),
      () => `[${a}, ${b}, ${c}] = [${b}, ${c}, ${a}];`,
      () =>
        ['int', 'big', 'float'].includes(kind)
          ? g.pick([`++${a};`, `--${a};`, `${a}++;`, `${b} = ${a}--;`])
          : `${a} = ${g[kind](1)};`,
      () => `${g.bool(1)} && (${a} = ${g[kind](1)});`,
    );
  }

  /** The value comes first, since the docs do not say whether it or a bad index throws first. */
  function store() {
    const [array, kind] = g.pick([
      ...['out', 'ints', 'bytes', 'words', 'clamped', 'doubles'].map((name) => [name, 'int']),
      [g.pick([...g.scope.scratch, 'TABLE']), 'int'],
      ...g
        .given('float', 'shorts', 'clamped', 'floats', 'doubles', 'ints')
        .map((name) => [name, 'float']),
      ...g.given('big', ['longs', 'big'], ['longs', 'big']),
    ]);
    const operator = kind === 'int' ? g.pick(['=', '=', '+=', '^=']) : '=';
    return `{ const t = ${g[kind](depth)}; ${array}[${g.index(array)}] ${operator} t; }`;
  }

  function vectorStore() {
    const array = g.pick(['out', 'ints', 'bytes', ...g.scope.scratch]);
    return g.oneOf(
      () => `_mm512_mask_storeu_epi32(${array}, ${g.safeMask(array)}, ${g.vi(1)}, ${g.offset()});`,
      () => `_mm512_storeu_si512(${array}, ${g.vi(1)}, ${g.offset()});`,
      () => `_mm512_mask_compressstoreu_epi32(${array}, ${g.mask(1)}, ${g.vi(1)}, ${g.offset()});`,
      () => `_mm512_mask_cvtepi32_storeu_epi8(bytes, ${g.mask(1)}, ${g.vi(1)}, ${g.offset()});`,
      () =>
        `_mm512_mask_i32scatter_epi32(${array}, ${g.mask(1)}, ${g.indices()}, ${g.vi(1)}, 4, ${g.offset()});`,
      () => `_mm512_mask_storeu_ps(vs, ${g.mask(1)}, ${g.vf(1)}, ${g.offset()});`,
    );
  }

  /** A loop that carries more values than there are registers, each read after its next is made. */
  function relay() {
    const kind = g.pick(['int', ...g.given('vector', 'vi')]);
    const names = g.many(kind === 'int' ? 20 : 40, () => g.fresh('r'));
    const [first, next] = {
      int: [(at) => `n ^ ${at}`, (a, b) => `(${a} << 1) ^ ${b}`],
      vi: [
        (at) => `_mm512_set1_epi32(n ^ ${at})`,
        (a, b) => `_mm512_sub_epi32(_mm512_slli_epi32(${a}, 1), ${b})`,
      ],
    }[kind];
    const lag = 1 + g.below(3);
    const iteration = names.map((name, at) => next(name, names.at(at - lag)));
    const last = names.reduce((all, name) => next(name, all));
    return `let ${names.map((name, at) => `${name} = ${first(at)}`)};
      for (let k = 0; k <= (m & 3); k++) [${names}] = [${iteration}];
      let ${g.introduce(kind)} = ${last};`;
  }

  /** A loop whose variable is an integer for a while, and then too large, negative or a fraction. */
  function drift() {
    const [x, k] = [g.fresh('x'), g.fresh('k')];
    const step = () =>
      g.pick([
        `3 * ${x} + 1`,
        `${x} / 2`,
        `${x} / (${k} + 1)`,
        `${x} * 1009`,
        `5 - 2 * ${x}`,
        `${x} + 2 ** (${k} * 7 - 1)`,
      ]);
    const test = () => g.pick([`${x} % 2 === 0`, `${x} & 4`, `${x} % 3`]);
    const ways = [
      `out[0] = ${x};`,
      `throw new RangeError(\`at \${${x}}\`);`,
      'break;',
      'continue;',
    ];
    return `let ${x} = ${g.pick(['n', 'm & 63'])};
      for (let ${k} = 0; ${k} < 12; ${k}++) {
        ${x} = ${test()} ? ${step()} : ${step()};
        if (${x} % 29 === 7) ${g.pick(ways)}
      }
      let ${g.introduce('int')} = ${x} | 0;`;
  }

  function helper(nesting) {
    const [name, a, b] = ['helper', 'a', 'b'].map((prefix) => g.fresh(prefix));
    const text = g.inFunction(() => {
      g.scope.helper = [];
      const fallback = g.int(0);
      g.scope.int.push(a, b);
      const body = `{ ${block(nesting)} return ${g.int(1)}; }`;
      return g.below(2)
        ? `const ${name} = (${a}, ${b} = ${fallback}) => ${body};`
        : `function ${name}(${a}, ${b} = 3) ${body}`;
    });
    g.scope.helper.push(name);
    return `${text}\n${g.pick(g.scope.int)} ^= ${name}(${g.int(0)});`;
  }

  function leave() {
    const ways = [
      `return ${g.inHelper ? g.int(1) : g.results()};`,
      `throw new RangeError(\`at \${${g.int(1)}}\`);`,
    ];
    for (const label of g.loops) {
      ways.push('break;', 'continue;', `break ${label};`, `continue ${label};`);
    }
    return `if (${g.bool(1)}) ${g.pick(ways)}`;
  }

  function block(nesting, fixed, opening = () => '') {
    const statements = () => g.many(1 + g.below(g.size.width), () => statement(nesting - 1));
    return g.within(() => `{\n${opening()}${statements().join('\n')}\n}`, fixed);
  }

  const roundingMode = () =>
    `_MM_SET_ROUNDING_MODE(${g.pick([0, 0x2000, 0x4000, '(n & 3) << 13'])});`;

  const simple = () =>
    g.themed('statements', 0.5) ??
    g.oneOf(
      assign,
      assign,
      declare,
      store,
      leave,
      ...g.given('vector', vectorStore, () => (g.below(3) ? vectorStore() : roundingMode())),
      ...g.given('idiom', g.edge),
      () => {
        const value = g.below(2) ? `[${g.many(3, (at) => g.int(at & 1))}]` : undefined;
        return value
          ? `const ${g.introduce('list')} = ${value};`
          : `const ${g.introduce('scratch')} = new Int32Array(${g.pick([32, 17, 200])});`;
      },
    );

  const compound = (nesting) =>
    g.oneOf(
      () => g.loop(nesting),
      () => g.loop(nesting),
      () => `if (${g.bool(depth)}) ${block(nesting)}${g.below(2) ? ` else ${block(nesting)}` : ''}`,
      () => (g.below(12) ? helper(nesting) : relay()),
      () => (g.below(2) ? g.loop(nesting) : drift()),
      () =>
        g.below(2)
          ? g.loop(nesting)
          : `switch (${g.int(1)} & 3) { case 0: ${block(nesting)} case 2: ${block(1)} break; default: ${block(1)} case m: }`,
      ...g.given('idiom', g.idiom, g.idiom, g.idiom, g.idiom, g.idiom),
      ...g.given('big', g.wrappedIndex),
      ...g.given('scope', ...g.many(5, () => () => g.shadowing(nesting))),
    );

  const statement = (nesting) => (nesting > 0 && g.below(5) < 2 ? compound(nesting) : simple());

  return { block, compound, declare, statement };
}

module.exports = { statementsFor };
