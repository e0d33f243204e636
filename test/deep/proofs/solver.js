// Puts a claim to z3.
const { spawnSync } = require('node:child_process');
const { Translator } = require('./translate');

const SECONDS = 900;

const hasSolver = spawnSync('z3', ['--version']).status === 0;

/** Undefined if nothing satisfies the script, and otherwise the solver's model. */
function solve(script) {
  const input = `${script}\n(check-sat)\n(get-model)`;
  const { stdout } = spawnSync('z3', ['-in', `-T:${SECONDS}`], { input, encoding: 'utf8' });
  if (stdout.startsWith('unsat\n')) return undefined;
  if (stdout.startsWith('sat\n')) return stdout;
  throw new Error(`z3 gave no verdict: ${stdout}`);
}

function valueIn(model, name) {
  const pattern = String.raw`\(define-fun ${name} \(\) [^\n]+\s+(\(- )?(#x\w+|\d+)`;
  const [, minus, digits] = new RegExp(pattern).exec(model) ?? [];
  const value = BigInt(digits?.replace('#', '0') ?? 0);
  return BigInt.asIntN(64, minus ? -value : value);
}

/**
 * The arguments for which a claim fails, if there are any. `claimIn` is given a function that loads
 * a file's variables. A parameter in capitals is a range that holds the one in lower case.
 */
function counterexample(Theory, claimIn, edit) {
  const theory = new Theory();
  const translator = new Translator(theory, edit);
  const claim = claimIn((file) => translator.load(file));
  const argumentsFrom = (word) =>
    claim.parameters.map((name) =>
      /[A-Z]/.test(name) ? { lo: word(`${name}_lo`), hi: word(`${name}_hi`) } : word(name),
    );
  const args = argumentsFrom((name) => theory.word(name));
  claim.parameters.forEach((name, at) => {
    const [member, { lo, hi }] = [args[claim.parameters.indexOf(name.toLowerCase())], args[at]];
    if (lo === undefined) return;
    theory.assume(theory.compare('<=', lo, member));
    theory.assume(theory.compare('<=', member, hi));
  });
  const model = solve(theory.refutation(claim(...args)));
  return model && argumentsFrom((name) => valueIn(model, name));
}

module.exports = { counterexample, hasSolver, solve };
