// Plain loops on the columns of a table.

export function countBetween(prices: Float64Array, low: number, high: number): number {
  let count = 0;
  for (const price of prices) if (price >= low && price < high) count++;
  return count;
}

export function sumWhere(amounts: Int32Array, kinds: Uint8Array, kind: number): number {
  let sum = 0;
  for (let i = 0; i < amounts.length; i++) if (kinds[i] === kind) sum += amounts[i];
  return sum;
}

export function spread(values: Int32Array): number {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return most - least;
}

export function indexOfLeast(values: Float64Array): number {
  let [least, at] = [Infinity, -1];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) [least, at] = [values[i], i];
  }
  return at;
}

export function compareToMask(out: Uint8Array, values: Float64Array, limit: number): void {
  for (let i = 0; i < values.length; i++) out[i] = values[i] > limit ? 1 : 0;
}

/** Arrow's validity bitmap has a bit for each row. */
export function sumOfValid(values: Int32Array, valid: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) if (valid[i >> 3] & (1 << (i & 7))) sum += values[i];
  return sum;
}

export function lookUp(out: Float64Array, codes: Uint16Array, dictionary: Float64Array): void {
  for (let i = 0; i < codes.length; i++) out[i] = dictionary[codes[i]];
}
