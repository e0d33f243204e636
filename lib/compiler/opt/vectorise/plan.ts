// Everything about a loop that is decided before any vector code is made. The tests that this takes go
// into the preheader as they are found.
import { MOST_COPIES, known, walk } from '../../ir/nodes';
import type { Jump, Loop, Statement, Value } from '../../ir/nodes';
import { ANY, SAFE_INTEGERS, contains } from '../../ir/ranges';
import { LARGEST_SUM } from './accumulators';
import type { Accumulator } from './accumulators';
import { Classification } from './carried';
import { estimate, tableBytesOf } from './costs';
import type { VectorUnit } from './costs';
import { conflictIn, groupsOf, recordsIn, testOverlaps } from './dependences';
import type { Group } from './dependences';
import { Flattening } from './flatten';
import type { Exit } from './flatten';
import { Graph } from './graph';
import type { Indexed } from './indexed';
import { MOST_COUNTED, meet } from './integers';
import type { Cell, Store } from './memory';
import { asMirror } from './mirrors';
import { Node, isAffine } from './nodes';
import { Obstacle } from './obstacles';
import type { Preheader } from './preheader';
import type { Carried } from './reductions';
import { chooseWidths } from './widths';

/** A loop without its last test, which ends it after a known number of iterations. */
export interface CountedLoop {
  readonly loop: Loop;
  readonly body: readonly Statement[];
  /** Where that test goes, with the loop's results. */
  readonly end: Jump;
  /** For each induction variable: its first value, and its step. */
  readonly inductions: ReadonlyMap<Value, readonly [Value, Value]>;
  /** Whether anything else can end it: at all, and other than by an error. */
  readonly hasExits: boolean;
  readonly breaks: boolean;
}

/** How a parameter or a result comes out of the vector loop. */
export type Outcome = { readonly affine: Node } | { readonly carried: Carried };

export interface Plan {
  readonly g: Graph;
  readonly lanes: number;
  readonly widest: number;
  /** How many vector iterations the main loop has in its body. With none, the masked loop does it all. */
  readonly copies: number;
  /** Whether the last vector may be partly masked off. If not, scalar code runs those iterations. */
  readonly masksTail: boolean;
  readonly exits: readonly Exit[];
  readonly records: readonly (readonly Store[])[];
  readonly cells: readonly Cell[];
  readonly writes: boolean;
  /** The maths functions that the copies compute in step. */
  readonly interleaved: readonly Node[];
  readonly carried: readonly Carried[];
  readonly accumulators: readonly Accumulator[];
  readonly outcomes: ReadonlyMap<Value, Outcome>;
  /** The most iterations in one run of the vector loop. */
  readonly limit: number;
  readonly overlapTests: number;
  readonly reassociates: boolean;
}

/** What a sum that may change its order is planned for, so that the order is the same on every target. */
const PORTABLE: VectorUnit = {
  bytes: 64,
  hasMasks: true,
  shufflesBytes: true,
  permutesBytes: true,
};
const PORTABLE_LANES = 8;
/** A loop that could overflow its sums only after so many iterations is not cut into strips for that. */
const LONG_ENOUGH = 2 ** 30;
const ASSUMED = { lo: -2n * LARGEST_SUM, hi: 2n * LARGEST_SUM };
/** By the cost of a vector iteration. */
const copiesFor = (cost: number): number => (cost <= 24 ? MOST_COPIES : cost <= 50 ? 2 : 1);
/** A body that costs more gains nothing from a copy without masks. */
const LARGEST_COPIED = 150;

/** A double that starts as a float, and only ever becomes one, is carried as that. */
function carriedAs(
  g: Graph,
  { params, inits, next = [] }: Loop,
  at: number,
  value: Value,
): [Node, Value] {
  const [{ bounds = ANY, type }, first, { op, args }] = [params[at], inits[at], next[at]];
  const startsSingle =
    first.op === 'convert' || (first.op === 'const' && Object.is(Math.fround(first.n), first.n));
  if (type === 'f64' && startsSingle && op === 'convert' && args[0].op === 'load')
    return [new Node('carried', 'f32', []), g.b.op('convert', 'f32', [value])];
  const range = contains(SAFE_INTEGERS, bounds) ? meet(bounds, ASSUMED) : bounds;
  return [new Node('carried', type as Node['type'], [], range), value];
}

/** Checks were removed for the ranges of the iterations that run, and lanes may be ahead of a way out. */
function requireBounds(g: Graph, { inductions }: CountedLoop, before: Preheader): void {
  const { b } = g;
  for (const [{ bounds }, [start, step]] of inductions) {
    if (bounds === undefined || contains(bounds, ANY)) continue;
    if (known(step) === undefined) before.require(b.binary('fits', step, before.last));
    before.require(b.between(b.add(start, b.mul(step, before.last)), bounds.lo, bounds.hi));
  }
}

/** Whether it is the parameter, or that plus something, on some path. */
function keeps(value: Value, param: Value, budget = 6): boolean {
  const sources =
    value.op === 'phi'
      ? value.incoming
      : value.op === 'add' || value.op === 'select'
        ? value.args
        : [];
  return (
    value === param ||
    (budget > 0 &&
      value.depth >= param.depth &&
      (sources ?? []).some((one) => keeps(one, param, budget - 1)))
  );
}

/** Runs the body on nodes. Gives what it carries from one iteration to the next, and how each parameter and result comes out. */
function flatten(
  g: Graph,
  flat: Flattening,
  { loop, body, end, inductions }: CountedLoop,
  values: readonly Value[],
): [Carried[], Map<Value, Outcome>] {
  const { b } = g;
  const { params, next = [] } = loop;
  const heads = params.map((param, at) => {
    const induction = inductions.get(param);
    const [node, init] = induction
      ? [g.linear(...induction, param.bounds ?? ANY)]
      : carriedAs(g, loop, at, values[at]);
    if (init?.type === 'int' && keeps(next[at], param))
      Object.assign(node, { isCursor: true, scalar: init });
    flat.bind(param, node.type === param.type ? node : g.widened(node));
    return { node, init };
  });
  walk(body, (one) => {
    if (one.kind === 'value' && one.op === 'store' && one.args[0].depth < loop.depth)
      flat.memory.addCell(one);
  });
  flat.list(body, true);

  const carried: Carried[] = [];
  const outcomes = new Map<Value, Outcome>();
  const carry = (old: Value, one: Carried): void => {
    carried.push(one);
    outcomes.set(old, { carried: one });
  };
  heads.forEach(({ node, init }, at) => {
    if (init === undefined) return;
    const value = flat.of(next[at]);
    const isAssumed = !contains(node.range, params[at].bounds ?? ANY);
    carry(params[at], {
      param: node,
      next: node.type === value.type ? value : (g.single(value) as Node),
      init,
      isAssumed,
    });
  });
  for (const result of end.args) {
    const node = flat.of(result);
    const outcome = isAffine(node) ? { affine: node } : outcomes.get(params[next.indexOf(result)]);
    if (params.includes(result) && !isAffine(node)) throw new Obstacle('recurrence', loop.position);
    const init = node.type === 'int' ? b.int(0) : b.float(0, result.type);
    if (outcome) outcomes.set(result, outcome);
    else
      carry(result, {
        param: new Node('carried', node.type, []),
        next: node,
        init,
        isAssumed: false,
      });
  }
  return [carried, outcomes];
}

/** As many as fill a register, or two short ones, but no more than the loop's dependences allow. */
function lanesFor(
  { bytes }: VectorUnit,
  widest: number,
  { leastLanes, mostLanes }: Indexed,
  groups: readonly Group[],
): number {
  let lanes = Math.min(
    Math.max(bytes / widest, Math.min(8, (2 * bytes) / widest), leastLanes),
    mostLanes,
  );
  while (lanes > leastLanes && conflictIn(groups, lanes)) lanes /= 2;
  return lanes;
}

/** Sorts the members of records, and gives those that are stored. */
function recordsOf(
  groups: readonly Group[],
  nodes: readonly Node[],
  stores: readonly Store[],
): Store[][] {
  const members = new Set(nodes.flatMap(({ op, access }) => (op === 'member' ? [access] : [])));
  const byAccess = new Map(stores.map((store) => [store.access, store]));
  for (const group of groups) recordsIn(group, (access) => members.has(access));
  return groups
    .flatMap((group) => recordsIn(group, (access) => byAccess.has(access)))
    .map((record) => record.map((access) => byAccess.get(access) as Store));
}

/** `values` are those of the loop's parameters, where they are no induction variables. */
export function planLoop(
  g: Graph,
  counted: CountedLoop,
  values: readonly Value[],
  before: Preheader,
  target: VectorUnit,
): Plan {
  const { b } = g;
  const { loop, hasExits, breaks } = counted;
  const reassociate = loop.reassociates === true;
  const masksLoads = reassociate || target.hasMasks;
  if (hasExits) requireBounds(g, counted, before);
  const flat = new Flattening(g, before, { masksLoads, breaks }, (element) =>
    tableBytesOf(target, element),
  );
  const [given, outcomes] = flatten(g, flat, counted, values);
  const classes = new Classification(g, flat, before, { reassociate, countsMasks: masksLoads });
  const cells = [...flat.memory.cells.values()].map((cell) => asMirror(g, cell, given));
  const carried = classes.classify([
    ...given,
    ...cells.map((cell) => ({ ...cell, isAssumed: false })),
  ]);
  const { accumulators, reassociates } = classes;
  const { exits, indexed, memory } = flat;
  const written = [...memory.stores, ...indexed.appends];
  const roots = [...flat.roots(), ...accumulators.flatMap((one) => one.roots)];
  const { nodes, widest } = chooseWidths(
    roots,
    Math.max(0, ...written.map(({ access }) => access.bytes)),
  );
  if (g.counts) before.require(b.lt(before.last, MOST_COUNTED));

  const groups = groupsOf(b, [...memory.accesses, ...memory.stores.map(({ access }) => access)]);
  const records = recordsOf(groups, nodes, memory.stores);
  const unit = reassociates ? PORTABLE : target;
  const lanes = reassociates ? PORTABLE_LANES : lanesFor(unit, widest, indexed, groups);
  const conflict = conflictIn(groups, lanes);
  if (conflict) throw new Obstacle('dependence', conflict.position);
  const cost = estimate(
    nodes,
    records,
    indexed.appends,
    exits.length + accumulators.length,
    lanes,
    unit,
  );
  if (cost.vector >= cost.scalar && !reassociates)
    throw new Obstacle('cost', nodes.find(({ op }) => op === 'gather')?.position);

  // A maths function is one long chain of steps. Narrower registers come in pairs as it is.
  const isStraight =
    exits.length + indexed.appends.length === 0 && !nodes.some(({ op }) => op === 'carried');
  const interleaves = unit.hasMasks && isStraight && !conflictIn(groups, MOST_COPIES * lanes);
  const interleaved = nodes.filter(
    ({ op, args }) => interleaves && op === 'maths' && args[0].constant === 1n,
  );
  const overlapTests = testOverlaps(
    b,
    groups,
    interleaved.length > 0 ? MOST_COPIES * lanes : lanes,
    before,
  );
  const masksTail = unit.hasMasks && !reassociates;
  const copies =
    interleaved.length > 0
      ? MOST_COPIES
      : copiesFor(reassociates ? counted.body.length : cost.vector);
  const limit = Math.min(...accumulators.map((one) => one.limit?.() ?? Infinity));
  if (limit >= LONG_ENOUGH && limit < Infinity) before.require(b.lt(before.last, limit));
  return {
    ...{
      lanes,
      widest,
      masksTail,
      exits,
      records,
      accumulators,
      carried,
      outcomes,
      interleaved,
      overlapTests,
      reassociates,
      g,
    },
    copies: copies > 1 || (masksTail && cost.vector <= LARGEST_COPIED) ? copies : 0,
    cells,
    writes: written.length > 0,
    limit: limit >= LONG_ENOUGH ? Infinity : 2 ** Math.floor(Math.log2(limit)),
  };
}
