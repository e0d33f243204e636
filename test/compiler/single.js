// One intrinsic in a compiled function, beside its single call: results, writes, errors and flags.
const {
  DEFAULT_MXCSR,
  Dice,
  MXCSRS,
  hexOf,
  isVector,
  loadPackage,
  sizeOf,
} = require('../kernel/support');
const { guarded } = require('./guarded');

const FLAGS = 0x3f;
const ARRAYS = [Uint8Array, Int16Array, Int32Array, Float32Array, Float64Array];

// prettier-ignore
const EDGES = {
  f32: [0, 1, 0x7fffff, 0x800000, 0x3effffff, 0x3f000000, 0x3f800000, 0x3fc00000, 0x40200000, 0x42fc0000, 0x4affffff, 0x4b000000,
    0x4effffff, 0x4f000000, 0x4f7fffff, 0x4f800000, 0x7f7fffff, 0x7f800000, 0x7f800001, 0x7fc00002].map(BigInt),
  f64: [0n, 1n, 0xfffffffffffffn, 1n << 52n, 0x3fen << 52n, 0x3ffn << 52n, 0x4004n << 48n, 0x408ffn << 44n, 0x41dfffffffe00000n,
    0x41en << 52n, 0x41effffffff00000n, 0x41fn << 52n, 0x432n << 52n, 0x433n << 52n, 0x43en << 52n, 0x7fefffffffffffffn,
    0x7ffn << 52n, 0x7ff0000000000001n, 0x7ff8000000000002n],
};

const wide = (dice) => (BigInt(dice.word() >>> 0) << 32n) | BigInt(dice.word() >>> 0);

function floatBits(lane, value) {
  const [floats, bits] =
    lane === 'f32' ? [Float32Array, Uint32Array] : [Float64Array, BigUint64Array];
  return BigInt(new bits(floats.of(value).buffer)[0]);
}

/**
 * A lowering leaves a whole register to the model if one lane is unusual, so most moods keep to
 * ordinary floats, and one mixes in a single edge.
 */
function laneOf(dice, lane, mood, isOddOne) {
  const top = 1n << BigInt(8 * sizeOf(lane) - 1);
  if (mood === 'bits' || (mood === 'edges' && dice.below(4) === 0)) return wide(dice);
  const edges = EDGES[lane];
  if (edges === undefined) {
    if (mood === 'edges' || mood === 'odd one')
      return dice.pick([0n, 1n, -1n, top, top - 1n, top + 1n]);
    return BigInt(mood === 'halves' ? dice.below(3) : dice.below(70) - (mood === 'signed' ? 8 : 0));
  }
  if (mood === 'edges' || isOddOne) return dice.pick(edges) | (dice.below(3) ? 0n : top);
  const size =
    mood === 'halves'
      ? dice.below(40) / 8
      : (dice.word() >>> 0) * 2 ** -dice.pick([0, 9, 26, 30, 36]);
  return floatBits(
    lane,
    mood === 'signed' || (mood === 'halves' && dice.below(2)) ? size * dice.pick([1, -1]) : size,
  );
}

const MOODS = ['positive', 'signed', 'halves', 'odd one', 'edges', 'bits'];

function registerOf(simd, dice, { type, lane = 'u8' }, mood) {
  const bytes = Buffer.alloc(sizeOf(type) + 8);
  const odd = mood === 'odd one' ? dice.below(sizeOf(type) / sizeOf(lane)) : -1;
  for (let at = 0; at * sizeOf(lane) < sizeOf(type); at++) {
    bytes.writeBigUInt64LE(
      BigInt.asUintN(64, laneOf(dice, lane, mood, at === odd)),
      at * sizeOf(lane),
    );
  }
  const Register = simd._mm_setzero_ps().constructor;
  return new Register(
    type,
    Array.from({ length: sizeOf(type) / 4 }, (_, at) => bytes.readInt32LE(4 * at)),
  );
}

function scalarOf(dice, { type }, { control }, mood) {
  if (control) return dice.pick([...MXCSRS, 0x1f00, 0x11f80]);
  if (type === 'float' || type === 'double')
    return dice.pick([dice.word() / 4096 + 1e-4, 1e-40, Infinity, -0]);
  const bits = 8 * sizeOf(type);
  const low = (1n << BigInt(dice.below(bits + 1))) - 1n;
  const value = type.startsWith('__mmask')
    ? dice.pick([wide(dice), wide(dice), low, -1n])
    : laneOf(dice, `u${bits}`, mood);
  const fitted = (dice.below(4) ? BigInt.asUintN : BigInt.asIntN)(bits, value);
  if (bits === 64) return fitted;
  // Now and then it is too large.
  return dice.below(40) ? Number(fitted) : 2 ** bits;
}

function outcomeOf(thread, run, args, mxcsr) {
  // Copies that end at an unmapped page.
  const given = args.map((arg, slot) => {
    if (!ArrayBuffer.isView(arg)) return arg;
    const copy = guarded(slot % 4, arg.constructor, arg.length, mxcsr !== MXCSRS[1]);
    copy.set(arg);
    return copy;
  });
  thread._mm_setcsr(mxcsr);
  let result;
  try {
    result = run(...given);
    result = result?.u8
      ? `${result.type} ${hexOf(result.u8)}`
      : `${typeof result} ${Object.is(result, -0) ? '-0' : result}`;
  } catch (error) {
    result = `${error.name}: ${error.message}`;
  }
  const after = thread._mm_getcsr();
  thread._mm_setcsr(DEFAULT_MXCSR);
  return { result, memory: given.filter(ArrayBuffer.isView).map(hexOf).join(), mxcsr: after };
}

/**
 * Compiles a call with random immediates, and on odd turns with some constant arguments too, and tries
 * it on `cases` inputs. Gives the compiled function, and the first difference if there is one. The
 * `threads` take turns in setting and reading MXCSR.
 */
function compare(simd, intrinsic, turn, cases, threads = [simd]) {
  const dice = new Dice(1000 * intrinsic.id + turn);
  const { name, parameters, returns } = intrinsic;
  const kind = dice.pick(ARRAYS);
  const draw = (parameter, mood) => {
    if (parameter.values)
      return dice.pick(dice.below(2) ? parameter.values : parameter.values.slice(0, 33));
    if (parameter.type !== 'pointer') {
      return isVector(parameter.type)
        ? registerOf(simd, dice, parameter, mood)
        : scalarOf(dice, parameter, intrinsic, mood);
    }
    const bytes = dice.pick([dice.below(9), dice.below(80), 64, 700, 700]);
    return new kind(
      Int32Array.from({ length: 176 }, () => dice.word() & ~0x400000).buffer,
      0,
      Math.floor(bytes / kind.BYTES_PER_ELEMENT),
    );
  };
  const constants = parameters.map((parameter) =>
    parameter.values || (turn % 2 === 1 && parameter.type !== 'pointer' && dice.below(2))
      ? draw(parameter, dice.pick(MOODS))
      : undefined,
  );
  const offsets = parameters.filter(({ type }) => type === 'pointer').map((_, at) => `offset${at}`);
  const names = parameters.map((_, at) => `a${at}`);
  const passed = names.map((one, at) => (constants[at] === undefined ? one : `constants[${at}]`));
  const text = `(${[...names, ...offsets]}) => simd.${name}(${[...passed, ...offsets]})`;
  const plain = new Function('simd', 'constants', `return ${text}`)(simd, constants);
  const compiled = simd.compile(plain);
  // Turning a number into a float, or back, is plain arithmetic, which may raise flags of its own.
  const converts = [returns, ...parameters.map(({ type }) => type)].includes('float');
  const modes = [DEFAULT_MXCSR, ...(intrinsic.mxcsr || converts || intrinsic.memory ? MXCSRS : [])];
  for (let index = 0; index < cases; index++) {
    const mood = MOODS[index % MOODS.length];
    const args = [
      ...parameters.map((parameter, at) =>
        constants[at] === undefined ? draw(parameter, mood) : 0,
      ),
      ...offsets.map(() =>
        dice.pick([0, 0, dice.below(12), dice.below(90), dice.below(9) ? 1 : -1]),
      ),
    ];
    const mxcsr = modes[(index + Math.floor(index / MOODS.length)) % modes.length];
    const thread = threads[Math.floor(index / MOODS.length) % threads.length];
    const [expected, actual] = [plain, compiled].map((run) => outcomeOf(thread, run, args, mxcsr));
    if (converts) expected.mxcsr |= actual.mxcsr & FLAGS;
    if (JSON.stringify(expected) === JSON.stringify(actual)) continue;
    const inputs = args
      .map((arg, at) => constants[at] ?? arg)
      .map((arg) =>
        arg.u8
          ? hexOf(arg.u8)
          : ArrayBuffer.isView(arg)
            ? `${arg.constructor.name}(${arg.length})`
            : String(arg),
      );
    return { compiled, difference: { text, inputs, mxcsr, expected, actual } };
  }
  return { compiled };
}

/** The package, with all of its compiler loaded at once: see `loadPackage` in test/kernel/support.js. */
function loadCompiler() {
  const simd = loadPackage();
  simd.compile(() => 0);
  return simd;
}

module.exports = { compare, loadCompiler };
