// `Math.exp` and its kin: the algorithms of `_mm_exp_pd` and its kin, unfused, so that the bits are the same on
// every target and at every width. A loop has the usual path in line, and calls the whole function for the rest.
//
//   v2 = fmaths.exp(v1)   =>   v3 = ...
//                              v2 = isUnusual ? call Math.exp(v1) : v3
import { mathsExpansion } from '../../maths/load';
import type { Machine } from '../../maths/machine';
import { MATHS_NAMES } from '../ir/maths';
import { BYTES } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Lowering } from './lowering';
import { MOST_INLINED, machineFor } from './maths';
import type * as OneLane from './one-lane';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- few functions need it
const loadOneLane = (): typeof OneLane => require('./one-lane') as typeof OneLane;

function compute(x: Lowering, name: string, args: readonly Value[], unless: OneLane.Unless): Value {
  const { b, target } = x;
  const [{ type }] = args;
  const inVectors = (): Machine => ({
    ...machineFor(x),
    ifAny: (mask, mended, usual) =>
      unless(b.ne(mask as Value, 0), mended as () => Value, usual as Value),
  });
  const machine = type === 'f64' ? loadOneLane().oneLane(x, unless) : inVectors();
  const width = Math.max(8 * BYTES[type], 128);
  return b.plainly(
    () => mathsExpansion().expandMath(machine, name, width, target.has('fma'), args) as Value,
  );
}

function called(x: Lowering, name: string, args: readonly Value[]): Value {
  const [{ type }] = args;
  const title = type === 'f64' ? `Math.${name}` : `Math.${name}x${BYTES[type] / 8}`;
  return x.callShared({ name: title, mode: 'default', effect: 'pinned' }, args, (inner, params) => [
    compute(inner, name, params, (condition, mended, usual) =>
      inner.choose(condition, mended, () => usual, true),
    ),
  ])[0];
}

/** What follows a loop's main copy runs too seldom to repay that. */
const isInlined = ({ b, budget }: Lowering): boolean =>
  b.depth > 0 &&
  b.role !== 'tail' &&
  b.role !== 'remainder' &&
  budget.inlinedMaths < MOST_INLINED &&
  !budget.isCrowded;

/** Function `number` of ir/maths.ts, of doubles or of vectors of them. */
export function expandMath(x: Lowering, number: number, args: readonly Value[]): Value {
  const { b, budget } = x;
  const name = MATHS_NAMES[number];
  if (!isInlined(x)) return called(x, name, args);
  const { size } = b;
  let isUnusual = b.int(0);
  const usual = compute(x, name, args, (condition, _, value) => {
    isUnusual = b.or(isUnusual, condition);
    return value;
  });
  budget.inlinedMaths += b.size - size;
  return x.choose(
    isUnusual,
    () => called(x, name, args),
    () => usual,
    true,
  );
}

/** One result of a function of several vectors. Each step is made for all of them, and the other results share those. */
export function expandMathInStep(
  x: Lowering,
  number: number,
  all: readonly Value[],
  [part, parts]: readonly [number, number],
): Value {
  const { b, budget, target } = x;
  const name = MATHS_NAMES[number];
  const arity = all.length / parts;
  const slowly = (): Value => called(x, name, all.slice(part * arity, (part + 1) * arity));
  if (!isInlined(x)) return slowly();
  const { size } = b;
  const [single, each] = [machineFor(x), [...Array(parts).keys()]];
  let isUnusual = b.int(0);
  const machine: Machine = {
    call: (intrinsic, args) =>
      each.map((at) =>
        single.call(
          intrinsic,
          args.map((arg) => (Array.isArray(arg) ? (arg[at] as Value) : arg)),
        ),
      ),
    constant: (bytes) => single.constant(bytes),
    ifAny(masks, _, usual) {
      isUnusual = b.or(isUnusual, b.ne((masks as Value[])[part], 0));
      return usual;
    },
  };
  const operands = all.slice(0, arity).map((_, index) => each.map((at) => all[at * arity + index]));
  const usual = b.plainly(() =>
    mathsExpansion().expandMath(machine, name, 8 * BYTES[all[0].type], target.has('fma'), operands),
  );
  budget.inlinedMaths += b.size - size;
  return x.choose(isUnusual, slowly, () => (usual as Value[])[part], true);
}
