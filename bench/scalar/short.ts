// Inner loops of a small constant count, each beside the same arithmetic written out.

export function transform(out: Float64Array, points: Float64Array, m: Float64Array): void {
  for (let p = 0; p + 3 <= points.length; p += 3) {
    for (let row = 0; row < 3; row++) {
      let sum = 0;
      for (let k = 0; k < 3; k++) sum += m[3 * row + k] * points[p + k];
      out[p + row] = sum;
    }
  }
}

export function transformUnrolled(out: Float64Array, points: Float64Array, m: Float64Array): void {
  for (let p = 0; p + 3 <= points.length; p += 3) {
    out[p] = 0 + m[0] * points[p] + m[1] * points[p + 1] + m[2] * points[p + 2];
    out[p + 1] = 0 + m[3] * points[p] + m[4] * points[p + 1] + m[5] * points[p + 2];
    out[p + 2] = 0 + m[6] * points[p] + m[7] * points[p + 1] + m[8] * points[p + 2];
  }
}

export function smooth(out: Float64Array, xs: Float64Array, taps: Float64Array): void {
  for (let i = 0; i + 5 <= xs.length; i++) {
    let sum = 0;
    for (let k = 0; k < 5; k++) sum += taps[k] * xs[i + k];
    out[i] = sum;
  }
}

export function smoothUnrolled(out: Float64Array, xs: Float64Array, taps: Float64Array): void {
  for (let i = 0; i + 5 <= xs.length; i++) {
    let sum = 0;
    sum += taps[0] * xs[i];
    sum += taps[1] * xs[i + 1];
    sum += taps[2] * xs[i + 2];
    sum += taps[3] * xs[i + 3];
    sum += taps[4] * xs[i + 4];
    out[i] = sum;
  }
}

export function premultiply(out: Uint8Array, rgba: Uint8Array): void {
  for (let p = 0; p < rgba.length; p += 4) {
    for (let channel = 0; channel < 3; channel++) {
      out[p + channel] = (rgba[p + channel] * rgba[p + 3]) >> 8;
    }
  }
}

export function premultiplyUnrolled(out: Uint8Array, rgba: Uint8Array): void {
  for (let p = 0; p < rgba.length; p += 4) {
    out[p] = (rgba[p] * rgba[p + 3]) >> 8;
    out[p + 1] = (rgba[p + 1] * rgba[p + 3]) >> 8;
    out[p + 2] = (rgba[p + 2] * rgba[p + 3]) >> 8;
  }
}
