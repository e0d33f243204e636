// Runs a group of tests once for each target, and skips by name those that this CPU lacks.
const { TARGETS } = require('../../dist/features');

/** Runs `action` on a fresh instance of the package, loaded under this IMMINTRIN_TARGET. */
function withTarget(target, action) {
  const before = process.env.IMMINTRIN_TARGET;
  process.env.IMMINTRIN_TARGET = target;
  try {
    let result;
    jest.isolateModules(() => {
      result = action();
    });
    return result;
  } finally {
    if (before === undefined) delete process.env.IMMINTRIN_TARGET;
    else process.env.IMMINTRIN_TARGET = before;
  }
}

const best = require('../../dist/cpu').cpu.target;
const availableTargets = TARGETS.slice(0, TARGETS.indexOf(best) + 1);

/**
 * `body(target)` is called on a fresh instance of the package: what it requires at once, and not
 * from inside a test, runs on that target.
 */
function describeTargets(title, body) {
  for (const target of TARGETS) {
    if (!availableTargets.includes(target)) {
      test.skip(`${title} on ${target}, which this machine cannot run`, () => {});
      continue;
    }
    describe(`${title} on ${target}`, () => {
      withTarget(target, () => {
        const { cpu } = require('../../dist/cpu');
        beforeAll(() => expect(cpu.target).toBe(target));
        body(target);
      });
    });
  }
}

module.exports = { availableTargets, describeTargets, withTarget };
