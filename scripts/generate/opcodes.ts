// Every opcode that iced-x86 knows in the maps from 0F on, whichever extension it belongs to. The
// validator needs it to tell a bit that is ignored from one that makes an encoding invalid.
import { Code, CodeExt, EncodingKind, OpCodeOperandKind } from 'iced-x86';
import type { OpCodeInfo } from 'iced-x86';
import { opcodeKey } from '../../lib/x86/table';
import type { Definition, Definitions } from '../../lib/x86/table';
import { opcodeOf } from './encodings';

function definitionOf(info: OpCodeInfo, prefix: number): Definition {
  const kinds = Array.from({ length: info.opCount }, (_, at) => OpCodeOperandKind[info.opKind(at)]);
  const legacy = info.encoding === EncodingKind.Legacy;
  const w = legacy ? [undefined, 1][Number(info.operandSize === 64)] : info.W;
  return {
    prefix,
    digit: info.isGroup ? info.groupIndex : undefined,
    w: info.isWIG ? undefined : w,
    l: info.isLIG ? undefined : info.L,
    register: !kinds.some((kind) => /^(sib)?mem/.test(kind)),
    memory: kinds.some((kind) => kind.includes('mem')),
  };
}

export function opcodesFile(): string {
  const definitions: Record<string, Definition[] | undefined> = {};
  for (const code of Object.values(Code)) {
    if (typeof code === 'string') continue;
    const info = CodeExt.opCode(code);
    const opcode = opcodeOf(info);
    // Those of CPUs that are long gone need an option of the decoder.
    if (opcode && opcode.map > 0 && info.mode64 && info.decoderOption === 0)
      (definitions[opcodeKey(opcode)] ??= []).push(definitionOf(info, opcode.prefix));
    info.free();
  }
  return JSON.stringify(definitions satisfies Definitions);
}
