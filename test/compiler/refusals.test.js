// Each refusal shows the user's line, with carets under the fault, and says what to write instead.
const simd = require('immintrin');

const outer = {
  ...Object.fromEntries(
    ['_mm_add_ps', '_mm_set1_ps', '_mm_slli_si128', '_mm_setzero_si128', '_mm_loadu_ps'].map(
      (name) => [name, simd[name]],
    ),
  ),
  LIST: Object.seal([1, 2, 3]),
  FROZEN: Object.freeze({ size: 1 }),
  total: 0,
  unset: undefined,
  bound: ((x) => x).bind(null),
  twice: simd.kernel(['__m128'], (x) => simd._mm_add_ps(x, x)),
  countdown: new Function(
    'return function down(n) { return n > 0 ? down(n - 1) : Math.random(); }',
  )(),
};

/** The statement is the third line of a function of an array and a number. */
function functionWith(statement) {
  const text = `return function job(xs, n) {\n  let sum = 0;\n  ${statement}\n  return sum;\n}`;
  return new Function(...Object.keys(outer), text)(...Object.values(outer));
}

function refusalOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was refused');
}

/** The fault is the part of the statement between « and ». */
function expectRefusal(marked, advice, act) {
  const statement = marked.replace(/[«»]/g, '');
  const error = refusalOf(() => act(functionWith(statement)));
  const [start, end] = [marked.indexOf('«'), marked.indexOf('»') - 1];
  expect(error.code).toBe('ERR_IMMINTRIN_COMPILE');
  expect(error.message).toContain(
    `n line 3 of job:\n    ${statement}\n    ${' '.repeat(start)}${'^'.repeat(end - start)}`,
  );
  expect(error.message.split('\n')[0]).toContain(advice);
}

test.each([
  ['«try { sum = 1; } catch {}»', 'Put it around the call'],
  ['«for (const key in xs) sum++;»', 'Count with a `for` loop'],
  ['«debugger;»', 'IMMINTRIN_COMPILE=off'],
  ['if («n in xs») sum = 1;', 'Compare the index with the length'],
  ['const f = «async () => 1»;', 'Call it from the asynchronous code'],
  ['«class A {}»', 'Use variables, fixed lists and helper functions'],
  ['sum = «/a/».lastIndex;', 'Do that outside the compiled function'],
])('compile refuses %s', (marked, advice) => {
  expectRefusal(marked, advice, simd.compile);
});

test.each([
  ['«console.log(n)»;', 'console.log cannot be compiled. To debug'],
  ["if («'a' + n») sum = 1;", 'pass a Buffer or a Uint8Array'],
  ['_mm_loadu_ps(«xs + 16»);', 'the offset as its last argument'],
  ['sum = «Math.random()»;', 'Math.random cannot be compiled'],
  ['«LIST.push(n)»;', 'Make a new list, and return it'],
  ['«xs.join()»;', 'TypedArray.prototype.join cannot be compiled. Write a loop'],
  ['«total» = n;', 'Return the value, or keep it in a typed array'],
  ['«FROZEN.size» = n;', 'Keep what changes in a typed array'],
  ['const masks = [1n, 2n]; sum = «masks[n]»;', 'Use a typed array'],
  ['const map = «new Map()»;', 'pass anything larger as a typed array'],
  ['sum = «_mm_set1_ps(1) + 1»;', 'call an intrinsic, or read a lane'],
  ['sum = «n + 1n»;', 'Number() or BigInt()'],
  ['«_mm_slli_si128(_mm_setzero_si128(), n)»;', 'must be a constant'],
  ['«_mm_add_ps(n, n)»;', 'Make one with a load, or with set1'],
  ['sum = «bound(n)»;', 'Wrap the call in an arrow function'],
  ['«twice(xs, xs)»;', 'Call its body in a loop'],
  ['sum = «missing»;', 'Declare it, or pass it as an argument'],
  ['sum = «unset + 1»;', 'Set it before the first call'],
  ['sum = «xs * 2»;', 'Read an element'],
  ['sum = «arguments».length;', 'Name the parameters'],
  ['if (n) throw «n»;', "Write throw new RangeError('text')"],
])('the first call refuses %s', (marked, advice) => {
  expectRefusal(marked, advice, (f) => simd.compile(f)(new Float32Array(4), 1));
});

test('a fault in a helper shows its line and the calls that led there', () => {
  const { message } = refusalOf(() => simd.compile(functionWith('sum = countdown(n);'))(0, 1));
  expect(message).toMatch(/In line 1 of down:\n.*Math.random.*\n +\^+\nCalled in line 3 of job/);
});

test('one error lists all that is refused, each once', () => {
  const statements =
    'const r = Math.random();\nsum = r * 2;\nif (new Map()) total = 1;\nconsole.log(sum);';
  const { message } = refusalOf(() => simd.compile(functionWith(statements))(0, 1));
  const lines = [...message.matchAll(/^In line (\d)/gm)].map(([, line]) => Number(line));
  expect(lines).toEqual([3, 5, 5, 6]);
  expect(() => simd.compile(functionWith('debugger;\ntry {} catch {}'))).toThrow(
    /debugger[^]*Also, `try`/,
  );
});

test("a private name and an arrow's `this` say what to write", () => {
  class Scale {
    #by = 3;
    apply(x) {
      return x * this.#by;
    }
    shift = simd.compile((x) => x + this.offset);
  }
  expect(() => simd.compile(Scale.prototype.apply)).toThrow('Use an ordinary property');
  expect(() => new Scale().shift(1)).toThrow('Write a method or a `function`');
});

test('a minified function is shown only near the fault', () => {
  const filler = 'n++;'.repeat(500);
  const { message } = refusalOf(() =>
    simd.compile(new Function('n', `${filler}debugger;${filler}`)),
  );
  expect(message).toMatch(/\.\.\..*debugger;.*\.\.\.\n/);
  expect(message.length).toBeLessThan(400);
});

test("the stack starts at the user's call", () => {
  const { stack } = refusalOf(() => simd.compile((n) => n + Math.random())(1));
  expect(stack.split('\n').find((line) => line.startsWith('    at '))).toContain(__filename);
});
