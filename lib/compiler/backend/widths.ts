// Demanded bits: which integers can be computed in 32 bits, so that no extension is left on the way
// from one iteration to the next.
//
//   loop (h) from (0)                     loop (h: 32 bits) from (0)
//     when ... return (h)                   when ... return (sext(h))
//     v1 = mul(h, 31)             =>        v1 = mul(h, 31): 32 bits
//     v2 = sext.32(v1)                      again (v1)
//     again (v2)
//
// An operation is narrow if nothing demands its upper half, or if its lower half decides the whole.
// A narrow operation demands only the lower halves of its operands.
import { SIGNED_32 } from '../ir/machine';
import { known, walk } from '../ir/nodes';
import type { Statement, Value } from '../ir/nodes';

/** The value is within the range of a signed or an unsigned 32-bit integer. */
const [SIGNED, UNSIGNED, BOTH] = [1, 2, 3];
/** It comes from an extension which would be saved if it were narrow. */
const EXTENDED = 4;
/** Something needs its upper half. */
const DEMANDED = 8;
const MOST_PASSES = 6;

/** Whether it extends the low 32 bits of its first argument. */
export const isExtension = ({ op, n, args }: Value): boolean =>
  op === 'sext' ? n === 32 : op === 'and' && known(args[1]) === 0xffffffff;

/** Whether a shift's count is sure to be below 32. */
export function isShortCount(count: Value): boolean {
  const most = known(count.op === 'and' ? count.args[1] : count);
  return most !== undefined && most >= 0 && most < 32;
}

function fitOfRange(lo: bigint, hi: bigint): number {
  const signed = lo >= -0x80000000n && hi <= 0x7fffffffn;
  return (signed ? SIGNED : 0) | (lo >= 0n && hi <= 0xffffffffn ? UNSIGNED : 0);
}

export class Widths {
  private readonly flags: number[] = [];
  /** Definitions before uses, but for the back edges of loops. */
  private readonly values: Value[] = [];

  constructor(body: readonly Statement[]) {
    const roots: Value[] = [];
    const users: Value[] = [];
    const visit = (statement: Statement): void => {
      if (statement.kind === 'value') {
        users.push(statement);
        if (statement.type === 'int') this.values.push(statement);
      } else if (statement.kind === 'loop' || statement.kind === 'block') {
        for (const phi of statement.kind === 'loop' ? statement.params : statement.results) {
          if (phi.type !== 'int') continue;
          users.push(phi);
          this.values.push(phi);
        }
      } else if (statement.kind === 'guard') {
        roots.push(statement.condition, ...statement.exit.args);
      } else if (statement.kind === 'when') {
        roots.push(statement.condition);
      } else if (statement.kind !== 'jump') {
        roots.push(...statement.args);
      }
    };
    walk(body, visit);
    this.findFits();
    this.findExtended();
    this.findDemands(roots, users);
  }

  private flagsOf(value: Value): number {
    return (this.flags[value.id] ??= this.givenFit(value));
  }

  private fitOf(value: Value): number {
    return this.flagsOf(value) & BOTH;
  }

  private givenFit({ op, type, integer, bounds }: Value): number {
    if (type !== 'int') return 0;
    if (op === 'const') return fitOfRange(integer, integer);
    return bounds ? fitOfRange(bounds.lo, bounds.hi) : 0;
  }

  private computedFit(value: Value): number {
    const { op, args, n, incoming } = value;
    switch (op) {
      case 'phi':
        return (
          (incoming ?? []).reduce((fit, one) => fit & this.fitOf(one), BOTH) | this.givenFit(value)
        );
      case 'sext':
        return n <= 32 ? SIGNED : 0;
      case 'load':
        return n < 4 ? BOTH : n === 4 ? UNSIGNED : 0;
      case 'and': {
        const [a, b] = [this.fitOf(args[0]), this.fitOf(args[1])];
        return a === BOTH || b === BOTH ? BOTH : (a & b) | ((a | b) & UNSIGNED);
      }
      case 'or':
      case 'xor':
        return this.fitOf(args[0]) & this.fitOf(args[1]);
      case 'select':
        return this.fitOf(args[1]) & this.fitOf(args[2]);
      case 'shr': {
        const fit = this.fitOf(args[0]);
        const count = (known(args[1]) ?? 0) & 63;
        if (fit & UNSIGNED) return count > 0 ? BOTH : fit;
        return count > 32 ? BOTH : count === 32 ? UNSIGNED : 0;
      }
      case 'sar':
        return this.fitOf(args[0]);
      case 'div':
      case 'rem':
        return n === 0 ? 0 : n === SIGNED_32 ? SIGNED : UNSIGNED;
      case 'not':
      case 'eq':
      case 'lt':
      case 'ltu':
      case 'fits':
      case 'feq':
      case 'flt':
      case 'fle':
        return BOTH;
      default:
        return 0;
    }
  }

  /** From the best guess down. If that is slow to settle, the phis keep only what their bounds say. */
  private findFits(): void {
    const { flags, values } = this;
    for (const { id } of values) flags[id] = BOTH;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      let changed = false;
      for (const value of values) {
        const fit = this.computedFit(value);
        changed ||= fit !== flags[value.id];
        flags[value.id] = fit;
      }
      if (!changed) return;
    }
    for (const value of values)
      flags[value.id] = value.op === 'phi' ? this.givenFit(value) : this.computedFit(value);
  }

  /** It only says what pays, so it need not settle. */
  private findExtended(): void {
    const { flags, values } = this;
    const isExtended = (value: Value): boolean => (this.flagsOf(value) & EXTENDED) !== 0;
    for (let pass = 0, changed = true; changed && pass < MOST_PASSES; pass++) {
      changed = false;
      for (const value of values) {
        if (flags[value.id] === 0 || isExtended(value)) continue;
        const { op, args, incoming } = value;
        const passes = op === 'or' || op === 'xor' || op === 'sar' || op === 'select' || incoming;
        const found = isExtension(value)
          ? args[0].op !== 'load'
          : (passes || (op === 'and' && !this.isUnsigned(value))) &&
            (incoming ?? args).some(isExtended);
        if (!found) continue;
        flags[value.id] |= EXTENDED;
        changed = true;
      }
    }
  }

  /** The operands whose upper halves it needs. */
  private wideOperands(value: Value): readonly Value[] {
    const { op, type, args, n, incoming } = value;
    switch (op) {
      case 'sext':
        return n <= 32 ? [] : args;
      case 'store':
      case 'atomicAdd':
        return n <= 4 ? [args[0]] : args;
      case 'eq':
      case 'lt':
      case 'ltu':
        return this.compareNarrow(args[0], args[1]) ? [] : args;
      case 'tofloat':
        return this.isSigned(args[0]) ? [] : args;
      case 'transfer':
        return type === 'f32' ? [] : args;
      case 'select':
        return this.isNarrow(value) ? [args[0]] : args;
      case 'shl':
      case 'shr':
      case 'sar':
        return this.isNarrow(value) ? [] : [args[0]];
      default:
        return this.isNarrow(value) ? [] : (incoming ?? args);
    }
  }

  private findDemands(pending: Value[], users: readonly Value[]): void {
    const demand = (user: Value): void => {
      for (const operand of this.wideOperands(user)) pending.push(operand);
    };
    users.forEach(demand);
    for (let value = pending.pop(); value; value = pending.pop()) {
      if (value.type !== 'int' || this.isDemanded(value)) continue;
      const wasNarrow = this.isNarrow(value);
      this.flags[value.id] |= DEMANDED;
      if (wasNarrow) demand(value);
    }
  }

  isSigned(value: Value): boolean {
    return (this.flagsOf(value) & SIGNED) !== 0;
  }

  isUnsigned(value: Value): boolean {
    return (this.flagsOf(value) & UNSIGNED) !== 0;
  }

  isDemanded(value: Value): boolean {
    return (this.flagsOf(value) & DEMANDED) !== 0;
  }

  /** Whether their lower halves decide how they compare. */
  compareNarrow(a: Value, b: Value): boolean {
    return (this.fitOf(a) & this.fitOf(b)) !== 0;
  }

  /** Whether it is computed in 32 bits. Its register then has zeros above them, unless it is a phi. */
  isNarrow(value: Value): boolean {
    if (value.type !== 'int') return false;
    const flags = this.flagsOf(value);
    const free = (flags & DEMANDED) === 0;
    const pays = free || (flags & EXTENDED) !== 0;
    const { op, args } = value;
    switch (op) {
      case 'add':
      case 'sub':
      case 'mul':
        return free;
      case 'and':
      case 'or':
      case 'xor':
      case 'select':
        return pays || (flags & UNSIGNED) !== 0;
      case 'div':
      case 'rem':
        return value.n !== 0;
      case 'phi':
        return pays;
      case 'shl':
        return free && isShortCount(args[1]);
      case 'shr':
        return this.isUnsigned(args[0]) && isShortCount(args[1]);
      case 'sar':
        return pays && this.isSigned(args[0]) && isShortCount(args[1]);
      default:
        return false;
    }
  }

  /** Whether its register may have other bits above the low 32 than the value has. */
  isPartial(value: Value): boolean {
    return this.isNarrow(value) && (value.op === 'phi' || !this.isUnsigned(value));
  }

  needsExtension(value: Value): boolean {
    return this.isPartial(value) && this.isDemanded(value);
  }
}
