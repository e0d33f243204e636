// Measures each function's worst error against the native reference.
//
//   node test/maths/accuracy.js sample [COUNT] [NAME...]    hard and random inputs; 10 million by default
//   node test/maths/accuracy.js every [NAME...]             every float, for functions of one argument
//   node test/maths/accuracy.js math [COUNT] [NAME...]      as sample, for `Math`'s functions in `compile`
const simd = require('../..');
const { SUBJECTS, inputsOf, kernelOf } = require('./inputs');
const { judge } = require('./reference');

const BLOCK = 2 ** 16;
/** How far the reference may be from MPFR, in ulps of the result. */
const DOUBT = 0.01;

function compiledOf({ operation, arity }) {
  const f = Math[operation];
  return simd.compile((a, b, out) => {
    for (let at = 0; at < a.length; at++) {
      // The reference follows C, in which these powers are 1 and not NaN.
      if (operation === 'pow' && Math.abs(a[at]) === 1 && !Number.isFinite(b[at])) b[at] = 0;
      out[at] = arity === 1 ? f(a[at]) : f(a[at], b[at]);
    }
    return out;
  });
}

function worstOf(subject, blocks, stride, inputsAt, run = kernelOf(simd, subject)) {
  const out = new subject.Kind(BLOCK);
  let worst = { error: -1 };
  let doubt = 0;
  for (let block = 0; block < blocks; block++) {
    const [a, b] = inputsAt(block);
    const found = judge(subject.operation, run(a, b, out), a, b, stride);
    doubt = Math.max(doubt, found.doubt);
    if (found.error > worst.error) worst = found;
  }
  return { ...worst, doubt, count: blocks * BLOCK };
}

const sample = (subject, count = 1e7, run) =>
  worstOf(
    subject,
    Math.ceil(count / BLOCK),
    1021,
    (at) => inputsOf(subject, BLOCK, at, at === 0),
    run,
  );

const isInMath = ({ suffix, operation }) => suffix === 'pd' && operation in Math;
const hasEvery = ({ suffix, arity, complex }) => suffix === 'ps' && arity === 1 && !complex;

function every(subject) {
  const bits = Int32Array.from({ length: BLOCK }, (_, at) => at - BLOCK);
  const floats = new Float32Array(bits.buffer);
  const advance = simd.kernel(['__m512i'], (x) =>
    simd._mm512_add_epi32(x, simd._mm512_set1_epi32(BLOCK)),
  );
  return worstOf(subject, 2 ** 32 / BLOCK, BLOCK, () => (advance(bits, bits), [floats, floats]));
}

if (require.main === module) {
  const [mode, ...names] = process.argv.slice(2);
  if (!['sample', 'every', 'math'].includes(mode))
    throw new Error('the first word must be sample, every or math');
  const count = Number(names[0]) ? Number(names.shift()) : undefined;
  for (const subject of SUBJECTS) {
    const named =
      names.length === 0 || names.includes(subject.name) || names.includes(subject.operation);
    if (!named || (mode === 'every' && !hasEvery(subject))) continue;
    if (mode === 'math' && !isInMath(subject)) continue;
    const run = mode === 'math' ? compiledOf(subject) : undefined;
    const {
      error,
      doubt,
      a,
      b,
      got,
      count: ran,
    } = mode === 'every' ? every(subject) : sample(subject, count, run);
    const passes = error <= subject.bound && doubt <= DOUBT;
    const where = `f(${subject.arity === 1 ? a : `${a}, ${b}`}) = ${got}`;
    console.log(
      `${passes ? 'ok  ' : 'FAIL'} ${subject.name} ${error.toFixed(3)} ulp in ${ran}; reference ${doubt.toFixed(4)}; ${where}`,
    );
    if (!passes) process.exitCode = 1;
  }
}
