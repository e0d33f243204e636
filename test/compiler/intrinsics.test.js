// Every intrinsic inside a compiled function, on each target, against its single call.
const { allIntrinsics } = require('../../dist/intrinsics/catalog');
const { MXCSRS, underMxcsr } = require('../kernel/support');
const { shareOn } = require('../support/depth');
const { describeTargets } = require('../support/targets');
const { compare, loadCompiler } = require('./single');

const intrinsics = allIntrinsics();
const CASES = 12;

describeTargets('every intrinsic in a compiled function', (target) => {
  const simd = loadCompiler();
  // A family has three widths and three kinds of mask, and the stride is prime to those.
  const share = shareOn(target, intrinsics, target === 'scalar' ? 25 : 5);

  test.each([...new Set(share.map(({ topic }) => topic))])(
    '%s: results, writes, errors and flags',
    (topic) => {
      const members = share.filter((intrinsic) => intrinsic.topic === topic);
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

  test('a fused multiply-add is rounded once, also beside a midpoint and among denormals', () => {
    const f = (a, b, c) => simd._mm_fmadd_ps(...[a, b, c].map((x) => simd._mm_set1_ps(x))).f32[0];
    const compiled = simd.compile((a, b, c) => simd._mm_fmadd_ps(a, b, c));
    const factors = [1 + 2 ** -12, -1 - 2 ** -12, 3 * 2 ** -75, 2 ** -75, 2 ** -63, 1 - 2 ** -24];
    const addends = [0, 2 ** -60, -(2 ** -60), 2 ** -149, -(2 ** -126), 2 ** -127, 2 ** 24];
    const cases = factors.flatMap((a) => factors.flatMap((b) => addends.map((c) => [a, b, c])));
    const ours = (...args) => compiled(...args.map((x) => simd._mm_set1_ps(x))).f32[0];
    for (const mxcsr of MXCSRS) {
      const [expected, actual] = [f, ours].map((run) =>
        cases.map((args) => underMxcsr(simd, mxcsr, () => run(...args))),
      );
      expect(actual).toEqual(expected);
    }
  });
});

test('every rule is for a meaning that some intrinsic has', () => {
  const { COMPOSITES } = require('../../dist/compiler/lower/composites');
  const { RULE_TABLES } = require('../../dist/compiler/lower/rules');
  const { ON_VECTORS } = require('../../dist/compiler/lower/neon');
  const meanings = new Set(intrinsics.map(({ meaning }) => meaning));
  expect(
    [COMPOSITES, ON_VECTORS, ...RULE_TABLES]
      .flatMap(Object.keys)
      .filter((key) => !meanings.has(key)),
  ).toEqual([]);
});
