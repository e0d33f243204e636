// `node --expose-gc stress.js CALLS`: calls that end in every way, many at once, while functions are
// collected and workers come and go. It prints how much memory has grown, in MiB, over the calls that
// follow a fifth as many.
const assert = require('node:assert');
const { Worker, isMainThread } = require('node:worker_threads');
const { _mm_add_ps, alloc, compile, kernel, parallel } = require('immintrin');
const { Random } = require('immintrin/random');

const { gc } = globalThis;
const AT_ONCE = 50;

const source = (out, generators, steps, bad) => {
  const made = new Float64Array(out.length);
  parallel(out.length, (i) => {
    const own = new Float64Array(i + 1);
    for (let step = 0; step < steps; step++) own[i] += generators[i].normal();
    if (i === bad) throw new RangeError(`iteration ${i}`);
    made[i] = out[i] = 1 + Math.abs(own[i]);
  });
  return made;
};
const [kept, double] = [compile(source), kernel(['__m128'], (x) => _mm_add_ps(x, x))];

const WAYS = [
  async (f, generators) => {
    const out = alloc(Float64Array, 4, { shared: true });
    assert.deepStrictEqual([...(await f.async(out, generators, 3000, -1))], [...out]);
  },
  (f, generators) =>
    assert.rejects(f.async(new Float64Array(4), generators, 999, 2), /iteration 2/),
  (f, generators, number) => {
    const controller = new AbortController();
    const call = f.with({ signal: controller.signal });
    const promise = call.async(new Float64Array(4), generators, number % 64 ? 3000 : 1e15, -1);
    if (number % 64) controller.abort();
    else setTimeout(() => controller.abort(), 1);
    return assert.rejects(promise, { name: 'AbortError' });
  },
  (f, generators) => {
    const out = new Float64Array(4);
    const promise = f.async(out, generators, 100, -1);
    structuredClone(out.buffer, { transfer: [out.buffer] });
    return assert.rejects(promise, /detached or shrunk/);
  },
  (f, generators) => {
    const buffer = new ArrayBuffer(32, { maxByteLength: 64 });
    const promise = f.async(new Float64Array(buffer), generators, 100, -1);
    buffer.resize(0);
    return assert.rejects(promise, /detached or shrunk/);
  },
  (f, generators) =>
    assert.throws(() => f(new Float64Array(4), generators, 5000, 1), /iteration 1/),
  async () => {
    const xs = new Float32Array(1001).fill(1);
    assert.strictEqual((await double.with({ threads: 2 }).async(xs, xs))[1000], 2);
  },
];

const lists = Array.from({ length: AT_ONCE }, (_, seed) => new Random({ seed }).spawn(4));

/** A function and its arrays, to which only its call refers. */
function orphan(state) {
  const f = compile((flags, xs) => {
    while (Atomics.load(flags, 0) === 0) xs[0] = 1;
    return xs.length;
  });
  return f.async(state, new Int8Array(1 << 16));
}

async function interlude() {
  const state = alloc(Int32Array, 1, { shared: true });
  const [promise, worker] = [orphan(state), new Worker(__filename)];
  await new Promise((resolve, reject) => worker.once('message', resolve).once('error', reject));
  gc();
  await worker.terminate();
  gc();
  Atomics.store(state, 0, 1);
  assert.strictEqual(await promise, 1 << 16);
}

async function run(calls, between) {
  for (let done = 0; done < calls; done += AT_ONCE) {
    const start = (generators, at) =>
      WAYS[(done + at) % WAYS.length](kept.with({ threads: 1 + (at % 3) }), generators, done + at);
    await Promise.all(lists.map(start));
    await between(done);
  }
}

async function resident(calls) {
  const stride = AT_ONCE * Math.ceil(calls / AT_ONCE / 4);
  await run(calls, (done) => done % stride === 0 && interlude());
  for (let i = 0; i < 3; i++) await new Promise(setImmediate).then(() => gc());
  return process.memoryUsage.rss() / 2 ** 20;
}

async function main(calls) {
  const before = await resident(calls / 5);
  console.log((await resident(calls)) - before);
}

if (isMainThread) main(Number(process.argv[2]));
else run(Infinity, () => require('node:worker_threads').parentPort.postMessage('busy'));
