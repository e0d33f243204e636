// Loops in the host's own arithmetic, for the steps that would otherwise run on the model.
import type { Intrinsic } from '../../../../types/catalog';
import { addon } from '../../../addon';
import { backendOf } from '../../../intrinsics/lookup';
import { sizeOf } from '../../../intrinsics/sizes';

const portable = addon.portableLoops();

/** A loop makes whole pieces of 16 bytes, and keeps flags from masked-off lanes only if it does not resize them. */
function suitsLoop({ lanes, resultLane, parameters, sources, mask, mxcsr }: Intrinsic): boolean {
  if (resultLane === undefined) return true;
  const resizes = sources.some(
    (at) => sizeOf(parameters[at].lane ?? resultLane) !== sizeOf(resultLane),
  );
  return !resizes || (lanes * sizeOf(resultLane) >= 16 && !(mxcsr && mask !== undefined));
}

/** Its number in native/kernel/portable.cc, or 0. */
export function portableLoopOf(intrinsic: Intrinsic): number {
  const { family, meaning, lane = '', topic, scalar, rounding } = intrinsic;
  const plain = !scalar && rounding === undefined && topic !== 'mmx' && !intrinsic.memory;
  if (!plain || !suitsLoop(intrinsic)) return 0;
  const keys = [`${meaning} ${lane}`, meaning, `${family} ${lane}`, family];
  return keys.map((key) => portable.indexOf(key) + 1).find(Boolean) ?? 0;
}

/** The same, but 0 where the CPU has the intrinsic. */
export const shortcutOf = (intrinsic: Intrinsic): number =>
  backendOf(intrinsic) === 'scalar' ? portableLoopOf(intrinsic) : 0;
