// Chooses how each number and bigint is kept, from its range and from its uses, and replaces
// JavaScript's operations with the machine's.
//
//   loop (i: number, s: number)                 loop (i: int, s: f64)
//     v1 = number.toInteger(i)                    unless ltu(i, length) exit
//     unless ltu(v1, length) exit                 v2: f64 = load(element(a, i))
//     v2 = number.fromDouble(load(..))    =>      again (add(i, 1), fadd(s, v2))
//     again (number.add(i, 1), number.add(s, v2))
//
// The choice never shows, with one exception: an index or a running sum of integers throws if it
// passes 2^53, where a double would be rounded.
import { Demands, SIGN, SUM, WHOLE } from '../../analysis/demands';
import type { ExitTable } from '../../ir/exits';
import { isJavaScriptOp } from '../../ir/javascript';
import { isFalse, isTrue } from '../../ir/nodes';
import type { Block, Exit, Func, Guard, Jump, Loop, Value } from '../../ir/nodes';
import type { Program } from '../../ir/program';
import { SAFE_INTEGERS } from '../../ir/ranges';
import { Rewriter } from '../../ir/rewriter';
import * as bigints from './bigints';
import type { Big } from './bigints';
import type { Speculation } from './context';
import { Loops } from './loops';
import type { Copier } from './loops';
import { Join } from './merge';
import type { Form } from './merge';
import * as numeric from './numeric';
import type { Numeric } from './numeric';
import { represent } from './operations';
import { SIGNS, integerFor } from './phis';

export { SMALL_INTEGERS } from './numeric';
export type { Speculation };

interface Shared {
  readonly main: Func;
  readonly demands: Demands;
  readonly exits: ExitTable;
  readonly speculation: Speculation;
  /** The parameters and results of functions that have turned out not to be integers. */
  readonly doubles: Set<Value | string>;
  readonly resultsOf: Map<Func, readonly string[]>;
  /** What each function becomes. */
  readonly copies: Map<Func, Func>;
}

class Representation extends Rewriter implements Copier {
  readonly exits: ExitTable;
  readonly demands: Demands;
  private readonly forms: (Form | undefined)[] = [];
  restartUnless: Copier['restartUnless'];
  private readonly loops: Loops = new Loops(this);
  private readonly joinsOf = new Map<Block, Join>();
  /** For each call: the forms of its results. */
  private readonly results = new Map<Value, Form[]>();

  constructor(
    func: Func,
    private readonly shared: Shared,
  ) {
    super(func);
    this.exits = shared.exits;
    this.demands = shared.demands;
  }

  speculate(condition: Value): boolean {
    const { main, speculation } = this.shared;
    if (isTrue(condition)) return true;
    if (isFalse(condition) || !speculation.derived || this.func !== main) return false;
    return this.b.facts.learns && this.b.guardOnEntry(condition, () => this.exits.add('derived'));
  }

  /** The main function guards every input that any function takes for an integer. */
  private enterInputs(): void {
    const { b, exits } = this;
    const { demands, speculation, main } = this.shared;
    for (const input of b.facts.learns ? demands.inputs : []) {
      const range = speculation.rangeOf(input.n);
      if (range === undefined) continue;
      const double = b.input('f64', input.n);
      const value = numeric.truncate(b, double);
      if (this.func === main) {
        const isSame = b.eq(
          b.transfer('int', numeric.toFloat(b, value)),
          b.transfer('int', double),
        );
        for (const condition of [isSame, b.le(range.lo, value), b.le(value, range.hi)]) {
          b.guardOnEntry(condition, () => exits.add('input'));
        }
      } else {
        b.declare(value, range);
      }
      this.forms[input.id] = { ...numeric.ofInteger(b, value), double: () => double };
    }
  }

  protected override copyGlobal(old: Value): Value {
    const { b } = this;
    if (old.op !== 'length') return super.copyGlobal(old);
    const { lo, hi } = old.bounds ?? SAFE_INTEGERS;
    const bytes = b.input('int', old.n, { lo, hi: ((hi + 1n) << old.integer) - 1n });
    const length =
      old.integer === 0n ? bytes : b.onEntry('shr', 'int', [bytes, b.int(old.integer)]);
    this.bind(old, length);
    return length;
  }

  readonly formOf = (old: Value): Form => {
    const { b } = this;
    const { op, type, n } = old;
    if (type !== 'number' && type !== 'bigint') return this.of(old);
    const form = this.forms[old.id];
    if (form) return form;
    if (type === 'bigint' && op === 'const') return bigints.ofConstant(b, old.integer);
    if (type === 'bigint')
      return { lo: b.input('int', n), hi: b.input('int', n + 8, SIGNS), exact: b.int(1) };
    return op === 'const' ? numeric.ofConstant(b, n) : numeric.ofDouble(b.input('f64', n));
  };

  setForm(old: Value, form: Form): void {
    if (old.type === 'number' || old.type === 'bigint') this.forms[old.id] = form;
    else this.bind(old, form as Value);
  }

  protected override copyValue(old: Value): void {
    const { op, args, callee } = old;
    this.b.position = old.position;
    if (isJavaScriptOp(op)) this.setForm(old, represent(this, op, old));
    else if (callee) this.copyCall(old, callee);
    else if (op === 'result') this.setForm(old, (this.results.get(args[0]) as Form[])[old.n]);
    else super.copyValue(old);
  }

  /** A guard's values are only for a message, so they may be in the cheapest form, and a bigint may be cut short. */
  private exitWith(exit: Exit, isExact: boolean): Exit {
    const parts = exit.args.map((arg): Value[] => {
      const form = this.formOf(arg);
      if (arg.type === 'bigint') {
        return isExact ? bigints.wordsOf(this, form as Big) : [(form as Big).lo, (form as Big).hi];
      }
      if (arg.type !== 'number') return [form as Value];
      const { integer, double } = form as Numeric;
      const doubts = integer && [
        ...integer.whole,
        ...integer.fits,
        ...(isExact ? integer.exact : []),
      ];
      const isRight =
        doubts && numeric.open(doubts).length === 0 && !(isExact && integer.minusZero);
      return [isRight ? integer.value : double()];
    });
    const formats = parts.map(([{ type }], at) =>
      exit.args[at].type === 'bigint' ? 'bigint' : type,
    );
    return { ...exit, code: this.exits.withFormats(exit.code, formats), args: parts.flat() };
  }

  protected override exitOf(exit: Exit): Exit {
    return this.exitWith(exit, true);
  }

  protected override guardExitOf({ exit }: Guard): Exit {
    return this.exitWith(exit, false);
  }

  protected override copyBlock(old: Block): void {
    const join = new Join(this, old.results);
    this.joinsOf.set(old, join);
    this.copy(old.body);
    join.close().forEach((form, at) => {
      this.setForm(old.results[at], form);
    });
  }

  protected override copyJump({ target, args }: Jump): void {
    (this.joinsOf.get(target) as Join).jump(args.map(this.formOf));
  }

  protected override copyLoop(old: Loop): void {
    this.loops.copy(old);
  }

  /** What crosses a call. `key` stands for the parameter or the result, and `has` gives its demands. */
  private send(old: Value, key: Value | string, has: (flag: number) => boolean): Value[] {
    const { doubles } = this.shared;
    const form = this.formOf(old);
    if (old.type === 'bigint') return [(form as Big).lo, (form as Big).hi, (form as Big).exact];
    if (old.type !== 'number') return [form as Value];
    if (doubles.has(key)) return [(form as Numeric).double()];
    // A recursion's counter is a running sum.
    const integer = integerFor(this, form as Numeric, (flag) => flag === SUM || has(flag));
    if (integer === undefined) doubles.add(key);
    return [integer ?? this.b.int(0)];
  }

  private receive(
    type: string,
    key: Value | string,
    next: (range?: Value['bounds']) => Value,
  ): Form {
    const { b } = this;
    if (type === 'bigint') return { lo: next(), hi: next(), exact: b.and(next(), 1) };
    if (type !== 'number') return next(typeof key === 'string' ? undefined : key.bounds);
    return this.shared.doubles.has(key)
      ? numeric.ofDouble(next())
      : numeric.ofInteger(b, next(SAFE_INTEGERS));
  }

  private copyCall(old: Value, callee: Func): void {
    const { b } = this;
    const { demands, copies, resultsOf } = this.shared;
    const args = callee.params.flatMap((param, at) =>
      this.send(old.args[at], param, (flag) => demands.has(param, flag)),
    );
    const copy = copies.get(callee) as Func;
    const call = b.call(copy, args);
    const values = copy.results.map((_, index) => b.result(call, index));
    const next = (range?: Value['bounds']): Value => {
      const value = values.shift() as Value;
      return range && value.type === 'int' ? b.declare(value, range) : value;
    };
    const keys = resultsOf.get(callee) as string[];
    this.results.set(
      old,
      callee.results.map((type, index) => this.receive(type, keys[index], next)),
    );
  }

  protected override copyReturn(args: readonly Value[]): void {
    const { func } = this;
    const { demands, resultsOf } = this.shared;
    const keys = resultsOf.get(func) as string[];
    const has = (at: number) => (flag: number) =>
      flag === SIGN || demands.hasResult(func, at, flag);
    this.b.return(args.flatMap((arg, at) => this.send(arg, keys[at], has(at))));
  }

  override run(): void {
    const { b, func } = this;
    const copy = this.shared.copies.get(func) as Func;
    this.enterInputs();
    for (const param of func.params) {
      const types = machineTypesOf(param.type, this.shared.doubles.has(param));
      const next = (range?: Value['bounds']): Value => {
        copy.params.push(b.parameter(types.shift() ?? 'int', copy.params.length, range));
        return copy.params[copy.params.length - 1];
      };
      this.setForm(param, this.receive(param.type, param, next));
    }
    this.copy(func.body);
    copy.body = b.finish();
  }
}

function machineTypesOf(type: Value['type'], isDouble: boolean): Value['type'][] {
  if (type === 'bigint') return ['int', 'int', 'int'];
  if (type !== 'number') return [type];
  return [isDouble ? 'f64' : 'int'];
}

export function chooseRepresentations(
  program: Program,
  exits: ExitTable,
  speculation: Speculation,
): void {
  const { functions, main } = program;
  const demands = new Demands(program);
  const doubles = new Set<Value | string>();
  const resultsOf = new Map(
    functions.map((func, at) => [func, func.results.map((_, index) => `${at} ${index}`)]),
  );
  for (const [func, keys] of resultsOf) {
    for (const param of func.params) if (!demands.has(param, WHOLE)) doubles.add(param);
    keys.forEach((key, index) => demands.hasResult(func, index, WHOLE) || doubles.add(key));
  }
  // What is passed between functions is taken for an integer if its uses want one, until some caller has none.
  for (let before = -1; before < doubles.size;) {
    before = doubles.size;
    const copies = new Map<Func, Func>();
    for (const [func, keys] of resultsOf) {
      const results = func.results.flatMap((type, at) =>
        machineTypesOf(type, doubles.has(keys[at])),
      );
      copies.set(func, { ...func, params: [], results, body: [] });
    }
    const shared = { main, demands, exits, speculation, doubles, resultsOf, copies };
    for (const func of functions) new Representation(func, shared).run();
    if (before === doubles.size) functions.splice(0, Infinity, ...copies.values());
  }
}
