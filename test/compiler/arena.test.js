// Lists of rows and of records, and linked objects, which live in the arena.
const { compile, cpu, parallel } = require('immintrin');
const { expectAgreement, lengths, numbers, ramp, testAgreement } = require('./agreement');

const onJit = cpu.target === 'scalar' ? test.skip : test;

class Heap {
  items = [];
  push(node, cost) {
    const { items } = this;
    let at = items.push({ node, cost }) - 1;
    for (; at > 0 && items[(at - 1) >> 1].cost > cost; at = (at - 1) >> 1)
      [items[at], items[(at - 1) >> 1]] = [items[(at - 1) >> 1], items[at]];
  }
}

class Tree {
  left = null;
  right = null;
  constructor(key) {
    this.key = key;
  }
  insert(key) {
    const side = key < this.key ? 'left' : 'right';
    if (this[side]) this[side].insert(key);
    else this[side] = new Tree(key);
  }
  get size() {
    return 1 + (this.left?.size ?? 0) + (this.right?.size ?? 0);
  }
}

class Sum {
  total = 0;
  valueOf() {
    return this.total++;
  }
}

const SIZES = lengths(Float64Array, 0, 1, 40);
const rows = (Kind) => [() => [[3, 1, 2, 5].map((step) => ramp(Kind, 4, step))]];
const points = () => [Array.from(ramp(Array, 70), (x, y) => ({ x, y }))];

describe('a compiled function has', () => {
  testAgreement(compile, {
    'a queue of numbers': [
      (xs) => {
        const [queue, out] = [[], []];
        for (let i = 0; i < 30 * xs.length; i++) if (queue.push(i) > 5) out.push(queue.shift());
        return [queue, out, [].shift()];
      },
      ...SIZES,
    ],
    'a heap of records': [
      (xs) => {
        const heap = new Heap();
        xs.forEach((x, at) => heap.push(at, x));
        return heap;
      },
      ...SIZES,
    ],
    'a tree': [
      (xs) => {
        const tree = new Tree(4);
        for (const x of xs) tree.insert(x);
        return [tree, tree.size];
      },
      ...SIZES,
    ],
    'a table of rows, some of them shared': [
      (n) => {
        const table = new Array(n);
        for (let i = 1; i < n; i++) table[i] = i & 1 ? new Array(i).fill(0) : table[i - 1];
        for (let i = 1; i < n; i++) table[i][i >> 2] += i;
        return [table, n > 2 && table[1] === table[2]];
      },
      ...numbers(0, 3, 9),
    ],
    'flags, and items of several types': [
      (n) => {
        const seen = new Array(n).fill(false);
        const mixed = seen.map((_, at) => [at, null, 'text', true][at & 3]);
        for (let i = 0; i < n; i += 3) seen[i] = mixed[i] !== null;
        return { seen, mixed };
      },
      ...numbers(0, 9),
    ],
    'keys, entries and spreads of any length': [
      (xs) => [Array.from(xs.keys()), [...xs.entries()], [1, ...xs, 2], xs.toSorted()],
      ...SIZES,
      () => [Float64Array.of(NaN, 0, -0, 1, -Infinity, 0, -0)],
      ...lengths(Int16Array, 300),
    ],
    'the rarer methods': [
      (xs, at) => {
        const list = [...xs];
        const removed = list.splice(at, 2, 7, 8, 9);
        list.unshift(
          xs.lastIndexOf(3, at),
          xs.findLastIndex((x) => x < at),
        );
        list.push(...xs);
        return [list, removed, xs.findLast((x) => x > 16), [list, removed, 1].flat()];
      },
      ...[0, 3, -1, 99, NaN].map((at) => () => [ramp(Int32Array, 30), at]),
    ],
    'items from outside in a new list': [
      (all) => all.filter(({ x }) => x > 0).sort((a, b) => a.x - b.x),
      points,
    ],
    'a list from outside that is sorted, and grows': [
      (all) => all.sort((a, b) => a.x - b.x).push({ x: all.shift().y, y: 0 }),
      points,
    ],
    'rows from outside that are swapped': [
      (m) => {
        for (let i = 1; i < m.length; i++) if (m[i][1] < m[0][1]) [m[0], m[i]] = [m[i], m[0]];
        m[0][0] = 99;
      },
      ...rows(Float32Array),
      ...rows(Array),
    ],
    'a list in a property that keeps its items after a throw': [
      function (n) {
        this.log.length = 1;
        this.last = { n };
        for (let i = 0; i < n; i++) if (this.log.push(i) > 4) throw new RangeError('full');
      },
      ...[2, 9].map((n) => () => [{ log: [5, 6], last: null }, n]),
    ],
    'methods of strings, and characters as keys and digits': [
      (text, at) => {
        const counts = { a: 0, b: 0 };
        let digits = 0;
        for (const one of text) {
          if ('ab'.includes(one)) counts[one]++;
          else digits += Number(one) || 0;
        }
        const found = [text.indexOf('b1', at), text.indexOf('', at), text.startsWith('ab', at)];
        return [counts, digits, found, text.charAt(at), text.at(at), +text[4], text[2] - '0'];
      },
      ...[0, 3, -2, 99, undefined].map((at) => () => ['ab1b 9ab1x', at]),
    ],
    'the rest of a list or an array of any length': [
      (xs) => {
        const [first, ...rest] = xs;
        const [, , third = 9, ...others] = rest;
        return [first, rest, third, others];
      },
      ...lengths(Float32Array, 1, 40),
      ...lengths(Array, 2, 40),
    ],
    'lists that may be from outside or new, spread and joined': [
      (xs, flag) => {
        const either = flag ? xs : xs.filter((x) => x > 0);
        return [[0, ...either], [1].concat(either, flag ? 2 : [3])];
      },
      ...[true, false].map((flag) => () => [ramp(Array, 20), flag]),
    ],
    'a long list of records, by a loop with constant bounds': [
      (n) => Array.from({ length: 256 }, (_, at) => ({ at })).filter(({ at }) => at % n === 0),
      ...numbers(7),
    ],
    'the keys, values and entries of objects': [
      (given) => [Object.keys({ b: 1, 2: 0, 1: 0 }), Object.values(given), Object.entries(given)],
      () => [{ x: 1, y: true }],
      () => [{ z: 2 }],
    ],
    'a new ArrayBuffer, and a new Buffer': [
      (x, n) => {
        const view = new DataView(new ArrayBuffer(8));
        view.setFloat64(0, x);
        const bytes = Buffer.alloc(n);
        bytes.writeUInt32LE(view.getUint32(0));
        return [bytes, view.buffer.byteLength];
      },
      ...[4, 9, 2].map((n) => () => [Math.PI, n]),
    ],
    valueOf: [(sum) => [+sum, sum * 2 + new Sum(), sum > 1], () => [new Sum()]],
  });

  test('no linked structure from outside, and no `this` that leaves its constructor for a list', () => {
    const size = (node) => (node ? 1 + size(node.next) : 0);
    const chain = Array.from({ length: 99 }).reduce((next) => ({ next }), null);
    expect(() => compile(size)(chain)).toThrow(/linked structure from outside.*link them by index/);
    class Member {
      constructor(all) {
        all.push(this);
      }
    }
    const join = (n) => {
      const all = [];
      while (all.length < n) new Member(all);
    };
    expect(() => compile(join)(3)).toThrow(/cannot give out `this` in its constructor/);
  });

  test('results that are the objects which came in', () => {
    const [all] = points();
    const row = new Int8Array(2);
    const f = compile((items, one, n) => items.slice(0, n).map((item) => [item, one]));
    const [first, second] = f(all, row, 2);
    expect(first[0]).toBe(all[0]);
    expect(second[1]).toBe(row);
  });

  test('a chain that is longer than the stack is deep', () => {
    let chain = compile((n) => {
      let last = null;
      for (let i = 0; i < n; i++) last = { i, last };
      return last;
    })(100_000);
    let sum = 0;
    for (; chain; chain = chain.last) sum += chain.i;
    expect(sum).toBe(4_999_950_000);
  });
});

describe('the arena', () => {
  /** Each step replaces one of the rows, and reads another that was made long before. */
  const churn = (steps, width) => {
    const ring = Array.from({ length: 50 }, (_, at) => ({ row: new Float64Array(1).fill(at) }));
    let sum = 0;
    for (let i = 0; i < steps; i++) {
      const { row } = ring.shift();
      ring.push({ row: new Float64Array(width + (i % 7)).fill(i) });
      sum += row[row.length - 1];
    }
    return sum;
  };

  test('keeps what is in use, large arrays too', () => {
    const calls = [
      [50_000, 30],
      [70, 2 ** 19],
    ];
    expectAgreement(
      compile,
      churn,
      calls.map((args) => () => args),
    );
  });

  onJit('gives out more than its size in one call', () => {
    const steps = 300_000;
    expect(compile(churn)(steps, 1000)).toBe(1225 + ((steps - 50) * (steps - 51)) / 2);
  });

  test('keeps what the callers in a recursion hold', () => {
    const sorted = (xs) => {
      if (xs.length < 2) return xs;
      const [a, b] = [sorted(xs.slice(0, xs.length >> 1)), sorted(xs.slice(xs.length >> 1))];
      const all = new Float64Array(xs.length);
      for (let i = 0, j = 0; i + j < xs.length;)
        all[i + j] = j === b.length || (i < a.length && a[i] < b[j]) ? a[i++] : b[j++];
      return all;
    };
    const xs = ramp(Float64Array, 40_000);
    const got = compile((all) => sorted(all).reduce((hash, x) => (hash * 31 + x) | 0, 0))(xs);
    expect(got).toBe(xs.toSorted().reduce((hash, x) => (hash * 31 + x) | 0, 0));
  });

  onJit('has a limit, and serves again afterwards', () => {
    const f = compile((n) => new Array(n).fill(true).length);
    expect(() => f(2 ** 30)).toThrow(/may take at most \d+ MiB/);
    expect(f(300)).toBe(300);
  });

  test('serves calls on other threads, several at once', async () => {
    const f = compile(churn);
    const steps = [20_000, 30_000];
    expect(await Promise.all(steps.map((n) => f.async(n, 30)))).toEqual(
      steps.map((n) => churn(n, 30)),
    );
  });

  test('lets parallel fill rows, but not make them', () => {
    const fill = (n) => {
      const table = Array.from({ length: n }, () => new Array(n).fill(0));
      parallel(n, (i) => {
        for (let j = 0; j < n; j++) table[i][j] = i * j;
      });
      return table;
    };
    expectAgreement(compile, fill, numbers(40));
    const make = (n) => {
      const table = [];
      for (let i = 0; i < n; i++) table.push([i]);
      parallel(n, (i) => (table[i] = [0]));
    };
    expect(() => compile(make)(9)).toThrow(/the body of parallel cannot make or change a list/);
  });
});
