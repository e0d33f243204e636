// What the parts of instruction selection share: virtual registers, addresses and folded loads.
//
// Every value gets its instruction, and a user that absorbs it simply does not read the result.
// liveness.ts then drops what nothing reads.
import type { Layout } from '../../ir/layout';
import { BYTES, known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Target } from '../../target';
import { canEncode } from '../../../x86/encode';
import type { Operand, Size } from '../../../x86/instruction';
import { Virtual, isBase } from './machine';
import type {
  Argument,
  File,
  Needs,
  Operation,
  Place,
  Sequence,
  Step,
  Template,
  Use,
} from './machine';

const NO_NEEDS: Needs = {};
const ANYWHERE = { base: 0, offset: 0 };
/** The answers of `hasForm`, which depend on nothing but the question. */
const forms = new Map<string, boolean>();

const fileOf = ({ type }: Value): File =>
  type === 'int' ? 'general' : type === 'mask' ? 'mask' : 'vector';

/** A constant that an instruction can hold. */
export function immediate(value: Value): number | undefined {
  const number = known(value);
  return number !== undefined && (number | 0) === number ? number : undefined;
}

export class Selector {
  steps: Step[] = [];
  /** Counts what a load must not be moved past: writes, and the edges of loops. */
  epoch = 0;
  private readonly virtuals: (Virtual | undefined)[] = [];
  private readonly loadEpochs = new Map<Value, number>();
  private readonly words = new Map<bigint, number>();
  private scratchAt: number | undefined;

  constructor(
    readonly target: Target,
    readonly frame: Layout,
  ) {}

  virtual(value: Value): Virtual {
    if (value.op === 'view') return this.virtual(value.args[0]);
    let virtual = this.virtuals[value.id];
    if (virtual === undefined) {
      virtual = this.virtuals[value.id] = new Virtual(fileOf(value), BYTES[value.type]);
      if (value.op === 'const' || value.op === 'input' || isBase(value)) {
        virtual.source = value;
      }
    }
    return virtual;
  }

  use(size: Size, value: Value): Use {
    return { size, value: this.virtual(value) };
  }

  /** Mixing SSE's encodings with AVX's is slow, so a CPU with AVX gets only those. */
  vex(mnemonic: string): string {
    return this.target.avx ? `v${mnemonic}` : mnemonic;
  }

  /** A 64-bit constant in the frame. */
  word(value: bigint, size: Size = 'r64'): Place {
    const offset =
      this.words.get(value) ?? this.frame.hold(new Uint8Array(BigInt64Array.of(value).buffer));
    this.words.set(value, offset);
    return { size, base: undefined, offset };
  }

  /** Memory that a sequence may use while it runs. */
  scratch(size: Place['size']): Place {
    return { size, base: undefined, offset: (this.scratchAt ??= this.frame.reserve(64)) };
  }

  /** `indexed` is false where the instruction brings an index of its own. */
  address(size: Place['size'], address: Value, indexed = true): Place {
    let rest = address;
    let offset = rest.op === 'add' ? immediate(rest.args[1]) : undefined;
    if (offset === undefined) offset = 0;
    else rest = rest.args[0];
    const baseOf = (value: Value): Virtual | undefined =>
      isBase(value) ? undefined : this.virtual(value);
    // A sum that has left the loop is better kept whole, in one register.
    if (!indexed || rest.op !== 'add' || rest.depth < this.depth) {
      return { size, base: baseOf(rest), offset };
    }
    const scaleOf = ({ op, args, depth }: Value): number => {
      const factor = op === 'mul' && depth === rest.depth ? known(args[1]) : undefined;
      return factor === 2 || factor === 4 || factor === 8 ? factor : 1;
    };
    const [a, b] = rest.args;
    const [base, scaled] = scaleOf(a) > scaleOf(b) || isBase(b) ? [b, a] : [a, b];
    const scale = scaleOf(scaled);
    const index = this.virtual(scale === 1 ? scaled : scaled.args[0]);
    return { size, base: baseOf(base), index, scale, offset };
  }

  /** How many loops are open. */
  depth = 0;

  noteLoad(load: Value): void {
    this.loadEpochs.set(load, this.epoch);
  }

  /** The memory that this value was loaded from, if its one user can read `bytes` there instead. */
  folded(size: Size, value: Value, bytes: number): Place | undefined {
    const load = value.op === 'view' && value.uses === 1 ? value.args[0] : value;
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

  operation(result: Virtual | undefined, ways: readonly Sequence[], needs = NO_NEEDS): Operation {
    const inputs: Virtual[] = [];
    const vectors: Virtual[] = [];
    const note = (value: Virtual | undefined): void => {
      if (value === undefined) return;
      if (value.file === 'vector') vectors.push(value);
      if (value === result || inputs.includes(value) || needs.temporaries?.includes(value)) return;
      inputs.push(value);
      value.readers++;
    };
    const { code, tied } = ways[0];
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
    return { kind: 'operation', ways, result, inputs, needs };
  }

  emit(result: Value | undefined, ways: readonly Sequence[], needs?: Needs): void {
    this.steps.push(this.operation(result && this.virtual(result), ways, needs));
  }

  /** One way, with nothing tied. */
  simple(result: Value | undefined, ...code: Template[]): void {
    this.emit(result, [{ code }], result ? undefined : { kept: true });
  }

  /** The last source of an instruction: a folded load, or a register that may turn out to be spilled. */
  last(size: Size, value: Value, bytes: number): { operand: Use | Place; loose?: Use } {
    const place = this.folded(size, value, bytes);
    if (place) return { operand: place };
    const loose = this.use(size, value);
    return { operand: loose, loose };
  }
}
