// The examples in WebAssembly SIMD, which has 128 bits, no fused multiply-add and no getmant.
import loadWabt from 'wabt';
import type { TypedArray } from 'immintrin';
import { SERIES as LOG_SERIES } from './logarithm';
import { ROUNDER, SERIES as EXP_SERIES } from './payoff';
import { FACTOR, LINE_FEED, NAMES, OPTION } from './work';
import type { Contender, Name } from './work';

/** The little of the WebAssembly API that is used here, which Node's types leave out. */
declare const WebAssembly: {
  instantiate(bytes: Uint8Array): Promise<{ instance: { exports: Record<string, unknown> } }>;
};

interface Loop {
  /** How far `$x` and `$out` advance in a round. */
  readonly steps: readonly [x: number, out: number];
  /** It may use the vectors `$a`, `$b`, `$sum` and `$squares`, and constants. */
  readonly body: string;
  readonly result?: string;
}

const constants = new Map<string, string>();

/** A local that is set before the loop, since V8 builds a `v128.const` anew each time round. */
function all(shape: string, value: number): string {
  const [lane] = shape.split('x');
  const text = `(${shape}.splat (${lane === 'i8' ? 'i32' : lane}.const ${value}))`;
  if (!constants.has(text)) constants.set(text, `$k${constants.size}`);
  return `(local.get ${String(constants.get(text))})`;
}

const [a, b, sum, squares] = ['a', 'b', 'sum', 'squares'].map((name) => `(local.get $${name})`);
const [x, y] = ['x', 'y'].map((name) => `(v128.load (local.get $${name}))`);
const set = (name: string, value: string): string => `(local.set $${name} ${value})`;
const store = (value: string): string => `(v128.store (local.get $out) ${value})`;
const float = (value: number): string => all('f32x4', value);
const double = (value: number): string => all('f64x2', value);
const mix = (shift: number): string => `(v128.xor ${a} (i32x4.shr_u ${a} (i32.const ${shift})))`;

const horner = (shape: string, series: readonly number[], at: string): string =>
  series
    .map((term) => all(shape, term))
    .reduce((p, term) => `(${shape}.add (${shape}.mul ${p} ${at}) ${term})`);

const addLanes = (shape: string, widen: string, vector: string): string =>
  Array.from(
    { length: Number(shape.split('x')[1]) },
    (_, lane) => `${vector} (${shape}.extract_lane ${lane}) ${widen} (f64.add)`,
  ).join(' ');

const LOOPS: Readonly<Record<Name, Loop>> = {
  saxpy: { steps: [16, 16], body: store(`(f32x4.add (f32x4.mul ${float(FACTOR)} ${x}) ${y})`) },
  dot: {
    steps: [16, 0],
    body: set('sum', `(f32x4.add ${sum} (f32x4.mul ${x} ${y}))`),
    result: addLanes('f32x4', '(f64.promote_f32)', sum),
  },
  hash: {
    steps: [16, 16],
    body: `${set('a', x)}
      ${set('a', `(i32x4.mul ${mix(16)} ${all('i32x4', 0x85ebca6b)})`)}
      ${set('a', `(i32x4.mul ${mix(13)} ${all('i32x4', 0xc2b2ae35)})`)}
      ${store(mix(16))}`,
  },
  logarithm: {
    steps: [16, 16],
    body: `${set('a', x)}
      ${set('b', `(i32x4.shr_s (i32x4.sub ${a} ${all('i32x4', 0x3f400000)}) (i32.const 23))`)}
      ${set('a', `(i32x4.sub ${a} (i32x4.shl ${b} (i32.const 23)))`)}
      ${set('a', `(f32x4.div (f32x4.sub ${a} ${float(1)}) (f32x4.add ${a} ${float(1)}))`)}
      ${set('squares', `(f32x4.mul ${a} ${a})`)}
      ${set('a', `(f32x4.mul ${a} ${horner('f32x4', LOG_SERIES, squares)})`)}
      ${store(`(f32x4.add (f32x4.mul (f32x4.convert_i32x4_s ${b}) ${float(Math.LN2)}) ${a})`)}`,
  },
  samples: {
    steps: [8, 16],
    body: store(
      `(f32x4.mul (f32x4.convert_i32x4_s (v128.load16x4_s (local.get $x))) ${float(1 / 32768)})`,
    ),
  },
  count: {
    steps: [16, 0],
    body: `${set('a', `(i16x8.extadd_pairwise_i8x16_s (i8x16.eq ${x} ${all('i8x16', LINE_FEED)}))`)}
      ${set('sum', `(i32x4.sub ${sum} (i32x4.extadd_pairwise_i16x8_s ${a}))`)}`,
    result: addLanes('i32x4', '(f64.convert_i32_s)', sum),
  },
  payoff: {
    steps: [16, 0],
    body: `${set('a', `(f64x2.add (f64x2.mul ${x} ${double(OPTION.deviation)}) ${double(OPTION.mean)})`)}
      ${set('a', `(f64x2.pmin (f64x2.pmax ${a} ${double(-708)}) ${double(709)})`)}
      ${set('b', `(f64x2.add (f64x2.mul ${a} ${double(Math.LOG2E)}) ${double(ROUNDER)})`)}
      ${set('a', `(f64x2.sub ${a} (f64x2.mul (f64x2.sub ${b} ${double(ROUNDER)}) ${double(Math.LN2)}))`)}
      ${set('a', `(f64x2.mul ${horner('f64x2', EXP_SERIES, a)} (i64x2.shl ${b} (i32.const 52)))`)}
      ${set('a', `(f64x2.pmax (f64x2.sub ${a} ${double(OPTION.strike)}) ${double(0)})`)}
      ${set('sum', `(f64x2.add ${sum} ${a})`)}
      ${set('squares', `(f64x2.add ${squares} (f64x2.mul ${a} ${a}))`)}`,
    result: addLanes('f64x2', '', sum) + addLanes('f64x2', '', squares),
  },
};

function functionOf(name: Name): string {
  const { steps, body, result = '' } = LOOPS[name];
  const advance = (pointer: string, bytes: number): string =>
    set(pointer, `(i32.add (local.get $${pointer}) (i32.const ${bytes}))`);
  const used = [...constants].filter(([, local]) => body.includes(`${local})`));
  return `(func (export "${name}") (param $out i32) (param $x i32) (param $y i32) (param $end i32) (result f64)
    ${['$a', '$b', '$sum', '$squares', ...used.map(([, local]) => local)].map((local) => `(local ${local} v128)`).join(' ')}
    ${used.map(([value, local]) => `(local.set ${local} ${value})`).join(' ')}
    (loop $round ${body}
      ${advance('x', steps[0])} ${advance('y', steps[0])} ${advance('out', steps[1])}
      (br_if $round (i32.ne (local.get $x) (local.get $end))))
    (f64.const 0) ${result})`;
}

/** The contender, and the memory that its arrays must be in. */
export async function webAssembly(bytes: number): Promise<[Contender, ArrayBuffer]> {
  const memory = `(memory (export "memory") ${Math.ceil(bytes / 65536)})`;
  const parsed = (await loadWabt()).parseWat(
    'peers.wat',
    `(module ${memory} ${NAMES.map(functionOf).join('\n')})`,
  );
  const { exports } = (await WebAssembly.instantiate(parsed.toBinary({}).buffer)).instance;
  const entries = NAMES.map((name) => {
    const run = exports[name] as (...addresses: number[]) => number;
    const work = (out: TypedArray, xs: TypedArray, ys: TypedArray): number =>
      run(out.byteOffset, xs.byteOffset, ys.byteOffset, xs.byteOffset + xs.byteLength);
    return [name, work];
  });
  return [
    Object.fromEntries(entries) as Contender,
    (exports.memory as { buffer: ArrayBuffer }).buffer,
  ];
}
