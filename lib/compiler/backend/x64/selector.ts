// What the parts of instruction selection share: operands, addresses and folded loads.
import { canEncode } from '../../../x86/encode';
import type { Operand, Size } from '../../../x86/instruction';
import { known } from '../../ir/nodes';
import type { Base, Func, Value } from '../../ir/nodes';
import { Virtual, isBase } from '../allocator/code';
import type { Needs, Operation } from '../allocator/code';
import type { Pool } from '../pool';
import { Selection } from '../selection';
import { isExtension } from '../widths';
import { COMPILED } from './convention';
import type { Isa } from './isa';
import { instruction } from './templates';
import type { Argument, Memory, Sequence, Template, Use } from './templates';

const NO_NEEDS: Needs = {};
const ANYWHERE = { base: 0, offset: 0 };
/** The answers of `hasForm`, which depend on nothing but the question. */
const forms = new Map<string, boolean>();

/** A constant that an instruction of this size can hold. */
export function immediate(value: Value, size: Size = 'r64'): number | undefined {
  const number = known(value);
  if (number !== undefined && (number | 0) === number) return number;
  const truncated = size === 'r32' && value.op === 'const' && value.type === 'int';
  return truncated ? Number(BigInt.asIntN(32, value.integer)) : undefined;
}

export abstract class Selector extends Selection<Template> {
  private readonly loadEpochs = new Map<Value, number>();
  private scratchAt: number | undefined;

  constructor(
    func: Func,
    readonly target: Isa,
    private readonly pool: Pool,
  ) {
    super(func, COMPILED);
  }

  protected extend(value: Value): Virtual {
    const wide = new Virtual('general', 8);
    const source: Use = { size: 'r32', value: this.own(value) };
    const copy = this.widths.isSigned(value)
      ? instruction('movsxd', { size: 'r64', value: wide }, source)
      : instruction('mov', { size: 'r32', value: wide }, source);
    this.nodes.push(this.operation(wide, [{ code: [copy], regOrMem: source }]));
    return wide;
  }

  /** A register whose low `size` is the value's. */
  use(size: Size, value: Value): Use {
    const low = size === 'r32' || size === 'r16' || size === 'r8';
    return { size, value: low ? this.low(value) : this.virtual(value) };
  }

  /** The size that an integer is computed in. */
  sizeOf(value: Value): 'r32' | 'r64' {
    return this.widths.isNarrow(value) ? 'r32' : 'r64';
  }

  /** Mixing SSE's encodings with AVX's is slow, so a CPU with AVX gets only those. */
  vex(mnemonic: string): string {
    return this.target.avx ? `v${mnemonic}` : mnemonic;
  }

  /** A 64-bit constant in the pool. */
  word(value: bigint, size: Size = 'r64'): Memory {
    const offset = this.pool.offsetOf(new Uint8Array(BigInt64Array.of(value).buffer));
    return { size, base: 'pool', offset };
  }

  /** Memory that a sequence may use while it runs. */
  scratch(size: Memory['size']): Memory {
    return { size, base: 'stack', offset: (this.scratchAt ??= this.func.frame.reserve(64)) };
  }

  /**
   * `indexed` is false where the instruction brings an index of its own. With a `width` of r32, only
   * the sum's low 32 bits are right.
   */
  address(size: Memory['size'], address: Value, indexed = true, width: Size = 'r64'): Memory {
    const bare = (value: Value): Value => (width === 'r32' ? this.bare(value) : value);
    let rest = address;
    let offset = rest.op === 'add' ? immediate(rest.args[1], width) : undefined;
    if (offset === undefined) offset = 0;
    else rest = bare(rest.args[0]);
    const baseOf = (value: Value, alone: boolean): Memory['base'] =>
      isBase(value) && (alone || value.op !== 'pool')
        ? (value.op as Base)
        : this.use(width, value).value;
    const times = rest.op === 'mul' && rest.depth === this.depth ? known(rest.args[1]) : undefined;
    if (indexed && (times === 3 || times === 5 || times === 9)) {
      const { value } = this.use(width, rest.args[0]);
      return { size, base: value, index: value, scale: times - 1, offset };
    }
    // A sum that has left the loop is better kept whole, in one register.
    if (!indexed || rest.op !== 'add' || rest.depth < this.depth) {
      return { size, base: baseOf(rest, indexed), offset };
    }
    const scaleOf = ({ op, args, depth }: Value): number => {
      const factor = op === 'mul' && depth === rest.depth ? known(args[1]) : undefined;
      return factor === 2 || factor === 4 || factor === 8 ? factor : 1;
    };
    const [a, b] = rest.args.map(bare);
    const [base, scaled] = scaleOf(a) > scaleOf(b) || isBase(b) ? [b, a] : [a, b];
    const scale = scaleOf(scaled);
    const index = this.use(width, scale === 1 ? scaled : scaled.args[0]).value;
    return { size, base: baseOf(base, false), index, scale, offset };
  }

  /** Folding delays a load, and a volatile one must stay ahead of the loads that follow it. */
  noteLoad(load: Value): void {
    if (!load.volatile) this.loadEpochs.set(load, this.epoch);
  }

  /** The memory that this value was loaded from, if its one user can read `bytes` there instead. */
  folded(size: Size, value: Value, bytes: number): Memory | undefined {
    const passes = value.op === 'view' || (bytes <= 4 && isExtension(value));
    const load = passes && value.uses === 1 ? value.args[0] : value;
    const foldable = load.uses === 1 && load.n >= bytes && this.loadEpochs.get(load) === this.epoch;
    return foldable ? this.address(size, load.args[0]) : undefined;
  }

  /** Whether it can be encoded with every vector in this register, and `inMemory` in memory. */
  hasForm(template: Template, vector: number, inMemory?: Argument): boolean {
    const { mnemonic, mask, zeroing, rounding } = template;
    const scheme = template.scheme ?? (this.target.avx512 ? 'shortest' : 'vex');
    let key = `${mnemonic} ${scheme} ${vector} ${mask ? 1 : 0} ${rounding ?? ''}`;
    for (const argument of template.operands) {
      if (typeof argument === 'number') key += ' i';
      else
        key +=
          argument === inMemory || 'offset' in argument
            ? ` [${argument.size}]`
            : ` ${argument.size}`;
    }
    let answer = forms.get(key);
    if (answer !== undefined) return answer;
    const operands = template.operands.map((argument): Operand => {
      if (typeof argument === 'number' || 'register' in argument) return argument;
      if ('offset' in argument) {
        const { size, indexSize } = argument;
        return { size, address: indexSize ? { ...ANYWHERE, index: vector, indexSize } : ANYWHERE };
      }
      const { size, value } = argument;
      if (argument === inMemory) return { size, address: ANYWHERE };
      return { size, register: value.file === 'vector' ? vector : 1 };
    });
    answer = canEncode({ mnemonic, operands, mask: mask && 1, zeroing, rounding }, scheme);
    forms.set(key, answer);
    return answer;
  }

  operation(
    result: Virtual | undefined,
    alternatives: readonly Sequence[],
    needs = NO_NEEDS,
  ): Operation<Template> {
    const inputs: Virtual[] = [];
    const vectors: Virtual[] = [];
    const note = (value: Virtual | Base | undefined): void => {
      if (typeof value !== 'object') return;
      if (value.file === 'vector') vectors.push(value);
      if (value === result || inputs.includes(value) || needs.temporaries?.includes(value)) return;
      inputs.push(value);
      value.readers++;
    };
    const { code, tied } = alternatives[0];
    note(tied);
    for (const template of code) {
      vectors.length = 0;
      note(template.mask);
      for (const argument of template.operands) {
        if (typeof argument === 'number' || 'register' in argument) continue;
        note('value' in argument ? argument.value : argument.base);
        if ('index' in argument) note(argument.index);
      }
      if (!this.target.avx512 || vectors.length === 0 || this.hasForm(template, 16)) continue;
      for (const vector of vectors) vector.low = true;
      if (tied) tied.low = true;
    }
    return { kind: 'operation', alternatives, result, inputs, needs };
  }

  emit(result: Value | undefined, alternatives: readonly Sequence[], needs?: Needs): void {
    this.nodes.push(this.operation(result && this.own(result), alternatives, needs));
  }

  /** One sequence, with nothing tied. */
  simple(result: Value | undefined, ...code: Template[]): void {
    this.emit(result, [{ code }], result ? undefined : { kept: true });
  }

  /** The last source of an instruction: a folded load, or a register that may turn out to be spilled. */
  last(size: Size, value: Value, bytes: number): { operand: Use | Memory; regOrMem?: Use } {
    const place = this.folded(size, value, bytes);
    if (place) return { operand: place };
    const regOrMem = this.use(size, value);
    return { operand: regOrMem, regOrMem };
  }
}
