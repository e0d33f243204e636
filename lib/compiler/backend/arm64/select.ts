// Instruction selection: from a lowered function to machine code on virtual registers.
//
//   v1 = mul(i, 4)                      v3 = ldrsw [xs, i, lsl #2]
//   v2 = load.4(add(xs, v1))      =>    branch lt: cmp v3, limit
//   v3 = sext.32(v2)                      ...
//   when lt(v3, limit) ...
//
// The processor's own modes never change. MXCSR is a word that only the model obeys.
import { isPlain, resultBytes } from '../../ir/nodes';
import type { Exit, Func, Value } from '../../ir/nodes';
import type { Operation, Selected } from '../allocator/code';
import { assign, fixedFor } from '../convention';
import { readers } from '../selection';
import { testOf } from './conditions';
import { callNative, keepingFpsr } from './frames';
import { INTEGER_OPS, conditionalSelect, materialise } from './select-integer';
import { DATA_OPS, selectIntrinsic } from './select-vector';
import { Selector } from './selector';
import type { Surroundings } from './selector';
import { COMPILED, CONTEXT, NATIVE, NATIVE_CLOBBERS, SP, X16, X17 } from './templates';
import { instruction, letterOf, opposite } from './templates';
import type { Template } from './templates';

/** `kPlainStep` of native/kernel/routines.cc: it runs under the default MXCSR, and its flags are dropped. */
const PLAIN_STEP = 0x8000;
const SLOT_BYTES = 64;

class FunctionSelector extends Selector {
  private slots: number | undefined;

  protected test(value: Value, truth: boolean): [Operation<Template>, string] {
    const { code, condition } = testOf(this, value);
    return [this.operation(undefined, [{ code }]), truth ? condition : opposite(condition)];
  }

  private routine(value: Value): void {
    const args = readers(value.args.map((arg) => this.virtual(arg)));
    const results = assign(value.type === 'void' ? [] : [this.own(value)], COMPILED);
    const call = callNative(value.n);
    const code = this.around.isRelaxed ? keepingFpsr(call) : call;
    const fixed = fixedFor(args, NATIVE);
    this.epoch++;
    this.nodes.push({ kind: 'call', args, fixed, code, results, clobbers: NATIVE_CLOBBERS });
  }

  /** Native code has the thread's MXCSR, of which the context has a copy. */
  private setMxcsr(value: Value): void {
    const slots = (this.slots ??= this.func.frame.reserve(2 * SLOT_BYTES, SLOT_BYTES));
    this.simple(undefined, instruction('str.w', this.low(value.args[0]), SP, slots + SLOT_BYTES));
    this.step(value, slots);
  }

  private step(value: Value, slots: number): void {
    const { intrinsic } = value;
    if (intrinsic === undefined) throw new Error('immintrin: a step has no intrinsic');
    const options = isPlain(value) && !this.around.isRelaxed ? PLAIN_STEP : 0;
    this.epoch++;
    this.simple(
      undefined,
      instruction('offset', X17, SP, slots),
      instruction('constant', X16, BigInt(intrinsic.id + options * 2 ** 16)),
      instruction('call'),
    );
  }

  protected value(value: Value): void {
    const { op, args, intrinsic, callee, n } = value;
    const [onData, onIntegers] = [DATA_OPS[op], INTEGER_OPS[op]];
    if (onData) onData(this, value, args[0], args[1]);
    else if (onIntegers) onIntegers(this, value, args[0], args[1], this.sizeOf(value));
    else if (op === 'select') conditionalSelect(this, value, testOf(this, args[0]));
    else if (op === 'step') this.step(value, n);
    else if (intrinsic?.meaning === 'Setcsr') this.setMxcsr(value);
    else if (intrinsic) selectIntrinsic(this, value, intrinsic.meaning);
    else if (callee)
      this.call(value, [{ name: 'call', operands: [], callee }], this.around.writtenBy(callee));
    else if (op === 'runtime') this.routine(value);
    else if (this.widths.isUnsigned(value)) materialise(this, value, testOf(this, value, true));
    else throw new Error(`immintrin: ${op} has not been lowered`);
  }

  protected exit({ code, args }: Exit): void {
    let offset = this.around.resultsAt;
    for (const arg of args) {
      const bytes = resultBytes(arg.type);
      const name = `str.${arg.type === 'int' ? 'x' : letterOf(bytes)}`;
      this.simple(undefined, instruction(name, this.virtual(arg), CONTEXT, offset));
      offset += bytes;
    }
    this.simple(undefined, instruction('constant', 0, BigInt(code)));
    this.nodes.push({ kind: 'exit', args: [], fixed: [] });
  }
}

export const select = (func: Func, around: Surroundings): Selected<Template> =>
  new FunctionSelector(func, around).run();
