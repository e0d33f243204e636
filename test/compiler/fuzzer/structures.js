// The forms of random programs for what lives in the arena: lists of rows and of records, and linked objects.

/** For each kind of item: a new one from two numbers, a number from one, and a change to one. */
const ITEMS = {
  number: [(a) => a, (item) => item],
  boolean: [(a) => `(${a} & 1) === 0`, (item) => `+${item}`],
  pair: [(a, b) => `[${a}, ${b}]`, (item) => `${item}[1]`, (item, a) => `${item}[1] += ${a}`],
  record: [
    (a, b) => `({ u: ${a}, v: ${b} })`,
    (item) => `${item}.u`,
    (item, a) => `${item}.u ^= ${a}`,
  ],
  nested: [
    (a, b) => `({ at: { u: ${a} }, tags: [${b}], best: ${b} > 3 ? null : ${a} })`,
    (item) => `(${item}.at.u + ${item}.tags.length + (${item}.best ?? 7))`,
    (item, a) => `${item}.tags.push(${a})`,
  ],
  row: [
    (a, b) => `new Array((${a} & 3) + 1).fill(${b})`,
    (item) => `${item}.at(-1)`,
    (item, a) => `${item}.push(${a})`,
  ],
  typed: [
    (a, b) => `new Int32Array((${a} & 7) + 1).fill(${b})`,
    (item) => `(${item}[0] + ${item}.length)`,
    (item, a) => `${item}[0] += ${a}`,
  ],
  view: [
    (a) => `(${a} & 1 ? Int32Array.of(1, ${a}, 3) : ints).subarray(${a} & 1)`,
    (item) => `(${item}.at(0) ?? 0)`,
    (item, a) => `${item}.fill(${a}, 0, 1)`,
  ],
};

function structureFormsFor(g) {
  const target = () => g.pick(g.scope.int);
  const small = () => `(${g.int(0)} & 255)`;
  const count = () => g.pick([3, '(n & 7)', '(m & 31)']);

  /** Enough garbage, large and small, for the arena to be collected and used again. */
  const garbage = () =>
    `for (let g = 0; g < 700; g++) { const junk = [new Float64Array((g & 15) * 128 + (n & 1)).fill(-1)]; while (junk.length < (g & 7)) junk.push(new Float64Array(g & 3).fill(-1)); ${target()} ^= junk.length; }`;

  function step(list, [make, read, change]) {
    const fresh = () => make(small(), small());
    const any = () => `${list}[${small()} % ${list}.length]`;
    const note = (item) => `${target()} ^= ${read(item)};`;
    const ifAny = (text) => `if (${list}.length > 0) { ${text} }`;
    const changed = (item) => (change ? `${change(item, small())};` : '');
    return g.oneOf(
      () => `${list}.${g.pick(['push', 'unshift'])}(${g.many(1 + g.below(2), fresh)});`,
      () => `for (let k = 0; k < ${count()}; k++) ${list}.push(${make('k', small())});`,
      () =>
        ifAny(
          `const taken = ${list}.${g.pick(['pop', 'shift'])}(); ${g.pick(['', garbage()])} ${note('taken')}`,
        ),
      () => ifAny(`const one = ${any()}; ${list}.push(one); ${changed('one')} ${note(any())}`),
      () => ifAny(`const at = ${small()} % ${list}.length; ${list}[at] = ${fresh()};`),
      () =>
        ifAny(
          `const at = ${small()} % ${list}.length; [${list}[0], ${list}[at]] = [${list}[at], ${list}[0]];`,
        ),
      () =>
        ifAny(
          `let one = ${fresh()}; if (${g.bool(0)}) one = ${any()}; ${changed('one')} ${note('one')}`,
        ),
      () => `${list}.sort((p, q) => ${read('p')} - ${read('q')});`,
      () =>
        `${list}.splice(${[g.pick([0, 1, -2, 'n & 3']), g.below(3), ...g.many(g.below(3), fresh)]});`,
      () => `${list}.${g.pick(['reverse()', 'length >>= 1'])};`,
      () => `for (const one of ${list}) { ${changed('one')} ${note('one')} }`,
      () =>
        `for (const one of ${g.pick([`[...${list}, ${fresh()}]`, `${list}.filter((p) => ${read('p')} & 2)`, `${list}.toReversed().slice(1)`, `[${list}, ${list}].flatMap((p) => p)`])}) ${note('one')}`,
      () =>
        `{ const visit = (depth, held) => { if (depth === 0) { ${g.pick(['', garbage()])} return held; } const own = [held]; while (own.length <= depth) own.push(${fresh()}); const got = visit(depth - 1, own[depth]); ${list}.push(got); return own[depth & 1]; }; ${list}.push(visit(m & 3, ${fresh()})); }`,
      garbage,
    );
  }

  function structure() {
    const kind = ITEMS[g.pick(Object.keys(ITEMS))];
    const list = g.fresh('heap');
    const first = g.pick([
      '[]',
      `[${kind[0](small(), 1)}]`,
      `Array.from({ length: ${count()} }, (_, k) => ${kind[0]('k', small())})`,
      `new Array(${count()}).fill(${kind[0](2, small())})`,
    ]);
    const steps = g.many(1 + g.below(4), () => step(list, kind));
    g.scope.grown.push(list);
    return `const ${list} = ${first}; ${steps.join(' ')}`;
  }

  function chain() {
    const [name, a, value] = [g.fresh('chain'), target(), small()];
    g.scope.grown.push(name);
    return `let ${name} = null; for (let k = 0; k < ${count()}; k++) ${name} = { value: k + ${value}, next: ${name} }; ${g.pick(['', garbage()])} for (let at = ${name}; at; at = at.next) ${a} ^= at.value++;`;
  }

  const outer = () =>
    g.pick([
      `numbers.push(${small()});`,
      `${target()} ^= numbers.${g.pick(['pop', 'shift'])}();`,
      'rows.reverse();',
      'points.sort((p, q) => (q.x | 0) - (p.x | 0));',
      `points.push({ x: ${small()}, y: 2 });`,
    ]);

  return {
    structure: {
      numbers: [() => `[...ints.keys(), n].lastIndexOf(${small()})`],
      statements: [structure, structure, structure, chain, outer],
    },
  };
}

module.exports = { structureFormsFor };
