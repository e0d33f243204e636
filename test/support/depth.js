// Some tests try a share of their cases in `npm test`. test/deep/in-full.test.js runs them on all.

/** Every `stride`-th item from `first` on, or all of them in a deep run. */
const shareOf = (items, stride, first = 0) =>
  globalThis.IN_FULL ? items : items.filter((_, index) => index % stride === first % stride);

module.exports = { shareOf };
