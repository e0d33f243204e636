// Every form of the A64 encoder against the bytes that LLVM's assembler makes of the same text.
const { spawnSync } = require('node:child_process');
const { FORMS, format, wordOf } = require('../../dist/compiler/backend/arm64/encoder');
const { Dice } = require('../kernel/support');

const ASSEMBLER = 'llvm-mc-19';
const SAMPLES = 24;
const withLlvm = spawnSync(ASSEMBLER, ['--version']).status === 0 ? test : test.skip;

function assemble(lines) {
  const args = ['-triple=aarch64', '-mattr=+v8.6a,+aes', '-show-encoding'];
  const input = lines.join('\n');
  const { stdout, stderr } = spawnSync(ASSEMBLER, args, { input, maxBuffer: 1 << 26 });
  expect(String(stderr).slice(0, 2000)).toBe('');
  return [...String(stdout).matchAll(/encoding: \[(.*)\]/g)].map(([, bytes]) =>
    Buffer.from(bytes.split(',').map(Number)).readUInt32LE(),
  );
}

function expectLlvmsBytes(cases) {
  const lines = cases.map(([name, operands]) => format(name, operands));
  const theirs = assemble(lines);
  expect(theirs).toHaveLength(cases.length);
  const wrong = lines.filter((_, at) => wordOf(...cases[at]) !== theirs[at]);
  expect(wrong.slice(0, 20)).toEqual([]);
}

/** Every value that a logical instruction can hold. */
function bitmasks(width) {
  const masks = [];
  for (let size = 2; size <= width; size *= 2) {
    for (let ones = 1; ones < size; ones++) {
      const twice = '1'.repeat(ones).padStart(size, '0').repeat(2);
      for (let by = 0; by < size; by++)
        masks.push(BigInt(`0b${twice.slice(by, by + size).repeat(width / size)}`));
    }
  }
  return masks;
}

const MASKS = { w: bitmasks(32), x: bitmasks(64) };
const takesBitmask = (name) => /^(and|orr|eor|tst)\.imm/.test(name);

function operandsFor(dice, name, { syntax, fields }) {
  const operands = [];
  const draw = (at) => {
    const before = syntax[syntax.indexOf(`$${at}`) - 1];
    // Some forms take 31 for another register than their letter says, and are never given it.
    const isPlain = /\.imm|^mov\.|^st?lxr/.test(name);
    if ('wx'.includes(before)) return dice.below(isPlain ? 31 : 32);
    if (takesBitmask(name)) return dice.pick(MASKS[name.at(-1)]);
    const power = 2 ** dice.below(29);
    return (
      dice.pick([1, -1]) * dice.pick([dice.below(65), power, power - 1, dice.below(power) & ~15]) +
      0
    );
  };
  while (operands.length < fields.length) {
    const operand = draw(operands.length);
    // The architecture leaves these undefined when a register is named twice.
    const repeats = /^(ldp|stlxr)/.test(name) && operands.includes(operand);
    if (!repeats && fields[operands.length](operand, operands) !== undefined)
      operands.push(operand);
  }
  return operands;
}

withLlvm(`every form has the bytes that ${ASSEMBLER} gives`, () => {
  const dice = new Dice(1);
  expect(FORMS.size).toBeGreaterThan(400);
  expectLlvmsBytes(
    [...FORMS].flatMap(([name, form]) =>
      Array.from({ length: SAMPLES }, () => [name, operandsFor(dice, name, form)]),
    ),
  );
});

withLlvm(`every bit mask has the bytes that ${ASSEMBLER} gives`, () => {
  expectLlvmsBytes(
    ['w', 'x'].flatMap((r) => MASKS[r].map((mask) => [`and.imm.${r}`, [1, 2, mask]])),
  );
});

test('an operand that does not fit is refused', () => {
  const refused = [
    ['and.imm.x', [0, 0, 0n]],
    ['and.imm.w', [0, 0, 0xffffffffn]],
    ['and.imm.x', [0, 0, 5n]],
    ['add.imm.x', [0, 0, 4097]],
    ['ldr.q', [0, 0, 8]],
    ['ldr.q.near', [0, 0, 256]],
    ['b.if', [0, 2 ** 20]],
    ['ushr.s', [0, 0, 0]],
    ['add.x', [0, 0, 32]],
    ['add.x', [0, 0]],
  ];
  expect(refused.filter((one) => wordOf(...one) !== undefined)).toEqual([]);
});
