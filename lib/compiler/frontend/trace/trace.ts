// Running a body on symbolic values, and recording the intrinsics that it calls.
import type { Intrinsic, Parameter, ValueType } from '../../../../types/catalog';
import { describe, wrongType } from '../../../errors';
import { intrinsicWithId } from '../../../intrinsics/catalog';
import { functions, intercept } from '../../../intrinsics/functions';
import { countError } from '../../../intrinsics/refusals';
import { sizeOf } from '../../../intrinsics/sizes';
import { Builder } from '../../ir/builder';
import { constantOf } from '../../ir/evaluate';
import type { Value } from '../../ir/nodes';
import { Branches } from './branches';
import { Halves } from './halves';
import { Symbolic, originOf } from './symbolic';

export const MAX_OPERATIONS = 10_000;

const isInteger = (type: string): boolean => /^(u?int|__mmask)/.test(type);

export const isAllowed = ({ memory, control }: Intrinsic): boolean => !memory && !control;

export class Trace {
  readonly b = new Builder();
  readonly branches: Branches;
  readonly halves = new Halves();
  open = true;
  private operations = 0;

  constructor(private readonly caller: string) {
    this.branches = new Branches(caller);
  }

  symbol(type: ValueType, value: Value, varies: boolean): Symbolic {
    return new Symbolic(type, { trace: this, value, varies });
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

  /** The value of an argument, symbolic or not. */
  operandOf(caller: string, parameter: Parameter, value: unknown): Value {
    const origin = originOf(value);
    if (origin === undefined) return constantOf(this.b, caller, parameter, value);
    if (origin.trace !== this) {
      throw new TypeError(
        `${caller}: ${parameter.name} belongs to the body of another kernel; got ${describe(value)}`,
      );
    }
    const { type } = value as Symbolic;
    this.branches.noteUse(value);
    if (type === parameter.type) return origin.value;
    if (isInteger(type) && isInteger(parameter.type)) {
      // As in C. An intrinsic's result has zeros above it, and an argument's upper bits do not count.
      const widens = type.startsWith('int') && sizeOf(parameter.type) > sizeOf(type);
      return widens ? this.b.sext(origin.value, 8 * sizeOf(type)) : origin.value;
    }
    throw wrongType(caller, parameter.name, `of type ${parameter.type}`, value);
  }

  private argumentOf(caller: string, parameter: Parameter, value: unknown): Value {
    if (parameter.type !== 'immediate') return this.operandOf(caller, parameter, value);
    if (originOf(value) !== undefined) {
      const expected = 'a plain number, since an immediate is part of the instruction';
      throw wrongType(caller, parameter.name, expected, value);
    }
    return constantOf(this.b, caller, parameter, value);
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
    const varies = values.some((value) => originOf(value)?.varies);
    const result = this.symbol(returns as ValueType, this.b.intrinsic(intrinsic, args), varies);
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
