export function softmax(out: Float32Array, logits: Float32Array, width: number): void {
  for (let row = 0; row + width <= logits.length; row += width) {
    const end = row + width;
    let most = -Infinity;
    for (let i = row; i < end; i++) if (logits[i] > most) most = logits[i];
    let sum = 0;
    for (let i = row; i < end; i++) sum += out[i] = Math.exp(logits[i] - most);
    const scale = 1 / sum;
    for (let i = row; i < end; i++) out[i] *= scale;
  }
}

export function fir(out: Float32Array, signal: Float32Array, taps: Float32Array): void {
  const history = taps.length - 1;
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    for (let t = 0; t < taps.length; t++) sum += taps[t] * signal[i + history - t];
    out[i] = sum;
  }
}

/** With no branch to mispredict. It may store one value past those that it keeps, and clears it. */
export function keepAbove(out: Float32Array, column: Float32Array, threshold: number): number {
  let count = 0;
  for (let i = 0; i < column.length; i++) {
    const x = column[i];
    out[count] = x;
    count += +(x > threshold);
  }
  if (count < out.length) out[count] = 0;
  return count;
}

export function prefixSum(out: Int32Array, xs: Int32Array): void {
  let sum = 0;
  for (let i = 0; i < xs.length; i++) out[i] = sum = (sum + xs[i]) | 0;
}

export function gather(out: Float32Array, table: Float32Array, indices: Int32Array): void {
  for (let i = 0; i < indices.length; i++) out[i] = table[indices[i]];
}

export function mandelbrot(
  out: Int32Array,
  width: number,
  left: number,
  top: number,
  step: number,
  limit: number,
): void {
  for (let row = 0; (row + 1) * width <= out.length; row++) {
    const cy = top - row * step;
    for (let column = 0; column < width; column++) {
      const cx = left + column * step;
      let n = 0;
      for (let x = 0, y = 0; n < limit; n++) {
        const xx = x * x;
        const yy = y * y;
        if (xx + yy > 4) break;
        y = (x + x) * y + cy;
        x = xx - yy + cx;
      }
      out[row * width + column] = n;
    }
  }
}

/** Adds four rows of `b` at a time to a row of sums, so that all reads go forward. */
export function matrixProduct(
  out: Float32Array,
  a: Float32Array,
  b: Float32Array,
  rows: number,
  inner: number,
  columns: number,
): void {
  const sums = new Float64Array(columns);
  for (let row = 0; row < rows; row++) {
    for (let c = 0; c < columns; c++) sums[c] = 0;
    let i = 0;
    for (; i + 4 <= inner; i += 4) {
      const at = row * inner + i;
      const [x0, x1, x2, x3] = [a[at], a[at + 1], a[at + 2], a[at + 3]];
      for (let c = 0, p = i * columns; c < columns; c++, p++) {
        const q = p + 2 * columns;
        sums[c] += x0 * b[p] + x1 * b[p + columns] + (x2 * b[q] + x3 * b[q + columns]);
      }
    }
    for (; i < inner; i++) {
      const x = a[row * inner + i];
      for (let c = 0; c < columns; c++) sums[c] += x * b[i * columns + c];
    }
    for (let c = 0; c < columns; c++) out[row * columns + c] = sums[c];
  }
}

export function variance(xs: Float64Array, mean: number): number {
  let sum = 0;
  for (let i = 0; i < xs.length; i++) {
    const d = xs[i] - mean;
    sum += d * d;
  }
  return sum / xs.length;
}
