// How an intrinsic's parameters and result map to the operands of its instruction.
import type { Encoding, Intrinsic, RegisterClass } from '../../types/catalog';

export interface OperandInfo {
  readonly kind: RegisterClass | 'immediate';
  /** The parameter that it holds beforehand, or for memory the pointer to it. */
  readonly parameter: string | null;
  /** Whether it holds the result afterwards. */
  readonly result: boolean;
  /** The register of an operand that the instruction does not name. */
  readonly implicit?: string;
  /** For a gather or a scatter, the parameter with the indices and their register's class. */
  readonly index?: { readonly parameter: string; readonly kind: RegisterClass };
  /** For an immediate, the parameters that make it, each shifted left. */
  readonly fields?: readonly { readonly parameter: string; readonly shift: number }[];
}

const classOfFixed = (register: string): RegisterClass => (register === 'xmm0' ? 'xmm' : 'r32');

/**
 * In Intel's order, with the implicit ones last. An EVEX write mask is not among them. With `asVex`
 * it is the VEX twin of a legacy instruction, which names its first source and a blend's mask.
 */
export function operandsOf(intrinsic: Intrinsic, encoding: Encoding, asVex = false): OperandInfo[] {
  const { parameters, memory, immediate } = intrinsic;
  const { fixed = {}, destructive = false } = encoding;
  const nameOf = (parameter: number | undefined): string | null =>
    parameter === undefined ? null : parameters[parameter].name;
  const operands = encoding.operands.map((operand): OperandInfo => {
    if (operand.kind === 'result')
      return { kind: operand.register, parameter: nameOf(operand.initial), result: true };
    if (operand.kind === 'immediate') {
      const fields = (immediate?.parts ?? []).map(({ parameter, shift }) => ({
        parameter: parameters[parameter].name,
        shift,
      }));
      return { kind: 'immediate', parameter: null, result: false, fields };
    }
    const { name } = parameters[operand.parameter];
    const isImplicit = name in fixed && !(asVex && fixed[name] === 'xmm0');
    const common = { parameter: name, result: false, ...(isImplicit && { implicit: fixed[name] }) };
    if (operand.kind === 'source') return { kind: operand.register, ...common };
    const { register: kind } = operand;
    const index = kind && { parameter: String(nameOf(memory?.index)), kind };
    return { kind: 'memory', ...common, ...(index && { index }) };
  });
  if (destructive && !asVex)
    operands.splice(0, 2, { ...operands[0], parameter: operands[1].parameter });
  for (const [name, implicit] of Object.entries(fixed)) {
    if (operands.some(({ parameter }) => parameter === name)) continue;
    const result = name === 'r';
    operands.push({
      kind: classOfFixed(implicit),
      parameter: result ? null : name,
      result,
      implicit,
    });
  }
  return operands;
}

/** The immediate of an instruction whose intrinsic has no parameter for it. */
export function impliedImmediateOf({ immediate, encoding }: Intrinsic): number | null {
  const hasOne = encoding?.operands.some(({ kind }) => kind === 'immediate');
  return hasOne && immediate?.parts.length === 0 ? immediate.constant : null;
}
