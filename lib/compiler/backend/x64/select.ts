// Instruction selection: from lowered IR to machine code on virtual registers.
import { DEFAULT_MXCSR } from '../../../intrinsics/frame';
import { CALLBACK, CONTEXT } from '../../ir/layout';
import type { Layout } from '../../ir/layout';
import { BYTES, resultBytes, touchesMxcsr, walk } from '../../ir/nodes';
import type { Block, Exit, Loop, Statement, Value } from '../../ir/nodes';
import type { Target } from '../../target';
import { testOf } from './conditions';
import type { Test } from './conditions';
import { RDI, RSI, instruction, opposite, vectorSize } from './machine';
import type { Label, Place, Step } from './machine';
import { INTEGER_OPS, conditionalMove, materialise } from './select-integer';
import { selectIntrinsic } from './select-intrinsic';
import { DATA_OPS, FLOAT_OPS } from './select-vector';
import { Selector } from './selector';

/** Whose modes MXCSR has: the thread's, for intrinsics, or the default, for JavaScript's arithmetic. */
type Mode = 'thread' | 'default';

export interface SelectOptions {
  /** Where exits leave their values. */
  readonly resultsAt: number;
  /** The thread's MXCSR has its default modes when the code starts. */
  readonly startsDefault: boolean;
}

const inFrame = (size: Place['size'], offset: number): Place => ({ size, base: undefined, offset });
const obeysMxcsr = (statement: Statement): boolean =>
  statement.kind === 'value' && statement.intrinsic?.mxcsr === true;

function holds(body: readonly Statement[], test: (statement: Statement) => boolean): boolean {
  let found = false;
  walk(body, (statement) => (found ||= test(statement)));
  return found;
}

class FunctionSelector extends Selector {
  private readonly labels = new Map<Block, { label: Label; mode: Mode }>();
  private mode: Mode = 'thread';
  /** The mode wherever control flow meets in the current loop. */
  private meetingMode: Mode = 'thread';
  /** Where the thread's MXCSR waits. Undefined if the two modes are always the same. */
  private readonly savedAt: number | undefined;

  constructor(
    target: Target,
    frame: Layout,
    private readonly options: SelectOptions,
    body: readonly Statement[],
  ) {
    super(target, frame);
    const sets = (statement: Statement): boolean =>
      statement.kind === 'value' && touchesMxcsr(statement) && statement.type === 'void';
    this.savedAt = options.startsDefault && !holds(body, sets) ? undefined : frame.reserve(4);
  }

  private enter(mode: Mode): void {
    if (this.savedAt === undefined || mode === this.mode) return;
    this.mode = mode;
    const saved = inFrame('memory', this.savedAt);
    const load = (place: Place): void => {
      this.simple(undefined, instruction(this.vex('ldmxcsr'), place));
    };
    if (mode === 'default') this.simple(undefined, instruction(this.vex('stmxcsr'), saved));
    load(mode === 'default' ? this.word(BigInt(DEFAULT_MXCSR)) : saved);
  }

  private test(condition: Value, inline?: boolean): Test {
    const test = testOf(this, condition, inline);
    if (test.floats) this.enter('default');
    return test;
  }

  private call({ n }: Value): void {
    if (n < 0) this.enter('default');
    this.epoch++;
    const code = [
      instruction('mov', { size: 'r64', register: RDI }, inFrame('r64', CONTEXT)),
      instruction('mov', { size: 'r32', register: RSI }, n),
      instruction('call', inFrame('r64', CALLBACK)),
    ];
    this.emit(undefined, [{ code }], { kept: true, calls: true });
  }

  private value(value: Value): void {
    const { op, args, intrinsic } = value;
    if (intrinsic?.mxcsr) this.enter('thread');
    if (op in FLOAT_OPS) this.enter('default');
    const onVectors = FLOAT_OPS[op] ?? DATA_OPS[op];
    const onIntegers = INTEGER_OPS[op];
    if (op === 'step') this.call(value);
    else if (intrinsic) selectIntrinsic(this, value, intrinsic);
    else if (onVectors) onVectors(this, value, args[0], args[1]);
    else if (onIntegers) onIntegers(this, value, args[0], args[1], this.use('r64', value));
    else if (op === 'select') conditionalMove(this, value, this.test(args[0]));
    else materialise(this, value, this.test(value, true));
  }

  private exit({ code, args }: Exit): void {
    this.enter('thread');
    let offset = this.options.resultsAt;
    for (const arg of args) {
      const bytes = BYTES[arg.type];
      const size = arg.type === 'int' ? 'r64' : vectorSize(bytes);
      const mnemonic = arg.type === 'int' ? 'mov' : this.vex(bytes < 16 ? 'movsd' : 'movups');
      this.simple(undefined, instruction(mnemonic, inFrame(size, offset), this.use(size, arg)));
      offset += resultBytes(arg.type);
    }
    this.steps.push({ kind: 'return', code });
  }

  /** The steps that `fill` emits. */
  collect(fill: () => void): Step[] {
    const outer = this.steps;
    const steps = (this.steps = []);
    fill();
    this.steps = outer;
    return steps;
  }

  private branch(value: Value, truth: boolean, cold: boolean, fill: () => void): void {
    const sequence = this.test(value);
    const test = this.operation(undefined, [sequence]);
    const condition = truth ? sequence.condition : opposite(sequence.condition);
    const { mode } = this;
    const body = this.collect(fill);
    this.mode = mode;
    this.steps.push({ kind: 'branch', test, condition, cold, body, end: 0, resume: 0 });
  }

  private readers(values: readonly Value[]): Label['results'] {
    const virtuals = values.map((value) => this.virtual(value));
    for (const virtual of virtuals) virtual.readers++;
    return virtuals;
  }

  private block(block: Block): void {
    const results = block.results.map((result) => this.virtual(result));
    const label: Label = { kind: 'label', results, body: [], end: 0, resume: 0 };
    this.labels.set(block, { label, mode: this.meetingMode });
    label.body = this.collect(() => {
      this.statements(block.body);
    });
    this.mode = this.meetingMode;
    this.steps.push(label);
  }

  private loop({ body, params, inits, next, name }: Loop): void {
    const outerMode = this.meetingMode;
    this.meetingMode = this.savedAt === undefined || holds(body, obeysMxcsr) ? 'thread' : 'default';
    this.enter(this.meetingMode);
    this.depth++;
    this.epoch++;
    const steps = this.collect(() => {
      this.statements(body);
      if (next) this.enter(this.meetingMode);
    });
    this.epoch++;
    this.depth--;
    this.meetingMode = outerMode;
    this.steps.push({
      kind: 'repeat',
      params: params.map((param) => this.virtual(param)),
      inits: this.readers(inits),
      next: next && this.readers(next),
      name,
      invariants: new Map(),
      pressure: { general: 0, vector: 0, mask: 0 },
      body: steps,
      end: 0,
      resume: 0,
    });
  }

  statements(body: readonly Statement[]): void {
    for (const statement of body) {
      switch (statement.kind) {
        case 'value':
          this.value(statement);
          break;
        case 'guard':
          this.branch(statement.condition, false, true, () => {
            this.exit(statement.exit);
          });
          break;
        case 'when':
          this.branch(statement.condition, true, statement.cold, () => {
            this.statements(statement.body);
          });
          break;
        case 'block':
          this.block(statement);
          break;
        case 'loop':
          this.loop(statement);
          return;
        case 'exit':
          this.exit(statement);
          return;
        case 'jump': {
          const { label, mode } = this.labels.get(statement.target) as { label: Label; mode: Mode };
          this.enter(mode);
          this.steps.push({ kind: 'goto', target: label, args: this.readers(statement.args) });
          return;
        }
      }
    }
  }
}

export function select(
  body: readonly Statement[],
  target: Target,
  frame: Layout,
  options: SelectOptions,
): Step[] {
  const selector = new FunctionSelector(target, frame, options, body);
  return selector.collect(() => {
    selector.statements(body);
  });
}
