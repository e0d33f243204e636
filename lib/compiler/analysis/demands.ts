// What the uses of each number ask of it, which decides how it is represented. Demands flow backward:
// in `a[r * n + k]`, the sum, the product, `r`, `n` and `k` are all indices.
import { walk } from '../ir/nodes';
import type { Func, Loop, Value } from '../ir/nodes';
import type { Program } from '../ir/program';

/** Some use can tell -0 from 0. */
export const SIGN = 1;
/** It reaches an index, a count or a bitwise operator, so it is likely to be an integer. */
export const WHOLE = 2;
/** It is a term of an index, so it may throw if it passes 2^53. */
export const INDEX = 4;
/** It is a running sum, or a value on the way from one iteration of it to the next. */
export const SUM = 8;
/** It is a running sum that a loop compares with something. */
export const TESTED = 16;
/** It is made from doubles, and no use wants an integer. */
export const FRACTION = 32;

/** It is a term of an index, or of what is rounded to one. */
export const OFFSET = 64;

const ALL = SIGN | WHOLE | INDEX | OFFSET;

/** The demands that each operation hands on to its operands. */
const HANDED_ON: Readonly<Record<string, number | undefined>> = {
  phi: ALL,
  parameter: ALL,
  result: ALL,
  'number.add': ALL,
  'number.sub': ALL,
  'number.mul': ALL,
  'number.neg': ALL,
  'number.min': SIGN | WHOLE,
  'number.max': SIGN | WHOLE,
  'number.round': SIGN | WHOLE | OFFSET,
  'number.div': SIGN | WHOLE,
  'number.rem': SIGN,
  'number.sign': SIGN,
  'number.abs': WHOLE,
};

/** The demands that each makes itself, of its first operand and its second. */
const MADE: Readonly<Record<string, readonly number[] | undefined>> = {
  'number.toDouble': [SIGN],
  'number.toWord': [WHOLE],
  'number.toInteger': [WHOLE | INDEX | OFFSET],
  'bigint.fromNumber': [WHOLE],
  'number.rem': [WHOLE, WHOLE],
  'number.div': [0, SIGN],
  'number.pow': [SIGN, SIGN],
};

const FRACTIONAL = new Set(['number.fromDouble', 'number.div', 'input']);
const ADDITIVE = new Set(['number.add', 'number.sub', 'number.neg', 'number.min', 'number.max']);
const MOST_VISITED = 200;

/** What a loop's parameter gains in each iteration, if that is a constant integer. */
export function stepOf(param: Value): number | undefined {
  const { op, args } = param.incoming?.at(1) ?? param;
  if ((op !== 'number.add' && op !== 'number.sub') || args[0] !== param) return undefined;
  const step = args[1];
  if (step.op !== 'const' || !Number.isSafeInteger(step.n)) return undefined;
  return op === 'number.add' ? step.n : -step.n;
}

/**
 * The values between a loop's parameter and its next value, if it only gains and loses terms that do not
 * depend on it. Such a sum grows slowly, where a product or a Fibonacci number soon passes 2^53.
 */
function runningSum(param: Value, { params }: Loop): Value[] | undefined {
  const onPath = new Map([[param, true]]);
  let isSum = true as boolean;
  const visit = (value: Value): boolean => {
    const found = onPath.get(value);
    if (found !== undefined) return found;
    const { op, args, incoming, depth } = value;
    const passes = op === 'phi' || op === 'number.mul' || op === 'number.abs' || ADDITIVE.has(op);
    if (!passes || depth < param.depth) return false;
    isSum &&= onPath.size < MOST_VISITED;
    if (!isSum) return false;
    // An inner loop's parameter comes from its first value, and is met again by way of its next.
    onPath.set(value, false);
    let count = 0;
    for (const source of incoming ?? args) {
      if (!visit(source)) continue;
      count++;
      onPath.set(value, true);
    }
    const doubles = count > 1 && (op === 'number.add' || op === 'number.sub');
    if (doubles || (count > 0 && (op === 'number.mul' || params.includes(value)))) isSum = false;
    return count > 0;
  };
  const next = param.incoming?.at(1);
  const isCycle = next !== undefined && visit(next);
  return isCycle && isSum ? [...onPath].flatMap(([value, isOn]) => (isOn ? value : [])) : undefined;
}

export class Demands {
  /** The inputs that are numbers. */
  readonly inputs = new Set<Value>();
  private readonly flags: (number | undefined)[] = [];
  /** The values that a function's parameters and a call's results stand for. */
  private readonly passed = new Map<Value, Value[]>();
  private readonly returned = new Map<Func, Value[][]>();
  private readonly results = new Map<Func, Value[]>();
  private readonly numbers: Value[] = [];
  private readonly comparisons: Value[] = [];
  private readonly wanted: [Value, number][] = [];

  constructor({ functions }: Program) {
    for (const func of functions) this.scan(func);
    for (const [callee, results] of this.results) {
      const rows = this.returned.get(callee) ?? [];
      for (const result of results)
        this.passed.set(
          result,
          rows.map((row) => row[result.n]),
        );
    }
    this.propagate();
    for (const { args } of this.comparisons) this.noteCount(args);
    this.propagate();
    this.findFractions();
  }

  has(value: Value, flag: number): boolean {
    return ((this.flags[value.id] ?? 0) & flag) !== 0;
  }

  /** Whether any caller makes this demand of a function's result. */
  hasResult(func: Func, index: number, flag: number): boolean {
    return this.results.get(func)?.some((one) => one.n === index && this.has(one, flag)) === true;
  }

  private mark(value: Value, flags: number): void {
    this.flags[value.id] = (this.flags[value.id] ?? 0) | flags;
  }

  private sourcesOf(value: Value): readonly Value[] {
    return value.incoming ?? this.passed.get(value) ?? value.args;
  }

  private note(value: Value): void {
    const { op, type, args, callee } = value;
    if (type === 'number') this.numbers.push(value);
    MADE[op]?.forEach((flags, at) => this.wanted.push([args[at], flags]));
    if (op === 'number.pow' && args[0].op === 'const') this.wanted.push([args[1], WHOLE]);
    if (op.startsWith('compare.') && value.depth > 0) this.comparisons.push(value);
    if (op === 'number.truthy' && value.depth > 0) this.comparisons.push(value);
    if (op === 'result') append(this.results, args[0].callee as Func, value);
    callee?.params.forEach((param, at) => {
      append(this.passed, param, args[at]);
    });
  }

  private scan(func: Func): void {
    walk(func.body, (statement) => {
      if (statement.kind === 'value') {
        this.note(statement);
      } else if (statement.kind === 'exit') {
        for (const arg of statement.args) this.wanted.push([arg, SIGN]);
      } else if (statement.kind === 'return') {
        append(this.returned, func, [...statement.args]);
      } else if (statement.kind === 'block') {
        for (const result of statement.results) this.note(result);
      } else if (statement.kind === 'loop') {
        for (const param of statement.params.filter(({ type }) => type === 'number')) {
          this.note(param);
          for (const member of runningSum(param, statement) ?? []) this.mark(member, SUM);
        }
      }
    });
  }

  private propagate(): void {
    for (let next = this.wanted.pop(); next; next = this.wanted.pop()) {
      const [value, flags] = next;
      const fresh = flags & ~(this.flags[value.id] ?? 0);
      if (fresh === 0 || value.type !== 'number') continue;
      this.mark(value, fresh);
      if (value.op === 'input' && (fresh & WHOLE) !== 0) this.inputs.add(value);
      const handed = fresh & (HANDED_ON[value.op] ?? 0);
      if (handed !== 0)
        for (const source of this.sourcesOf(value)) this.wanted.push([source, handed]);
    }
  }

  /** A loop's counter makes a count of whatever it is compared with. */
  private noteCount(sides: readonly Value[]): void {
    const counterIn = (value: Value, depth: number): Value | undefined => {
      if (value.op === 'phi') return this.has(value, SUM) ? value : undefined;
      const inner = depth < 2 && (ADDITIVE.has(value.op) || value.op === 'number.mul');
      return inner ? counterIn(value.args[0], depth + 1) : undefined;
    };
    for (const side of sides) {
      const counter = counterIn(side, 0);
      if (!counter || (stepOf(counter) === undefined && !this.has(counter, WHOLE))) continue;
      this.mark(counter, TESTED);
      for (const value of sides) this.wanted.push([value, WHOLE]);
    }
  }

  /** Only a hint, which spares a loop from being built first with integers. */
  private findFractions(): void {
    const users = new Map<Value, Value[]>();
    const fractions = new Set<Value>();
    for (const value of this.numbers) {
      const passes = HANDED_ON[value.op] === ALL || ADDITIVE.has(value.op);
      if (!passes || this.has(value, WHOLE)) continue;
      for (const source of this.sourcesOf(value)) {
        const { op, n } = source;
        append(users, source, value);
        if (
          op === 'const' ? !Number.isInteger(n) : FRACTIONAL.has(op) && !this.has(source, WHOLE)
        ) {
          fractions.add(value);
        }
      }
    }
    for (const value of fractions) {
      this.mark(value, FRACTION);
      for (const user of users.get(value) ?? []) fractions.add(user);
    }
  }
}

function append<K, V>(lists: Map<K, V[]>, key: K, item: V): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
