// The block evaluator's portable loops, which use the host's arithmetic in place of the model.
const { shareOf } = require('../support/depth');
const { withTarget } = require('../support/targets');
const { probeOf } = require('./probe');
const support = require('./support');

const { DEFAULT_MXCSR, Dice, accepted, hexOf, kindOf, randomArray, sizeOf, underMxcsr } = support;
const BLOCKS = { backend: 'blocks' };
/** One attempt of a portable loop, and one iteration more. */
const ITERATIONS = 33;

/** Portable loops leave unusual floats to the model, so most of these have none, or just one. */
const FLOAT_DATA = {
  ordinary: (dice) => (dice.word() + dice.word() / 2 ** 32) * 2 ** (dice.below(24) - 40),
  positive: (dice) => 1 + dice.below(2 ** 30) / 4096,
  exact: (dice) => dice.below(9) - 4,
  // Sums of these land on, and just beside, the midpoints between floats.
  halfway: (dice) => dice.pick([1 + 2 ** -12, -1 - 2 ** -12, 1, 2 ** -60, -(2 ** -60), 2 ** -24]),
};

function oddFloats(kind) {
  const [smallest, largest] =
    kind === Float32Array ? [2 ** -126, 2 ** 127] : [2 ** -1022, 2 ** 1023];
  return [NaN, Infinity, -Infinity, -0, smallest / 4, smallest, largest, 2 ** 31, 2 ** 31 - 0.5];
}

withTarget('scalar', () => {
  const simd = support.loadPackage();
  const { shortcutOf } = require('../../dist/compiler/backend/blocks/shortcuts');
  const portable = require('../../dist/addon').addon.portableLoops();
  const members = accepted().filter((intrinsic) => shortcutOf(intrinsic) > 0);
  const floating = members.filter(({ mxcsr }) => mxcsr);

  function expectSame(label, reference, actual) {
    const [wanted, got] = [reference, actual].map((run) => underMxcsr(simd, DEFAULT_MXCSR, run));
    expect({ label, ...got }).toEqual({ label, ...wanted });
  }

  function checkKernel(label, parameters, body, output, args) {
    const run = simd.kernel(parameters, body, BLOCKS);
    const iterations = args[0].byteLength / sizeOf(parameters[0]);
    const out = new (kindOf(output))(new ArrayBuffer(iterations * sizeOf(output)));
    expectSame(
      label,
      () => support.mapBySingleCalls(simd, parameters, body, args),
      () => run([out], ...args).map(hexOf),
    );
  }

  const randomArrays = (dice, types, iterations = ITERATIONS) =>
    types.map((type) => randomArray(dice, type, iterations * sizeOf(type)));

  test('every portable loop belongs to an intrinsic', () => {
    expect(new Set(members.map(shortcutOf)).size).toBe(portable.length);
  });

  test.each(Object.keys(FLOAT_DATA))('portable floats agree with the model on %s data', (name) => {
    // The kinds of data take turns at the intrinsics.
    for (const intrinsic of shareOf(floating, 4, Object.keys(FLOAT_DATA).indexOf(name))) {
      const dice = new Dice(intrinsic.id);
      // getmant has sixteen immediates to get through.
      for (let turn = 0; turn < (intrinsic.immediate ? 12 : 1); turn++) {
        const { parameters, body, output } = probeOf(simd, intrinsic, dice);
        const args = randomArrays(dice, parameters).map((array) =>
          array instanceof Uint8Array ? array : array.map(() => FLOAT_DATA[name](dice)),
        );
        checkKernel(intrinsic.name, parameters, body, output, args);
      }
    }
  });

  test('portable integers, masks and blends agree with the model', () => {
    for (const intrinsic of members.filter(({ mxcsr }) => !mxcsr)) {
      const dice = new Dice(intrinsic.id);
      for (let turn = 0; turn < (intrinsic.immediate?.parts.length ? 8 : 2); turn++) {
        const { parameters, body, output } = probeOf(simd, intrinsic, dice);
        const args = randomArrays(dice, parameters, 3);
        // Lanes that are equal, or have no bit in common, are otherwise rare.
        if (turn % 2) args.forEach((array) => array.set(array.map(() => +!dice.below(9))));
        checkKernel(intrinsic.name, parameters, body, output, args);
      }
    }
  });

  test('one unusual lane gets the bits and flags of the model', () => {
    for (const intrinsic of floating.filter(({ width }) => width === 256)) {
      const dice = new Dice(intrinsic.id);
      const { parameters, body, output } = probeOf(simd, intrinsic, dice);
      const kind = kindOf(intrinsic.parameters[intrinsic.sources[0]].type);
      for (const value of oddFloats(kind)) {
        for (const places of [...parameters.map((_, at) => [at]), [0, 1]]) {
          const args = randomArrays(dice, parameters, 1).map((array) =>
            array instanceof Uint8Array ? array : array.fill(0.5),
          );
          for (const at of places) args[at]?.fill(value, 1, 2);
          checkKernel(`${intrinsic.name} ${value}`, parameters, body, output, args);
        }
      }
    }
  });

  test('a widening conversion may overwrite its own source', () => {
    const body = (x) => [simd._mm512_cvtepi16_epi32(simd._mm512_castsi512_si256(x))];
    const [xs] = randomArrays(new Dice(1), ['__m512i']);
    const expected = support.mapBySingleCalls(simd, ['__m512i'], body, [xs]);
    expect(simd.kernel(['__m512i'], body)([xs], xs).map(hexOf)).toEqual(expected);
  });

  const whole = members.filter(
    ({ parameters, returns }) =>
      parameters.length > 0 &&
      [{ type: returns }, ...parameters].every(({ type }) => sizeOf(type) === 64),
  );
  const copies = { __m512: '_mm512_or_ps', __m512d: '_mm512_or_pd', __m512i: '_mm512_or_si512' };

  test('each source may come from the step before, or be a state', () => {
    expect(whole.length).toBeGreaterThan(20);
    for (const { name, id, parameters: declared, returns } of whole) {
      const dice = new Dice(id);
      const types = declared.map(({ type }) => type);
      const args = randomArrays(dice, types);
      types.forEach((type, held) => {
        const step = (values) =>
          simd[name](...values.with(held, simd[copies[type]](values[held], values[held])));
        checkKernel(`${name} ${held}`, types, (...values) => [step(values)], returns, args);
        for (let state = 0; state < types.length; state++) {
          if (state === held || types[state] !== returns) continue;
          const initial = support.registerAt(simd, returns, args[state], 0);
          const body = (before, ...values) => step(values.with(state, before));
          expectSame(
            `${name} ${held} ${state}`,
            () => hexOf(support.foldBySingleCalls(simd, types, initial, body, args).u8),
            () => hexOf(simd.fold(types, initial, body, BLOCKS)(...args).u8),
          );
        }
      });
    }
  });
});
