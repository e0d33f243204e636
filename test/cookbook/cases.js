// Every job of the cookbook against plain JavaScript. This file needs no test framework and no other
// file, so it also runs in bundles, workers, emulators and other runtimes.
const assert = require('node:assert');

/** 0, 1, and either side of each size. */
const around = (...sizes) => [0, 1, ...sizes.flatMap((size) => [size - 1, size, size + 1])];
const range = (length) => Array.from({ length }, (_, index) => index);
const sumOf = (length, term) => range(length).reduce((sum, index) => sum + term(index), 0);
const ascii = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));

/** Seeded data, and comparisons that hash all that they are shown. */
class Trial {
  constructor() {
    this.state = 1;
    this.hash = 0x811c9dc5;
    this.label = '';
  }

  /** In [0, 1). */
  unit() {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    return (this.state >>> 0) / 2 ** 32;
  }

  /** An array that starts one element into its buffer, so that it is not aligned. */
  array(kind, length, make) {
    return kind.from({ length: length + 1 }, () => make(this.unit())).subarray(1);
  }

  floats(length, kind = Float32Array) {
    return this.array(kind, length, (unit) => 2 * unit - 1);
  }

  bytes(length, kind = Uint8Array) {
    return this.array(kind, length, (unit) => Math.floor(256 * unit));
  }

  /** An output that is not zero, so that an element which is left out shows. */
  output(kind, length) {
    return this.array(kind, length, () => 77);
  }

  /** FNV-1a. A number's text fixes its bits, but for those of a NaN and the sign of a zero. */
  record(value) {
    for (const character of Object.is(value, -0) ? '-0,' : `${value},`) {
      this.hash = Math.imul(this.hash ^ character.charCodeAt(0), 0x01000193);
    }
  }

  /** Compares two lists. An element may be off by `slack(expected)`. */
  check(actual, expected, slack) {
    assert.strictEqual(actual.length, expected.length, `${this.label}: the length`);
    for (let at = 0; at < expected.length; at++) {
      const [got, wanted] = [actual[at], expected[at]];
      if (!Object.is(got, wanted) && !(slack && Math.abs(got - wanted) <= slack(wanted))) {
        assert.fail(`${this.label}: element ${at} is ${got}, not ${wanted}`);
      }
      this.record(got);
    }
  }

  refuses(action) {
    assert.throws(action, { name: 'RangeError' });
  }
}

function cosineDistance(xs, ys) {
  const dot = (as, bs) => sumOf(as.length, (at) => as[at] * bs[at]);
  const norms = Math.sqrt(dot(xs, xs) * dot(ys, ys));
  return norms === 0 ? 1 : Math.fround(1 - dot(xs, ys) / norms);
}

const hammingDistance = (xs, ys) =>
  sumOf(8 * xs.length, (bit) => ((xs[bit >> 3] ^ ys[bit >> 3]) >> (bit & 7)) & 1);

function checkSearch(search, trial, make, distanceOf, slack) {
  const shapes = [
    ...around(16, 32, 48, 64, 128).map((width) => [13, width, 10]),
    ...around(4, 10).map((count) => [count, 48, 10]),
    ...[0, 1, 10, 50].map((wanted) => [42, 384, wanted]),
  ];
  for (const [count, width, wanted] of shapes) {
    trial.label = `${wanted} of ${count} rows of ${width}`;
    const [rows, query] = [make(count * width), make(width)];
    const row = (id) => rows.subarray(id * width, (id + 1) * width);
    if (count > 8) {
      // A zero vector, and a tie for the first place.
      row(2).fill(0);
      row(5).set(query);
      row(count - 1).set(query);
    }
    const ranked = range(width === 0 ? 0 : count)
      .map((id) => [id, distanceOf(row(id), query)])
      .sort(([, a], [, b]) => a - b);
    const best = range(wanted).map((place) => ranked[place] ?? [-1, Infinity]);
    const [ids, distances] = [trial.output(Int32Array, wanted), trial.output(Float32Array, wanted)];
    search(ids, distances, rows, query);
    trial.check(
      ids,
      best.map(([id]) => id),
    );
    trial.check(
      distances,
      best.map(([, distance]) => distance),
      slack,
    );
  }
  trial.refuses(() => search(new Int32Array(2), new Float32Array(1), make(8), make(4)));
}

/** A bit at a time, with the polynomial as the catalogues of CRCs write it: not reflected. */
function crcByBits(bytes, polynomial, bits) {
  const [top, ones] = [BigInt(bits - 1), (1n << BigInt(bits)) - 1n];
  let state = ones;
  for (const byte of bytes) {
    for (let bit = 0; bit < 8; bit++) {
      const carry = (state >> top) ^ BigInt((byte >> bit) & 1);
      state = ((state << 1n) & ones) ^ (carry * polynomial);
    }
  }
  return BigInt(`0b${[...(state ^ ones).toString(2).padStart(bits, '0')].reverse().join('')}`);
}

function checkCrc(crc, trial, reference, checkValue) {
  trial.label = 'the check value';
  trial.check([crc(ascii('123456789'))], [checkValue]);
  for (const length of [...around(16, 32, 64, 256, 272, 320, 512, 768), 1023, 2500]) {
    trial.label = `${length} bytes`;
    const bytes = trial.bytes(length);
    const cut = Math.floor(length / 3);
    const expected = reference(bytes);
    const inParts = crc(bytes.subarray(cut), crc(bytes.subarray(0, cut)));
    trial.check([crc(bytes), inParts], [expected, expected]);
  }
}

/** Each takes the function of its own name, and a trial. */
const CASES = {
  base64(encode, trial) {
    for (const length of [...around(3, 48, 64, 96, 112, 160), 1000]) {
      trial.label = `${length} bytes`;
      const bytes = trial.bytes(length);
      const expected = ascii(Buffer.from(bytes).toString('base64'));
      const out = trial.output(Uint8Array, expected.length);
      trial.check([encode(out, bytes)], [expected.length]);
      trial.check(out, expected);
    }
  },

  cosineSearch(search, trial) {
    // Rows of one element all tie. With few bits their products are exact, so rounding ranks none.
    const coarse = (length) => trial.floats(length).map((x) => Math.round(2048 * x) / 2048);
    checkSearch(search, trial, coarse, cosineDistance, () => 1e-6);
    // Floats would take these cosines past 1 or -1, or lose these norms. That of [3, 4] and [4, 3] is 24/25.
    const scales = [2 ** -149, 1e-25, 1e-20, 1, 1e20, 2 ** 125];
    const pairs = [
      [[0.3, 0.1], [0.9, 0.3], 0],
      [[0.3, 0.1], [-0.9, -0.3], 2],
      [[1e20, 1e20], [1, 1], 0],
      [[1e-25, 2e-25], [1, 2], 0],
      [[0, 0], [1e30, 1], 1],
      ...scales.flatMap((p) => scales.map((q) => [[3 * p, 4 * p], [4 * q, 3 * q], 1 / 25])),
    ]; // prettier-ignore
    for (const [xs, ys, expected] of pairs) {
      for (const [row, query] of [
        [xs, ys],
        [ys, xs],
      ]) {
        trial.label = `${row} from ${query}`;
        const distances = new Float32Array(1);
        search(new Int32Array(1), distances, Float32Array.from(row), Float32Array.from(query));
        trial.check(distances, [expected], () => 2e-7);
        assert.ok(distances[0] >= 0 && distances[0] <= 2, trial.label);
      }
    }
  },

  cosineSearchInt8(search, trial) {
    checkSearch(search, trial, (length) => trial.bytes(length, Int8Array), cosineDistance);
    trial.label = 'the largest sums';
    const [ids, distances] = [new Int32Array(1), new Float32Array(1)];
    const longest = new Int8Array(2 ** 17 - 1).fill(-128);
    search(ids, distances, longest, longest);
    trial.check([ids[0], distances[0]], [0, 0]);
    trial.refuses(() => search(ids, distances, longest, new Int8Array(2 ** 17)));
  },

  crc32c(crc, trial) {
    checkCrc(crc, trial, (bytes) => Number(crcByBits(bytes, 0x1edc6f41n, 32)), 0xe3069283);
  },

  crc64(crc, trial) {
    checkCrc(crc, trial, (bytes) => crcByBits(bytes, 0xad93d23594c93659n, 64), 0xae8b14860a799888n);
  },

  fir(filter, trial) {
    const shapes = [
      ...around(16, 128, 144, 256).map((length) => [length, 63]),
      ...[0, 1, 2, 17].map((count) => [150, count]),
    ];
    for (const [length, count] of shapes) {
      trial.label = `${length} samples and ${count} taps`;
      const [signal, taps] = [trial.floats(length + count - 1), trial.floats(count)];
      const out = trial.output(Float32Array, length);
      filter(out, signal, taps);
      const at = (i) => sumOf(count, (t) => taps[t] * signal[i + count - 1 - t]);
      trial.check(out, range(length).map(at), () => 1e-5);
    }
    trial.refuses(() => filter(new Float32Array(8), trial.floats(9), trial.floats(3)));
  },

  firstIndex(find, trial) {
    const places = around(64, 128, 192, 256, 512, 576);
    // Masked-off lanes are loaded as 0, which must not count as found.
    for (const byte of [0, 200]) {
      for (const length of places) {
        trial.label = `${byte} in ${length} bytes`;
        const bytes = trial.bytes(length).map((other) => (other === byte ? 1 : other));
        trial.check([find(bytes, byte)], [-1]);
        for (const place of places.filter((at) => at < length).reverse()) {
          bytes[place] = byte;
          trial.check([find(bytes, byte)], [place]);
        }
      }
    }
  },

  gather(gather, trial) {
    const table = trial.floats(300);
    for (const length of [...around(16, 32), 500]) {
      trial.label = `${length} indices`;
      const indices = trial.array(Int32Array, length, (unit) => unit * table.length);
      const out = trial.output(Float32Array, length);
      gather(out, table, indices);
      trial.check(
        out,
        Array.from(indices, (index) => table[index]),
      );
    }
    for (const length of [3, 16]) {
      for (const wild of [-1, table.length]) {
        const indices = new Int32Array(length).fill(wild, -1);
        trial.refuses(() => gather(new Float32Array(length), table, indices));
      }
    }
  },

  hammingSearch(search, trial) {
    checkSearch(search, trial, (length) => trial.bytes(length), hammingDistance);
  },

  keepAbove(keep, trial) {
    for (const length of [...around(16, 32), 500]) {
      for (const threshold of [-2, -0.5, 0.75, 2]) {
        trial.label = `${length} values above ${threshold}`;
        const column = trial.floats(length).fill(NaN, 20, 21).fill(threshold, 22, 23);
        const expected = column.filter((value) => value > threshold);
        const out = trial.output(Float32Array, expected.length);
        trial.check([keep(out, column, threshold)], [expected.length]);
        trial.check(out, expected);
        trial.check(column.subarray(0, keep(column, column, threshold)), expected);
      }
    }
  },

  mandelbrot(draw, trial) {
    const escapeTime = (cx, cy, limit) => {
      let [x, y, steps] = [0, 0, 0];
      for (; steps < limit && x * x + y * y <= 4; steps++) {
        [x, y] = [x * x - y * y + cx, 2 * x * y + cy];
      }
      return steps;
    };
    const shapes = [...around(8, 32, 64).map((width) => [width, 3, 30]), [40, 0, 30], [9, 2, 0]];
    for (const [width, height, limit] of [...shapes, [37, 24, 60]]) {
      trial.label = `${width} by ${height} pixels`;
      const step = 2.7 / Math.max(width, 1);
      const [left, top] = [-2.1, 0.05 + (step * height) / 2];
      const out = trial.output(Int32Array, width * height);
      draw(out, width, left, top, step, limit);
      const pixel = (at) =>
        escapeTime(left + (at % width) * step, top - Math.floor(at / width) * step, limit);
      trial.check(out, range(width * height).map(pixel));
    }
  },

  matrixProduct(multiply, trial) {
    const shapes = [
      ...around(4, 8).map((rows) => [rows, 5, 70]),
      ...around(16).map((inner) => [5, inner, 70]),
      ...around(16, 32, 48, 64, 128).map((columns) => [6, 7, columns]),
    ];
    for (const [rows, inner, columns] of shapes) {
      trial.label = `${rows} by ${inner} by ${columns}`;
      const [a, b] = [trial.floats(rows * inner), trial.floats(inner * columns)];
      const out = trial.output(Float32Array, rows * columns);
      multiply(out, a, b, rows, inner, columns);
      const expected = range(rows).flatMap((r) =>
        range(columns).map((c) => sumOf(inner, (i) => a[r * inner + i] * b[i * columns + c])),
      );
      trial.check(out, expected, () => 2e-6);
    }
  },

  newlineOffsets(find, trial) {
    for (const length of [...around(64, 128), 1000]) {
      for (const share of [0, 0.1, 1]) {
        trial.label = `${length} bytes, ${share} of them line feeds`;
        const text = trial.array(Uint8Array, length, (unit) =>
          unit < share ? 10 : 11 + 255 * unit,
        );
        const expected = range(length).filter((at) => text[at] === 10);
        const out = trial.output(Uint32Array, expected.length);
        trial.check([find(out, text)], [expected.length]);
        trial.check(out, expected);
      }
    }
  },

  prefixSum(scan, trial) {
    for (const length of [...around(16, 32), 500]) {
      trial.label = `${length} values`;
      const xs = trial.array(Int32Array, length, (unit) => unit * 2 ** 32);
      let sum = 0;
      const expected = xs.map((x) => (sum += x));
      const out = trial.output(Int32Array, length);
      scan(out, xs);
      trial.check(out, expected);
      scan(xs, xs);
      trial.check(xs, expected);
    }
  },

  rgbToGrey(convert, trial) {
    for (const length of [...around(16, 22, 64, 80, 128), 1000]) {
      trial.label = `${length} pixels`;
      const rgb = trial
        .bytes(3 * length)
        .fill(255, 3, 6)
        .fill(0, 6, 9);
      const out = trial.output(Uint8Array, length);
      convert(out, rgb);
      const level = (at) => (77 * rgb[3 * at] + 150 * rgb[3 * at + 1] + 29 * rgb[3 * at + 2]) / 256;
      trial.check(out, range(length).map(level).map(Math.round));
    }
  },

  softmax(softmax, trial) {
    for (const width of [...around(16, 32, 128), 10, 4096]) {
      // Without the shift by the maximum, the second would overflow and the third would vanish.
      for (const centre of [0, 500, -500]) {
        trial.label = `rows of ${width} around ${centre}`;
        const rows = width > 1000 ? 1 : 3;
        const logits = trial.array(Float32Array, rows * width, (unit) => centre + 16 * unit - 8);
        if (width > 2) logits[2] = -Infinity;
        const expected = range(rows).flatMap((row) => {
          const powers = range(width).map((at) => Math.exp(logits[row * width + at] - centre));
          const sum = sumOf(width, (at) => powers[at]);
          return powers.map((power) => power / sum);
        });
        const out = centre === 0 ? trial.output(Float32Array, logits.length) : logits;
        softmax(out, logits, width);
        trial.check(out, expected, (wanted) => 2e-6 * wanted);
      }
    }
  },

  variance(variance, trial) {
    for (const length of [...around(8, 32, 40, 64), 1000]) {
      for (const mean of [0, 0.3, -1000]) {
        trial.label = `${length} values about ${mean}`;
        const xs = trial.floats(length, Float64Array);
        const expected = sumOf(length, (at) => (xs[at] - mean) * (xs[at] - mean)) / length;
        trial.check([variance(xs, mean)], [expected], (wanted) => 1e-14 * wanted);
      }
    }
  },
};

/** Checks the named jobs, or all of them, and gives a digest of their outputs as hex. */
function runCases(cookbook, jobs = Object.keys(CASES)) {
  const digest = new Trial();
  for (const job of jobs) {
    const trial = new Trial();
    try {
      CASES[job](cookbook[job], trial);
    } catch (error) {
      throw new Error(`${job}: ${error.message}`, { cause: error });
    }
    digest.record(trial.hash);
  }
  return (digest.hash >>> 0).toString(16).padStart(8, '0');
}

module.exports = runCases;
module.exports.JOBS = Object.keys(CASES);
