const { inspect } = require('node:util');
const simd = require('immintrin');
const { OBSTACLES } = require('../../dist/compiler/opt/vectorise/obstacles');
const { withTarget } = require('../support/targets');
const { loadCompiler } = require('./single');

const { compile, cpu } = simd;
const withCode = cpu.target === 'scalar' ? describe.skip : describe;

/** Of a function of `a` and `b`, whose body starts in line 3. */
function explained(body, { kind = Float64Array, using = simd } = {}) {
  const compiled = using.compile(new Function('a', 'b', body));
  compiled.prepare(new kind(64), new kind(64));
  return compiled.explain();
}

const each = (statement) => `for (let i = 0; i < a.length; i++)\n${statement}`;
const many = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join('\n');

/** For each reason: the body, and the line that the message points at if that is not the loop's. */
const LOOPS = {
  uncounted: ['let i = 0; while (a[i] > 0) i++; return i'],
  large: [each(`{ let x = a[i]; ${many(800, (at) => `x = x * a[i] + ${at};`)} b[i] = x }`)],
  short: ['for (let i = 0; i < (a.length & 3); i++) a[i] = 1'],
  never: [`const few = new Float64Array(4); ${each('if (a[i] > 0) b[i] = few[5];')}`],
  call: [each('b.set(a.subarray(i, i + 9));'), 4],
  engine: [each('b[i] = a[i] ** 1.5;'), 4],
  atomic: [each('b[i] = Atomics.load(a, i);'), 4, Int32Array],
  remainder: [each('b[i] = a[i] % 1.5;'), 4],
  operation: [each('b[i] = Math.clz32(a[i]);'), 4],
  recurrence: [`let y = 0; ${each('b[i] = y = 0.9 * y + a[i];')}`, 4],
  partial: [`let sum = 0; ${each('b[i] = sum += a[i];')}`, 4, Int32Array],
  floatSum: [`let sum = 0; ${each('sum += a[i];')} return sum`, 4],
  wideSum: [`let sum = 0; ${each('sum += a[i] * 65536;')} return sum`, 4, Int32Array],
  rows: [`const both = [a, b]; ${each('(i & 1 ? a : b)[i] = 0;')}`, 4],
  sameElement: [each('{ b[0] = a[i]; if (b[1] > a[i]) break; }'), 4],
  scatter: [each('b[a[i] & 63]++;'), 4, Int32Array],
  stride: ['for (let i = 0; i < a.length; i++)\nb[i * b.length] = a[i];', 4],
  dependence: ['for (let i = 1; i < a.length; i++)\na[i] += a[i - 1];', 4],
  arrays: [each(`{ ${many(11, (at) => `b[i + ${at + 1} * a.length] = a[i];`)} }`)],
  cost: [each('b[i] = a[b[i]];'), 4, Int16Array],
};

withCode('explain', () => {
  test('every reason is tried', () => {
    expect(Object.keys(LOOPS).sort()).toEqual(Object.keys(OBSTACLES).sort());
  });

  test.each(Object.entries(LOOPS))(
    'names the line and a remedy for: %s',
    (reason, [body, cause, kind]) => {
      const message = `${cause ? `at line ${cause}, ` : ''}${OBSTACLES[reason]}`;
      expect(explained(body, { kind })).toContainEqual({ kind: 'scalar', line: 3, message });
      expect(message).toMatch(/\. [A-Z]/);
    },
  );

  test('gives the lanes of a vectorised loop, and prints as text', () => {
    const findings = explained(each('a[i] += 1;'), { kind: Uint8Array });
    const message = `${{ avx512: 64, avx2: 32 }[cpu.target] ?? 16} iterations at a time, in lanes of up to 8 bits`;
    expect(findings).toEqual([{ kind: 'vectorised', line: 3, message }]);
    expect([String(findings), inspect(findings)]).toEqual(
      Array(2).fill(`line 3: vectorised: ${message}`),
    );
  });

  test('counts the lines of a helper from its own first, and names it', () => {
    function clear(a) {
      for (let i = 0; i < a.length; i++) a[i] = 0;
    }
    const compiled = compile((a) => clear(a), { uses: () => [clear] });
    compiled(new Float32Array(4));
    expect(compiled.explain()).toEqual([
      { kind: 'vectorised', line: 2, message: expect.stringMatching(/^in clear, \d+ iter/) },
    ]);
  });

  test.each([
    ['checked', 4, /checked in every iteration/, each('a[i] = b[a[i] | 0];')],
    ['checked', 4, /computed in doubles/, each('a[i] = b[Math.floor(a[i])];')],
    ['javascript', 3, /calls the engine/, 'return a[0] ** a[1];'],
    ['javascript', 3, /calls back into JavaScript/, 'return new Float64Array(a.length);'],
    ['small', 1, /Compile its caller/, 'return a[0] + b[0];'],
  ])('finds what is %s in line %d: %s', (kind, line, pattern, body) => {
    expect(explained(body)).toContainEqual({ kind, line, message: expect.stringMatching(pattern) });
  });

  test('names a step that calls the model, and says nothing of a loop with intrinsics', () => {
    withTarget('sse2', () => {
      const {
        compile: compileHere,
        _mm512_conflict_epi32,
        _mm512_loadu_epi32,
        _mm512_storeu_epi32,
      } = loadCompiler();
      const compiled = compileHere((a) => {
        for (let i = 0; i < a.length; i += 16)
          _mm512_storeu_epi32(a, _mm512_conflict_epi32(_mm512_loadu_epi32(a, i)), i);
      });
      compiled(new Int32Array(32));
      expect(compiled.explain()).toEqual([
        { kind: 'modelled', line: 3, message: expect.stringMatching(/^_mm512_conflict_epi32/) },
      ]);
    });
  });

  test('says what to do before the first call', () => {
    expect(() => compile((x) => x).explain()).toThrow(/no code yet. Call it first/);
  });
});

test('says why a function runs as JavaScript', () => {
  withTarget('scalar', () => {
    const findings = explained(each('a[i] = 0;'), { using: loadCompiler() });
    expect(findings).toEqual([
      {
        kind: 'javascript',
        line: 1,
        message: expect.stringMatching(/^it runs as JavaScript, since /),
      },
    ]);
  });
});
