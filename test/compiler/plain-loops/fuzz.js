// Random plain loops, run as JavaScript, as scalar code and vectorised, with the verifier on.
// `node fuzz.js FIRST COUNT` runs the loops with those numbers, with no test runner.
const fs = require('node:fs');
const { setImmediate } = require('node:timers/promises');
const { DEFAULT_MXCSR, MXCSRS } = require('../../kernel/support');
const { reduce } = require('../fuzzer/reduce');
const { GIVE_UP, INDEX, Monitor, instrument } = require('../fuzzer/reference');
const { closePairs, inputsOf } = require('./inputs');
const { loopFrom } = require('./programs');

/** The close ones have arrays at about a vector's distance, and only the two kinds of machine code run them. */
const [CALLS, CLOSE_CALLS] = [8, 24];
const MODES = ['verify,no-vectorise', 'verify'];
const FLAGS = 0x3f;
/** Loops between turns of the event loop, on which dropped machine code is freed. */
const TURN = 200;

const spell = (number) => (Object.is(number, -0) ? '-0' : String(number));

/** Compiled `Math` is within an ulp of the engine's, so plain JavaScript is given the compiled one. */
function mathsOf({ compile }) {
  const names = ['exp', 'log', 'sin', 'cos', 'tanh', 'atan', 'cbrt', 'pow', 'atan2', 'hypot'];
  const compiled = names.map((name) => [
    name,
    { value: compile(new Function('x', 'y', `return Math.${name}(x, y)`)) },
  ]);
  return Object.create(Math, Object.fromEntries(compiled));
}

class Fuzzer {
  tally = { loops: 0, vectorised: 0, returned: 0, threw: 0, reasons: {} };
  monitor = new Monitor();

  constructor(simd) {
    this.simd = simd;
    this.maths = mathsOf(simd);
  }

  /** All that can be seen of one call. Compiled code must not heed MXCSR. */
  observe(f, { args, memory }, mxcsr = DEFAULT_MXCSR) {
    const { simd } = this;
    const outcome = {};
    simd._mm_setcsr(mxcsr);
    try {
      outcome.result = f(...args)
        .map(spell)
        .join();
    } catch (error) {
      if (error === GIVE_UP || error.code === 'ERR_IMMINTRIN_COMPILE') throw error;
      outcome.error = error.message;
    } finally {
      outcome.keepsModes = (simd._mm_getcsr() | FLAGS) === (mxcsr | FLAGS);
      simd._mm_setcsr(DEFAULT_MXCSR);
    }
    return { ...outcome, memory: memory.map((array) => array.slice()) };
  }

  /** Throws unless they agree. */
  compare(actual, expected, what) {
    const fail = (kind, details) => {
      throw Object.assign(new Error(`${kind}: ${details}`), { kind });
    };
    for (const part of ['error', 'result', 'keepsModes']) {
      if (actual[part] !== expected[part])
        fail(`${what} in ${part}`, `${actual[part]}\nand not ${expected[part]}`);
    }
    expected.memory.forEach((array, slot) => {
      const at = array.findIndex((value, index) => !Object.is(value, actual.memory[slot][index]));
      if (at >= 0)
        fail(
          `${what} in memory`,
          `array ${slot} of ${array.length} has ${spell(actual.memory[slot][at])} at ${at}, and not ${spell(array[at])}`,
        );
    });
  }

  /** Gives what `explain` says of the loop. */
  check(program) {
    const { simd, monitor, tally } = this;
    const { text, seed } = program;
    const plain = new Function('$', 'Math', `return ${instrument(text).reference}`)(
      monitor,
      this.maths,
    );
    const f = new Function(`return ${text}`)();
    const [scalar, vectorised] = MODES.map(() => simd.compile(f, { uses: () => [] }));
    const both = (inputs, mxcsr) =>
      [scalar, vectorised].map((compiled, at) => {
        process.env.IMMINTRIN_DEBUG = MODES[at];
        return this.observe(compiled, inputs(), mxcsr);
      });
    const findings = [];
    for (let call = 0; call < CALLS; call++) {
      monitor.reset();
      const expected = this.observe(plain, inputsOf(program, call));
      const mxcsr = seed % 7 === 0 ? MXCSRS[1 + (seed % (MXCSRS.length - 1))] : DEFAULT_MXCSR;
      const [one, other] = both(() => inputsOf(program, call), mxcsr);
      findings.push(...vectorised.explain());
      if (expected.error?.startsWith(INDEX) && one.error?.startsWith(INDEX))
        expected.error = one.error;
      if (!monitor.overflowed || !one.error?.includes('2^53'))
        this.compare(one, expected, 'scalar code differs');
      this.compare(other, one, 'vectorised code differs');
      tally[expected.error ? 'threw' : 'returned']++;
    }
    for (let call = CALLS; call < CALLS + CLOSE_CALLS && closePairs(program).length > 0; call++) {
      const [one, other] = both(() => inputsOf(program, call, true));
      this.compare(other, one, 'vectorised code differs');
    }
    return findings;
  }

  run(program, reduces) {
    const { tally } = this;
    try {
      const findings = this.check(program);
      const reason = findings
        .find(({ kind }) => kind === 'scalar')
        ?.message.replace(/^at line \d+, /, '')
        .slice(0, 40);
      if (findings.some(({ kind }) => kind === 'vectorised')) tally.vectorised++;
      else tally.reasons[reason] = (tally.reasons[reason] ?? 0) + 1;
      tally.loops++;
    } catch (error) {
      let failure = error;
      const kindOf = ({ kind, message }) => kind ?? message.replace(/\d+/g, '').slice(0, 90);
      const fails = (text) => {
        try {
          this.check({ ...program, text });
        } catch (other) {
          if (kindOf(other) !== kindOf(error)) return false;
          failure = other;
          return true;
        }
        return false;
      };
      const text = reduces ? reduce(program.text, fails) : program.text;
      const kinds = Object.entries(program.kinds).map(([name, kind]) => `${name}: ${kind.name}`);
      throw new Error(
        `loop ${program.seed}, of ${kinds.join(', ')}:\n${text}\n${failure.message}`,
        { cause: error },
      );
    }
  }
}

/** Runs `count` loops from number `first`, and throws at the first difference. Gives how many were vectorised. */
async function fuzzLoops(simd, first, count, { announce, reduces = true } = {}) {
  const fuzzer = new Fuzzer(simd);
  const debug = process.env.IMMINTRIN_DEBUG;
  try {
    for (let seed = first; seed < first + count; seed++) {
      announce?.(seed);
      fuzzer.run(loopFrom(seed), reduces);
      if (seed % TURN === 0) await setImmediate();
    }
  } finally {
    if (debug === undefined) delete process.env.IMMINTRIN_DEBUG;
    else process.env.IMMINTRIN_DEBUG = debug;
  }
  return fuzzer.tally;
}

if (require.main === module) {
  const [first, count] = process.argv.slice(2).map(Number);
  // After a crash, the last number written is the loop that caused it.
  const announce = process.stdout.isTTY ? undefined : (seed) => fs.writeSync(1, `${seed}\n`);
  fuzzLoops(require('immintrin'), first, count, {
    announce,
    reduces: process.env.REDUCE !== 'off',
  }).then((tally) => console.log(JSON.stringify(tally)));
}

module.exports = { fuzzLoops };
