// `node faulty-emulator.js FAULT RETURN GUEST`: an "emulator" that is this CPU with one planted fault.
// It rewrites the guest's instructions, each of which ends with a jump to the address RETURN.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { RUNTIME, STUBS, WORK, WORK_BYTES } = require('../../dist/verify/guest/addresses');

const hex = (text) => [...Buffer.from(text.replaceAll(' ', ''), 'hex')];
const int32 = (value) => [...new Uint8Array(Int32Array.of(value).buffer)];
const SPARE_WORD = int32(WORK + WORK_BYTES - 8);

/** bts rsp, 63; ud2. */
const WILD_TRAP = hex('480fbaec3f 0f0b');

const isEvex = (code) => code[0] === 0x62;
const hasRex = (code) => code[0] === 0x66 && code[1] >> 4 === 4;
/** For an EVEX instruction, or a legacy one with the prefix 66 and an opcode of the map 0F. */
const modrmAt = (code) => (isEvex(code) ? 5 : hasRex(code) ? 4 : 3);
const modrmOf = (code) => code[modrmAt(code)];
const isRelative = (code) => (modrmOf(code) & 0xc7) === 5;
const changed = (code, at, change) => code.with(at, change(code.at(at)) & 0xff);
const legacy = (fault) => (code) => code[0] === 0x66 && fault(code);
const evex = (fault) => (code) => isEvex(code) && fault(code);
const forPsubd = (other) => legacy((code) => code[modrmAt(code) - 1] === 0xfa && other);
/** Code that is longer has to move, which one that is relative to rip cannot. */
const followedBy = (extra) => (code) => !isRelative(code) && [...code, ...extra];

/** With a pattern for the instruction's hex. */
const rewriting = (pattern, replacement) => (code) => {
  const text = Buffer.from(code).toString('hex');
  return pattern.test(text) && hex(text.replace(pattern, replacement));
};

/** Each gives the code to run in an instruction's place, or false. */
const FAULTS = {
  'no REX.R': legacy((code) => hasRex(code) && changed(code, 1, (rex) => rex & ~4)),
  'VEX subtracts': (code) =>
    code[0] >> 1 === 0x62 && changed(code, code[0] === 0xc5 ? 2 : 3, () => 0xfa),
  'one register twice': legacy((code) => {
    const rex = hasRex(code) ? code[1] : 0;
    const modrm = modrmOf(code);
    const same =
      modrm >= 0xc0 && ((modrm >> 3) & 7) === (modrm & 7) && ((rex >> 2) & 1) === (rex & 1);
    return same && [...code, ...hex('49f7d3')];
  }),
  'k5 is k1': evex((code) => (code[3] & 7) === 5 && changed(code, 3, (byte) => byte ^ 4)),
  'short displacements': evex(
    (code) => modrmOf(code) >> 6 === 1 && changed(code, -1, (disp) => disp ^ 1),
  ),
  'rip is off': legacy((code) => isRelative(code) && changed(code, -4, (disp) => disp ^ 16)),
  'base r13': legacy((code) => {
    const modrm = modrmOf(code);
    const based = hasRex(code) && code[1] & 1 && (modrm & 7) === 5 && [1, 2].includes(modrm >> 6);
    return based && changed(code, 1, (rex) => rex & ~1);
  }),
  'no REX.X': legacy((code) => hasRex(code) && changed(code, 1, (rex) => rex & ~2)),
  'no broadcast': evex((code) => modrmOf(code) < 0xc0 && changed(code, 3, (byte) => byte & ~0x10)),
  'loads all first': evex(
    (code) => !isRelative(code) && [...changed(code, 3, (byte) => byte & 0x78), ...code],
  ),
  'clears upper lanes': legacy(followedBy(hex('c5f877'))),
  'keeps the mask': evex((code) => [...code, ...hex('c5fc46'), 0xc0 | ((code[3] & 7) << 3)]),
  'flips the carry': legacy(followedBy(hex('f5'))),
  'changes r11': legacy(followedBy(hex('49f7d3'))),
  'changes mm3': legacy(followedBy(hex('0fefdb'))),
  // stmxcsr; a byte with every flag; ldmxcsr.
  'raises every flag': legacy(
    followedBy(
      [
        hex('0fae1c25'),
        SPARE_WORD,
        hex('c60425'),
        SPARE_WORD,
        0xbf,
        hex('0fae1425'),
        SPARE_WORD,
      ].flat(),
    ),
  ),
  'faults on psubd': forPsubd(hex('0f0b')),
  'faults on psubd with a wild rsp': forPsubd(WILD_TRAP),
  // xchg rcx with the spare word; jrcxz to the trap, which first sets that word; or else xchg back.
  'faults once with a wild rsp': legacy((code) => {
    const swap = [...hex('48870c25'), ...SPARE_WORD];
    const trap = [...hex('48c70425'), ...SPARE_WORD, ...int32(1), ...WILD_TRAP];
    const first = [...swap, 0xe3, swap.length + 2, ...swap, 0xeb, trap.length, ...trap];
    return !isRelative(code) && [...first, ...code];
  }),
  'dies of psubd': forPsubd(hex('b8e7000000 bf07000000 0f05')),
  // pause(), for ever.
  'hangs on psubd': forPsubd(hex('b822000000 0f05 ebf7')),
  // One for each kind of case.
  'movq reads 16 bytes': rewriting(/^f3(4.)?0f7e(?![0-3][5d])([0-9ab].*)/, 'f3$10f6f$2$&'),
  'takes 231 for 213': rewriting(/^(c4....)b9/, '$1a9'),
  'takes ch for bpl': rewriting(/^f2(0f38f0[c-f].)$/, 'f240$1'),
  'obeys a misplaced REX': rewriting(/^(4.)66(0f.*)/, '66$1$2'),
  'drops W from pcmpestri': rewriting(/^6648(0f3a61)/, '6640$1'),
  'refuses spare bits': rewriting(/^664[89a-f]0f3a16.*(?!0[01])..$/, '0f0b'),
  'turns a store opcode round': rewriting(/^0f29([c-f].)$/, '0f28$1'),
  'has no gs': rewriting(/^65/, '3e'),
  'needs no alignment': rewriting(/^66((4.)?0f6f)/, 'f3$1'),
  'empties the x87 stack': rewriting(/^0ffc[c-f].$/, '$&0f77'),
};

const [fault, returnAddress, guest] = process.argv.slice(2);
const file = fs.readFileSync(guest);
const BASE = RUNTIME - 0x10000;
const codeEnd = BASE + Number(file.readBigUInt64LE(64 + 2 * 56 + 32));
const jump = (from, to) => [0xe9, ...int32(to - from - 5)];

let spare = STUBS - 0x8000;
for (let start = STUBS, at = STUBS; at + 5 <= codeEnd; at++) {
  if (
    file[at - BASE] !== 0xe9 ||
    at + 5 + file.readInt32LE(at + 1 - BASE) !== Number(returnAddress)
  )
    continue;
  const code = FAULTS[fault]([...file.subarray(start - BASE, at - BASE)]);
  if (code && code.length === at - start) {
    file.set(code, start - BASE);
  } else if (code) {
    file.set([...code, ...jump(spare + code.length, returnAddress)], spare - BASE);
    file.set(jump(start, spare), start - BASE);
    spare += code.length + 5;
  }
  start = at + 5;
}
fs.writeFileSync(guest, file);
process.exitCode = spawnSync(guest, { stdio: 'inherit' }).status;
