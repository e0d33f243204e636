// The sign bit of a double.
import type { Builder } from './builder';
import type { Value } from './nodes';

export const signOf = (b: Builder, x: Value): Value => b.binary('fand', x, b.float(-0));
export const negated = (b: Builder, x: Value): Value => b.binary('fxor', x, b.float(-0));

export const absolute = (b: Builder, x: Value): Value =>
  b.binary('fand', x, b.transfer('f64', b.int(2n ** 63n - 1n)));
