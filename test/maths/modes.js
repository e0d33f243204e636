// What the maths functions do with MXCSR: its modes change no result, and only an invalid argument
// raises the invalid flag. A route is a way to call it.
const { MATHS } = require('../../dist/maths/functions');
const { inputsOf } = require('./inputs');

const [DEFAULT, INVALID, FLAGS, ROUNDING] = [0x1f80, 1, 0x3f, 0x6000];
const [FTZ, DAZ] = [0x8000, 0x40];
const MODES = [0, 0x2000, 0x4000, 0x6000].flatMap((rounding) =>
  [0, FTZ, DAZ, FTZ | DAZ].map((flushing) => DEFAULT | rounding | flushing),
);
/** These are single IEEE operations, so the rounding mode is a part of their meaning. */
const ROUNDED = ['rint', 'nearbyint', 'recip', 'svml_sqrt'];
/** Every pair of special values, and some hundreds of others. */
const COUNT = 1536;

/** Each operation for each kind of lane, at its greatest width. */
const FUNCTIONS = [
  ...new Map(
    MATHS.filter((f) => f.masking === 'none').map((f) => [`${f.operation} ${f.lane}`, f]),
  ).values(),
];

const isFloat = ({ lane }) => lane.startsWith('f');
const isComplex = ({ operation }) => /^c(exp|log|sqrt)$/.test(operation);
const kindOf = ({ lane }) => ({ f32: Float32Array, f64: Float64Array })[lane] ?? Int32Array;
const lanesOf = (f) => f.width / 8 / kindOf(f).BYTES_PER_ELEMENT;
const vectorsOf = ({ parameters }) => parameters.filter(({ type }) => type !== 'pointer');
const hex = (array) => Buffer.from(array.buffer).toString('hex');

function argumentsOf(f) {
  const [suffix, Kind] = f.lane === 'f64' ? ['pd', Float64Array] : ['ps', Float32Array];
  const [a, b] = inputsOf({ ...f, suffix, Kind, complex: isComplex(f) }, COUNT, 7);
  a.set([0.5, 1.5, -2.5, 1e-10, 1e-7, -1e-20, 2 ** -129], COUNT - 8);
  return [a, b].slice(0, vectorsOf(f).length).map(({ buffer }) => new (kindOf(f))(buffer));
}

/** Each gives `run(mxcsr, out, a, b)`, or nothing if the function cannot be called in that way. */
function routesOf(simd) {
  const { _mm_exp_ps, _mm_getcsr, _mm_setcsr } = simd;
  // What is loaded on first use has to be loaded now, to be of the same target.
  for (const backend of [undefined, 'blocks']) simd.kernel(['__m128'], _mm_exp_ps, { backend });
  for (const f of [_mm_exp_ps, simd.compile((x) => _mm_exp_ps(x))]) f(simd._mm_set1_ps(1));
  const under = (run) => (mxcsr, out, a, b) => {
    _mm_setcsr(mxcsr);
    run(out, a, b ?? a);
  };
  const registerOf = (f) => {
    const [prefix] = /^_mm\d*_/.exec(f.name);
    const suffix = isFloat(f) ? f.name.slice(-2) : `si${f.width}`;
    const [load, store] = ['loadu', 'storeu'].map((stem) => simd[`${prefix}${stem}_${suffix}`]);
    const [call, lanes, binary] = [simd[f.name], lanesOf(f), vectorsOf(f).length === 2];
    const stores = f.parameters[0].type === 'pointer';
    const step = (out, a, b, i) => {
      const args = binary ? [load(a, i), load(b, i)] : [load(a, i)];
      // Of two results, it keeps the one that no other function of its kind gives.
      if (stores) call(out, ...args, i);
      else store(out, call(...args), i);
    };
    return { step, lanes };
  };
  const loopOf = (f) => {
    const { step, lanes } = registerOf(f);
    return (out, a, b) => {
      for (let i = 0; i < out.length; i += lanes) step(out, a, b, i);
    };
  };
  const kernelOf = (f, backend) => {
    if (f.parameters[0].type === 'pointer') return undefined;
    const types = f.parameters.map(({ type }) => type);
    const run = simd.kernel(types, simd[f.name], { backend });
    return under((out, a, b) => (types.length === 2 ? run(out, a, b) : run(out, a)));
  };
  return {
    calls: (f) => under(loopOf(f)),
    kernel: (f) => kernelOf(f),
    blocks: (f) => kernelOf(f, 'blocks'),
    compile: (f) => under(simd.compile(loopOf(f))),
    'setcsr in compile': (f) => {
      const { step, lanes } = registerOf(f);
      const run = simd.compile((mxcsr, out, a, b) => {
        for (let i = 0; i < out.length; i += lanes) {
          _mm_setcsr(mxcsr | (_mm_getcsr() & FLAGS));
          step(out, a, b, i);
        }
      });
      return (mxcsr, out, a, b) => {
        _mm_setcsr(DEFAULT);
        run(mxcsr, out, a, b ?? a);
      };
    },
  };
}

/** The results, and MXCSR after the call. */
function outcomeOf(simd, run, mxcsr, args) {
  const out = new args[0].constructor(args[0].length);
  try {
    run(mxcsr, out, ...args);
    return { out, mxcsr: simd._mm_getcsr() };
  } finally {
    simd._mm_setcsr(DEFAULT);
  }
}

/** The indices of arguments that are no NaN, by whether the result is one. A complex number counts whole. */
function byValidity(f, args, out) {
  const places = (at) => (isComplex(f) ? [at & ~1, at | 1] : [at]);
  const hasNaN = (array, at) => places(at).some((place) => Number.isNaN(array[place]));
  const numbers = [...out.keys()].filter((at) => !args.some((array) => hasNaN(array, at)));
  return [numbers.filter((at) => !hasNaN(out, at)), numbers.filter((at) => hasNaN(out, at))];
}

/** Those arguments, repeated to fill whole registers. */
function chosen(f, args, indices) {
  const length = Math.ceil(indices.length / lanesOf(f)) * lanesOf(f);
  return args.map((array) =>
    kindOf(f).from({ length }, (_, at) => array[indices[at % indices.length]]),
  );
}

/** The default mode's results are the reference, since the other tests hold those to MPFR's. */
function checkModes(simd, f, run, modes) {
  const args = argumentsOf(f);
  const usual = outcomeOf(simd, run, DEFAULT, args).out;
  const [valid, invalid] = byValidity(f, args, usual);
  const validArgs = chosen(f, args, valid);
  for (const mode of modes) {
    const { out, mxcsr } = outcomeOf(simd, run, mode, args);
    const expected = ROUNDED.includes(f.operation)
      ? outcomeOf(simd, run, DEFAULT | (mode & ROUNDING), args).out
      : usual;
    expect({
      modes: mxcsr & ~FLAGS,
      same: hex(out) === hex(expected),
      invalid: outcomeOf(simd, run, mode, validArgs).mxcsr & INVALID,
    }).toEqual({ modes: mode, same: true, invalid: 0 });
  }
  const size = isComplex(f) ? 2 : 1;
  const silent = invalid.slice(0, 40).filter((at) => {
    const one = chosen(f, args, [at - (at % size), at - (at % size) + size - 1]);
    return (outcomeOf(simd, run, modes.at(-1), one).mxcsr & INVALID) === 0;
  });
  expect(silent.map((at) => args.map((array) => array[at]))).toEqual([]);
}

module.exports = { DEFAULT, FUNCTIONS, INVALID, MODES, checkModes, routesOf };
