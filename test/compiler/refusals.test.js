// Each refusal shows the user's line, with carets under the fault, and says what to write instead.
const simd = require('immintrin');

const outer = {
  ...Object.fromEntries(
    ['_mm_add_ps', '_mm_set1_ps', '_mm_slli_si128', '_mm_setzero_si128', '_mm_loadu_ps'].map(
      (name) => [name, simd[name]],
    ),
  ),
  LIST: [1, 2, 3],
  total: 0,
  bound: ((x) => x).bind(null),
  twice: simd.kernel(['__m128'], (x) => simd._mm_add_ps(x, x)),
  countdown: new Function('return function down(n) { return n > 0 ? down(n - 1) : 0; }')(),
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
  ["sum = «'a'».length;", 'pass a Buffer or a Uint8Array'],
  ['«try { sum = 1; } catch {}»', 'Put it around the call'],
  ['«for (const key in xs) sum++;»', 'Count with a `for` loop'],
  ['«debugger;»', 'IMMINTRIN_COMPILE=off'],
  ['sum = «this».size;', 'Pass what it holds as arguments'],
  ['sum = «xs?.length»;', 'give the parameter a default'],
  ['if («typeof n») sum = 1;', 'Test the type before the call'],
  ['if («n in xs») sum = 1;', 'Compare the index with the length'],
  ['const f = «async () => 1»;', 'Call it from the asynchronous code'],
  ['«class A {}»', 'Use variables, fixed lists and helper functions'],
  ['sum = «/a/».lastIndex;', 'Do that outside the compiled function'],
])('compile refuses %s', (marked, advice) => {
  expectRefusal(marked, advice, simd.compile);
});

test.each([
  ['sum = «Math.exp(n)»;', 'Of Math there are abs'],
  ['sum = «Math.random()»;', 'Math.random cannot be compiled'],
  ['const list = []; «list.push»(n);', 'loop'],
  ['«xs.fill»(0);', 'loop'],
  ['«total» = n;', 'Return the value, or keep it in a typed array'],
  ['«LIST[0]» = n;', 'Keep what changes in a typed array'],
  ['sum = «LIST[n]»;', 'typed array'],
  ['const scratch = «new Float32Array(n)»;', 'must be a constant'],
  ['const scratch = «new Float64Array(1e6)»;', 'Pass a larger array as an argument'],
  ['const map = «new Map()»;', 'pass anything larger as a typed array'],
  ['sum = «_mm_set1_ps(1) + 1»;', 'call an intrinsic, or read a lane'],
  ['sum = «n + 1n»;', 'Number() or BigInt()'],
  ['«_mm_slli_si128(_mm_setzero_si128(), n)»;', 'must be a constant'],
  ['«_mm_add_ps(n, n)»;', 'Make one with a load, or with set1'],
  ['sum = «bound(n)»;', 'Wrap the call in an arrow function'],
  ['«twice(xs, xs)»;', 'Call its body in a loop'],
  ['sum = «missing»;', 'Declare it, or pass it as an argument'],
  ['let best; sum = «best + 1»;', 'Give the variable a first value'],
  ['sum = «xs * 2»;', 'Read an element'],
  ['sum = «arguments».length;', 'Name the parameters'],
  ['if (n) throw «n»;', "Write throw new RangeError('text')"],
])('the first call refuses %s', (marked, advice) => {
  expectRefusal(marked, advice, (f) => simd.compile(f)(new Float32Array(4), 1));
});

test('a fault in a helper shows its line and the calls that led there', () => {
  const { message } = refusalOf(() => simd.compile(functionWith('sum = countdown(n);'))(0, 1));
  expect(message).toContain('Write the recursion as a loop');
  expect(message).toMatch(/In line 1 of down:\n.*down\(n - 1\).*\n +\^+\nCalled in line/);
});

test('a variable that changes its type is shown where it is read', () => {
  const f = simd.compile(functionWith('if (n > 1) sum = _mm_set1_ps(1);'));
  expect(() => f(0, 1)).toThrow(
    /register on one path and a number on another[^]*return sum;\n +\^{3}$/,
  );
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
  const { stack } = refusalOf(() => simd.compile((n) => Math.exp(n))(1));
  expect(stack.split('\n').find((line) => line.startsWith('    at '))).toContain(__filename);
});
