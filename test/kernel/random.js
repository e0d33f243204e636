// One seeded kernel or fold, run by single calls and on both back ends.
const { SCALARS, VECTORS, candidates, randomBody, randomScalar } = require('./programs');
const support = require('./support');

const { Dice, MXCSRS, bytesOf, hexOf, isVector, randomArray, sizeOf, underMxcsr } = support;

const several = (count, make) => Array.from({ length: count }, make);

/** Every intrinsic, those on hardware here, those of AVX-512, and those with a portable loop. */
function pools(simd) {
  const { portableLoopOf } = require('../../dist/compiler/backend/blocks/shortcuts');
  const onHardware = ({ name }) => simd.lookup(name).backend === 'hardware';
  const isPortable = (intrinsic) => portableLoopOf(intrinsic) > 0;
  return [
    candidates(),
    candidates(isPortable),
    candidates((intrinsic) => onHardware(intrinsic) || isPortable(intrinsic)),
    candidates(({ encoding }) => encoding?.scheme === 'evex'),
  ];
}

function shapeOf(dice) {
  const parameters = [
    ...several(1 + dice.below(dice.pick([3, 9])), () => dice.pick(VECTORS)),
    ...several(dice.below(3), () => dice.pick(SCALARS)),
  ];
  const results = several(1 + dice.below(dice.pick([2, 4, 20])), () => dice.pick(VECTORS));
  // Lengths go in halves of a register, the finest share that every type has, or cross a block.
  const iterations = dice.pick([1, 1, 2, 3, 9, 10, dice.below(8) ? 1 : 270]) - dice.below(2) / 2;
  const args = parameters.map((type) =>
    isVector(type) ? randomArray(dice, type, iterations * sizeOf(type)) : randomScalar(dice, type),
  );
  const length = dice.pick(iterations > 10 ? [1, 6] : [1, 3, 12, 40, 120]);
  return {
    parameters,
    results,
    iterations,
    args,
    length,
    pad: dice.below(100),
    mxcsr: dice.pick(MXCSRS),
  };
}

const copyOf = (array) =>
  new array.constructor(array.buffer.slice(0), array.byteOffset, array.length);
const BACKENDS = ['auto', 'blocks'];

/**
 * What `reference(args)` gives, with the MXCSR that it leaves. Of the flags of a padded last half
 * vector, only those count that are raised again with the real half repeated in the padding's place.
 */
function expectedOf(simd, { parameters, iterations, args, mxcsr }, reference) {
  const padded = underMxcsr(simd, mxcsr, () => reference(args));
  if (Number.isInteger(iterations)) return padded;
  const repeated = args.map((arg, index) => {
    if (!isVector(parameters[index])) return arg;
    const bytes = bytesOf(arg);
    const half = bytes.subarray(-sizeOf(parameters[index]) / 2);
    return new arg.constructor(Uint8Array.from([...bytes, ...half]).buffer);
  });
  const again = underMxcsr(simd, mxcsr, () => reference(repeated));
  return { result: padded.result, mxcsr: padded.mxcsr & again.mxcsr };
}

function runKernel(simd, dice, shape, bodyFor) {
  const { parameters, results, iterations, args, pad, mxcsr } = shape;
  const body = bodyFor(parameters);
  // An output is the first input of its type half of the time.
  const places = results.map((type, index) =>
    results.indexOf(type) === index && dice.below(2) ? parameters.indexOf(type) : -1,
  );
  const blanks = results.map(
    (type, index) => args[places[index]] ?? randomArray(dice, type, iterations * sizeOf(type)),
  );
  // Whole buffers are compared, so a store past either end of an array shows.
  const whole = (array) => Buffer.from(array.buffer).toString('hex');
  const expected = expectedOf(simd, shape, (given) =>
    support.mapBySingleCalls(simd, parameters, body, given, pad).map((hex, index) => {
      const out = copyOf(blanks[index]);
      bytesOf(out).write(hex, 'hex');
      return whole(out);
    }),
  );
  const runs = BACKENDS.map((backend) => {
    const run = simd.kernel(parameters, body, { backend, pad });
    const inputs = args.map((arg, index) => (isVector(parameters[index]) ? copyOf(arg) : arg));
    const outputs = blanks.map((blank, index) => inputs[places[index]] ?? copyOf(blank));
    return { run, actual: underMxcsr(simd, mxcsr, () => run(outputs, ...inputs).map(whole)) };
  });
  return { expected, runs };
}

function runFold(simd, dice, shape, bodyFor) {
  const { parameters, results, args, pad, mxcsr } = shape;
  const step = bodyFor([...results, ...parameters]);
  const body = (state, ...values) => step(...state, ...values);
  const initial = results.map((type) =>
    support.registerAt(simd, type, randomArray(dice, type, 64), 0),
  );
  const inHex = (state) => state.map(({ u8 }) => hexOf(u8));
  const expected = expectedOf(simd, shape, (given) =>
    inHex(support.foldBySingleCalls(simd, parameters, initial, body, given, pad)),
  );
  const runs = BACKENDS.map((backend) => {
    const run = simd.fold(parameters, initial, body, { backend, pad });
    return { run, actual: underMxcsr(simd, mxcsr, () => inHex(run(...args))) };
  });
  return { expected, runs };
}

/** Checks one program, and gives the kernel or fold that the default options made of it. */
function checkProgram(simd, intrinsicPools, seed) {
  const dice = new Dice(seed);
  const shape = shapeOf(dice);
  const { results, length } = shape;
  const bodyFor = (given) =>
    randomBody(simd, dice, dice.pick(intrinsicPools), {
      given,
      results,
      length,
      xorBits: dice.pick([128, 512, 512]),
    });
  const { expected, runs } = (seed % 2 ? runFold : runKernel)(simd, dice, shape, bodyFor);
  for (const { run, actual } of runs) {
    const label = { seed, backend: run.backend };
    expect({ ...label, ...actual }).toEqual({ ...label, ...expected });
  }
  return runs[0].run;
}

module.exports = { checkProgram, pools };
