// Each way to stop a call, on each kind of endless one. These need no test runner: see main.js.
const assert = require('node:assert');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const vm = require('node:vm');
const { Worker } = require('node:worker_threads');
const { _mm_getcsr, _mm_setcsr, _mm512_cos_pd, kernel } = require('immintrin');
const { Random } = require('immintrin/random');
const { ENDLESS, FOR_EVER, generators, rng } = require('./endless');
const { flags, hasJit, same, until } = require('./support');

const NAMES = Object.keys(ENDLESS);
const PRELUDE = `const { ENDLESS, FOR_EVER } = require(${JSON.stringify(path.join(__dirname, 'endless.js'))});`;

/** Gives the worker once its calls have begun. `call` may use `f` and `state`. */
const WORKER = `const { Worker } = require('node:worker_threads');
async function busyWorker(name, call) {
  const state = new Int32Array(new SharedArrayBuffer(16));
  const text = ${JSON.stringify(PRELUDE)} +
    "const { name, state } = require('node:worker_threads').workerData, f = ENDLESS[name];" + call;
  const worker = new Worker(text, { eval: true, workerData: { name, state } });
  while (Atomics.load(state, 0) === 0) await new Promise((resolve) => setTimeout(resolve, 1));
  return { worker, state };
}`;
const busyWorker = vm.runInThisContext(`(require) => { ${WORKER}; return busyWorker; }`)(() => ({
  Worker,
}));

/** Each is where its position says, as a generator that had only skipped there would be. */
function checkGenerators() {
  for (const one of [rng, ...generators]) {
    const twin = Random.fromJSON(one.toJSON());
    same([one.normal(), one.integers(9)], [twin.normal(), twin.integers(9)]);
  }
}

async function exitCodeOf(program) {
  const child = spawn(process.execPath, ['-e', program], { stdio: 'inherit' });
  const [code] = await once(child, 'exit');
  return code;
}

const scenarios = {
  'a timeout of vm stops each, and all can be used afterwards'() {
    for (const f of Object.values(ENDLESS)) {
      const state = flags();
      f.prepare(state, FOR_EVER);
      _mm_setcsr(0x1f80);
      while (state[0] === 0) {
        const context = { run: () => f(state, FOR_EVER) };
        assert.throws(() => vm.runInNewContext('run()', context, { timeout: 10 }), /timed out/);
      }
      assert.strictEqual(_mm_getcsr() & ~0x3f, 0x1f80);
      checkGenerators();
      f(state.fill(0), 1);
      assert(state[0] > 0);
    }
  },

  async 'a signal stops each'() {
    for (const f of Object.values(ENDLESS)) {
      const [state, controller] = [flags(), new AbortController()];
      const promise = f.with({ signal: controller.signal }).async(state, FOR_EVER);
      await until(() => state[0] > 0);
      controller.abort();
      await assert.rejects(promise, { name: 'AbortError' });
      checkGenerators();
      await f.async(state, 1);
    }
  },

  'a timeout stops a long kernel, on either back end'() {
    // Its pages are given memory only when they are touched.
    const xs = new Float64Array(2 ** 26);
    const body = (x) => Array.from({ length: 4 }).reduce((y) => _mm512_cos_pd(y), x);
    for (const [backend, threads] of [
      ['auto', 1],
      ['blocks', 1],
      ['auto', 2],
    ]) {
      const cosines = kernel(['__m512d'], body, { backend }).with({ threads });
      const out = new Float64Array(xs.length);
      while (out[0] === 0) {
        const context = { run: () => cosines(out, xs) };
        assert.throws(() => vm.runInNewContext('run()', context, { timeout: 2 }), /timed out/);
      }
      assert.strictEqual(out.at(-1), 0);
    }
  },

  async 'the end of a worker stops each, and its async calls'() {
    const both = 'f.async(state.slice(), 1).then(() => f(state, FOR_EVER));';
    const many = 'for (let i = 0; i < 20; i++) f.async(state, FOR_EVER).catch(() => {});';
    const cases = [
      ...NAMES.map((name) => [name, both]),
      ['a loop', many],
      ['the body of parallel', many],
      // The call waits for a task that will never be run.
      ['the body of parallel', `${many} for (;;);`],
    ];
    for (const [name, call] of cases) {
      const { worker, state } = await busyWorker(name, call);
      assert.strictEqual(await worker.terminate(), 1);
      state[1] = -1;
      await new Promise((resolve) => setTimeout(resolve, 2));
      assert.strictEqual(state[1], -1);
    }
  },

  async 'process.exit() ends a process whose workers and async calls are in each'() {
    const program = `${PRELUDE} ${WORKER}
      (async () => {
        const names = ['a loop', 'a recursion through helpers', 'the body of parallel'];
        for (const name of names) await busyWorker(name, 'f(state, FOR_EVER)');
        const state = new Int32Array(new SharedArrayBuffer(16));
        for (const name of names.reverse()) ENDLESS[name].async(state, FOR_EVER);
        setInterval(() => state[0] > 0 && process.exit(7), 1);
      })();`;
    assert.strictEqual(await exitCodeOf(program), 7);
  },

  async 'a call in flight keeps the process alive, and idle threads do not'() {
    const program = `${PRELUDE}
      const state = new Int32Array(new SharedArrayBuffer(16));
      ENDLESS['the body of parallel'](state, 1);
      ENDLESS['a counted loop'].async(state, 5e7).then(() => (process.exitCode = 9));`;
    assert.strictEqual(await exitCodeOf(program), 9);
  },

  async 'the addon can go with the only worker that has loaded it, and come again'() {
    const program = `${WORKER}
      (async () => {
        for (let i = 0; i < 2; i++) {
          const { worker } = await busyWorker('the body of parallel', 'f.async(state, FOR_EVER)');
          await worker.terminate();
          await new Promise((resolve) => setTimeout(resolve, 20));
        }
        process.exitCode = 5;
      })();`;
    assert.strictEqual(await exitCodeOf(program), 5);
  },
};

// Windows has no signal that one process can send another, and only Node has this REPL.
if (process.platform !== 'win32' && !process.versions.bun) {
  scenarios['Ctrl-C in the REPL stops each'] = async () => {
    const repl = spawn(process.execPath, ['-i'], { stdio: ['pipe', 'pipe', 'inherit'] });
    let output = '';
    repl.stdout.on('data', (data) => (output += data));
    repl.stdin.write(`${PRELUDE} const state = new Int32Array(4);\n`);
    for (const [index, name] of NAMES.entries()) {
      const f = `ENDLESS['${name}']`;
      const announce = `fs.writeSync(1, 'begun ' + ${index})`;
      repl.stdin.write(`${f}.prepare(state, FOR_EVER); ${announce}; ${f}(state, FOR_EVER)\n`);
      await until(() => output.includes(`begun ${index}`));
      await new Promise((resolve) => setTimeout(resolve, 20));
      repl.kill('SIGINT');
      await until(() => output.split('ERR_SCRIPT_EXECUTION_INTERRUPTED').length > index + 1);
    }
    repl.stdin.end(`ENDLESS['a counted loop'](state, 3) + ' is right'\n`);
    await once(repl, 'close');
    assert.match(output, /3 is right/);
  };
}

module.exports = hasJit ? scenarios : {};
