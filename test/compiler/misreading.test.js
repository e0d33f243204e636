// JavaScript that is easy to misread. Each compiles to what it means, or is refused.
const vm = require('node:vm');
const { compile, cpu } = require('immintrin');
const { expectAgreement } = require('./agreement');

const REFUSED = expect.objectContaining({ code: 'ERR_IMMINTRIN_COMPILE' });
const withJit = cpu.target === 'scalar' ? test.skip : test;
const sloppy = (text, names = {}) =>
  new Function(...Object.keys(names), `return ${text}`)(...Object.values(names));

test.each([
  [
    'function (k) { function step() { return 1; } if (k) { function step() { return 2; } } return step(); }',
    0,
    1,
  ],
  [
    "function (k) { 'use strict'; function step() { return 1; } if (k) { function step() { return 2; } } return step(); }",
    0,
    1,
  ],
  ['function (k) { let step = 1; { function step() {} } return step + k; }', 1],
  ['(n) => { let s = 0; for (let i = 0, start = () => i; i < n; i++) s += start(); return s; }', 4],
  [
    '(n) => { const fs = []; for (let i = 0; i < 3; i++) fs.push(() => i * n); return fs[0]() + fs[2](); }',
    4,
  ],
  [
    '() => { const counts = new Int32Array(2); const cov_table = () => ({ s: counts }); cov_table().s[1]++; return counts[1]; }',
    0,
  ],
  ['(x) => Math.ceil(x * (1 / Number.MAX_SAFE_INTEGER))', Number.MAX_SAFE_INTEGER],
  ['(n) => 1 / Math.floor(-0 / n)', 4],
  ["(n) => (n > 0 ? { a: 1, b: 2 } : { 'a, b': 3 }).a", 0, 1],
  ["(n) => (n > 0 ? { 'a, b': 1, c: 2 } : { a: 30, 'b, c': 40 })['a, b']", 0, 1],
  ['(n) => n > 0 ? [n > 1 ? { a: 1, b: 2 } : { b: 4, a: 3 }] : []', 1, 2],
  ['(n) => { const Math = { abs: (x) => x - 1 }; return Math.abs(n); }', -4],
])('%s', (text, ...values) => {
  const f = sloppy(text);
  const compiled = expectAgreement(
    compile,
    f,
    values.map((value) => () => [value]),
  );
  for (const value of values)
    expect(JSON.stringify(compiled(value))).toBe(JSON.stringify(f(value)));
});

class Used extends Float32Array {
  get length() {
    return 2;
  }
}
class Reversed extends Array {
  *[Symbol.iterator]() {
    for (let at = this.length; at--;) yield this[at];
  }
}
const sum = (xs) => {
  let total = 0;
  for (let i = 0; i < xs.length; i++) total += xs[i];
  return total;
};
const digits = (xs) => {
  let total = 0;
  for (const x of xs) total = 10 * total + x;
  return total;
};

test.each([
  ['a name that is not defined', sloppy('(n) => { const unused = misspelt; return n; }'), 1],
  [
    "a loop's variable in its own head",
    sloppy('() => { const row = [1]; for (const row of row); }'),
  ],
  [
    "a proxy with a builtin's name",
    sloppy('(n) => max(n, 3)', { max: new Proxy(Math.max, {}) }),
    4,
  ],
  [
    'a function of a block, in an arrow of unknown mode',
    sloppy('(k) => { { function g() {} } return typeof g; }'),
    1,
  ],
  ['__proto__', () => [1].__proto__.length],
])('refuses %s', (_, f, ...args) => {
  expect(() => compile(f)(...args)).toThrow(REFUSED);
});

test.each([
  ['length, of a subclass', sum, Float32Array.of(1, 2, 3), new Used([1, 2, 3])],
  [
    'length, of its own',
    sum,
    Int8Array.of(1),
    Object.defineProperty(Int8Array.of(1), 'length', { value: 1e6 }),
  ],
  ['iterator, of a list', digits, [1, 2], Reversed.of(1, 2)],
  [
    'iterator, of an array',
    digits,
    Int8Array.of(1),
    Object.assign(Int8Array.of(1), { [Symbol.iterator]: () => [9].values() }),
  ],
])('notices an overridden %s, at the first call and later', (_, f, usual, unusual) => {
  expect(() => compile(f)(unusual)).toThrow(REFUSED);
  const compiled = compile(f);
  expect(compiled(usual)).toBe(f(usual));
  expect(() => compiled(unusual)).toThrow(REFUSED);
});

test('knows a builtin by its identity, under any name and in any realm', () => {
  const { min: max, log } = Math;
  expect(compile((x) => max(x, 3) + log(1))(5)).toBe(3);
  expect(compile(vm.runInNewContext('(x) => Math.abs(x) + new Int8Array(2).fill(x)[1]'))(-3)).toBe(
    0,
  );
});

test("a function expression's own name is that function", () => {
  const mine = sloppy('function scale(x) { return x * scale.gain; }', { scale: { gain: 1 } });
  mine.gain = 8;
  expect(compile(mine)(1)).toBe(8);
});

withJit.each([
  ['a shift', (n) => BigInt.asUintN(64, 1n << n)],
  ['a power', (n) => BigInt.asUintN(64, 3n ** n)],
])('%s too large for the engine is a RangeError', (_, f) => {
  expect(() => compile(f)(2n ** 40n)).toThrow(RangeError);
});
