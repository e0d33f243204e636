// Assembles the guest's own code from Intel syntax, with the compiler's encoder.
import { canEncode, encode } from '../../../x86/encode';
import { registerName } from '../../../x86/format';
import type { Address, Operand, RegisterOperand, Size } from '../../../x86/instruction';

/** What the compiler has no use for, and so no encoding of. */
// prettier-ignore
const SYSTEM: Readonly<Record<string, string | undefined>> = {
  cld: 'fc', hlt: 'f4', pushf: '9c', popf: '9d', fninit: 'dbe3', cpuid: '0fa2', syscall: '0f05',
  xgetbv: '0f01d0', xsetbv: '0f01d1', 'rep movsb': 'f3a4', 'rep movsq': 'f348a5', 'rep stosb': 'f3aa',
  'repe cmpsb': 'f3a6', 'repe cmpsq': 'f348a7', 'repne scasb': 'f2ae', 'in al, dx': 'ec',
  'out dx, al': 'ee', 'out dx, ax': '66ef', 'mov rax, cr4': '0f20e0', 'mov cr4, rax': '0f22e0',
  'mov ss, ax': '8ed0', 'mov ds, ax': '8ed8', 'mov es, ax': '8ec0', 'lidt [rax]': '0f0118',
  'ltr ax': '0f00d8', wrmsr: '0f30', 'fxsave [rax]': '0fae00', 'fxrstor [rax]': '0fae08',
};

// prettier-ignore
const JUMPS: Readonly<Record<string, string | undefined>> = {
  call: 'e8', jmp: 'e9', jb: '0f82', jae: '0f83', je: '0f84', jne: '0f85', jbe: '0f86', ja: '0f87',
};

const WIDTHS: Readonly<Record<string, Size | undefined>> = {
  byte: 'r8',
  word: 'r16',
  dword: 'r32',
  qword: 'r64',
};
const SIZES: readonly Size[] = ['r8', 'r16', 'r32', 'r64', 'mm', 'k', 'xmm', 'ymm', 'zmm'];

const REGISTERS = new Map(
  SIZES.flatMap((size) =>
    Array.from({ length: 32 }, (_, register): [string, RegisterOperand] => [
      registerName(size, register),
      { size, register },
    ]),
  ),
);

export function littleEndian(value: number, bytes: number): number[] {
  return Array.from({ length: bytes }, (_, at) => Math.floor(value / 256 ** at) & 0xff);
}

/** A line that puts these bytes into the code. */
export const data = (bytes: Iterable<number>): string =>
  `db ${Buffer.from([...bytes]).toString('hex')}`;

class Pass {
  readonly out: number[] = [];
  readonly labels = new Map<string, number>();

  /** `known` are the labels of the pass before. */
  constructor(
    private readonly origin: number,
    private readonly known?: ReadonlyMap<string, number>,
  ) {}

  /** A number, a label or a sum of them. Any label takes four bytes, so one guess serves for all. */
  private value(text: string): number {
    return text.split('+').reduce((sum, term) => {
      const found = /^-?\d/.test(term)
        ? Number(term)
        : this.known
          ? this.known.get(term)
          : this.origin;
      if (found === undefined) throw new Error(`immintrin: the guest has no label ${term}`);
      return sum + found;
    }, 0);
  }

  private address(text: string): Address {
    const terms = text.split('+');
    const [base, index] = terms.flatMap((term) => REGISTERS.get(term)?.register ?? []) as (
      number | undefined
    )[];
    const rest = terms.filter((term) => !REGISTERS.has(term));
    return { base, index, offset: this.value(['0', ...rest].join('+')) };
  }

  private instruction(mnemonic: string, texts: readonly string[]): void {
    const usual = texts.map((text) => REGISTERS.get(text)?.size).find(Boolean) ?? 'memory';
    const operands = texts.map((text): Operand => {
      const memory = /^(\w*) ?\[(.*)\]$/.exec(text);
      if (memory) return { size: WIDTHS[memory[1]] ?? usual, address: this.address(memory[2]) };
      return REGISTERS.get(text) ?? this.value(text);
    });
    if (!canEncode({ mnemonic, operands }, 'shortest'))
      throw new Error(`immintrin: the guest cannot have ${mnemonic} ${texts.join(', ')}`);
    encode({ mnemonic, operands }, 'shortest', this.out);
  }

  line(text: string): void {
    const { out, origin } = this;
    const [mnemonic, ...rest] = text.split(' ');
    const operands = rest.join(' ');
    const hex = SYSTEM[text] ?? (mnemonic === 'db' ? operands : undefined);
    const width = { dw: 2, dd: 4 }[mnemonic];
    const jump = JUMPS[mnemonic];
    if (text.endsWith(':')) this.labels.set(text.slice(0, -1), origin + out.length);
    else if (rest[0] === '=') this.labels.set(mnemonic, Number(rest[1]));
    else if (mnemonic === 'zero') out.push(...Buffer.alloc(Number(operands)));
    else if (hex !== undefined) out.push(...Buffer.from(hex.replaceAll(' ', ''), 'hex'));
    else if (width !== undefined) out.push(...littleEndian(this.value(operands), width));
    else if (mnemonic === 'rel8') out.push((this.value(operands) - origin - out.length - 1) & 0xff);
    else if (jump === undefined) this.instruction(mnemonic, operands ? operands.split(', ') : []);
    else if (operands.startsWith('[')) {
      out.push(0xff, mnemonic === 'call' ? 0x14 : 0x24, 0x25);
      out.push(...littleEndian(this.value(operands.slice(1, -1)), 4));
    } else {
      out.push(...Buffer.from(jump, 'hex'));
      out.push(...littleEndian(this.value(operands) - origin - out.length - 4, 4));
    }
  }
}

export interface Code {
  readonly bytes: Buffer;
  readonly labels: ReadonlyMap<string, number>;
}

/**
 * Statements end at a line break or a bar, and comments start at a semicolon. `db` takes hex,
 * `zero` a count, and `dw`, `dd` and `rel8` a value. `name = number` defines a label.
 */
export function assemble(origin: number, source: string): Code {
  const statements = source
    .split('\n')
    .flatMap((line) => line.replace(/;.*/, '').split('|'))
    .map((statement) => statement.trim())
    .filter(Boolean);
  const run = (known?: Pass): Pass => {
    const pass = new Pass(origin, known?.labels);
    for (const statement of statements) pass.line(statement);
    return pass;
  };
  const { out, labels } = run(run());
  return { bytes: Buffer.from(out), labels };
}

function gnuStatement(statement: string): string {
  const [mnemonic, ...rest] = statement.split(' ');
  if (mnemonic === 'db') {
    // Hex with no spaces is data, which reads better as words.
    const inWords = rest.length === 1 && rest[0].length % 16 === 0;
    const items = rest.join('').match(inWords ? /.{16}/g : /../g) ?? [];
    const numbers = items.map((hex) => `0x${Buffer.from(hex, 'hex').reverse().toString('hex')}`);
    return `${inWords ? '.quad' : '.byte'} ${numbers.join(', ')}`;
  }
  return statement
    .replace(/^dd /, '.long ')
    .replace(/^zero /, '.zero ')
    .replace(/(byte|word) \[/, '$1 ptr [')
    .replace(/\b\d{4,}\b/g, (number) => `0x${Number(number).toString(16)}`);
}

/** The same program for GNU as. It must take a label's address with `lea`, and start at `_start`. */
export function forGnuAs(source: string): string {
  const lines = source.split('\n').flatMap((line) => {
    const [code, ...comment] = line.split(';');
    const statements = code.split('|').flatMap((statement) => statement.trim() || []);
    return statements.map((statement, at) => {
      const remark = comment.length > 0 && at === 0 ? `  #${comment.join(';')}` : '';
      return (statement.endsWith(':') ? statement : `\t${gnuStatement(statement)}`) + remark;
    });
  });
  return `${['\t.intel_syntax noprefix', '\t.globl _start', ...lines].join('\n')}\n`;
}
