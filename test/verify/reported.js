// Faults that users of emulators have reported, each made as the generator makes its cases. What is
// `right` was seen on an AMD Zen 5, and the bytes are what GNU as gives or what was reported.
const { buildCases } = require('../../dist/verify/guest/cases/build');
const { allOwners, allSpellingsOf } = require('../../dist/verify/guest/cases/other-spellings');
const { fitValues } = require('../../dist/verify/guest/cases/values');
const { NARROW, inSegment } = require('../../dist/verify/guest/cases/variations/addresses');
const { MISALIGNED, unmasking } = require('../../dist/verify/guest/cases/variations/faults');
const { misplacedRex, withLength } = require('../../dist/verify/guest/cases/variations/ignored');
const { invalid } = require('../../dist/verify/guest/cases/variations/invalid');
const { withImmediate, withLengths } = require('../../dist/verify/guest/cases/variations/operands');
const { withX87 } = require('../../dist/verify/guest/cases/variations/x87');
const { layoutFor, putCase } = require('../../dist/verify/corpus/values');
const { f32, u32, u64 } = require('./support');

const f64 = (...lanes) => Buffer.from(Float64Array.from(lanes).buffer).toString('hex');
const ZEROS = u64(0, 0);
const ONE_TWO = u64(1, 2);
const AT_RAX = {
  slot: 1,
  mode: 'base',
  base: 0,
  index: -1,
  displacement: 'none',
  noise: 0,
  broadcast: false,
};
const named = (wanted) => (spelling) => spelling.mnemonic === wanted;
const fma = (order, right) => ({
  title: `VEX vfmadd${order}sd of 2, 3 and 5`,
  owner: '_mm_fmadd_sd',
  pick: named(`vfmadd${order}sd`),
  registers: [0, 1, 2],
  // They are the instruction's operands in its own order.
  args: ({ slots }) =>
    [0, 1, 2].map((input) =>
      f64([2, 3, 5][slots.findIndex((slot) => slot.input === input)], 7 + input),
    ),
  bytes: `c4e2f1${order === 231 ? 'b9' : 'a9'}c2`,
  right: { xmm0: right },
});
/** The first lane's index is then 0x10000000 more than the address, and the base 0xf0000000. */
const WRAPPING = 4 * (0x10000000 + 0x307fc0);

// prettier-ignore
const REPORTED = [
  { title: "cvtdq2pd of a page's last 8 bytes", owner: '_mm_cvtepi32_pd', args: [u32(3, -2, 0, 0)], memory: AT_RAX, variation: { spot: 'end' }, bytes: 'f30fe600', given: { rax: u64(0x30fff8) }, right: { xmm0: f64(3, -2) }, qemu: 'crash' },
  fma(231, f64(17, 9)),
  fma(213, f64(11, 8)),
  { title: 'crc32 eax, ch', owner: '_mm_crc32_u8', pick: ({ slots }) => slots[1].high, args: [0, 7], bytes: 'f20f38f0c5', right: { rax: u64(0xd4ca64eb) } },
  { title: 'popcnt ax, cx', owner: '_mm_popcnt_u32', pick: ({ slots }) => slots[0].size === 'r16', args: [7], rax: -1, bytes: '66f30fb8c1', right: { rax: u64(0xffffffffffff0003n) } },
  { title: 'vroundsd with VEX.L', owner: '_mm_round_sd', pick: named('vroundsd'), registers: [0, 0, 1], args: [f64(2.5, 0), f64(2.5, 0), 2], variation: withLength(1), bytes: 'c4e37d0bc102', right: { xmm0: f64(3, 0) }, qemu: 'crash' },
  { title: 'movdqa with a misplaced REX', owner: '_mm_load_si128', pick: ({ opcode }) => opcode?.opcode === 0x6f, args: [ONE_TWO], variation: misplacedRex(1), bytes: '41660f6fc1', given: { xmm1: ONE_TWO }, right: { xmm0: ONE_TWO }, qemu: 'wrong' },
  { title: 'pcmpestri with lengths of 2^32', owner: '_mm_cmpestri', registers: [0, 1, 0, 2, 1], args: [ZEROS, 0, ZEROS, 0, 0], variation: withLengths([2n ** 32n, 2n ** 32n]), bytes: '66480f3a61c100', given: { rax: u64(2 ** 32), rdx: u64(2 ** 32) }, right: { rcx: u64(0) }, qemu: 'wrong' },
  { title: 'VEX vpsrlq by 64', owner: '_mm_srli_epi64', pick: named('vpsrlq'), args: [u64(-1, -1), 0], immediate: 64, bytes: 'c5f973d140', right: { xmm0: ZEROS } },
  { title: 'pextrq with 3', owner: '_mm_extract_epi64', args: [ONE_TWO, 0], immediate: 3, bytes: '66480f3a16c803', right: { rax: u64(2) } },
  { title: 'shlx by 33', owner: 'shlx_u32', registers: [0, 1, 2], args: [1, 33], bytes: 'c4e269f7c1', right: { rax: u64(2) } },
  { title: 'rorx of memory that is relative to rip', owner: 'rorx_u32', args: [0x12345678, 40], memory: { ...AT_RAX, mode: 'RIP-relative' }, bytes: 'c4e37bf005b67fefff28', right: { rax: u64(0x78123456) } },
  { title: 'movq between MMX registers', owner: '_mm_cvtsi64_m64', pick: ({ opcode }) => opcode?.opcode === 0x7f, args: [u64(5)], bytes: '0f7fc8', right: { mm0: u64(5) } },
  { title: 'a load through gs', owner: '_mm_loadu_si128', args: [ONE_TWO], memory: AT_RAX, variation: inSegment('gs', 0x300000), bytes: '65f30f6f00', given: { rax: u64(0x7fc0), gsbase: u64(0x300000) }, right: { xmm0: ONE_TWO } },
  { title: 'a gather whose address wraps round', owner: '_mm_i32gather_epi32', registers: [0, 0, 1, 2], args: [u32(5, 6), u32(0, 4, 0, 4), 1], memory: { ...AT_RAX, noise: WRAPPING }, variation: NARROW, bytes: '67c4e269900408', given: { rax: u32(0xf0000000), xmm1: u32(0x10307fc0, 0x10307fc4) }, right: { xmm0: u32(5, 6, 5, 6) }, qemu: 'crash' },
  { title: 'movdqa at 8 past a page', owner: '_mm_load_si128', args: [ONE_TWO], memory: AT_RAX, variation: MISALIGNED, bytes: '660f6f00', given: { rax: u64(0x308008) }, fault: 13 },
  { title: 'vpermilps with no mandatory prefix', owner: '_mm_permutevar_ps', registers: [0, 0, 1], args: [ZEROS, ZEROS], variation: invalid('', { prefix: 0 }), bytes: 'c4e2780cc1', fault: 6, qemu: 'fault' },
  { title: 'an unmasked division by zero', owner: '_mm_div_ps', args: [f32(1, 1, 1, 1), f32(0, 3, 3, 3)], variation: unmasking([4]), bytes: '0f5ec1', fault: 19, right: { mxcsr: u32(0x1d84), xmm0: f32(1, 1, 1, 1) }, qemu: 'fault' },
  { title: 'movq mm0, rax and then fxsave', owner: '_mm_cvtsi64_m64', registers: [0, 0], args: [u64(5)], variation: withX87(0, 0, Buffer.alloc(16)), bytes: '480f6ec0', right: { x87exp: u64(0xffff, 0), x87tags: 'ff' }, qemu: 'wrong' },
];

function caseOf({ owner, pick = () => true, args, registers = [0, 1], memory, rax, ...example }) {
  const spelling = allSpellingsOf(allOwners().find(({ name }) => name === owner)).find(pick);
  const values = typeof args === 'function' ? args(spelling) : args;
  const layout = layoutFor(spelling.source, values);
  const record = Buffer.alloc(layout.stride);
  putCase(layout, { args: values }, record, 0);
  const { immediate, variation = immediate && withImmediate(spelling, immediate) } = example;
  const placement = { spelling, registers, memory, eflags: 0, variation };
  fitValues(placement, layout, record);
  const [one] = buildCases(layout, record, [placement], []);
  const first = rax === undefined ? [] : [{ at: 0, bytes: Buffer.from(u64(rax), 'hex') }];
  return { ...one, before: [...first, ...one.before] };
}

module.exports = { REPORTED, caseOf };
