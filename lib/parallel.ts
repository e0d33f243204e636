import { wrongType } from './errors';

/**
 * Calls `body(i)` for each whole `i` from 0 that is below `count`. In a compiled function the
 * iterations are spread over threads, so none may read or write what another writes.
 *
 * @example
 * const squares = compile((out: Float64Array) => {
 *   parallel(out.length, (i) => {
 *     out[i] = i * i;
 *   });
 * });
 */
export function parallel(count: number, body: (i: number) => unknown): void {
  if (typeof count !== 'number') throw wrongType('parallel', 'count', 'a number', count);
  if (typeof body !== 'function') throw wrongType('parallel', 'body', 'a function', body);
  for (let i = 0; i < count; i++) body(i);
}
