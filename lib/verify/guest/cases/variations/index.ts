import { addressPrefixes, pageEdges } from './addresses';
import { faults } from './faults';
import { ignoredBits } from './ignored';
import { immediates, wideLengths } from './operands';
import type { Recipes } from './variation';
import { x87 } from './x87';

/** Each is tried on every spelling. */
export const VARIATIONS: readonly Recipes[] = [
  pageEdges,
  ignoredBits,
  wideLengths,
  immediates,
  addressPrefixes,
  faults,
  x87,
];
