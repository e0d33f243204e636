// What needs a process of its own: calls that fail or are cut short, the inspector, warnings and threads.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { cpu } = require('immintrin');

const withJit = cpu.target === 'scalar' ? test.skip : test;
let folder;

beforeAll(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'immintrin-'))));
afterAll(() => fs.rmSync(folder, { recursive: true }));

/** Runs the body of an async function in a sloppy file. Gives what it returns, and what it wrote to stderr. */
function run(body, { flags = [], env = {} } = {}) {
  const file = path.join(folder, 'program.js');
  const [own, random] = ['immintrin', 'immintrin/random'].map((name) =>
    JSON.stringify(require.resolve(name)),
  );
  fs.writeFileSync(
    file,
    `const { compile } = require(${own}), { Random } = require(${random}), vm = require('node:vm');
    const attempt = (f) => { try { return f(); } catch (error) { return error.code ?? error.name; } };
    (async () => { ${body} })().then((result) => result === undefined || console.log(JSON.stringify(result)));`,
  );
  const { stdout, stderr } = spawnSync(process.execPath, [...flags, file], {
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });
  return { result: stdout === '' ? stderr : JSON.parse(stdout), stderr };
}

describe('a call that fails leaves nothing behind', () => {
  test('when an outer variable has no value yet', () => {
    const { result } = run(`
      let table; const [add, look] = [compile((x) => x + K), compile((i) => table[i])];
      const early = [attempt(() => add(1)), attempt(() => look(0))];
      const K = 5; table = Int32Array.of(7);
      return [...early, add(1), look(0)];`);
    expect(result).toEqual(['ERR_IMMINTRIN_COMPILE', 'ERR_IMMINTRIN_COMPILE', 6, 7]);
  });

  test('when the stack runs out', () => {
    const { result } = run(`
      const K = 3, leaf = compile((x) => x * K); let got;
      (function descend() { try { descend(); } catch {} try { got ??= leaf(1); } catch {} })();
      return [got, compile((x) => x + K)(1)];`);
    expect(result).toEqual([3, 4]);
  });

  test('when a timeout lands in the compiler', () => {
    const { result } = run(`
      const K = 5, a = (x) => x + K, b = (x) => x * K, check = () => compile((x) => a(x) + b(x))(1);
      check(); globalThis.go = () => { for (;;) check(); };
      const codes = Array.from({ length: 60 }, (_, i) => attempt(() => vm.runInThisContext('go()', { timeout: 2 + (i % 7) })));
      return [[...new Set(codes)], check()];`);
    expect(result).toEqual([['ERR_SCRIPT_EXECUTION_TIMEOUT'], 11]);
  });

  test('when a timeout lands in a loop that calls the engine', () => {
    const { result } = run(`
      const gamma = compile((xs) => { for (let i = 0; i < xs.length; i++) xs[i] **= 2.2; });
      const xs = new Float64Array(2e7).fill(0.5); gamma(new Float64Array(1));
      const code = attempt(() => vm.runInNewContext('gamma(xs)', { gamma, xs }, { timeout: 20 }));
      return [code, xs.every((x) => x === 0.5 || x === 0.5 ** 2.2), xs.at(-1)];`);
    expect(result).toEqual(['ERR_SCRIPT_EXECUTION_TIMEOUT', true, 0.5]);
  });

  test('in the function or in its generator', () => {
    const { result } = run(`
      const walk = compile((rng, n, last) => { for (let i = 0; i < n; i++) last[0] = rng.random() + i ** 0.5 * 0; });
      const [rng, last] = [new Random({ seed: 1 }), new Float64Array(1)];
      walk(rng, 1, last);
      const code = attempt(() => vm.runInNewContext('walk(rng, 1e10, last)', { walk, rng, last }, { timeout: 50 }));
      const twin = new Random({ seed: 1 });
      twin.random(new Float64Array(Number(rng.position)));
      walk(rng, 1, last);
      return [code, rng.position > 2, last[0] === twin.random(), rng.random() === twin.random()];`);
    expect(result).toEqual(['ERR_SCRIPT_EXECUTION_TIMEOUT', true, true, true]);
  });
});

describe('finding outer values', () => {
  const COUNT = `const { Session } = require('node:inspector'), { post } = Session.prototype; let reads = 0;
    Session.prototype.post = function (method, ...rest) { reads += method === 'Runtime.getProperties'; return post.call(this, method, ...rest); };`;

  test('keeps the ids of heap snapshots', () => {
    const { result } = run(`
      class Marker {} globalThis.kept = new Marker(); const K = 5;
      async function id() {
        let text = ''; for await (const part of require('node:v8').getHeapSnapshot()) text += part;
        const { snapshot: { meta }, nodes, strings } = JSON.parse(text), object = meta.node_types[0].indexOf('object');
        for (let i = 0; i < nodes.length; i += meta.node_fields.length) if (nodes[i] === object && strings[nodes[i + 1]] === 'Marker' && nodes[i + 3] > 0) return nodes[i + 2];
      }
      const before = await id(); compile((x) => x + K)(1);
      return [before, await id()];`);
    expect(result).toEqual([expect.any(Number), result[0]]);
  });

  test('asks no inspector if `uses` is complete', () => {
    const { result } = run(`${COUNT}
      const K = 2, lib = { half: (x) => x / K }, f = compile((x) => Math.abs(lib.half(x)), { uses: () => [K, lib.half] });
      return [f(-8), f(6), reads];`);
    expect(result).toEqual([4, 3, 0]);
  });

  test('reads a large scope once for all its helpers, and no other scope in its place', () => {
    const { result } = run(`${COUNT}
      const names = Array.from({ length: 5000 }, (_, i) => 'v' + i), helpers = names.slice(0, 8).map((name) => 'h' + name);
      const f = new Function('var K = 1, ' + names + '; globalThis.all = () => [' + names + '];' +
        helpers.map((name, i) => 'const ' + name + ' = (x) => x + K + ' + i + ';').join('') +
        'const { other } = ((K) => { const other = (x) => x * K; return { other }; })(100);' +
        'return (x) => other(x) + ' + helpers.map((name) => name + '(x)').join('+'))();
      return [compile(f)(1) === f(1), reads];`);
    expect(result).toEqual([true, 2]);
  });

  test('never takes another variable for the name of a function expression around it', () => {
    const { result } = run(`
      const gain = { value: 100 }; globalThis.keep = () => gain;
      const inside = (function gain() { gain.value = 3; return compile((x) => x + gain.value)(1); })();
      const made = (function gain() { gain.value = 5; return (y) => y * gain.value; })();
      const byMethod = { gain() { return (z) => z - gain.value; } }.gain();
      return [inside, attempt(() => compile(made)(1)), compile(byMethod)(1)];`);
    expect(result).toEqual([4, 'ERR_IMMINTRIN_COMPILE', -99]);
  });

  test('keeps alive neither its neighbours nor its first arguments', () => {
    const body = `
      let [samples, given] = [new Float64Array(9), { xs: [Int8Array.of(1)] }];
      const refs = [samples, given, given.xs, given.xs[0]].map((value) => new WeakRef(value)), K = (() => samples.length)();
      globalThis.f = compile((o, i) => K * o.xs[i][0]); f(given, 0); samples = given = null;
      await new Promise(setImmediate); gc();
      return refs.map((ref) => ref.deref() !== undefined);`;
    expect(run(body, { flags: ['--expose-gc'] }).result).toEqual([false, false, false, false]);
  });

  withJit('warns once of a variable that has been rebound', () => {
    const { result, stderr } = run(`
      let gain = 2; const f = compile((x) => x * gain); f(1); f(1); gain = 3;
      return [...new Set(Array.from({ length: 300 }, () => f(1)))];`);
    expect(result).toEqual([2]);
    expect(stderr.match(/gain has been given a new value.*uses: \(\) => \[gain\]/g)).toHaveLength(
      1,
    );
  });
});

withJit('failed speculations cost a few compilations in all', () => {
  const body = `
    const names = Array.from({ length: 16 }, (_, i) => 'd' + i), pick = () => [3, -3, 0, 0.5, 2 ** 40][Math.floor(5 * Math.random())];
    const plain = new Function('xs', ...names, names.map((d, i) => 'xs[' + i + '] = (xs[' + i + '] / ' + d + ') | 0;').join(''));
    const f = compile(plain), variants = new Set(); let agrees = true;
    for (let call = 0; call < 500; call++) {
      const [ds, a, b] = [names.map(() => (call ? pick() : 3)), new Int32Array(16).fill(-77), new Int32Array(16).fill(-77)];
      f(a, ...ds); plain(b, ...ds); variants.add(f.modelled); agrees &&= a.join() === b.join();
    }
    return [agrees, variants.size <= 4];`;
  expect(run(body).result).toEqual([true, true]);
});

test('past 128 variants the least used is dropped, with one warning', () => {
  const { result, stderr } = run(`
    const f = compile((mode, x) => (mode === 'twice' ? 2 * x : x)); f('twice', 1); const kept = f.modelled;
    for (let i = 0; i < 140; i++) f('other' + i, 1), f('twice', 1);
    return [f('other0', 4), f('twice', 4), f.modelled === kept];`);
  expect(result).toEqual([4, 8, true]);
  expect(stderr.match(/more than 128 kinds of call/g)).toHaveLength(1);
});

test.each([
  ['if (flags[0]) return i;'],
  ['if (done) return i; if (flags[0] === 1) done = true;'],
  ['if (i >= n - flags[0] * n) return i;'],
])('a loop sees a flag in shared memory: %s', (exit) => {
  const { result } = run(`
    const { Worker } = require('node:worker_threads'), flags = new Int32Array(new SharedArrayBuffer(8));
    const search = compile((flags, n) => { let done = false; for (let i = 0; i < n; i++) { ${exit} } return -1; });
    search(flags, 1);
    const worker = new Worker('const { workerData: flags } = require("worker_threads"); Atomics.wait(flags, 1, 0); Atomics.wait(flags, 0, 0, 30); flags[0] = 1', { eval: true, workerData: flags });
    await new Promise((resolve) => worker.once('online', resolve));
    Atomics.store(flags, 1, 1); Atomics.notify(flags, 1);
    return search(flags, 4e10) >= 0;`);
  expect(result).toBe(true);
});

withJit(
  "a recursion goes deep on a worker's small stack, and arrays made in a loop do not pile up",
  () => {
    const { result } = run(`
    const { Worker, isMainThread, parentPort } = require('node:worker_threads');
    if (isMainThread) return new Promise((resolve) => new Worker(__filename, { resourceLimits: { stackSizeMb: 0.6 } }).once('message', resolve));
    const down = compile(function down(n) { return n === 0 ? 0 : 1 + down(n - 1); });
    const churn = compile((n, size) => { let last = new Uint8Array(1); for (let i = 0; i < n; i++) last = new Uint8Array(size).fill(last[0] + 1); return last[0]; });
    parentPort.postMessage([down(15000), attempt(() => down(1e9)), churn(2000, 2 ** 20), process.resourceUsage().maxRSS < 2 ** 20]);`);
    expect(result).toEqual([15000, 'RangeError', 2000 % 256, true]);
  },
);

describe('IMMINTRIN_DEBUG', () => {
  const body = `return compile((xs) => { let s = 0; for (let i = 0; i < xs.length; i++) s += xs[i & 3]; return s; })(Int8Array.of(1, 2, 3, 4));`;
  const stagesOf = (stderr) => [...stderr.matchAll(/^; after (.*)/gm)].map(([, stage]) => stage);

  withJit('dump prints the IR after each pass, and no-optimise skips the optional ones', () => {
    const [usual, plain] = ['dump,verify', 'dump, no-optimise'].map((options) =>
      run(body, { env: { IMMINTRIN_DEBUG: options } }),
    );
    expect([usual.result, plain.result]).toEqual([10, 10]);
    expect(stagesOf(usual.stderr)).toEqual(
      expect.arrayContaining(['the front end', 'representations', 'loop predication', 'lowering']),
    );
    expect(stagesOf(plain.stderr)).not.toContain('loop predication');
    expect(plain.stderr.split('; after').at(-1)).toMatch(/load.*checked by v\d+/);
  });

  test('takes no other word', () => {
    expect(run(body, { env: { IMMINTRIN_DEBUG: 'dumb' } }).stderr).toContain(
      'IMMINTRIN_DEBUG must be a list of dump, verify, no-optimise',
    );
  });
});
