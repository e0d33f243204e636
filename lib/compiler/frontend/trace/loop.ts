// A round, repeated over whole registers of the arrays. Native code deals with the last partial one.
import { intrinsicNamed } from '../../../intrinsics/catalog';
import { arrayAt } from '../../ir/frame';
import type { Frame } from '../../ir/frame';
import type { Statement, Value } from '../../ir/nodes';
import { prune } from '../../opt/dead-code';
import { Meeting, Rewriter } from '../../ir/rewriter';
import type { Target } from '../../target';
import { stepsOf } from '../../ir/iteration';
import type { Round } from '../../ir/iteration';

/** A longer round computes for long enough to hide the wait for memory. */
const SHORT_ROUND = 14;
/** Arrays smaller than this together are likely to be in a cache, where prefetching costs time. */
const FAR_BYTES = 2 ** 25;
const PREFETCH_BYTES = 2048;
const INTO_EVERY_CACHE = 3;

export function loopOf(round: Round, target: Target, frame: Frame): Statement[] {
  const { streams, inputs, states, results } = round;
  const { values, varying } = stepsOf(round);
  const rewriter = new Rewriter(target, frame);
  const { b, lowering } = rewriter;
  for (const value of values) if (!varying.has(value)) rewriter.copyValue(value);
  const steps = values.filter((value) => varying.has(value));

  // One index serves all arrays. It counts bytes of the one with the smallest registers.
  const step = Math.min(...streams.sizes);
  const end = b.input('int', arrayAt(streams.sizes.indexOf(step)) + 8);
  const addressOf = (stream: number, index: Value): Value =>
    b.add(b.input('int', arrayAt(stream)), b.mul(index, streams.sizes[stream] / step));
  // Any integer of the trace gives the index its type.
  const phis = [b.frame, ...states];

  const repeat = (name: string, inits: readonly Value[], limit: Value, done: Meeting): void => {
    const body = ([index, ...current]: Value[]): Value[] => {
      if (name === 'far') {
        streams.sizes.forEach((_, stream) => {
          const ahead = b.add(addressOf(stream, index), PREFETCH_BYTES);
          b.intrinsic(intrinsicNamed('_mm_prefetch'), [ahead, b.int(INTO_EVERY_CACHE)]);
        });
      }
      rewriter.bindAll(states, current);
      // Each input is loaded where it is first needed, and all before any store, which may overwrite it.
      const unread = new Set(inputs);
      const read = (value: Value): void => {
        if (!unread.delete(value)) return;
        const address = addressOf(streams.outputs + inputs.indexOf(value), index);
        rewriter.bind(value, lowering.load(value.type, address));
      };
      for (const value of steps) {
        value.args.forEach(read);
        rewriter.copyValue(value);
      }
      results.forEach(read);
      const made = results.map(rewriter.of);
      for (let output = 0; output < streams.outputs; output++) {
        lowering.store(addressOf(output, index), made[output]);
      }
      const next = [b.add(index, step), ...made.slice(streams.outputs)];
      b.when(b.le(limit, next[0]), () => {
        done.jump(next);
      });
      return next;
    };
    rewriter.loop(phis, inits, body, { writes: true, controls: false }, name);
  };

  const initial = states.map(({ type, n }) =>
    lowering.load(type, b.inFrame(n), undefined, 'reload'),
  );
  let inits: readonly Value[] = [b.int(0), ...initial];
  const total = streams.sizes.reduce((sum, bytes) => sum + bytes);
  if (steps.length * Math.max(Math.max(...streams.sizes) / target.vectorBytes, 1) <= SHORT_ROUND) {
    // For large arrays a first loop prefetches. It stops before that would pass any array's end.
    const near = new Meeting(rewriter, phis);
    const first = inits;
    b.when(b.lt(end, Math.ceil((FAR_BYTES * step) / total)), () => {
      near.jump(first);
    });
    repeat('far', first, b.sub(end, PREFETCH_BYTES), near);
    inits = near.close();
  }
  const done = new Meeting(rewriter, phis);
  repeat('loop', inits, end, done);
  const [, ...last] = done.close();
  states.forEach(({ n }, index) => lowering.store(b.inFrame(n), last[index]));
  b.exit(0, []);
  return prune(b.body);
}
