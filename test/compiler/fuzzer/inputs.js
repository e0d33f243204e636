// The arguments and outer values of random programs, which know each by its name.
const { Dice } = require('../../kernel/support');
const { guarded } = require('../guarded');
const { OBJECTS, Point, SHARED } = require('./values');

const CALLS = 4;
const PAGE = 65536;
const CANARY = 0xa5;
const UNTOUCHED = Buffer.alloc(PAGE, CANARY);

const ARRAYS = {
  ints: Int32Array,
  out: Int32Array,
  bytes: Uint8Array,
  shorts: Int16Array,
  words: Uint32Array,
  clamped: Uint8ClampedArray,
  longs: BigInt64Array,
  floats: Float32Array,
  doubles: Float64Array,
  vs: Float32Array,
};
const SLOTS = [...Object.keys(ARRAYS), 'TABLE'];

/** The argument `far` is just above the negation of one of these, so their sum is an index. */
const DISTANCES = [
  3002399751580331,
  2 ** 53 - 9,
  1801439850948199,
  2 ** 52 + 1,
  2 ** 31 + 1,
  2 ** 32 + 3,
  1286742750677285,
];
const distanceOf = (seed) => DISTANCES[seed % DISTANCES.length];

const FLOATS = [0, -0, 0.5, -2.5, 3, 1e-40, 255.5, 3e9, -1e30, 2 ** 53, -(2 ** 63), Infinity, NaN];

const pages = [];
const pageOf = (slot) => (pages[slot] ??= Buffer.from(guarded(slot, Uint8Array, PAGE).buffer));

/** What the programs name from outside. */
function outerValues(simd, classes) {
  return {
    ...classes,
    TABLE: guarded(SLOTS.indexOf('TABLE'), Int32Array, 40),
    Point,
    SHARED,
    ORDER: [2, 0, 1],
    SETTINGS: { size: 12 },
    RAMP: simd._mm512_setr_epi32(...Array(16).keys()),
    first: (count) => (count >= 16 ? 0xffff : count <= 0 ? 0 : (1 << count) - 1),
    mix: (key) => Math.imul(key ^ (key >>> 15), 0x2c1b3c6d),
    rotl: (word, count) => (word << count) | (word >>> (32 - count)),
  };
}

/** One call's arguments. Each has dice of its own, so it stays the same when a program is reduced. */
class Inputs {
  constructor(seed, call, { TABLE }) {
    Object.assign(this, { seed, call, values: new Map(), placed: [] });
    const dice = this.diceFor('TABLE');
    this.place('TABLE', TABLE, () => dice.word() >> dice.below(32));
  }

  diceFor(name) {
    let key = this.seed * CALLS + this.call;
    for (const letter of name)
      key = Math.imul(key ^ (key >>> 13) ^ letter.charCodeAt(0), 0x2c1b3c6d);
    return new Dice(key);
  }

  /** The rest of an array's page is filled, so that a write which misses the guard page shows. */
  place(name, array, make) {
    const page = pageOf(SLOTS.indexOf(name)).fill(CANARY);
    for (let index = 0; index < array.length; index++) array[index] = make();
    this.placed.push({ name, array, page });
    return array;
  }

  /** The arrays that something was written beside. */
  strays() {
    const isClean = (page, from, to) => page.compare(UNTOUCHED, from, to, from, to) === 0;
    return this.placed
      .filter(({ array: { byteOffset, byteLength }, page }) => {
        return !isClean(page, 0, byteOffset) || !isClean(page, byteOffset + byteLength, PAGE);
      })
      .map(({ name }) => name);
  }

  get(name) {
    if (!this.values.has(name)) {
      const dice = this.diceFor(name);
      this.values.set(name, name in ARRAYS ? this.array(name, dice) : VALUES[name](dice, this));
    }
    return this.values.get(name);
  }

  array(name, dice) {
    // The output and the bytes may lie over an input.
    if (name === 'out' && dice.below(4) === 0) return this.get('ints').subarray(dice.below(3));
    if (name === 'bytes' && dice.below(8) === 0) {
      const { buffer, byteOffset, byteLength } = this.get('ints');
      return new Uint8Array(buffer, byteOffset, byteLength);
    }
    const kind = ARRAYS[name];
    const usual = 20 + dice.below(name === 'bytes' ? 90 : 40);
    const length = name === 'shorts' ? 1 + dice.below(6) : dice.below(16) ? usual : dice.below(20);
    const array = guarded(SLOTS.indexOf(name), kind, length, dice.below(4) > 0);
    return this.place(name, array, () => {
      if (kind === BigInt64Array) return bigint(dice);
      if (kind.name.startsWith('Float')) return float(dice);
      return dice.below(2) ? dice.below(40) : dice.word();
    });
  }
}

const float = (dice) => (dice.below(3) ? dice.word() / 2 ** 24 : dice.pick(FLOATS));

function bigint(dice) {
  if (dice.below(2)) return BigInt(dice.word()) << BigInt(dice.pick([0, 0, 31, 32]));
  const step = BigInt(dice.below(4));
  return dice.pick([2n ** 63n - 1n - step, -(2n ** 63n) + step, step - 2n, 2n ** 53n + step - 2n]);
}

/** In one program of four, the last call gives a fraction where the others gave an integer. */
function integer(dice, { seed, call }) {
  if (call === CALLS - 1 && seed % 4 === 1 && dice.below(3)) {
    return dice.pick([0.5, 2.25, -0, -1.5, 2 ** 53, NaN]);
  }
  if (dice.below(4)) return dice.pick([0, 1, 2, 3, 5, 17, dice.below(100), -1, -dice.below(100)]);
  const edge = dice.pick([2 ** 31, 2 ** 32, 2 ** 33 + 3, 2 ** 53 - 1, 94906267, 150000000]);
  return dice.pick([dice.word(), edge - dice.below(3), dice.below(3) - edge]);
}

const VALUES = {
  ...OBJECTS,
  n: integer,
  m: integer,
  far: (dice, { seed }) => dice.below(dice.below(8) ? 4 : 60) - distanceOf(seed),
  x: (dice, { seed, call }) =>
    seed % 4 === 2 && call % 2 === 0
      ? dice.pick([0, 1, -3, 2 ** 53 - 1])
      : dice.pick([0.5, -7.25, 12.5, 1e21, -0, NaN, 2 ** 53, 2 ** 63]),
  big: (dice) => (dice.below(4) ? bigint(dice) : dice.pick([2n ** 64n - 1n, 2n ** 63n, 0n])),
  flag: (dice) => dice.below(2) === 0,
};

/** The inputs that reach a program in some other way than as an argument. */
const IMPLICIT = ['this', 'SHARED'];
const PARAMETERS = [...Object.keys(ARRAYS), ...Object.keys(VALUES)].filter(
  (name) => !IMPLICIT.includes(name),
);

module.exports = { CALLS, IMPLICIT, Inputs, PAGE, PARAMETERS, distanceOf, outerValues };
