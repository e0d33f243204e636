// Making a class from its name.
import { DESCRIPTION, refusal, wrongType } from '../errors';
import { operationsOf } from './operations';
import type { Operation } from './operations';
import { SHAPE, integerName, intrinsic, isHalf, shapeOf } from './shape';
import type { Shape } from './shape';
import type { ClassNamed } from './types';
import { asLane, lanesOf, registerFrom, transfer, typeOf } from './values';

class Vector {
  declare readonly [SHAPE]: Shape;
  declare readonly register: unknown;

  constructor(...values: unknown[]) {
    const shape = this[SHAPE];
    const plain = values.map((value) => (value instanceof Vector ? value.register : value));
    const register = registerFrom(shape, shape.name, plain);
    this.register = isHalf(shape) ? intrinsic(128, 'move_epi64')(register) : register;
    Object.freeze(this);
  }

  lane(index: number): number | bigint {
    const { name, lanes } = this[SHAPE];
    if (Number.isInteger(index) && index >= 0 && index < lanes) return this.toArray()[index];
    throw refusal(`${name}.lane`, 'index', `an integer from 0 to ${lanes - 1}`, index);
  }

  toArray(): (number | bigint)[] {
    return lanesOf(this[SHAPE], this.register);
  }

  store(array: unknown, offset?: number): void {
    transfer(this[SHAPE], 'store', array, this.register, offset);
  }

  get [DESCRIPTION](): string {
    return `an ${this[SHAPE].name}`;
  }

  toString(): string {
    const lanes = this.toArray().map((lane) => (Object.is(lane, -0) ? '-0' : String(lane)));
    return `${this[SHAPE].name} [${lanes.join(', ')}]`;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

const classes = new Map<string, typeof Vector>();

function countOf(caller: string, count: unknown): unknown {
  if (count instanceof Vector && count[SHAPE].name === 'I64vec1') return count.register;
  if (typeOf(count) === 'int32') return intrinsic(128, 'cvtsi32_si128')(count);
  if (Number.isSafeInteger(count) && (count as number) >= 0) return count;
  throw refusal(caller, 'count', 'a non-negative integer or an I64vec1', count);
}

function methodOf(
  shape: Shape,
  name: string,
  operation: Operation,
): (this: Vector, ...args: unknown[]) => unknown {
  const { run, takes, signed = false, gives } = operation;
  const { float, bits, lanes } = shape;
  const caller = `${shape.name}.${name}`;
  const arity = takes === 'count' ? 1 : takes;
  return function (...args) {
    if (args.length !== arity) {
      throw new TypeError(
        `${caller}: takes ${arity} argument${arity === 1 ? '' : 's'}; got ${args.length}`,
      );
    }
    let result = gives ?? shape.name;
    const operands = args.map((argument) => {
      if (takes === 'count') return countOf(caller, argument);
      if (!(argument instanceof Vector)) return registerFrom(shape, caller, [argument]);
      const other = argument[SHAPE];
      if (other === shape) return argument.register;
      if (signed || other.float !== float || other.bits !== bits || other.lanes !== lanes) {
        const expected = `an ${shape.name}${signed || float ? '' : ' of any sign'}`;
        throw wrongType(caller, 'the operand', expected, argument);
      }
      result = integerName('', bits, lanes);
      return argument.register;
    });
    const value = run(this.register, ...operands);
    return result === 'lane' ? asLane(shape, value) : new (classNamed(result))(value);
  };
}

function classNamed(name: string): typeof Vector {
  const known = classes.get(name);
  if (known) return known;
  const shape = shapeOf(name);
  const made = class extends Vector {
    static load(array: unknown, offset?: number): Vector {
      return new made(transfer(shape, 'load', array, offset));
    }
  };
  Object.defineProperty(made, 'name', { value: name });
  Object.defineProperty(made.prototype, SHAPE, { value: shape });
  for (const [method, operation] of operationsOf(shape)) {
    const value = methodOf(shape, method, operation);
    Object.defineProperty(made.prototype, method, { value, writable: true, configurable: true });
  }
  classes.set(name, made);
  return made;
}

export function define<Name extends string>(name: Name): ClassNamed<Name> {
  return classNamed(name) as unknown as ClassNamed<Name>;
}
