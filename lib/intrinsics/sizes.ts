import type { LaneType, Parameter } from '../../types/catalog';

const SIZES: Readonly<Record<string, number | undefined>> = {
  void: 0,
  float: 4,
  double: 8,
  immediate: 4,
  pointer: 8,
};

/** How many bytes a value of this type takes in a register, a frame or a loop's operand. */
export function sizeOf(type: Parameter['type'] | LaneType | 'void'): number {
  return SIZES[type] ?? Number(/\d+/.exec(type)?.[0]) / 8;
}
