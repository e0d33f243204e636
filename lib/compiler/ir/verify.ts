// The verifier: types, dominance, the shape of control flow, and that every access to memory has its
// check or a recorded reason why it needs none.
import { SIGNATURES, isJavaScriptOp } from './javascript';
import { isGlobal, isVector, touchesMemory, typeFor } from './nodes';
import type { Block, Func, Loop, Statement, Type, Value } from './nodes';
import { nameOf } from './print';

const words = (text: string): string[] => text.split(' ');
const table = <T>(rows: [string, T][]): Map<string, T> =>
  new Map(rows.flatMap(([ops, row]) => words(ops).map((op) => [op, row] as const)));

/** The result, and then the operands. `float` is one of the two float types throughout. */
const MACHINE_SIGNATURES = table([
  ['add sub mul mulhi and or xor shl shr sar div rem udiv urem', words('int int int')],
  ['eq lt ltu fits element atomicAdd', words('int int int')],
  ['not sext bsf bsr', words('int int')],
  ['urem128', words('int int int int')],
  [
    'fadd fsub fmul fdiv fmin fmax fand for fxor fminimum fmaximum frem',
    words('float float float'),
  ],
  ['fsqrt fround', words('float float')],
  ['feq flt fle', words('int f64 f64')],
  ['tofloat', words('f64 int')],
  ['truncate wrap clamp', words('int f64')],
]);

const isHighLevel = (type: Type): boolean => type === 'number' || type === 'bigint';
const typesOf = (values: readonly Value[]): string => values.map(({ type }) => type).join();

function matches(value: Value, signature: readonly string[]): boolean {
  const types = [value, ...value.args].map(({ type }) => type);
  const fits = (wanted: string, at: number): boolean => {
    if (wanted === 'numeric') return isHighLevel(types[at]);
    return wanted === 'float'
      ? types[at] === types[0] && types[0][0] === 'f'
      : types[at] === wanted;
  };
  return types.length === signature.length && signature.every(fits);
}

function hasRightTypes(value: Value): boolean {
  const { op, type, args, n, intrinsic, callee } = value;
  const signature = isJavaScriptOp(op) ? SIGNATURES[op] : MACHINE_SIGNATURES.get(op);
  if (signature) return matches(value, signature);
  if (callee) return typesOf(args) === typesOf(callee.params);
  if (args.some((arg) => isHighLevel(arg.type))) return false;
  switch (op) {
    case 'select':
      return matches(value, [type, 'int', type, type]);
    case 'load':
    case 'store':
      return args[0].type === 'int' && n > 0;
    case 'result':
      return args[0].callee?.results[n] === type;
    case 'intrinsic':
      // Lowering passes masks in their own registers, and may use part of a wider vector.
      return (
        intrinsic?.parameters.length === args.length &&
        intrinsic.parameters.every(({ type: wanted }, at) => {
          const isInteger = args[at].type === 'int' || args[at].type === 'mask';
          return isInteger === (typeFor(wanted) === 'int');
        })
      );
    case 'join':
    case 'upper':
      return isVector(type) && args.every((arg) => isVector(arg.type));
    default:
      return true;
  }
}

/** Whether it is a fixed place in memory that the compiler has laid out itself. */
function isOwnMemory({ op, args }: Value): boolean {
  if (op === 'add' && args[1].op === 'const') return isOwnMemory(args[0]);
  return op === 'stack' || op === 'context' || op === 'pool';
}

class Verifier {
  /** What is in scope: values, the conditions that have been checked, and the open blocks. */
  private readonly values = new Set<Value>();
  private readonly checks = new Set<Value>();
  private readonly blocks = new Set<Block>();
  private readonly defined = new Set<Value>();

  constructor(
    private readonly func: Func,
    private readonly allowsJavaScript: boolean,
  ) {}

  private require(condition: boolean, problem: string, value?: Value): void {
    if (!condition) throw new Error(value ? `${nameOf(value)} (${value.op}) ${problem}` : problem);
  }

  private readonly use = (value: Value): void => {
    const isThere = value.op === 'parameter' ? this.func.params.includes(value) : isGlobal(value);
    this.require(isThere || this.values.has(value), 'is used where it does not dominate', value);
    this.require(this.allowsJavaScript || !isHighLevel(value.type), 'has no representation', value);
  };

  private define(value: Value, scope: Value[]): void {
    this.require(!this.defined.has(value), 'is defined twice', value);
    this.defined.add(value);
    this.values.add(value);
    scope.push(value);
  }

  private pass(args: readonly Value[], phis: readonly Value[], what: string): void {
    args.forEach(this.use);
    const [given, wanted] = [typesOf(args), typesOf(phis)];
    this.require(given === wanted, `${what} brings (${given}) for (${wanted})`);
  }

  private condition(value: Value): void {
    this.use(value);
    this.require(value.type === 'int', 'is a condition, but no integer', value);
  }

  private access(value: Value): void {
    const { safety, op, args } = value;
    if (typeof safety === 'string') return;
    const address = op === 'intrinsic' || op === 'runtime' ? undefined : args[0];
    if (safety === undefined) {
      this.require(address !== undefined && isOwnMemory(address), 'has no check', value);
      return;
    }
    this.require(this.checks.has(safety), `is not dominated by its check`, value);
    const index = address?.op === 'element' ? address.args[1] : undefined;
    if (index && index.op !== 'const' && safety.op === 'ltu') {
      this.require(safety.args[0] === index, 'has a check of another index', value);
    }
  }

  private loop({ params, inits, next, body }: Loop): void {
    this.pass(inits, params, "a loop's entry");
    this.list(body, params, next);
  }

  /** Gives whether control can go on after it. */
  private statement(statement: Statement, scope: Value[], checks: Value[]): boolean {
    switch (statement.kind) {
      case 'value':
        statement.args.forEach(this.use);
        this.require(
          hasRightTypes(statement),
          `cannot take (${typesOf(statement.args)})`,
          statement,
        );
        if (touchesMemory(statement)) this.access(statement);
        this.define(statement, scope);
        return true;
      case 'guard':
        this.condition(statement.condition);
        statement.exit.args.forEach(this.use);
        if (!this.checks.has(statement.condition)) checks.push(statement.condition);
        this.checks.add(statement.condition);
        return true;
      case 'when':
        this.condition(statement.condition);
        this.list(statement.body);
        return true;
      case 'block':
        this.blocks.add(statement);
        this.list(statement.body);
        this.blocks.delete(statement);
        for (const result of statement.results) this.define(result, scope);
        return true;
      case 'loop':
        this.loop(statement);
        return false;
      case 'jump': {
        const { target, args } = statement;
        this.require(this.blocks.has(target), 'a jump is outside its block');
        this.require(target.jumps.includes(statement), 'a block does not know of a jump to it');
        this.pass(args, target.results, 'a jump');
        return false;
      }
      case 'return':
        statement.args.forEach(this.use);
        this.require(
          typesOf(statement.args) === this.func.results.join(),
          'a return has wrong types',
        );
        return false;
      case 'exit':
        statement.args.forEach(this.use);
        return false;
    }
  }

  /** Only a loop with a back edge, which brings `next`, may reach the end of its list. */
  list(body: readonly Statement[], params: readonly Value[] = [], next?: readonly Value[]): void {
    const [scope, checks]: Value[][] = [[], []];
    for (const param of params) this.define(param, scope);
    let isReached = true;
    for (const statement of body) {
      this.require(isReached, `a ${statement.kind} cannot be reached`);
      isReached = this.statement(statement, scope, checks);
    }
    this.require(isReached === (next !== undefined), 'a list of statements ends wrongly');
    if (next) this.pass(next, params, "a loop's back edge");
    for (const value of scope) this.values.delete(value);
    for (const check of checks) this.checks.delete(check);
  }
}

/** Throws for the first fault. `stage` is what made the function. */
export function verify(func: Func, stage: string, allowsJavaScript: boolean): void {
  try {
    new Verifier(func, allowsJavaScript).list(func.body);
  } catch (cause) {
    const problem = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`the IR of ${func.name} is invalid after ${stage}: ${problem}`, { cause });
  }
}
