// Offers each parallel loop to the runtime's threads. The front end has made it a function of a range.
// A thread that takes a range enters the main function afresh, on a copy of the caller's context.
//
//   function main()                  function main()
//                                      when eq(load(SITE), 1)
//                                        call body(input[FIRST], input[END], load(slot))
//                                        exit RANGE_DONE
//     ...                      =>      ...
//     call body(0, n, x)               store(slot, x)
//                                      when eq(parallel(1, n, size, mxcsr), 0)
//                                        call body(0, n, x)
import { intrinsicNamed } from '../../intrinsics/catalog';
import { DEFAULT_MXCSR } from '../../intrinsics/frame';
import type { Builder } from '../ir/builder';
import { END, FIRST, SITE, STOP, isArrayAddress } from '../ir/layout';
import { BYTES, readsMemory, some, walk } from '../ir/nodes';
import type { Func, Statement, Value } from '../ir/nodes';
import { RANGE_DONE, STOPPED, reachableFrom } from '../ir/program';
import type { Program } from '../ir/program';
import { Rewriter } from '../ir/rewriter';

const MOST_FACTORS = 12;

interface Site {
  /** From 1. */
  readonly number: number;
  /** Where in the context its arguments wait, after the range. */
  readonly slots: readonly number[];
  /** The inputs and the parameters that its branches depend on. */
  readonly factors: readonly Value[];
  readonly obeysMxcsr: boolean;
}

function factorsOf(loop: Func, functions: readonly Func[]): Value[] {
  const deciding = new Set<Value>();
  for (const { body } of functions) {
    walk(body, (statement) => {
      if ('condition' in statement) deciding.add(statement.condition);
      else if (statement.kind === 'value' && statement.callee)
        for (const arg of statement.args) deciding.add(arg);
    });
  }
  for (const value of deciding)
    if (!readsMemory(value))
      for (const source of value.incoming ?? value.args) deciding.add(source);
  const isFactor = (value: Value): boolean =>
    (value.type === 'int' || value.type === 'f64') &&
    (value.op === 'input' ? !isArrayAddress(value.n) : loop.params.indexOf(value) > 1);
  return [...deciding].filter(isFactor).slice(0, MOST_FACTORS);
}

/** About the base-2 logarithm of its magnitude, and at least 0. */
function logarithm(b: Builder, value: Value): Value {
  if (value.type === 'int') {
    const magnitude = b.xor(value, b.binary('sar', value, 63));
    return b.op('bsr', 'int', [b.or(magnitude, 1)]);
  }
  const exponent = b.and(b.binary('shr', b.transfer('int', value), 52), 0x7ff);
  return b.max(b.sub(exponent, 1023), 0);
}

class Sharing extends Rewriter {
  constructor(
    func: Func,
    private readonly sites: ReadonlyMap<Func, Site>,
  ) {
    super(func);
  }

  private word(offset: number): Value {
    const { b } = this;
    b.volatile = true;
    const word = b.reload('int', b.address('context', offset), 4);
    b.volatile = false;
    return word;
  }

  /** What a thread with a range does in place of the function. */
  dispatch(): void {
    const { b } = this;
    const wanted = this.word(SITE);
    const runRange = (loop: Func, { slots }: Site): void => {
      const rest = slots.map((slot, at) =>
        b.reload(loop.params[at + 2].type, b.address('context', slot)),
      );
      b.call(loop, [b.input('int', FIRST), b.input('int', END), ...rest]);
      b.exit({ kind: 'exit', code: RANGE_DONE, args: [] });
    };
    const choose = (): void => {
      for (const [loop, site] of this.sites) {
        b.when(site.number === this.sites.size ? b.int(1) : b.eq(wanted, site.number), () => {
          runRange(loop, site);
        });
      }
    };
    b.when(b.ne(wanted, 0), choose, true);
  }

  protected override valueOf(old: Value, args: Value[]): Value {
    const { b } = this;
    const site = old.callee && this.sites.get(old.callee);
    if (site === undefined) return super.valueOf(old, args);
    const [, count, ...rest] = args;
    site.slots.forEach((slot, at) => b.store(b.address('context', slot), rest[at]));
    const size = site.factors
      .map(({ op, type, n, bounds }) => (op === 'input' ? b.input(type, n, bounds) : args[n]))
      .reduce((sum, factor) => b.add(sum, logarithm(b, factor)), logarithm(b, count));
    const mxcsr = site.obeysMxcsr
      ? b.intrinsic(intrinsicNamed('_mm_getcsr'), [])
      : b.int(DEFAULT_MXCSR);
    const isDone = b.runtime('parallel', b.int(site.number), count, size, mxcsr);
    b.guard(b.eq(this.word(STOP), 0), () => ({ kind: 'exit', code: STOPPED, args: [] }));
    b.only(b.eq(isDone, 0), () => super.valueOf(old, args));
    return isDone;
  }
}

export function shareLoops(program: Program): void {
  if (!program.functions.some(({ isParallel }) => isParallel)) return;
  const functions = reachableFrom([program.main]);
  const obeys = (one: Statement): boolean => one.kind === 'value' && one.intrinsic?.mxcsr === true;
  const sites = new Map<Func, Site>();
  for (const loop of functions.filter(({ isParallel }) => isParallel)) {
    const reached = reachableFrom([loop]);
    sites.set(loop, {
      number: sites.size + 1,
      slots: loop.params.slice(2).map(({ type }) => program.context.reserve(BYTES[type])),
      factors: factorsOf(loop, reached),
      obeysMxcsr: reached.some(({ body }) => some(body, obeys)),
    });
  }
  const isSite = (one: Statement): boolean => one.kind === 'value' && sites.has(one.callee as Func);
  for (const func of sites.size > 0 ? functions : []) {
    if (func !== program.main && !some(func.body, isSite)) continue;
    const sharing = new Sharing(func, sites);
    if (func === program.main) sharing.dispatch();
    sharing.run();
  }
}
