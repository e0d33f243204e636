// A second opinion on generated instructions.
const iced = require('iced-x86');

const ENCODINGS = { legacy: 'Legacy', vex: 'VEX', evex: 'EVEX' };
const INVALID_OPCODE = 6;
const factory = new iced.InstructionInfoFactory();

/** What iced-x86 finds wrong with a line: its length, name, encoding, features or registers. */
function problemsOf({ bits, rip }, line) {
  const bytes = Buffer.from(line.bytes, 'hex');
  const decoder = new iced.Decoder(bits, bytes, iced.DecoderOptions.None);
  decoder.ip = BigInt(rip);
  const instruction = decoder.decode();
  if (line.vector === INVALID_OPCODE || bytes.length > 15) {
    const { isInvalid } = instruction;
    for (const object of [instruction, decoder]) object.free();
    return isInvalid ? [] : [`valid: ${line.asm}, where ${line.note}`];
  }
  const info = factory.info(instruction);
  const given = Object.keys(line.before);
  const used = info.usedRegisters().map((one) => {
    const full = iced.RegisterExt[bits === 32 ? 'fullRegister32' : 'fullRegister'](one.register);
    one.free();
    return iced.Register[full].toLowerCase();
  });
  const { address = 0, bytes: stored = '' } = line.before.memory ?? {};
  const base = line.before[`${iced.Register[instruction.memorySegment].toLowerCase()}base`] ?? 0;
  const target = Number(instruction.ipRelMemoryAddress) + Number(base);
  const problems = {
    length: instruction.length !== bytes.length,
    mnemonic: !line.asm.split(' ').includes(iced.Mnemonic[instruction.mnemonic].toLowerCase()),
    encoding: iced.EncodingKind[instruction.encoding] !== ENCODINGS[line.encoding],
    registers: used.some((name) => !/^([cdsefg]s|st\d)$/.test(name) && !given.includes(name)),
    target:
      instruction.isIpRelMemoryOperand &&
      Math.abs(target - Number(address)) > stored.length / 2 + 64,
  };
  for (const object of [info, instruction, decoder]) object.free();
  return Object.keys(problems)
    .filter((key) => problems[key])
    .map((key) => `${key}: ${line.asm} (${line.bytes})`);
}

module.exports = { problemsOf };
