// Runs a maths algorithm on one double, in the IR's scalar operations. A mask is a condition. The steps that
// AVX-512 has instructions for are spelled out, with a branch for what is not a normal number.
import { intrinsicNamed } from '../../intrinsics/catalog';
import type { Machine } from '../../maths/machine';
import type { Builder } from '../ir/builder';
import { bytesOf, isZero } from '../ir/nodes';
import type { FloatArithmetic, Op, Value } from '../ir/nodes';
import { absolute, signOf } from '../ir/signs';
import type { Lowering } from './lowering';
import { roundToInteger } from './rounding';

/** Gives `mended()` where the condition holds, which it seldom does. */
export type Unless = (condition: Value, mended: () => Value, usual: Value) => Value;

// prettier-ignore
const ARITHMETIC: Readonly<Record<string, FloatArithmetic | undefined>> = {
  add: 'fadd', sub: 'fsub', mul: 'fmul', div: 'fdiv', min: 'fmin', max: 'fmax', and: 'fand', or: 'for', xor: 'fxor',
};
const MASKS: Partial<Record<Op, string>> = {
  feq: '_mm_cmpeq_sd',
  flt: '_mm_cmplt_sd',
  fle: '_mm_cmple_sd',
};
const [DOWN, BIAS, FRACTION] = [1, 1023, 52];
/** No algorithm scales by as much. */
const LARGEST_SHIFT = 2000;

function compare(b: Builder, p: Value, q: Value, predicate: number): Value {
  const isNumber = (value: Value): Value => b.binary('feq', value, value);
  if (predicate === 3) return b.not(b.and(isNumber(p), isNumber(q)));
  // Bit 2 negates the lower five, and 29 and 30 are 18 and 17 with their operands swapped.
  if (predicate > 28) return compare(b, q, p, 47 - predicate);
  if (predicate & 4) return b.not(compare(b, p, q, predicate ^ 4));
  return b.binary((['feq', 'flt', 'fle'] as const)[predicate & 3], p, q);
}

const tables = new Map<string, () => Uint8Array>();

class OneLane {
  private readonly b: Builder;

  constructor(
    private readonly x: Lowering,
    private readonly unless: Unless,
  ) {
    this.b = x.b;
  }

  private times(a: Value, factor: number): Value {
    return this.b.binary('fmul', a, this.b.float(factor));
  }

  /** An instruction on whole registers, of which only the low lane counts. */
  private inVector(name: string, ...args: Value[]): Value {
    const { b, x } = this;
    const vectors = args.map((arg) => b.view('v128', arg));
    const result = b.plainly(() => x.lower(intrinsicNamed(name), vectors));
    return b.view('f64', result);
  }

  private bitsOf(a: Value): Value {
    return a.op === 'transfer' ? a.args[0] : this.b.transfer('int', a);
  }

  /** By a mask where it can, since a trip through the general registers takes several times as long. */
  private select(condition: Value, set: Value, clear: Value): Value {
    const { b, x } = this;
    if (condition.op === 'not') return this.select(condition.args[0], clear, set);
    const comparison = MASKS[condition.op];
    if (comparison === undefined)
      return b.transfer('f64', b.select(condition, this.bitsOf(set), this.bitsOf(clear)));
    const mask = this.inVector(comparison, ...condition.args);
    if (isZero(clear)) return b.binary('fand', mask, set);
    if (x.target.has('avx')) return this.inVector('_mm_blendv_pd', clear, set, mask);
    return b.binary(
      'for',
      b.binary('fand', mask, set),
      this.inVector('_mm_andnot_pd', mask, clear),
    );
  }

  /** `n` is a multiple of 1/16. Only the last product can be inexact, unless the result is 0 anyway. */
  private scale(a: Value, n: Value): Value {
    const { b } = this;
    const raised = b.op('truncate', 'int', [b.binary('fadd', n, b.float(2 * LARGEST_SHIFT))]);
    const by = (more: number): Value => {
      const field = b.add(raised, BIAS - 2 * LARGEST_SHIFT + more);
      return b.binary('fmul', a, b.transfer('f64', b.binary('shl', field, FRACTION)));
    };
    const isWithin = (limit: number): Value =>
      b.between(raised, 2 * LARGEST_SHIFT - limit, 2 * LARGEST_SHIFT + limit);
    const inTwoSteps = (): Value => {
      const [up, down] = [1, -1].map((sign) => this.times(by(-1022 * sign), 2 ** (1022 * sign)));
      const finite = this.select(b.lt(raised, 2 * LARGEST_SHIFT), down, up);
      return this.select(isWithin(LARGEST_SHIFT), finite, b.float(NaN));
    };
    return this.unless(b.not(isWithin(1022)), inTwoSteps, by(0));
  }

  /** The sign and the biased exponent. */
  private fieldOf(a: Value): Value {
    return this.b.binary('shr', this.bitsOf(a), FRACTION);
  }

  /** Applies `part` to a positive normal number, which a denormal is scaled to. */
  private decompose(
    a: Value,
    part: (normal: Value, bias: number) => Value,
    ofOthers: (isFinite: Value) => Value,
  ): Value {
    const { b } = this;
    const unusual = (): Value => {
      const isFinite = b.binary('flt', absolute(b, a), b.float(Infinity));
      const scaled = part(this.times(a, 2 ** 64), BIAS + 64);
      const isDenormal = b.and(b.binary('flt', b.float(0), a), isFinite);
      return this.select(isDenormal, scaled, ofOthers(isFinite));
    };
    const isNormal = b.between(this.fieldOf(a), 1, 2 * BIAS);
    return this.unless(b.not(isNormal), unusual, part(a, BIAS));
  }

  private exponent(given: Value): Value {
    const { b } = this;
    const a = absolute(b, given);
    return this.decompose(
      a,
      (normal, bias) => b.op('tofloat', 'f64', [b.sub(this.fieldOf(normal), bias)]),
      (isFinite) => this.select(isFinite, b.float(-Infinity), a),
    );
  }

  private mantissa(a: Value): Value {
    const { b } = this;
    const one = b.float(1);
    return this.decompose(
      a,
      (normal) =>
        b.binary('for', b.binary('fand', normal, b.transfer('f64', b.int(2 ** FRACTION - 1))), one),
      () => this.select(b.binary('fle', b.float(0), a), one, b.float(NaN)),
    );
  }

  private round(a: Value, mode: number): Value {
    const { b, x } = this;
    if (x.target.has('sse4.1')) return b.op('fround', 'f64', [a], mode);
    if (mode === DOWN) return roundToInteger(b, a, mode);
    const [size, large] = [absolute(b, a), b.float(2 ** FRACTION)];
    const nearest = b.binary('fsub', b.binary('fadd', size, large), large);
    return this.select(b.binary('flt', size, large), b.binary('for', nearest, signOf(b, a)), a);
  }

  private lookUp(low: Value, index: Value, high: Value): Value {
    const { b, x } = this;
    const bytes = Buffer.concat([bytesOf(low), bytesOf(high)]);
    const key = bytes.toString('latin1');
    const table = tables.get(key) ?? ((): Uint8Array => bytes);
    tables.set(key, table);
    return b.load('f64', x.table(table, b.mul(b.and(this.bitsOf(index), 15), 8)));
  }

  /** `stem` is an intrinsic's name without its width, and without `_pd`. */
  call(stem: string, args: readonly Value[]): Value {
    const { b } = this;
    const [p, q, r] = args;
    const arithmetic = ARITHMETIC[stem];
    if (arithmetic) return b.binary(arithmetic, p, q);
    switch (stem) {
      case 'sqrt':
        return b.op('fsqrt', 'f64', [p]);
      case 'fmadd':
      case 'fmsub':
      case 'fnmadd':
        return this.inVector(`_mm_${stem}_sd`, ...args);
      case 'cmp_mask':
        return compare(b, p, q, r.n);
      case 'mask_mov':
        return this.select(q, r, p);
      case 'scalef':
        return this.scale(p, q);
      case 'getexp':
        return this.exponent(p);
      case 'getmant':
        return this.mantissa(p);
      case 'roundscale':
        return this.round(p, q.n & 3);
      case 'srli_epi64':
        return b.transfer('f64', b.binary('shr', b.transfer('int', p), q));
      case 'sub_epi64':
        return this.inVector('_mm_sub_epi64', p, q);
      case 'permutex2var':
        return this.lookUp(p, q, r);
      case 'zextsi128_si512':
      case 'castsi512_si128':
        return p;
      default:
        throw new Error(`immintrin: ${stem} has no scalar form`);
    }
  }
}

/** For lanes that are 128 bits wide. Any longer constant is half of a table. */
export function oneLane(x: Lowering, unless: Unless): Machine {
  const { b } = x;
  const lane = new OneLane(x, unless);
  return {
    call: ({ name }, args) =>
      lane.call(
        name.replace(/^_mm\d*_|_pd/g, ''),
        args.map((arg) => b.value(arg as Value | number)),
      ),
    constant: (bytes) =>
      bytes.length > 16 ? b.constant('v512', bytes) : b.constant('f64', bytes.subarray(0, 8)),
    ifAny: (mask, mended, usual) => unless(mask as Value, mended as () => Value, usual as Value),
  };
}
