// Pseudo-instructions, and offsets that no instruction can hold, as real instructions.
//
//   constant x0, 0x12340005        =>   movz x0, #5;  movk x0, #0x1234, lsl #16
//   ldr q0, [sp, #70000]           =>   movz x16, ...;  ldr q0, [sp, x16]
//   offset x0, sp, -16             =>   sub x0, sp, #16
//
// `pool`, `pool.q` and `call` need addresses, so they are left to the assembler.
import { fits } from './encoder';
import { X16, ZERO, placed } from './templates';
import type { Placed } from './templates';

const ACCESS = /^(ldr|str)\w*\.\w$/;

export function constant(register: number, value: bigint): Placed[] {
  const bits = BigInt.asUintN(64, value);
  // Writing the low half clears the rest.
  const [r, shifts] = bits < 2n ** 32n ? ['w', [0, 16]] : ['x', [0, 16, 32, 48]];
  const partAt = (shift: number): number => Number((bits >> BigInt(shift)) & 0xffffn);
  const [overZeros, overOnes] = [0, 0xffff].map((usual) =>
    shifts.filter((shift) => partAt(shift) !== usual),
  );
  const inverts = overOnes.length < overZeros.length;
  const [first = 0, ...rest] = inverts ? overOnes : overZeros;
  if (rest.length > 0 && fits(`orr.imm.${r}`, register, ZERO, bits))
    return [placed(`orr.imm.${r}`, register, ZERO, bits)];
  return [
    placed(
      `${inverts ? 'movn' : 'movz'}.${r}`,
      register,
      partAt(first) ^ (inverts ? 0xffff : 0),
      first,
    ),
    ...rest.map((shift) => placed(`movk.${r}`, register, partAt(shift), shift)),
  ];
}

function offset(to: number, base: number, by: number): Placed[] {
  const name = by < 0 ? 'sub.imm.x' : 'add.imm.x';
  if (fits(name, to, base, Math.abs(by))) return [placed(name, to, base, Math.abs(by))];
  return [...constant(X16, BigInt(by)), placed('add.stack.x', to, base, X16)];
}

export function expand(instruction: Placed): Placed[] {
  const { name, operands } = instruction;
  const [first, base, by] = operands as number[];
  if (name === 'constant') return constant(first, operands[1] as bigint);
  if (name === 'offset') return offset(first, base, by);
  if (!ACCESS.test(name) || fits(name, first, base, by)) return [instruction];
  if (fits(`${name}.near`, first, base, by)) return [placed(`${name}.near`, first, base, by)];
  return [...constant(X16, BigInt(by)), placed(`${name}.sum`, first, base, X16)];
}
