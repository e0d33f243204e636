// The arguments of random programs that are neither numbers nor typed arrays. They are often
// aliases of each other, and whether they are changes from call to call.

class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }

  sum() {
    return this.x + this.y;
  }
}

class State {
  get twice() {
    return 2 * this.count;
  }

  scaled(by) {
    return this.gain * by;
  }

  bump(by) {
    this.count = (this.count + by) | 0;
    this.inner.y++;
  }
}

const small = (dice) => dice.below(40) - 8;
const number = (dice) => (dice.below(4) ? small(dice) : dice.pick([0.5, -0, 2 ** 40, NaN]));
const listOf = (dice, make) => Array.from({ length: dice.below(16) ? 1 + dice.below(9) : 0 }, make);

const fill = (state, dice, inputs) =>
  Object.assign(state, {
    count: small(dice),
    gain: number(dice),
    on: dice.below(2) === 0,
    last: dice.pick([undefined, undefined, null, 3]),
    label: 'idle',
    data: inputs.get('ints'),
    spare: inputs.get('out'),
    inner: { x: small(dice), y: small(dice) },
  });

function alias(dice, inputs) {
  const [state, roll] = [inputs.get('state'), dice.below(4)];
  if (roll === 0) return state;
  return Object.assign(fill(new State(), dice, inputs), roll === 1 ? { inner: state.inner } : {});
}

const SHARED = new State();
const CALLBACKS = [(a) => a + 1, (a, b) => a - b, (a, b) => (a < b ? 0.5 : b)];

const OBJECTS = {
  SHARED: (dice, inputs) => fill(SHARED, dice, inputs),
  state: (dice, inputs) => (dice.below(6) ? fill(new State(), dice, inputs) : inputs.get('SHARED')),
  other: alias,
  this: alias,
  maybe: (dice) => dice.pick([undefined, null, small(dice), 0.5]),
  callback: (dice) => dice.pick(CALLBACKS),
  text: (dice) => listOf(dice, () => dice.pick(['a', 'bc', 'é', '\u{1f375}', '\0'])).join(''),
  mode: (dice) => dice.pick(['add', 'add', 'xor', '']),
  numbers: (dice) => listOf(dice, dice.below(2) ? () => small(dice) : () => number(dice)),
  twin: (dice, inputs) => (dice.below(2) ? inputs.get('numbers') : [...inputs.get('numbers'), 1]),
  rows: (dice, inputs) =>
    listOf(dice, () => inputs.get('ints').subarray(dice.below(9), 9 + dice.below(6))),
  points: (dice) => listOf(dice, () => new Point(small(dice), number(dice))),
  view(dice, inputs) {
    const { buffer, byteOffset, byteLength } = inputs.get('ints');
    const skipped = Math.min(dice.below(4), byteLength);
    return new DataView(buffer, byteOffset + skipped, byteLength - skipped);
  },
  buffer(dice, inputs) {
    const { buffer, byteOffset, byteLength } = inputs.get('bytes');
    return Buffer.from(buffer, byteOffset, byteLength);
  },
};

module.exports = { OBJECTS, Point, SHARED };
