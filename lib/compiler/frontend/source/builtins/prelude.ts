// Methods of arrays and lists that are compiled from this source, as a user's helpers are. They may name
// only the language's own globals.

interface Items {
  [index: number]: number;
  length: number;
  slice(): Items;
  push(item: unknown): number;
  set(from: Items): void;
}

type Callback = (this: unknown, item: number, index: number, items: Items) => number;
type Reducer = (sum: number, item: number, index: number, items: Items) => number;

/** By the name of each method. `this` is the array or the list. */
export const METHODS = {
  forEach(this: Items, f: Callback, self: unknown): void {
    for (let i = 0, n = this.length; i < n; i++) f.call(self, this[i], i, this);
  },
  reduce(this: Items, f: Reducer, ...first: number[]): number {
    if (first.length === 0 && this.length === 0)
      throw new TypeError('Reduce of empty array with no initial value');
    let sum = first.length > 0 ? first[0] : this[0];
    for (let i = 1 - first.length, n = this.length; i < n; i++) sum = f(sum, this[i], i, this);
    return sum;
  },
  reduceRight(this: Items, f: Reducer, ...first: number[]): number {
    if (first.length === 0 && this.length === 0)
      throw new TypeError('Reduce of empty array with no initial value');
    let sum = first.length > 0 ? first[0] : this[this.length - 1];
    for (let i = this.length - 2 + first.length; i >= 0; i--) sum = f(sum, this[i], i, this);
    return sum;
  },
  some(this: Items, f: Callback, self: unknown): boolean {
    for (let i = 0, n = this.length; i < n; i++) if (f.call(self, this[i], i, this)) return true;
    return false;
  },
  every(this: Items, f: Callback, self: unknown): boolean {
    for (let i = 0, n = this.length; i < n; i++) if (!f.call(self, this[i], i, this)) return false;
    return true;
  },
  findIndex(this: Items, f: Callback, self: unknown): number {
    for (let i = 0, n = this.length; i < n; i++) if (f.call(self, this[i], i, this)) return i;
    return -1;
  },
  find(this: Items, f: Callback, self: unknown): number | undefined {
    for (let i = 0, n = this.length; i < n; i++) {
      const item = this[i];
      if (f.call(self, item, i, this)) return item;
    }
    return undefined;
  },
  findLastIndex(this: Items, f: Callback, self: unknown): number {
    for (let i = this.length - 1; i >= 0; i--) if (f.call(self, this[i], i, this)) return i;
    return -1;
  },
  findLast(this: Items, f: Callback, self: unknown): number | undefined {
    for (let i = this.length - 1; i >= 0; i--) {
      const item = this[i];
      if (f.call(self, item, i, this)) return item;
    }
    return undefined;
  },
  lastIndexOf(this: Items, wanted: number, ...from: number[]): number {
    const whole = from.length > 0 ? Math.trunc(from[0]) || 0 : -1;
    const start = whole < 0 ? Math.max(whole + this.length, -1) : Math.min(whole, this.length - 1);
    for (let i = start; i >= 0; i--) if (this[i] === wanted) return i;
    return -1;
  },
  at(this: Items, index: number): number | undefined {
    const whole = Math.trunc(index) || 0;
    const i = whole < 0 ? whole + this.length : whole;
    return i >= 0 && i < this.length ? this[i] : undefined;
  },
  reverse(this: Items): Items {
    for (let i = 0, j = this.length - 1; i < j; i++, j--) {
      const item = this[i];
      this[i] = this[j];
      this[j] = item;
    }
    return this;
  },
};

/** `this` is the string, and so is what is searched for. */
export const STRING_METHODS = {
  charAt(this: string, index: number): string {
    const i = Math.trunc(index) || 0;
    return i >= 0 && i < this.length ? this[i] : '';
  },
  at(this: string, index: number): string | undefined {
    const whole = Math.trunc(index) || 0;
    const i = whole < 0 ? whole + this.length : whole;
    return i >= 0 && i < this.length ? this[i] : undefined;
  },
  indexOf(this: string, wanted: string, from: number): number {
    const n = wanted.length;
    const start = Math.min(Math.max(Math.trunc(from) || 0, 0), this.length);
    if (n === 0) return start;
    for (let i = start, first = wanted.charCodeAt(0); i + n <= this.length; i++) {
      if (this.charCodeAt(i) !== first) continue;
      let k = 1;
      while (k < n && this.charCodeAt(i + k) === wanted.charCodeAt(k)) k++;
      if (k === n) return i;
    }
    return -1;
  },
  includes(this: string, wanted: string, from: number): boolean {
    return this.indexOf(wanted, from) >= 0;
  },
  startsWith(this: string, wanted: string, from: number): boolean {
    const start = Math.min(Math.max(Math.trunc(from) || 0, 0), this.length);
    for (let k = 0; k < wanted.length; k++)
      if (this.charCodeAt(start + k) !== wanted.charCodeAt(k)) return false;
    return true;
  },
};

/** These take their arrays as arguments, and their indices as integers that are in range. */
export const HELPERS = {
  indexOf(items: Items, wanted: number, start: number): number {
    for (let i = start, n = items.length; i < n; i++) if (items[i] === wanted) return i;
    return -1;
  },
  includes(items: Items, wanted: number, start: number): boolean {
    for (let i = start, n = items.length; i < n; i++) {
      const item = items[i];
      if (item === wanted || (wanted !== wanted && item !== item)) return true;
    }
    return false;
  },
  fill(items: Items, item: number, start: number, count: number): Items {
    for (let i = 0; i < count; i++) items[start + i] = item;
    return items;
  },
  copy(to: Items, at: number, from: Items, start: number, count: number): Items {
    for (let i = 0; i < count; i++) to[at + i] = from[start + i];
    return to;
  },
  append(to: Items, from: Items, start: number, count: number): Items {
    for (let i = 0; i < count; i++) to.push(from[start + i]);
    return to;
  },
  placeOf(places: Items, character: string): number {
    const code = character.charCodeAt(0);
    return code < places.length ? places[code] : -1;
  },
  keys(to: Items, from: Items): Items {
    for (let i = 0, n = from.length; i < n; i++) to.push(i);
    return to;
  },
  entries(to: Items, from: Items): Items {
    for (let i = 0, n = from.length; i < n; i++) to.push([i, from[i]]);
    return to;
  },
  /** `removed` is undefined where nobody wants it. */
  splice(
    removed: Items | undefined,
    items: Items,
    start: number,
    count: number,
    added: Items,
  ): unknown {
    const n = items.length;
    const more = added.length - count;
    for (let i = 0; i < count; i++) removed?.push(items[start + i]);
    for (let k = 0; k < added.length; k++) if (k < more) items.push(added[k]);
    if (more > 0) for (let i = n - 1; i >= start + count; i--) items[i + more] = items[i];
    if (more < 0) for (let i = start + count; i < n; i++) items[i + more] = items[i];
    for (let k = 0; k < added.length; k++) items[start + k] = added[k];
    items.length = n + more;
    return removed;
  },
  /** `f` is undefined for `flat`. */
  flatMap(to: Items, from: Items, f: Callback | undefined, self: unknown): Items {
    for (let i = 0, n = from.length; i < n; i++) {
      const item: unknown = f === undefined ? from[i] : f.call(self, from[i], i, from);
      if (Array.isArray(item)) item.forEach((one) => to.push(one));
      else to.push(item);
    }
    return to;
  },
  /** The order of a typed array's own sort, as far as a merge asks: -0 is before 0, and NaN is last. */
  ascending(x: number, y: number): number {
    if (x < y) return -1;
    if (x > y) return 1;
    return (y !== y && x === x) || (x === 0 && 1 / x < 1 / y) ? -1 : 0;
  },
  map(to: Items, from: Items, f: Callback, self: unknown): Items {
    for (let i = 0, n = from.length; i < n; i++) to[i] = f.call(self, from[i], i, from);
    return to;
  },
  filter(to: Items, from: Items, f: Callback, self: unknown): Items {
    for (let i = 0, n = from.length; i < n; i++) {
      const item = from[i];
      if (f.call(self, item, i, from)) to.push(item);
    }
    return to;
  },
  /** `from` is undefined where there is only a length. */
  from(
    to: Items,
    from: Items | undefined,
    count: number,
    f: ((item: unknown, index: number) => number) | undefined,
    self: unknown,
  ): Items {
    for (let i = 0; i < count; i++)
      to[i] = f === undefined ? (from?.[i] as number) : f.call(self, from?.[i], i);
    return to;
  },
  extreme(items: Items, choose: (a: number, b: number) => number, first: number): number {
    let best = first;
    for (let i = 0, n = items.length; i < n; i++) best = choose(best, items[i]);
    return best;
  },
  /** A stable merge sort, from runs that are sorted by insertion. `a` is a copy of the items, and `b` as long. */
  sort(
    items: Items,
    first: Items,
    second: Items,
    compare: (x: number, y: number) => number,
  ): Items {
    const n = items.length;
    let a = first;
    let b = second;
    for (let start = 0; start < n; start += 8) {
      for (let i = start + 1, end = Math.min(start + 8, n); i < end; i++) {
        const item = a[i];
        let j = i;
        for (; j > start && compare(item, a[j - 1]) < 0; j--) a[j] = a[j - 1];
        a[j] = item;
      }
    }
    for (let width = 8; width < n; width *= 2) {
      for (let start = 0; start < n; start += 2 * width) {
        const middle = Math.min(start + width, n);
        const end = Math.min(start + 2 * width, n);
        for (let i = start, j = middle, k = start; k < end; k++) {
          b[k] = i < middle && (j >= end || !(compare(a[j], a[i]) < 0)) ? a[i++] : a[j++];
        }
      }
      const sorted = b;
      b = a;
      a = sorted;
    }
    for (let i = 0; i < n; i++) items[i] = a[i];
    return items;
  },
};
