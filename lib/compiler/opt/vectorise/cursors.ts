// Parameters that are used as indices: where the next selected value goes, and where the best one so far is.
import type { Value } from '../../ir/nodes';
import type { Accumulator } from './accumulators';
import type { Flattening, Limit } from './flatten';
import type { Graph } from './graph';
import type { Append, Shadow } from './indexed';
import { isSameMask } from './masks';
import { scalarOf } from './nodes';
import { Obstacle } from './obstacles';
import type { Preheader } from './preheader';
import type { Carried, Reduction, Update } from './reductions';
import { elementLane } from './vectors';
import { ALL_BITS } from './widths';

/** For `if (c) out[n++] = x`, with any number of such arrays. */
export function appender(
  g: Graph,
  { param }: Carried,
  { terms, bits }: Reduction,
  appends: readonly Append[],
  limits: readonly Limit[],
): Accumulator {
  const { b } = g;
  const [{ mask, value, isNegated }] = terms;
  const stepsByOne = terms.length === 1 && value.constant === 1n && !isNegated && bits === 64;
  if (!stepsByOne || ![...appends, ...limits].every((one) => isSameMask(one.mask, mask)))
    throw new Obstacle('scatter', appends[0].access.position);
  return {
    params: [param],
    roots: [[mask, ALL_BITS], ...appends.map((one) => [one.value, 8 * one.scale] as const)],
    start(_, [init], before) {
      before.require(b.le(0, init));
      return [init];
    },
    step(w, [cursor]) {
      const selected = w.activeIn(mask);
      const next = b.add(cursor, w.v.op('count', 'u64', [selected]));
      for (const { bound } of limits) w.leaveIf(b.lt(bound, next));
      for (const { array, scale, value: item } of appends) {
        const args = [b.add(array, b.mul(cursor, scale)), selected, w.lanes(item, scale)];
        w.stores.push(() => w.v.op('compress', elementLane(item, scale), args));
      }
      return [next];
    },
    finish: (_, state) => [...state],
  };
}

/** `a[best]` is carried beside `best`: when that becomes `i`, it becomes the `a[i]` that the iteration has loaded. */
export function shadowOf(
  g: Graph,
  flat: Flattening,
  before: Preheader,
  { old, param, array, index, scale, bits }: Shadow,
  update: Update | undefined,
): Carried {
  const { b } = g;
  const { memory } = flat;
  const place = update?.value.linear;
  const at = (offset: Value): Value => b.add(array, b.mul(offset, scale));
  const load =
    place &&
    memory.certainLoadOf(memory.access(old, at(scalarOf(place)), b.mul(g.stepOf(place), scale)));
  const writes = memory.stores.length + memory.cells.size + flat.indexed.appends.length > 0;
  const first = scalarOf(index);
  if (
    !update ||
    !load ||
    writes ||
    memory.isPolled(old) ||
    !before.provesInside([at(first)], old.n)
  )
    throw new Obstacle('recurrence', old.position);
  for (const { bound } of flat.limits.filter((limit) => limit.param === index)) {
    for (const end of [first, scalarOf(place), g.valueAt(place, before.last)])
      before.require(b.and(b.le(0, end), b.lt(end, bound)));
  }
  const init = before.load(old, at(first));
  const next = g.select(update.mask, bits ? g.sext(load, bits) : load, param);
  return { param, init: bits ? b.sext(init, bits) : init, next, isAssumed: false };
}
