// Where no flag is owed, NEON and x86 differ only in which NaN they give. So float intrinsics are made
// plain, and a result is tested only where a NaN's bits could be seen: at a store, a bitwise operation
// or an exit. If it has a NaN, it is computed again with x86's payloads.
//
//   v1 = _mm_mul_ps(a, b)             v1 = plain _mm_mul_ps(a, b)
//   v2 = _mm_add_ps(v1, c)     =>     v2 = plain _mm_add_ps(v1, c)
//   store(p, v2)                      v3 = hasNaN(v2) ? _mm_add_ps(_mm_mul_ps(a, b), c) : v2
//                                     store(p, v3)
//
// A block that writes nothing, such as the loop of a dot product, is tested only at its end, and then
// runs again as a whole. No branch can depend on a payload, so the second run takes the same way.
import { isPlain, readsMemory, writesMemory } from '../../ir/nodes';
import type { Block, Exit, Func, Jump, Loop, Value } from '../../ir/nodes';
import { Rewriter } from '../../ir/rewriter';
import { withPayloads } from '../primitives';
import { Doubts, isRelaxable } from './doubts';
import { IS_NAN, combined, on, typed } from './operations';

class Relaxation extends Rewriter {
  /** The exact copy of each doubtful value that has been tested. */
  private readonly settled = new Map<Value, Value>();
  /** For each load, how many writes had come before it. */
  private readonly loads = new Map<Value, number>();
  private writes = 0;
  /** Inside a block that is tested at its end: whether this is its first run or its second. */
  private pass: 'first' | 'second' | undefined;

  constructor(
    func: Func,
    private readonly doubts: Doubts,
  ) {
    super(func);
  }

  private hasNaN(olds: readonly Value[]): Value {
    const { b, doubts } = this;
    const tests = [4, 8].flatMap((lane) => {
      const values = olds.filter((old) => doubts.laneOf(old) === lane).map(this.of);
      const floats = values.filter(({ type }) => type.startsWith('f'));
      const pieces = values.flatMap((value) => (floats.includes(value) ? [] : b.pieces(value, 16)));
      // The maximum is NaN if any operand is.
      if (pieces.length > 0)
        floats.push(
          typed(b, lane === 4 ? 'f32' : 'f64', on('fmaxv', lane), [
            combined(b, on('fmax', lane), pieces),
          ]),
        );
      return floats.map((float) => b.declare(typed(b, 'int', IS_NAN, [float]), { lo: 0n, hi: 1n }));
    });
    return tests.reduce((any, test) => b.or(any, test));
  }

  /** A load that would give the same again is repeated, so that its first result need not be kept. */
  private recompute(old: Value, made: Map<Value, Value>): Value {
    const { b } = this;
    let copy = made.get(old) ?? this.exactCopy(old);
    if (this.loads.get(old) === this.writes && !made.has(old)) {
      const first = this.of(old);
      b.volatile = true;
      copy = b.access(first.safety ?? 'it repeats a load', () => b.like(first, first.args));
      b.volatile = false;
    }
    copy ??= this.withPayloads(
      old,
      old.args.map((arg) => this.recompute(arg, made)),
    );
    made.set(old, copy);
    return copy;
  }

  private withPayloads(old: Value, args: readonly Value[]): Value {
    const { intrinsic, type } = old;
    if (intrinsic === undefined || !isRelaxable(intrinsic)) return this.b.like(old, args);
    return this.b.intrinsic(withPayloads(intrinsic), args, type);
  }

  private exactCopy(old: Value): Value | undefined {
    if (this.pass !== undefined || this.doubts.laneOf(old) === undefined) return this.of(old);
    const found = this.settled.get(old);
    return found?.region.open ? found : undefined;
  }

  private readonly exact = (old: Value): Value => {
    let copy = this.exactCopy(old);
    if (copy) return copy;
    const again = (): Value => this.recompute(old, new Map());
    copy = this.b.choose(this.hasNaN([old]), again, () => this.of(old), true);
    this.settled.set(old, copy);
    return copy;
  };

  protected override copyValue(old: Value): void {
    const { doubts } = this;
    const shown = old.args.filter((_, at) => doubts.shows(old, at));
    shown.forEach(this.exact);
    super.copyValue(old);
    if (writesMemory(old)) this.writes++;
    else if (readsMemory(old) && !old.volatile && this.of(old).op === old.op)
      this.loads.set(old, this.writes);
    if (doubts.isSettledAtOnce(old)) this.bind(old, this.exact(old));
  }

  protected override valueOf(old: Value, given: Value[]): Value {
    const { b } = this;
    if (this.pass === 'second') return this.withPayloads(old, given);
    // Going on from a tested copy lets the other die.
    const args = old.args.map((arg, at) => this.exactCopy(arg) ?? given[at]);
    const relaxes = old.intrinsic !== undefined && isRelaxable(old.intrinsic) && !isPlain(old);
    return relaxes ? b.plainly(() => b.like(old, args)) : b.like(old, args);
  }

  protected override exitOf(exit: Exit): Exit {
    return { ...exit, args: exit.args.map(this.exact) };
  }

  protected override copyReturn(args: readonly Value[]): void {
    this.b.return(args.map(this.exact));
  }

  /** While `use` runs, these stand for their exact copies. */
  private passing<T>(olds: readonly Value[], use: () => T): T {
    const [before, after] = [olds.map(this.of), olds.map(this.exact)];
    this.bindAll(olds, after);
    const result = use();
    this.bindAll(olds, before);
    return result;
  }

  protected override copyJump(jump: Jump): void {
    this.passing(
      jump.args.filter((arg) => this.doubts.laneOf(arg)),
      () => {
        super.copyJump(jump);
      },
    );
  }

  protected override copyIteration(loop: Loop, params: readonly Value[]): Value[] | undefined {
    return super.copyIteration(loop, params) && loop.next?.map(this.exact);
  }

  protected override copyLoop(loop: Loop): void {
    const inits = loop.inits.map(this.exact);
    // A load from outside may be out of date by the second iteration.
    this.writes++;
    super.copyLoop(loop, inits);
  }

  protected override copyBlock(block: Block): void {
    const { b, doubts } = this;
    if (!doubts.isTestedAtEnd(block)) {
      super.copyBlock(block);
      return;
    }
    const { results } = block;
    const doubtful = results.filter((result) => doubts.laneOf(result));
    const copy = (run: 'first' | 'second'): void => {
      this.pass = run;
      super.copyBlock(block);
      this.pass = undefined;
    };
    copy('first');
    if (b.dead || doubtful.length === 0) return;
    const [firsts, usual] = [results.map(this.of), doubtful.map(this.of)];
    const again = (): Value[] => (copy('second'), doubtful.map(this.of));
    const exact = b.chooseAll(this.hasNaN(doubtful), again, () => usual, true);
    this.bindAll(results, firsts);
    doubtful.forEach((result, at) => {
      this.bind(result, exact[at]);
      this.settled.set(result, exact[at]);
    });
  }
}

/** Returns whether the function has any intrinsic that could be made plain. */
export function relax(func: Func): boolean {
  const doubts = new Doubts(func.body);
  if (doubts.hasRelaxable) new Relaxation(func, doubts).run();
  return doubts.hasRelaxable;
}
