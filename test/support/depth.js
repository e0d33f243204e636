// Some tests try a share of their cases in `npm test`. test/deep/in-full.test.js runs them on all.
const { TARGETS } = require('../../dist/features');

/** Every `stride`-th item from `first` on, or all of them in a deep run. */
const shareOf = (items, stride, first = 0) =>
  globalThis.IN_FULL ? items : items.filter((_, index) => index % stride === first % stride);

/** A share that starts elsewhere for each target, so that together they try more. */
const shareOn = (target, items, stride) => shareOf(items, stride, TARGETS.indexOf(target));

/** Whole numbers from 0, such as seeds to take a share of. */
const upTo = (count) => [...Array(count).keys()];

module.exports = { shareOf, shareOn, upTo };
