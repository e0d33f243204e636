// `Math.floor` and its kin without SSE4.1.
import type { Builder } from '../ir/builder';
import type { Value } from '../ir/nodes';

const [DOWN, UP] = [1, 2];

/** `mode` is down, up or toward zero, in MXCSR's numbering. */
export function roundToInteger(b: Builder, x: Value, mode: number): Value {
  const sign = b.binary('fand', x, b.float(-0));
  const rounded = (): Value => {
    let whole = b.op('truncate', 'int', [x]);
    const back = b.op('tofloat', 'f64', [whole]);
    if (mode === DOWN) whole = b.sub(whole, b.binary('flt', x, back));
    if (mode === UP) whole = b.add(whole, b.binary('flt', back, x));
    return b.binary('for', b.op('tofloat', 'f64', [whole]), sign);
  };
  // Larger numbers are integers already.
  const small = b.binary('flt', b.binary('fxor', x, sign), b.float(2 ** 52));
  return b.choose(b.not(small), () => x, rounded, true);
}
