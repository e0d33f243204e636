// An intrinsic as inline assembly, from its encoding.
import type { Definition } from '../../catalog';
import { registerClass } from '../../catalog/encoding';
import type { Encoding, Operand, RegisterClass } from '../../types/catalog';
import { cppType } from './cpp';
import type { Body } from './cpp';

/** The constraint for each class, and the modifier that prints a register at that size. */
const CLASSES: Readonly<Record<RegisterClass, readonly [constraint: string, modifier: string]>> = {
  mm: ['y', ''],
  xmm: ['x', 'x'],
  ymm: ['x', 't'],
  zmm: ['x', 'g'],
  k: ['k', ''],
  r8: ['r', 'b'],
  r16: ['r', 'w'],
  r32: ['r', 'k'],
  r64: ['r', 'q'],
  memory: ['m', ''],
};

const FIXED = { eax: 'a', ecx: 'c', edx: 'd', rdi: 'D', xmm0: 'Yz' };
const VECTOR_REGISTERS = Array.from({ length: 16 }, (_, index) => `"xmm${index}"`);

const print = (name: string, register: RegisterClass): string =>
  `%${CLASSES[register][1]}[${name}]`;

/** The pieces of one asm statement. */
class Statement {
  readonly declarations: string[] = [];
  readonly outputs = new Map<string, string>();
  readonly inputs = new Map<string, string>();
  /** In Intel's order. `IMM` and `SCALE` are filled in for each entry. */
  readonly operands: string[] = [];

  constructor(
    readonly intrinsic: Definition,
    readonly encoding: Encoding,
  ) {
    const { operands, destructive, fixed = {} } = encoding;
    const [first, second] = operands;
    const shared = destructive && second.kind === 'source' ? second.parameter : undefined;
    for (const operand of operands) {
      if (operand.kind === 'result') this.addResult(operand.register, operand.initial ?? shared);
      else if (!(shared !== undefined && operand === second)) this.addOperand(operand);
    }
    for (const [name, register] of Object.entries(fixed)) {
      if (name !== 'r') this.inputs.set(name, FIXED[register]);
      else this.declare('r', `=${FIXED[register]}`, `${cppType(intrinsic.returns as 'int32')} r;`);
    }
    for (const flag of new Set(encoding.flags?.match(/\b[zcpso]\b/g))) {
      this.declare(flag, `=@cc${flag}`, `bool ${flag};`);
    }
    if (intrinsic.memory?.index !== undefined) this.addGatherMask(first);
    else if (intrinsic.mask !== undefined) this.addMask();
  }

  private nameOf(parameter: number): string {
    return this.intrinsic.parameters[parameter].name;
  }

  private declare(name: string, constraint: string, declaration: string): void {
    this.declarations.push(declaration);
    this.outputs.set(name, constraint);
  }

  private addResult(register: RegisterClass, initial: number | undefined): void {
    const { returns, memory } = this.intrinsic;
    const widened = register === 'k' && !returns.startsWith('__mmask');
    const type = widened ? '__mmask16' : cppType(returns as 'int32');
    // A gather faults if its destination is also its index or its mask.
    const gathers = memory?.index !== undefined;
    const start = initial === undefined ? '{}' : ` = (${type})${this.nameOf(initial)}`;
    const access = gathers ? '+&' : initial === undefined ? '=' : '+';
    this.declare(
      'r',
      `${access}${CLASSES[register][0]}`,
      `${type} r${access === '=' ? '' : start};`,
    );
    this.operands.push(print('r', register));
  }

  private addOperand(operand: Exclude<Operand, { kind: 'result' }>): void {
    if (operand.kind === 'immediate') {
      this.operands.push('$IMM');
      return;
    }
    const name = this.nameOf(operand.parameter);
    if (this.encoding.fixed?.[name] !== undefined) return;
    if (operand.kind === 'source') {
      this.inputs.set(name, CLASSES[operand.register][0]);
      this.operands.push(print(name, operand.register));
      return;
    }
    this.inputs.set(name, 'r');
    if (operand.register !== undefined) this.inputs.set('vindex', 'x');
    const index = operand.register ? `,${print('vindex', operand.register)},SCALE` : '';
    this.operands.push(`(%[${name}]${index})`);
  }

  private addMask(): void {
    const { mask = 0, masking } = this.intrinsic;
    this.inputs.set(this.nameOf(mask), 'Yk');
    this.operands[0] += `%{%[${this.nameOf(mask)}]%}${masking === 'maskz' ? '%{z%}' : ''}`;
  }

  /** Gathers and scatters always have a mask, and clear it as they go. */
  private addGatherMask(destination: Operand): void {
    const { mask, returns, memory } = this.intrinsic;
    if (this.encoding.scheme === 'evex') {
      const lanes = mask === undefined ? '0xffff' : this.nameOf(mask);
      this.declare('pending', '+Yk', `__mmask16 pending = ${lanes};`);
      this.operands[0] += '%{%[pending]%}';
    } else if (memory?.signs !== undefined) {
      this.inputs.delete('mask');
      this.outputs.set('mask', '+&x');
    } else if (destination.kind === 'result') {
      this.declare('pending', '+&x', `auto pending = ~${returns.replace(/[di]?$/, 'i')}{};`);
      this.operands.push(print('pending', registerClass(returns)));
    }
  }

  /** In AT&T's order, where a rounding mode follows an immediate or a general register. */
  text(rounding: string): string {
    const operands = this.operands.toReversed();
    const place = /^(\$|%[kq])/.test(operands[0] ?? '') ? 1 : 0;
    if (rounding !== '') operands.splice(place, 0, `%{${rounding}%}`);
    // AVX-VNNI shares its mnemonics with AVX-512, which assemblers would choose.
    const prefix = this.intrinsic.features.includes('avxvnni') ? '%{vex%} ' : '';
    return `${prefix}${this.encoding.mnemonic} ${operands.join(', ')}`;
  }
}

/** Every spelling of the instruction, and the C++ expression that picks one, if there is a choice. */
function entriesOf(statement: Statement): { template: string; choice?: string } {
  const { parameters, immediate, rounding, memory } = statement.intrinsic;
  if (memory?.index !== undefined) {
    const scaled = (scale: string): string => statement.text('').replace('SCALE', scale);
    const entries = ['1', '2', '4', '8'].map((scale) => `IMMINTRIN_ENTRY("${scaled(scale)}")`);
    return { template: entries.join(' '), choice: 'ScaleEntry(scale)' };
  }
  const parts = immediate?.parts ?? [];
  const count = parts.reduce(
    (size, { parameter, shift }) =>
      Math.max(size, ((parameters[parameter].values?.at(-1) ?? 0) + 1) << shift),
    1,
  );
  const spell = (mode: string): string =>
    statement.text(mode).replace('IMM', parts.length > 0 ? '.Limm' : String(immediate?.constant));
  if (parts.length === 0 && rounding === undefined) return { template: `"${spell('')}"` };

  const terms = parts.map(({ parameter, shift }) => `(${parameters[parameter].name} << ${shift})`);
  let modes = [''];
  if (rounding !== undefined) {
    const { name } = parameters[rounding];
    modes = name === 'sae' ? ['', 'sae'] : ['', 'rn-sae', 'rd-sae', 'ru-sae', 'rz-sae'];
    terms.push(`RoundingEntry(${name}) * ${count}`);
  }
  const entries = modes.map((mode) => `IMMINTRIN_ENTRIES(${count}, "${spell(mode)}")`);
  return { template: entries.join(' '), choice: terms.join(' + ') };
}

export function assemblyBody(intrinsic: Definition, encoding: Encoding): Body {
  const statement = new Statement(intrinsic, encoding);
  const { template, choice } = entriesOf(statement);
  const { declarations, outputs, inputs } = statement;
  if (choice !== undefined) {
    declarations.push('uintptr_t jump;');
    outputs.set('jump', '=&r');
    inputs.set('entry', 'r');
  }
  const bind = (operands: Map<string, string>): string =>
    [...operands].map(([name, constraint]) => `[${name}] "${constraint}"(${name})`).join(', ');
  const clobbers = [
    ...(intrinsic.memory || intrinsic.control ? ['"memory"'] : []),
    ...(encoding.mnemonic.startsWith('vzero') ? VECTOR_REGISTERS : []),
  ];
  const code = choice === undefined ? template : `IMMINTRIN_TABLE(${template})`;
  const fromFlags = `${outputs.has('r') ? '' : 'const bool '}r = ${encoding.flags ?? ''};`;
  return {
    before: choice === undefined ? [] : [`const size_t entry = (${choice}) * kEntryBytes;`],
    inside: [
      ...declarations,
      `asm volatile(${code} : ${bind(outputs)} : ${bind(inputs)} : ${clobbers.join(', ')});`,
      ...(encoding.flags === undefined ? [] : [fromFlags]),
    ],
  };
}
