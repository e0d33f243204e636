// Goodness of fit against the CDFs of SciPy and mpmath, which make_cdfs.py wrote down.
const fs = require('node:fs');
const path = require('node:path');

// Inside jest, each look-up of a global takes longer than making a hundred values.
const { isNaN } = Number;

const CASES = fs
  .readFileSync(path.join(__dirname, 'cdfs.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

/** Pearson's statistic as a normal score, by Wilson and Hilferty. Sparse cells join the next. */
function chiSquareScore(counts, expected) {
  const cells = [[0, 0]];
  expected.forEach((wanted, i) => {
    if (cells.at(-1)[1] >= 10) cells.push([0, 0]);
    cells.at(-1)[0] += counts[i];
    cells.at(-1)[1] += wanted;
  });
  if (cells.at(-1)[1] < 10) cells.pop().forEach((rest, i) => (cells.at(-1)[i] += rest));
  const statistic = cells.reduce((sum, [got, wanted]) => sum + (got - wanted) ** 2 / wanted, 0);
  const variance = 2 / (9 * (cells.length - 1));
  return (Math.cbrt(statistic / (cells.length - 1)) - 1 + variance) / Math.sqrt(variance);
}

/** Draws `rounds` fills of `out`, and scores them. A right sampler passes 4.5 once in 300,000. */
function fitScore(rng, [method, args, points], out, rounds = 1) {
  // Padded for a binary search with no branch to mispredict.
  const edges = new Float64Array(32).fill(Infinity);
  edges.set(points.map(([x]) => x));
  const counts = new Float64Array(32);
  for (let round = 0; round < rounds; round++) {
    rng[method](...args, out);
    for (let i = 0; i < out.length; i++) {
      const x = out[i];
      if (isNaN(x)) return Infinity;
      let cell = +(x > edges[15]) << 4;
      cell += +(x > edges[cell + 7]) << 3;
      cell += +(x > edges[cell + 3]) << 2;
      cell += +(x > edges[cell + 1]) << 1;
      counts[cell + +(x > edges[cell])]++;
    }
  }
  const cdf = [0, ...points.map(([, share]) => share), 1];
  const total = rounds * out.length;
  return chiSquareScore(
    counts,
    cdf.slice(1).map((share, i) => (share - cdf[i]) * total),
  );
}

module.exports = { CASES, WORST_SCORE: 4.5, chiSquareScore, fitScore };
