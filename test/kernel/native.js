// The native entry without the TypeScript layer: real programs, and damaged ones.
const { execFileSync } = require('node:child_process');
const { addon } = require('../../dist/addon');
const { VECTORS, candidates, randomBody } = require('./programs');
const { Dice } = require('./support');

/** The arguments that `make` passes to the native entry. */
function capture(make, entry = 'loadKernel') {
  const spy = jest.spyOn(addon, entry);
  try {
    make();
    return spy.mock.calls.at(-1);
  } finally {
    spy.mockRestore();
  }
}

/** Programs of random kernels and folds, for the block evaluator. */
function samplePrograms(simd, count) {
  const pools = [
    candidates(),
    candidates(({ lanewise, masking }) => lanewise && masking === 'none'),
  ];
  return Array.from({ length: count }, (_, seed) => {
    const dice = new Dice(seed);
    const given = [dice.pick(VECTORS), dice.pick(VECTORS), 'int32'];
    const shape = { given, results: [given[0]], length: 1 + dice.below(6), xorBits: 512 };
    const body = randomBody(simd, dice, dice.pick(pools), shape);
    const options = { backend: 'blocks' };
    const initial = simd._mm512_setzero_ps();
    const step = (sum, x, y) => simd._mm512_fmadd_ps(simd._mm512_add_ps(x, y), y, sum);
    return capture(() =>
      seed % 4
        ? simd.kernel(given, body, options)
        : simd.fold(['__m512', '__m512'], initial, step, options),
    )[0];
  });
}

function mutate(dice, program) {
  const words = [...program];
  for (let turns = 1 + dice.below(3); turns > 0; turns--) {
    // The frame's image, in the middle, is only data.
    const at = dice.below(4)
      ? words.length - 1 - dice.below(Math.min(80, words.length))
      : dice.below(8);
    const nearby = words[at] + dice.pick([-64, -16, -1, 1, 16, 64]);
    const value = dice.pick([
      nearby,
      nearby,
      dice.below(8),
      dice.below(130),
      dice.below(5000),
      -1,
      dice.word(),
    ]);
    const edit = dice.below(20);
    words.splice(at, edit === 0 ? 0 : 1, ...(edit === 1 ? [] : [value]));
  }
  return Uint32Array.from(words);
}

function exchangeWith(mxcsr) {
  const exchange = new Uint32Array(1024);
  exchange[1] = mxcsr;
  return exchange;
}

const GUARD = 64;
const MARK = 0x3f;

/** Loads and runs damaged programs, and counts those that loaded. None may write outside its outputs. */
function fuzz(programs, seed, turns) {
  const dice = new Dice(seed);
  const exchange = exchangeWith(0x1f80);
  let loaded = 0;
  for (let turn = 0; turn < turns; turn++) {
    const words = mutate(dice, dice.pick(programs));
    let run;
    try {
      run = addon.loadKernel(words, undefined, exchange);
    } catch (error) {
      if (!error.message.startsWith('malformed kernel program')) throw error;
      continue;
    }
    loaded++;
    const sizes = [...words.subarray(3, 3 + words[2])];
    const iterations = dice.pick([0, 0.25, 1, 8, 17.5, dice.below(8) ? 9 : 300]);
    const wholes = sizes.map((size) => Buffer.alloc(iterations * size + 2 * GUARD, MARK));
    run(...wholes.map((whole) => whole.subarray(GUARD, -GUARD)));
    wholes.forEach((whole, stream) => {
      const kept =
        stream < words[3 + words[2]] ? [whole.subarray(0, GUARD), whole.subarray(-GUARD)] : [whole];
      if (kept.every((part) => part.equals(Buffer.alloc(part.length, MARK)))) return;
      throw new Error(`turn ${turn} of seed ${seed} wrote outside its outputs`);
    });
  }
  return loaded;
}

/** Runs a program in another process, and parses what it prints. */
function inProcess(flags, program) {
  // A sanitizer holds freed memory back, which would look like a leak.
  const ASAN_OPTIONS = `${process.env.ASAN_OPTIONS ?? ''}:quarantine_size_mb=1`;
  const options = {
    cwd: __dirname,
    encoding: 'utf8',
    stdio: 'pipe',
    env: { ...process.env, ASAN_OPTIONS },
  };
  return JSON.parse(execFileSync(process.execPath, [...flags, '-e', program], options));
}

module.exports = { addon, capture, exchangeWith, fuzz, inProcess, samplePrograms };
