// Expanding maths functions in the compiler's IR.
import type { Intrinsic } from '../../../types/catalog';
import { mathsEntries, mathsExpansion } from '../../maths/load';
import type { Machine } from '../../maths/machine';
import { Builder } from '../ir/builder';
import { bytesOf, vectorOf } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Lowering } from './lowering';
import { stepsOf } from '../ir/iteration';
import type { Iteration } from '../ir/iteration';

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
export function lowerMaths(x: Lowering, { id, memory }: Intrinsic, args: readonly Value[]): Value {
  const f = mathsEntries().functionWithId(id);
  const machine = machineOn(
    x.b,
    (intrinsic, given) => x.lower(intrinsic, given),
    (mask, mended, usual) =>
      x.choose(x.b.ne(mask as Value, 0), mended as () => Value, () => usual as Value, true),
  );
  const [result, second] = mathsExpansion().expand(
    machine,
    f,
    memory ? args.slice(1) : args,
  ) as Value[];
  if (memory) x.lower(mathsEntries().storeOf(f), [args[0], second]);
  return result;
}

/** For `blocks`, which has no branches: every lane takes both paths. */
export function withoutMaths(iteration: Iteration): Iteration {
  const { values: steps } = stepsOf(iteration);
  if (!steps.some(({ intrinsic }) => intrinsic?.topic === 'maths')) return iteration;
  const b = new Builder();
  const machine = machineOn(
    b,
    (intrinsic, args) => b.intrinsic(intrinsic, args),
    (_, mended) => mended(),
  );
  const copies = new Map<Value, Value>();
  const copyOf = (old: Value): Value =>
    copies.get(old) ??
    (old.op === 'const' ? b.constant(old.type, bytesOf(old)) : b.input(old.type, old.n));
  for (const old of steps) {
    const { intrinsic, op, type, n } = old;
    const args = old.args.map(copyOf);
    if (intrinsic?.topic === 'maths') {
      copies.set(
        old,
        mathsExpansion().expand(
          machine,
          mathsEntries().functionWithId(intrinsic.id),
          args,
        )[0] as Value,
      );
    } else {
      copies.set(old, intrinsic ? b.intrinsic(intrinsic, args) : b.op(op, type, args, n));
    }
  }
  const [inputs, states, results] = [iteration.inputs, iteration.states, iteration.results].map(
    (values) => values.map(copyOf),
  );
  return { ...iteration, inputs, states, results };
}
