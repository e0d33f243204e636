// Expanding maths functions in the compiler's IR.
import type { Intrinsic } from '../../../types/catalog';
import { intrinsicNamed } from '../../intrinsics/catalog';
import { MXCSR } from '../../intrinsics/frame';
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

/** Builds steps that run with these bits of MXCSR clear. Where they are clear already, it costs two branches. */
function withoutModes(b: Builder, modes: number, build: () => Value[]): Value[] {
  if (modes === 0) return build();
  const read = (): Value => b.intrinsic(intrinsicNamed('_mm_getcsr'), []);
  // Hidden from the selector, which would start to switch modes around JavaScript's arithmetic.
  const write = { ...intrinsicNamed('_mm_setcsr'), mxcsr: false };
  const counter = b as unknown as { mxcsrEpoch: number };
  const epoch = counter.mxcsrEpoch;
  // In epoch 0 nothing can have changed the modes that the caller left in the frame.
  const set = b.and(epoch === 0 ? b.input('int', 4 * MXCSR) : read(), modes);
  const toggle = (nextEpoch: number): void => {
    b.only(b.ne(set, 0), () => b.intrinsic(write, [b.xor(read(), set)]), true);
    counter.mxcsrEpoch = nextEpoch;
  };
  // Steps are shared between maths functions, but never with those that obey the modes.
  toggle(-(epoch * 0x10000 + modes));
  const results = build();
  toggle(epoch);
  return results;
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
  const { expand, ignoredModes } = mathsExpansion();
  const [result, second] = withoutModes(
    x.b,
    ignoredModes(f),
    () => expand(machine, f, memory ? args.slice(1) : args) as Value[],
  );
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
