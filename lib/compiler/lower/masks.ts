// A mask is an integer in the IR. With AVX-512 it has a twin in a mask register, and without it one
// in a vector whose lanes are all ones or all zeros. Each form is made from the nearest one at hand,
// and dead code elimination drops those that nothing uses.
import { intrinsicNamed } from '../../intrinsics/catalog';
import { LOGIC, MaskFormats } from '../analysis/masks';
import { lowBits } from '../ir/fold';
import { BYTES, isOnes, upTo, vectorOf } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Emitter } from './emitter';
import { byPieces, lanesOf, logic, resize, splat } from './vectors';

const DEEPEST = 6;

interface Twin {
  readonly vector: Value;
  readonly lane: number;
}

export class Masks {
  private readonly vectors = new Map<Value, Twin>();
  readonly formats = new MaskFormats();

  constructor(private readonly x: Emitter) {}

  /** Whether some part of this integer is at hand in another form. */
  hasTwin(value: Value, depth = 0): boolean {
    const { op, args } = value;
    if (this.vectors.has(value) || (op === 'transfer' && args[0].type === 'mask')) return true;
    const passes = LOGIC.has(op) || op === 'sext';
    return passes && depth < DEEPEST && args.some((arg) => this.hasTwin(arg, depth + 1));
  }

  private bounded(bits: Value, lanes: number): Value {
    const { b } = this.x;
    if (lanes <= 32) b.facts.narrow(bits, upTo(2 ** lanes - 1));
    return bits;
  }

  fromRegister(mask: Value, lanes: number): Value {
    return this.bounded(this.x.b.transfer('int', mask), lanes);
  }

  /** Only the low `lanes` bits are sure to be right. */
  inRegister(given: Value, lanes: number, depth = 0): Value {
    const { b } = this.x;
    const value = lowBits(given, lanes);
    const { op, args } = value;
    if (!LOGIC.has(op) || depth > DEEPEST || !this.hasTwin(value)) return b.transfer('mask', value);
    const inverted = op === 'and' ? args.findIndex((arg) => isInverse(arg, lanes)) : -1;
    const [name, ...sources] =
      inverted >= 0
        ? (['andn', lowBits(args[inverted], lanes).args[0], args[1 - inverted]] as const)
        : isInverse(value, lanes)
          ? (['not', args[0]] as const)
          : ([op, ...args] as const);
    const masks = sources.map((source) => this.inRegister(source, lanes, depth + 1));
    return b.intrinsic(intrinsicNamed(`_k${name}_mask64`), masks, 'mask');
  }

  /** The vector of an integer that only combines the masks of vectors of one shape. */
  private combinedVectors(value: Value, depth = 0): Twin | undefined {
    const { op, args } = value;
    const twin = this.vectors.get(value);
    if (twin || depth > DEEPEST || (op !== 'and' && op !== 'or')) return twin;
    const [p, q] = args.map((arg) => this.combinedVectors(arg, depth + 1));
    if (!p || p.lane !== q?.lane || p.vector.type !== q.vector.type) return undefined;
    return { vector: logic(this.x, op, p.vector, q.vector), lane: p.lane };
  }

  /** The same integer. If it combines masks it is made from their vector, so a loop's exit costs the loop nothing. */
  madeHere(value: Value): Value {
    const twin = this.combinedVectors(value);
    return twin ? this.fromVector(twin.vector, twin.lane) : value;
  }

  /** An integer that is zero when this one is. If it only combines masks, they are combined where they are. */
  forTest(value: Value): Value {
    const { b, target } = this.x;
    const lanes = target.neon && this.combinedVectors(value);
    if (lanes) return target.neon.anyBits(b, lanes.vector);
    const combines = ({ op }: Value): boolean => op === 'and' || op === 'or';
    const isMasks = (part: Value, depth: number): boolean =>
      combines(part)
        ? depth < DEEPEST && part.args.every((arg) => isMasks(arg, depth + 1))
        : part.op === 'transfer' && part.args[0].type === 'mask';
    if (!combines(value) || !isMasks(value, 0)) return value;
    const sides = value.args.map((arg) => b.transfer('int', this.inRegister(arg, 64)));
    return b.op(value.op, 'int', sides);
  }

  /** The top bit of each lane. */
  signsOf(vector: Value, lane: number): Value {
    const { x } = this;
    const { b, target } = x;
    if (target.neon)
      return this.bounded(target.neon.signsOf(b, vector, lane), BYTES[vector.type] / lane);
    const widest = Math.min(lane >= 4 ? target.vectorBytes : target.integerBytes, 32);
    const pieces = b.pieces(vector, lane === 2 ? 16 : widest);
    const each = BYTES[pieces[0].type] / lane;
    const bits = pieces.map((piece, index) => {
      const signs =
        lane === 2
          ? x.op('movemask_epi8', x.op('packs_epi16', piece, splat(b, 16, 8, 0)))
          : x.op(`movemask_${lane === 1 ? 'epi8' : lane === 4 ? 'ps' : 'pd'}`, piece);
      return b.binary('shl', this.bounded(signs, each), index * each);
    });
    return this.bounded(
      bits.reduce((all, more) => b.or(all, more)),
      each * pieces.length,
    );
  }

  /** Each lane of `vector` is all ones or all zeros. */
  fromVector(vector: Value, lane: number): Value {
    const { b, target } = this.x;
    const bits = target.neon
      ? this.bounded(target.neon.bitsOf(b, vector, lane), BYTES[vector.type] / lane)
      : this.signsOf(vector, lane);
    if (bits.op !== 'const') this.vectors.set(bits, { vector, lane });
    return bits;
  }

  /** A vector of `bytes` whose lanes are all ones where the mask's bits are set. */
  asVector(given: Value, lane: number, bytes: number, depth = 0): Value {
    const { x } = this;
    const { b } = x;
    const value = lowBits(b.resolve(given), bytes / lane);
    const { op, args, integer } = value;
    if (op === 'const') return lanesOf(b, bytes, lane, (at) => -((integer >> BigInt(at)) & 1n));
    if (x.target.has('avx512f')) return x.at(bytes, `movm_epi${8 * lane}`, value);
    const twin = this.vectors.get(value);
    if (twin?.lane === lane) return resize(x, twin.vector, bytes);
    if (twin) return this.converted(twin.vector, twin.lane, lane, bytes);
    if (!LOGIC.has(op) || depth > DEEPEST || !this.hasTwin(value)) {
      return this.spread(value, lane, bytes);
    }
    const [first, second] = args.map((arg) => this.asVector(arg, lane, bytes, depth + 1));
    return logic(x, op as 'and', first, second);
  }

  /** Lanes that are all ones or all zeros stay so when they are extended, or packed with saturation. */
  private converted(vector: Value, from: number, to: number, bytes: number): Value {
    const { x } = this;
    const size = Math.max((bytes * from) / to, 16);
    if (to > from) return x.at(bytes, `cvtepi${8 * from}_epi${8 * to}`, resize(x, vector, size));
    if (from === 8 && to < 4)
      return this.converted(
        this.converted(vector, 8, 4, Math.max(BYTES[vector.type] / 2, 16)),
        4,
        to,
        bytes,
      );
    const stem = `cvt${from === 8 ? '' : 's'}epi${8 * from}_epi${8 * to}`;
    return resize(x, x.op(stem, resize(x, vector, Math.min(size, BYTES[vector.type]))), bytes);
  }

  /** Gives every lane the part of the integer that has its bit, and tests that bit. */
  private spread(bits: Value, lane: number, bytes: number): Value {
    const { x } = this;
    const { b } = x;
    if (x.target.neon) return x.target.neon.spread(b, bits, lane, bytes);
    const size = Math.min(bytes, x.target.integerBytes);
    const each = size / lane;
    const pieces = Array.from({ length: bytes / size }, (_, index) => {
      if (lane === 1) {
        const word = b.transfer('v128', b.binary('shr', bits, index * each));
        const pairs = x.op('unpacklo_epi8', word, word);
        const fours = x.op('unpacklo_epi16', pairs, pairs);
        const eights = ['lo', 'hi'].slice(0, size / 16).map((half) => `unpack${half}_epi32`);
        const copies = b.join(eights.map((stem) => x.op(stem, fours, fours)));
        return [copies, lanesOf(b, size, 1, (at) => 2 ** (at % 8))];
      }
      const first = lane === 2 ? 0 : index * each;
      const word = lane === 2 ? b.binary('shr', bits, index * each) : bits;
      const unit = Math.min(lane, 4);
      const picks = lanesOf(b, size, unit, (at) => 2 ** (first + Math.floor((at * unit) / lane)));
      return [x.at(size, `set1_epi${8 * unit}`, word), picks];
    });
    const test = ([copies, picks]: Value[]): Value =>
      byPieces(x, [logic(x, 'and', copies, picks), picks], (both, wanted) =>
        x.op(`cmpeq_epi${8 * Math.min(lane, 4)}`, both, wanted),
      );
    return b.view(vectorOf(bytes), b.join(pieces.map(test)));
  }
}

/** Whether the low `lanes` bits are those of `~x`. */
function isInverse(given: Value, lanes: number): boolean {
  const { op, args } = lowBits(given, lanes);
  if (op !== 'xor' || args[1].op !== 'const') return false;
  return isOnes(args[1]) || BigInt.asUintN(lanes, ~args[1].integer) === 0n;
}
