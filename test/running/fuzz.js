// Random programs, run plain, by `async`, and as the body of `parallel` on 1, 2 and 7 threads.
// `node fuzz.js FIRST COUNT` runs the programs with those numbers, with no test runner.
const simd = require('immintrin');
const { Fuzzer } = require('../compiler/fuzz');
const { IMPLICIT, Inputs } = require('../compiler/fuzzer/inputs');
const { programFrom } = require('../compiler/fuzzer/programs');
const { DEFAULT_MXCSR, MXCSRS } = require('../kernel/support');

const FLAGS = 0x3f;
const ITERATIONS = 7;
const WORDS = 64;
/** Enough steps in an iteration for a helper to come. The reference takes none. */
const DAWDLE = 20_000;

const ARRAYS = /^(ints|out|bytes|shorts|words|clamped|longs|floats|doubles|vs|TABLE)$/;
const VALUES = /^(n|m|far|x|big|flag)$/;
/** What all iterations would share, and a mode, which plain JavaScript would carry to the next. */
const SHARED = /\b(this|SHARED|ORDER|SETTINGS|_mm_setcsr|_MM_SET\w+)\b/;

/** A number for any value that a program returns. */
const DIGEST = `(value) => {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return Number(BigInt.asUintN(48, value));
  if (typeof value === 'boolean') return value ? 1 : 0;
  if (!ArrayBuffer.isView(value)) return -1;
  let sum = value.length;
  for (let at = 0; at < value.length; at++) {
    const item = value[at];
    sum = (Math.imul(sum, 31) + (typeof item === 'bigint' ? Number(item & 0xffffn) : item * 16)) | 0;
  }
  return sum;
}`;

/** Each iteration runs the program on arrays of its own. Undefined if it has inputs that cannot be copied. */
function inParallel(program, parameters) {
  const names = [...parameters, ...(program.text.includes('TABLE') ? ['TABLE'] : [])];
  const isCopyable = names.every((name) => ARRAYS.test(name) || VALUES.test(name));
  if (!isCopyable || SHARED.test(program.text)) return undefined;
  const arrays = names.filter((name) => ARRAYS.test(name));
  const given = (name) => (ARRAYS.test(name) ? `${name}.slice()` : name === 'm' ? 'm + i' : name);
  const text = `(${parameters}) => {
    const log = new Float64Array(${ITERATIONS * WORDS});
    const digest = ${DIGEST};
    parallel(${ITERATIONS}, (i) => {
      for (let step = 0; step < PACE[0]; step++) log[${WORDS} * i] = 0;
      ((${names}) => {
        const results = (${program.text})(${parameters});
        let at = ${WORDS} * i;
        for (const value of [${arrays}]) log[at++] = digest(value);
        for (const value of results.slice(0, 40)) log[at++] = digest(value);
      })(${names.map(given)});
    });
    return log;
  }`;
  return { ...program, text };
}

class RunningFuzzer extends Fuzzer {
  tally = { async: 0, parallel: 0, refused: 0, threw: 0 };

  constructor() {
    super(simd, require('immintrin/classes'));
    Object.assign(this.outer, { parallel: simd.parallel, PACE: new Int32Array(1) });
  }

  /** The call is made first, and what it gave is then observed as if it had just been made. */
  async observeAsync(f, parameters, program, call) {
    const inputs = new Inputs(program.seed, call, this.outer);
    const args = parameters.map((name) => inputs.get(name));
    const [self] = IMPLICIT.map((name) => (program.text.includes(name) ? inputs.get(name) : f));
    simd._mm_setcsr(program.seed % 5 === 0 ? MXCSRS[1 + call] : DEFAULT_MXCSR);
    const [{ status, value, reason }] = await Promise.allSettled([f.async.apply(self, args)]);
    const mxcsr = simd._mm_getcsr();
    const replay = () => {
      if (status === 'rejected') throw reason;
      return value;
    };
    return { ...this.observe(replay, parameters, program, call, inputs), mxcsr };
  }

  judge(actual, one, how) {
    if (this.compare(actual, one, how) === 'threw') this.tally.threw++;
  }

  async checkAsync(program, { parameters, calls }) {
    const [f, uses] = this.evaluate(program.text, program);
    const compiled = simd.compile(f, { uses });
    for (const one of calls) {
      const actual = await this.observeAsync(compiled, parameters, program, one.call);
      // A mode that the call sets stays on its own thread.
      actual.mxcsr = (actual.mxcsr & FLAGS) | (one.expected.mxcsr & ~FLAGS);
      if (/_mm_setcsr|_MM_SET/.test(program.text)) actual.mxcsr = one.expected.mxcsr;
      this.judge(actual, one, 'async');
    }
    this.tally.async++;
  }

  async checkParallel(program) {
    this.outer.PACE[0] = 0;
    const { parameters, calls } = this.expectations(program);
    this.outer.PACE[0] = DAWDLE;
    const [f, uses] = this.evaluate(program.text, program);
    const compiled = simd.compile(f, { uses });
    for (const one of calls) {
      for (const threads of [1, 2, 7]) {
        const actual = this.observe(compiled.with({ threads }), parameters, program, one.call);
        this.judge(actual, one, `${threads} threads`);
      }
      const both = compiled.with({ threads: 2 });
      this.judge(await this.observeAsync(both, parameters, program, one.call), one, 'both');
    }
    this.tally.parallel++;
  }

  async attempt(program, check) {
    try {
      await check(program);
    } catch (error) {
      const mayBe =
        program.mayBeRefused ||
        /done by the JavaScript engine|parallel cannot make/.test(error.message);
      if (error.code !== 'ERR_IMMINTRIN_COMPILE' || !mayBe)
        throw new Error(`program ${program.seed}:\n${program.text}\n${error.message}`, {
          cause: error,
        });
      this.tally.refused++;
    }
  }
}

/** Throws at the first difference, and otherwise gives how many programs have run in each way. */
async function fuzz(first, count) {
  const fuzzer = new RunningFuzzer();
  const debug = process.env.IMMINTRIN_DEBUG;
  process.env.IMMINTRIN_DEBUG = 'verify';
  try {
    for (let seed = first; seed < first + count; seed++) {
      const program = programFrom(seed);
      const expectations = fuzzer.expectations(program);
      await fuzzer.attempt(program, () => fuzzer.checkAsync(program, expectations));
      const wrapped = inParallel(program, expectations.parameters);
      if (wrapped) await fuzzer.attempt(wrapped, () => fuzzer.checkParallel(wrapped));
    }
  } finally {
    process.env.IMMINTRIN_DEBUG = debug ?? '';
  }
  return fuzzer.tally;
}

if (require.main === module)
  fuzz(...process.argv.slice(2).map(Number)).then((tally) => console.log(JSON.stringify(tally)));

module.exports = { fuzz };
