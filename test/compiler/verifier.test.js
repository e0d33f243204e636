// The verifier, on functions that are built by hand and then spoilt.
const { Builder } = require('../../dist/compiler/ir/builder');
const { Program } = require('../../dist/compiler/ir/program');
const { verify } = require('../../dist/compiler/ir/verify');

/** `if (flag) sum = i + 1; return xs[i]`, checked. */
function build() {
  const b = new Builder();
  const func = new Program(0).addFunction('sample');
  const [array, length, index, flag] = [0, 8, 16, 24].map((offset) => b.input('int', offset));
  let inner;
  const sum = b.choose(
    flag,
    () => (inner = b.add(index, 1)),
    () => index,
  );
  const inside = b.ltu(index, length);
  b.guard(inside, () => ({ kind: 'exit', code: 0, args: [] }));
  const element = b.element(array, index, 8);
  const load = b.access(inside, () => b.load('f64', element));
  b.exit({ kind: 'exit', code: 1, args: [load, sum] });
  func.body = b.finish();
  return { b, func, body: func.body, inner, sum, element, load };
}

test('a sound function passes', () => {
  expect(verify(build().func, 'a test', false)).toBeUndefined();
});

test.each([
  [
    'a use outside its scope',
    ({ body, inner }) => (body.at(-1).args[1] = inner),
    /does not dominate/,
  ],
  [
    'an operand of the wrong type',
    ({ b, inner }) => (inner.args[1] = b.float(1)),
    /cannot take \(int,f64\)/,
  ],
  [
    'a jump with a value too few',
    ({ body }) => body[0].jumps[0].args.pop(),
    /a jump brings \(\) for \(int\)/,
  ],
  [
    'a guard that is gone',
    ({ body }) =>
      body.splice(
        body.findIndex(({ kind }) => kind === 'guard'),
        1,
      ),
    /not dominated by its check/,
  ],
  ['an access with no reason', ({ load }) => (load.safety = undefined), /has no check/],
  [
    'a check of another index',
    ({ element, sum }) => (element.args[1] = sum),
    /check of another index/,
  ],
  [
    'a number that is left',
    ({ b, body }) => (body.at(-1).args[1] = b.number(1)),
    /has no representation/,
  ],
  ['no way out', ({ body }) => body.pop(), /ends wrongly/],
])('it finds %s', (_, spoil, message) => {
  const built = build();
  spoil(built);
  expect(() => verify(built.func, 'a test', false)).toThrow(message);
});
