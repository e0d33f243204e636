const { canEncode, encode } = require('../../dist/x86/encode');
const { format } = require('../../dist/x86/format');
const table = require('../../dist/generated/encodings.json');
const { allIntrinsics } = require('../../dist/intrinsics/catalog');
const { FORMS, bytesOf, takes } = require('./iced');

const registerOf = (size) => (register) => ({ size, register });
const [r8, r16, r32, r64, xmm, ymm, zmm, k] = 'r8 r16 r32 r64 xmm ymm zmm k'
  .split(' ')
  .map(registerOf);
const memory = (size, address, broadcast) => ({ size, address, broadcast });
const op = (mnemonic, ...operands) => ({ mnemonic, operands });
const RBX = { base: 3, offset: 0 };

const hex = (bytes) => Buffer.from(bytes).toString('hex');

function encoded(instruction, scheme = 'shortest') {
  const out = [];
  encode(instruction, scheme, out);
  return hex(out);
}

const BY_MNEMONIC = new Map(FORMS.map(({ mnemonic }) => [mnemonic, []]));
for (const form of FORMS) BY_MNEMONIC.get(form.mnemonic).push(form);

/** Several forms may take the same operands; any of the shortest is right. */
function mismatches(form, instruction) {
  const right = BY_MNEMONIC.get(form.mnemonic)
    .filter((other) => other.evex === form.evex && takes(other, instruction))
    .map((other) => hex(bytesOf(other, instruction)));
  const got = encoded(instruction, form.evex ? 'evex' : 'vex');
  if (right.includes(got) && right.every(({ length }) => length >= got.length)) return [];
  return [`${form.name}: ${format(instruction)} gave ${got}, not ${right.join(' or ')}`];
}

let seed = 1;
function pick(choices) {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return choices[Math.floor((seed / 2 ** 32) * choices.length)];
}

const upTo = (count) => [...Array(count).keys()];
const BASES = [undefined, ...upTo(16)];
const INDICES = BASES.filter((index) => index !== 4);
const SCALES = [1, 2, 4, 8];
/** Either side of the limits of one byte, at each scale that EVEX compresses by. */
const OFFSETS = [1, 2, 4, 8, 16, 32, 64]
  .flatMap((n) => [n, 127 * n, 128 * n, -128 * n, -129 * n])
  .concat(0, 0, 0, 65, 2 ** 31 - 1, -(2 ** 31));

function immediatesOf({ stored, bits, only }) {
  if (only !== undefined) return [1, 1n];
  const limit = 1n << BigInt(stored - 1);
  const edges = [0n, 1n, -1n, 127n, 128n, -128n, -129n, 2n ** 31n, -(2n ** 31n) - 1n];
  return [...edges, limit - 1n, -limit]
    .filter((value) => value >= -limit && value < limit)
    .flatMap((value) => [value, BigInt.asUintN(bits, value)])
    .flatMap((value) => (BigInt(Number(value)) === value ? [value, Number(value)] : [value]));
}

/** Registers are all different where there is a vector index, as a gather needs. */
function randomInstruction(form, inMemory) {
  const used = [];
  const distinct = form.kinds.some(({ indexSize }) => indexSize);
  const pickRegister = (choices) => {
    used.push(pick(distinct ? choices.filter((number) => !used.includes(number)) : choices));
    return used.at(-1);
  };
  const operands = form.kinds.map((kind) => {
    const { size = 'memory', registers, indexSize } = kind;
    if (kind.bits) return pick((kind.values ??= immediatesOf(kind)));
    if (registers && !(kind.memory && inMemory)) return { size, register: pickRegister(registers) };
    const index = indexSize
      ? pickRegister(upTo(form.evex ? 32 : 16))
      : pick([undefined, pick(INDICES)]);
    const scale = index === undefined ? undefined : pick(SCALES);
    const address = { base: pick(BASES), index, indexSize, scale, offset: pick(OFFSETS) };
    return memory(size, address, form.broadcast && pick([false, true]));
  });
  const masked = form.needsMask || (form.mask && pick([false, true]));
  const roundings = form.rounding ? [0, 1, 2, 3] : form.sae ? ['sae'] : [];
  return {
    mnemonic: form.mnemonic,
    operands,
    mask: masked ? 1 + pick(upTo(7)) : undefined,
    zeroing: masked && form.zeroing && !operands[0].address && pick([false, true]),
    rounding: operands.some(({ address }) => address) ? undefined : pick([undefined, ...roundings]),
  };
}

/** Low registers or `[rbx]`, and no mask unless the form must have one. */
function plainInstruction(form, inMemory, offset = 0, broadcast = false) {
  const operands = form.kinds.map((kind, at) => {
    const { size = 'memory', registers, indexSize } = kind;
    if (kind.bits) return 1;
    if (registers && !(kind.memory && inMemory)) {
      return { size, register: registers.at((at + 1) % registers.length) };
    }
    return memory(size, { base: 3, index: indexSize && 7, indexSize, offset }, broadcast);
  });
  return { mnemonic: form.mnemonic, operands, mask: form.needsMask ? 1 : undefined };
}

const takesMemory = (form) => form.kinds.some((kind) => kind.memory);

describe('against iced-x86', () => {
  test('the table has the same mnemonics, and as many forms of each', () => {
    const ours = Object.entries(table.forms).map(([name, text]) => [name, text.split(' ').length]);
    const theirs = [...BY_MNEMONIC].map(([name, forms]) => [name, forms.length]);
    expect(Object.fromEntries(ours)).toEqual(Object.fromEntries(theirs));
    expect(FORMS.length).toBeGreaterThan(3000);
  });

  test('every form, with random registers, addresses, immediates, masks and rounding', () => {
    const wrong = FORMS.flatMap((form) =>
      upTo(24).flatMap((turn) => mismatches(form, randomInstruction(form, turn % 2 === 1))),
    );
    expect(wrong.slice(0, 20)).toEqual([]);
  });

  test("every EVEX form's compressed displacement, with and without a broadcast", () => {
    // 64 is a multiple of every scale, so the byte that is stored shows which one was used.
    const wrong = FORMS.filter((form) => form.evex && takesMemory(form)).flatMap((form) =>
      [false, form.broadcast].flatMap((broadcast) =>
        mismatches(form, plainInstruction(form, true, 64, broadcast)),
      ),
    );
    expect(wrong.slice(0, 20)).toEqual([]);
  });

  test('every form with an immediate, at its edges, signed and unsigned', () => {
    const wrong = FORMS.filter((form) => form.kinds.at(-1)?.bits).flatMap((form) =>
      immediatesOf(form.kinds.at(-1)).flatMap((value) => {
        const plain = plainInstruction(form, false);
        return mismatches(form, { ...plain, operands: plain.operands.with(-1, value) });
      }),
    );
    expect(wrong.slice(0, 20)).toEqual([]);
  });

  test.each([
    'Mov_r32_rm32',
    'VEX_Vmovups_ymm_ymmm256',
    'EVEX_Vmovups_zmmm512_k1z_zmm',
    'VEX_Vgatherdps_ymm_vm32y_ymm',
    'EVEX_Vscatterdps_vm32z_k1_zmm',
  ])('every base with every index in %s', (name) => {
    const form = FORMS.find((known) => known.name === name);
    const plain = plainInstruction(form, true);
    const at = form.kinds.findIndex((kind) => kind.memory);
    const { indexSize } = form.kinds[at];
    const free = (index) => form.evex || plain.operands.every(({ register }) => register !== index);
    const indices = indexSize ? upTo(form.evex ? 32 : 16).filter(free) : INDICES;
    const addresses = BASES.flatMap((base) =>
      indices.flatMap((index) =>
        [0, -128, 127, 128, 8128, 8192].map((offset) => {
          const scale = index === undefined ? 1 : pick(SCALES);
          return { base, index, indexSize, scale, offset };
        }),
      ),
    );
    const wrong = addresses.flatMap((address) => {
      const operands = plain.operands.with(at, { ...plain.operands[at], address });
      return mismatches(form, { ...plain, operands });
    });
    expect(wrong.slice(0, 20)).toEqual([]);
  });

  test('a mask, zeroing, rounding or a broadcast is taken only where the form allows it', () => {
    const wrong = FORMS.flatMap((form) =>
      [false, true].flatMap((inMemory) => {
        const plain = plainInstruction(form, inMemory);
        const hasMemory = plain.operands.some(({ address }) => address);
        const stores = plain.operands[0]?.address !== undefined;
        const trials = [
          [{ ...plain, mask: undefined }, !form.needsMask],
          [{ ...plain, mask: 7 }, form.mask],
          [{ ...plain, mask: 7, zeroing: true }, form.zeroing && !stores],
          [{ ...plain, rounding: 3 }, form.rounding && !hasMemory],
          [{ ...plain, rounding: 'sae' }, form.sae && !hasMemory],
          [plainInstruction(form, inMemory, 0, true), form.broadcast || !hasMemory],
        ];
        return trials
          .filter(([trial, allowed]) => canEncode(trial, form.evex ? 'evex' : 'vex') !== allowed)
          .map(([trial]) => `${form.name}: ${format(trial)}`);
      }),
    );
    expect(wrong.slice(0, 20)).toEqual([]);
  });
});

function instructionsOf({ encoding, parameters, masking, mask, rounding, memory: access }) {
  const written = encoding.operands.filter(
    ({ parameter }) => encoding.fixed?.[parameters[parameter]?.name] === undefined,
  );
  const all = written.map(({ kind, register }, at) => {
    if (kind === 'immediate') return 1;
    if (register === 'memory') return memory('memory', RBX);
    if (kind !== 'address') return { size: register, register: at };
    return memory('memory', { ...RBX, index: register && 7, indexSize: register });
  });
  // AVX2's gather always has a mask, which an intrinsic without one leaves to the compiler.
  if (encoding.scheme === 'vex' && access?.index !== undefined)
    all[2] ??= { ...all[0], register: 2 };
  const operands = encoding.destructive ? all.toSpliced(1, 1) : all;
  const masked = encoding.scheme === 'evex' && (mask !== undefined || access?.index !== undefined);
  const modes = parameters[rounding]?.values ?? [4];
  return modes.map((mode) => ({
    mnemonic: encoding.mnemonic,
    operands,
    mask: masked ? 1 : undefined,
    zeroing: masked && masking === 'maskz',
    rounding: mode === 4 ? undefined : modes.length === 2 ? 'sae' : mode & 3,
  }));
}

test('every encoding of the catalog has a form in its own scheme', () => {
  // The catalog does not say which register a pointer's memory stands in for.
  const sizes = ['xmm', 'ymm', 'zmm', 'k', 'r32', 'r64'];
  const hasForm = (instruction, scheme) =>
    sizes.some((size) => {
      const operands = instruction.operands.map((own) => (own.address ? { ...own, size } : own));
      const sized = { ...instruction, operands };
      if (scheme !== 'evex') return canEncode(sized, 'vex');
      return canEncode(sized, 'evex') && encoded(sized, 'evex').startsWith('62');
    });
  const intrinsics = allIntrinsics().filter(({ encoding }) => encoding);
  const missing = intrinsics.flatMap((intrinsic) =>
    instructionsOf(intrinsic)
      .filter((instruction) => !hasForm(instruction, intrinsic.encoding.scheme))
      .map((instruction) => `${intrinsic.name}: ${format(instruction)}`),
  );
  expect(missing).toEqual([]);
  expect(intrinsics.length).toBeGreaterThan(1000);
});

describe('choosing a form', () => {
  test('each scheme takes its own encoding of an instruction that has two', () => {
    const dot = op('vpdpbusd', ymm(1), ymm(2), ymm(3));
    expect(encoded(dot, 'vex')).toBe('c4e26d50cb');
    expect(encoded(dot, 'shortest')).toBe('c4e26d50cb');
    expect(encoded(dot, 'evex')).toBe('62f26d2850cb');
    expect(encoded(op('vpxor', xmm(1), xmm(2), xmm(3)), 'evex')).toBe('c5e9efcb');
  });

  test.each(
    [
      op('vaddps', zmm(1), zmm(2), zmm(3)),
      op('vaddps', xmm(1), xmm(16), xmm(3)),
      op('vaddps', xmm(1), xmm(2), memory('xmm', RBX, true)),
      op('vpslld', xmm(1), memory('xmm', RBX), 3),
      { ...op('vaddps', xmm(1), xmm(2), xmm(3)), mask: 1 },
      { ...op('vaddss', xmm(1), xmm(2), xmm(3)), rounding: 0 },
    ].map((instruction) => [format(instruction), instruction]),
  )('%s needs EVEX', (_, instruction) => {
    expect(canEncode(instruction, 'vex')).toBe(false);
    expect(encoded(instruction, 'shortest')).toMatch(/^62/);
  });

  test.each([
    ['c3', op('ret')],
    ['90', op('nop')],
    ['87c0', op('xchg', r32(0), r32(0))],
    ['6a01', op('push', 1)],
    ['ff13', op('call', memory('r64', RBX))],
    ['400f94c6', op('sete', r8(6))],
    ['83e1ff', op('and', r32(1), 0xffffffff)],
    ['48c7c1ffffffff', op('mov', r64(1), 2n ** 64n - 1n)],
    ['48b9ffffffff00000000', op('mov', r64(1), 0xffffffff)],
    ['660f3a61ca00', op('pcmpestri', xmm(1), xmm(2), 0)],
    ['c57829c1', op('vmovaps', xmm(1), xmm(8))],
    ['488d0b', op('lea', r64(1), memory('r8', RBX))],
  ])('gives %s', (bytes, instruction) => {
    expect(encoded(instruction)).toBe(bytes);
  });

  const load = (address) => op('mov', r64(0), memory('r64', { ...RBX, ...address }));
  const add = op('vaddps', zmm(1), zmm(2), zmm(3));
  const indexed = (index) => memory('memory', { ...RBX, index, indexSize: 'xmm' });

  test.each(
    [
      op('constructor'),
      op('add', r64(0)),
      op('add', r64(0), r32(1)),
      op('add', r64(16), r64(1)),
      op('add', r64(0), memory('memory', RBX)),
      op('add', r64(0), 2 ** 31),
      op('add', r64(0), -(2 ** 31) - 1),
      op('add', r32(0), 2 ** 32),
      op('add', r8(0), 256),
      op('add', r8(0), -129),
      op('add', r32(0), 0.5),
      op('mov', r64(0), 2n ** 64n),
      op('mov', r64(0), -(2n ** 63n) - 1n),
      op('shl', r64(0), r8(2)),
      op('kmovw', k(8), k(1)),
      op('vaddps', zmm(32), zmm(2), zmm(3)),
      op('vp2intersectd', k(1), zmm(2), zmm(3)),
      op('vgatherdps', xmm(0), indexed(16), xmm(1)),
      op('vgatherdps', xmm(0), memory('memory', RBX), xmm(1)),
      load({ index: 4 }),
      load({ base: 16 }),
      load({ index: 1, scale: 3 }),
      load({ index: 1, indexSize: 'xmm' }),
      load({ offset: 2 ** 31 }),
      { ...add, mask: 0 },
      { ...add, mask: 8 },
      { ...add, zeroing: true },
      { ...add, rounding: 4 },
    ].map((instruction) => [format(instruction), instruction]),
  )('refuses %s', (text, instruction) => {
    const out = [];
    expect(canEncode(instruction, 'shortest')).toBe(false);
    expect(() => encode(instruction, 'shortest', out)).toThrow(`no x86-64 form encodes ${text}`);
    expect(out).toEqual([]);
  });

  test.each([
    op('vgatherdps', xmm(1), indexed(1), xmm(2)),
    op('vgatherdps', xmm(1), indexed(2), xmm(2)),
    op('vgatherdps', xmm(1), indexed(2), xmm(1)),
    { ...op('vgatherdps', xmm(17), indexed(17)), mask: 1 },
  ])('a gather whose registers overlap has a form, but is not encoded (%#)', (gather) => {
    expect(canEncode(gather, 'shortest')).toBe(true);
    expect(() => encoded(gather)).toThrow("a gather's vector registers must all differ");
  });
});

test.each([
  [
    'vaddps zmm1{k1}{z}, zmm2, [rbx+rsi*4+0x40]',
    {
      ...op('vaddps', zmm(1), zmm(2), memory('zmm', { base: 3, index: 6, scale: 4, offset: 64 })),
      mask: 1,
      zeroing: true,
    },
  ],
  ['vmovups [rbx+0x80], zmm3', op('vmovups', memory('zmm', { base: 3, offset: 128 }), zmm(3))],
  ['vaddpd ymm1, ymm2, [rbx]{1to4}', op('vaddpd', ymm(1), ymm(2), memory('ymm', RBX, true))],
  ['vaddss xmm1, xmm2, xmm3, {rd-sae}', { ...op('vaddss', xmm(1), xmm(2), xmm(3)), rounding: 1 }],
  [
    'vcmpps k1, zmm2, zmm3, {sae}, 4',
    { ...op('vcmpps', k(1), zmm(2), zmm(3), 4), rounding: 'sae' },
  ],
  [
    'vgatherdps xmm1, [r12+xmm4], xmm2',
    op(
      'vgatherdps',
      xmm(1),
      memory('xmm', { base: 12, index: 4, indexSize: 'xmm', offset: 0 }),
      xmm(2),
    ),
  ],
  ['add rax, 16', op('add', r64(0), 16)],
  ['mov r9, -0x100000000', op('mov', r64(9), -(2n ** 32n))],
  ['mov dword [0x0], 1', op('mov', memory('r32', { offset: 0 }), 1)],
  ['movzx r8d, byte [rbp-0x8]', op('movzx', r32(8), memory('r8', { base: 5, offset: -8 }))],
  ['movzx ax, sil', op('movzx', r16(0), r8(6))],
  ['shl edi, cl', op('shl', r32(7), r8(1))],
  ['ret', op('ret')],
])('formats %s', (text, instruction) => {
  expect(format(instruction)).toBe(text);
});
