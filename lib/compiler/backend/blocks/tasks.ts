// An iteration as tasks for the block evaluator, where a value is only bytes in memory.
import { backendOf } from '../../../intrinsics/lookup';
import { sizeOf } from '../../../intrinsics/sizes';
import type { Layout } from '../../ir/layout';
import { BYTES, bytesOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { relativeOf } from '../../ir/relatives';
import type { WithoutModes } from '../../lower/maths';
import { inFrame } from '../program';
import type { Action, Place, Step } from '../program';
import { stepsOf } from '../../ir/iteration';
import type { Iteration } from '../../ir/iteration';

export interface Task {
  readonly bytes: number;
  readonly varies: boolean;
  /** Absent for what is in memory from the start. */
  readonly action?: Action;
  readonly args: readonly (Task | number)[];
  readonly sources: readonly Task[];
  place?: Place;
}

export interface Tasks {
  /** Those with an action, sources first. */
  readonly order: readonly Task[];
  readonly states: readonly Task[];
  readonly results: readonly Task[];
}

export function tasksOf(iteration: Iteration, frame: Layout): Tasks {
  const { streams, inputs, states, results } = iteration;
  const { values, varying } = stepsOf(iteration);
  const order: Task[] = [];
  const tasks = new Map<Value, Task>();
  const add = (action: Action, bytes: number, args: readonly (Task | number)[]): Task => {
    const sources = args.filter((arg) => typeof arg !== 'number');
    const task = { action, bytes, args, sources, varies: sources.some(({ varies }) => varies) };
    order.push(task);
    return task;
  };
  const placeOf = (value: Value): Place => {
    if (value.op === 'const') return inFrame(frame.hold(bytesOf(value)));
    const input = inputs.indexOf(value);
    return input < 0
      ? inFrame(value.n)
      : { space: 'stream', stream: streams.outputs + input, offset: 0 };
  };
  const taskOf = (value: Value, bytes = 0): Task => {
    const task = tasks.get(value) ?? {
      bytes: BYTES[value.type],
      varies: varying.has(value),
      args: [],
      sources: [],
      place: placeOf(value),
    };
    tasks.set(value, task);
    return task.bytes >= bytes
      ? task
      : add({ kind: 'extend', bytes: task.bytes, signed: false }, 8, [task]);
  };

  for (const value of values) {
    const { intrinsic, args, n } = value;
    if (intrinsic === undefined) {
      // All that a trace has besides intrinsics is the extension of a sign.
      tasks.set(
        value,
        add({ kind: 'extend', bytes: n / 8, signed: true }, 8, [taskOf(args[0], n / 8)]),
      );
      continue;
    }
    const operands = intrinsic.parameters.map(({ type }, index) =>
      type === 'immediate' ? args[index].n : taskOf(args[index], sizeOf(type)),
    );
    tasks.set(
      value,
      add(
        { kind: 'call', intrinsic, ignoredModes: (intrinsic as WithoutModes).ignoredModes },
        sizeOf(intrinsic.returns),
        operands,
      ),
    );
  }
  // An output may be an input, and one state's new value another's old one.
  const detached = results.map((result) => {
    const task = taskOf(result);
    return task.varies && !task.action
      ? add({ kind: 'copy', bytes: task.bytes }, task.bytes, [task])
      : task;
  });
  return { order, states: states.map((state) => taskOf(state)), results: detached };
}

const further = (place: Place, bytes: number): Place => ({
  ...place,
  offset: place.offset + bytes,
});

/** The steps of a call on hardware, in halves if the CPU has only those. Undefined if it has none. */
function onHardware(
  action: Extract<Action, { kind: 'call' }>,
  result: Place,
  args: Step['args'],
): Step[] | undefined {
  const { intrinsic } = action;
  if (backendOf(intrinsic) === 'hardware') return [{ action, result, args }];
  const { half } = intrinsic;
  if (half === undefined) return undefined;
  const piece = relativeOf(intrinsic, half);
  const wholes = [intrinsic.returns, ...half.args.map((from) => intrinsic.parameters[from].type)];
  const parts = [piece.returns, ...piece.parameters.map(({ type }) => type)];
  // Two pieces must fill the result, and the first must leave the second's sources as they were,
  // even where the result replaces one.
  const isHalf = (share: number, at: number): boolean =>
    share === 0 || (share === sizeOf(parts[at]) && 2 * share === sizeOf(wholes[at]));
  if (![half.result, ...half.shares].every(isHalf)) return undefined;
  const [low, high] = [0, 1].map((side) =>
    onHardware(
      { ...action, intrinsic: piece },
      further(result, side * half.result),
      half.args.map((from, at) => {
        const arg = args[from];
        return typeof arg === 'number' ? arg : further(arg, side * half.shares[at]);
      }),
    ),
  );
  return low && high && [...low, ...high];
}

/** The task and its sources have their places. */
export function stepsFor({ action, args, place }: Task): Step[] {
  const places = args.map((arg) => (typeof arg === 'number' ? arg : (arg.place as Place)));
  const step = { action: action as Action, result: place as Place, args: places };
  return (action?.kind === 'call' && onHardware(action, step.result, places)) || [step];
}
