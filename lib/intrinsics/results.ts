// Copying a result out of the frame.
import type { LaneType, ValueType, VectorType } from '../../types/catalog';
import { Register } from '../registers/register';
import { RESULT } from './frame';
import { sizeOf } from './sizes';
import { stage } from './stage';

export type Reader = () => Register | number | bigint | undefined;

const w = new Int32Array(stage.frame, 4 * RESULT, 16);

function scalarReader(
  kind: new (buffer: ArrayBuffer, at: number, length: number) => ArrayLike<number | bigint>,
): Reader {
  const view = new kind(stage.frame, 4 * RESULT, 1);
  return () => view[0];
}

// An array literal is allocated in line, where filling an array in a loop is not.
function vectorReader(type: VectorType, lane: LaneType): Reader {
  const bytes = sizeOf(type);
  if (bytes === 16) return () => new Register(type, [w[0], w[1], w[2], w[3]], lane);
  if (bytes === 32) {
    return () => new Register(type, [w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]], lane);
  }
  return () =>
    new Register(
      type,
      // prettier-ignore
      [w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7],
       w[8], w[9], w[10], w[11], w[12], w[13], w[14], w[15]],
      lane,
    );
}

const SIGNED = [Int8Array, Int16Array, Int32Array, BigInt64Array];
const UNSIGNED = [Uint8Array, Uint16Array, Uint32Array, BigUint64Array];

function makeReader(type: ValueType | 'void', lane: LaneType): Reader {
  if (type === 'void') return () => undefined;
  if (type === 'float') return scalarReader(Float32Array);
  if (type === 'double') return scalarReader(Float64Array);
  const bytes = sizeOf(type);
  if (bytes > 8) return vectorReader(type as VectorType, lane);
  return scalarReader((type.startsWith('int') ? SIGNED : UNSIGNED)[Math.log2(bytes)]);
}

const readers = new Map<string, Reader>();

export function readerFor(type: ValueType | 'void', lane: LaneType = 'i32'): Reader {
  const key = `${type} ${lane}`;
  const reader = readers.get(key) ?? makeReader(type, lane);
  readers.set(key, reader);
  return reader;
}
