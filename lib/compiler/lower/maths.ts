// Maths functions on vectors. Each is expanded in place where that pays, and is otherwise called, in a
// copy that the whole process shares. With SSE2:
//
//   v2 = _mm256_tan_ps(v1)   =>   v3 = call tan_f32x8(v1.low, v1.high)
//                                 v2 = join(result.0(v3), result.1(v3))
import type { Intrinsic } from '../../../types/catalog';
import { intrinsicNamed } from '../../intrinsics/catalog';
import { MXCSR } from '../../intrinsics/frame';
import type { MathsFunction } from '../../maths/functions';
import { mathsEntries, mathsExpansion } from '../../maths/load';
import type { Machine } from '../../maths/machine';
import { Builder } from '../ir/builder';
import { stepsOf } from '../ir/iteration';
import type { Iteration } from '../ir/iteration';
import { bytesOf, vectorOf } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Lowering } from './lowering';

/** How many values inlining may add to a program before the rest are calls. */
export const MOST_INLINED = 4000;
/** These take a few instructions. */
const SHORT = /^(svml_.*|ceil|floor|trunc|rint|nearbyint|recip)$/;

/** A step that must run with these bits of MXCSR clear. */
export type WithoutModes = Intrinsic & { readonly ignoredModes?: number };

function machineOn(
  b: Builder,
  call: (intrinsic: Intrinsic, args: Value[]) => Value,
  ifAny: Machine['ifAny'],
): Machine {
  return {
    call: (intrinsic, args) =>
      call(
        intrinsic,
        args.map((arg) => b.value(arg as Value | number)),
      ),
    constant: (bytes) => b.constant(vectorOf(bytes.length), bytes),
    ifAny,
  };
}

/** For machine code, where rare lanes take a cold branch. */
export const machineFor = (x: Lowering): Machine =>
  machineOn(
    x.b,
    (intrinsic, given) => x.lower(intrinsic, given),
    (mask, mended, usual) =>
      x.choose(x.b.ne(mask as Value, 0), mended as () => Value, () => usual as Value, true),
  );

/** Builds steps that run with these bits of MXCSR clear. Where they are clear already, it costs two branches. */
function withoutModes({ b, budget }: Lowering, modes: number, build: () => Value[]): Value[] {
  if (modes === 0 || b.isPlain) return build();
  const read = (): Value => b.intrinsic(intrinsicNamed('_mm_getcsr'), []);
  // Hidden from the selector, which would start to switch modes around JavaScript's arithmetic.
  const write = { ...intrinsicNamed('_mm_setcsr'), mxcsr: false };
  return b.underModes(modes, () => {
    const set = b.and(budget.setsMxcsr ? read() : b.input('int', 4 * MXCSR), modes);
    const toggle = (): void => {
      b.only(b.ne(set, 0), () => b.intrinsic(write, [b.xor(read(), set)]), true);
    };
    toggle();
    const results = build();
    toggle();
    return results;
  });
}

/** In place, constants stay in registers and neighbours overlap. Only a loop repays that, and emulated FMA hides it. */
function isInlined(x: Lowering, { operation, lane }: MathsFunction): boolean {
  const { b, target, budget } = x;
  if (x.keepsPayloads) return false;
  const isShort = SHORT.test(operation) || !lane.startsWith('f');
  if (isShort) return !budget.isCrowded;
  return b.depth > 0 && target.has('fma') && budget.inlinedMaths < MOST_INLINED;
}

/** Of the operands alone, without a mask. */
function called(x: Lowering, f: MathsFunction, operands: readonly Value[]): Value[] {
  const name = `${f.operation}_${f.lane}x${f.width / Number(f.lane.slice(1))}`;
  const unmasked = { ...f, parameters: [] };
  return x.callShared(
    { name, mode: 'thread', effect: 'kept' },
    operands,
    (inner, params) => mathsExpansion().expand(machineFor(inner), unmasked, params) as Value[],
  );
}

export function lowerMaths(x: Lowering, { id, memory }: Intrinsic, args: readonly Value[]): Value {
  const { b, budget } = x;
  const f = mathsEntries().functionWithId(id);
  const { expand, ignoredModes } = mathsExpansion();
  const inlined = isInlined(x, f);
  const compute = inlined ? undefined : (operands: object[]) => called(x, f, operands as Value[]);
  const { size } = b;
  const [result, second] = withoutModes(
    x,
    ignoredModes(f),
    () => expand(machineFor(x), f, memory ? args.slice(1) : args, compute) as Value[],
  );
  if (inlined) budget.inlinedMaths += b.size - size;
  if (memory) x.lower(mathsEntries().storeOf(f), [args[0], second]);
  return result;
}

/** For `blocks`, which has no branches: every lane takes both paths. */
export function withoutMaths(iteration: Iteration): Iteration {
  const { values: steps } = stepsOf(iteration);
  if (!steps.some(({ intrinsic }) => intrinsic?.topic === 'maths')) return iteration;
  const b = new Builder();
  const expanded = (f: MathsFunction, operands: readonly Value[]): Value => {
    const ignoredModes = mathsExpansion().ignoredModes(f);
    const marked = (step: Intrinsic): WithoutModes =>
      step.mxcsr ? { ...step, ignoredModes } : step;
    const machine = machineOn(
      b,
      (step, args) => b.intrinsic(marked(step), args),
      (_, mended) => mended(),
    );
    return b.underModes(
      ignoredModes,
      () => mathsExpansion().expand(machine, f, operands)[0] as Value,
    );
  };
  const copies = new Map<Value, Value>();
  const copyOf = (old: Value): Value =>
    copies.get(old) ??
    (old.op === 'const' ? b.constant(old.type, bytesOf(old)) : b.input(old.type, old.n));
  for (const old of steps) {
    const { intrinsic, op, type, n } = old;
    const args = old.args.map(copyOf);
    if (intrinsic?.topic === 'maths') {
      copies.set(old, expanded(mathsEntries().functionWithId(intrinsic.id), args));
    } else {
      copies.set(old, intrinsic ? b.intrinsic(intrinsic, args) : b.op(op, type, args, n));
    }
  }
  const [inputs, states, results] = [iteration.inputs, iteration.states, iteration.results].map(
    (values) => values.map(copyOf),
  );
  return { ...iteration, inputs, states, results };
}
