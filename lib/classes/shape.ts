// What a class's name says about it.
import type { ValueType, VectorType } from '../../types/catalog';
import { functionNamed } from '../intrinsics/functions';
import type { IntrinsicFunction } from '../intrinsics/functions';

export interface Shape {
  readonly name: string;
  readonly float: boolean;
  readonly sign: 's' | 'u' | '';
  /** Of one lane. */
  readonly bits: number;
  readonly lanes: number;
  /** Of the register. A class of 64 bits or fewer sits in the low end of 128. */
  readonly width: number;
  readonly register: VectorType;
  readonly scalar: ValueType;
}

/** A class's prototype has its shape here. */
export const SHAPE: unique symbol = Symbol('shape');

export function shapeOf(name: string): Shape {
  const [bits, lanes] = (name.match(/\d+/g) ?? []).map(Number);
  const float = name.startsWith('F');
  const sign = name[1] === 's' || name[1] === 'u' ? name[1] : '';
  const width = Math.max(bits * lanes, 128);
  const register = `__m${width}${float ? (bits === 32 ? '' : 'd') : 'i'}` as VectorType;
  const scalar = (float ? (bits === 32 ? 'float' : 'double') : `int${bits}`) as ValueType;
  return { name, float, sign, bits, lanes, width, register, scalar };
}

export const integerName = (sign: string, bits: number, lanes: number): string =>
  `I${sign}${bits}vec${lanes}`;

/** An integer class that fills only half of its register. The other half is kept zero. */
export const isHalf = ({ float, bits, lanes }: Shape): boolean => !float && bits * lanes === 64;

/** The intrinsic of this width whose name ends in `stem`. */
export function intrinsic(width: number, stem: string): IntrinsicFunction {
  return functionNamed(`_mm${width === 128 ? '' : width}_${stem}`);
}

/** The suffix of intrinsics that treat the whole register alike. */
export function wholeSuffix({ float, bits, width }: Shape): string {
  if (!float) return `si${width}`;
  return bits === 32 ? 'ps' : 'pd';
}

/** `set` or `set1` for the shape's lanes. */
export function setter(shape: Shape, kind: 'set' | 'set1'): IntrinsicFunction {
  const { float, bits, width } = shape;
  const integers = bits === 64 && width < 512 ? 'epi64x' : `epi${bits}`;
  return intrinsic(width, `${kind}_${float ? wholeSuffix(shape) : integers}`);
}
