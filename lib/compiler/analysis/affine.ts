// Integers as sums of terms, for reasoning about indices.
import type { Builder } from '../ir/builder';
import { known } from '../ir/nodes';
import type { Value } from '../ir/nodes';

/** `constant`, plus each term times its coefficient. It equals the value modulo 2^64. */
export interface Affine {
  readonly terms: ReadonlyMap<Value, number>;
  readonly constant: bigint;
}

export const MOST_COEFFICIENT = 2 ** 16;
/** These keep the work for one value small, however long the chain of sums before it. */
const MOST_TERMS = 8;
const MOST_STEPS = 48;

/** `a + factor * b`. */
export function combine(a: Affine, b: Affine, factor: number): Affine {
  const terms = new Map(a.terms);
  for (const [term, coefficient] of b.terms) {
    const sum = (terms.get(term) ?? 0) + factor * coefficient;
    if (sum === 0) terms.delete(term);
    else terms.set(term, sum);
  }
  return { terms, constant: a.constant + BigInt(factor) * b.constant };
}

/**
 * Sums less than `depth` loops deep are terms as they are, but for a constant added to them. `equals`
 * has values that are known to equal others.
 */
export function affineOf(value: Value, depth = 0, equals?: ReadonlyMap<Value, Value>): Affine {
  const terms = new Map<Value, number>();
  let constant = 0n;
  let steps = 0;
  const visit = (given: Value, factor: number): void => {
    let at = given;
    while (equals?.has(at)) at = equals.get(at) as Value;
    const { op, args } = at;
    const last = known(args.length === 2 ? args[1] : at);
    const open =
      ++steps < MOST_STEPS && (at.depth >= depth || (op === 'add' && last !== undefined));
    if (op === 'const') {
      constant += BigInt(factor) * at.integer;
    } else if (open && (op === 'add' || op === 'sub')) {
      visit(args[0], factor);
      visit(args[1], op === 'add' ? factor : -factor);
    } else if (open && op === 'mul' && Math.abs(factor * (last ?? NaN)) <= MOST_COEFFICIENT) {
      visit(args[0], factor * (last as number));
    } else {
      const coefficient = (terms.get(at) ?? 0) + factor;
      if (coefficient === 0) terms.delete(at);
      else terms.set(at, coefficient);
    }
  };
  visit(value, 1);
  return terms.size > MOST_TERMS
    ? { terms: new Map([[value, 1]]), constant: 0n }
    : { terms, constant };
}

/** Adds the outermost terms first, so that each partial sum leaves as many loops as it can. */
export function sumOf(b: Builder, terms: readonly (readonly [Value, number])[]): Value {
  const sorted = terms.toSorted(([x, p], [y, q]) => x.depth - y.depth || q - p || x.id - y.id);
  let sum = b.int(0);
  for (const [term, coefficient] of sorted) {
    const scaled = b.mul(term, Math.abs(coefficient));
    sum = coefficient > 0 ? b.add(sum, scaled) : b.sub(sum, scaled);
  }
  return sum;
}

/** The same address as a base that the innermost loop leaves alone, a scaled index and a constant. */
export function regroup(b: Builder, address: Value): Value {
  const depth = Math.max(address.depth, 1);
  const { terms, constant } = affineOf(address, address.depth);
  const all = [...terms];
  const moving = all.filter(([term]) => term.depth >= depth);
  const base = sumOf(
    b,
    all.filter(([term]) => term.depth < depth),
  );
  const scale = [8, 4, 2].find((size) => moving.every(([, factor]) => factor % size === 0)) ?? 1;
  const index = sumOf(
    b,
    moving.map(([term, factor]) => [term, factor / scale]),
  );
  return b.add(b.add(base, b.mul(index, scale)), constant);
}
