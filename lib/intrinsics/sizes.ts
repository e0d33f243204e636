import type { LaneType, Parameter } from '../../types/catalog';

/** The rest have their bits in their names, and are added as they are met. */
const sizes = new Map([
  ['void', 0],
  ['float', 4],
  ['double', 8],
  ['immediate', 4],
  ['pointer', 8],
]);

/** How many bytes a value of this type takes in a register, a frame or a loop's operand. */
export function sizeOf(type: Parameter['type'] | LaneType | 'void'): number {
  let size = sizes.get(type);
  if (size === undefined) sizes.set(type, (size = Number(/\d+/.exec(type)?.[0]) / 8));
  return size;
}
