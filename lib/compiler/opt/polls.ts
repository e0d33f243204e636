// Makes a function stoppable. Another thread sets the context's word `DUE` every few milliseconds, and
// each loop and each recursion looks at it. A short counted loop does so only between strips: it leaves
// by the test that it has already, against a nearer limit.
//
//   loop (i) from (0)                    loop (i, limit) from (0, min(n, STRIP))
//     ...                                  ...
//     when eq(add(i, 1), n)       =>       when eq(add(i, 1), limit)
//       jump done                            when not(eq(add(i, 1), n))
//     again (add(i, 1))                        poll, move the limit on, and go again
//                                            jump done
//                                          again (add(i, 1), limit)
//
// It works in place on lowered code, so no other pass sees a poll, and none is moved or merged.
import { debug } from '../ir/debug';
import type { ExitTable } from '../ir/exits';
import { DUE, STOP } from '../ir/layout';
import { MOST_COPIES, PEELED, Value, known, some, walk } from '../ir/nodes';
import type { Block, Effect, Func, Guard, Jump, Loop, Op, Region } from '../ir/nodes';
import type { Statement, Type, When } from '../ir/nodes';
import { STOPPED } from '../ir/program';
import type { Program } from '../ir/program';
import { magnitude } from '../ir/ranges';
import { ROUTINE_NAMES } from '../ir/routines';

/** In statements, the most work between two polls. It takes a few milliseconds if all miss the cache. */
const BUDGET = 2 ** 18;
/** A longer iteration does not notice a poll. */
const LONGEST_IN_STRIPS = 128;
const CALL_COST = BUDGET / 16;
const IMPORT_COST = 128;
const MOST_COLD_COST = 16;
/** A routine polls by itself only for more bytes or values than this. */
const LONG_RUN = 2 ** 17;

/** For a routine that moves, fills or draws: how many bytes or values, at most. */
function runOf({ op, n, args }: Value): number | undefined {
  if (op !== 'runtime' || !/^(move|fill|draw)$/.test(ROUTINE_NAMES[n])) return undefined;
  return known(args[2]) ?? Infinity;
}

const NOWHERE: Region = { body: [], open: false };

/** A loop's last statement, which leaves once `counter + offset` has reached `end`. */
interface Ending {
  readonly when: When;
  readonly comparison: Value;
  readonly end: Value;
  /** The place of the counter among the loop's parameters. */
  readonly counter: number;
  readonly offset: number;
  readonly step: number;
  /** The counter starts on the near side of `end`, or the loop leaves at once. */
  readonly isOrdered: boolean;
}

const offsetFrom = (param: Value, value: Value): number | undefined => {
  if (value === param) return 0;
  return value.op === 'add' && value.args[0] === param ? known(value.args[1]) : undefined;
};

const stepsOf = ({ params, next }: Loop): number[] =>
  params.map((param, at) => (next && offsetFrom(param, next[at])) ?? 0);

/** The value that it extends the low bits of, or else itself. */
function unextended(value: Value): Value {
  const { op, args } = value;
  const isExtension = op === 'sext' || (op === 'and' && known(args[1]) === 0xffffffff);
  return isExtension ? unextended(args[0]) : value;
}

/** Whether it is `for (; bits !== 0; bits &= bits - 1)`, which walks a mask. */
function walksBits({ body, params, next = [] }: Loop): boolean {
  const isCleared = (bits: Value): boolean => {
    const after = next.at(params.indexOf(bits));
    if (after === undefined || !params.includes(bits) || unextended(after).op !== 'and')
      return false;
    const sides = unextended(after).args.map(unextended);
    const isLess = ({ op, args }: Value): boolean =>
      op === 'add' && unextended(args[0]) === bits && known(args[1]) === -1;
    return sides.includes(bits) && sides.some(isLess);
  };
  return body.some((one) => {
    if (one.kind !== 'when') return false;
    const { op, args } = one.condition;
    return op === 'eq' && known(args[1]) === 0 && isCleared(unextended(args[0]));
  });
}

/** As far as the bounds of its counters tell. */
function mostIterations(loop: Loop): number {
  if (loop.role === 'tail') return MOST_COPIES;
  if (loop.role === 'peeled') return PEELED;
  const counts = stepsOf(loop).map((step, at) => {
    const { bounds } = loop.params[at];
    return step !== 0 && bounds ? Number(bounds.hi - bounds.lo) / Math.abs(step) + 1 : Infinity;
  });
  return loop.next ? Math.min(walksBits(loop) ? 65 : Infinity, ...counts) : 1;
}

function endingOf(loop: Loop): Ending | undefined {
  const when = loop.body.findLast((one) => one.kind !== 'value' || one.effect !== 'pure');
  if (when?.kind !== 'when' || when.cold) return undefined;
  const isNegated = when.condition.op === 'not';
  const comparison = isNegated ? when.condition.args[0] : when.condition;
  const { op, args } = comparison;
  for (const [counter, step] of stepsOf(loop).entries()) {
    for (const side of step !== 0 && (op === 'eq' || op === 'lt') ? [0, 1] : []) {
      const [offset, end] = [offsetFrom(loop.params[counter], args[side]), args[1 - side]];
      if (offset === undefined || end.depth >= loop.depth) continue;
      // Only a pass's own loop is sure not to step over its end.
      const isOwn = loop.role === 'predicated' || loop.role === 'vector';
      const isSure = isOwn || Math.abs(step) === 1;
      const { bounds } = loop.params[counter];
      const isOrdered =
        op === 'lt' || (isOwn && bounds !== undefined && magnitude(bounds) < 2 ** 60);
      const leavesAbove = (side === 1) !== isNegated;
      if (op === 'eq' ? !isNegated && isSure : leavesAbove === step > 0)
        return { when, comparison, end, counter, offset, step, isOrdered };
    }
  }
  return undefined;
}

class Polls {
  private nextId = 0;
  private depth = 0;
  private readonly context: Value;

  constructor(
    private readonly func: Func,
    private readonly program: Program,
  ) {
    const note = ({ id }: Value): void => {
      if (id >= this.nextId) this.nextId = id + 1;
    };
    func.params.forEach(note);
    walk(func.body, (statement) => {
      if (statement.kind === 'value') note(statement);
      if ('args' in statement) statement.args.forEach(note);
      if ('condition' in statement) note(statement.condition);
      if (statement.kind === 'guard') statement.exit.args.forEach(note);
      if (statement.kind === 'block') statement.results.forEach(note);
      if (statement.kind === 'loop')
        [...statement.params, ...statement.inits, ...(statement.next ?? [])].forEach(note);
    });
    this.context = this.global('context', 0);
  }

  private global(op: Op, n: number): Value {
    return new Value(this.nextId++, op, 'int', [], n, NOWHERE, 0);
  }

  private int(n: number): Value {
    const constant = this.global('const', n);
    constant.integer = constant.lo = constant.hi = BigInt(n);
    return constant;
  }

  private make(op: Op, args: Value[], n = 0, effect: Effect = 'pure', type: Type = 'int'): Value {
    const value = new Value(this.nextId++, op, type, args, n, NOWHERE, this.depth);
    value.effect = effect;
    return value;
  }

  private add(to: Statement[], op: Op, ...args: Value[]): Value {
    const value = this.make(op, args);
    to.push(value);
    return value;
  }

  private isClear(to: Statement[], offset: number): Value {
    const address = this.add(to, 'add', this.context, this.int(offset));
    const word = this.make('load', [address], 4, 'pinned');
    to.push(word);
    // Unlike a test for 0, this needs no register.
    return this.add(to, 'ltu', word, this.int(1));
  }

  /** Native code knows the reason, and gives its own code in place of this exit's. */
  unlessStopped(): Statement[] {
    const code: Statement[] = [];
    const condition = this.isClear(code, STOP);
    return [...code, { kind: 'guard', condition, exit: { kind: 'exit', code: STOPPED, args: [] } }];
  }

  private jump(target: Block, ...args: Value[]): Jump {
    const jump: Jump = { kind: 'jump', target, args };
    target.jumps.push(jump);
    return jump;
  }

  poll(): Block {
    const block: Block = { kind: 'block', body: [], results: [], jumps: [] };
    const condition = this.add(block.body, 'not', this.isClear(block.body, DUE));
    const call = this.make('runtime', [], ROUTINE_NAMES.indexOf('poll'), 'kept', 'void');
    const body = [call, ...this.unlessStopped(), this.jump(block)];
    block.body.push({ kind: 'when', condition, body, cold: true }, this.jump(block));
    return block;
  }

  /** For the strip whose first iteration has this counter: the end, or else what comes sooner. */
  private limitFrom(to: Statement[], counter: Value, ending: Ending, iterations: number): Value {
    const { end, offset, step, isOrdered } = ending;
    const span = step * iterations;
    const past = (distance: number): Value => {
      const constant = known(counter);
      if (constant !== undefined && Math.abs(constant) < 2 ** 52)
        return this.int(constant + distance);
      return distance === 0 ? counter : this.add(to, 'add', counter, this.int(distance));
    };
    const towardEnd = (from: Value): Value[] => (step > 0 ? [from, end] : [end, from]);
    const limit = past(offset + span);
    // An equality may be any distance away, modulo 2^64.
    const distance = (): Value => this.add(to, 'sub', ...towardEnd(past(offset)).reverse());
    const isSooner = isOrdered
      ? this.add(to, 'lt', ...towardEnd(limit))
      : this.add(to, 'ltu', this.int(Math.abs(span)), distance());
    // Most loops end in their first strip, and a branch costs them less than a select would.
    const chosen = Object.assign(this.make('phi', []), { incoming: [limit, end] });
    const block: Block = { kind: 'block', body: [], results: [chosen], jumps: [] };
    const body = [this.jump(block, limit)];
    block.body.push({ kind: 'when', condition: isSooner, body, cold: true }, this.jump(block, end));
    to.push(block);
    return chosen;
  }

  /** Gives what must come before the loop. */
  private makeStrips(loop: Loop, ending: Ending, iterations: number): Statement[] {
    const { when, comparison, end, counter } = ending;
    const { body, params, inits } = loop;
    const next = loop.next as Value[];
    const before: Statement[] = [];
    const first = this.limitFrom(before, inits[counter], ending, iterations);
    this.depth++;
    const [limit, renewed] = [this.make('phi', []), this.make('phi', [])];
    const block: Block = { kind: 'block', body: [], results: [renewed], jumps: [] };
    const test = (to: Statement[], against: Value): Value => {
      const args = comparison.args.map((arg) => (arg === end ? against : arg));
      const value = this.add(to, comparison.op, ...args);
      return when.condition === comparison ? value : this.add(to, 'not', value);
    };
    const between: Statement[] = [this.poll()];
    const further = this.limitFrom(between, next[counter], ending, iterations);
    between.push(this.jump(block, further));
    const reached: Statement[] = [];
    const goesOn = this.add(reached, 'not', test(reached, end));
    reached.push({ kind: 'when', condition: goesOn, body: between, cold: true }, ...when.body);
    const condition = test(block.body, limit);
    block.body.push({ kind: 'when', condition, body: reached, cold: false });
    block.body.push(this.jump(block, limit));
    this.depth--;
    body.splice(body.indexOf(when), 1);
    body.push(block);
    [limit.incoming, renewed.incoming] = [
      [first, renewed],
      [further, limit],
    ];
    params.push(limit);
    inits.push(first);
    next.push(renewed);
    return before;
  }

  private costOf(value: Value): number {
    const { op, callee } = value;
    if (op === 'step' || (callee && this.program.imports.has(callee))) return IMPORT_COST;
    if (op === 'runtime') return Math.min(IMPORT_COST + (runOf(value) ?? BUDGET), BUDGET);
    return callee ? CALL_COST : 1;
  }

  /** Gives the loop's cost, and what must come before it. */
  private visitLoop(loop: Loop): [number, Statement[]] {
    this.depth++;
    const cost = this.visit(loop.body) + 1;
    const total = cost * mostIterations(loop);
    const ending = total > BUDGET && cost <= LONGEST_IN_STRIPS ? endingOf(loop) : undefined;
    if (loop.next && total > BUDGET && !ending) loop.body.push(this.poll());
    this.depth--;
    const before = ending ? this.makeStrips(loop, ending, Math.floor(BUDGET / cost)) : [];
    return [Math.min(total, BUDGET), before];
  }

  /** Gives about how much work it may do without a poll. */
  visit(body: Statement[]): number {
    let cost = 0;
    for (let at = 0; at < body.length; at++) {
      const statement = body[at];
      if (statement.kind === 'loop') {
        const [own, before] = this.visitLoop(statement);
        body.splice(at, 0, ...before);
        return cost + own;
      }
      if (statement.kind === 'value') {
        cost += this.costOf(statement);
        if ((runOf(statement) ?? 0) > LONG_RUN) body.splice(at + 1, 0, ...this.unlessStopped());
      } else if (statement.kind === 'when' && statement.cold) {
        const own = this.visit(statement.body);
        cost += some(statement.body, ({ kind }) => kind === 'loop')
          ? own / 16
          : Math.min(own, MOST_COLD_COST);
      } else {
        cost += 'body' in statement ? this.visit(statement.body) : 1;
      }
    }
    return cost;
  }
}

/**
 * A call on another thread must know beforehand that it has the right variant. So native code can ask
 * the main function to stop after its last speculation, all of which come before any effect.
 */
function afterSpeculations({ body }: Func, { entries }: ExitTable): number {
  const isSpeculation = ({ exit: { code } }: Guard): boolean =>
    code >= 0 && typeof entries[code].outcome !== 'function';
  return 1 + body.findLastIndex((one) => one.kind === 'guard' && isSpeculation(one));
}

export function addPolls(program: Program, exits: ExitTable): void {
  const { functions, imports, main } = program;
  const isCall = (one: Statement): one is Value & { callee: Func } =>
    one.kind === 'value' && one.callee !== undefined && !imports.has(one.callee);
  const callers = new Set(functions.filter(({ body }) => some(body, isCall)));
  for (const func of functions) {
    const polls = new Polls(func, program);
    const mayRecur =
      func !== main && some(func.body, (one) => isCall(one) && callers.has(one.callee));
    if (debug.polls) polls.visit(func.body);
    if (debug.polls && mayRecur) func.body.unshift(polls.poll());
    if (func === main && exits.speculates)
      func.body.splice(afterSpeculations(func, exits), 0, ...polls.unlessStopped());
  }
}
