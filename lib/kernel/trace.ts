// Running a body on symbolic values, and recording the intrinsics that it calls.
import type { Intrinsic, Parameter, ValueType } from '../../types/catalog';
import { describe, wrongType } from '../errors';
import { intrinsicWithId } from '../intrinsics/catalog';
import { PARAMETERS } from '../intrinsics/frame';
import { functions, intercept } from '../intrinsics/functions';
import { argumentError, countError } from '../intrinsics/refusals';
import { sizeOf } from '../intrinsics/sizes';
import { stage } from '../intrinsics/stage';
import { Branches } from './branches';
import { Graph, intrinsicNamed } from './graph';
import type { Argument, Node } from './graph';
import { Halves } from './halves';
import { Symbolic, originOf } from './symbolic';

export const MAX_OPERATIONS = 10_000;

const isInteger = (type: string): boolean => /^(u?int|__mmask)/.test(type);

export const isAllowed = ({ memory, control }: Intrinsic): boolean => !memory && !control;

export class Trace {
  readonly graph = new Graph();
  readonly branches: Branches;
  readonly halves = new Halves();
  open = true;
  private operations = 0;

  constructor(private readonly caller: string) {
    this.branches = new Branches(caller);
  }

  symbol(type: ValueType, node: Node): Symbolic {
    return new Symbolic(type, { trace: this, node });
  }

  /** Calls `body` with every intrinsic diverted here. No symbolic value is good afterwards. */
  run<T>(body: () => T): T {
    const previous = intercept((id, args) => this.record(intrinsicWithId(id), args));
    try {
      const result = body();
      this.branches.report();
      return result;
    } finally {
      intercept(previous);
      this.open = false;
    }
  }

  /** The node for an argument, symbolic or not. */
  nodeOf(caller: string, parameter: Parameter, value: unknown): Node {
    const origin = originOf(value);
    if (origin === undefined) {
      // The check leaves the value's bytes in the stage.
      const error = argumentError(caller, parameter, value);
      if (error) throw error;
      const bytes = new Uint8Array(stage.frame, 4 * PARAMETERS, sizeOf(parameter.type));
      return this.graph.constant(Buffer.copyBytesFrom(bytes));
    }
    if (origin.trace !== this) {
      throw new TypeError(
        `${caller}: ${parameter.name} belongs to the body of another kernel; got ${describe(value)}`,
      );
    }
    const { type } = value as Symbolic;
    this.branches.noteUse(value);
    if (type === parameter.type) return origin.node;
    if (isInteger(type) && isInteger(parameter.type)) {
      return this.convert(origin.node, type.startsWith('int'), sizeOf(parameter.type));
    }
    throw wrongType(caller, parameter.name, `of type ${parameter.type}`, value);
  }

  /** Between integer types, as C does. */
  private convert(node: Node, signed: boolean, bytes: number): Node {
    const { graph } = this;
    if (!signed || bytes <= node.bytes) return graph.resize(node, bytes);
    const widen = intrinsicNamed(`_mm_cvtepi${8 * node.bytes}_epi64`);
    return graph.resize(graph.call(widen, [graph.resize(node, 16)]), bytes);
  }

  private argumentOf(caller: string, parameter: Parameter, value: unknown): Argument {
    if (parameter.type !== 'immediate') return this.nodeOf(caller, parameter, value);
    if (originOf(value) !== undefined) {
      const expected = 'a plain number, since an immediate is part of the instruction';
      throw wrongType(caller, parameter.name, expected, value);
    }
    const error = argumentError(caller, parameter, value);
    if (error) throw error;
    return value as number;
  }

  private record(intrinsic: Intrinsic, values: unknown[]): unknown {
    const { name, parameters, returns, memory, mxcsr } = intrinsic;
    if (!isAllowed(intrinsic)) {
      const why = memory
        ? 'it touches memory. Take arrays as parameters, and load constants before the body'
        : 'it acts on the processor. Call it before or after the kernel';
      throw new TypeError(`${name}: cannot be used in the body of a ${this.caller}: ${why}`);
    }
    // Whatever MXCSR can change has to wait for the call.
    if (!mxcsr && !values.some(originOf)) return callNow(intrinsic, values);

    const args = parameters.map((parameter, at) => this.argumentOf(name, parameter, values[at]));
    if (values.length !== parameters.length) throw countError(intrinsic, values.length);
    if (++this.operations > MAX_OPERATIONS) {
      throw new RangeError(
        `${this.caller}: a body may call at most ${MAX_OPERATIONS} intrinsics; split it into several`,
      );
    }
    const result = this.symbol(returns as ValueType, this.graph.call(intrinsic, args));
    this.branches.noteResult(intrinsic, values, result);
    this.halves.note(intrinsic, values, result);
    return result;
  }
}

function callNow({ id }: Intrinsic, values: unknown[]): unknown {
  const tracer = intercept(undefined);
  try {
    return functions[id](...values);
  } finally {
    intercept(tracer);
  }
}
