// Puts the bytes of several vectors in any order.
import { isZero, vectorOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Lowering } from '../lowering';
import { bytesIn, lanesOf, logic, zeros } from '../vectors';
import { call, fit } from './spelling';

/** Where a byte comes from. Undefined gives zero, and `ANY` whatever is cheapest. */
export type Origin = readonly [source: number, byte: number] | undefined;

export const ANY: Origin = [-1, 0];

const isGiven = (origin: Origin): origin is NonNullable<Origin> =>
  origin !== undefined && origin !== ANY;

/** The largest elements that the pattern moves whole. */
function unitOf(pattern: readonly Origin[]): number {
  const movesWhole = (unit: number): boolean =>
    pattern.every((origin, at) => {
      const first = pattern[at - (at % unit)];
      if (!isGiven(first) || !isGiven(origin)) return first === origin;
      return (
        origin[0] === first[0] && origin[1] === first[1] + (at % unit) && first[1] % unit === 0
      );
    });
  return [8, 4, 2].find(movesWhole) ?? 1;
}

const bitsOf = (truths: readonly boolean[]): bigint =>
  truths.reduce((bits, truth, at) => (truth ? bits | (1n << BigInt(at)) : bits), 0n);

/** One permutation for the first two sources, and one more for each of the rest. */
function acrossRegisters(
  x: Lowering,
  sources: readonly Value[],
  pattern: readonly Origin[],
  unit: number,
): Value {
  const { b } = x;
  const bytes = Math.max(pattern.length, ...sources.map(bytesIn), unit >= 4 ? 32 : 16);
  const origins = Array.from({ length: bytes / unit }, (_, at) =>
    at * unit < pattern.length ? pattern[at * unit] : ANY,
  );
  const used = [...new Set(origins.filter(isGiven).map(([source]) => source))];
  const indices = lanesOf(b, bytes, unit, (at) => {
    const origin = origins[at];
    return isGiven(origin) ? (origin[1] + (origin[0] === used[1] ? bytes : 0)) / unit : 0;
  });
  const [first, second, ...rest] = used.map((source) => fit(x, sources[source], bytes));
  const kept = bitsOf(origins.map((origin) => origin !== undefined));
  const suffix = `var_epi${8 * unit}`;
  const start =
    used.length === 1
      ? call(x, bytes, `maskz_permutex${suffix}`, kept, indices, first)
      : call(x, bytes, `maskz_permutex2${suffix}`, kept, first, indices, second);
  const whole = rest.reduce((others, source, at) => {
    const its = bitsOf(origins.map((origin) => origin?.[0] === used[at + 2]));
    return call(x, bytes, `mask_permutex${suffix}`, others, its, indices, source);
  }, start);
  return fit(x, whole, pattern.length);
}

/** With 32-byte registers and no masks, each source's words are put in place and blended in. */
function acrossWords(x: Lowering, sources: readonly Value[], pattern: readonly Origin[]): Value {
  const { b } = x;
  const pieces = sources.map((source) =>
    b.pieces(fit(x, source, Math.max(bytesIn(source), 32)), 32),
  );
  const register = (start: number): Value => {
    const words = Array.from({ length: 8 }, (_, at) =>
      start + 4 * at < pattern.length ? pattern[start + 4 * at] : ANY,
    );
    const holders = words.map((origin) =>
      isGiven(origin) ? pieces[origin[0]][origin[1] >> 5] : undefined,
    );
    const indices = lanesOf(b, 32, 4, (at) => ((words[at]?.[1] ?? 0) >> 2) & 7);
    let result = words.includes(undefined) ? zeros(b, 32) : undefined;
    for (const holder of new Set(holders)) {
      if (holder === undefined) continue;
      const moved = call(x, 32, 'permutevar8x32_ps', holder, indices);
      result = result
        ? call(x, 32, 'blend_ps', result, moved, bitsOf(holders.map((one) => one === holder)))
        : moved;
    }
    return result ?? zeros(b, 32);
  };
  return fit(
    x,
    b.join(Array.from({ length: Math.ceil(pattern.length / 32) }, (_, at) => register(32 * at))),
    pattern.length,
  );
}

/** `order` has a byte of `block` for each of 16, or -1 for zero. */
function shuffleWords(x: Lowering, block: Value, order: readonly number[]): Value {
  const words = [0, 1, 2, 3].map((word) => order[4 * word]);
  const immediate = words.reduce(
    (bits, byte, at) => bits | ((byte < 0 ? at : byte / 4) << (2 * at)),
    0,
  );
  const moved = immediate === 0xe4 ? block : call(x, 16, 'shuffle_epi32', block, immediate);
  return logic(
    x,
    'and',
    moved,
    lanesOf(x.b, 16, 4, (at) => (words[at] < 0 ? 0 : -1)),
  );
}

/** Each 16 bytes of the result are put together from the 16-byte blocks that they draw on. */
function withinBlocks(
  x: Lowering,
  sources: readonly Value[],
  pattern: readonly Origin[],
  unit: number,
): Value {
  const { b, target } = x;
  const byWords = unit >= 4 && !target.has('ssse3');
  const bytes = byWords ? 16 : Math.min(pattern.length, target.integerBytes);
  const keyOf = (origin: Origin): number =>
    isGiven(origin) ? 4 * origin[0] + (origin[1] >> 4) : -1;
  const register = (start: number): Value => {
    const blocks = Array.from({ length: bytes / 16 }, (_, at) =>
      pattern.slice(start + 16 * at, start + 16 * at + 16),
    );
    const keys = blocks.map((block) =>
      [...new Set(block.map(keyOf))].filter((key) => key >= 0).sort((p, q) => p - q),
    );
    let result = zeros(b, bytes);
    for (let turn = 0; keys.some(({ length }) => turn < length); turn++) {
      const spare = keys.find(({ length }) => turn < length)?.[turn] as number;
      const pieces = keys
        .map((its) => its.at(turn) ?? spare)
        .map((key) => b.pieces(sources[key >> 2], 16)[key & 3]);
      const order = blocks.flatMap((block, at) =>
        block.map((origin) =>
          isGiven(origin) && keyOf(origin) === keys[at][turn] ? origin[1] & 15 : -1,
        ),
      );
      const moved = byWords
        ? shuffleWords(x, pieces[0], order)
        : call(
            x,
            bytes,
            'shuffle_epi8',
            b.join(pieces),
            lanesOf(b, bytes, 1, (at) => order[at]),
          );
      result = isZero(result) ? moved : logic(x, 'or', result, moved);
    }
    return result;
  };
  return b.join(Array.from({ length: pattern.length / bytes }, (_, at) => register(at * bytes)));
}

/** Whether any order of such elements takes one instruction for each source. */
export const permutesWhole = ({ target }: Lowering, unit: number): boolean =>
  target.hasMasks ? unit > 1 || target.has('avx512vbmi') : unit >= 4 && target.has('avx2');

/** The pattern is as long as the result. */
export function permute(x: Lowering, sources: readonly Value[], pattern: readonly Origin[]): Value {
  if (!pattern.some(isGiven))
    return x.b.constant(vectorOf(pattern.length), new Uint8Array(pattern.length));
  const unit = unitOf(pattern);
  if (!permutesWhole(x, unit)) return withinBlocks(x, sources, pattern, unit);
  return x.target.hasMasks
    ? acrossRegisters(x, sources, pattern, unit)
    : acrossWords(x, sources, pattern);
}
