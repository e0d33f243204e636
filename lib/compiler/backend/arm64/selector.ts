// What the parts of instruction selection share: operands, addresses, and making operations.
import { log2 } from '../../ir/fold';
import { isZero, known } from '../../ir/nodes';
import type { Func, Value } from '../../ir/nodes';
import { Virtual } from '../allocator/code';
import type { Needs, Operation } from '../allocator/code';
import type { Pool } from '../pool';
import { Selection } from '../selection';
import { fits } from './encoder';
import { COMPILED, CONTEXT, SP, ZERO, instruction } from './templates';
import type { Argument, Sequence, Template } from './templates';

/** The letter of a general register of 32 or 64 bits. */
export type Size = 'w' | 'x';

/** What the functions of a program share. */
export interface Surroundings {
  readonly pool: Pool;
  /** Where in the context exits leave their values. */
  readonly resultsAt: number;
  /** The thread's modes are the default throughout, and a plain step may raise flags. */
  readonly isRelaxed: boolean;
  readonly writtenBy: (callee: Func) => Iterable<number>;
}

const NO_NEEDS: Needs = {};
const KEPT: Needs = { kept: true };

export const bitsIn = (size: Size): number => (size === 'w' ? 32 : 64);

/** A constant as an operation of this size sees it, if that is a safe integer. */
export function numberOf(value: Value, size: Size): number | undefined {
  if (size === 'x' || value.op !== 'const') return known(value);
  return Number(BigInt.asIntN(32, value.integer));
}

export abstract class Selector extends Selection<Template> {
  private readonly loadEpochs = new Map<Value, number>();

  constructor(
    func: Func,
    readonly around: Surroundings,
  ) {
    super(func, COMPILED);
  }

  protected extend(value: Value): Virtual {
    const wide = new Virtual('general', 8);
    const name = this.widths.isSigned(value) ? 'sxtw.x' : 'mov.w';
    this.nodes.push(this.operation(wide, [{ code: [instruction(name, wide, this.own(value))] }]));
    return wide;
  }

  /** A register whose low `size` is the value's. */
  use(size: Size, value: Value): Virtual {
    return size === 'w' ? this.low(value) : this.virtual(value);
  }

  /** As `use`, where the instruction takes the zero register. */
  operand(size: Size, value: Value): Argument {
    return isZero(value) ? ZERO : this.use(size, value);
  }

  /** The size that an integer is computed in. */
  sizeOf(value: Value): Size {
    return this.widths.isNarrow(value) ? 'w' : 'x';
  }

  /** A load or a store, by the name of its form with an offset. */
  access(name: string, register: Argument, address: Value, bytes: number): Template {
    const step = address.op === 'add' ? known(address.args[1]) : undefined;
    const [rest, offset] = step === undefined ? [address, 0] : [address.args[0], step];
    if (rest.op === 'stack' || rest.op === 'context')
      return instruction(name, register, rest.op === 'stack' ? SP : CONTEXT, offset);
    if (offset !== 0) {
      const isNear = fits(name, 0, 0, offset) || fits(`${name}.near`, 0, 0, offset);
      return instruction(
        name,
        register,
        this.virtual(isNear ? rest : address),
        isNear ? offset : 0,
      );
    }
    // A sum that has left the loop, or that neighbours are offsets from, is computed anyway.
    const isShared = rest.depth < this.depth || (bytes === 16 && rest.uses > 1);
    if (rest.op !== 'add' || isShared) return instruction(name, register, this.virtual(rest), 0);
    const factorOf = ({ op, args, depth }: Value): number =>
      op === 'mul' && depth === this.depth ? log2(known(args[1])) : -1;
    const [a, b] = rest.args;
    const [base, index] = factorOf(a) > 0 || b.op === 'stack' ? [b, a] : [a, b];
    const from = base.op === 'stack' ? SP : this.virtual(base);
    if (2 ** factorOf(index) === bytes)
      return instruction(`${name}.scaled`, register, from, this.virtual(index.args[0]));
    // The sum takes a shift of any size for nothing.
    if (factorOf(index) > 0 && from !== SP)
      return instruction(name, register, this.virtual(rest), 0);
    return instruction(`${name}.sum`, register, from, this.virtual(index));
  }

  /** Folding delays a load, and a volatile one must stay ahead of the loads that follow it. */
  noteLoad(load: Value): void {
    if (!load.volatile) this.loadEpochs.set(load, this.epoch);
  }

  /** Whether this is a load of `bytes` that its one user may make by itself. */
  isFoldable(load: Value, bytes: number): boolean {
    return load.uses === 1 && load.n === bytes && this.loadEpochs.get(load) === this.epoch;
  }

  operation(
    result: Virtual | undefined,
    alternatives: readonly Sequence[],
    needs = NO_NEEDS,
  ): Operation<Template> {
    const inputs: Virtual[] = [];
    const note = (value: Argument | undefined): void => {
      if (typeof value !== 'object' || value === result || inputs.includes(value)) return;
      if (needs.temporaries?.includes(value)) return;
      inputs.push(value);
      value.readers++;
    };
    const { code, tied } = alternatives[0];
    note(tied);
    for (const { operands } of code) operands.forEach(note);
    return { kind: 'operation', alternatives, result, inputs, needs };
  }

  emit(result: Value | undefined, alternatives: readonly Sequence[], needs?: Needs): void {
    this.nodes.push(this.operation(result && this.own(result), alternatives, needs));
  }

  /** One sequence, with nothing tied. Its result is written only once its inputs have been read. */
  simple(result: Value | undefined, ...code: Template[]): void {
    this.emit(result, [{ code }], result ? undefined : KEPT);
  }

  /** One instruction, whose first operand is the value. */
  define(value: Value, name: string, ...operands: Argument[]): void {
    this.simple(value, instruction(name, this.own(value), ...operands));
  }
}
