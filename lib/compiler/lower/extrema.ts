// Running minima and maxima of integers in a loop that does little else. A comparison and a conditional
// move would hold each iteration up for two cycles, and in a long run the branch is easy to predict.
//
//   loop (most)                             loop (most)
//     v2 = select(lt(most, v1), v1, most)     v2 = if lt(most, v1) then v1 else most
//     again (v2)                      =>      again (v2)
import type { Loop, Value } from '../ir/nodes';

/** A longer body hides the wait. */
const MOST_STATEMENTS = 10;

/** An inner loop may well be short, and then its extrema change too often to predict. */
export function runningExtrema({ body, params, next = [], depth }: Loop): Value[] {
  if (depth > 1 || body.length > MOST_STATEMENTS) return [];
  return next.filter(({ op, type, args }, at) => {
    if (op !== 'select' || type !== 'int' || args[0].op !== 'lt') return false;
    const [condition, ...choices] = args;
    const isLoaded = (value: Value): boolean =>
      (value.op === 'sext' ? value.args[0] : value).op === 'load';
    const isExtremum = choices.every((choice) => condition.args.includes(choice));
    return isExtremum && choices.includes(params[at]) && choices.some(isLoaded);
  });
}
