// Checks generated AArch64 code, with no test runner. On an Arm machine it runs there. On x86 it runs
// under QEMU, as the CPU that `--cpu` names. It prints what it has counted, and fails at a difference.
//
//   node test/arm64/check.js --cpu max --every 1 --programs 10000 --kernels 500 --cases --cookbook
const assert = require('node:assert');
const { setImmediate } = require('node:timers/promises');
const { parseArgs } = require('node:util');

const text = (fallback) => ({ type: 'string', default: fallback });
const { values: options } = parseArgs({
  options: {
    cpu: text('neoverse-n1'),
    /** The folder whose `build/Release` has the addon for AArch64. Without it, one is built. */
    addon: text(''),
    /** Takes one in so many of the intrinsics and maths functions, or none. */
    every: text('0'),
    only: text(''),
    programs: text('0'),
    theme: text(''),
    loops: text('0'),
    floats: text('0'),
    kernels: text('0'),
    first: text('0'),
    cases: { type: 'boolean' },
    cookbook: { type: 'boolean' },
  },
});
const [every, programs, kernels, first] = ['every', 'programs', 'kernels', 'first'].map((name) =>
  Number(options[name]),
);

if (process.arch !== 'arm64') {
  const { armAddon, armNode } = require('../../out/tools/scripts/release/arm64');
  require('./remote').useRemote(armNode(options.cpu), options.addon || armAddon());
}

const { WATCHED } = require('../../dist/intrinsics/frame');
const { words } = require('../../dist/intrinsics/stage');
const {
  allIntrinsics,
  intrinsicWithId,
  mathsIdOf,
  signatureTable,
} = require('../../dist/intrinsics/catalog');
const { fuzz } = require('../compiler/fuzz');
const { fuzzLoops } = require('../compiler/plain-loops/fuzz');
const { compare, loadCompiler } = require('../compiler/single');
const { checkProgram, pools } = require('../kernel/random');
const { DEFAULT_MXCSR } = require('../kernel/support');

const simd = loadCompiler();
const [FLAGS, INEXACT] = [0x3f, 0x20];
/** Programs between turns of the event loop, on which dropped machine code is freed. */
const TURN = 200;

const threadWith = (watched, mxcsrFor) => ({
  _mm_setcsr(mxcsr) {
    simd._mm_setcsr(mxcsrFor(mxcsr));
    words[WATCHED] = watched;
  },
  _mm_getcsr: () => simd._mm_getcsr() | (watched ? 0 : FLAGS),
});

/** One that has never looked at MXCSR gets relaxed code. Exact code leaves the model once "inexact" is set. */
const THREADS = [
  threadWith(0, () => DEFAULT_MXCSR),
  threadWith(1, () => DEFAULT_MXCSR | INEXACT),
  threadWith(1, (mxcsr) => mxcsr),
  threadWith(0, () => DEFAULT_MXCSR),
  threadWith(1, (mxcsr) => mxcsr | INEXACT),
];

async function checkIntrinsics() {
  const maths = signatureTable.maths.map((name) => intrinsicWithId(mathsIdOf(name)));
  const chosen = [...allIntrinsics(), ...maths].filter(
    ({ name }, at) => at % every === first % every && new RegExp(options.only).test(name),
  );
  const differences = [];
  let modelled = 0;
  for (const [at, intrinsic] of chosen.entries()) {
    // Each kind of data meets each thread. Every other intrinsic has constants among its arguments.
    const cases = intrinsic.mxcsr ? 6 * THREADS.length : 12;
    const threads = intrinsic.control ? [THREADS[2]] : THREADS;
    const { compiled, difference } = compare(simd, intrinsic, intrinsic.id + first, cases, threads);
    if (difference) differences.push(difference);
    else assert.strictEqual(compiled.backend, 'jit', intrinsic.name);
    modelled += compiled.modelled.length > 0;
    if (at % TURN === 0) await setImmediate();
  }
  if (differences.length > 0)
    console.error(
      differences.map(({ text: call }) => call),
      differences.slice(0, 4),
    );
  assert.strictEqual(differences.length, 0);
  return { tried: chosen.length, modelled };
}

async function checkPrograms() {
  const classes = require('immintrin/classes');
  const themes = options.theme ? [options.theme] : [];
  const total = {};
  for (let done = 0; done < programs; done += TURN) {
    const count = Math.min(TURN, programs - done);
    const tally = fuzz(simd, classes, first + done, count, { themes, threads: THREADS });
    for (const key in tally) total[key] = (total[key] ?? 0) + tally[key];
    await setImmediate();
  }
  return total;
}

function checkKernels() {
  // Their checks are written for jest, and set and read MXCSR through the package that they are given.
  globalThis.expect = (actual) => ({
    toEqual: (expected) => assert.deepStrictEqual(actual, expected),
  });
  const intrinsics = pools(simd);
  for (let seed = first; seed < first + kernels; seed++) {
    const { backend } = checkProgram(
      { ...simd, ...THREADS[seed % THREADS.length] },
      intrinsics,
      seed,
    );
    assert.strictEqual(backend, 'jit');
  }
  return kernels;
}

/** With short branches, and then with the long ones that only very large functions get. */
function checkWrittenCases() {
  const { checkCases } = require('./cases');
  const { arm64Target } = require('../../dist/compiler/backend/arm64');
  const { prepare } = require('../../dist/compiler/runtime/compile');
  const host = require('../../dist/compiler/runtime/host');
  const [relaxed, exact] = THREADS.map((thread) => () => thread._mm_setcsr(DEFAULT_MXCSR));
  checkCases(simd.compile, relaxed);
  host.hostTarget = arm64Target(require('../../dist/cpu').cpu.neon, 0);
  checkCases(function compile(f) {
    return prepare(f, {}, compile)[0];
  }, exact);
}

function checkCookbook() {
  THREADS[0]._mm_setcsr(DEFAULT_MXCSR);
  const cookbook = require('../../out/examples/cookbook');
  const digest = require('../cookbook/cases')(cookbook);
  for (const { backend, modelled } of Object.values(cookbook))
    assert.deepStrictEqual({ backend, modelled }, { backend: 'jit', modelled: [] });
  return digest;
}

async function checkFloatPrograms(count) {
  const { checkFloats } = require('./floats');
  for (let seed = first; seed < first + count; seed++) {
    checkFloats(simd, seed, () => THREADS[0]._mm_setcsr(DEFAULT_MXCSR));
    if (seed % TURN === 0) await setImmediate();
  }
  return count;
}

async function main() {
  assert.strictEqual(require('../../dist/compiler/runtime/host').obstacleToJit, undefined);
  if (options.cases) checkWrittenCases();
  const report = {
    neon: require('../../dist/cpu').cpu.neon,
    digest: options.cookbook ? checkCookbook() : undefined,
    intrinsics: every > 0 ? await checkIntrinsics() : undefined,
    programs: programs > 0 ? await checkPrograms() : undefined,
    loops: (await fuzzLoops(simd, first, Number(options.loops), { reduces: false })).vectorised,
    floats: await checkFloatPrograms(Number(options.floats)),
    kernels: kernels > 0 ? checkKernels() : undefined,
  };
  console.log(JSON.stringify(report));
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
