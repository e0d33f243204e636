// What the parts of this folder spell their operations with.
import { intrinsicNamed } from '../../../intrinsics/catalog';
import type { Integer } from '../../ir/builder';
import { bytesOfLanes, fullMask, sizeOfLane } from '../../ir/lanes';
import type { Lane, LaneOp, Lanes } from '../../ir/lanes';
import { vectorOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Lowering } from '../lowering';

export type Spelling = (x: Lowering, args: readonly Value[], lanes: Lanes) => Value;
export type Spellings = Partial<Record<LaneOp, Spelling>>;

export const isFloat = (lane: Lane): boolean => lane.startsWith('f');
export const bytesOf = ({ lane, count }: Lanes): number => bytesOfLanes(lane, count);

/** The end of an intrinsic's name. Most have only a signed form, which serves for both. */
export function suffixOf(lane: Lane, tellsSign = false): string {
  if (isFloat(lane)) return lane === 'f32' ? 'ps' : 'pd';
  return `ep${tellsSign ? lane[0] : 'i'}${8 * sizeOfLane(lane)}`;
}

/** `_mm*_stem` at this width. Unlike a rule's steps, it may end in a call of the model. */
export function call(x: Lowering, bytes: number, stem: string, ...args: Integer[]): Value {
  const name = `_mm${bytes <= 16 ? '' : 8 * bytes}_${stem}`;
  return x.lower(
    intrinsicNamed(name),
    args.map((arg) => x.b.value(arg)),
  );
}

/** The same low bytes in a vector of this size. */
export const fit = (x: Lowering, vector: Value, bytes: number): Value =>
  x.b.view(vectorOf(Math.max(bytes, 16)), vector);

/** Without the bits for whatever follows the lanes in their vector. */
export function trimmed(x: Lowering, mask: Value, lanes: Lanes): Value {
  const isWhole = lanes.count * sizeOfLane(lanes.lane) >= 16;
  return isWhole ? mask : x.b.and(mask, fullMask(lanes.count));
}

export const isFull = ({ op, integer }: Value, count: number): boolean =>
  op === 'const' && integer === fullMask(count);
