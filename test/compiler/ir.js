// Building programs in the IR itself, and running them on each target that this CPU has.
const { x64Target } = require('../../dist/compiler/backend/x64');
const { Builder } = require('../../dist/compiler/ir/builder');
const { arrayAt } = require('../../dist/compiler/ir/layout');
const { Program } = require('../../dist/compiler/ir/program');
const { eliminateDeadCode } = require('../../dist/compiler/ir/dead-code');
const { load } = require('../../dist/compiler/runtime/load');
const { cpu } = require('../../dist/cpu');
const { TARGET_FEATURES } = require('../../dist/features');
const { ID, MXCSR, PARAMETERS, RESULT } = require('../../dist/intrinsics/frame');
const { words } = require('../../dist/intrinsics/stage');

const longs = new BigInt64Array(words.buffer);
const INPUTS = 8;

const TARGETS = ['sse2', 'avx2', 'avx512']
  .filter(
    (name) =>
      cpu.target !== 'scalar' && TARGET_FEATURES[name].every((one) => cpu.features.includes(one)),
  )
  .map((name) => ({ name, target: x64Target(TARGET_FEATURES[name]) }));

/** `describe` for each target, or a skipped block where there is none. */
const onEachTarget = (body) =>
  TARGETS.length > 0
    ? describe.each(TARGETS)('on $name', ({ target }) => body(target))
    : describe.skip('with a JIT', () => body());

class Maker {
  program = new Program(4 * PARAMETERS + 8 * INPUTS);
  builders = new Map();
  main = this.declare('main', []);

  declare(name, params, results = []) {
    const func = this.program.addFunction(name, results);
    const b = new Builder();
    b.safety = 'the test says so';
    func.params = params.map((type, index) => b.parameter(type, index));
    this.builders.set(func, b);
    return func;
  }

  define(func, build) {
    const b = this.builders.get(func);
    build(b, ...func.params);
    func.body = b.finish();
    return func;
  }
}

const input = (b, index) => b.input('int', 4 * PARAMETERS + 8 * index);
const addressOf = (b, array) => b.input('int', arrayAt(array));
const bytesIn = (b, array) => b.input('int', arrayAt(array) + 8);
const exit = (b, code, ...args) => b.exit({ kind: 'exit', code, args });

function call(b, callee, ...args) {
  const made = b.call(callee, args);
  return callee.results.map((_, index) => b.result(made, index));
}

/** `build` is given the builder of `main` and the maker of further functions. */
function compileIr(target, build, options = {}) {
  const maker = new Maker();
  const { program } = maker;
  maker.define(maker.main, (b) => build(b, maker));
  program.resultBytes = 64;
  program.functions.forEach(eliminateDeadCode);
  for (const func of program.functions) target.lower(func, program);
  program.functions.forEach(eliminateDeadCode);
  const { run, disassemble } = load(program, {
    arrays: 0,
    startsDefault: true,
    name: 'test',
    target,
    ...options,
  });
  /** Gives the exit's code and its first value. */
  const f = (inputs = [], arrays = [], host = () => 0) => {
    inputs.forEach((value, index) => (longs[PARAMETERS / 2 + index] = BigInt(value)));
    run(host, ...arrays);
    return words[ID] < 0 ? [words[ID]] : [words[ID], longs[RESULT / 2]];
  };
  return Object.assign(f, { disassemble });
}

/** Runs `body` with this thread's MXCSR set, and gives what that is afterwards. */
function underMxcsr(mxcsr, body) {
  const before = words[MXCSR];
  words[MXCSR] = mxcsr;
  try {
    body();
    return words[MXCSR];
  } finally {
    words[MXCSR] = before;
  }
}

module.exports = {
  TARGETS,
  addressOf,
  bytesIn,
  call,
  compileIr,
  exit,
  input,
  onEachTarget,
  underMxcsr,
};
