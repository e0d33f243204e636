// Programs as people first write them, beside the same flattened by hand to typed arrays, numbers
// and loops. Both are compiled. Then what it costs to pass an object.
import { alloc, compile, cpu } from 'immintrin';
import { fractions, integers } from '../data';
import { flatPrice, price } from '../drafts/black-scholes';
import { fft, flatFft } from '../drafts/fft';
import { MovingAverage, flatUpdate } from '../drafts/moving-average';
import { flatStep, step } from '../drafts/nbody';
import type { Bodies, Vectors } from '../drafts/nbody';
import { flatMatvec, matvec } from '../drafts/quantised';
import { flatSort, sort } from '../drafts/sort';
import { duel, requireClose, side } from '../duel';
import type { Side } from '../duel';
import { figure, printTable, speedup } from '../harness';

type Four<T> = [T, T, T, T];

/** Both sides' arrays start on a cache line, or luck in that would decide the ratio. */
function filled<T extends Float32Array | Float64Array>(array: T, salt: number): T {
  array.set(fractions(array.length, salt));
  return array;
}

const doubles = (length: number, salt = 0): Float64Array =>
  filled(alloc(Float64Array, length), salt);
const floats = (length: number, salt = 0): Float32Array =>
  filled(alloc(Float32Array, length), salt);

function row(title: string, ours: Side, peer: Side): string[] {
  const [theirs, time] = duel([peer, ours], requireClose);
  return [title, figure(time), figure(theirs), speedup(time, theirs)];
}

function prices(f: (...args: [...Four<Float64Array>, number, number]) => void): Side {
  const column = (salt: number): Float64Array => doubles(1024, salt).map((x) => x + 0.5);
  return side(f, () => [column(0), column(1), column(2), column(3), 0.05, 0.2]);
}

/** The transform and the sort work in place, so each call starts from a copy. */
function transforms(f: (re: Float64Array, im: Float64Array) => void): Side {
  const signal = doubles(4096);
  const run = (re: Float64Array, im: Float64Array): void => {
    re.set(signal);
    f(re, im.fill(0));
  };
  return side(run, () => [doubles(4096), doubles(4096)]);
}

function sorts(f: (a: Float32Array) => unknown): Side {
  const unsorted = floats(65_536);
  const run = (a: Float32Array): void => {
    a.set(unsorted);
    f(a);
  };
  return side(run, () => [floats(65_536)]);
}

const averages = (f: (average: MovingAverage, frame: Float32Array) => void): Side =>
  side(f, () => [
    Object.assign(new MovingAverage(0, 0.1), { data: floats(65_536, 1) }),
    floats(65_536),
  ]);

function steps(f: (bodies: Bodies, velocity: Vectors) => unknown): Side {
  const vectors = (salt: number): Vectors => ({
    x: floats(250, salt),
    y: floats(250, salt + 1),
    z: floats(250, salt + 2),
  });
  return side(f, () => [{ ...vectors(0), mass: floats(250, 3) }, vectors(4)]);
}

function products(f: (out: Float32Array, model: Buffer, x: Uint8Array) => void): Side {
  const [rows, blocks] = [128, 32];
  const model = Buffer.from(Uint8Array.from(integers(8 + rows * blocks * 18, 256)).buffer);
  model.writeUInt32LE(rows, 0);
  model.writeUInt32LE(32 * blocks, 4);
  // Each scale is a half float between 1 and 2.
  for (let at = 9; at < model.length; at += 18) model[at] = 0x3c;
  const x = Buffer.from(Uint8Array.from(integers(blocks * 36, 256, 1)).buffer);
  for (let block = 0; block < blocks; block++) x.writeFloatLE(1 / (block + 1), block * 36);
  return side(f, () => [new Float32Array(rows), model, x]);
}

function againstFlattened(): void {
  const flat = {
    fft: compile(flatFft),
    update: compile(flatUpdate),
    step: compile(flatStep),
    matvec: compile(flatMatvec),
    sort: compile(flatSort),
  };
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it goes back on the prototype
  MovingAverage.prototype.update = compile(MovingAverage.prototype.update);
  printTable([
    ['Program', 'as written, µs', 'flattened, µs', 'Speed-up'],
    row('Black-Scholes', prices(compile(price)), prices(compile(flatPrice))),
    row(
      'FFT',
      transforms(compile(fft)),
      transforms((re, im) => {
        flat.fft(re, im, new Float64Array(re.length / 2), new Float64Array(re.length / 2));
      }),
    ),
    row(
      'moving average',
      averages((average, frame) => {
        average.update(frame);
      }),
      averages((average, frame) => {
        flat.update(average.data, frame, average.alpha);
        average.frames++;
      }),
    ),
    row(
      'n-body',
      steps(compile(step)),
      steps(({ x, y, z, mass }, v) => {
        const [energy, fastest] = flat.step(x, y, z, mass, v.x, v.y, v.z);
        return { energy, fastest };
      }),
    ),
    row(
      'quantised matrix',
      products(compile(matvec)),
      products((out, model, x) => {
        flat.matvec(out, model, new Uint16Array(model.buffer), x, new Float32Array(x.buffer));
      }),
    ),
    row(
      'quicksort',
      sorts(compile(sort)),
      sorts((a) => {
        flat.sort(a, new Float32Array(a.length));
      }),
    ),
  ]);
}

function calls(): void {
  const CALLS = 1000;
  const options = { xs: floats(16), at: 3, gain: 0.5, bias: 0.25, invert: false };
  const apart = compile(
    (xs: Float32Array, at: number, gain: number, bias: number, invert: boolean) =>
      invert ? bias - gain * xs[at] : bias + gain * xs[at],
  );
  const together = compile(({ xs, at, gain, bias, invert }: typeof options) =>
    invert ? bias - gain * xs[at] : bias + gain * xs[at],
  );
  // Each loop has a call site of its own, as a user's would.
  const loops = [
    (): number => {
      const { xs, at, gain, bias, invert } = options;
      let total = 0;
      for (let call = 0; call < CALLS; call++) total += apart(xs, at, gain, bias, invert);
      return total;
    },
    (): number => {
      let total = 0;
      for (let call = 0; call < CALLS; call++) total += together(options);
      return total;
    },
  ];
  const [five, one] = duel(loops.map((loop) => side(loop, () => []))).map(
    (time) => (1000 * time) / CALLS,
  );
  printTable([
    ['A call with', 'ns', 'Times the first'],
    ['five arguments', figure(five), '1'],
    ['an object of five properties', figure(one), figure(one / five)],
  ]);
}

if (cpu.target === 'scalar') {
  console.log('Skipped: on this target a compiled function is the plain one.');
} else {
  againstFlattened();
  printTable([
    ['Program with no intrinsics', 'compiled, µs', 'warm V8, µs', 'Speed-up'],
    row('Black-Scholes', prices(compile(price)), prices(price)),
  ]);
  calls();
}
