// Plain loops on floats.

export function axpy(y: Float64Array, x: Float64Array, a: number): void {
  for (let i = 0; i < x.length; i++) y[i] += a * x[i];
}

export function stencil(out: Float64Array, u: Float64Array): void {
  for (let i = 1; i < u.length - 1; i++) out[i] = 0.25 * u[i - 1] + 0.5 * u[i] + 0.25 * u[i + 1];
}

export function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function dotOfBytes(a: Int8Array, b: Int8Array): number {
  return a.reduce((sum, x, i) => sum + x * b[i], 0);
}

export function complexProduct(out: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let i = 0; i < out.length; i += 2) {
    const [re, im] = [a[i] * b[i] - a[i + 1] * b[i + 1], a[i] * b[i + 1] + a[i + 1] * b[i]];
    out[i] = re;
    out[i + 1] = im;
  }
}

export function lengths(out: Float32Array, xyz: Float32Array): void {
  for (let i = 0; i < out.length; i++) {
    const [x, y, z] = [xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]];
    out[i] = Math.sqrt(x * x + y * y + z * z);
  }
}

export function sigmoid(out: Float32Array, x: Float32Array): void {
  for (let i = 0; i < x.length; i++) out[i] = 1 / (1 + Math.exp(-x[i]));
}

export function haversine(out: Float64Array, lats: Float64Array, lons: Float64Array): void {
  const [lat, lon] = [0.9, 0.2];
  for (let i = 0; i < out.length; i++) {
    const north = Math.sin((lats[i] - lat) / 2) ** 2;
    const east = Math.cos(lat) * Math.cos(lats[i]) * Math.sin((lons[i] - lon) / 2) ** 2;
    out[i] = 2 * 6371 * Math.asin(Math.sqrt(north + east));
  }
}

/** Abramowitz and Stegun, 26.2.17. */
function normal(x: number): number {
  const t = 1 / (1 + 0.2316419 * Math.abs(x));
  const series =
    t *
    (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const tail = 0.3989422804014327 * Math.exp(-0.5 * x * x) * series;
  return x > 0 ? 1 - tail : tail;
}

export function blackScholes(out: Float64Array, spots: Float64Array, years: Float64Array): void {
  const [strike, rate, volatility] = [1, 0.03, 0.25];
  for (let i = 0; i < out.length; i++) {
    const deviation = volatility * Math.sqrt(years[i]);
    const drift = (rate + 0.5 * volatility * volatility) * years[i];
    const d1 = (Math.log(spots[i] / strike) + drift) / deviation;
    const discounted = strike * Math.exp(-rate * years[i]);
    out[i] = spots[i] * normal(d1) - discounted * normal(d1 - deviation);
  }
}
