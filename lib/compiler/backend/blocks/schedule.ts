// The order of the block evaluator's steps, and a place in the L1 cache for each value.
import type { Streams } from '../../ir/iteration';
import type { Layout } from '../../ir/layout';
import { inFrame } from '../program';
import type { Place, Schedule, Step } from '../program';
import { stepsFor } from './tasks';
import type { Task, Tasks } from './tasks';

/** What a block may touch, in scratch and in the arrays: half of a small L1 cache. */
const BLOCK_BYTES = 16 * 1024;
const FEWEST_ITERATIONS = 8;
const MOST_ITERATIONS = 256;

class Scheduler {
  private readonly freeSlots: (Place & { space: 'scratch' })[] = [];
  private scratchBytes = 0;

  constructor(
    private readonly tasks: Tasks,
    private readonly streams: Streams,
    private readonly frame: Layout,
  ) {}

  /**
   * A state that feeds one call and nothing else is updated in place by that call's own loop. All
   * else that depends on a state has to go iteration by iteration.
   */
  private findSerial(): Set<Task> {
    const { order, states, results } = this.tasks;
    const users = new Map<Task, number>();
    for (const task of [...order.flatMap(({ sources }) => sources), ...results]) {
      users.set(task, (users.get(task) ?? 0) + 1);
    }
    const carried = new Set(states);
    for (const task of order) if (task.sources.some((at) => carried.has(at))) carried.add(task);
    states.forEach((state, index) => {
      const next = results[index];
      const fed = next.sources.filter((source) => carried.has(source));
      const alone = users.get(state) === 1 && users.get(next) === 1;
      if (next.action?.kind === 'call' && alone && fed.length === 1 && fed[0] === state) {
        carried.delete(next);
        next.place = state.place;
      }
    });
    return carried;
  }

  /** A result goes straight to its output, unless a later step reads an input that may be there. */
  private placeInOutputs(wide: readonly Task[]): void {
    const { sizes, outputs } = this.streams;
    for (const [output, task] of this.tasks.results.slice(0, outputs).entries()) {
      const mayAlias = ({ place, action, bytes }: Task): boolean =>
        !action && place?.space === 'stream' && bytes === sizes[output];
      const lastRead = wide.findLastIndex(({ sources }) => sources.some(mayAlias));
      if (task.varies && wide.indexOf(task) >= lastRead) {
        task.place ??= { space: 'stream', stream: output, offset: 0 };
      }
    }
  }

  private takeSlot(bytes: number): Place {
    const index = this.freeSlots.findLastIndex(({ stride }) => stride === bytes);
    if (index >= 0) return this.freeSlots.splice(index, 1)[0];
    const slot = Math.ceil(this.scratchBytes / bytes) * bytes;
    this.scratchBytes = slot + bytes;
    return { space: 'scratch', slot, stride: bytes, offset: 0 };
  }

  private placeInScratch(wide: readonly Task[], neededLater: readonly Task[]): void {
    const lastUser = new Map<Task, Task>();
    for (const task of wide) for (const source of task.sources) lastUser.set(source, task);
    for (const task of neededLater) lastUser.delete(task);
    for (const task of wide) {
      // A step reads all of an iteration before it writes, so its result may replace a source.
      for (const source of new Set(task.sources)) {
        const { place } = source;
        if (lastUser.get(source) === task && place?.space === 'scratch') this.freeSlots.push(place);
      }
      task.place ??= this.takeSlot(task.bytes);
    }
  }

  run(): Schedule {
    const { tasks, streams, frame } = this;
    const { order, states, results } = tasks;
    const carried = this.findSerial();
    const setup = order.filter(({ varies }) => !varies);
    const wide = order.filter((task) => task.varies && !carried.has(task));
    const serial = order.filter((task) => carried.has(task));
    for (const task of [...setup, ...serial]) task.place = inFrame(frame.reserve(task.bytes));
    this.placeInOutputs(wide);
    this.placeInScratch(wide, [...serial.flatMap(({ sources }) => sources), ...results]);
    const finish = results.flatMap(({ bytes, place }, index): Step[] => {
      const result = states.at(index)?.place ?? { space: 'stream', stream: index, offset: 0 };
      const isThere = JSON.stringify(place) === JSON.stringify(result);
      return isThere ? [] : [{ action: { kind: 'copy', bytes }, result, args: [place as Place] }];
    });
    const roundBytes = streams.sizes.reduce((sum, bytes) => sum + bytes, this.scratchBytes);
    const fitting = Math.floor(BLOCK_BYTES / roundBytes / FEWEST_ITERATIONS) * FEWEST_ITERATIONS;
    return {
      scratchBytes: this.scratchBytes,
      blockIterations: Math.min(Math.max(fitting, FEWEST_ITERATIONS), MOST_ITERATIONS),
      setup: setup.flatMap(stepsFor),
      wide: [...wide.flatMap(stepsFor), ...(states.length === 0 ? finish : [])],
      serial: [...serial.flatMap(stepsFor), ...(states.length === 0 ? [] : finish)],
    };
  }
}

export function schedule(tasks: Tasks, streams: Streams, frame: Layout): Schedule {
  return new Scheduler(tasks, streams, frame).run();
}
