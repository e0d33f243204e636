// Memory that both machine code and JavaScript can see during a call, and the tasks that JavaScript
// runs on the code's behalf.
import type { TypedArray } from '../../../../arrays';
import type { Builder } from '../../../ir/builder';
import type { CallState } from '../../../ir/exits';
import { arrayAt } from '../../../ir/layout';
import type { Position, Type, Value } from '../../../ir/nodes';
import type { HostArena } from '../arena/layout';
import { ROWS } from './inputs';
import type { Inputs } from './inputs';

/** A call in progress, as a task sees it. */
export interface HostContext extends CallState {
  readonly view: DataView<ArrayBuffer>;
  readonly arena: HostArena;
  /** Makes an array one of the call's, and notes its place at `slot`. `depth` is that of the recursion. */
  adopt(array: TypedArray, slot: number, depth: number): TypedArray;
}

export type Task = (call: HostContext, a: number, b: number, c: number) => number | TypedArray;

/**
 * Where the code notes an array that it has made and may still use, by its place among the call's.
 * In a recursive function there is a word for each depth.
 */
export interface RootSlot {
  readonly offset: number;
  readonly isRecursive: boolean;
}

/** Past this depth a recursion throws a `RangeError`. */
export const DEEPEST_RECURSION = 20_000;

/** A task that would keep the JavaScript thread busy, and so is refused on any other. */
export interface EngineStep {
  readonly what: string;
  readonly advice: string;
  readonly position?: Position | undefined;
}

export const POWER_NEEDS_ENGINE: EngineStep = { what: '`**`', advice: 'Write Math.pow(x, y)' };

export const onlyEngine = ({ what, advice }: EngineStep, where: string): string =>
  `${what} is done by the JavaScript engine, so it cannot run ${where}. ${advice}`;

const SAFETY = 'the workspace has room for it';

export class Workspace {
  readonly tasks: Task[] = [];
  readonly roots: RootSlot[] = [];
  bytes = 0;
  /** How many places have asked native code for scratch. */
  scratches = 0;
  /** Its place among the call's arrays, once it is used. */
  index: number | undefined;
  /** The first that the function has. */
  engineStep: EngineStep | undefined;
  /** Where the code notes the last place among the call's arrays that is never to be collected. */
  sparedAt: number | undefined;

  constructor(
    private readonly b: Builder,
    private readonly inputs: Inputs,
  ) {}

  reserve(bytes: number): number {
    this.index ??= this.inputs.arrayCount++;
    const offset = this.bytes;
    this.bytes += 8 * Math.ceil(bytes / 8);
    return offset;
  }

  addressOf(offset: number): Value {
    this.reserve(0);
    return this.b.add(this.b.input('int', arrayAt(this.index as number)), offset);
  }

  load(type: Type, address: Value, bytes?: number): Value {
    return this.b.access(SAFETY, () => this.b.load(type, address, bytes));
  }

  store(address: Value, value: Value, bytes?: number): void {
    this.b.access(SAFETY, () => this.b.store(address, value, bytes));
  }

  /** Gives its offset, and the address of its word at this depth. */
  rootSlot(depth: Value | undefined): [offset: number, address: Value] {
    const offset = this.reserve(4 * (depth ? DEEPEST_RECURSION + 1 : 1));
    this.roots.push({ offset, isRecursive: depth !== undefined });
    const address = this.addressOf(offset);
    return [offset, depth ? this.b.element(address, depth, 4) : address];
  }

  spare(root: Value): void {
    const { b } = this;
    const address = this.addressOf((this.sparedAt ??= this.reserve(4)));
    const note = (): void => {
      this.store(address, b.max(this.load('int', address, 4), root), 4);
    };
    b.only(b.ltu(root, ROWS), note);
  }

  /** Has JavaScript run a task on up to three doubles. */
  run(routine: 'host' | 'hostArray', task: Task, ...operands: Value[]): Value {
    const { b } = this;
    this.reserve(0);
    const all = [0, 1, 2].map((at) => operands.at(at) ?? b.float(0));
    return b.runtime(routine, b.int(this.tasks.push(task) - 1), ...all);
  }
}
