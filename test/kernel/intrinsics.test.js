// Every intrinsic that kernels accept, on both back ends, against its single call.
const { shareOn } = require('../support/depth');
const { describeTargets } = require('../support/targets');
const { probeOf } = require('./probe');
const support = require('./support');

const { Dice, MXCSRS, accepted, hexOf, kindOf, randomArray, sizeOf, underMxcsr } = support;
const ROUNDS = 3;

describeTargets('every intrinsic in a kernel', (target) => {
  const simd = support.loadPackage();
  const intrinsics = shareOn(target, accepted(), 7);

  function differences(intrinsic) {
    const dice = new Dice(intrinsic.id);
    const { parameters, body, output } = probeOf(simd, intrinsic, dice);
    const args = parameters.map((type) => randomArray(dice, type, ROUNDS * sizeOf(type)));
    if (intrinsic.returns === 'float' || intrinsic.returns === 'double') {
      // A single call gives a number, which cannot be a signalling NaN.
      const lanes = args.at(-1);
      lanes.set(lanes.map((lane) => (Number.isNaN(lane) ? NaN : lane)));
    }
    const mxcsr = dice.pick(MXCSRS);
    const expected = JSON.stringify(
      underMxcsr(simd, mxcsr, () => support.mapBySingleCalls(simd, parameters, body, args)),
    );
    const kernels = [simd.kernel(parameters, body)];
    if (kernels[0].backend === 'jit')
      kernels.push(simd.kernel(parameters, body, { backend: 'blocks' }));
    else expect(target).toBe('scalar');
    // The output starts with other bits than zeros, and then is each input of its size in turn.
    const places = parameters.flatMap((type, at) => (sizeOf(type) === sizeOf(output) ? [at] : []));
    return kernels.flatMap((run) =>
      [-1, ...places].flatMap((place) => {
        const inputs = args.map((arg) => arg.slice());
        const { buffer } = inputs[place] ?? new Uint8Array(ROUNDS * sizeOf(output)).fill(0xa5);
        const call = () => run([new (kindOf(output))(buffer)], ...inputs).map(hexOf);
        const actual = JSON.stringify(underMxcsr(simd, mxcsr, call));
        return actual === expected
          ? []
          : [`${intrinsic.name} on ${run.backend} over input ${place}: ${actual}, not ${expected}`];
      }),
    );
  }

  test.each([...new Set(intrinsics.map(({ topic }) => topic))])('%s: bits and flags', (topic) => {
    const members = intrinsics.filter((intrinsic) => intrinsic.topic === topic);
    expect(members.flatMap(differences).slice(0, 5)).toEqual([]);
  });
});
