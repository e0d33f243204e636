// What passes have to tell the user about the code that they made.
import type { Finding } from '../types';
import type { Position } from './nodes';

export interface Remark {
  readonly kind: Finding['kind'];
  /** Undefined for the function as a whole. */
  readonly position: Position | undefined;
  readonly message: string;
  /** The step in a loop that keeps it scalar. */
  readonly cause?: Position | undefined;
}
