// `Math.exp` and its kin: a call of the algorithm that `_mm_exp_pd` has, so the bits are the same on
// every target and at every width.
//
//   v2 = fmaths.exp(v1)   =>   v2 = call Math.exp(v1)
import { mathsExpansion } from '../../maths/load';
import type { MathsFunction } from '../../maths/functions';
import type { Machine } from '../../maths/machine';
import { MATHS_NAMES } from '../ir/maths';
import { bytesOf } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Lowering } from './lowering';
import { machineFor } from './maths';

/** Both lanes are the same, so a table is read once, from memory. */
function oneLane(x: Lowering): Machine {
  const { b } = x;
  const machine = machineFor(x);
  return {
    ...machine,
    call(intrinsic, args) {
      if (intrinsic.name !== '_mm512_permutex2var_pd') return machine.call(intrinsic, args);
      const [low, indices, high] = args as Value[];
      const index = b.and(b.transfer('int', b.view('f64', indices)), 15);
      const table = (): Uint8Array => Buffer.concat([bytesOf(low), bytesOf(high)]);
      return b.view('v512', twice(x, b.load('f64', x.table(table, b.mul(index, 8)))));
    },
  };
}

/** Whatever happened to be in the upper lane might take a slow path. */
const twice = (x: Lowering, value: Value): Value => x.named('_mm_set1_pd', value);

function compute(x: Lowering, operation: string, args: readonly Value[]): Value {
  const { b } = x;
  const f: MathsFunction = {
    name: operation,
    operation,
    summary: '',
    width: 128,
    lane: 'f64',
    masking: 'none',
    parameters: [],
    returns: '__m128d',
  };
  if (operation === 'pow') {
    // Here alone JavaScript differs from C, which gives 1.
    const [base, exponent] = args.map((arg) => b.and(b.transfer('int', arg), 2n ** 63n - 1n));
    const [one, infinity] = [1, Infinity].map((number) => b.transfer('int', b.float(number)));
    const leave = (): void => {
      b.return([b.float(NaN)]);
    };
    b.when(b.and(b.eq(base, one), b.le(infinity, exponent)), leave, true);
  }
  const vectors = args.map((arg) => twice(x, arg));
  return b.view('f64', mathsExpansion().expand(oneLane(x), f, vectors)[0] as Value);
}

export function lowerScalarMaths(x: Lowering, number: number, args: readonly Value[]): Value {
  const operation = MATHS_NAMES[number];
  const shared = { name: `Math.${operation}`, mode: 'default', effect: 'pinned' } as const;
  return x.callShared(shared, args, (inner, params) => [compute(inner, operation, params)])[0];
}
