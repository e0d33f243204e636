// The forms of random programs that go beyond numbers and typed arrays, by theme. Each theme has
// expressions that give a number, and statements.

function objectFormsFor(g) {
  const target = () => g.pick(g.scope.int);
  const number = () => g.pick([g.int, g.int, ...g.given('float', g.float)])(g.below(2));
  /** Any two of these may be one object, or share their `inner`. */
  const owner = () => g.pick(['state', 'state', 'other', 'SHARED', g.inHelper ? 'other' : 'this']);
  const field = () => `${owner()}.${g.pick(['count', 'count', 'gain', 'inner.x', 'inner.y'])}`;
  const repeat = (body) => `for (let k = 0; k < ${g.pick([2, '(TABLE[3] & 7)'])}; k++) { ${body} }`;
  const sometimes = (body) => g.pick([body, `if (${g.bool(0)}) { ${body} }`, repeat(body)]);

  const object = {
    numbers: [
      field,
      field,
      () => `${owner()}.${g.pick(['twice', 'data.length', `scaled(${g.int(0)})`])}`,
      () => `${owner()}.data[${g.below(4)}]`,
      () => `(+(${owner()} === ${owner()}))`,
    ],
    statements: [
      () => sometimes(`${field()} ${g.pick(['=', '+=', '^=', '*='])} ${number()};`),
      () => sometimes(`${field()}++; ${target()} ^= ${field()};`),
      () => sometimes(`${owner()}.bump(${g.int(0)});`),
      () => sometimes(`${owner()}.on = ${g.pick([g.bool(1), `!${owner()}.on`])};`),
      () => sometimes(`${owner()}.last = ${g.pick([number(), 'null', 'undefined'])};`),
      () => sometimes(`${owner()}.label = '${g.pick(['idle', 'busy'])}';`),
      () => {
        const o = owner();
        return sometimes(
          `[${o}.data, ${o}.spare] = [${o}.spare, ${o}.data]; ${owner()}.data[1]++;`,
        );
      },
      () =>
        `const { count: ${g.introduce('fixed')}, inner: { x: ${g.introduce('fixed')} = 4 } } = ${owner()};`,
      () =>
        `{ const { inner } = ${owner()}; ${sometimes(`inner.x -= 3; ${target()} = ${field()};`)} }`,
    ],
  };

  /** Declares a new object, whose numbers the rest of the block can then use as variables. */
  function newObject() {
    const [p, q] = [number(), number()];
    const name = g.fresh('made');
    const value = g.pick([
      `{ x: ${p}, y: ${q} }`,
      `new Point(${p}, ${q})`,
      `Object.assign({}, { x: 1, y: ${q} }, { x: ${p} })`,
      `{ x: ${p}, y: 1, more: { z: ${q} } }`,
    ]);
    g.scope.float.push(`${name}.x`);
    g.scope.made.push(name);
    return `const ${name} = ${value};`;
  }
  const withMade = (use) => () => {
    const declaration = g.scope.made.length > 0 ? '' : newObject();
    return declaration + use(g.pick(g.scope.made), g.pick(g.scope.made));
  };

  const literal = {
    numbers: [() => `new Point(${g.int(0)}, 2).${g.pick(['x', 'sum()'])}`],
    statements: [
      newObject,
      withMade((a, b) => sometimes(`${a}.x += ${b}.y; ${b}.y = ${number()};`)),
      withMade((a) => `{ const same = ${a}; ${sometimes(`same.y++; ${target()} ^= ${a}.y;`)} }`),
      withMade(
        (a) =>
          `{ const move = (p, by) => { p.x -= by; }; ${sometimes(`move(${a}, ${g.int(0)});`)} }`,
      ),
      () => {
        const [a, b] = [target(), target()];
        return `{ const pair = (p, q) => ({ p: p ^ q, q: p }); ${sometimes(`({ p: ${a}, q: ${b} } = pair(${a}, ${g.int(0)}));`)} }`;
      },
      () =>
        `{ let p = { x: 0 }; ${sometimes(`p = { x: p.x + ${g.int(0)} };`)} ${target()} = p.x; }`,
    ],
  };

  function newOptional() {
    const [nothing, value, test] = [
      g.pick(['', '', ' = null', ' = undefined']),
      number(),
      g.bool(1),
    ];
    const name = g.introduce('optional');
    return g.pick([
      `let ${name}${nothing}; ${sometimes(`${name} = ${value};`)}`,
      `let ${name}${nothing}; for (const v of shorts) if (${name} == null || v > ${name}) ${name} = v;`,
      `let ${name} = (() => { if (${test}) return ${value}; })();`,
      `let ${name} = ${test} ? ${value} : maybe;`,
    ]);
  }
  const optional = () => g.pick(g.scope.optional) ?? 'maybe';

  const missing = {
    numbers: [
      () => `(${optional()} ${g.pick(['??', '??', '||'])} ${g.int(0)})`,
      () => `(${optional()} ${g.pick(['+', '*', '|', '^'])} ${g.int(0)})`,
      () =>
        `(+(${optional()} ${g.pick(['<', '>=', '===', '==', '!='])} ${g.pick([g.int(0), 'null', 'undefined', optional()])}))`,
      () => `(+(typeof ${optional()} === '${g.pick(['number', 'undefined', 'object'])}'))`,
      () => `(${optional()} ? 1 : 2)`,
    ],
    statements: [
      newOptional,
      newOptional,
      () =>
        sometimes(
          `${optional()} ${g.pick(['=', '??=', '||='])} ${g.pick([number(), 'undefined', 'null'])};`,
        ),
      () =>
        `{ let array = null; ${sometimes('array = ints;')} ${target()} ^= ${g.pick(['array?.length ?? -1', 'array ? array[0] : 5'])}; }`,
      () =>
        `{ let seen; ${sometimes(`seen = ${g.bool(0)};`)} ${target()} = seen === false ? 1 : seen ? 2 : 3; }`,
    ],
  };

  function recursion() {
    const [f, h, a] = [g.fresh('helper'), g.fresh('helper'), target()];
    const [depth, seed] = [`${g.int(0)} & 7`, g.int(0)];
    const work = g.inFunction(() => {
      g.scope.helper = [];
      g.scope.fixed.push('depth');
      return g.block(0);
    });
    return (
      g.pick([
        `function ${f}(depth, v) { if (depth <= 0) return v; ${work} return ${f}(depth - 1, v * 3) + depth; }`,
        `function ${f}(depth) { ${work} return depth < 2 ? depth : ${f}(depth - 1) + ${f}(depth - 2); }`,
        `function ${f}(depth, v) { if (depth < 1) return 0.5; ${work} return ${h}(depth - 1, v ^ depth); }
        function ${h}(depth, v) { out[depth] = v; return depth === 0 ? v : -${f}(depth - 1, v); }`,
        `const ${f} = (depth, v, array = ints) => { const own = new Int32Array(2); own[0] = v;
        if (depth > 0) array[depth] ^= ${f}(depth - 1, v + 1, array); return own[0]; };`,
      ]) + `\n${a} = ${f}(${depth}, ${seed});`
    );
  }

  const call = {
    numbers: [() => `callback(${g.int(0)}, ${g.int(0)})`],
    statements: [() => (g.inHelper ? `${target()} ^= callback(n, 1);` : recursion())],
  };

  const string = {
    numbers: [
      () => 'text.length',
      () => `text.charCodeAt(${g.pick([g.index('text'), g.index('text'), g.int(0)])})`,
      () => `(mode ${g.pick(['===', '!=='])} '${g.pick(['add', 'xor', ''])}' ? ${g.int(0)} : 3)`,
    ],
    statements: [
      () => `for (let k = 0; k < text.length; k++) ${target()} ^= text.charCodeAt(k) << (k & 7);`,
      () => `for (const letter of mode) ${target()} += letter === 'd' ? 1 : letter.charCodeAt(0);`,
      () =>
        `switch (mode) { case 'add': ${target()} += 2; break; case 'xor': ${target()} ^= 2; default: ${target()}--; }`,
    ],
  };

  const wide = () => `BigInt.asUintN(64, ${g.big(0)})`;
  const builtin = {
    numbers: [
      () =>
        `(+${g.pick(['Number.isNaN', 'Number.isFinite', 'Number.isInteger', 'Number.isSafeInteger', 'isNaN', 'isFinite'])}(${g.float(1)}))`,
      () => `Number.${g.pick(['MAX_SAFE_INTEGER', 'EPSILON', 'MIN_VALUE', 'NaN'])}`,
      () =>
        `(+(${g.pick(['Array.isArray(ints)', 'ArrayBuffer.isView(out)', 'bytes instanceof Uint8Array', 'ints instanceof Float32Array', "typeof flag === 'boolean'", "typeof n !== 'number'"])}))`,
      () => `Atomics.load(ints, ${g.below(8)})`,
      // Only results that are exact are the same in every engine.
      () =>
        g.pick([
          'Math.log2(2 ** (n & 31))',
          'Math.pow(m & 7, 2)',
          'Math.hypot(3 << (n & 3), 4 << (n & 3))',
          'Math.exp(n & 0)',
          'Math.log(-1 - (n & 1))',
          'Math.atan2(-(m & 0), 1)',
        ]),
      () =>
        `Number(((${wide()} * ${wide()}) ${g.pick(['>> 64n', '% 1000000007n', '% 18446744073709551557n'])}) & 0xffffffn)`,
    ],
    statements: [
      () =>
        `${target()} = Atomics.${g.pick(['add', 'store'])}(${g.pick(['ints', 'bytes'])}, ${g.below(8)}, ${g.int(0)} | 0);`,
    ],
  };

  return { object, literal, missing, call, string, builtin };
}

module.exports = { objectFormsFor };
