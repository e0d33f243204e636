// The kinds of a compiled function's arguments, and their way into the exchange.
import type { VectorType } from '../../../types/catalog';
import * as builtins from '../../arrays';
import type { TypedArray } from '../../arrays';
import { outOfRange, refuseDead, wrongType } from '../../errors';
import { writeLong, writerFor } from '../../intrinsics/arguments';
import { RESULT } from '../../intrinsics/frame';
import { sizeOf } from '../../intrinsics/sizes';
import { stage, words as stageWords } from '../../intrinsics/stage';
import { isVector } from '../../intrinsics/vectors';
import { Register } from '../../registers/register';
import { handleClassOf } from '../../random-core/compilable';
import type { HandleClass } from '../../random-core/compilable';
import { isInteger, wrapperOf } from '../frontend/source/constants';
import type { RegisterTerm } from '../frontend/source/terms';

export type Kind =
  | { readonly name: 'undefined' | 'null' | 'integer' | 'fraction' | 'boolean' | 'bigint' }
  | { readonly name: 'array'; readonly array: string }
  | { readonly name: 'handle'; readonly handles: HandleClass; readonly prototype: object }
  | {
      readonly name: 'register';
      readonly type: VectorType;
      readonly wrapper: RegisterTerm['wrapper'];
    };

export interface ArgumentLayout {
  /** An offset is in the exchange, or for an array among the arrays of the call. */
  readonly places: readonly { readonly kind: Kind; readonly offset: number }[];
  readonly bytes: number;
  readonly arrayCount: number;
  /** Puts the arguments in the stage and in `arrays`, or returns false if one is of another kind. */
  readonly write: (args: readonly unknown[], arrays: unknown[]) => boolean;
}

type Writer = (value: unknown, arrays: unknown[]) => boolean;

/** As in native/kernel/program.h. */
const MOST_EXCHANGE_BYTES = 4096;
const EXPECTED = 'a number, a bigint, a boolean, a register, a typed array or a random generator';

// Constants of this module, unlike imports, are built into optimised code.
const { arrayKind, lengthOf } = builtins;
const words = stageWords;
const doubles = new Float64Array(stage.frame);

const fitsWord = (value: bigint): boolean => value >= -(2n ** 63n) && value < 2n ** 64n;

function kindOf(caller: string, name: string, value: unknown): Kind {
  if (value === undefined) return { name: 'undefined' };
  if (value === null) return { name: 'null' };
  if (typeof value === 'boolean') return { name: 'boolean' };
  if (typeof value === 'number') return { name: isInteger(value) ? 'integer' : 'fraction' };
  if (typeof value === 'bigint') {
    if (fitsWord(value)) return { name: 'bigint' };
    throw outOfRange(caller, name, 'a bigint that fits in 64 bits', value);
  }
  const array = arrayKind(value);
  refuseDead(caller, name, value);
  if (array !== undefined) return { name: 'array', array };
  const prototype = Object.getPrototypeOf(value) as object;
  const handles = handleClassOf(value);
  if (handles) return { name: 'handle', handles, prototype };
  const wrapper = wrapperOf(prototype);
  const register: unknown = wrapper ? Reflect.get(value, 'register') : value;
  const type: unknown = register instanceof Register && register.type;
  if (typeof type === 'string' && isVector(type)) return { name: 'register', type, wrapper };
  throw wrongType(caller, name, EXPECTED, value);
}

function writerOf(kind: Kind, offset: number): Writer {
  const at = offset / 4;
  switch (kind.name) {
    case 'undefined':
      return (value) => value === undefined;
    case 'null':
      return (value) => value === null;
    case 'handle':
      return (value) =>
        handleClassOf(value) === kind.handles && Object.getPrototypeOf(value) === kind.prototype;
    case 'integer':
      return (value) => isInteger(value) && (writeLong(value, at), true);
    case 'fraction':
      return (value) =>
        typeof value === 'number' && !isInteger(value) && ((doubles[at / 2] = value), true);
    case 'boolean':
      return (value) => typeof value === 'boolean' && (writeLong(+value, at), true);
    case 'bigint': {
      const write = writerFor('int64');
      return (value) =>
        typeof value === 'bigint' &&
        write(value, at) &&
        (words.fill(value < 0n ? -1 : 0, at + 2, at + 4), true);
    }
    case 'array': {
      const { array } = kind;
      return (value, arrays) =>
        arrayKind((arrays[offset] = value)) === array &&
        (lengthOf(value as TypedArray) > 0 || !builtins.isDead(value as TypedArray));
    }
    case 'register': {
      const write = writerFor(kind.type);
      const prototype = kind.wrapper?.make.prototype;
      return (value) => {
        const wraps =
          prototype &&
          typeof value === 'object' &&
          value &&
          Object.getPrototypeOf(value) === prototype;
        const register: unknown = wraps
          ? Reflect.get(value, 'register')
          : prototype
            ? undefined
            : value;
        return register instanceof Register && write(register, at);
      };
    }
  }
}

/** Throws for an argument that no compiled function can take. */
export function layoutFor(caller: string, args: readonly unknown[]): ArgumentLayout {
  let [bytes, arrayCount] = [4 * RESULT, 0];
  const places = args.map((value, index) => {
    const kind = kindOf(caller, `argument ${index + 1}`, value);
    if (kind.name === 'array') return { kind, offset: arrayCount++ };
    const size = kind.name === 'register' ? sizeOf(kind.type) : kind.name === 'bigint' ? 16 : 8;
    const offset = Math.ceil(bytes / size) * size;
    bytes = offset + size;
    return { kind, offset };
  });
  if (bytes > MOST_EXCHANGE_BYTES) {
    throw new RangeError(
      `${caller}: the arguments take more than ${MOST_EXCHANGE_BYTES} bytes. Pass them in a typed array`,
    );
  }
  // Reading a forged register could run code that uses the stage. Bounds checks rely on the other
  // arguments, so those are written afterwards, when no such code can run.
  const order = [...places.keys()].sort(
    (a, b) => +(places[b].kind.name === 'register') - +(places[a].kind.name === 'register'),
  );
  const writers = order.map((index) => writerOf(places[index].kind, places[index].offset));
  const write: ArgumentLayout['write'] = (given, arrays) => {
    for (let at = 0; at < writers.length; at++)
      if (!writers[at](given[order[at]], arrays)) return false;
    return true;
  };
  return { places, bytes, arrayCount, write };
}
