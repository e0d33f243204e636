// That a guest's kinds of case reach every form, and that each catches a fault which no other does.
const { check, formatReport } = require('immintrin/verify');
const { allOwners, allSpellingsOf } = require('../../dist/verify/guest/cases/other-spellings');
const { formsOf } = require('../../dist/x86/opcodes');
const table = require('../../dist/generated/encodings.json');
const { faulty, needing } = require('../verify/guests');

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
