// Every intrinsic inside a compiled function, on each target, against its single call.
const { allIntrinsics } = require('../../dist/intrinsics/catalog');
const { describeTargets } = require('../support/targets');
const { compare, loadCompiler } = require('./single');

const intrinsics = allIntrinsics();
const CASES = 12;

describeTargets('every intrinsic in a compiled function', (target) => {
  const simd = loadCompiler();

  test.each([...new Set(intrinsics.map(({ topic }) => topic))])(
    '%s: results, writes, errors and flags',
    (topic) => {
      const members = intrinsics.filter((intrinsic) => intrinsic.topic === topic);
      // Every other one has constants among its arguments.
      const outcomes = members.map((intrinsic) =>
        compare(simd, intrinsic, intrinsic.id % 2, target === 'scalar' ? 1 : CASES),
      );
      expect(outcomes.flatMap(({ difference }) => difference ?? []).slice(0, 3)).toEqual([]);
      expect(new Set(outcomes.map(({ compiled }) => compiled.backend))).toEqual(
        new Set([target === 'scalar' ? 'javascript' : 'jit']),
      );
    },
  );
});

test('every rule is for a meaning that some intrinsic has', () => {
  const { COMPOSITES } = require('../../dist/compiler/passes/lower/composites');
  const { RULE_TABLES } = require('../../dist/compiler/passes/lower/rules');
  const meanings = new Set(intrinsics.map(({ meaning }) => meaning));
  expect(
    [COMPOSITES, ...RULE_TABLES].flatMap(Object.keys).filter((key) => !meanings.has(key)),
  ).toEqual([]);
});
