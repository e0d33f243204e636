// The arguments of one call of a random loop: arrays that end at a guard page, or start at one, and that
// may overlap or be too short.
const { Dice } = require('../../kernel/support');
const { guarded } = require('../guarded');
const { FLOAT_KINDS, STREAMS } = require('./expressions');

const LENGTHS = [3, 8, 9, 16, 17, 31, 32, 33, 63, 64, 65, 100, 127, 128, 129, 200, 256, 300, 600];
/** How far an array may be read beyond its stride's share, and how far one may be from another that it overlaps. */
const SLACK = 3;
const MOST_APART = 70;
// prettier-ignore
const ODD_FLOATS = [NaN, -0, -0, 0, 0, Infinity, -Infinity, 0.5, 1.5, 2.5, -0.5, 254.5, 255.5, 2 ** 31, -(2 ** 31), 2 ** 32 + 5, 1e20, -1e20, 1e-42, 5e-324];
// prettier-ignore
const ODD_INTEGERS = [0, 0, -1, 1, 77, 127, 128, 255, 256, 32767, 32768, 65535, 2 ** 31 - 1, 2 ** 31];

/** Tame data lets a loop run on, and ties show which of two equal values was taken. */
function fill(dice, array) {
  const isFloat = FLOAT_KINDS.includes(array.constructor);
  const odd = dice.pick([0, 0, 1, 8, 50]);
  const usual = dice.pick([
    () => dice.below(32),
    () => dice.below(3),
    () => (isFloat ? (dice.word() / 2 ** 31) * 300 : dice.word()),
    () => (isFloat ? dice.word() / 2 ** 31 : dice.word() >> dice.below(32)),
  ]);
  for (let at = 0; at < array.length; at++)
    array[at] = dice.below(100) < odd ? dice.pick(isFloat ? ODD_FLOATS : ODD_INTEGERS) : usual();
  return array;
}

/** A NaN's bits are not owed, so floats overlap only their own kind. */
const mayOverlap = (p, q) => p === q || (!FLOAT_KINDS.includes(p) && !FLOAT_KINDS.includes(q));

/** The pairs of arrays that the loop uses and that may overlap. The first of each is written. */
function closePairs({ kinds, text }) {
  const used = STREAMS.filter((name) => RegExp(`\\b${name}\\[`).test(text));
  return used
    .filter((name) => name >= 'x')
    .flatMap((moved) => used.map((host) => [moved, host]))
    .filter(([moved, host]) => moved !== host && mayOverlap(kinds[moved], kinds[host]));
}

/**
 * Gives the arguments, and the arrays that hold all the memory that they cover and some around it.
 * With `isClose`, one of `closePairs` is about a vector apart.
 */
function inputsOf(program, call, isClose = false) {
  const { seed, kinds, strides, text } = program;
  const dice = new Dice(seed * 64 + call);
  const close = isClose
    ? [...dice.pick(closePairs(program)), (4 << dice.below(5)) - dice.pick([0, 1, 1, 1, 2, 3])]
    : undefined;
  const [n, m] = [close ? 130 : dice.pick(LENGTHS), dice.below(4)];
  const lengthOf = (name) => {
    const slack =
      RegExp(`\\b${name}\\[[^\\]]*\\+ \\d\\]`).test(text) && Math.abs(strides[name]) === 1
        ? SLACK
        : 0;
    const needed =
      n * Math.max(Math.abs(strides[name]), text.includes(`${name}[i * m]`) ? m : 1) + slack;
    return dice.below(40) === 0 ? dice.below(needed) : needed;
  };
  const lengths = {
    ...Object.fromEntries(STREAMS.map((name) => [name, lengthOf(name)])),
    table: dice.pick([8, 32, 32, 256, 256]),
    bits: Math.ceil((n + (text.includes('(i + m)') ? m : 0)) / 8 / kinds.bits.BYTES_PER_ELEMENT),
  };
  const atEnd = dice.below(4) > 0;
  const names = Object.keys(lengths);
  const arrays = Object.fromEntries(
    names.map((name, slot) => [name, fill(dice, guarded(slot, kinds[name], lengths[name], atEnd))]),
  );
  const memory = Object.values(arrays);
  const [moved, host, apart] = close ?? [
    dice.pick(['x', 'x', 'y']),
    dice.pick(names),
    dice.pick([0, 0, 1, 1, 2, 7, 8, 15, 16, 31, 32, 63, 64, dice.below(MOST_APART)]),
  ];
  if ((close || call % 2 === 1) && moved !== host && mayOverlap(kinds[moved], kinds[host])) {
    const room = 8 * (2 * MOST_APART + Math.max(lengths[moved], lengths[host]));
    const whole = fill(
      dice,
      guarded(names.length, kinds[host], room / kinds[host].BYTES_PER_ELEMENT),
    );
    const distance = apart * dice.pick([1, -1]);
    const place = (name, by) =>
      new kinds[name](
        whole.buffer,
        whole.byteOffset + 8 * MOST_APART + by * kinds[name].BYTES_PER_ELEMENT,
        lengths[name],
      );
    [arrays[host], arrays[moved]] = [place(host, 0), place(moved, distance)];
    memory.push(whole);
  }
  const k = dice.pick([0, 1, 2, 5, 77, 128, 255, 256, 1000, -1, -200, 70_000, 2 ** 31]);
  const p = dice.pick([0.5, 0.1, 3, 100.25, -1.5, 0, -0, 1, NaN, Infinity, 1e-50]);
  return { args: [...names.map((name) => arrays[name]), n, m, k, p], memory };
}

module.exports = { closePairs, inputsOf };
