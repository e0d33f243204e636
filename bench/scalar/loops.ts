// Loops that branch on their data or carry a value, as they are usually written in JavaScript.

/** A machine with an accumulator and a stack. */
export function interpret(code: Uint8Array, stack: Int32Array): number {
  let [value, top, pc] = [1, 0, 0];
  while (pc < code.length) {
    // prettier-ignore
    switch (code[pc++]) {
      case 0: value = (value + 1) | 0; break;
      case 1: value = (value - 7) | 0; break;
      case 2: value = Math.imul(value, 33); break;
      case 3: value ^= value >>> 9; break;
      case 4: value = ~value; break;
      case 5: value <<= 1; break;
      case 6: stack[top++ & 15] = value; break;
      case 7: value = (value + stack[--top & 15]) | 0; break;
      case 8: value ^= stack[top & 15]; break;
      case 9: value |= 0x101; break;
      case 10: value &= 0x7fffffff; break;
      case 11: value >>= 1; break;
      case 12: if (value === 0) pc++; break;
      case 13: value = (value + pc) | 0; break;
      case 14: stack[top & 15]++; break;
      case 15: break;
      default: throw new RangeError('unknown instruction');
    }
  }
  return value;
}

export function maximum(xs: Float64Array): number {
  let most = -Infinity;
  for (let i = 0; i < xs.length; i++) most = Math.max(most, xs[i]);
  return most;
}

export function runningMaximum(out: Int32Array, xs: Int32Array): void {
  let most = xs[0];
  for (let i = 0; i < xs.length; i++) {
    if (xs[i] > most) most = xs[i];
    out[i] = most;
  }
}

export function largestSubarray(xs: Int16Array): number {
  let best = 0;
  let current = 0;
  for (let i = 0; i < xs.length; i++) {
    current = Math.max(current + xs[i], 0);
    best = Math.max(best, current);
  }
  return best;
}

export function binarySearch(out: Int32Array, sorted: Int32Array, keys: Int32Array): void {
  for (let k = 0; k < keys.length; k++) {
    let lo = 0;
    let hi = sorted.length;
    while (lo < hi) {
      const mid = (lo + hi) >>> 1;
      if (sorted[mid] < keys[k]) lo = mid + 1;
      else hi = mid;
    }
    out[k] = lo;
  }
}

export function sieve(composite: Uint8Array): number {
  for (let n = 0; n < composite.length; n++) composite[n] = 0;
  let primes = 0;
  for (let n = 2; n < composite.length; n++) {
    if (composite[n]) continue;
    primes++;
    for (let multiple = n * n; multiple < composite.length; multiple += n) composite[multiple] = 1;
  }
  return primes;
}

export function editDistance(a: Uint8Array, b: Uint8Array, row: Int32Array): number {
  for (let j = 0; j <= b.length; j++) row[j] = j;
  for (let i = 1; i <= a.length; i++) {
    let diagonal = row[0];
    row[0] = i;
    for (let j = 1; j <= b.length; j++) {
      const above = row[j];
      const cost = a[i - 1] === b[j - 1] ? 0 : 1;
      row[j] = Math.min(above + 1, row[j - 1] + 1, diagonal + cost);
      diagonal = above;
    }
  }
  return row[b.length];
}

export function coprimePairs(xs: Int32Array): number {
  let count = 0;
  for (let i = 1; i < xs.length; i++) {
    let a = xs[i - 1];
    let b = xs[i];
    while (b !== 0) {
      const remainder = a % b;
      a = b;
      b = remainder;
    }
    if (a === 1) count++;
  }
  return count;
}

export function insertionSort(out: Int32Array, xs: Int32Array): void {
  for (let i = 0; i < xs.length; i++) {
    const x = xs[i];
    let j = i - 1;
    while (j >= 0 && out[j] > x) {
      out[j + 1] = out[j];
      j--;
    }
    out[j + 1] = x;
  }
}

export function histogram(counts: Uint32Array, bytes: Uint8Array): void {
  for (let i = 0; i < bytes.length; i++) counts[bytes[i]]++;
}

export function isUtf8(bytes: Uint8Array): boolean {
  let i = 0;
  while (i < bytes.length) {
    const lead = bytes[i++];
    if (lead < 0x80) continue;
    if (lead < 0xc2 || lead > 0xf4) return false;
    let more = 1;
    if (lead >= 0xf0) more = 3;
    else if (lead >= 0xe0) more = 2;
    if (i + more > bytes.length) return false;
    let point = lead & (0x3f >> more);
    for (let k = 0; k < more; k++) {
      if ((bytes[i] & 0xc0) !== 0x80) return false;
      point = (point << 6) | (bytes[i++] & 0x3f);
    }
    if (more === 2 && (point < 0x800 || (point >= 0xd800 && point < 0xe000))) return false;
    if (more === 3 && (point < 0x10000 || point > 0x10ffff)) return false;
  }
  return true;
}

export function collatzSteps(limit: number): number {
  let steps = 0;
  for (let start = 1; start < limit; start++) {
    for (let n = start; n !== 1; steps++) n = n % 2 === 0 ? n / 2 : 3 * n + 1;
  }
  return steps;
}

export function decodeVarints(out: Uint32Array, bytes: Uint8Array): number {
  let [count, value, shift] = [0, 0, 0];
  for (let i = 0; i < bytes.length; i++) {
    value |= (bytes[i] & 0x7f) << shift;
    shift += 7;
    if (bytes[i] < 0x80) {
      out[count++] = value;
      value = shift = 0;
    }
  }
  return count;
}
