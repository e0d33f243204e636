// Single values without a native call. Where a law is a shift and a scale of a standard one, the
// standard one is previewed and the rest is done here, in the kernels' own order of operations, so
// parameters can change freely. Any case that needs more than that is left to the kernels.
import { Law } from './kinds';
import type { More } from './kinds';
import { LAST_DOUBLE, MARGIN, WIDEST_SPAN } from './margins';
import { Preview, Stream } from './stream';

const { fround } = Math;

const NO_DOUBLES = new Float64Array(0);
const NO_FLOATS = new Float32Array(0);
const NO_UINTS = new Uint32Array(0);
const NO_ULONGS = new BigUint64Array(0);
const NO_INTS = new Int32Array(0);

/** As `LAST_DOUBLE`. */
const LAST_FLOAT = 1 - 2 ** -24;

/** A standard gamma below this may have lost bits to underflow, which a scale would magnify. */
const LEAST_SCALABLE = 2 ** -1000;

/** A generator that makes fewer short fills than this does not repay the allocation of previews. */
const FIRST_FILLS = 8;

export class Scalars extends Stream {
  readonly uints = new Preview(NO_UINTS, Law.Bits, 0, 0);
  readonly ulongs = new Preview(NO_ULONGS, Law.Bits, 0, 0);
  private readonly units = new Preview(NO_DOUBLES, Law.Uniform, 0, 1);
  private readonly floatUnits = new Preview(NO_FLOATS, Law.Uniform, 0, 1);
  private readonly normals = new Preview(NO_DOUBLES, Law.Normal, 0, 1);
  private readonly floatNormals = new Preview(NO_FLOATS, Law.Normal, 0, 1);
  private readonly exponentials = new Preview(NO_DOUBLES, Law.Exponential, 1, 0);
  /** The top 53 bits of the first draw of any `integers`. */
  private readonly draws = new Preview(NO_DOUBLES, Law.Integers, 0, Number.MAX_SAFE_INTEGER);

  private readonly doubles: (Preview<Float64Array> | undefined)[] = [];
  private readonly floats: (Preview<Float32Array> | undefined)[] = [];
  private readonly keyed: (Preview<Float64Array> | undefined)[] = [];
  private ints: Preview<Int32Array> | undefined;
  private tinyGammas: Preview<Float64Array> | undefined;
  private bigints: Preview<BigUint64Array> | undefined;
  private shortFills = 0;

  /** Counts a short fill, and says whether to make it from previews. */
  previewsPay(): boolean {
    if (this.shortFills === FIRST_FILLS) return true;
    this.shortFills++;
    return false;
  }

  // These three write as many single values, up to 64.

  unitDoubles(out: Float64Array, count: number): void {
    const first = this.next(this.units, count);
    const { values } = this.units;
    for (let i = 0; i < count; i++) out[i] = values[first + i];
  }

  unitFloats(out: Float32Array, count: number): void {
    const first = this.next(this.floatUnits, count);
    const { values } = this.floatUnits;
    for (let i = 0; i < count; i++) out[i] = values[first + i];
  }

  normalDoubles(out: Float64Array, count: number, mean: number, deviation: number): void {
    const first = this.next(this.normals, count);
    const { values } = this.normals;
    for (let i = 0; i < count; i++) out[i] = shifted(mean, deviation, values[first + i]);
  }

  uint(): number {
    const index = this.next(this.uints);
    return this.uints.values[index];
  }

  ulong(): bigint {
    const index = this.next(this.ulongs);
    return this.ulongs.values[index];
  }

  unit(): number {
    return this.double(this.units);
  }

  /** As `unit`, but with 53 random bits from any engine. */
  fineUnit(): number {
    return this.double(this.draws) * 2 ** -53;
  }

  uniform(low: number, high: number): number {
    const u = this.unit();
    const x = low < 0 && high > 0 ? low * (1 - u) + high * u : low + (high - low) * u;
    return x < high && u < LAST_DOUBLE ? x : this.back().exact(Law.Uniform, low, high);
  }

  uniformFloat(low: number, high: number): number {
    const u = this.float(this.floatUnits);
    const x = fround(
      low < 0 && high > 0
        ? fround(low * fround(1 - u)) + fround(high * u)
        : low + fround(fround(high - low) * u),
    );
    if (x < high && u < LAST_FLOAT) return x;
    return this.back().float(this.floatsOf(Law.Uniform).tune(low, high));
  }

  normal(mean: number, deviation: number): number {
    return shifted(mean, deviation, this.double(this.normals));
  }

  /** For any other law that takes a location and a scale. */
  located(law: Law, location: number, scale: number): number {
    return shifted(location, scale, this.exact(law, 0, 1));
  }

  normalFloat(mean: number, deviation: number): number {
    const z = this.float(this.floatNormals);
    const x = fround(mean + fround(deviation * z));
    return Number.isFinite(x) ? x : fround(2 * fround(mean / 2 + fround((deviation / 2) * z)));
  }

  exponential(scale: number): number {
    return scale * this.double(this.exponentials);
  }

  gamma(shape: number, scale: number): number {
    const x = this.exact(Law.Gamma, shape, 1);
    if (x > LEAST_SCALABLE || scale === 1) return x * scale;
    this.tinyGammas ??= new Preview(NO_DOUBLES, Law.Gamma, NaN, NaN);
    return this.back().double(this.tinyGammas.tune(shape, scale));
  }

  /** SVRNG's uniform int. */
  scaled(first: number, last: number): number {
    const offset = sureFloor((last - first + 1) * this.unit());
    if (offset >= 0) return first + offset;
    const preview = this.scaledInts().tune(first, last);
    const index = this.back().next(preview);
    return preview.values[index];
  }

  integer(first: number, last: number): number {
    const span = last - first + 1;
    if (span > WIDEST_SPAN) return this.exact(Law.Integers, first, last);
    const offset = sureFloor(span * 2 ** -53 * this.double(this.draws));
    return offset >= 0 ? first + offset : this.back().exact(Law.Integers, first, last);
  }

  bigint(first: bigint, last: bigint): bigint {
    this.bigints ??= new Preview(NO_ULONGS, Law.Integers, NaN, NaN);
    const index = this.next(this.bigints.tune(0n, last - first));
    return first + this.bigints.values[index];
  }

  /** The kernel's own result for these parameters. */
  exact(law: Law, a: number, b: number): number {
    return this.double(this.doublesOf(law).tune(a, b));
  }

  /** The next value of a preview that `tuned` gave. */
  from(preview: Preview<Float64Array>): number {
    return this.double(preview);
  }

  /** A preview of its own for each `key`, set afresh. */
  tuned(key: number, law: Law, a: number, b: number, more: More): Preview<Float64Array> {
    const preview = (this.keyed[key] ??= new Preview(NO_DOUBLES, law, NaN, NaN));
    preview.a = NaN;
    preview.more = more;
    return preview.tune(a, b);
  }

  // The previews of finished results, which are tuned to the parameters of their last use.

  doublesOf(law: Law): Preview<Float64Array> {
    return (this.doubles[law] ??= new Preview(NO_DOUBLES, law, NaN, NaN));
  }

  floatsOf(law: Law): Preview<Float32Array> {
    return (this.floats[law] ??= new Preview(NO_FLOATS, law, NaN, NaN));
  }

  scaledInts(): Preview<Int32Array> {
    return (this.ints ??= new Preview(NO_INTS, Law.Scaled, NaN, NaN));
  }

  /** Gives back the position that was just taken. */
  private back(): this {
    this.read--;
    return this;
  }

  /** `next`, written out so that the common path has no call that could change anything. */
  private double(preview: Preview<Float64Array>): number {
    const { read } = this;
    if (read < preview.end) {
      this.read = read + 1;
      return preview.values[read - preview.start];
    }
    const index = this.next(preview);
    return preview.values[index];
  }

  private float(preview: Preview<Float32Array>): number {
    const index = this.next(preview);
    return preview.values[index];
  }
}

function shifted(location: number, scale: number, standard: number): number {
  const x = location + scale * standard;
  // The product may overflow where the sum fits. Half of it cannot.
  return Number.isFinite(x) ? x : 2 * (location / 2 + (scale / 2) * standard);
}

/** The floor of a rounded product, or -1 if rounding could have changed it. */
function sureFloor(product: number): number {
  const whole = Math.floor(product);
  const fraction = product - whole;
  return fraction > MARGIN && fraction < 1 - MARGIN ? whole : -1;
}
