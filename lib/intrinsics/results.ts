// Copying a result out of the frame.
import type { ValueType, VectorType } from '../../types/catalog';
import { Register } from '../registers/register';
import { RESULT } from './frame';
import { sizeOf } from './sizes';
import { stage } from './stage';
import { isVector } from './vectors';

export type Reader = () => Register | number | bigint | undefined;

// Constants of this module, unlike imports, are built into optimised code.
const Result = Register;
const w = new Int32Array(stage.frame, 4 * RESULT, 16);

function scalarReader(
  kind: new (buffer: ArrayBuffer, at: number, length: number) => ArrayLike<number | bigint>,
): Reader {
  const view = new kind(stage.frame, 4 * RESULT, 1);
  return () => view[0];
}

/** Not for `__m64`. An array literal is allocated in line, where filling an array in a loop is not. */
export function readRegister(type: VectorType, bytes: number): Register {
  // prettier-ignore
  return new Result(
    type,
    bytes === 16 ? [w[0], w[1], w[2], w[3]]
    : bytes === 32 ? [w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]]
    : [w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7],
       w[8], w[9], w[10], w[11], w[12], w[13], w[14], w[15]],
  );
}

const SIGNED = [Int8Array, Int16Array, Int32Array, BigInt64Array];
const UNSIGNED = [Uint8Array, Uint16Array, Uint32Array, BigUint64Array];

function makeReader(type: ValueType | 'void'): Reader {
  if (type === 'void') return () => undefined;
  if (type === 'float') return scalarReader(Float32Array);
  if (type === 'double') return scalarReader(Float64Array);
  if (type === '__m64') return () => new Result(type, [w[0], w[1]]);
  const bytes = sizeOf(type);
  if (isVector(type)) return () => readRegister(type, bytes);
  return scalarReader((type.startsWith('int') ? SIGNED : UNSIGNED)[Math.log2(bytes)]);
}

const readers = new Map<string, Reader>();

export function readerFor(type: ValueType | 'void'): Reader {
  const reader = readers.get(type) ?? makeReader(type);
  readers.set(type, reader);
  return reader;
}
