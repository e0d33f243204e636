// Random functions of float intrinsics on data that is full of NaNs, beside the same function uncompiled.
// Their loops, branches, stores and bitwise steps decide where relaxed code must test for a NaN.
const assert = require('node:assert');
const { Dice, hexOf } = require('../kernel/support');

const NAMES = ['a', 'b', 'c', 'd', 'e'];
const CALLS = 6;
/** As floats, and as the upper halves of doubles. */
// prettier-ignore
const SPECIAL = [
  0x7fc00001, 0xffc00002, 0x7f800003, 0x7f800000, 0xff800000, 0, 0x7ff80004, 0xfff00005, 0x7ff00000, 0xfff00000,
];

// prettier-ignore
const STEPS = [
  'add_@(X, X)', 'sub_@(X, X)', 'mul_@(X, X)', 'div_@(X, X)', 'fmadd_@(X, X, X)', 'fnmsub_@(X, X, X)', 'sqrt_@(X)',
  'min_@(X, X)', 'max_@(set1_@(2), X)', 'hadd_@(X, X)', 'unpackhi_@(X, X)', 'mask_add_@(X, 2, X, X)',
  'mask_mov_@(X, cmp_@_mask(X, X, 18), X)', 'loadu_@(xs, I)', 'loadu_@(xs, I)', 'scalef_@(X, X)', 'exp_@(X)',
];
/** These can see the bits of a NaN. */
// prettier-ignore
const SHOWING = [
  'xor_@(X, X)', 'blendv_@(X, X, X)', 'permutevar_@(X, cast@_si128(X))', 'cast%_@(add_%(cast@_%(X), cast@_%(X)))',
];

function textOf(dice) {
  const [own, other, width] = dice.pick([
    ['ps', 'pd', 4],
    ['pd', 'ps', 2],
  ]);
  const operand = (depth) =>
    depth > 0 && dice.below(3) === 0 ? step(depth - 1) : dice.pick(NAMES);
  const step = (depth) =>
    dice.pick(dice.below(12) ? STEPS : SHOWING).replaceAll('X', () => operand(depth));
  const list = (depth, writes) =>
    Array.from({ length: 1 + dice.below(depth === 2 ? 8 : 4) }, () =>
      statement(depth, writes),
    ).join('\n');
  const statement = (depth, writes) => {
    const kind = dice.below(depth > 0 ? 12 : 8);
    if (kind === 0 && writes) return `storeu_@(xs, ${operand(1)}, I);`;
    if (kind === 8)
      return `if (movemask_@(cmplt_@(${operand(1)}, ${operand(0)})) & 1) {\n${list(depth - 1, writes)}\n}`;
    if (kind === 9 && dice.below(3) === 0)
      return `if (i === ${dice.below(5)}) return ${operand(1)};`;
    if (kind < 10) return `${dice.pick(NAMES)} = ${step(1)};`;
    return `for (let i = 0; i < n; i++) {\n${list(depth - 1, writes && kind === 10)}\n}`;
  };
  const starts = NAMES.map((name, at) => `${name} = loadu_@(xs, ${width * at})`);
  const body = `let ${starts.join(', ')};\nconst i = 1;\n${list(2, true)}\nreturn ${operand(1)};`;
  const spelled = body
    .replace(/\b(?!if)[\w@%]*[@%][\w@%]*\(/g, 'simd._mm_$&')
    .replace(/\bI\b/g, () => `${width} * (i + ${dice.below(4)})`);
  return [`(xs, n) => {\n${spelled.replaceAll('@', own).replaceAll('%', other)}\n}`, own];
}

function dataOf(dice, suffix) {
  const Kind = suffix === 'ps' ? Float32Array : Float64Array;
  const xs = Kind.from({ length: 32 }, () => dice.below(64) / 8 - 2);
  const words = new Uint32Array(xs.buffer);
  for (let count = dice.pick([2, 10, 40]); count > 0; count--)
    words[dice.below(words.length)] = dice.pick(SPECIAL);
  return xs;
}

/** `before` runs ahead of each call. */
function checkFloats(simd, seed, before) {
  const [text, suffix] = textOf(new Dice(seed));
  const [f, uses] = new Function('simd', `return [${text}, () => [simd]]`)(simd);
  const compiled = simd.compile(f, { uses });
  for (let call = 0; call < CALLS; call++) {
    const [expected, actual] = [f, compiled].map((run) => {
      const xs = dataOf(new Dice(CALLS * seed + call), suffix);
      before();
      return [hexOf(run(xs, call % 4).u8), hexOf(xs)];
    });
    assert.deepStrictEqual(actual, expected, `program ${seed}, call ${call}:\n${text}`);
  }
}

module.exports = { checkFloats };
