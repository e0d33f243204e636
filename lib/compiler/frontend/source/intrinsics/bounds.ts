// The checks of an intrinsic's pointer, which are those of native/intrinsics/pointer.cc.
import type { Intrinsic, MemoryAccess, VectorType } from '../../../../../types/catalog';
import type { TypedArray } from '../../../../arrays';
import { byteLengthOf } from '../../../../arrays';
import { intrinsicNamed } from '../../../../intrinsics/catalog';
import { boundsError } from '../../../../intrinsics/refusals';
import { sizeOf } from '../../../../intrinsics/sizes';
import type { Register } from '../../../../registers/register';
import type { Builder, Integer } from '../../../ir/builder';
import { BYTES, known } from '../../../ir/nodes';
import type { Safety, Value } from '../../../ir/nodes';
import { immediateOf } from '../../../ir/relatives';
import type { Compilation } from '../compilation';
import { check } from '../outside/exits';
import { elementBytes } from '../terms';
import type { ArrayTerm, Term } from '../terms';
import { integerTerm, unsigned } from '../terms/values';

export interface Pointer {
  readonly parameter: number;
  readonly array: ArrayTerm;
  /** In the array's elements. It is not negative. */
  readonly offset: Value;
}

function call(b: Builder, bytes: number, stem: string, ...args: Integer[]): Value {
  const name = `_mm${bytes <= 16 ? '' : 8 * bytes}_${stem}`;
  return b.intrinsic(
    intrinsicNamed(name),
    args.map((arg) => b.value(arg)),
  );
}

const lowBits = (b: Builder, count: number): Value => b.int((1n << BigInt(count)) - 1n);

/** A bit for each element that the masks let through, as they lie in the registers. */
function selectedBy(
  b: Builder,
  { mask }: Intrinsic,
  memory: MemoryAccess,
  args: readonly Value[],
): Value {
  const all = lowBits(b, memory.elements);
  if (memory.signs === undefined) return mask === undefined ? all : b.and(args[mask], all);
  const given = args[memory.signs];
  const signs = given.type === 'v64' ? b.view('v128', given) : given;
  const suffix = memory.elementBytes === 1 ? 'epi8' : memory.elementBytes === 4 ? 'ps' : 'pd';
  return b.and(call(b, BYTES[signs.type], `movemask_${suffix}`, signs), all);
}

class Check {
  private readonly b: Builder;
  private readonly size: number;
  /** How many bytes lie between the pointer and the array's end. */
  private readonly room: () => Value;

  constructor(
    private readonly c: Compilation,
    private readonly intrinsic: Intrinsic,
    private readonly memory: MemoryAccess,
    private readonly args: readonly Value[],
    private readonly pointer: Pointer,
  ) {
    this.b = c.b;
    this.size = elementBytes(pointer.array.name);
    this.room = () => c.b.mul(c.b.sub(pointer.array.length, pointer.offset), this.size);
  }

  /** The error names the first element that does not fit, as a single call's does. */
  private require(condition: Value, selected: Value, indices?: Term): void {
    const { intrinsic, memory, size, pointer, args } = this;
    const { parameter, array, offset } = pointer;
    const scale = indices ? immediateOf(intrinsic, args) : memory.elementBytes;
    const wide = memory.index !== undefined && intrinsic.parameters[memory.index].lane === 'i64';
    const error = (given: TypedArray, start: number, bits: bigint, vector?: Register): Error => {
      const chosen = Array.from({ length: 64 }, (_, at) => at).filter(
        (at) => (bits >> BigInt(at)) & 1n,
      );
      const starts = chosen.map((at, rank) => {
        const index = vector ? vector[wide ? 'i64' : 'i32'][at] : memory.packed ? rank : at;
        return Number(index) * scale + start * size;
      });
      const first = starts.find((at) => at < 0 || at + memory.elementBytes > byteLengthOf(given));
      return boundsError(intrinsic, parameter, given, first ?? starts[0]);
    };
    const terms = [
      array,
      integerTerm(this.b, offset),
      unsigned(this.b, selected),
      ...(indices ? [indices] : []),
    ];
    check(this.c, condition, terms, error);
  }

  private selected(): Value {
    return selectedBy(this.b, this.intrinsic, this.memory, this.args);
  }

  neighbours(): Safety {
    const { b, memory, intrinsic, size } = this;
    const { array, offset } = this.pointer;
    const span = memory.elements * memory.elementBytes;
    const whole = b.lt(offset, b.sub(array.length, Math.ceil(span / size) - 1));
    if (intrinsic.mask === undefined && memory.signs === undefined) {
      if (span === 0) return 'it touches nothing';
      this.require(whole, this.selected());
      return whole;
    }
    const nearEnd = (): void => {
      const selected = this.selected();
      const fitting = b.max(b.binary('sar', this.room(), Math.log2(memory.elementBytes)), 0);
      const fits = memory.packed
        ? b.le(b.intrinsic(intrinsicNamed('_mm_popcnt_u64'), [selected]), fitting)
        : b.eq(b.binary('shr', selected, fitting), 0);
      this.require(fits, selected);
    };
    b.only(b.not(whole), nearEnd, true);
    return 'it is all inside, or else its mask has been checked';
  }

  indexed(parameter: number): Safety {
    const { b, memory, intrinsic, args, size } = this;
    const { type, lane = 'i32' } = intrinsic.parameters[parameter];
    const bits = 8 * sizeOf(lane);
    const indices = args[parameter];
    const bytes = BYTES[indices.type];
    const shift = Math.log2(immediateOf(intrinsic, args));
    const largest = 2n ** BigInt(bits - 1) - 1n;
    const all = (value: Value): Value =>
      call(b, bytes, `set1_epi${bits}${bits === 64 && bytes < 64 ? 'x' : ''}`, value);
    const above = (a: Value, c: Value): Value => call(b, bytes, `cmpgt_epi${bits}_mask`, a, c);
    // The indices that fit run from `least` to `most`. If none does, the two are made to cross.
    const least = b.max(
      b.sub(0, b.binary('shr', b.mul(this.pointer.offset, size), shift)),
      -largest - 1n,
    );
    const most = b.min(b.binary('sar', b.sub(this.room(), memory.elementBytes), shift), largest);
    const none = b.lt(most, least);
    const outside =
      known(least) === 0
        ? call(b, bytes, `cmpge_epu${bits}_mask`, indices, all(b.select(none, 0, b.add(most, 1))))
        : b.or(
            above(all(b.select(none, 1, least)), indices),
            above(indices, all(b.select(none, 0, most))),
          );
    const selected = this.selected();
    const vector: Term = { kind: 'register', type: type as VectorType, value: indices };
    const inside = b.eq(b.and(outside, selected), 0);
    this.require(inside, selected, vector);
    return inside;
  }
}

/** `args` has every argument but the pointers. */
export function checkBounds(
  c: Compilation,
  intrinsic: Intrinsic,
  args: readonly Value[],
  pointer: Pointer,
): Safety {
  const memory = intrinsic.memory as MemoryAccess;
  const checker = new Check(c, intrinsic, memory, args, pointer);
  return memory.index === undefined ? checker.neighbours() : checker.indexed(memory.index);
}
