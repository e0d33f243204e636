// Loops in the host's own arithmetic, for the steps that would otherwise run on the model.
import type { Intrinsic } from '../../../types/catalog';
import { addon } from '../../addon';
import { backendOf } from '../../intrinsics/lookup';

const portable = addon.portableLoops();
const BITWISE = new Set(['And', 'Andnot', 'Or', 'Xor']);

/** Its number in native/kernel/portable.cc, or 0. */
export function shortcutOf(intrinsic: Intrinsic): number {
  const { name, family, meaning, topic, masking, rounding } = intrinsic;
  const plain = masking === 'none' && rounding === undefined && topic !== 'mmx';
  if (!plain || backendOf(intrinsic) !== 'scalar') return 0;
  const bitwise = topic === 'logic' && BITWISE.has(meaning);
  return portable.indexOf(bitwise ? family : name.replace(/^_mm\d*_/, '')) + 1;
}
