// The forms of random programs for lists, new arrays, views and their methods, by theme.

// prettier-ignore
const VIEW_TYPES = ['Int8', 'Uint8', 'Int16', 'Uint16', 'Int32', 'Uint32', 'Float32', 'Float64'];
const BUFFER_TYPES = ['UInt8', 'Int8', 'UInt16LE', 'Int16BE', 'Int32LE', 'UInt32BE', 'DoubleLE'];

function collectionFormsFor(g) {
  const target = () => g.pick(g.scope.int);
  const number = () => g.pick([g.int, g.int, ...g.given('float', g.float)])(g.below(2));
  /** The methods take any number for a position, and count a negative one from the end. */
  const position = () => g.pick([g.below(9), g.below(30), -g.below(9), 'n', '(m & 15)', 2.5]);
  const positions = (most) => g.many(g.below(most + 1), position);
  const count = () => g.pick([3, '(n & 15)', '(m & 63)', 'shorts.length', 'n % 9']);
  const typed = () =>
    g.pick(['ints', 'ints', 'out', 'bytes', 'shorts', 'doubles', ...g.scope.array]);
  /** Declares an array that the rest of the block can use, and that the program returns. */
  const keep = (value) => `const ${g.introduce('array')} = ${value};`;
  const digest = (array) => {
    const a = target();
    return `for (const value of ${array}) ${a} = (${a} * 3 + value) | 0;`;
  };

  const numbers = () => g.pick(['numbers', 'numbers', 'twin']);
  const item = (list) => `${list}[${g.index(list)}]`;
  const list = {
    numbers: [
      () => item(numbers()),
      () => `${g.pick([numbers(), 'rows', 'points'])}.length`,
      () => `${item('rows')}[${g.pick([0, 1, 'n & 3'])}]`,
      () => `${item('points')}.${g.pick(['x', 'y'])}`,
    ],
    statements: [
      () => `{ const t = ${number()}; ${item(numbers())} ${g.pick(['=', '+='])} t; }`,
      () => digest(numbers()),
      () => `for (let k = 1; k < numbers.length; k++) numbers[k] -= twin[k - 1];`,
      () => `for (const row of rows) for (let k = 0; k < row.length; k++) row[k] += ints[k];`,
      () => `for (const { x: p, y: q } of points) ${target()} ^= p * q;`,
    ],
  };

  function growingList() {
    const [value, test, length] = [number(), g.bool(0), count()];
    const name = g.fresh('stack');
    const text = g.pick([
      `const ${name} = []; for (let k = 0; k < ${length}; k++) ${name}.push(k + ${value});`,
      `const ${name} = new Array(${length}); for (let k = 0; k < ${name}.length; k++) ${name}[k] = ${value};`,
      `const ${name} = []; for (const v of bytes) if (v & 1) ${name}.push(v); else ${target()} ^= ${name}.pop();`,
      `const ${name} = [1]; if (${test}) ${name}.push(${value}, 2); while (${name}.length > 1) ${target()} += ${name}.pop();`,
    ]);
    g.scope.grown.push(name);
    return text;
  }

  const kind = () =>
    g.pick(['Int32Array', 'Uint8Array', 'Float64Array', 'Float32Array', 'Int16Array']);
  const allocation = {
    numbers: [() => item(typed()), () => `${typed()}.length`],
    statements: [
      growingList,
      () => keep(`new ${kind()}(${g.pick([count(), count(), typed(), `[${number()}, 2]`])})`),
      () => keep(`${kind()}.from({ length: ${count()} }, (_, k) => k * ${g.int(0)})`),
      () => `{ const t = ${number()}; ${item(typed())} = t; }`,
      () =>
        `for (let k = 1; k < (n & 7); k++) { const own = new ${kind()}(k); own[k - 1] += k; ${digest('own')} }`,
      () =>
        `{ let last = new Int32Array(1); for (let k = 0; k < (m & 7); k++) { const next = new Int32Array(k + 2); next[k + 1] = last[k] + 3; last = next; } ${digest('last')} }`,
    ],
  };

  const offset = () =>
    g.pick([g.below(12), g.below(12), '(n & 15)', '(m & 63)', g.below(5) ? 3 : 'n']);
  const order = () => g.pick(['', ', true', ', false', ', flag']);
  const dataView = () =>
    g.pick(['view', 'new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)']);
  const view = {
    numbers: [
      () => `${dataView()}.get${g.pick(VIEW_TYPES)}(${offset()}${order()})`,
      () => `buffer.read${g.pick(BUFFER_TYPES)}(${offset()})`,
      () => `${typed()}.subarray(${positions(2)}).${g.pick(['length', 'byteLength'])}`,
      () => item(typed()),
    ],
    statements: [
      () => keep(`${typed()}.subarray(${positions(2)})`),
      () =>
        keep(
          `new ${g.pick(['Uint8Array', 'Int16Array'])}(ints.buffer, ints.byteOffset + ${g.pick([0, 2, 4, '(n & 3)'])}, Math.max(ints.length - 2, 0))`,
        ),
      // A NaN that has been a number has no particular bits.
      () => `${dataView()}.set${g.pick(VIEW_TYPES)}(${offset()}, ${number()} || 1${order()});`,
      () => `view.setBigInt64(${offset()}, view.getBigUint64(${offset()}${order()})${order()});`,
      () =>
        `${target()} = buffer.write${g.pick(BUFFER_TYPES)}(${g.int(0)} & ${g.pick([127, 127, 511])}, ${offset()});`,
      () => `{ const t = ${number()}; ${item(typed())} = t; }`,
      () =>
        `for (let k = 0; k < 3; k++) { const part = ints.subarray(k * (n & 7), ${position()}); ${digest('part')} }`,
    ],
  };

  const method = {
    numbers: [
      () => `${typed()}.indexOf(${[g.pick([number(), 'ints[2]']), ...positions(1)]})`,
      () => `(+${typed()}.includes(${g.pick([number(), 'NaN', 'bytes[1]'])}))`,
      () => `(${typed()}.at(${position()}) ?? 9)`,
    ],
    statements: [
      () => `${typed()}.fill(${[number(), ...positions(2)]});`,
      () => `${typed()}.copyWithin(${[position(), position(), ...positions(1)]});`,
      () =>
        `${typed()}.set(${g.pick([`${typed()}.subarray(${position()}, 9)`, 'shorts', `[${number()}, 1]`])}${g.pick(['', ', 2', ', n & 7', ', m'])});`,
      () => `${typed()}.${g.pick(['reverse()', 'sort()', 'sort((p, q) => (q | 0) - (p | 0))'])};`,
      () => keep(`${typed()}.slice(${positions(2)})`),
    ],
  };

  const iterable = () =>
    g.pick([
      typed(),
      typed(),
      `[${g.int(0)}, 2, ${g.int(0)}]`,
      ...g.given('vector', `${g.vi(0)}.i32`),
    ]);
  /** An expression that may name a callback's `item` and `k`. */
  const withItem = (make) => g.inFunction(() => (g.scope.fixed.push('item', 'item', 'k'), make()));
  const callback = {
    numbers: [
      () =>
        `${iterable()}.reduce((sum, item, k) => sum ${g.pick(['+', '^'])} ${withItem(() => g.int(0))}${g.pick([', 0', ', 0.5', ''])})`,
      () =>
        `(+${iterable()}.${g.pick(['some', 'every', 'findIndex'])}((item, k) => ${withItem(() => g.bool(0))}))`,
    ],
    statements: [
      () => `${iterable()}.forEach((item, k) => ${withItem(() => g.block(0))});`,
      () => keep(`${typed()}.map((item, k) => ${withItem(number)})`),
      () => `ints.forEach((item, k, all) => { if (k + 1 < all.length) all[k + 1] += item; });`,
      () => `for (const [at, value] of ${iterable()}.entries()) ${target()} ^= value + at;`,
      () => digest(`${iterable()}.${g.pick(['keys', 'values'])}()`),
      () => digest(`[${g.int(0)}, 5].concat([m, 1]).slice(${g.below(3)}).map((item) => item * 2)`),
    ],
  };

  return { list, allocation, view, method, callback };
}

module.exports = { collectionFormsFor };
