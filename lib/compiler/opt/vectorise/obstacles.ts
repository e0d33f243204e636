// What can keep a loop scalar, and what the user can do about each.
import type { Position } from '../../ir/nodes';

export const OBSTACLES = {
  uncounted:
    'its number of iterations is not known when it starts. Step a counter by a constant, and compare it with a bound that the loop does not change',
  large: 'it is too large. Split it into several loops, or split the function',
  short: 'it never has enough iterations to fill a vector. Make the longer loop the inner one',
  never:
    'a check in it can never pass, or it always ends at once. Look at its indices and conditions',
  call: 'it calls out of line, for a recursive helper, a new array, a random number or a method such as `set`. Do that before the loop, or in a loop of its own',
  engine: 'it calls the engine, as `**` does. Write Math.pow or a product',
  atomic: 'it uses Atomics, whose order must be kept. Read the value before the loop',
  remainder:
    '`%` of fractions has no vector form. Write x - y * Math.trunc(x / y), if its rounding will do',
  operation:
    'it has an operation with no vector form, such as Math.clz32 or a division of bigints. Move that to a loop of its own',
  recurrence:
    'a value depends on its own value from the iteration before, and is no sum, minimum or maximum. Compute it from the index, or move it to a loop of its own',
  partial:
    'a running sum, minimum or maximum is also used inside the loop. Use it only afterwards, and make no `else` depend on it',
  floatSum:
    'it adds up fractions, which another order would round differently. If that is acceptable, pass { reassociate: true } to compile',
  wideSum:
    'the terms of a sum may be too large to add exactly in another order. Wrap the sum with | 0',
  rows: 'it goes to another array in each iteration. Exchange the loops, so that the inner one runs along a row',
  sameElement:
    'every iteration writes the same element. Keep that value in a variable, and store it after the loop',
  scatter:
    'it writes at a computed index, which two iterations might share. Compute the indices in a loop of their own',
  stride:
    'it writes with a stride that is large or not a constant. Exchange the loops, or keep each field in an array of its own',
  dependence:
    'an iteration uses an element that one just before it writes. Write to another array than the one that is read',
  arrays: 'it has too many arrays that might overlap. Split it into several loops',
  cost: 'vectors would be no faster, since its elements must be moved one at a time on this CPU. Keep the data that it uses side by side',
} as const;

export type Reason = keyof typeof OBSTACLES;

export class Obstacle extends Error {
  constructor(
    reason: Reason,
    readonly position?: Position,
  ) {
    super(OBSTACLES[reason]);
  }
}
