// The kinds of case that vary more than values and registers.
const { check, formatReport } = require('immintrin/verify');
const { STUBS } = require('../../dist/verify/guest/addresses');
const { assembleAt } = require('../../dist/verify/guest/cases/assemble');
const { allOwners, allSpellingsOf } = require('../../dist/verify/guest/cases/other-spellings');
const { Emulator } = require('../../dist/verify/guest/emulator');
const { placesOf, stateWith } = require('../../dist/verify/guest/state');
const { formsOf } = require('../../dist/x86/opcodes');
const table = require('../../dist/generated/encodings.json');
const { faulty, needing, onLinux } = require('./guests');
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

test("every form of the extensions' instructions has cases, with registers and with memory", () => {
  const keyOf = (mnemonic, { encoding, opcode, w, l, slots }, rm) =>
    [mnemonic, encoding, opcode, w, l, ...slots.map(({ size }) => size), rm].join(' ');
  const covered = new Set(
    allOwners()
      .flatMap(allSpellingsOf)
      .flatMap(({ mnemonic, form, opcode = form, memoryForms }) => [
        keyOf(mnemonic, opcode, 'register'),
        ...[...memoryForms.values()].map((other) => keyOf(mnemonic, other, 'memory')),
      ]),
  );
  // A variation gives the string compares their W.
  const mnemonics = Object.keys(table.forms).filter((name) => !/pcmpestr.64/.test(name));
  const wanted = mnemonics.flatMap((mnemonic) =>
    formsOf(mnemonic)
      .filter(({ features }) => features.length > 0)
      .flatMap((form) => [
        keyOf(mnemonic, form, 'register'),
        ...(form.slots.some(({ memory }) => memory) ? [keyOf(mnemonic, form, 'memory')] : []),
      ]),
  );
  expect(wanted.length).toBeGreaterThan(4000);
  expect(wanted.filter((key) => !covered.has(key))).toEqual([]);
});

describe('a planted fault is caught, by one kind alone', () => {
  // prettier-ignore
  const PLANTED = [
    ['page-edges', 'movq reads 16 bytes', 'sse2', '_mm_loadl_epi64', /when the operand ends where the mapping ends/],
    ['fma-forms', 'takes 231 for 213', 'fma', '_mm_fmadd_sd', /vfmadd231sd/],
    ['small-registers', 'takes ch for bpl', 'sse4_2', '_mm_crc32_u8', /crc32 e\w\w, [a-d]h/],
    ['ignored-bits', 'obeys a misplaced REX', 'sse2', '_mm_add_epi*', /when a REX prefix comes before another/],
    ['w-bit', 'drops W from pcmpestri', 'sse4_2', '_mm_cmpestri', /when W makes its lengths 64 bits wide/],
    ['immediates', 'refuses spare bits', 'sse4_1', '_mm_extract_epi64', /when the immediate has spare bits set/],
    ['other-opcodes', 'turns a store opcode round', 'sse2', '_mm_load_ps', /\{store\} movaps xmm\d, xmm\d/],
    ['address-prefixes', 'has no gs', 'sse2', '_mm_loadu_si128', /gs:\[.*\n.*when the address is in gs/],
    ['faults', 'needs no alignment', 'sse2', '_mm_load_si128', /raised nothing, and must raise SIGSEGV/],
    ['x87', 'empties the x87 stack', 'sse2', '_mm_add_pi8', /x87tags +before +\w+\n +expected ff\n +actual +00/],
  ];
  for (const [kind, fault, flag, only, text] of PLANTED) {
    needing(flag)(`${kind}, with ${flag}`, async () => {
      const options = { guest: faulty(fault), only, examples: 1 };
      const report = await check(options);
      expect(report.failures[0].caseKind).toBe(kind);
      expect(formatReport(report)).toMatch(text);
      expect(await check({ ...options, ignore: kind })).toMatchObject({ ok: true });
    });
  }
});
