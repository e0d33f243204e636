// What can only be seen once a block has its registers: neighbours in memory, and tables that are
// in place already.
//
//   ldr q0, [x1, #32]                      ldp q0, q1, [x1, #32]
//   ldr q1, [x1, #48]                      mov v30, v0;  mov v31, v1
//   mov v30, v0;  mov v31, v1       =>     tbl v2, {v30, v31}, v4
//   tbl v2, {v30, v31}, v4                 tbl v3, {v30, v31}, v5
//   mov v30, v0;  mov v31, v1
//   tbl v3, {v30, v31}, v5
import { fits } from './encoder';
import { SP, placed } from './templates';
import type { Placed } from './templates';

const FIRST_OF_TABLE = 28;
const PAIRED = /^(ld|st)r\.([qx])$/;
/** These leave every vector register as it was. Any other is taken to write its first operand. */
const HARMLESS = /^(str\.|constant|offset|pool$|\w+(\.\w+)?\.[wx]$)/;

/** These touch no memory, and no register that they do not name. */
const ON_VECTORS = /^(?!ld|st|tbl\d)\w+\.[bhsd]$/;
const FURTHEST_NEIGHBOUR = 8;

function withoutRefills(code: readonly Placed[]): readonly Placed[] {
  if (!code.some(({ name }) => name === 'tbl2.b' || name === 'tbl4.b')) return code;
  const filledBy = new Map<number, Placed>();
  return code.filter((instruction) => {
    const { name, operands } = instruction;
    const [to, from] = operands as number[];
    const fills = to >= FIRST_OF_TABLE && (name === 'mov.b' || name === 'pool.q');
    const last = filledBy.get(to);
    if (fills && last?.name === name && last.operands[1] === from) return false;
    if (name === 'call' || name === 'blr') filledBy.clear();
    if (HARMLESS.test(name) && !/^(scvtf|fmov)/.test(name)) return true;
    for (const [register, fill] of filledBy) {
      if (register === to || (fill.name === 'mov.b' && fill.operands[1] === to))
        filledBy.delete(register);
    }
    if (fills) filledBy.set(to, instruction);
    return true;
  });
}

function pairOf(first: Placed, second: Placed | undefined): Placed | undefined {
  const match = first.name === second?.name ? PAIRED.exec(first.name) : null;
  if (match === null || second === undefined) return undefined;
  const [, kind, size] = match;
  const [p, q] = [first, second].map(({ operands }) => operands as number[]);
  const [low, high] = p[2] < q[2] ? [p, q] : [q, p];
  if (p[1] !== q[1] || high[2] - low[2] !== (size === 'q' ? 16 : 8)) return undefined;
  // The first load may give the second its address.
  if (kind === 'ld' && (p[0] === q[0] || (size === 'x' && p[0] === p[1]))) return undefined;
  const pair = placed(`${kind}p.${size}`, low[0], high[0], low[1], low[2]);
  return fits(pair.name, ...pair.operands) ? pair : undefined;
}

/** Whether an access of a vector in the frame may change places with this instruction. */
function commutes({ operands: [register, , offset] }: Placed, other: Placed): boolean {
  const { name, operands } = other;
  if (name === 'ldr.q' || name === 'str.q') {
    const isApart = Math.abs(Number(operands[2]) - Number(offset)) >= 16;
    return operands[1] === SP && isApart && operands[0] !== register;
  }
  return ON_VECTORS.test(name) && !operands.includes(register);
}

/** Spills and reloads stand beside their uses, so a load moves up to its neighbour, and a store down. */
function joinNearby(code: Placed[], at: number): boolean {
  const first = code[at];
  if ((first.name !== 'ldr.q' && first.name !== 'str.q') || first.operands[1] !== SP) return false;
  for (let other = at + 2; other < Math.min(at + FURTHEST_NEIGHBOUR, code.length); other++) {
    const pair = pairOf(first, code[other]);
    if (pair === undefined) continue;
    const between = code.slice(at + 1, other);
    const loads = first.name === 'ldr.q';
    if (!between.every((one) => commutes(loads ? code[other] : first, one))) continue;
    code.splice(at, other + 1 - at, ...(loads ? [pair, ...between] : [...between, pair]));
    return true;
  }
  return false;
}

export function improve(given: readonly Placed[]): Placed[] {
  const code = [...withoutRefills(given)];
  for (let at = 0; at < code.length; at++) {
    const pair = pairOf(code[at], code.at(at + 1));
    if (pair) code.splice(at, 2, pair);
    else if (joinNearby(code, at)) at--;
  }
  return code;
}
