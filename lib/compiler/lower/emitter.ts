// What lowering builds with: memory and vectors of any width, and intrinsics by name.
import type { Intrinsic } from '../../../types/catalog';
import { intrinsicNamed } from '../../intrinsics/catalog';
import type { Builder, Integer } from '../ir/builder';
import { BYTES, isVector, vectorOf } from '../ir/nodes';
import type { Base, Func, Type, Value } from '../ir/nodes';
import type { Program } from '../ir/program';
import type { Features } from '../target';

const SCRATCH_BYTES = 320;

export abstract class Emitter {
  private scratchAt: number | undefined;
  private readonly tables = new Map<() => Uint8Array, number>();

  constructor(
    readonly b: Builder,
    readonly target: Features,
    protected readonly program: Program,
    protected readonly func: Func,
  ) {}

  /** For rules: a step that cannot be lowered makes the whole intrinsic a native call. */
  abstract apply(intrinsic: Intrinsic, given: readonly Value[]): Value;

  /** A vector that is too wide for a register exists only as the join of its pieces. */
  inRegisters(value: Value): Value[] {
    return this.b.pieces(value, this.target.vectorBytes);
  }

  /** `read` is `load` or `reload`. */
  load(type: Type, address: Value, bytes = BYTES[type], read: 'load' | 'reload' = 'load'): Value {
    const { b, target } = this;
    if (bytes <= target.vectorBytes) return b[read](type, address, bytes);
    const half = (at: number): Value =>
      this.load(vectorOf(bytes / 2), b.add(address, at), bytes / 2, read);
    return b.join([half(0), half(bytes / 2)]);
  }

  store(address: Value, value: Value, bytes = BYTES[value.type]): Value {
    const { b, target } = this;
    const low = isVector(value.type) && bytes >= 8 ? b.view(vectorOf(bytes), value) : value;
    if (bytes <= target.vectorBytes) return b.store(address, low, bytes);
    const [first, second] = b.halves(low);
    this.store(address, first);
    return this.store(b.add(address, bytes / 2), second);
  }

  /** As the builder's, for vectors of any width. */
  choose(condition: Value, first: () => Value, second: () => Value, cold = false): Value {
    const [one, other] = [first, second].map((make) => () => this.inRegisters(make()));
    return this.b.join(this.b.chooseAll(condition, one, other, cold));
  }

  /** Memory for a rule's own use, which no other rule expects to be kept. */
  scratch(offset = 0, index?: Value): Value {
    return this.address(
      'stack',
      (this.scratchAt ??= this.func.frame.reserve(SCRATCH_BYTES, 64)) + offset,
      index,
    );
  }

  /** An address in constant data, which is made once for each `make`. */
  table(make: () => Uint8Array, index: Value, offset = 0): Value {
    const start = this.tables.get(make) ?? this.program.pool.hold(make(), 64);
    this.tables.set(make, start);
    return this.address('pool', start + offset, index);
  }

  private address(base: Base, offset: number, index?: Value): Value {
    const { b } = this;
    return b.add(index ? b.add(b.base(base), index) : b.base(base), offset);
  }

  /** Calls `_mm*_stem` at this width. A final `si` gets the width too. */
  at(bytes: number, stem: string, ...args: Integer[]): Value {
    const width = 8 * Math.max(bytes, 16);
    const name = `_mm${width === 128 ? '' : width}_${stem}${stem.endsWith('_si') ? width : ''}`;
    return this.named(name, ...args);
  }

  /** As `at`, at the width of the first argument. */
  op(stem: string, first: Value, ...rest: Integer[]): Value {
    return this.at(BYTES[first.type], stem, first, ...rest);
  }

  named(name: string, ...args: Integer[]): Value {
    return this.apply(
      intrinsicNamed(name),
      args.map((arg) => this.b.value(arg)),
    );
  }
}
