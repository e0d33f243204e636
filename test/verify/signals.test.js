// An instruction that raises a signal. test/deep/emulators.test.js has a real one.
const fs = require('node:fs');
const { once } = require('node:events');
const { Worker } = require('node:worker_threads');
const { check, record, verify } = require('immintrin/verify');
const { addon } = require('../../dist/addon');
const { onHardware, scratch } = require('./support');

const { at } = scratch();
afterEach(() => jest.restoreAllMocks());

/** Marks the first case of each batch on hardware as the addon does after SIGILL. */
function raiseOnFirstCase() {
  const { runCases } = addon;
  jest.spyOn(addon, 'runCases').mockImplementation((id, backend, cases, ...rest) => {
    runCases(id, backend, cases, ...rest);
    if (backend === 1) cases.set([4, 0, 0, 0, 4], 8);
  });
}

onHardware('is a failure with its case, and the run goes on', async () => {
  raiseOnFirstCase();
  const report = await check({ only: '_mm_add_p?', cases: 5 });
  const crash = { kind: 'crash', message: 'the instruction raised SIGILL', actual: null };
  expect(report).toMatchObject({ passed: 8, failures: [crash, crash] });
});

onHardware('is left out of a recording', async () => {
  raiseOnFirstCase();
  const report = await record({ only: '_mm_add_ps', cases: 5, output: at('corpus') });
  expect(report).toMatchObject({
    ok: false,
    passed: 4,
    failures: [{ kind: 'crash', expected: null }],
  });
  expect(fs.readFileSync(at('corpus'), 'utf8').match(/"intrinsic"/g)).toHaveLength(4);
  expect(await verify(at('corpus'), { model: true })).toMatchObject({
    passed: 4,
    incomplete: false,
  });
});

onHardware("WebAssembly's traps, which use SIGSEGV, work beside a check and after it", async () => {
  // (module (memory 1) (func (export "f") (drop (i32.load (i32.const -1)))))
  const wasm =
    '0061736d01000000010401600000030201000503010001070501016600000a0a010800417f2802001a0b';
  const trap = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(wasm, 'hex'))).exports.f;
  const source = `require(${JSON.stringify(require.resolve('immintrin/verify'))})
    .check({ only: '_mm_div_p?', cases: 200000 })
    .then(({ ok }) => require('worker_threads').parentPort.postMessage(ok));`;
  const workers = [0, 1].map(() => new Worker(source, { eval: true }));
  let verdicts;
  const done = Promise.all(workers.map((worker) => once(worker, 'message'))).finally(
    () => (verdicts = true),
  );
  while (!verdicts) {
    expect(trap).toThrow(/out of bounds/);
    await new Promise(setImmediate);
  }
  expect((await done).flat()).toEqual([true, true]);
  expect(trap).toThrow(/out of bounds/);
});
