// Instruction selection: from a lowered function to machine code on virtual registers.
//
//   v1 = mul(i, 4)                      v3 = movsxd [xs + i*4]
//   v2 = load.4(add(xs, v1))      =>    branch l: cmp v3, limit
//   v3 = sext.32(v2)                      ...
//   when lt(v3, limit) ...
import { DEFAULT_MXCSR, MXCSR } from '../../../intrinsics/frame';
import { SAVED_MXCSR } from '../../ir/layout';
import { BYTES, isPlain, isZero, known, resultBytes, some } from '../../ir/nodes';
import type { Block, Exit, Func, Loop, Op, Statement, Value } from '../../ir/nodes';
import type { Mode } from '../../ir/program';
import { ROUTINE_NAMES } from '../../ir/routines';
import { Virtual } from '../allocator/code';
import type { Arm, Label, Node, Selected } from '../allocator/code';
import type { CallGraph } from '../call-graph';
import type { Pool } from '../pool';
import { runAt } from '../switches';
import type { Run } from '../switches';
import { Widths } from '../widths';
import { testOf } from './conditions';
import type { Test } from './conditions';
import { COMPILED, assign, fixedFor } from './convention';
import type { Isa } from './isa';
import { inContext, readers, selectCall, selectRoutine, selectStep } from './select-call';
import { INTEGER_OPS, conditionalMove, materialise } from './select-integer';
import { selectIntrinsic } from './select-intrinsic';
import { DATA_OPS, FLOAT_OPS } from './select-vector';
import { Selector } from './selector';
import { EAX, instruction, opposite, vectorSize } from './templates';
import type { Template } from './templates';

/** What the functions of a program share. */
export interface Surroundings {
  readonly target: Isa;
  readonly pool: Pool;
  readonly graph: CallGraph;
  /** Where in the context exits leave their values. */
  readonly resultsAt: number;
  /** The thread's modes are the default throughout. */
  readonly staysDefault: boolean;
  /** They may not be, and some operation needs the default. */
  readonly switchesModes: boolean;
  readonly writtenBy: (callee: Func) => Iterable<number>;
}

interface Join {
  readonly label: Label<Template>;
  readonly mode: Mode;
}

/** The rounding mode, FTZ and DAZ. */
const MODE_BITS = 0xe040;
/** These run JavaScript, or compute with floats. */
const IN_DEFAULT_MODE = new Set(['host', 'hostArray', 'draw']);

export const needsDefaultModes = (op: Op): boolean =>
  op in FLOAT_OPS || op === 'feq' || op === 'flt' || op === 'fle' || op === 'runtime';

/** Whether it asks if the call started with a mode that is not the default, as lower/maths.ts does. */
function testsModes({ op, args: [equality] }: Value): boolean {
  if (op !== 'not' || equality.op !== 'eq' || !isZero(equality.args[1])) return false;
  const { op: masking, args } = equality.args[0];
  if (masking !== 'and' || args[0].op !== 'input' || args[0].n !== 4 * MXCSR) return false;
  const mask = known(args[1]) ?? -1;
  return (mask & ~MODE_BITS) === 0 && mask === (mask | 0);
}

/** The first values of its counters that step by more than one. */
const stridedInits = ({ params, inits, next = [] }: Loop): Value[] =>
  next.flatMap(({ op, args }, at) =>
    op === 'add' && args[0] === params[at] && (known(args[1]) ?? 0) > 1 ? inits[at] : [],
  );

class FunctionSelector extends Selector {
  private readonly joins = new Map<Block, Join>();
  private readonly results = new Map<Value, readonly Virtual[]>();
  /** Where loops over whole registers stopped. A loop that goes on from there is their remainder. */
  private readonly fromLoops = new Set<Value>();
  private mode: Mode;
  /** The mode wherever control flow joins in the current loop. */
  private joinMode: Mode;

  constructor(
    private readonly func: Func,
    private readonly around: Surroundings,
  ) {
    super(around.target, func.frame, around.pool, new Widths(func.body));
    this.mode = this.joinMode = around.graph.modeOf(func);
  }

  private enter(mode: Mode): void {
    if (!this.around.switchesModes || mode === this.mode) return;
    this.mode = mode;
    const saved = inContext('memory', SAVED_MXCSR);
    if (mode === 'default') this.simple(undefined, instruction(this.vex('stmxcsr'), saved));
    const wanted = mode === 'default' ? this.word(BigInt(DEFAULT_MXCSR)) : saved;
    this.simple(undefined, instruction(this.vex('ldmxcsr'), wanted));
  }

  private test(condition: Value, inline?: boolean): Test {
    const test = testOf(this, condition, inline);
    if (test.floats) this.enter('default');
    return test;
  }

  private call(value: Value): void {
    const { op, callee, args, n } = value;
    if (callee) {
      this.enter(this.around.graph.modeOf(callee));
      this.results.set(value, selectCall(this, value, callee, this.around.writtenBy(callee)));
    } else if (op === 'result') {
      this.alias(value, (this.results.get(args[0]) as Virtual[])[n]);
    } else {
      if (IN_DEFAULT_MODE.has(ROUTINE_NAMES[n])) this.enter('default');
      selectRoutine(this, value);
    }
  }

  private value(value: Value): void {
    const { op, args, intrinsic } = value;
    if (intrinsic?.mxcsr) this.enter('thread');
    if (op in FLOAT_OPS || isPlain(value)) this.enter('default');
    const onVectors = FLOAT_OPS[op] ?? DATA_OPS[op];
    const onIntegers = INTEGER_OPS[op];
    if (op === 'step') selectStep(this, value);
    else if (op === 'call' || op === 'result' || op === 'runtime') this.call(value);
    else if (intrinsic) selectIntrinsic(this, value, intrinsic);
    else if (onVectors) onVectors(this, value, args[0], args[1]);
    else if (onIntegers) {
      onIntegers(this, value, args[0], args[1], {
        size: this.sizeOf(value),
        value: this.own(value),
      });
    } else if (op === 'select') conditionalMove(this, value, this.test(args[0]));
    else if (this.widths.isUnsigned(value)) materialise(this, value, this.test(value, true));
    else throw new Error(`immintrin: ${op} has not been lowered`);
    this.defined(value);
  }

  private exit({ code, args }: Exit): void {
    this.enter('thread');
    let offset = this.around.resultsAt;
    for (const arg of args) {
      const bytes = BYTES[arg.type];
      const size = arg.type === 'int' ? 'r64' : vectorSize(bytes);
      const mnemonic = arg.type === 'int' ? 'mov' : this.vex(bytes < 16 ? 'movsd' : 'movups');
      this.simple(undefined, instruction(mnemonic, inContext(size, offset), this.use(size, arg)));
      offset += resultBytes(arg.type);
    }
    this.simple(undefined, instruction('mov', EAX, code));
    this.nodes.push({ kind: 'exit', args: [], fixed: [] });
  }

  private return(values: readonly Value[]): void {
    this.enter(this.around.graph.modeOf(this.func));
    const args = readers(values.map((value) => this.virtual(value)));
    this.nodes.push({ kind: 'return', args, fixed: fixedFor(args, COMPILED) });
  }

  /** The nodes that `fill` emits. */
  private collect(fill: () => void): Node<Template>[] {
    const outer = this.nodes;
    const nodes = (this.nodes = []);
    fill();
    this.nodes = outer;
    return nodes;
  }

  private arm(body: readonly Statement[], cold: boolean): Arm<Template> {
    const { mode } = this;
    this.branches++;
    const nodes = this.collect(() => {
      this.statements(body);
    });
    this.branches--;
    this.mode = mode;
    return { body: nodes, cold, end: 0, resume: 0 };
  }

  private branch(value: Value, truth: boolean, body: readonly Statement[], cold: boolean): void {
    const sequence = this.test(value);
    const test = this.operation(undefined, [sequence]);
    const condition = truth ? sequence.condition : opposite(sequence.condition);
    const { body: nodes } = this.arm(body, cold);
    this.nodes.push({ kind: 'branch', test, condition, cold, body: nodes, end: 0, resume: 0 });
  }

  private switch({ subject, arms, between }: Run): void {
    for (const value of between) this.value(value);
    const test = {
      kind: 'operation',
      alternatives: [{ code: [] }],
      result: undefined,
      inputs: readers([this.virtual(subject)]),
      needs: { temporaries: [new Virtual('general', 8)] },
    } as const;
    const selected = arms.map(({ when, cases }) => ({ ...this.arm(when.body, when.cold), cases }));
    this.nodes.push({ kind: 'switch', test, arms: selected });
  }

  private argumentsFor(phis: readonly Value[], args: readonly Value[]): Virtual[] {
    return readers(args.map((arg, at) => this.use(this.sizeOf(phis[at]), arg).value));
  }

  private block(block: Block): void {
    const results = block.results.map((result) => this.own(result));
    const label: Label<Template> = { kind: 'label', results, body: [], end: 0, resume: 0 };
    this.joins.set(block, { label, mode: this.joinMode });
    label.body = this.collect(() => {
      this.statements(block.body);
    });
    this.mode = this.joinMode;
    this.nodes.push(label);
    for (const result of block.results) this.defined(result);
    const last = block.body.at(-1);
    // A kernel names its loops, and its second is its usual one.
    if (last?.kind !== 'loop' || last.name !== undefined || stridedInits(last).length === 0) return;
    for (const result of block.results) if (result.type === 'int') this.fromLoops.add(result);
  }

  private loop(loop: Loop): void {
    const { body, params, inits, next, name } = loop;
    const { switchesModes, graph } = this.around;
    const outerMode = this.joinMode;
    const obeys = !switchesModes || some(body, (statement) => graph.obeysMxcsr(statement));
    this.enter((this.joinMode = obeys ? 'thread' : 'default'));
    const firsts = this.argumentsFor(params, inits);
    let nexts: Virtual[] | undefined;
    const { isBrief: outerIsBrief } = this;
    const isBrief = (this.isBrief = stridedInits(loop).some((init) => this.fromLoops.has(init)));
    this.depth++;
    this.epoch++;
    const nodes = this.collect(() => {
      for (const param of params) this.defined(param);
      this.statements(body);
      if (next) this.enter(this.joinMode);
      nexts = next && this.argumentsFor(params, next);
    });
    this.epoch++;
    this.depth--;
    this.isBrief = outerIsBrief;
    this.joinMode = outerMode;
    this.nodes.push({
      kind: 'repeat',
      params: params.map((param) => this.own(param)),
      inits: firsts,
      next: nexts,
      name,
      isBrief,
      invariants: new Map(),
      pressure: { general: 0, vector: 0, mask: 0 },
      body: nodes,
      end: 0,
      resume: 0,
    });
  }

  private statements(body: readonly Statement[]): void {
    for (let index = 0; index < body.length; index++) {
      const statement = body[index];
      switch (statement.kind) {
        case 'value':
          this.value(statement);
          break;
        case 'guard':
          this.branch(statement.condition, false, [statement.exit], true);
          break;
        case 'when': {
          if (this.around.staysDefault && testsModes(statement.condition)) break;
          const run = runAt(body, index);
          if (run) this.switch(run);
          else this.branch(statement.condition, true, statement.body, statement.cold);
          if (run) index = run.end - 1;
          break;
        }
        case 'block':
          this.block(statement);
          break;
        case 'loop':
          this.loop(statement);
          return;
        case 'exit':
          this.exit(statement);
          return;
        case 'return':
          this.return(statement.args);
          return;
        case 'jump': {
          const { label, mode } = this.joins.get(statement.target) as Join;
          this.enter(mode);
          const args = this.argumentsFor(statement.target.results, statement.args);
          this.nodes.push({ kind: 'goto', target: label, args });
          return;
        }
      }
    }
  }

  run(): Selected<Template> {
    const { params, body } = this.func;
    const virtuals = params.map((param) => this.own(param));
    this.statements(body);
    return { params: assign(virtuals, COMPILED), body: this.nodes };
  }
}

export const select = (func: Func, around: Surroundings): Selected<Template> =>
  new FunctionSelector(func, around).run();
