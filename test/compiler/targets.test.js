// The compiler's stages for targets that are passed in, whatever this machine can run.
const { _mm512_mask_storeu_ps, _mm512_maskz_loadu_ps, _mm512_sqrt_ps } = require('immintrin');
const { walk } = require('../../dist/compiler/ir/nodes');
const { print } = require('../../dist/compiler/ir/print');
const { runPasses } = require('../../dist/compiler/pipeline');
const { translate } = require('../../dist/compiler/frontend/source');
const { OuterLookup } = require('../../dist/compiler/frontend/source/outside/outer');
const { parse } = require('../../dist/compiler/frontend/source/syntax/parse');
const { FIRST_TIER, speculationFor } = require('../../dist/compiler/runtime/speculation');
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
  const callers = { files: [], functions: [] };
  const { program, exits, inputs } = translate(
    { f: roots, source: parse(roots), callers },
    new OuterLookup(new Map(), callers),
    { args: [new Float32Array(0), 0] },
  );
  const speculation = speculationFor({ ...FIRST_TIER, levels: new Map() }, inputs.all);
  runPasses(program, target, { exits, speculation });
  const resultsAt = program.context.reserve(program.resultBytes, 64);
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
  // The exit with a negative code is that of the poll between two strips.
  expect(fast).not.toMatch(/_mask|exit \d/);
  expect(checked).toMatch(/exit \d[^]*_mm512_mask_storeu_ps/);
});
