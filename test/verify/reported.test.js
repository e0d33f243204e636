// The faults that users of emulators have reported, as cases.
const { STUBS } = require('../../dist/verify/guest/addresses');
const { assembleAt } = require('../../dist/verify/guest/cases/assemble');
const { Emulator } = require('../../dist/verify/guest/emulator');
const { placesOf, stateWith } = require('../../dist/verify/guest/state');
const { onLinux } = require('./guests');
const { REPORTED, caseOf } = require('./reported');

function expectState(state, places = {}) {
  for (const [name, hex] of Object.entries(places)) {
    const { at } = placesOf('xmm').find((place) => place.name === name);
    expect([name, state.toString('hex', at, at + hex.length / 2)]).toEqual([name, hex]);
  }
}

describe('a reported fault', () => {
  test.each(REPORTED)('has a case: $title', (example) => {
    const one = caseOf(example);
    expect(Buffer.from(assembleAt(one, STUBS).bytes).toString('hex')).toBe(example.bytes);
    expect(one.fault).toBe(example.fault);
    expectState(stateWith(one.before), example.given);
    expectState(stateWith(one.before, one.after), example.right);
  });

  onLinux('is not in this CPU', async () => {
    const emulator = new Emulator('{}', 'elf', 10);
    await emulator.start();
    const usable = REPORTED.map(caseOf).filter(({ features }) => !emulator.obstacle(features));
    const results = await emulator.run(usable, () => undefined).finally(emulator.close);
    expect(results).toEqual(usable.map(() => undefined));
    expect(usable.length).toBeGreaterThan(6);
  });
});
