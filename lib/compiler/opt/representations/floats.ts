// `Math.sign` and `Math.round` of doubles.
import type { Builder } from '../../ir/builder';
import { UP } from '../../ir/javascript';
import type { Value } from '../../ir/nodes';
import { absolute, signOf } from '../../ir/signs';

export function signum(b: Builder, x: Value): Value {
  const one = (): Value => b.binary('for', signOf(b, x), b.float(1));
  return b.choose(b.binary('flt', b.float(0), absolute(b, x)), one, () => x);
}

export function roundHalfUp(b: Builder, x: Value): Value {
  const above = b.op('fround', 'f64', [x], UP);
  const tooFar = b.binary('flt', x, b.binary('fsub', above, b.float(0.5)));
  return b.binary('fsub', above, b.op('tofloat', 'f64', [tooFar]));
}
