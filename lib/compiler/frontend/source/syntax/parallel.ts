// `parallel(count, body)`. The loop becomes a function of a range of iterations, and what it uses from its
// caller becomes that function's parameters. opt/parallel.ts offers it to the threads.
import { intrinsicNamed } from '../../../../intrinsics/catalog';
import { MXCSR_STICKY_FLAGS } from '../../../../intrinsics/frame';
import { UP } from '../../../ir/javascript';
import { liftFreeValues } from '../../../ir/lifting';
import { some, touchesMxcsr, upTo } from '../../../ir/nodes';
import type { Func, Statement, Value } from '../../../ir/nodes';
import { JoinBlock } from '../../../ir/rewriter';
import type { Compilation } from '../compilation';
import { RESTART, learn } from '../hints';
import { UNDEFINED, isCallable } from '../terms';
import type { NumberTerm, Term, UndoLog } from '../terms';
import { integerTerm, narrowed } from '../terms/values';

const MOST = Number.MAX_SAFE_INTEGER;

/** How many whole numbers from 0 are below it, as an `int`. */
function countOf(c: Compilation, given: Term): Value {
  const { b, flow } = c;
  const term = narrowed(c, given);
  if (term.kind !== 'number') c.mistyped(term, 'a number, to count the iterations of parallel');
  if (term.value.op === 'number.fromInteger') return b.max(term.value.args[0], 0);
  const whole = b.js('number.round', [term.value], UP);
  const usual = (): Term => integerTerm(b, b.max(b.js('number.toInteger', [whole]), 0));
  const huge = (): Term => integerTerm(b, b.mul(b.js('compare.lt', [b.number(0), whole]), MOST));
  const count = flow.choose(b.not(b.js('number.isInteger', [whole])), huge, usual, true);
  return b.js('number.toInteger', [(count as NumberTerm).value]);
}

function refuseAssignments(c: Compilation, { changed }: UndoLog): void {
  for (const { serial, name } of changed.keys()) {
    const owner = serial < 0 ? undefined : c.flow.made[serial];
    const group = owner && 'cells' in owner ? owner : undefined;
    const isList = group !== undefined && group.form !== 'object';
    // An assignment to an item is taken to lengthen its list, unless that is ruled out.
    if (isList) learn(c.hints.fixedLength, group.sites);
    const what = isList ? 'a list' : serial < 0 || group ? `the property ${name}` : name;
    c.refuse(
      `the body of parallel changes ${what}, which all its iterations share. ` +
        'Write parts[i] to a typed array, and add those up afterwards',
    );
  }
}

/** With `mxcsr`, each iteration starts with that, and the flags of all are gathered. */
function buildLoop(c: Compilation, func: Func, body: Term, count: Value, mxcsr?: Value): void {
  const { b, flow } = c;
  const most = count.hi > MOST ? BigInt(MOST) : count.hi;
  const [first, end] = (func.params = [0, 1].map((at) => b.parameter('int', at, upTo(most))));
  const setMxcsr = (value: Value): Value => b.intrinsic(intrinsicNamed('_mm_setcsr'), [value]);
  const done = new JoinBlock(b);
  const loop = b.openLoop(undefined, { position: c.position });
  const index = b.param(loop, first, upTo(most));
  const flags = mxcsr && b.param(loop, b.int(0), upTo(MXCSR_STICKY_FLAGS));
  b.when(b.le(end, index), () => {
    done.jump(flags ? [flags] : []);
  });
  c.iteration ??= index;
  flow.attempt(() => {
    if (mxcsr) setMxcsr(mxcsr);
    c.walk.call(body, UNDEFINED, [integerTerm(b, index)]);
  });
  const next = b.dead ? undefined : [b.add(index, 1)];
  if (flags && next) {
    const raised = b.and(b.intrinsic(intrinsicNamed('_mm_getcsr'), []), MXCSR_STICKY_FLAGS);
    next.push(b.or(flags, raised));
  }
  b.closeLoop(loop, next);
  const [gathered] = done.close();
  if (b.dead) return;
  if (mxcsr) setMxcsr(b.or(mxcsr, gathered));
  b.return([]);
}

const usesMxcsr = (one: Statement): boolean =>
  one.kind === 'value' && one.op === 'intrinsic' && touchesMxcsr(one);

export function callParallel(c: Compilation, args: readonly Term[]): Term {
  const { b, flow, hints, program, func, level, iteration, node, scope } = c;
  const [given = UNDEFINED, body = UNDEFINED] = args;
  const count = countOf(c, given);
  if (!flow.types.optionsOf(body).every(({ term }) => isCallable(term)))
    c.mistyped(body, 'a function, to be the body of parallel');
  const mxcsr = hints.keepsMxcsr.has(node)
    ? b.intrinsic(intrinsicNamed('_mm_getcsr'), [])
    : undefined;
  const before = program.functions.length;
  const loop = program.addFunction('parallel');
  // One inside another runs on its own thread, so the outer one's iteration still has its generator.
  loop.isParallel = iteration === undefined;
  const log = flow.begin(true);
  const { pointers } = flow;
  flow.pointers = new Map();
  [c.func, c.level] = [loop, level + 1];
  try {
    loop.body = b.nested(() => {
      buildLoop(c, loop, body, count, mxcsr);
    });
  } finally {
    flow.revert(log);
    flow.pointers = pointers;
    Object.assign(c, { func, level, iteration });
    c.at(node, scope);
  }
  refuseAssignments(c, log);
  const made = program.functions.slice(before);
  if (made.some((one) => some(one.body, usesMxcsr))) learn(hints.keepsMxcsr, [node]);
  const leaves = (one: Statement): boolean =>
    one.kind === 'value' && one.callee !== undefined && !made.includes(one.callee);
  if (!hints.recursInParallel && made.some((one) => some(one.body, leaves))) {
    hints.recursInParallel = true;
    throw RESTART;
  }
  const call = b.call(loop, [b.int(0), count]);
  if (level === 0) liftFreeValues(made, call, b);
  return UNDEFINED;
}
