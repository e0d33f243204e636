// An iteration, repeated over whole registers of the arrays. Native code deals with the last partial one.
import { intrinsicNamed } from '../../../intrinsics/catalog';
import { stepsOf } from '../../ir/iteration';
import type { Iteration } from '../../ir/iteration';
import { arrayAt } from '../../ir/layout';
import type { Value } from '../../ir/nodes';
import { Program } from '../../ir/program';
import { JoinBlock, Rewriter } from '../../ir/rewriter';

/** A longer iteration computes for long enough to hide the wait for memory. */
const SHORT_ITERATION = 14;
/** Arrays smaller than this together are likely to be in a cache, where prefetching costs time. */
const FAR_BYTES = 2 ** 25;
const PREFETCH_BYTES = 2048;
const WHOLE_REGISTERS = 'native code gives whole registers';
const INTO_EVERY_CACHE = 3;

class KernelLoop extends Rewriter {
  private readonly steps: readonly Value[];
  /** One index serves all arrays. It counts bytes of the one with the smallest registers. */
  private readonly stride: number;

  constructor(
    program: Program,
    private readonly iteration: Iteration,
  ) {
    super(program.addFunction('kernel'));
    const { values, varying } = stepsOf(iteration);
    for (const value of values) if (!varying.has(value)) this.copyValue(value);
    this.steps = values.filter((value) => varying.has(value));
    this.stride = Math.min(...iteration.streams.sizes);
  }

  protected override copyValue(old: Value): void {
    super.copyValue(old);
    this.b.safety = WHOLE_REGISTERS;
  }

  private addressOf(stream: number, index: Value): Value {
    const { b, iteration, stride } = this;
    const offset = b.mul(index, iteration.streams.sizes[stream] / stride);
    return b.add(b.input('int', arrayAt(stream)), offset);
  }

  private prefetch(index: Value): void {
    const { b } = this;
    this.iteration.streams.sizes.forEach((_, stream) => {
      const ahead = b.add(this.addressOf(stream, index), PREFETCH_BYTES);
      b.intrinsic(intrinsicNamed('_mm_prefetch'), [ahead, b.int(INTO_EVERY_CACHE)]);
    });
  }

  /** Gives the next index and states. */
  private iterate([index, ...current]: readonly Value[]): Value[] {
    const { b } = this;
    const { streams, inputs, states, results } = this.iteration;
    this.bindAll(states, current);
    // Each input is loaded where it is first needed, and all before any store, which may overwrite it.
    const unread = new Set(inputs);
    const read = (value: Value): void => {
      if (!unread.delete(value)) return;
      const address = this.addressOf(streams.outputs + inputs.indexOf(value), index);
      this.bind(value, b.load(value.type, address));
    };
    for (const value of this.steps) {
      value.args.forEach(read);
      this.copyValue(value);
    }
    results.forEach(read);
    const made = results.map(this.of);
    for (let output = 0; output < streams.outputs; output++) {
      b.store(this.addressOf(output, index), made[output]);
    }
    return [b.add(index, this.stride), ...made.slice(streams.outputs)];
  }

  private repeat(name: string, inits: readonly Value[], limit: Value, done: JoinBlock): void {
    const { b } = this;
    const loop = b.openLoop({ writes: true, controls: false }, { name });
    const params = inits.map((init) => b.param(loop, init));
    if (name === 'far') this.prefetch(params[0]);
    const next = this.iterate(params);
    b.when(b.le(limit, next[0]), () => {
      done.jump(next);
    });
    b.closeLoop(loop, next);
  }

  build(vectorBytes: number): void {
    const { b, stride } = this;
    const { streams, states } = this.iteration;

    b.safety = WHOLE_REGISTERS;
    const end = b.input('int', arrayAt(streams.sizes.indexOf(stride)) + 8);
    const first = [b.int(0), ...states.map(({ type, n }) => b.load(type, b.address('context', n)))];
    let inits: readonly Value[] = first;
    const pieces = Math.max(Math.max(...streams.sizes) / vectorBytes, 1);
    if (this.steps.length * pieces <= SHORT_ITERATION) {
      // For large arrays a first loop prefetches. It stops before that would pass any array's end.
      const total = streams.sizes.reduce((sum, bytes) => sum + bytes);
      const near = new JoinBlock(b);
      b.when(b.lt(end, Math.ceil((FAR_BYTES * stride) / total)), () => {
        near.jump(first);
      });
      this.repeat('far', first, b.sub(end, PREFETCH_BYTES), near);
      inits = near.close();
    }
    const done = new JoinBlock(b);
    this.repeat('loop', inits, end, done);
    const [, ...last] = done.close();
    states.forEach(({ n }, index) => b.store(b.address('context', n), last[index]));
    b.exit({ kind: 'exit', code: 0, args: [] });
    this.func.body = b.finish();
  }
}

/** `vectorBytes` is the width of the target's registers. */
export function programOf(iteration: Iteration, vectorBytes: number): Program {
  const program = new Program(iteration.exchangeBytes);
  new KernelLoop(program, iteration).build(vectorBytes);
  return program;
}
