// Random programs, run plain, optimised and unoptimised, with the verifier on.
// `node fuzz.js FIRST COUNT` runs the programs with those numbers, with no test runner. THEMES names
// themes of fuzzer/programs.js that all are to have.
const fs = require('node:fs');
const { setImmediate } = require('node:timers/promises');
const { DEFAULT_MXCSR, MXCSRS, hexOf } = require('../kernel/support');
const { CALLS, IMPLICIT, Inputs, PAGE, outerValues } = require('./fuzzer/inputs');
const { programFrom } = require('./fuzzer/programs');
const { reduce } = require('./fuzzer/reduce');
const { GIVE_UP, INDEX, Monitor, instrument } = require('./fuzzer/reference');

const MODES = ['verify', 'verify,no-optimise'];
/** Programs between turns of the event loop, on which dropped machine code is freed. */
const TURN = 500;
const FLAGS = 0x3f;
const OVERFLOW = /^RangeError: (integer arithmetic has passed 2\^53|a bigint has outgrown 64 bits)/;
/** Compiled code owes the class of these errors, but not the words, which each engine chooses. */
const ENGINES_OWN =
  /outside (the|buffer) bounds|out of (bounds|range)|Invalid .*length|multiple of|Reduce of|access index/;
const REFUSAL = 'ERR_IMMINTRIN_COMPILE';

/** `kind` stays the same while a program is reduced. */
class Failure extends Error {
  constructor(kind, details) {
    super(`${kind}\n${details}`);
    this.kind = kind;
  }
}

function spell(value) {
  if (typeof value !== 'object' || value === null) {
    return `${typeof value} ${Object.is(value, -0) ? '-0' : value}`;
  }
  if (value.u8) return `${value.type} ${hexOf(value.u8)}`;
  if (Array.isArray(value)) return `[${Array.from(value, spell).join(', ')}]`;
  if (!ArrayBuffer.isView(value)) return spell(Object.entries(value));
  // Where a view lies shows that it shares an argument's memory.
  const kind = `${value.constructor.name} at ${value.buffer.byteLength === PAGE ? value.byteOffset : 'none'}`;
  // A NaN that has been a number has no particular bits.
  const hasNaN = kind.startsWith('Float') && value.includes(NaN);
  return `${kind} ${hexOf(hasNaN ? value.map((x) => (Number.isNaN(x) ? NaN : x)) : value)}`;
}

const spellError = ({ name, message }) => `${name}: ${message.startsWith(INDEX) ? INDEX : message}`;

class Fuzzer {
  tally = { programs: 0, refused: 0, returned: 0, threw: 0, overflowed: 0 };
  monitor = new Monitor();
  lastError;

  constructor(simd, classes, threads = [simd]) {
    this.simd = simd;
    this.threads = threads;
    const probe = simd.compile(() => 0);
    probe();
    this.runsItself = probe.backend === 'javascript';
    this.outer = { ...outerValues(simd, classes), $: this.monitor };
  }

  /** The function of this text, and a `uses` for it. */
  evaluate(text, { sloppy }) {
    const names = [...new Set(text.match(/[\w$]+/g))].filter(
      (name) => Object.hasOwn(this.outer, name) || name[0] === '_',
    );
    const body = `${sloppy ? '' : "'use strict';"} return [${text}, () => [${names}]]`;
    const values = names.map((name) => this.outer[name] ?? this.simd[name]);
    return new Function(...names, body)(...values);
  }

  /** All that can be seen of one call. */
  observe(f, parameters, { seed, text }, call, inputs = new Inputs(seed, call, this.outer)) {
    const { threads, outer } = this;
    const thread = threads[Math.floor(seed / 5) % threads.length];
    const args = parameters.map((name) => inputs.get(name));
    const [self] = IMPLICIT.map((name) => (text.includes(name) ? inputs.get(name) : undefined));
    const outcome = { error: undefined, result: undefined };
    thread._mm_setcsr(seed % 5 === 0 ? MXCSRS[1 + call] : DEFAULT_MXCSR);
    try {
      outcome.result = spell(f.apply(self, args));
    } catch (error) {
      if (error === GIVE_UP || error.code === REFUSAL) throw error;
      this.lastError = error;
      outcome.error = spellError(error);
    } finally {
      outcome.mxcsr = thread._mm_getcsr();
      thread._mm_setcsr(DEFAULT_MXCSR);
    }
    outcome['memory written beside'] = inputs.strays().join();
    outcome.TABLE = spell(outer.TABLE);
    for (const [name, value] of inputs.values) {
      // Only registers are stored in `vs`, so its NaNs keep their bits.
      outcome[name] = name === 'vs' ? hexOf(value) : spell(value);
    }
    return outcome;
  }

  /** The outcome that each call owes, but for those that cannot be judged. */
  expectations(program) {
    const { reference, parameters } = instrument(program.text);
    const [f] = this.evaluate(reference, program);
    const calls = [];
    for (let call = 0; call < CALLS; call++) {
      this.monitor.reset();
      try {
        const expected = this.observe(f, parameters, program, call);
        // Where the function itself runs, none of the differences applies.
        if (this.runsItself && expected.error?.endsWith(INDEX)) continue;
        calls.push({ call, expected, overflowed: this.monitor.overflowed });
      } catch (error) {
        if (error !== GIVE_UP) throw error;
      }
    }
    return { parameters, calls };
  }

  compare(actual, { call, expected, overflowed }, mode) {
    if (overflowed && OVERFLOW.test(actual.error) && actual['memory written beside'] === '') {
      return 'overflowed';
    }
    // Plain arithmetic may raise flags of its own.
    const owed = { ...expected, mxcsr: expected.mxcsr | (actual.mxcsr & FLAGS) };
    if (ENGINES_OWN.test(owed.error) && actual.error?.startsWith(owed.error.split(':')[0])) {
      owed.error = actual.error;
    }
    const part = Object.keys(owed).find((key) => owed[key] !== actual[key]);
    if (part === undefined) return expected.error ? 'threw' : 'returned';
    const given = part === 'error' && actual.error ? this.lastError.stack : actual[part];
    const shown = part === 'error' ? `: ${actual.error?.slice(0, 30).replace(/\d+/g, 'N')}` : '';
    throw new Failure(
      `compiled code differs under ${mode} in ${part}${shown}`,
      `Call ${call} gives\n${given}\nand not\n${owed[part]}`,
    );
  }

  check(program, { parameters, calls } = this.expectations(program)) {
    const [f, uses] = this.evaluate(program.text, program);
    for (const mode of MODES) {
      process.env.IMMINTRIN_DEBUG = mode;
      try {
        // The inspector takes longer than compiling a small program.
        const compiled = this.simd.compile(f, program.seed % 61 === 0 ? {} : { uses });
        for (const one of calls) {
          const actual = this.observe(compiled, parameters, program, one.call);
          this.tally[this.compare(actual, one, mode)]++;
        }
      } catch (error) {
        if (error.code !== REFUSAL) throw error;
        if (!program.mayBeRefused) throw new Failure(error.message.split('\n')[0], error.message);
        this.tally.refused++;
        return;
      }
    }
    this.tally.programs++;
  }

  /** The same failure, of the smallest program that shows it. */
  reduced(program, failure) {
    const fails = (text) => {
      try {
        const expectations = this.expectations({ ...program, text });
        const isSound = ({ expected }) => !/^(Reference|Type)Error/.test(expected.error);
        if (expectations.calls.every(isSound)) this.check({ ...program, text }, expectations);
      } catch (error) {
        if (error.kind !== failure.kind) return false;
        failure = error;
        return true;
      }
      return false;
    };
    return [reduce(program.text, fails), failure];
  }
}

/**
 * Runs `count` programs from number `first`, and throws at the first difference. Gives how the
 * calls ended. Every program has the `themes`, and `announce` is told its number before it runs.
 * The `threads` take turns in setting and reading MXCSR.
 */
function fuzz(simd, classes, first, count, options = {}) {
  const { themes = [], announce, reduces = true, threads } = options;
  const fuzzer = new Fuzzer(simd, classes, threads);
  const debug = process.env.IMMINTRIN_DEBUG;
  try {
    for (let seed = first; seed < first + count; seed++) {
      announce?.(seed);
      const program = programFrom(seed, themes);
      try {
        fuzzer.check(program);
      } catch (error) {
        const isReducible = reduces && error instanceof Failure;
        const [text, cause] = isReducible ? fuzzer.reduced(program, error) : [program.text, error];
        throw new Error(`program ${seed}:\n${text}\n${cause.message}`, { cause: error });
      }
    }
  } finally {
    if (debug === undefined) delete process.env.IMMINTRIN_DEBUG;
    else process.env.IMMINTRIN_DEBUG = debug;
  }
  return fuzzer.tally;
}

async function main(first, count) {
  // After a crash, the last number written is the program that caused it.
  const announce = process.stdout.isTTY ? undefined : (seed) => fs.writeSync(1, `${seed}\n`);
  const options = {
    announce,
    reduces: process.env.REDUCE !== 'off',
    themes: process.env.THEMES?.split(','),
  };
  const [simd, classes] = [require('immintrin'), require('immintrin/classes')];
  const total = {};
  for (let done = 0; done < count; done += TURN) {
    const tally = fuzz(simd, classes, first + done, Math.min(TURN, count - done), options);
    for (const key in tally) total[key] = (total[key] ?? 0) + tally[key];
    await setImmediate();
  }
  console.log(JSON.stringify(total));
}

if (require.main === module) main(...process.argv.slice(2).map(Number));

module.exports = { Fuzzer, fuzz };
