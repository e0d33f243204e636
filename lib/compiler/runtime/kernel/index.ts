// `kernel` and `fold`: trace the body, load a back end, and make the function that users call.
import type { VectorType } from '../../../../types/catalog';
import { outOfRange, refusal, wrongType } from '../../../errors';
import * as frame from '../../../intrinsics/frame';
import { readRegister } from '../../../intrinsics/results';
import { sizeOf } from '../../../intrinsics/sizes';
import { words as stageWords } from '../../../intrinsics/stage';
import { Register } from '../../../registers/register';
import { typeFor } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { AT_ONCE, methodsFor } from '../../manner';
import type { Runner } from '../../manner';
import { load } from './backend';
import type { Loaded } from './backend';
import { Caller } from './caller';
import { exchangeOf, stateWord } from './exchange';
import type { Exchange } from './exchange';
import { isVector } from '../../../intrinsics/vectors';
import { MAX_TUPLE, listOf, readSignature } from './signature';
import type { Signature } from './signature';
import type { Iteration } from '../../ir/iteration';
import { Symbolic, originOf } from '../../frontend/trace/symbolic';
import { Trace } from '../../frontend/trace/trace';
import type { Built } from './types';

type Body = (...values: unknown[]) => unknown;
type Callable = (...args: unknown[]) => unknown;

interface Result {
  readonly type: VectorType;
  readonly value: unknown;
  readonly operand: Value;
}

// Constants of this module, unlike imports, are built into optimised code.
const { RESULT, SLOT } = frame;
const words = stageWords;
const NOW = AT_ONCE;

function symbolsOf(trace: Trace, { parameters }: Signature, exchange: Exchange): Symbolic[] {
  return parameters.map((type, index) => {
    // A stream's register is in no place of the frame, so any number will do that sets it apart.
    const offset = isVector(type) ? -1 - index : 4 * exchange.parameters[index];
    const value = trace.symbol(type, trace.b.input(typeFor(type), offset), isVector(type));
    if (isVector(type)) return value;
    trace.branches.noteParameter(value, index);
    return value;
  });
}

function iterationOf(
  { inputs }: Signature,
  exchange: Exchange,
  given: readonly Symbolic[],
  states: readonly Value[],
  results: readonly Result[],
): Iteration {
  const outputs = states.length === 0 ? results.map(({ type }) => type) : [];
  return {
    streams: { sizes: [...outputs, ...inputs].map(sizeOf), outputs: outputs.length },
    exchangeBytes: exchange.bytes,
    inputs: given.flatMap((symbol) =>
      isVector(symbol.type) ? (originOf(symbol)?.value ?? []) : [],
    ),
    states,
    results: results.map(({ operand }) => operand),
  };
}

/** For each stream, the outputs first, whether it may be a `Float16Array`. */
function halvesOf(trace: Trace, outputs: readonly Result[], given: readonly Symbolic[]): boolean[] {
  const inputs = given.filter(({ type }) => isVector(type));
  return [...outputs.map(({ value }) => value), ...inputs].map((value) => trace.halves.has(value));
}

/** The items of a tuple, or the one value, by the name that errors give each. */
function itemsOf(caller: string, name: string, value: unknown): [string, unknown][] {
  if (!Array.isArray(value)) return [[name, value]];
  return listOf(caller, name, value, MAX_TUPLE).map((item, index) => [`${name}[${index}]`, item]);
}

function resultsOf(trace: Trace, caller: string, returned: unknown): Result[] {
  return itemsOf(caller, "the body's result", returned).map(([name, item]) => {
    const value = (item as { register?: unknown } | null | undefined)?.register ?? item;
    const type: unknown = (value instanceof Register || value instanceof Symbolic) && value.type;
    if (!isVector(type)) throw wrongType(caller, name, 'a vector register', value);
    return { type, value, operand: trace.operandOf(caller, { name, type }, value) };
  });
}

function publish(
  runner: Runner,
  { backend, reason, modelled, disassemble }: Loaded,
): Callable & Built {
  const call = entryTo(runner);
  const fixed = (value: unknown): PropertyDescriptor => ({ value, enumerable: true });
  return Object.defineProperties(call, {
    backend: fixed(backend),
    reason: fixed(reason),
    modelled: fixed(modelled),
    disassemble: { value: disassemble },
    ...methodsFor(runner, call),
  }) as Callable & Built;
}

// The functions that users keep are made apart, so that their closures do not keep the trace alive.

const entryTo =
  (runner: Runner): Callable =>
  (...args) =>
    runner.call(undefined, args, NOW);

const giving = (value: unknown) => (): unknown => value;

function kernelRunner(caller: Caller, tuple: number | undefined): Runner {
  const call: Runner['call'] = (_, args, manner) => {
    const out = args[0];
    const arrays = caller.newArrays();
    if (tuple === undefined) {
      arrays[0] = out;
    } else if (Array.isArray(out) && out.length === tuple) {
      for (let index = 0; index < tuple; index++) arrays[index] = out[index];
    } else {
      throw refusal('kernel', 'out', `an array of ${tuple} typed arrays`, out, Array.isArray(out));
    }
    if (manner.mode !== 'now') return caller.detach(arrays, args, manner, giving(out));
    caller.call(arrays, args, manner.threads);
    return out;
  };
  return { call };
}

function foldRunner(caller: Caller, initial: readonly Register[], isTuple: boolean): Runner {
  const types = initial.map(({ type }) => type);
  const sizes = types.map(sizeOf);
  const start = Int32Array.from(
    initial.flatMap(({ i32 }) => [...i32, ...Array<number>(SLOT - i32.length).fill(0)]),
  );
  const read = (type: VectorType, index: number): Register => {
    const from = stateWord(index);
    for (let at = 0; index > 0 && at < SLOT; at++) words[RESULT + at] = words[from + at];
    return readRegister(type, sizes[index]);
  };
  const state = (): unknown => (isTuple ? types.map(read) : read(types[0], 0));
  const call: Runner['call'] = (_, args, manner) => {
    for (let at = 0; at < start.length; at++) words[RESULT + at] = start[at];
    if (manner.mode !== 'now') return caller.detach(caller.newArrays(), args, manner, state);
    caller.call(caller.newArrays(), args);
    return state();
  };
  return { call };
}

export function kernel(parameters: unknown, body: unknown, options?: unknown): Callable & Built {
  const signature = readSignature('kernel', parameters, body, options);
  const exchange = exchangeOf(signature, 0);
  const trace = new Trace('kernel');
  const given = symbolsOf(trace, signature, exchange);
  const [results, isTuple] = trace.run(() => {
    const returned = (body as Body)(...given);
    return [resultsOf(trace, 'kernel', returned), Array.isArray(returned)] as const;
  });

  const outputs = new Map(results.map(({ type }, at) => [isTuple ? `out[${at}]` : 'out', type]));
  const loaded = load(iterationOf(signature, exchange, given, [], results), signature.blocksOnly);
  const halves = halvesOf(trace, results, given);
  const caller = new Caller(signature, exchange, outputs, halves, loaded.run);
  return publish(kernelRunner(caller, isTuple ? outputs.size : undefined), loaded);
}

function shapeOf(items: readonly { type: string }[], isTuple: boolean): string {
  const types = items.map(({ type }) => type).join(', ');
  return isTuple ? `[${types}]` : types;
}

export function fold(
  parameters: unknown,
  initial: unknown,
  body: unknown,
  options?: unknown,
): Callable & Built {
  const signature = readSignature('fold', parameters, body, options);
  if (signature.inputs.length === 0) {
    throw outOfRange('fold', 'parameters', 'a list with at least one register type', parameters);
  }
  const isTuple = Array.isArray(initial);
  const registers = itemsOf('fold', 'initial', initial).map(([name, item]) => {
    // A copy, since a subclass could give another type each time that it is asked.
    const type: unknown = item instanceof Register && item.type;
    if (isVector(type)) return new Register(type, [...(item as Register).i32].slice(0, SLOT));
    throw wrongType('fold', name, 'a vector register', item);
  });

  const exchange = exchangeOf(signature, registers.length);
  const trace = new Trace('fold');
  const states = registers.map(({ type }, index) =>
    trace.b.input(typeFor(type), 4 * stateWord(index)),
  );
  const given = symbolsOf(trace, signature, exchange);
  const results = trace.run(() => {
    const symbols = registers.map(({ type }, index) => trace.symbol(type, states[index], true));
    const returned = (body as Body)(isTuple ? symbols : symbols[0], ...given);
    const next = resultsOf(trace, 'fold', returned);
    const [wanted, got] = [shapeOf(registers, isTuple), shapeOf(next, Array.isArray(returned))];
    if (got === wanted) return next;
    throw new TypeError(`fold: the body must return ${wanted}, as initial is; got ${got}`);
  });

  const loaded = load(
    iterationOf(signature, exchange, given, states, results),
    signature.blocksOnly,
  );
  const caller = new Caller(signature, exchange, new Map(), halvesOf(trace, [], given), loaded.run);
  return publish(foldRunner(caller, registers, isTuple), loaded);
}
