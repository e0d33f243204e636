// Programs that keep their work in lists and objects, as most people write them.

export function distances(neighbours: readonly (readonly number[])[]): number[] {
  const distance = new Array<number>(neighbours.length).fill(-1);
  const queue = [0];
  distance[0] = 0;
  for (let node = queue.shift(); node !== undefined; node = queue.shift()) {
    for (const next of neighbours[node]) {
      if (distance[next] >= 0) continue;
      distance[next] = distance[node] + 1;
      queue.push(next);
    }
  }
  return distance;
}

export function floodFill(grid: Uint8Array, side: number): number {
  const seen = new Uint8Array(grid.length);
  const stack = [[0, 0]];
  let count = 0;
  while (stack.length > 0) {
    const [x, y] = stack.pop() as number[];
    const at = y * side + x;
    if (x < 0 || y < 0 || x >= side || y >= side || seen[at] || grid[at] > 7) continue;
    seen[at] = 1;
    count++;
    stack.push([x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]);
  }
  return count;
}

/** Of the longest common subsequence. */
export function commonLength(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, () => new Array<number>(b.length + 1).fill(0));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const without = Math.max(table[i - 1][j], table[i][j - 1]);
      table[i][j] = a[i - 1] === b[j - 1] ? table[i - 1][j - 1] + 1 : without;
    }
  }
  return table[a.length][b.length];
}

export function peaks(xs: Float64Array): number[] {
  const found = [];
  for (let at = 1; at < xs.length - 1; at++)
    if (xs[at] > xs[at - 1] && xs[at] >= xs[at + 1]) found.push({ at, height: xs[at] });
  found.sort((a, b) => b.height - a.height);
  return found.slice(0, 10).map(({ at }) => at);
}

export function runs(bytes: Uint8Array): number[][] {
  const all = [];
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    while (end < bytes.length && bytes[end] === bytes[start]) end++;
    all.push([bytes[start], end - start]);
  }
  return all;
}

export function ranks(xs: Float64Array): Int32Array {
  const order = Array.from(xs.keys()).sort((a, b) => xs[a] - xs[b]);
  const rank = new Int32Array(xs.length);
  order.forEach((index, at) => (rank[index] = at));
  return rank;
}

export function sorted(xs: number[]): number[] {
  if (xs.length <= 1) return xs;
  const left = sorted(xs.slice(0, xs.length >> 1));
  const right = sorted(xs.slice(xs.length >> 1));
  const merged = [];
  let [i, j] = [0, 0];
  while (i < left.length && j < right.length)
    merged.push(left[i] <= right[j] ? left[i++] : right[j++]);
  return merged.concat(left.slice(i), right.slice(j));
}

export function decibels(levels: Float64Array): number {
  let power = 0;
  for (let i = 0; i < levels.length; i++) power += 10 ** (levels[i] / 10);
  return power;
}
