// The compiler's stages for targets that are passed in, whatever this machine can run.
const { _mm512_mask_storeu_ps, _mm512_maskz_loadu_ps, _mm512_sqrt_ps } = require('immintrin');
const { layoutFor } = require('../../dist/compiler/runtime/arguments');
const { walk } = require('../../dist/compiler/ir/nodes');
const { print } = require('../../dist/compiler/ir/print');
const { runPasses } = require('../../dist/compiler/pipeline');
const { translate } = require('../../dist/compiler/frontend/source');
const { OuterValues } = require('../../dist/compiler/frontend/source/outer');
const { parse } = require('../../dist/compiler/frontend/source/parse');
const { x64Target } = require('../../dist/compiler/backend/x64');
const { TARGET_FEATURES } = require('../../dist/features');

function roots(xs, n) {
  for (let i = 0; i < n; i += 16) {
    const k = n - i >= 16 ? 0xffff : (1 << (n - i)) - 1;
    _mm512_mask_storeu_ps(xs, k, _mm512_sqrt_ps(_mm512_maskz_loadu_ps(k, xs, i)), i);
  }
}

function stagesFor(name) {
  const target = x64Target(TARGET_FEATURES[name]);
  const layout = layoutFor('roots', [new Float32Array(0), 0]);
  const definition = { f: roots, source: parse(roots) };
  const { program, resultBytes } = translate(definition, new OuterValues(), layout, new Set());
  const resultsAt = program.context.reserve(resultBytes, 64);
  runPasses(program, target);
  const { disassemble } = target.generate(program, { resultsAt, startsDefault: true });
  return { body: program.main.body, listing: disassemble() };
}

test.each([
  ['sse2', /\bsqrtps xmm/, /[yz]mm|\bk\d/],
  ['avx2', /vsqrtps ymm/, /zmm|\bk\d/],
  ['avx512', /vsqrtps zmm/, /vsqrtps [xy]mm/],
])('code for %s keeps to its registers', (name, wanted, unwanted) => {
  const { listing } = stagesFor(name);
  expect(listing).toMatch(wanted);
  expect(listing).not.toMatch(unwanted);
});

test('a loop with a tail gets a copy with no checks and no masks', () => {
  const loops = [];
  walk(stagesFor('avx512').body, (one) => one.kind === 'loop' && loops.push(print([one])));
  const [fast, checked] = loops;
  expect(fast).toContain('store.64');
  expect(fast).not.toMatch(/mask|exit/);
  expect(checked).toMatch(/exit[^]*_mm512_mask_storeu_ps/);
});
