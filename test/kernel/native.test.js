// The native side holds its own, and gives back what it takes.
const { once } = require('node:events');
const fs = require('node:fs');
const { Worker } = require('node:worker_threads');
const simd = require('immintrin');
const { addon, capture, exchangeWith, fuzz, inProcess, samplePrograms } = require('./native');

const makeDouble = (backend) => simd.kernel(['__m128'], (x) => simd._mm_add_ps(x, x), { backend });
const withJit = simd.cpu.target === 'scalar' ? test.skip : test;
const jitOnLinux = process.platform === 'linux' ? withJit : test.skip;

test('a damaged program is refused, or stays inside its outputs', () => {
  const loaded = fuzz(samplePrograms(simd, 20), 1, 5000);
  expect(loaded).toBeGreaterThan(200);
  expect(loaded).toBeLessThan(4500);
});

test('what is no program is refused', () => {
  const [program] = capture(() => makeDouble('blocks'));
  for (const junk of [undefined, 1, [], {}, new Uint8Array(3), program.buffer]) {
    expect(() => addon.loadKernel(junk)).toThrow(/typed array|size/);
  }
  for (let length = 0; length < program.length; length++) {
    expect(() => addon.loadKernel(program.subarray(0, length))).toThrow('malformed');
  }
});

test.each(['auto', 'blocks'])(
  'a loaded kernel checks its own arguments, with backend %s',
  (backend) => {
    const [program, code, , stackBytes] = capture(() => makeDouble(backend));
    const load = (exchange) => addon.loadKernel(program, code, exchange, stackBytes);
    const exchange = exchangeWith(0x1f80);
    const run = load(exchange);
    const [out, xs] = [new Float32Array(9), new Float32Array(9).fill(1)];
    const detached = new Float32Array(9);
    structuredClone(detached.buffer, { transfer: [detached.buffer] });
    expect(() => run()).toThrow('typed array');
    expect(() => run(out, [1])).toThrow('typed array');
    expect(() => load(xs.buffer)).toThrow('typed array');
    expect(() => load(new Uint8Array(8))(out, xs)).toThrow('too small');
    expect(() => load(detached)(out, xs)).toThrow('too small');
    expect(() => load(exchangeWith(0))(out, xs)).toThrow('unmasked');
    expect(run(out, xs.subarray(1))).toBe(1);
    expect(run(out, detached)).toBe(1);
    expect(run(out.subarray(1), out.subarray(0, 8))).toBe(0x10001);
    expect(out).toEqual(new Float32Array(9));
    expect(run(out, xs)).toBeUndefined();
    expect(out).toEqual(xs.map(() => 2));
    structuredClone(exchange.buffer, { transfer: [exchange.buffer] });
    expect(() => run(out, xs)).toThrow('the stage has been detached');
  },
);

withJit('where executable memory is refused, a kernel runs on blocks', () => {
  const { loadKernel } = addon;
  const spy = jest
    .spyOn(addon, 'loadKernel')
    .mockImplementation((words, code, exchange) =>
      code ? undefined : loadKernel(words, code, exchange),
    );
  const double = makeDouble('auto');
  spy.mockRestore();
  expect([double.backend, double.reason]).toEqual([
    'blocks',
    'the system refuses executable memory',
  ]);
  expect([...double(new Float32Array(1), Float32Array.of(4))]).toEqual([8]);
});

withJit('the JIT needs no WebAssembly', () => {
  const program = `
    const { compile, kernel, _mm_add_ps } = require('immintrin');
    const double = kernel(['__m128'], (x) => _mm_add_ps(x, x));
    const triple = compile((x) => 3 * x);
    const results = [double(new Float32Array(1), Float32Array.of(4))[0], triple(4)];
    console.log(JSON.stringify([typeof WebAssembly, double.backend, triple.backend, ...results]));`;
  expect(inProcess(['--jitless'], program)).toEqual(['undefined', 'jit', 'jit', 8, 12]);
});

withJit(
  'a compiled function writes no result to an exchange that was detached while it ran',
  () => {
    const [program, code, stage, ...layout] = capture(
      // JavaScript makes an array that is returned.
      () => simd.compile((x) => Float64Array.of(x))(0.5),
      'loadFunction',
    );
    const exchange = exchangeWith(0x1f80);
    const run = addon.loadFunction(program, code, exchange, ...layout);
    const detach = () =>
      new Float64Array(structuredClone(exchange.buffer, { transfer: [exchange.buffer] }));
    const workspace = new Uint8Array(65536);
    expect(() => run(detach, workspace)).toThrow('the stage has been detached');
    expect(() => structuredClone(stage.buffer, { transfer: [stage.buffer] })).toThrow();
  },
);

test('without SharedArrayBuffer, the stage is plain memory', () => {
  const program = `
    delete globalThis.SharedArrayBuffer;
    const { compile, kernel, _mm_add_ps, _mm_set1_ps } = require('immintrin');
    const double = (x) => _mm_add_ps(x, x);
    console.log(JSON.stringify([
      require('../../dist/intrinsics/stage').stage.frame.constructor.name,
      double(_mm_set1_ps(1)).f32[0],
      kernel(['__m128'], double)(new Float32Array(1), Float32Array.of(4))[0],
      compile((x) => 3 * x)(4),
    ]));`;
  expect(inProcess([], program)).toEqual(['ArrayBuffer', 2, 8, 12]);
});

test('an array that a compiled function returns is not shared', () => {
  const { buffer } = simd.compile(() => new Float32Array(4))();
  expect(Object.prototype.toString.call(buffer)).toBe('[object ArrayBuffer]');
});

jitOnLinux('machine code is executable and not writable', () => {
  const bytesWith = (permissions) =>
    [...fs.readFileSync('/proc/self/maps', 'utf8').matchAll(/^(\w+)-(\w+) (\S+) \w+ 00:00 0 *$/gm)]
      .filter((match) => match[3] === permissions)
      .reduce((sum, [, start, end]) => sum + parseInt(end, 16) - parseInt(start, 16), 0);
  const args = capture(() => makeDouble('auto'));
  const before = bytesWith('r-xp');
  const kept = Array.from({ length: 500 }, () => addon.loadKernel(...args));
  expect(bytesWith('r-xp') - before).toBeGreaterThanOrEqual(4096 * kept.length);
});

test('a call needs no memory that grows with its arrays', () => {
  const program = `
    const { kernel, _mm_add_ps, _mm_mul_ps } = require('immintrin');
    const xs = new Float32Array(2 ** 24 + 1).fill(1);
    const runs = ['auto', 'blocks'].map((backend) => kernel(['__m128'], (x) => _mm_add_ps(_mm_mul_ps(x, x), x), { backend }));
    const before = process.resourceUsage().maxRSS;
    for (const run of runs) run(xs, xs);
    console.log(JSON.stringify([xs.at(-1), (process.resourceUsage().maxRSS - before) / 1024]));`;
  const [last, megabytes] = inProcess([], program);
  expect(last).toBe(6);
  // The array is 64 MB.
  expect(megabytes).toBeLessThan(16);
});

test('workers can be terminated, or throw, while they hold and run kernels', async () => {
  const program = `
    const { parentPort, workerData } = require('node:worker_threads');
    const simd = require(workerData.path);
    simd._MM_SET_ROUNDING_MODE(simd._MM_ROUND_DOWN);
    const make = (backend) => simd.kernel(['__m512'], (x) => simd._mm512_div_ps(simd._mm512_set1_ps(1), x), { backend });
    const held = [make('auto'), make('blocks')];
    parentPort.postMessage(held.map((run) => run(new Float32Array(1), Float32Array.of(3))[0]));
    const xs = new Float32Array(1e5).fill(3);
    for (let i = 0; workerData.endless || i < 20; i++) held[held.push(make(i % 2 ? 'auto' : 'blocks')) - 1](xs, xs);
    throw new Error('done');`;
  const before = simd._mm_getcsr();
  const results = await Promise.all(
    [true, true, false].map(async (endless) => {
      const workerData = { path: require.resolve('immintrin'), endless };
      const worker = new Worker(program, { eval: true, workerData }).on('error', () => {});
      const exited = new Promise((resolve) => worker.on('exit', resolve));
      const [thirds] = await once(worker, 'message');
      if (endless) setTimeout(() => worker.terminate(), 30);
      return [await exited, ...thirds];
    }),
  );
  expect(results).toEqual(Array(3).fill([1, 0.3333333134651184, 0.3333333134651184]));
  expect(simd._mm_getcsr()).toBe(before);
  expect([...makeDouble('auto')(new Float32Array(1), Float32Array.of(4))]).toEqual([8]);
});
