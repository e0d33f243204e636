// Instruction selection: from a lowered function to machine code on virtual registers.
//
//   v1 = mul(i, 4)                      v3 = movsxd [xs + i*4]
//   v2 = load.4(add(xs, v1))      =>    branch l: cmp v3, limit
//   v3 = sext.32(v2)                      ...
//   when lt(v3, limit) ...
import { DEFAULT_MXCSR, MXCSR } from '../../../intrinsics/frame';
import { SAVED_MXCSR } from '../../ir/layout';
import { BYTES, isPlain, isZero, known, resultBytes, some } from '../../ir/nodes';
import type { Block, Exit, Func, Jump, Loop, Op, Statement, Value } from '../../ir/nodes';
import type { Mode } from '../../ir/program';
import { ROUTINE_NAMES } from '../../ir/routines';
import type { Arm, Operation, Selected } from '../allocator/code';
import type { CallGraph } from '../call-graph';
import type { Pool } from '../pool';
import { testOf } from './conditions';
import type { Test } from './conditions';
import type { Isa } from './isa';
import { inContext, selectRoutine, selectStep } from './select-call';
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

class FunctionSelector extends Selector {
  /** The mode at the end of each block. */
  private readonly joinModes = new Map<Block, Mode>();
  private mode: Mode;
  /** The mode wherever control flow joins in the current loop. */
  private joinMode: Mode;

  constructor(
    func: Func,
    private readonly around: Surroundings,
  ) {
    super(func, around.target, around.pool);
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

  private flagsFor(condition: Value, inline?: boolean): Test {
    const test = testOf(this, condition, inline);
    if (test.floats) this.enter('default');
    return test;
  }

  protected test(value: Value, truth: boolean): [Operation<Template>, string] {
    const sequence = this.flagsFor(value);
    const { condition } = sequence;
    return [this.operation(undefined, [sequence]), truth ? condition : opposite(condition)];
  }

  private anyCall(value: Value): void {
    const { callee, n } = value;
    if (callee) {
      this.enter(this.around.graph.modeOf(callee));
      this.call(value, [{ mnemonic: 'call', operands: [], callee }], this.around.writtenBy(callee));
    } else {
      if (IN_DEFAULT_MODE.has(ROUTINE_NAMES[n])) this.enter('default');
      selectRoutine(this, value);
    }
  }

  protected value(value: Value): void {
    const { op, args, intrinsic } = value;
    if (intrinsic?.mxcsr) this.enter('thread');
    if (op in FLOAT_OPS || isPlain(value)) this.enter('default');
    const onVectors = FLOAT_OPS[op] ?? DATA_OPS[op];
    const onIntegers = INTEGER_OPS[op];
    if (op === 'step') selectStep(this, value);
    else if (op === 'call' || op === 'runtime') this.anyCall(value);
    else if (intrinsic) selectIntrinsic(this, value, intrinsic);
    else if (onVectors) onVectors(this, value, args[0], args[1]);
    else if (onIntegers) {
      onIntegers(this, value, args[0], args[1], {
        size: this.sizeOf(value),
        value: this.own(value),
      });
    } else if (op === 'select') conditionalMove(this, value, this.flagsFor(args[0]));
    else if (this.widths.isUnsigned(value)) materialise(this, value, this.flagsFor(value, true));
    else throw new Error(`immintrin: ${op} has not been lowered`);
  }

  protected exit({ code, args }: Exit): void {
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

  protected override return(values: readonly Value[]): void {
    this.enter(this.around.graph.modeOf(this.func));
    super.return(values);
  }

  protected override arm(body: readonly Statement[], cold: boolean): Arm<Template> {
    const { mode } = this;
    const arm = super.arm(body, cold);
    this.mode = mode;
    return arm;
  }

  protected override branch(
    value: Value,
    truth: boolean,
    body: readonly Statement[],
    cold: boolean,
  ): void {
    const isNever = truth && this.around.staysDefault && testsModes(value);
    if (!isNever) super.branch(value, truth, body, cold);
  }

  protected override jump(jump: Jump): void {
    this.enter(this.joinModes.get(jump.target) as Mode);
    super.jump(jump);
  }

  protected override block(block: Block): void {
    this.joinModes.set(block, this.joinMode);
    super.block(block);
    this.mode = this.joinMode;
  }

  protected override loop(loop: Loop): void {
    const { switchesModes, graph } = this.around;
    const outerMode = this.joinMode;
    const obeys = !switchesModes || some(loop.body, (statement) => graph.obeysMxcsr(statement));
    this.enter((this.joinMode = obeys ? 'thread' : 'default'));
    super.loop(loop, () => {
      this.enter(this.joinMode);
    });
    this.joinMode = outerMode;
  }
}

export const select = (func: Func, around: Surroundings): Selected<Template> =>
  new FunctionSelector(func, around).run();
