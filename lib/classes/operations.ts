// The table of every class's methods, over the intrinsics. Registers here may be a kernel's
// symbolic ones, so nothing looks inside them.
import type { IntrinsicFunction } from '../intrinsics/functions';
import { integerName, intrinsic, isHalf, setter, wholeSuffix } from './shape';
import type { Shape } from './shape';

export interface Operation {
  /** On the instance's register, and then on the arguments'. */
  readonly run: IntrinsicFunction;
  /** How many vectors it takes, or that it takes a shift count. */
  readonly takes: 0 | 1 | 2 | 'count';
  /** It depends on the sign, so both sides must have the same. */
  readonly signed?: boolean;
  /** The result's class, where it is another; `'lane'` for a single value. */
  readonly gives?: string;
}

type Table = Record<string, Operation | undefined>;

const binary = (run: IntrinsicFunction): Operation => ({ run, takes: 1 });
const signed = (run: IntrinsicFunction): Operation => ({ run, takes: 1, signed: true });

function logic(shape: Shape): Table {
  const [and, or, xor, andNot] = ['and', 'or', 'xor', 'andnot'].map((stem) =>
    intrinsic(shape.width, `${stem}_${wholeSuffix(shape)}`),
  );
  return {
    and: binary(and),
    or: binary(or),
    xor: binary(xor),
    andNot: binary(andNot),
    select: { takes: 2, run: (mask, set, clear) => or(and(mask, set), andNot(mask, clear)) },
  };
}

/** The `_CMP_` predicates that behave as SSE's named comparisons do. */
const PREDICATES = { eq: 0, lt: 1, le: 2, neq: 4, nlt: 5, nle: 6, nge: 9, ngt: 10, ge: 13, gt: 14 };

function floatSum(shape: Shape): IntrinsicFunction {
  const { bits, lanes, width } = shape;
  const suffix = wholeSuffix(shape);
  if (width === 512) return intrinsic(512, `reduce_add_${suffix}`);
  const half = intrinsic(256, `extractf128_${suffix}`);
  const at = (stem: string): IntrinsicFunction => intrinsic(128, stem);
  return (a) => {
    const x = width === 256 ? at(`add_${suffix}`)(half(a, 0), half(a, 1)) : a;
    if (bits === 64) return at('cvtsd_f64')(at('add_sd')(x, at('unpackhi_pd')(x, x)));
    if (lanes === 1) return at('cvtss_f32')(x);
    const pairs = at('add_ps')(at('movelh_ps')(x, x), at('movehl_ps')(x, x));
    return at('cvtss_f32')(at('add_ss')(pairs, at('shuffle_ps')(pairs, pairs, 1)));
  };
}

/** The maths functions that classes of several floats have as methods. */
// prettier-ignore
const UNARY_MATHS = [
  'exp', 'exp2', 'expm1', 'log', 'log2', 'log10', 'log1p', 'cbrt', 'erf', 'erfc',
  'sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh',
] as const;
const BINARY_MATHS = ['pow', 'atan2', 'hypot'] as const;

function floats(shape: Shape): Table {
  const { bits, lanes, width } = shape;
  const suffix = lanes === 1 ? 'ss' : wholeSuffix(shape);
  const at = (stem: string): IntrinsicFunction => intrinsic(width, stem);
  const table: Table = {
    sqrt: { takes: 0, run: at(`sqrt_${suffix}`) },
    addHorizontal: { takes: 0, gives: 'lane', run: floatSum(shape) },
  };
  for (const stem of ['add', 'sub', 'mul', 'div', 'min', 'max']) {
    table[stem] = binary(at(`${stem}_${suffix}`));
  }
  for (const [name, predicate] of Object.entries(PREDICATES)) {
    if (width === 128) {
      table[`cmp${name}`] = binary(at(`cmp${name}_${suffix}`));
    } else if (width === 256) {
      const compare = at(`cmp_${suffix}`);
      table[`cmp${name}`] = binary((a, b) => compare(a, b, predicate));
    } else {
      const [compare, spread, cast] = [
        `cmp_${suffix}_mask`,
        `movm_epi${bits}`,
        `castsi512_${suffix}`,
      ].map(at);
      table[`cmp${name}`] = binary((a, b) => cast(spread(compare(a, b, predicate))));
    }
  }
  if (lanes === 1) return table;
  for (const stem of UNARY_MATHS) table[stem] = { takes: 0, run: at(`${stem}_${suffix}`) };
  for (const stem of BINARY_MATHS) table[stem] = binary(at(`${stem}_${suffix}`));
  return {
    ...table,
    unpackLow: binary(at(`unpacklo_${suffix}`)),
    unpackHigh: binary(at(`unpackhi_${suffix}`)),
  };
}

function integerComparison(shape: Shape, name: string): IntrinsicFunction {
  const { bits, width, sign } = shape;
  const at = (stem: string): IntrinsicFunction => intrinsic(width, stem);
  if (width === 512) {
    const compare = at(`cmp${name}_ep${sign === 'u' ? 'u' : 'i'}${bits}_mask`);
    const spread = at(`movm_epi${bits}`);
    return (a, b) => spread(compare(a, b));
  }
  // Below 512 bits, the comparisons that every CPU has are equal and signed greater.
  const [equal, greater, xor] = [`cmpeq_epi${bits}`, `cmpgt_epi${bits}`, `xor_si${width}`].map(at);
  if (name === 'eq') return equal;
  const all = setter(shape, 'set1');
  const opposite = ({ neq: 'eq', le: 'gt', ge: 'lt' } as Record<string, string | undefined>)[name];
  if (opposite !== undefined) {
    const compare = integerComparison(shape, opposite);
    return (a, b) => xor(compare(a, b), all(-1));
  }
  const top = bits === 64 ? 2n ** 63n : 2 ** (bits - 1);
  const key = (a: unknown): unknown => (sign === 'u' ? xor(a, all(top)) : a);
  return name === 'gt' ? (a, b) => greater(key(a), key(b)) : (a, b) => greater(key(b), key(a));
}

/** Takes a number, or a register with the count in its low 64 bits. */
function shifter({ bits, width }: Shape, stem: string): IntrinsicFunction {
  const at = (name: string): IntrinsicFunction => intrinsic(width, name);
  const suffix = `epi${Math.max(bits, 16)}`;
  const [byNumber, byRegister] = [`${stem}i_${suffix}`, `${stem}_${suffix}`].map(at);
  const shift: IntrinsicFunction = (a, count) =>
    typeof count === 'number' ? byNumber(a, Math.min(count, 255)) : byRegister(a, count);
  if (bits > 8) return shift;
  // No instruction shifts bytes, so the two bytes of each 16 bits take turns.
  const [and, or, all, left, right] = [
    `and_si${width}`,
    `or_si${width}`,
    'set1_epi16',
    'slli_epi16',
    'srli_epi16',
  ].map(at);
  return stem === 'sll'
    ? (a, n) => or(and(shift(a, n), all(0x00ff)), shift(and(a, all(0xff00)), n))
    : (a, n) => or(and(shift(a, n), all(0xff00)), right(shift(left(a, 8), n), 8));
}

function multiplier({ bits, width }: Shape): IntrinsicFunction {
  const at = (name: string): IntrinsicFunction => intrinsic(width, name);
  const multiply = at(`mullo_epi${Math.max(bits, 16)}`);
  if (bits > 8) return multiply;
  const [and, or, all, right] = [`and_si${width}`, `or_si${width}`, 'set1_epi16', 'srli_epi16'].map(
    at,
  );
  return (a, b) => or(and(multiply(a, b), all(0x00ff)), multiply(right(a, 8), and(b, all(0xff00))));
}

function integerSum({ bits, width }: Shape): IntrinsicFunction {
  const add = (size: number): IntrinsicFunction => intrinsic(size, `add_epi${bits}`);
  const half512 = intrinsic(512, 'extracti64x4_epi64');
  const half256 = intrinsic(256, 'extracti128_si256');
  return (a) => {
    let x = width === 512 ? add(256)(half512(a, 0), half512(a, 1)) : a;
    if (width >= 256) x = add(128)(half256(x, 0), half256(x, 1));
    for (let bytes = 8; 8 * bytes >= bits; bytes /= 2) {
      x = add(128)(x, intrinsic(128, 'bsrli_si128')(x, bytes));
    }
    return intrinsic(128, `cvtsi128_si${Math.max(bits, 32)}`)(x);
  };
}

/** A half-width class has all its lanes in what the 128-bit instructions call the low half. */
function rearrangements(shape: Shape): Table {
  const { bits, lanes, width, sign } = shape;
  const at = (stem: string): IntrinsicFunction => intrinsic(width, stem);
  const low = at(`unpacklo_epi${bits}`);
  const table: Table = {
    unpackLow: binary(low),
    unpackHigh: binary(
      isHalf(shape) ? (a, b) => at('bsrli_si128')(low(a, b), 8) : at(`unpackhi_epi${bits}`),
    ),
  };
  if (sign !== 's' || (bits !== 16 && bits !== 32)) return table;
  const packing = (stem: string, to: string): Operation => {
    const pack = at(`${stem}_epi${bits}`);
    const run: IntrinsicFunction = isHalf(shape)
      ? (a, b) => pack(at('unpacklo_epi64')(a, b), a)
      : pack;
    return { ...signed(run), gives: integerName(to, bits / 2, 2 * lanes) };
  };
  return { ...table, packSat: packing('packs', 's'), packuSat: packing('packus', 'u') };
}

function integers(shape: Shape): Table {
  const { bits, lanes, width, sign } = shape;
  const at = (stem: string): IntrinsicFunction => intrinsic(width, stem);
  const table: Table = {
    add: binary(at(`add_epi${bits}`)),
    sub: binary(at(`sub_epi${bits}`)),
    mul: binary(multiplier(shape)),
    shl: { takes: 'count', run: shifter(shape, 'sll') },
    cmpeq: binary(integerComparison(shape, 'eq')),
    cmpneq: binary(integerComparison(shape, 'neq')),
    addHorizontal: { takes: 0, gives: 'lane', run: integerSum(shape) },
    ...(lanes > 1 ? rearrangements(shape) : {}),
  };
  if (sign === '') return table;

  const suffix = `ep${sign === 's' ? 'i' : 'u'}${bits}`;
  table.shr = { takes: 'count', run: shifter(shape, sign === 's' ? 'sra' : 'srl') };
  for (const name of ['min', 'max']) table[name] = signed(at(`${name}_${suffix}`));
  for (const name of ['lt', 'le', 'gt', 'ge']) {
    table[`cmp${name}`] = signed(integerComparison(shape, name));
  }
  if (bits > 16) return table;
  return { ...table, satAdd: signed(at(`adds_${suffix}`)), satSub: signed(at(`subs_${suffix}`)) };
}

export function operationsOf(shape: Shape): [string, Operation][] {
  const arithmetic = shape.float ? floats(shape) : shape.bits === 128 ? {} : integers(shape);
  return Object.entries({ ...logic(shape), ...arithmetic }) as [string, Operation][];
}
