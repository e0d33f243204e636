// Seeded random bodies. Each is a plain function of registers, so single calls can run it too.
const { accepted, isVector, scalarFrom, sizeOf, vectorFrom } = require('./support');

const VECTORS = [128, 256, 512].flatMap((width) =>
  ['', 'd', 'i'].map((kind) => `__m${width}${kind}`),
);
const SCALARS = ['float', 'double', 'int32', 'int64'];

const kindName = (type) => (type.endsWith('i') ? 'si' : type.endsWith('d') ? 'pd' : 'ps');
const prefix = (bits) => (bits === 128 ? '_mm' : `_mm${bits}`);

/** The same bits as another register type, cut short or extended with zeros. */
function recast(simd, value, type) {
  const [from, to] = [value.type, type].map((name) => 8 * sizeOf(name));
  const [old, wanted] = [value.type, type].map(kindName);
  let result = value;
  if (old !== 'si') result = simd[`${prefix(from)}_cast${old}_si${from}`](result);
  if (from > to) result = simd[`${prefix(from)}_castsi${from}_si${to}`](result);
  if (from < to) result = simd[`${prefix(to)}_zextsi${from}_si${to}`](result);
  return wanted === 'si' ? result : simd[`${prefix(to)}_castsi${to}_${wanted}`](result);
}

/** The intrinsics to draw from. Those that give a float are left out, since numbers lose NaNs' bits,
 * and so are those of types that have no casts. */
function candidates(keep = () => true) {
  return accepted().filter(
    (intrinsic) =>
      intrinsic.parameters.length <= 8 &&
      !['float', 'double'].includes(intrinsic.returns) &&
      [intrinsic.returns, ...intrinsic.parameters.map(({ type }) => type)].every(
        (type) => !isVector(type) || VECTORS.includes(type),
      ) &&
      keep(intrinsic),
  );
}

/**
 * A function from values of the types `given` to registers of the types `results`. Operands come
 * from anywhere earlier and all that is computed reaches a result, so long ones must spill.
 */
function randomBody(simd, dice, intrinsics, { given, results, length, xorBits }) {
  const types = [...given];
  const steps = [];
  const add = (type, step) => {
    steps.push(step);
    return types.push(type) - 1;
  };
  const indicesOf = (test) => types.flatMap((type, index) => (test(type) ? [index] : []));
  const converted = (from, type) =>
    types[from] === type ? from : add(type, (values) => recast(simd, values[from], type));

  function operand(type) {
    const exact = indicesOf((other) => other === type);
    if (exact.length > 0 && dice.below(8) !== 0) return dice.pick(exact);
    if (!isVector(type)) {
      const from = operand('__m128i');
      return add(type, (values) => scalarFrom(simd, type, values[from]));
    }
    if (dice.below(3) !== 0) return converted(dice.pick(indicesOf(isVector)), type);
    const lanes = Int32Array.from({ length: 16 }, () => dice.word());
    const constant = recast(simd, simd._mm512_loadu_si512(lanes), type);
    return add(type, () => constant);
  }

  const made = Array.from({ length }, () => {
    const { name, parameters, returns } = dice.pick(intrinsics);
    const args = parameters.map(({ type, values }) =>
      values ? [dice.pick(values)] : operand(type),
    );
    return add(returns, (values) =>
      simd[name](...args.map((arg) => (Array.isArray(arg) ? arg[0] : values[arg]))),
    );
  });

  // Some results are an earlier value as it is, which makes inputs and states change places.
  const picked = results.map((type, index) =>
    index > 0 && dice.below(2) ? operand(type) : undefined,
  );
  const mixed = `__m${xorBits}i`;
  const xor = simd[`${prefix(xorBits)}_xor_si${xorBits}`];
  return (...inputs) => {
    const values = [...inputs];
    // A per-call value that no step happens to draw would be warned of.
    for (const [index, type] of given.entries()) vectorFrom(simd, type, inputs[index]);
    for (const step of steps) values.push(step(values));
    const vectors = made.map((index) =>
      recast(simd, vectorFrom(simd, types[index], values[index]), mixed),
    );
    return results.map((type, index) => {
      if (picked[index] !== undefined) return values[picked[index]];
      const share = vectors.filter((_, at) => at % (index + 1) === 0);
      return recast(
        simd,
        share.reduceRight((sum, vector) => xor(sum, vector)),
        type,
      );
    });
  };
}

function randomScalar(dice, type) {
  if (type === 'int64') return (BigInt(dice.word()) << 32n) + BigInt(dice.word() >>> 0);
  return type === 'int32' ? dice.word() : Math.fround(dice.word() / 1024);
}

module.exports = { SCALARS, VECTORS, candidates, randomBody, randomScalar, recast };
